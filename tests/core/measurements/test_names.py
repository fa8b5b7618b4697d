"""A name is no formula just because its letters spell one, and what is not used is said."""

import pytest

from smokelens.measurements.assumptions import unused_columns
from smokelens.measurements.naming.recognition import recognize
from smokelens.readers import Column
from tests.made import TIME, block, record


@pytest.mark.parametrize(
    ("name", "species"),
    [
        *((name, "CO2") for name in ("CO2hi", "CO2HI", "CO2_lo", "CO2 high range", "CO2stack", "StackCO2", "CO2duct")),
        *((name, "CO") for name in ("COhi", "COHI", "Costack", "DuctCO", "COlow")),
        *(
            (name, None)
            for name in ("CO2bkg", "CObg", "BkgCO2", "CO2IN", "FCH4", "CO2fi", "c7h13no", "CHI", "COCH4", "HAc", "ACN")
        ),
        ("C7H13NO", "C7H13NO"),
        ("c2h6", "ethane"),
        ("bromine", "Br2"),
        ("HAc_CH3COOH", None),
    ],
)
def test_names(name, species):
    found = recognize(Column(f"{name} (ppm)")).species
    assert (found and found.name) == species


def test_a_size_cut_outranks_particulate_matter():
    assert recognize(Column("PM<sub>2.5</sub> particulate matter (Hourly measured)", "ugm-3")).species.name == "PM2.5"


def test_a_formula_that_the_user_gives_may_be_in_any_case():
    assert record(settings={"x": "c7h13no:ppb"}, x=block(1)).channel("x").species.name == "C7H13NO"


def test_a_second_range_or_a_background_adds_no_carbon():
    made = record(**{"CO2hi (ppm)": 400 + block(9), "CO2bkg (ppm)": TIME * 0 + 400})
    assert (made.co2.key, {one.species.name for one in made.channels if one.species}) == ("CO2_ppm", {"CO", "CO2"})


def test_co_among_metals_is_cobalt():
    assert record(Fe=block(1), Co=block(1), Ni=block(1)).channel("Co").species is None


def test_what_looks_measured_but_is_not_used_is_named():
    columns = {name: block(1) for name in ("HAc (ppb)", "Xyz (ppb)", "benzene", "CO_sd (ppm)", "dCO (ppm)", "Volts")}
    made = record(**columns)
    assert [one.key for one in unused_columns(made)] == ["HAc (ppb)", "Xyz (ppb)", "benzene"]
    assert "acetic acid or hydroxyacetone" in " ".join(made.notes)
    settled = record(settings={"HAc (ppb)": "acetic acid", "Xyz (ppb)": "ignore", "benzene": ":ppb"}, **columns)
    assert (unused_columns(settled), "hydroxyacetone" in " ".join(settled.notes)) == ([], False)


def test_only_what_moves_is_called_a_flight():
    nouns = [record(kind=None, **more).noun for more in ({}, {"lat": TIME * 0 + 45}, {"lat": 45 + TIME / 1000})]
    assert nouns == ["record of ambient air", "record of ambient air", "flight"]
