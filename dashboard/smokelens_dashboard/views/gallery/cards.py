"""A small picture of each plume of the project, with its MCE and its flags."""

from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from smokelens import Result
from smokelens.arrays import Floats
from smokelens.exports.digits import mce_with_uncertainty, significant
from smokelens.measurements.channel import Channel
from smokelens.plumes.result import window_of
from smokelens_dashboard.plots.thinning import trace_points
from smokelens_dashboard.state.plume_numbers import warnings_of
from smokelens_dashboard.widgets.markup import tag

_WIDTH, _HEIGHT = 200, 72
_BUCKETS = 70
_MARGIN = 0.35  # of the window's length, on each side


@dataclass(frozen=True)
class Thumbnail:
    picture: Markup
    peaks: str
    when: str
    mce: float
    mce_text: str
    warnings: tuple[str, ...]
    details: str


def thumbnail(result: Result) -> Thumbnail:
    picture, peaks = _picture(result)
    details = "\n".join(filter(None, [result.reason, *(flag.message for flag in result.flags)]))
    plume, clock = result.plume, result.record.clock
    start = clock.label(round(plume.start)) + (" s" if clock.kind == "elapsed" else "")
    when = f"{start}, for {plume.end - plume.start:.0f} s"
    rough = " (rough)" if result.interval == "rough" and np.isfinite(result.mce_uncertainty) else ""
    mce = mce_with_uncertainty(result.mce, result.mce_uncertainty) + rough
    return Thumbnail(picture, peaks, when, result.mce, mce, warnings_of(result), details)


def _picture(result: Result) -> tuple[Markup, str]:
    """Return the excess of each gas, scaled to its own peak so that the shapes compare, and those peaks in words."""
    record, (start, end) = result.record, sorted(result.plume.span)
    margin = max(_MARGIN * (end - start), 3 * record.co.stream.step if record.co else 1.0)
    first, last = start - margin, end + margin
    curves, peaks = {}, []
    for gas, channel in (("CO", record.co), ("CO2", record.co2)):
        if channel:
            times, values, is_excess = _excess(result, gas, channel, first, last)
            inside = values[(times >= start) & (times <= end) & np.isfinite(values)]
            if np.isfinite(values).any():
                curves[gas] = times, values / (np.nanmax(np.abs(values)) or 1.0)
            if is_excess and len(inside):
                peaks.append(f"Δ{gas} {significant(inside.max())}")
    lowest = min([0.0, *(np.nanmin(values) for _, values in curves.values())])

    def x_of(times: Floats) -> Floats:
        return (times - first) / (last - first) * _WIDTH

    def y_of(shares: Floats) -> Floats:
        return np.asarray(2 + (1 - shares) / (1 - lowest) * (_HEIGHT - 4))

    (left, right), zero = x_of(np.array([start, end])), y_of(np.zeros(1))[0]
    parts = [
        tag("rect", x=f"{left:.1f}", width=f"{right - left:.1f}", height=_HEIGHT, css="window"),
        tag("path", d=f"M0 {zero:.1f}H{_WIDTH}", css="background"),
        *(tag("path", d=_path(x_of(x), y_of(y)), css=gas.lower()) for gas, (x, y) in reversed(curves.items())),
    ]
    picture = tag("svg", *parts, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", preserveAspectRatio="none", aria_hidden="true")
    return picture, f"Peak {', '.join(peaks)} ppm" if peaks else "No background"


def _excess(result: Result, gas: str, channel: Channel, first: float, last: float) -> tuple[Floats, Floats, bool]:
    """Return times and the excess [ppm]. With no background, it is the rise over the lowest value, and is marked so."""
    times, values = trace_points(channel, first, last, _BUCKETS)
    window, measured = window_of(result), np.isfinite(values)
    row = window.analytes.index(gas) if window else None
    if window and row is not None and measured.any():
        excess = np.where(measured, window.excess(row, times), np.nan)
        if np.isfinite(excess).any():
            return times, excess, True
    return times, values - (values[measured].min() if measured.any() else 0.0), False


def _path(x: Floats, y: Floats) -> str:
    """A line that is broken at gaps."""
    steps, after_gap = [], True
    for across, down in zip(x.tolist(), y.tolist(), strict=True):
        if np.isfinite(down):
            steps.append(f"M{across:.1f} {down:.1f}h0" if after_gap else f"L{across:.1f} {down:.1f}")
        after_gap = not np.isfinite(down)
    return "".join(steps)
