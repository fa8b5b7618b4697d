import numpy as np
import pytest

from smokelens.plumes.phases import find_transition, smoldering_share
from tests.made import analyzed, block, codes, record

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
    result = analyzed(record(kind="burn", **TWO_PHASES))
    assert result.transition is None
    assert (result.phases["smoldering"].duration, result.phases["flaming"].mce) == (0, pytest.approx(result.mce))


def test_flames_after_a_smoldering_start_are_flagged():
    backwards = {name: values[::-1] for name, values in TWO_PHASES.items()}
    assert "flames_after_transition" in codes(analyzed(record(kind="burn", **backwards), phase_hold=30))


def test_end_members():
    assert [smoldering_share(mce) for mce in (0.995, 0.895, 0.7)] == pytest.approx([0, 0.5, 1])
