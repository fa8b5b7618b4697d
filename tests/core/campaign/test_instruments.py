import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import smokelens
from smokelens.campaign.groups import Campaign, Grouping
from smokelens.campaign.instruments import agreement, preferring, rival_rows, snapshot_points
from smokelens.campaign.summary import summarise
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
    summary = summarise(smokelens.analyze(smokelens.read(frame, kind="flight"), smokelens.Plume(90, 210)))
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
