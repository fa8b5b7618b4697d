import math
from dataclasses import replace

import pytest

from smokelens import Method, SmokeLensError
from smokelens.campaign.caveats import not_drawn
from smokelens.campaign.group_tables import campaign_tables, comparison_table
from smokelens.campaign.groups import Campaign, Grouping
from tests.core.campaign.made_up import summaries_of


def campaign_of(methane, by="all", **options):
    return Campaign(summaries_of([0.9] * len(methane), {"CH4_ppb": methane}, **options), Grouping(by))


def said(campaign, code):
    return {campaign.name_of(one.summary): one.message for one in campaign.caveats if one.code == code}


def test_a_plume_that_pulls_a_mean_is_named_and_kept():
    campaign = campaign_of([90.0, 100, 700, 110, 100])
    assert campaign.overall.mean.value("CH4", "er") == pytest.approx(1100 / 5)
    assert "mean ER of CH4 is 220 ppb/ppm, but 100 without P2." in campaign.overall.mean.warning
    assert list(said(campaign, "far_out")) == ["P2"]
    assert "its ER of CH4 is 700 ppb/ppm, and the median 100." in said(campaign, "far_out")["P2"]
    tables = campaign_tables(campaign.kept, Grouping())
    assert tables["Campaign means"].set_index("species")["warning"]["CH4"] == "far-out ER and EF"
    assert "but 100 without P2" in tables["Campaign notes"]["note"][0]


@pytest.mark.parametrize("methane", [[50.0, 100, 150, 200, 400], [100.0] * 5, [100.0] * 9 + [150]])
def test_a_wide_spread_or_a_slight_pull_is_no_alarm(methane):
    campaign = campaign_of(methane)
    assert (campaign.overall.warning, campaign.caveats) == ("", [])


def test_a_far_out_fire_names_each_of_its_passes():
    campaign = campaign_of([100.0, 90, 110, 100, 100, 900], "fire", label="ABCDEE")
    assert list(said(campaign, "far_out")) == ["P4", "P5"]
    assert "its fire's ER of CH4 is 500 ppb/ppm" in said(campaign, "far_out")["P4"]


def test_a_burn_with_no_flow_is_named_when_duct_factors_are_chosen():
    without = summaries_of([0.8], name="stove", method=Method(ef_method="duct"))
    campaign = Campaign([*summaries_of([0.9], name="pine"), *without], Grouping())
    assert list(said(campaign, "no_ef")) == ["P0 of stove"]
    assert "Duct EFs need a duct flow" in campaign.notes[0]
    assert "P0 of stove" in campaign.overall.mean.notes[0]
    assert "different methods: carbon-balance, duct" in campaign.notes[-1]


def test_a_species_with_no_value_is_named_with_its_reason():
    summaries = summaries_of([0.9, 0.9], {"benzene_ppb": [1.0, math.nan]}, "a") + summaries_of([0.9], name="b")
    campaign = Campaign(summaries, Grouping())
    assert said(campaign, "no_value") == {
        "P1 of a": "No value for benzene (no data).",
        "P0 of b": "No value for benzene (not measured).",
    }
    text = not_drawn(campaign.plumes, "benzene", [math.nan, 1, 1], [1, math.nan, math.nan], "age")
    assert text == "Not drawn: P0 of a (no age); P1 of a (no data); P0 of b (not measured)."


def test_a_plume_without_a_phase_is_named():
    campaign = Campaign(summaries_of([0.95, 0.8]), Grouping("phase"))
    assert {name: text.split("“")[1].split("”")[0] for name, text in said(campaign, "no_phase").items()} == {
        "P0": "smoldering",
        "P1": "flaming",
    }


def test_every_rejected_plume_is_named_however_many():
    (one,) = summaries_of([0.9], accepted=[False])
    summaries = [replace(one, plume=replace(one.plume, name=f"P{number}")) for number in range(20)]
    assert "P18, P19: Left out as rejected." in Campaign(summaries, Grouping()).notes[0]


def test_total_carbon_is_in_grams_of_carbon():
    summaries = summaries_of([0.9], {"total_carbon_ppb": [11000.0]})
    units = campaign_tables(summaries, Grouping())["Group statistics"].set_index("species")["EF unit"]
    assert (units["total carbon"], units["CO"]) == ("g C/kg", "g/kg")
    mean = Campaign(summaries, Grouping()).overall.mean
    assert comparison_table(mean, mean, "ef").set_index("species")["unit"]["total carbon"] == "g C/kg"


def test_mixed_smoke_forms_no_phase_groups_and_says_how_it_would():
    campaign = Campaign(summaries_of([0.9], method=Method(phase_rule="end-members")), Grouping("phase"))
    assert "“threshold”" in said(campaign, "no_phase")["P0"]
    with pytest.raises(SmokeLensError, match="taken as mixed"):
        campaign.require_groups()
