"""The library against the totals that the papers themselves print."""

import numpy as np
import pytest

from smokelens.campaign.emissions import match_sets
from smokelens.campaign.literature import literature, literature_names
from smokelens.errors import SmokeLensError


def rows_of(name):
    emissions = literature(name)
    species = emissions.species
    return emissions.table.assign(
        nmog=[one.is_nmog for one in species],
        molar_mass=[one.molar_mass for one in species],
        carbon=[one.carbon_atoms for one in species],
    ).set_index("species")


def organics(name):
    return rows_of(name).query("nmog and counted")


@pytest.mark.parametrize("name", literature_names())
def test_every_set_has_a_citation_an_mce_and_readable_rows(name):
    emissions = literature(name)
    assert "Table" in emissions.citation
    assert 0.75 < emissions.mce < 0.98
    assert not (emissions.table[["er", "er_sd", "ef", "ef_sd"]] < 0).any(axis=None)
    without_formula = emissions.table.query("formula == '' and counted")
    assert ((without_formula["phase"] == "particle") | (without_formula["molar_mass"] > 0)).all()


def test_an_unknown_name_lists_the_choices():
    with pytest.raises(SmokeLensError, match="Permar 2021"):
        literature("Permar")


def test_permar_table_2_totals():
    voc = organics("Permar 2021")
    assert len(voc) == 161
    assert voc["er"].sum() == pytest.approx(148.26, rel=0.01)
    assert voc["ef"].sum() == pytest.approx(26.11, rel=0.01)
    assert (~literature("Permar 2021").table["counted"]).sum() == 28


def test_permar_ratios_give_its_factors_by_carbon_balance():
    rows = rows_of("Permar 2021").query("counted")
    gases = rows.query("phase == 'gas'")
    particle_carbon = rows.loc[["OC", "BC"], "er"].sum() * 22.414 / 12.011
    total = (gases["er"] * gases["carbon"]).sum() + particle_carbon
    factors = 457 * gases["molar_mass"] / 12.011 * gases["er"] / total
    assert factors["CO2"] == pytest.approx(1413, rel=0.005)
    assert factors["CO"] == pytest.approx(94.6, rel=0.005)  # not 99.3: that is a mean of ratios
    per_ratio = 99.3 / (28.01 / 22.414 * 1000)
    np.testing.assert_allclose(rows.loc[["OC", "BC"], "er"] * per_ratio, [11.6, 0.389], rtol=0.02)


@pytest.mark.parametrize(
    ("name", "factor"),
    [("Permar 2021", 1.25), ("Hayden 2022 north plume", 1.5), ("Hayden 2022 south plume", 1.5)],
)
def test_every_ratio_agrees_with_its_factor(name, factor):
    rows = rows_of(name).query("phase == 'gas'").dropna(subset=["er", "ef"])
    implied = rows["er"] / 1000 * rows["molar_mass"] / 28.01 * rows.loc["CO", "ef"]
    assert len(rows) > 140
    assert (implied / rows["ef"]).between(1 / factor, factor).all()


@pytest.mark.parametrize(("plume", "efficiency"), [("north", 0.82), ("south", 0.84)])
def test_hayden_ratios_give_its_factors_and_combustion_efficiency(plume, efficiency):
    rows = rows_of(f"Hayden 2022 {plume} plume").loc[["CO2", "CO", "CH4", "NMOG carbon"]]
    shares = rows["er"] / rows["er"].sum()
    np.testing.assert_allclose(500 * shares * rows["molar_mass"] / 12.011, rows["ef"], rtol=0.03)
    assert shares["CO2"] == pytest.approx(efficiency, rel=0.03)


def test_hayden_mce_comes_from_its_co2_ratio():
    assert literature("Hayden 2022 north plume").mce == pytest.approx(7.4 / 8.4)


def test_hayden_totals_of_sections_3_3_3_and_3_4_3():
    voc = organics("Hayden 2022 both plumes")
    assert (voc["ef"] * voc["carbon"] * 12.011 / voc["molar_mass"]).sum() == pytest.approx(13.6, rel=0.02)
    cartridges = rows_of("Hayden 2022 both plumes").filter(like="I/SVOCs", axis="index")
    assert voc["ef"].sum() + cartridges["ef"].sum() == pytest.approx(24.5, rel=0.03)


def test_afroz_table_1_sums_of_vocs():
    names = [name for name in literature_names() if name.startswith("Afroz")]
    printed = [5.64, 1.95, 2.31, 3.75, 24.75, 8.90, 20.57, 18.30, 9.92]
    np.testing.assert_allclose([organics(name)["ef"].sum() for name in names], printed, rtol=0.006)


@pytest.mark.parametrize(
    ("region", "all_gases", "vocs"),
    [("southwestern", 19356, 46), ("southeastern", 32403, 90), ("northern", 19317, 150)],
)
def test_gilman_table_2_totals_less_the_illegible_rows(region, all_gases, vocs):
    name = f"Gilman 2015 {region} fuels"
    missing = vocs - organics(name)["er"].sum()
    assert 0 < missing < 0.025 * vocs
    assert rows_of(name).loc["VOCs illegible in the source", "er"] == pytest.approx(missing, abs=0.01)
    assert rows_of(name)["er"].sum() == pytest.approx(all_gases, abs=0.5)
    assert rows_of(name)["ef"].isna().all()


def test_afroz_formulas_match_sums_of_permar_isomers():
    matched = match_sets(literature("Afroz 2026 grass (dry)"), literature("Permar 2021")).set_index("formula")
    assert matched.loc["C10H16", ["first", "second"]].tolist() == [0.01, 0.21]
    assert matched.loc["C6H6", ["first", "second"]].tolist() == [0.10, 0.50]
    assert matched.index.is_unique
