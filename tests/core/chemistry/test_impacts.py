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
def test_gilman_totals_less_the_illegible_rows(region, mass, reactivity):
    emissions = literature(f"Gilman 2015 {region} fuels")
    assert 0.87 * mass < mass_emitted(emissions).total < mass
    assert 0.93 * reactivity < oh_reactivity(emissions).total < reactivity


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
