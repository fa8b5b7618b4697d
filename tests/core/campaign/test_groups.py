import math
import re
import statistics
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import smokelens
from smokelens import Method, SmokeLensError
from smokelens.campaign.group_tables import campaign_tables, side_by_side
from smokelens.campaign.groups import GROUP_BY, Campaign, Grouping, overall_set
from smokelens.campaign.summary import summary_of
from tests.core.campaign.made_up import plume_frame, summaries_of

METHANE = [80.0, 100.0, 150.0, 90.0]
MCES = [0.88, 0.92, 0.85, 0.95]


def group_sets(summaries, grouping):
    return [group.mean for group in Campaign(summaries, grouping).groups]


def methane(**options):
    return summaries_of(MCES, {"CH4_ppb": METHANE}, **options)


def methane_row(summaries, group="All", **grouping):
    table = campaign_tables(summaries, Grouping(**grouping))["Group statistics"]
    return table.set_index(["group", "species"]).loc[group, "CH4"]


def test_statistics_and_haydens_uncertainty():
    row = methane_row(methane(settings={"CH4_ppb": {"accuracy": 0.04}, "CO_ppb": {"accuracy": 0.03}}))
    sd = statistics.stdev(METHANE)
    assert list(row[["ER n", "ER mean", "ER median", "ER SD"]]) == pytest.approx([4, 105, 95, sd])
    assert row["ER uncertainty"] == pytest.approx(math.hypot(sd / 2, 0.05 * 105))
    factors = [
        500 * 16.0425 / 12.0107 * er / 1000 / (1 / (1 - m) + er / 1000) for er, m in zip(METHANE, MCES, strict=True)
    ]
    assert row["EF mean"] == pytest.approx(statistics.mean(factors), rel=1e-4)


@pytest.mark.parametrize("count", [1, 9])
def test_the_measurement_uncertainty_does_not_shrink_with_n(count):
    summaries = summaries_of([0.9] * count, {"CH4_ppb": [100.0]}, settings={"CH4_ppb": {"accuracy": 0.1}})
    assert methane_row(summaries)["ER uncertainty"] == pytest.approx(10)


def test_what_is_left_out_is_named():
    summaries = methane(accepted=[False, True, True, True], age=[10, 20, 131, None])
    kept = overall_set(summaries, Grouping(max_age=130))
    assert kept.value("CH4", "er") == pytest.approx(100)
    assert kept.notes[:3] == (
        "P0: Left out as rejected.",
        "P2: Left out as older than 130 min.",
        "P3: Left out, with no age to set against the limit.",
    )
    assert overall_set(summaries, Grouping()).value("CH4", "er") == pytest.approx(340 / 3)


def test_a_plume_with_no_mce_keeps_its_ratios():
    record = smokelens.read(plume_frame([0.9], {"CH4_ppb": [30.0]}).drop(columns="CO2_ppm"), kind="flight")
    summaries = [*methane(), summary_of(smokelens.analyze(record, smokelens.Plume(90, 210, "bare")))]
    row, mean = methane_row(summaries), overall_set(summaries, Grouping())
    assert (row["ER n"], row["EF n"], row["ER mean"], mean.mce) == pytest.approx((5, 4, 90, 0.9))
    assert any(re.match("bare of .*: Left out of the MCE, the EFs and the fits", note) for note in mean.notes)


def test_with_no_plume_to_average_the_reason_is_given():
    rejected = methane(accepted=[False] * 4)
    assert group_sets(rejected, Grouping("fire")) == []
    assert list(campaign_tables(rejected, Grouping())) == ["Campaign notes"]
    with pytest.raises(SmokeLensError, match="P0, P1, P2, P3: Left out as rejected"):
        overall_set(rejected, Grouping())


def test_passes_in_succession_are_one_fire_with_one_weight():
    starts = [0, 120 + 1800, 2 * (120 + 1800) + 1, 60]  # gaps of 30 min, and of a second more
    summaries = [
        replace(one, plume=replace(one.plume, start=start, end=start + 120))
        for one, start in zip(methane(label=["A", "A", "A", "B"]), starts, strict=True)
    ]
    fires = {one.name: one.value("CH4", "er") for one in group_sets(summaries, Grouping("fire"))}
    assert fires == pytest.approx({"A (visit 1)": 90, "A (visit 2)": 150, "B": 90})
    assert list(methane_row(summaries, by="fire")[["ER n", "ER mean"]]) == pytest.approx([3, 110])
    assert len(group_sets(summaries, Grouping("fire", join_minutes=31))) == 2


def test_records_with_no_date_are_never_one_visit():
    summaries = [one for name in "ab" for one in summaries_of([0.9], name=name, label=["A"])]
    assert len(group_sets(summaries, Grouping("fire"))) == 2


def test_groups_by_fuel_phase_label_and_record():
    summaries = [
        replace(one, fuel=fuel) for one, fuel in zip(methane(label="xyyy"), ["pine"] * 2 + ["peat"] * 2, strict=True)
    ]
    expected = {
        "fuel": {"pine": 90, "peat": 120},
        "phase": {"flaming": 95, "smoldering": 115},
        "label": {"x": 80, "y": 340 / 3},
        "record": {"flight": 105},
    }
    for by, means in expected.items():
        assert {one.name: one.value("CH4", "er") for one in group_sets(summaries, Grouping(by))} == pytest.approx(means)


def test_ratios_stay_to_co_whatever_the_reference():
    row = methane_row(methane(method=Method(reference="CO2")))
    assert row["ER mean"] == pytest.approx(105)
    assert math.isnan(row["ER uncertainty"])


@pytest.mark.parametrize("ion", ["C3H6O_PTR_ppb", "acetone_PTR_ppb"])
@pytest.mark.parametrize("rule", ["permar", "hatch"])
def test_records_that_chose_different_instruments_count_no_carbon_twice(ion, rule):
    """Both records hold 3 ppb/ppm of C3H6O: one as an ion, the other as two isomers."""
    method = Method(instrument_rule=rule)
    summaries = summaries_of([0.9], {ion: [3.0]}, "a", method=method)
    summaries += summaries_of([0.9], {"acetone_WAS_ppb": [2.0], "propanal_WAS_ppb": [1.0]}, "b", method=method)
    pool = Campaign(summaries, Grouping()).overall
    assert pool.mean.table["er"][pool.organic].sum() == pytest.approx(3)
    assert list(pool.organic_sums["er"]) == pytest.approx([3, 3])


def test_one_compound_from_different_instruments_is_one_row():
    summaries = summaries_of([0.9], {"benzene_PTR_ppb": [2.0]}, "a") + summaries_of(
        [0.9], {"benzene_WAS_ppb": [1.0]}, "b"
    )
    row = overall_set(summaries, Grouping()).table.set_index("species").loc["benzene"]
    assert (row["er"], row["n"], row["counted"]) == (pytest.approx(1.5), 2, True)


def test_the_papers_forms():
    summaries = summaries_of([0.9, 0.8], {"benzene_ppb": [1.0, 3.0], "methanol_ppb": [9.0, 7.0]})
    summaries = [replace(one, fuel="pine", fuel_nitrogen=0.005) for one in summaries]
    tables = campaign_tables(summaries, Grouping("fuel"))
    permar = tables["Campaign means"].set_index("species")
    shares = [100 * b * 78.112 / (b * 78.112 + (10 - b) * 32.042) for b in (1, 3)]
    assert list(permar.index) == ["CO", "methanol", "CO2", "benzene", "sum of organic gases"]
    assert permar.loc["benzene", "organic gas mass fraction (%)"] == pytest.approx(np.mean(shares), rel=1e-4)
    assert list(permar["ER to CO"].iloc[2:]) == pytest.approx([6.5, 2, 10])
    afroz = tables["Means by group"].set_index("parameter")
    assert list(afroz["pine mean"][["replicates", "fuel nitrogen (%)", "MCE"]]) == pytest.approx([2, 0.5, 0.85])
    assert afroz.loc["MCE", "pine SD"] == pytest.approx(statistics.stdev([0.9, 0.8]))


@pytest.mark.parametrize("by", GROUP_BY)
def test_a_record_of_co_alone_has_tables(by):
    record = smokelens.read(plume_frame([0.9], {}).drop(columns="CO2_ppm"))
    tables = campaign_tables([summary_of(smokelens.analyze(record, smokelens.Plume(90, 210)))], Grouping(by))
    assert list(tables["Campaign means"]["species"]) == ["CO"]
    assert all(isinstance(table, pd.DataFrame) for table in tables.values())


@pytest.mark.parametrize(
    "settings", [{"group_by": "color"}, {"max_age": -1}, {"max_age": "old"}, {"join_minutes": math.nan}]
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(SmokeLensError):
        Grouping.from_settings(settings)


def test_groups_by_two_things():
    campaign = Campaign(summaries_of([0.95, 0.8, 0.96], label=["a", "a", "b"]), Grouping("label", then_by="phase"))
    assert campaign.group_keys == [("a", "flaming"), ("a", "smoldering"), ("b", "flaming")]
    assert [pool.mce[0] for pool in campaign.groups] == pytest.approx([0.95, 0.8, 0.96])


def test_several_records_stand_side_by_side_unless_the_user_has_chosen():
    summaries = summaries_of([0.9, 0.92], {"CH4_ppb": [90.0, 110]}, "one") + summaries_of([0.8], name="two")
    assert (
        Grouping.from_settings({"group_by": "all"}, summaries).by
        == Grouping.from_settings({}, summaries[:2]).by
        == "all"
    )
    table = side_by_side(Campaign(summaries, Grouping.from_settings({}, summaries)).groups).set_index("quantity")
    assert list(table.loc["MCE", ["one mean", "one SD", "one uncertainty", "two mean"]]) == pytest.approx(
        [0.91, 0.01 * 2**0.5, 0.01, 0.8]
    )
    assert list(table.loc["ER CH4", ["unit", "one mean", "one n"]]) == ["ppb/ppm", pytest.approx(100), 2]
    assert table.loc["ER CO2", "two mean"] == pytest.approx(4)  # ppm/ppm
