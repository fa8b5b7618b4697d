import math

import numpy as np
import pytest
from scipy import stats

import smokelens
from smokelens.campaign.ageing import ageing_fit
from smokelens.campaign.groups import Campaign, Grouping
from smokelens.chemistry.lifetimes import lifetime_table
from smokelens.simulator import simulate_transects
from tests.core.campaign.made_up import summaries_of

AGES = np.linspace(15, 180, 10)
FURAN, BENZENE, CO = 4e-11, 1.2e-12, 1.5e-13  # kOH


def test_the_lifetime_and_its_interval_agree_with_scipy():
    ratios = 3 * np.exp(-AGES / 80) * np.random.default_rng(1).lognormal(0, 0.1, len(AGES))
    fit, line = ageing_fit(AGES, ratios, FURAN), stats.linregress(AGES, np.log(ratios))
    student = stats.t.ppf(0.975, len(AGES) - 2) * np.array([-1, 1])
    assert (fit.lifetime, fit.at_fire) == pytest.approx((-1 / line.slope, math.exp(line.intercept)))
    assert fit.lifetime_interval == pytest.approx(-1 / (line.slope + student * line.stderr))
    assert fit.at_fire_interval == pytest.approx(np.exp(line.intercept + student * line.intercept_stderr))
    assert fit.oh == pytest.approx(-line.slope / 60 / FURAN)


def test_the_simulators_oh_and_fresh_ratio_come_back():
    options = {"plumes": len(AGES), "peak_co_ppb": 5000}
    aged, fresh = simulate_transects(71, age_minutes=AGES, oh=4e6, **options), simulate_transects(71, **options)
    record = smokelens.read(aged.frame, kind="flight")
    results = [smokelens.analyze(record, smokelens.Plume(one.start, one.end)) for one in aged.plumes]
    furan, benzene = (np.array([one.er(name) for one in results]) for name in ("furan", "benzene"))
    ages = [one.age for one in aged.plumes]
    fit = ageing_fit(ages, furan, FURAN, CO)
    assert (fit.oh, fit.at_fire) == pytest.approx((4e6, fresh.plumes[0].er["furan"]), rel=0.02)
    assert ageing_fit(ages, benzene, BENZENE, CO).oh == pytest.approx(4e6, rel=0.08)
    assert ageing_fit(ages, furan / benzene, FURAN, BENZENE).oh == pytest.approx(4e6, rel=0.02)


@pytest.mark.parametrize("ratios", [np.exp(AGES / 100), np.resize([1.0, 1.1, 0.95], len(AGES))])
def test_no_lifetime_and_no_oh_without_a_loss(ratios):
    fit = ageing_fit(AGES, ratios, FURAN)
    assert math.isnan(fit.lifetime) and math.isnan(fit.oh)


def test_a_loss_that_oh_cannot_explain_implies_none():
    fit = ageing_fit(AGES, np.exp(-AGES / 100), 6e-15, CO)
    assert fit.lifetime == pytest.approx(100) and math.isnan(fit.oh)


def test_too_few_ratios_above_zero_are_refused():
    with pytest.raises(smokelens.SmokeLensError, match="there are 2"):
        ageing_fit([10, 20, 30, math.nan], [1, 0.5, -0.1, 1])


def test_each_fire_has_its_own_lifetime():
    ages, lifetimes = np.array([10.0, 50, 90] * 2), np.repeat([60, 120], 3)
    details = {"age": list(ages), "label": ["fast"] * 3 + ["slow"] * 3}
    summaries = summaries_of([0.9] * 6, {"furan_ppb": 2 * np.exp(-ages / lifetimes)}, **details)
    table = lifetime_table(Campaign(summaries, Grouping()).overall).query("species == 'furan'")
    assert dict(zip(table["fire"], table["lifetime (min)"], strict=True)) == pytest.approx({"fast": 60, "slow": 120})
    assert list(table["OH (1/cm³)"]) == pytest.approx(1 / (60 * np.array([60, 120]) * (FURAN - CO)))
