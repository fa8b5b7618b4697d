import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import smokelens
from smokelens.campaign.groups import Campaign, Grouping, overall_set
from smokelens.campaign.instruments import (
    agreement,
    geometric_spread,
    preferring,
    rival_rows,
    sample_ratios,
    snapshot_points,
    with_calibrated_ion,
)
from smokelens.campaign.summary import summary_of
from smokelens.measurements.mapping import Mapping
from tests.core.campaign.made_up import plume_frame, summaries_of

ION = np.array([4.0, 6.0, 8.0, 2.0])
RATIOS = {
    "C3H6O_PTR_ppb": ION,
    "acetone_WAS_ppb": 0.6 * ION,
    "propanal_WAS_ppb": 0.2 * ION,
    "ethane_WAS_ppb": [3.0],
}


@pytest.fixture(scope="module")
def campaign():
    return Campaign(summaries_of([0.9] * 4, RATIOS), Grouping())


def test_an_ion_is_compared_with_the_sum_of_its_isomers(campaign):
    assert campaign.instruments.pairs() == [("PTR", "WAS")]
    fit = agreement(campaign.instruments.paired("PTR", "WAS"), "reduced-major-axis").iloc[0]
    assert list(fit[["species", "n", "slope", "intercept", "r_squared", "ratio"]]) == [
        "C3H6O",
        4,
        *map(pytest.approx, (0.8, 0, 1, 0.8)),
    ]


def test_isomer_shares(campaign):
    shares = campaign.instruments.isomer_shares().set_index("species")
    assert shares["share"].to_dict() == pytest.approx({"acetone": 0.75, "propanal": 0.25})
    assert list(shares["of_ion"]) == pytest.approx([0.8, 0.8])


def test_each_instruments_share_of_the_total(campaign):
    shares = campaign.instruments.shares_of_total(campaign.overall.mean).set_index("instrument")
    per_ratio = 1 / (10 + (3 * ION + 2 * 3) / 1000)
    ion, ethane = (ION * per_ratio).mean() * 58.079, 3 * per_ratio.mean() * 30.069
    assert list(shares["counted_share"]) == pytest.approx(np.array([ion, ethane]) / (ion + ethane), rel=1e-4)
    assert shares.loc["WAS", "measured_share"] == pytest.approx((0.8 * ion + ethane) / (ion + ethane), rel=1e-4)


def test_regressions_agree_with_scipy():
    random = np.random.default_rng(3)
    truth = random.uniform(1, 9, 20)
    x, y = truth + random.normal(0, 0.5, 20), 1 + 1.3 * truth + random.normal(0, 0.5, 20)
    points = pd.DataFrame({"species": "a", "x": x, "y": y})
    both_ways = np.sqrt(stats.linregress(x, y).slope / stats.linregress(y, x).slope)
    fit = agreement(points, "reduced-major-axis").iloc[0]
    assert (fit["slope"], fit["r_squared"]) == pytest.approx((both_ways, stats.pearsonr(x, y).statistic ** 2))
    for free in (1, 0):
        best = optimize.least_squares(lambda p, free=free: (y - p[0] * x - free * p[1]) / np.hypot(1, p[0]), [1, 0]).x
        fit = agreement(points, "orthogonal", through_origin=not free).iloc[0]
        assert (fit["slope"], fit["intercept"]) == pytest.approx((best[0], free * best[1]), rel=1e-4)


def test_discrete_against_fire_integrated():
    """Methanol is 10 ppb/ppm in the first half of the plume, when the canister fills, and 30 in the second."""
    frame = plume_frame([0.9], {"methanol_PTR_ppb": [10.0]})
    frame.loc[150:199, "methanol_PTR_ppb"] += 20
    frame["ethane_WAS_ppb"] = np.nan
    frame.loc[[*range(70, 75), *range(225, 230)], "ethane_WAS_ppb"] = 1.0
    frame.loc[110:119, "ethane_WAS_ppb"] = 4.0
    summary = summary_of(smokelens.analyze(smokelens.read(frame, kind="flight"), smokelens.Plume(90, 210)))
    assert list(snapshot_points([summary], "WAS").iloc[0]) == ["methanol", 0, pytest.approx(20), pytest.approx(10)]


def test_the_users_choice_overrides_the_rules_and_can_be_taken_back(campaign):
    assert list(rival_rows(campaign.kept[0])["use"]) == ["counted", "speciation only", "speciation only"]
    mapping = preferring(Mapping(), campaign.kept[0], "C3H6O", "WAS")
    settings = {column: {"preferred": one.preferred} for column, one in mapping.columns.items()}
    (chosen,) = summaries_of([0.9], RATIOS, settings=settings)
    assert list(rival_rows(chosen)["use"]) == ["dropped", "counted", "counted"]
    assert set(rival_rows(chosen)["rule"]) == {"the user's choice"}
    assert not any(one.preferred for one in preferring(mapping, chosen, "C3H6O", None).columns.values())
    assert preferring(mapping, chosen, "C3H6O", "FTIR") == mapping


def test_a_ptr_that_is_marked_as_calibrated_counts():
    """The TOGA wins by rule 4 where they differ by over half, unless rule 3 comes first (Permar et al. 2021, 2.4)."""
    ratios = {"furan_PTR_ppb": [2.4], "furan_TOGA_ppb": [1.5]}
    (plain,) = summaries_of([0.9], ratios)
    assert plain.emission_set().value("furan", "er") == pytest.approx(1.5)
    marked = with_calibrated_ion(Mapping(), plain, "C4H4O", True)
    assert {name: one.calibrated for name, one in marked.columns.items()} == {"furan_PTR_ppb": True}
    (calibrated,) = summaries_of([0.9], ratios, settings={"furan_PTR_ppb": {"calibrated": True}})
    assert calibrated.emission_set().value("furan", "er") == pytest.approx(2.4)


def test_a_line_through_the_origin_has_the_textbook_slope_and_error():
    x, y = np.array([1.0, 2, 4, 7]), np.array([1.2, 1.9, 4.6, 7.1])
    fit = agreement(pd.DataFrame({"species": "a", "x": x, "y": y}), "least-squares", through_origin=True).iloc[0]
    (slope,), covariance = optimize.curve_fit(lambda x, slope: slope * x, x, y)
    assert (fit["slope"], fit["slope_error"]) == pytest.approx((slope, np.sqrt(covariance[0, 0])), rel=1e-5)
    assert fit["r"] == pytest.approx(stats.pearsonr(x, y).statistic)


def test_the_histogram_of_ratios_leaves_out_what_is_noise():
    points = pd.DataFrame({"species": "a", "x": [10, 10, 0.01, -1], "y": [5, 20, 0.1, 3]})
    assert list(sample_ratios(points)) == [0.5, 2]
    assert geometric_spread(sample_ratios(points)) == pytest.approx((1, 2 ** np.sqrt(2)))


def test_a_cartridge_gives_a_range_with_and_without_its_background():
    """2 ppb over a background of 1 ppb (Hayden et al. 2022, eq. 2)."""
    frame = plume_frame([0.9], {"naphthalene_cartridge_ppb": [2.0], "benzene_PTR_ppb": [1.0]})
    sampled = frame["time_s"].between(120, 180) | frame["time_s"].between(65, 85)
    record = smokelens.read(frame.assign(naphthalene_cartridge_ppb=frame["naphthalene_cartridge_ppb"].where(sampled)))
    summary = summary_of(smokelens.analyze(record, smokelens.Plume(90, 210)))
    rows = overall_set([summary], Grouping()).table.set_index("species")
    assert rows.loc["naphthalene", "ef_high"] == pytest.approx(1.5 * rows.loc["naphthalene", "ef"])
    assert np.isnan(rows.loc["benzene", "ef_high"]) and rows.loc["benzene", "instrument"] == "PTR"
