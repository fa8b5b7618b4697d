"""The panels of a plume's figure, each drawn on the axes that it is given."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, MultipleLocator, ScalarFormatter

from smokelens.arrays import Floats
from smokelens.exports.contents import one_line
from smokelens.exports.digits import significant
from smokelens.measurements.clock import Clock, Span
from smokelens.plumes.analytes import CO, Analytes
from smokelens.plumes.phases import FLAMING, split_phases
from smokelens.plumes.ratios import STATUS_TEXT, pairs
from smokelens.plumes.result import Result, numbers_of
from smokelens.plumes.window import Window
from smokelens.readers.timing.stamps import DAY

PLUME, BACKGROUND, _INK = "#7b4fb5", "#009e73", "#1b2430"
PHASES = {"flaming": "#d55e00", "smoldering": "#0072b2"}
_MOST_VECTOR_POINTS = 1500  # more are drawn as an image inside an SVG
_LOWEST_MCE = 0.6
_FORMULA, _SUBSCRIPTS = re.compile(r"([CHNOS]\d*)+"), str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)


def draw_trace(axes: Axes, window: Window, row: int, view: Span) -> None:
    analytes, backgrounds, (start, end) = window.analytes, window.backgrounds, window.plume.span
    group, (factor, unit) = analytes.group([row]), _unit(analytes, row)
    stream, rows = group.stream, group.stream.rows(*view)
    time, values = stream.time[rows], group.take(rows, window.method.below_detection)[:, 0] * window.scale[row] * factor

    def level(times: Floats) -> Floats:
        return backgrounds.level(times - backgrounds.center, row) * factor

    shading: dict[str, Any] = {"color": PLUME, "alpha": 0.35, "linewidth": 0}
    shading["rasterized"] = len(time) > _MOST_VECTOR_POINTS
    if group.discrete:
        # Each sample is a bar over its own fill time.
        time = np.column_stack([stream.start[rows], stream.stop[rows], stream.stop[rows]]).ravel()
        values = np.column_stack([values, values, values * np.nan]).ravel()
    else:
        gaps = np.flatnonzero(stream.start[rows][1:] - stream.stop[rows][:-1] > 2 * stream.step) + 1
        time, values = np.insert(time, gaps, time[gaps]), np.insert(values, gaps, np.nan)
    valid = np.pad(np.isfinite(values), 1)
    lone: dict[str, Any] = {
        "marker": ".",
        "markersize": 3,
        "markevery": np.flatnonzero(valid[1:-1] & ~valid[:-2] & ~valid[2:]),
    }
    axes.plot(time, values, color=_INK, linewidth=1.6 if group.discrete else 0.8, **lone)
    inside = np.clip(time, start, end)
    tops = np.where(inside == time, values, np.interp(inside, time, values)) if len(time) else values
    axes.fill_between(inside, tops, level(inside), **shading)
    edges = np.clip([start, end, *(edge for span in backgrounds.spans for edge in span)], *view)
    reach = np.array([edges.min(), edges.max()])
    axes.plot(reach, level(reach), color=BACKGROUND, linestyle="--", linewidth=1)
    axes.set_ylabel(f"{_name(analytes, row, 16)}\n({unit})")
    axes.margins(y=0.1)


def draw_mce(axes: Axes, window: Window) -> None:
    split, threshold = split_phases(window), window.method.phase_threshold
    many = len(window.mce) > _MOST_VECTOR_POINTS
    flaming = split.shares[FLAMING] > 0.5 if split.rule == "transition" else window.mce >= threshold
    for name, own in (("flaming", flaming), ("smoldering", ~flaming)):
        points = window.middles[own], window.mce[own]
        axes.plot(*points, ".", markersize=1.5 if many else 3, color=PHASES[name], rasterized=many)
    axes.axhline(threshold, color="grey", linestyle=":")
    lowest = np.quantile(np.append(window.mce[np.isfinite(window.mce)], threshold), 0.02)
    axes.set(ylabel="MCE", ylim=(max(min(lowest, threshold) - 0.04, min(_LOWEST_MCE, threshold)), 1.02))


def draw_markers(axes: Axes, result: Result, backgrounds: Sequence[Span]) -> None:
    bars, heights = [(start, end - start) for start, end in backgrounds], axes.get_xaxis_transform()
    axes.broken_barh(bars, (0, 1), transform=heights, color=BACKGROUND, alpha=0.12, linewidth=0)
    for edge in result.plume.span:
        axes.axvline(edge, color=PLUME)
    if result.transition is not None:
        axes.axvline(result.transition, color=PHASES["flaming"], linestyle="-.")


def set_time_axis(axes: Axes, clock: Clock, view: Span) -> str:
    """Set the limits and the ticks, and return the axis's label."""
    axes.set_xlim(view)
    if clock.kind == "elapsed":
        axes.xaxis.set(major_locator=MaxNLocator(5, steps=[1, 2, 5, 10]), major_formatter=ScalarFormatter())
        return "Time (s)"
    length, offset = view[1] - view[0], clock.utc_offset
    step = next((step for step in _CLOCK_STEPS if length / step <= 5), DAY * np.ceil(length / DAY / 4))
    shown = slice(-8, None) if step < DAY / 2 else slice(-14, -3)
    axes.xaxis.set(major_locator=MultipleLocator(step), major_formatter=lambda time, _: clock.label(time)[shown])
    zone = "the file's clock" if offset is None else f"UTC{offset / 3600:+g}" if offset else "UTC"
    return f"Time ({zone})" + (f", from {str(clock.stamp(view[0]))[:10]}" if clock.kind == "dated" else "")


def draw_ratio(axes: Axes, result: Result, window: Window, row: int) -> None:
    analytes, numbers = window.analytes, numbers_of(result)
    factor, unit = _unit(analytes, row)
    x, columns, _ = pairs(window, analytes.group([row]))
    valid = np.isfinite(x + columns[:, 0])
    x, y, ratio = x[valid], columns[valid, 0] * factor, numbers.co_ratio[row] * factor
    size = 3 if len(x) > 10 else 7
    axes.plot(x, y, ".", markersize=size, color=PLUME, alpha=0.6, mew=0, rasterized=len(x) > _MOST_VECTOR_POINTS)
    # The line stops at the highest point, or one far-out ΔCO would squash them all.
    reach = np.array([0, min(x.max(initial=0), y.max(initial=0) / ratio if ratio > 0 else np.inf)])
    axes.plot(reach, reach * ratio, color=_INK)
    text = f"ER {significant(ratio)} {unit}/ppm" if np.isfinite(ratio) else STATUS_TEXT[numbers.status[row]]
    axes.annotate(text, (0, 1), (19, 0), "axes fraction", "offset points", va="top")
    axes.set(xlabel="ΔCO (ppm)", ylabel=f"Δ{_name(analytes, row, 22)} ({unit})")
    axes.margins(y=0.12)


def short(text: str, most: int) -> str:
    text = one_line(text)
    return text if len(text) <= most else text[: most - 1] + "…"


def _name(analytes: Analytes, row: int, most: int) -> str:
    label = analytes.labels[row]
    return short(label.translate(_SUBSCRIPTS) if _FORMULA.fullmatch(label) else label, most)


def _unit(analytes: Analytes, row: int) -> tuple[float, str]:
    """Return the factor from the inside unit to the one drawn, and that unit."""
    if row == CO:
        return 1.0, "ppm"
    return float(analytes.er_scale[row]), analytes.rows[row].er_unit.removesuffix("/ppm")
