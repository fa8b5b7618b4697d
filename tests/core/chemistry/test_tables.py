import pytest

from smokelens.campaign.literature import literature
from smokelens.chemistry import budgets, composition, impacts, lumping
from smokelens.chemistry.composition_tables import composition_tables
from smokelens.errors import SmokeLensError

ANALYSES = [
    budgets.carbon_budget,
    budgets.nitrogen_budget,
    composition.mass_fractions,
    composition.mean_molecule,
    composition.volatility,
    impacts.mass_emitted,
    impacts.oh_reactivity,
    impacts.soa_potential,
    impacts.reactive_carbon,
    lumping.speciation_profile,
]


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.parametrize("gases", [{"CO": 100, "CO2": 1600}, {}])
def test_only_co_and_co2_says_what_to_load(smoke, analysis, gases):
    with pytest.raises(SmokeLensError, match="Load a file with"):
        analysis(smoke(gases))


@pytest.mark.parametrize("name", ["Permar 2021", "Afroz 2026 grass (dry)", "Gilman 2015 northern fuels"])
def test_every_table_for_ratios_factors_or_both(name):
    tables = composition_tables(literature(name))
    assert len(tables) == 13
    assert all(len(table) and len(title) <= 31 for title, table in tables.items())
    totals = tables["composition summary"].set_index("quantity")["value"]
    for (quantity, _), classes in tables["classes"].groupby(["quantity", "grouped_by"]):
        assert classes["value"].sum() / totals[quantity] == pytest.approx(1)


def test_an_export_gives_the_reason_for_what_is_missing(smoke):
    tables = composition_tables(smoke({"CO": 100, "CO2": 1600, "CH4": 5}))
    assert list(tables) == ["composition summary", "carbon budget"]
    assert "Load a file with VOCs" in tables["composition summary"].set_index("quantity")["notes"]["volatility"]


@pytest.mark.parametrize("values", [{"benzene": 0, "NH3": 0}, {"benzene": 1, "C6H10O5": -1, "NH3": -1}])
def test_a_window_of_clean_air_has_no_shares(smoke, values):
    tables = composition_tables(smoke({"CO": 100} | values))
    assert tables["mass fractions"]["share"].isna().all()
