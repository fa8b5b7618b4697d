"""Judge a student's window and background spans against where the simulator put the smoke."""

import numpy as np

from smokelens.measurements.clock import Span
from smokelens.plumes.result import Result, spans_in_use
from smokelens.simulator import TruePlume

_MISSED = 0.02  # of the plume's CO, on each side
_SMOKY = 0.02  # of the plume's mean ΔCO
_WIDEST = 2.0  # true widths
_MCE_ERROR = 0.003


def spans_of(result: Result) -> dict[str, Span]:
    """Return the background spans by what a student would call them."""
    spans = sorted(spans_in_use(result))
    return dict(zip(("left", "right"), spans, strict=False))


def window_advice(result: Result, truth: TruePlume) -> str:
    """Return what to try next, or nothing if the window holds this plume and its backgrounds are clean."""
    start, end = result.plume.span
    if end <= start:
        return result.reason
    co = result.record.series("CO")
    times = co.index.to_numpy()
    inside = (times >= truth.start) & (times <= truth.end)
    smoke = np.where(inside, co.to_numpy() - np.median(co.to_numpy()[~inside]), 0.0)
    before, after = smoke[times < start].sum() / smoke.sum(), smoke[times > end].sum() / smoke.sum()
    if max(before, after) > 1 - _MISSED:
        side = "left" if before > after else "right"
        return f"The window misses the plume. Drag it by its middle to the {side}, to where CO rises."
    for missed, side in ((before, "left"), (after, "right")):
        if missed > _MISSED:
            return (
                f"{missed * 100:.0f} % of the plume's CO lies to the {side} of the window. "
                f"Drag the {side} marker further {side}, to where the trace is flat."
            )
    if end - start > _WIDEST * (truth.end - truth.start):
        return "Most of the window is clean air, which adds only noise. Bring the markers in to the plume's feet."
    for side, (first, last) in spans_of(result).items():
        held = smoke[(times >= first) & (times <= last)]
        if not len(held):
            return f"The {side} green span holds no data. Drag it onto flat trace beside the plume."
        if held.mean() > _SMOKY * smoke[inside].mean():
            return f"The {side} green span has smoke in it. Drag it away from the plume, onto flat trace."
    return ""


def mce_advice(result: Result, truth: TruePlume) -> str:
    """Return what to try if the MCE is not the true one."""
    if abs(result.mce - truth.mce) <= _MCE_ERROR:
        return ""
    return result.reason or "The MCE is still off. Put one green span on each side of the plume, on flat trace."
