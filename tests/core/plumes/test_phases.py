from dataclasses import replace

import numpy as np
import pytest

from smokelens.equations import smoldering_share
from smokelens.plumes.phases import find_transition
from tests.made import WINDOW, analyzed, block, codes, record

HIGH, LOW, NONE = 0.95, 0.8, np.nan
TWO_PHASES = {
    "CO_ppm": block(1, 160, 200) + block(4, 200, 240),
    "CO2_ppm": 400 + block(49, 160, 200) + block(16, 200, 240),
}


@pytest.mark.parametrize(
    ("mce", "expected"),
    [
        ([HIGH, LOW, HIGH, LOW, LOW, LOW], 3),
        ([HIGH, LOW, NONE, LOW, HIGH, HIGH], 1),
        ([NONE, NONE, NONE, HIGH, LOW, LOW], None),
        ([HIGH] * 6, None),
        ([NONE] * 6, None),
    ],
)
def test_the_transition_must_hold(mce, expected):
    assert find_transition(np.arange(6.0), np.array(mce), end=6, threshold=0.9, hold=3) == expected


def test_threshold_rule():
    phases = analyzed(record(**TWO_PHASES)).phases
    assert [phase.duration for phase in phases.values()] == [40, 40, 20]
    assert (phases["flaming"].mce, phases["smoldering"].mce) == pytest.approx((0.98, 0.8))
    assert phases["flaming"].carbon_share == pytest.approx(50 / 70)
    assert phases["smoldering"].er("CO2") == pytest.approx(4)
    assert np.isnan(phases["undefined"].mce)


def test_a_burn_may_have_no_smoldering_phase():
    assert analyzed(record(kind="burn", **TWO_PHASES), phase_hold=30).transition == 200
    result = analyzed(record(kind="burn", **TWO_PHASES), phase_rule="transition")
    assert result.transition is None
    assert (result.phases["smoldering"].duration, result.phases["flaming"].mce) == (0, pytest.approx(result.mce))


def burn_of(*stages, rule="transition"):
    """A burn from 160 s, in stages of 20 s that each hold 50 ppm of carbon at some MCE."""
    co = sum(block(50 * (1 - mce), 160 + 20 * index, 180 + 20 * index) for index, mce in enumerate(stages))
    return analyzed(record(kind="burn", CO_ppm=co, CO2_ppm=400 + block(50) - co), phase_hold=15, phase_rule=rule)


@pytest.mark.parametrize(
    ("stages", "transition", "flagged"),
    [
        ((LOW, HIGH, HIGH, LOW), 220, False),
        ((LOW, HIGH, HIGH, HIGH), None, False),
        ((LOW, LOW, LOW, LOW), 160, False),
        ((HIGH, LOW, HIGH, HIGH), 180, True),
    ],
    ids=["slow to catch", "slow to catch and never smolders", "never flames", "flares up again"],
)
def test_flaming_cannot_end_before_it_has_begun(stages, transition, flagged):
    result = burn_of(*stages)
    assert (result.transition, "flames_after_transition" in codes(result)) == (transition, flagged)


@pytest.mark.parametrize(
    ("stages", "rule", "flaming"),
    [
        ((HIGH, HIGH, HIGH, LOW), "transition", 0.75),
        ((HIGH, HIGH, HIGH, HIGH), "transition", 1),
        ((LOW, LOW, LOW, LOW), "transition", 0),
        ((HIGH, LOW, HIGH, HIGH), "threshold", 0.75),
    ],
    ids=["flames once", "only flames", "only smolders", "refuelled"],
)
def test_the_default_rule_suits_the_burn(stages, rule, flaming):
    result = burn_of(*stages, rule=None)
    assert result.phase_rule == rule
    assert result.phases["flaming"].carbon_share == pytest.approx(flaming, abs=0.01)
    assert "flames_after_transition" not in codes(result)


@pytest.mark.parametrize(("mce", "flaming"), [(0.905, 0.553), (0.895, 0.5), (0.995, 1)])
def test_well_mixed_smoke_has_no_step_at_the_threshold(mce, flaming):
    result = analyzed(record(CO_ppm=0.1 + block(10 * (1 - mce)), CO2_ppm=400 + block(10 * mce)))
    assert result.phase_rule == "end-members"
    assert [one.carbon_share for one in result.phases.values()] == pytest.approx([flaming, 1 - flaming, 0], abs=1e-3)
    assert np.isnan(result.phases["flaming"].ef("CO"))


def test_a_phase_with_negative_or_next_to_no_carbon_has_a_sane_share_and_no_factors():
    for co2_after in (-2.0, 0.05):
        burn = record(
            kind="burn", CO2_ppm=400 + block(9, 160, 220) + block(co2_after, 220, 240), CO_ppm=block(1, 160, 220)
        )
        phases = analyzed(burn, replace(WINDOW, transition=219.5)).phases
        assert 0 <= phases["smoldering"].carbon_share < 0.01
        assert phases["flaming"].carbon_share + phases["smoldering"].carbon_share == pytest.approx(1)
        assert np.isnan(phases["smoldering"].ef("CO2"))


def test_a_plumes_own_rule_outranks_the_methods():
    result = analyzed(record(**TWO_PHASES), replace(WINDOW, phase_rule="end-members"), phase_rule="threshold")
    assert result.phase_rule == "end-members"


def test_end_members():
    assert [smoldering_share(mce) for mce in (0.995, 0.895, 0.7)] == pytest.approx([0, 0.5, 1])
