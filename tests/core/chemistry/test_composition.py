import math

import pytest

from smokelens.campaign.literature import literature
from smokelens.chemistry.breakdown import side_by_side
from smokelens.chemistry.composition import mass_fractions, mean_molecule, species_properties, volatility
from smokelens.chemistry.formulas import log_saturation_concentration, unsaturation
from smokelens.errors import SmokeLensError
from smokelens.measurements.species import Species


@pytest.mark.parametrize(("formula", "expected"), [("C6H6", 8.653), ("C6H10O5", 3.434), ("C6H5NO4", 2.815)])
def test_li_2016_volatility(formula, expected):
    assert log_saturation_concentration(Species(formula, formula)) == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize(("formula", "expected"), [("C2H6", 0), ("C10H8", 7), ("C7H5N", 6), ("CH3Cl", 0)])
def test_degree_of_unsaturation(formula, expected):
    assert unsaturation(Species(formula, formula)) == expected


def test_permar_figure_3():
    fractions = mass_fractions(literature("Permar 2021"))
    cumulative = fractions.table.set_index("rank")["cumulative"]
    assert cumulative[10] == pytest.approx(0.53, abs=0.02)
    assert (cumulative[76], cumulative[117]) == pytest.approx((0.95, 0.99), abs=0.005)
    assert fractions.top(10)["share"].sum() == pytest.approx(cumulative[10])
    assert fractions.table.query("o_to_c > 0")["share"].sum() == pytest.approx(0.67, abs=0.02)  # section 5


def test_afroz_section_3_2_classes():
    def share(fuel, elements):
        return (
            mass_fractions(literature(f"Afroz 2026 {fuel}"))
            .by("elements")
            .table.set_index("elements")["share"][elements]
        )

    assert share("pine needles (wet)", "CH") == pytest.approx(0.35, abs=0.03)
    assert share("peat with mulch (wet)", "CHN") == pytest.approx(0.21, abs=0.01)


def test_the_mean_molecule_is_weighted_by_moles(smoke):
    mean = mean_molecule(smoke({"benzene": 1, "methanol": 3, "CH4": 100}, "er"))
    assert (mean.carbon_number, mean.h_to_c, mean.o_to_c, mean.unsaturation) == pytest.approx((2.25, 2, 1 / 3, 1))
    assert mean.molar_mass == pytest.approx((78.11 + 3 * 32.04) / 4, rel=1e-3)


def test_volatility_bins_and_what_has_no_fit(smoke):
    result = volatility(smoke({"benzene": 6, "C6H10O5": 2, "dimethyl sulfide": 2}))
    assert result.table[["log_c0_bin", "value", "volatility"]].to_numpy().tolist() == [[3, 2, "IVOC"], [9, 6, "VOC"]]
    assert (result.ivoc_share, result.coverage) == pytest.approx((0.25, 0.8))
    assert "dimethyl sulfide" in result.notes[0]


def test_a_species_with_no_value_is_named(smoke):
    fractions = mass_fractions(smoke({"benzene": 1, "toluene": math.nan}))
    assert fractions.total == 1
    assert "toluene" in fractions.notes[0]


def test_amounts_by_moles_and_by_carbon(smoke):
    emissions = smoke({"benzene": 78.114, "methanol": 2 * 32.042})
    assert list(mass_fractions(emissions, "moles").table["value"]) == pytest.approx([2000, 1000], rel=1e-4)
    assert list(mass_fractions(emissions, "carbon").table["value"]) == pytest.approx([6 * 12.011, 2 * 12.011], rel=1e-4)
    assert mass_fractions(smoke({"benzene": 3.0}, "er"), "moles").total == pytest.approx(3)


def test_sets_side_by_side_need_one_unit(smoke):
    results = {"a": mass_fractions(smoke({"benzene": 1, "ethane": 2})), "b": mass_fractions(smoke({"methanol": 4}))}
    assert side_by_side(results, "elements").fillna(0).to_dict() == {"a": {"CH": 3, "CHO": 0}, "b": {"CH": 0, "CHO": 4}}
    with pytest.raises(SmokeLensError, match="different units"):
        side_by_side(results | {"c": mass_fractions(smoke({"benzene": 1}, "er"))}, "elements")


def test_a_formula_knows_its_isomers(smoke):
    table = species_properties(smoke({"C3H6O": 5, "acetone": 3, "propanal": 1, "C10H16": 1})).table.set_index("formula")
    assert list(table.loc["C3H6O", ["value", "isomers", "top_isomer_share"]]) == [5, 2, 0.75]
    assert table.loc["C10H16", ["isomers", "top_isomer_share"]].isna().all()


def test_an_unnamed_ion_counts_against_the_coverage_and_a_sum_does_not(smoke):
    assert mass_fractions(smoke({"benzene": 3, "m211": 1}, "er")).coverage == pytest.approx(0.75)
    assert mass_fractions(smoke({"benzene": 3, "TVOC": 9}, "er")).coverage == 1


def test_haydens_cartridge_mixtures_are_its_tenth_of_low_volatility():
    bins = volatility(literature("Hayden 2022 both plumes"))
    shares = [bins.shares[name] for name in ("VOC", "IVOC", "no formula")]
    assert shares == pytest.approx([0.81, 0.09, 0.10], abs=0.016)  # section 3.3.4
    assert bins.coverage < 0.9


def test_absorption_number_and_ox_are_in_no_sum_of_masses(smoke):
    emissions = smoke({"CO": 100, "benzene": 2, "absorption 405 nm": 9, "particle number": 3e15, "Ox": 5})
    assert (mass_fractions(emissions).total, mass_fractions(emissions).coverage) == (2, 1)
