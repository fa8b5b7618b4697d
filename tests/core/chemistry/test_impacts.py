import math

import pandas as pd
import pytest

from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.literature import literature
from smokelens.chemistry.constants import builtin_constants, read_constants
from smokelens.chemistry.impacts import mass_emitted, oh_reactivity, reactive_carbon, soa_potential
from smokelens.errors import SmokeLensError


def test_gilman_northern_propene_is_the_largest_oh_sink():
    top = oh_reactivity(literature("Gilman 2015 northern fuels")).top(2)
    assert top["species"].tolist() == ["propene", "formaldehyde"]  # section 3.3.2
    assert top["value"][0] == pytest.approx(5.44, abs=0.005)


@pytest.mark.parametrize(("region", "mass", "reactivity"), [("southwestern", 92, 13), ("northern", 324, 61)])
def test_gilman_totals_and_the_coverage_of_what_is_illegible(region, mass, reactivity):
    emissions = literature(f"Gilman 2015 {region} fuels")
    emitted = mass_emitted(emissions)
    assert 0.95 * mass < emitted.total < mass
    assert emitted.coverage == pytest.approx(emitted.total / mass, abs=0.01)
    assert 0.95 * reactivity < oh_reactivity(emissions).total < reactivity


def test_gilman_northern_soa_potential():
    assert soa_potential(literature("Gilman 2015 northern fuels")).total == pytest.approx(5.1 * 480, rel=0.02)


def test_the_total_oh_reactivity_has_co_methane_no2_and_so2(smoke):
    emissions = smoke({"CO": 1000, "CH4": 100, "NO2": 10, "SO2": 5, "NH3": 20, "toluene": 1}, "er")
    total = oh_reactivity(emissions, all_gases=True)
    assert total.total == pytest.approx((150 + 0.6 + 87 + 10 + 5.6) * 1e-12 * 2.46e10)
    assert total.coverage == 1
    assert "NO2, SO2" in oh_reactivity(smoke({"CO": 1000, "CH4": 1, "toluene": 1}, "er"), all_gases=True).notes[0]


@pytest.mark.parametrize(("region", "share"), [("southwestern", 0.70), ("northern", 0.90)])
def test_gilman_vocs_give_70_to_90_percent_of_the_oh_reactivity(region, share):
    emissions = literature(f"Gilman 2015 {region} fuels")
    assert oh_reactivity(emissions).total / oh_reactivity(emissions, all_gases=True).total == pytest.approx(
        share, abs=0.01
    )


def test_an_ion_does_not_take_one_familys_soa_potential(smoke):
    ion = soa_potential(smoke({"C6H6O2": 1}, "er"))  # benzenediols at 200, and methylfurfural with none
    assert (ion.total, ion.coverage) == pytest.approx((100, 0.5))
    assert "only some of the isomers: C6H6O2" in ion.notes[-1]
    assert soa_potential(smoke({"catechol": 1}, "er")).total == pytest.approx(200)


def test_catechol_is_not_as_fast_as_methylcatechol(smoke):
    assert oh_reactivity(smoke({"catechol": 1}, "er")).table["koh"][0] / 1.0e-10 == pytest.approx(1, abs=0.05)


def test_reactive_carbon_by_the_number_of_soa_studies(smoke, saved):
    own = read_constants(saved(b"species,soa_studies\ntoluene,12\nfuran,1\n2-methylfuran,0\nbenzene,3\n"))
    result = reactive_carbon(smoke({"toluene": 1, "furan": 1, "2-methylfuran": 1, "ethene": 1}), own)
    by_category = result.by("category").table.set_index("category")["value"] / 1e-12
    expected = {"5 or more SOA studies": 5.6 * 7, "0 or 1 SOA studies": 40 * 4 + 62 * 5, "not in your table": 8.5 * 2}
    assert by_category.to_dict() == pytest.approx(expected)
    assert result.only("category", "0 or 1 SOA studies").top(1)["share"][0] == pytest.approx(310 / 470)


def test_gilman_northern_terpenes_give_14_percent_of_the_oh_reactivity():
    families = oh_reactivity(literature("Gilman 2015 northern fuels")).by("family").table.set_index("family")
    assert families.loc["terpene", "share"] == pytest.approx(0.14, abs=0.015)


def test_equations_by_hand_from_factors_alone(smoke):
    emissions = smoke({"CO": 28.010, "toluene": 0.09214, "CO2": 400})  # an ER of 1 ppb/ppm
    assert mass_emitted(emissions).total == pytest.approx(92.14 / 24.5, rel=1e-3)
    assert oh_reactivity(emissions).total == pytest.approx(5.6e-12 * 2.46e10, rel=1e-3)
    assert soa_potential(emissions).total == pytest.approx(100, rel=1e-3)
    assert reactive_carbon(emissions).total / 1e-12 == pytest.approx(0.09214 * 5.6 * 7)


def test_without_co_the_basis_is_a_kilogram_of_fuel(smoke):
    result = oh_reactivity(smoke({"toluene": 92.14}))
    assert result.unit == "m³/s per kg"
    assert result.total == pytest.approx(6.022e23 * 5.6e-18, rel=1e-3)


def test_a_missing_constant_is_no_zero(smoke):
    result = oh_reactivity(smoke({"CO": 100, "toluene": 3, "C12H20O9": 1}))
    assert result.coverage == 0.75
    assert "C12H20O9" in result.notes[0]
    classes = result.by("elements").table.set_index("elements")
    assert math.isnan(classes.loc["CHO", "value"])
    assert classes["coverage"].to_dict() == {"CH": 1, "CHO": 0}
    assert math.isnan(oh_reactivity(smoke({"C12H20O9": 1})).total)


def test_a_formula_takes_an_estimate_from_its_isomers(smoke):
    result = oh_reactivity(smoke({"C3H6O": 1}, "er"))
    # Permar's canisters give 2.9 acetone (0.19e-12) to 0.81 propanal (19e-12).
    assert result.table["koh"][0] / 4.3e-12 == pytest.approx(1, abs=0.2)
    assert result.table["source"][0] == "from acetone; propanal"
    assert result.estimated_share == 1


def test_the_users_constants_win_and_extend(saved):
    table = pd.DataFrame({"species": ["toluene", "mine", "benzene"], "formula": ["", "C9H2", ""], "er": 1})
    own = read_constants(saved(b"species,formula,kOH,source\nToluene,,1e-11,Lab book\nmine,C9H2,2e-11,\n"))
    result = oh_reactivity(EmissionSet("plume", table=table), own)
    assert result.table["source"].tolist() == ["k.csv", "Lab book", "Gilman et al. 2015, Table 2"]
    assert result.total == pytest.approx(31.2e-12 * 2.46e10)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"species,koh\npropene,26\n", "too large"),
        (b"species,k\npropene,1\n", "no column named koh or soap"),
        (b"species,soap\npropene,1\npropylene,2\n", "two values"),
    ],
)
def test_bad_constants_are_refused(text, message, saved):
    with pytest.raises(SmokeLensError, match=message):
        read_constants(saved(text))


def test_every_constant_has_a_source_other_than_its_file():
    constants = builtin_constants()
    sources = {constant.source for constant in (*constants.koh.values(), *constants.soap.values())}
    assert "constants.csv" not in sources
