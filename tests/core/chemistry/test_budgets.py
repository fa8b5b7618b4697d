import math

import pandas as pd
import pytest

from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.groups import Grouping, overall_set
from smokelens.campaign.literature import literature, literature_names
from smokelens.chemistry.budgets import carbon_budget, nitrogen_budget
from smokelens.errors import SmokeLensError
from tests.core.campaign.made_up import summaries_of


def parts(budget):
    return dict(zip(budget.table["part"], budget.table["value"], strict=True))


def test_hayden_identifies_near_half_of_its_nmog_and_closes_the_fuel_carbon():
    budget = carbon_budget(literature("Hayden 2022 both plumes"))
    assert parts(budget)["identified NMOG"] / 31.2 == pytest.approx(0.43, abs=0.015)  # section 3.3.3
    assert (budget.identified_share, budget.identified_share_high) == pytest.approx((0.50, 0.53), abs=0.01)
    assert budget.table["with_high_cartridges"].sum() == pytest.approx(budget.total)
    assert budget.total == pytest.approx(500, rel=0.01)
    assert budget.nmog_mass == pytest.approx(31.2 * 100 / 72.07, rel=1e-3)


def test_permar_closes_the_fuel_carbon_and_has_no_unidentified_part():
    budget = carbon_budget(literature("Permar 2021"))
    assert budget.total == pytest.approx(457, rel=0.01)
    assert math.isnan(budget.identified_share)
    assert "unidentified NMOG" not in parts(budget)


def test_afroz_identifies_13_to_34_percent():
    shares = [carbon_budget(literature(n)).identified_share for n in literature_names() if "Afroz" in n]
    assert (min(shares), max(shares)) == pytest.approx((0.13, 0.34), abs=0.006)


def test_nmog_carbon_is_total_carbon_less_the_major_gases(smoke):
    gases = {"CO2": 44.009, "CO": 28.010, "CH4": 16.043, "benzene": 78.114, "total carbon": 12.011 * 13}
    budget = carbon_budget(smoke(gases | {"OA": 4.0, "PM2.5": 9.0}), oa_to_oc=2)
    moles = {"CO2": 1, "CO": 1, "CH4": 1, "identified NMOG": 6, "unidentified NMOG": 4}
    expected = {part: count * 12.011 for part, count in moles.items()} | {"organic particles": 2}
    assert parts(budget) == pytest.approx(expected, rel=1e-3)
    assert budget.identified_share == pytest.approx(0.6, rel=1e-3)


def test_without_methane_the_remainder_is_not_called_nmog(smoke):
    budget = carbon_budget(smoke({"CO2": 44.009, "CO": 28.010, "total carbon": 36.033}))
    assert parts(budget)["CH4 and unidentified NMOG"] == pytest.approx(12.011, rel=1e-3)
    assert math.isnan(budget.nmog_carbon)


def test_ratios_alone_put_gases_and_particles_on_one_basis(smoke):
    budget = carbon_budget(smoke({"CO": 1000, "BC": 12.011 * 1000 / 22.414}, "er"))
    assert budget.unit == "µg C/m³ per ppm CO"
    assert parts(budget) == pytest.approx({"CO": 490.2, "black carbon": 490.2}, rel=1e-3)


def test_reactive_nitrogen_by_hand(smoke):
    # Each EF holds 1 g of nitrogen.
    masses = {"NH3": 17.031, "NO2": 46.005, "acetonitrile": 41.053, "nitromethane": 61.04, "pyrrole": 67.09}
    masses |= {"particle nitrate": 62.004, "C6H5NO3": 139.11, "HNCO": 43.025, "N2O": 44.0}
    budget = nitrogen_budget(smoke({name: mass / 14.007 for name, mass in masses.items()}, fuel_nitrogen=0.016))
    assert budget.unit == "g N/kg"
    assert (budget.reduced_share, budget.oxidized_share, budget.fuel_share) == pytest.approx(
        (4 / 8, 3 / 8, 0.5), rel=1e-3
    )
    groups = budget.by("group").table.set_index("group")["value"].round(2).to_dict()
    assert groups == {
        "reduced inorganic": 2,
        "reduced organic": 2,
        "oxidised inorganic": 2,
        "oxidised organic": 1,
        "undetermined organic": 1,
    }
    assert "HCN, HONO, NO." in budget.notes[-1]


def test_a_percentage_is_not_taken_for_a_fraction_of_fuel_nitrogen(smoke):
    with pytest.raises(SmokeLensError, match="not plausible"):
        nitrogen_budget(smoke({"NH3": 1}), fuel_nitrogen=0.55)


def test_more_carbon_than_the_fuel_held_is_said(smoke):
    gases = {"CO2": 1650.0, "CO": 100.0, "CH4": 6.0}  # 498 g of carbon
    assert not any("exceeds" in note for note in carbon_budget(smoke(gases, fuel_carbon=0.5)).notes)
    budget = carbon_budget(smoke(gases | {"NMOG carbon": 30.0}, fuel_carbon=0.5))
    assert any("exceeds the fuel's 500 g C/kg" in note for note in budget.notes)


@pytest.mark.parametrize(("count", "warned"), [(3, True), (9, False)])
def test_a_difference_of_means_over_different_plumes_is_pointed_out(count, warned):
    rows = {"species": ["CO2", "CO", "CH4", "total carbon"], "ef": [1550, 100, 6, 495], "n": [9, 9, 9, count]}
    notes = carbon_budget(EmissionSet("All", table=pd.DataFrame(rows))).notes
    assert any("different plumes" in note for note in notes) == warned


@pytest.mark.parametrize(
    ("ratios", "oxidized", "rests"),
    [
        ({"NOx": 10, "NO": 2, "NH3": 10}, 10, {"rest of NOx": 8}),
        ({"NOx": 10, "NO": 2, "NO2": 7, "NH3": 10}, 9, {}),
        ({"NOx": 1, "NO": 2, "NH3": 10}, 2, {}),
        ({"NOy": 30, "NOx": 10, "NO": 2, "PAN": 4, "NH3": 10}, 30, {"rest of NOx": 8, "rest of NOy": 16}),
        ({"NOy": 30, "methyl nitrate": 1, "NH3": 10}, 30, {"rest of NOy": 29}),
    ],
)
def test_what_a_sum_holds_beyond_its_measured_parts_counts_once(ratios, oxidized, rests, smoke):
    budget = nitrogen_budget(smoke(ratios, "er"))
    assert budget.oxidized_share == pytest.approx(oxidized / (oxidized + 10), rel=1e-4)
    shares = budget.table.set_index("species")["share"].filter(like="rest of") * (oxidized + 10)
    assert shares.to_dict() == pytest.approx(rests, rel=1e-4)


def test_nox_beside_no_in_a_record_keeps_its_remainder():
    (summary,) = summaries_of([0.9], {"NOx_ppb": [12.0], "NO_ppb": [3.0], "NH3_ppb": [4.0]})
    assert nitrogen_budget(summary.emission_set()).oxidized_share == pytest.approx(0.75, rel=1e-4)
    assert nitrogen_budget(overall_set([summary], Grouping())).oxidized_share == pytest.approx(0.75, rel=1e-4)


def test_haydens_table_does_not_claim_all_of_its_papers_nitrogen():
    budget = nitrogen_budget(literature("Hayden 2022 both plumes"))
    assert budget.coverage < 0.9
    assert any("gives 79 % as reduced" in note for note in budget.notes)


@pytest.mark.parametrize(
    ("ratios", "part", "per_co"),
    [
        ({"THC_ppbC": [400.0]}, "CH4 and unidentified hydrocarbons", 0.4),
        ({"THC_ppbC": [400.0], "CH4_ppb": [100.0], "benzene_ppb": [10.0]}, "unidentified hydrocarbons", 0.24),
        ({"NMHC_ppbC": [300.0], "CH4_ppb": [100.0], "methanol_ppb": [10.0]}, "unidentified hydrocarbons", 0.3),
    ],
)
def test_total_hydrocarbons_close_the_fuels_carbon(ratios, part, per_co):
    (summary,) = summaries_of([0.9], ratios)
    for emissions in (summary.emission_set(), overall_set([summary], Grouping())):
        budget = carbon_budget(emissions)
        assert parts(budget)[part] / parts(budget)["CO"] == pytest.approx(per_co, rel=1e-3)
        assert budget.total == pytest.approx(500, rel=1e-3)
