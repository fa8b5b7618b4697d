"""What a plume's figure shows: its traces on the left, and ΔX against ΔCO on the right."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from smokelens.arrays import Floats
from smokelens.exports.charts import Axis, Band, Boxes, Chart, Line, Mark, Points, Segments
from smokelens.exports.contents import one_line
from smokelens.exports.digits import mce_with_uncertainty, significant
from smokelens.measurements.clock import Clock, Span
from smokelens.plumes.analytes import CO, Analytes
from smokelens.plumes.phases import FLAMING, split_phases
from smokelens.plumes.ratios import STATUS_TEXT, pairs
from smokelens.plumes.result import Result, has_ratios, numbers_of, window_of
from smokelens.plumes.window import Window
from smokelens.readers.timing.stamps import DAY, HOUR

INCHES = (7.0, 4.6)  # two columns of a journal
REASON_COLOR = "#d55e00"

_PLUME, _BACKGROUND, _INK, _GREY = "#7b4fb5", "#009e73", "#1b2430", "#808080"
_PHASES = {"flaming": "#d55e00", "smoldering": "#0072b2"}
_EXCESS_OPACITY, _SPAN_OPACITY = 0.35, 0.12
_TOP, _BOTTOM = 0.88, 0.095  # of the subplots, as shares of the figure's height
_MANY_POINTS, _FEW_POINTS = 1500, 10
_LOWEST_MCE = 0.6
_FORMULA, _SUBSCRIPTS = re.compile(r"([CHNOS]\d*)+"), str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)
_MOST_TICKS = 5
_NONE = np.empty(0)


@dataclass(frozen=True)
class Subplot:
    """A chart whose axes have limits. The x axis has no numbers unless it has a label."""

    chart: Chart
    box: tuple[float, float, float, float]  # left, bottom, width and height, as shares of the figure
    letter: str
    remark: str = ""


@dataclass(frozen=True)
class PlumeFigure:
    title: str
    mce: str
    reason: list[str]  # in lines
    legend: list[Mark]  # with no data
    subplots: list[Subplot]


def plume_figure(result: Result, species: str) -> PlumeFigure:
    """`species` is drawn beside CO and CO2; a record without it shows its first other one."""
    window = window_of(result)
    subplots = _subplots(result, window, species) if window else []
    if result.reason or window is None:
        return PlumeFigure(_title(result), "", textwrap.wrap(_short(result.reason, 220), 115), [], subplots)
    mce = mce_with_uncertainty(result.mce, result.mce_uncertainty)
    legend = _legend(bool(_spans_in_view(window)), result.transition is not None)
    return PlumeFigure(_title(result), f"MCE {mce}", [], legend, subplots)


def _title(result: Result) -> str:
    words = [_short(result.plume.name, 32), _short(result.record.name, 28)]
    if result.record.synthetic:
        words.append("synthetic data")
    if not result.plume.accepted:
        words.append("rejected")
    return " · ".join(words)


def _legend(has_spans: bool, has_transition: bool) -> list[Mark]:
    marks: list[Mark] = [
        Line(_NONE, _NONE, color=_PLUME, label="window"),
        Band(_NONE, _NONE, _NONE, color=_PLUME, opacity=_EXCESS_OPACITY, label="excess"),
        Line(_NONE, _NONE, dash="dashed", color=_BACKGROUND, label="background"),
    ]
    if has_spans:
        marks.append(Band(_NONE, _NONE, _NONE, color=_BACKGROUND, opacity=_SPAN_OPACITY, label="background span"))
    marks += [Points(_NONE, _NONE, (), size=5, color=color, label=name) for name, color in _PHASES.items()]
    if has_transition:
        marks.append(Line(_NONE, _NONE, dash="dashed", color=_PHASES["flaming"], label="transition"))
    return marks


def _subplots(result: Result, window: Window, species: str) -> list[Subplot]:
    rows = _rows(window.analytes, species)
    time_axis = _time_axis(result.record.clock, _view(window))
    traces = [_trace(window, row) for row in rows]
    if not result.reason:
        traces.append(_mce(window))
    ratios = [_ratio(result, window, row) for row in rows[1:]] if has_ratios(result) else []
    letters, subplots = iter("abcdef"), []
    for place, box in enumerate(_column(len(traces), 0.115, 0.64 if ratios else 0.96, gap=0.16)):
        marks, y_axis = traces[place]
        x_axis = time_axis if place == len(traces) - 1 else replace(time_axis, label="")
        chart = Chart([*marks, *_markers(result, window, y_axis)], x_axis, y_axis, grid=False)
        subplots.append(Subplot(chart, box, next(letters)))
    for (chart, remark), box in zip(ratios, _column(len(ratios), 0.755, 0.98, gap=0.3), strict=True):
        subplots.append(Subplot(chart, box, next(letters), remark))
    return subplots


def _column(count: int, left: float, right: float, gap: float) -> list[tuple[float, float, float, float]]:
    """Return the boxes of subplots one above the other. `gap` is a share of a subplot's height."""
    height = (_TOP - _BOTTOM) / (count + gap * (count - 1))
    return [(left, _TOP - height - place * height * (1 + gap), right - left, height) for place in range(count)]


def _rows(analytes: Analytes, species: str) -> list[int]:
    others = [row for row in range(len(analytes.rows)) if row not in analytes.main_gases]
    chosen = [row for row in others if analytes.labels[row] == species]
    return [*analytes.main_gases, *(chosen or others)[:1]]


def _view(window: Window) -> Span:
    """The window, with the backgrounds unless they lie so far off that the plume would be a sliver."""
    start, end = window.plume.span
    reach = max(3 * (end - start), 120)
    edges = [edge for span in window.backgrounds.spans for edge in span if start - reach <= edge <= end + reach]
    return _limits(np.array([start, end, *edges]), margin=0.08)


def _spans_in_view(window: Window) -> list[Span]:
    first, last = _view(window)
    return [(start, end) for start, end in window.backgrounds.spans if start < last and end > first]


def _limits(*arrays: Floats, margin: float) -> Span:
    values = np.concatenate(arrays)
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    room = margin * ((high - low) or abs(high) or 1.0)
    return low - room, high + room


def _trace(window: Window, row: int) -> tuple[list[Mark], Axis]:
    analytes, backgrounds, view = window.analytes, window.backgrounds, _view(window)
    start, end = window.plume.span
    group, (factor, unit) = analytes.group([row]), _unit(analytes, row)
    stream, rows = group.stream, group.stream.rows(*view)
    time, values = stream.time[rows], group.take(rows, window.method.below_detection)[:, 0] * window.scale[row] * factor

    def level(times: Floats) -> Floats:
        return backgrounds.level(times - backgrounds.center, row) * factor

    if group.discrete:
        # Each sample is a bar over its own fill time.
        time = np.column_stack([stream.start[rows], stream.stop[rows], stream.stop[rows]]).ravel()
        values = np.column_stack([values, values, np.full_like(values, np.nan)]).ravel()
    else:
        gaps = np.flatnonzero(stream.start[rows][1:] - stream.stop[rows][:-1] > 2 * stream.step) + 1
        time, values = np.insert(time, gaps, time[gaps]), np.insert(values, gaps, np.nan)
    valid = np.pad(np.isfinite(values), 1)
    lone = valid[1:-1] & ~valid[:-2] & ~valid[2:]
    inside = np.clip(time, start, end)
    tops = np.where(inside == time, values, np.interp(inside, time, values)) if len(time) else values
    edges = np.clip([start, end, *(edge for span in backgrounds.spans for edge in span)], *view)
    reach = np.array([edges.min(), edges.max()])
    marks: list[Mark] = [
        Band(inside, level(inside), tops, color=_PLUME, opacity=_EXCESS_OPACITY),
        Line(time, values, width=2.7 if group.discrete else 1.3, color=_INK),
        Points(time[lone], values[lone], (), size=3, color=_INK),
        Line(reach, level(reach), width=1.7, dash="dashed", color=_BACKGROUND),
    ]
    return marks, Axis(f"{_name(analytes, row, 16)}\n({unit})", limits=_limits(values, level(reach), margin=0.1))


def _mce(window: Window) -> tuple[list[Mark], Axis]:
    split, threshold = split_phases(window), window.method.phase_threshold
    flaming = split.shares[FLAMING] > 1 / 2 if split.rule == "transition" else window.mce >= threshold
    size = 1.5 if len(window.mce) > _MANY_POINTS else 3
    marks: list[Mark] = [
        Points(window.middles[own], window.mce[own], (), size=size, color=_PHASES[name])
        for name, own in (("flaming", flaming), ("smoldering", ~flaming))
    ]
    marks.append(Line(_view(window), [threshold, threshold], width=1.3, dash="dotted", color=_GREY))
    lowest = np.quantile(np.append(window.mce[np.isfinite(window.mce)], threshold), 0.02)
    bottom = max(min(lowest, threshold) - 0.04, min(_LOWEST_MCE, threshold))
    return marks, Axis("MCE", limits=(bottom, 1.02))


def _markers(result: Result, window: Window, y_axis: Axis) -> list[Mark]:
    assert y_axis.limits
    (bottom, top), spans = y_axis.limits, np.reshape(_spans_in_view(window), (-1, 2))
    marks: list[Mark] = [
        Boxes(spans[:, 0], bottom, spans[:, 1], top, color=_BACKGROUND, opacity=_SPAN_OPACITY),
        Segments(result.plume.span, bottom, result.plume.span, top, width=1.3, color=_PLUME),
    ]
    if (time := result.transition) is not None:
        marks.append(Segments(time, bottom, time, top, width=1.3, dash="dashed", color=_PHASES["flaming"]))
    return marks


def _time_axis(clock: Clock, view: Span) -> Axis:
    if clock.kind == "elapsed":
        return Axis("Time (s)", limits=view)
    length = view[1] - view[0]
    step = next((step for step in _CLOCK_STEPS if length / step <= _MOST_TICKS), DAY * np.ceil(length / DAY / 4))
    shown = slice(-len("hh:mm:ss"), None) if step < DAY / 2 else slice(-len("MM-DD hh:mm:ss"), -len(":ss"))
    times = np.arange(np.ceil(view[0] / step), np.floor(view[1] / step) + 1) * step
    ticks: Sequence[tuple[float, str]] = [(time, clock.label(time)[shown]) for time in times.tolist()]
    date = f", from {str(clock.stamp(view[0]))[:10]}" if clock.kind == "dated" else ""
    return Axis(f"Time ({_zone(clock.utc_offset)}){date}", limits=view, ticks=ticks)


def _zone(offset: float | None) -> str:
    if offset is None:
        return "the file's clock"
    return f"UTC{offset / HOUR:+g}" if offset else "UTC"


def _ratio(result: Result, window: Window, row: int) -> tuple[Chart, str]:
    """Return the chart, and the ER in words."""
    analytes, numbers = window.analytes, numbers_of(result)
    factor, unit = _unit(analytes, row)
    x, columns, _ = pairs(window, analytes.group([row]))
    valid = np.isfinite(x + columns[:, 0])
    x, y, ratio = x[valid], columns[valid, 0] * factor, numbers.co_ratio[row] * factor
    # The line stops at the highest point, or one far-out ΔCO would squash them all.
    reach = np.array([0, min(x.max(initial=0), y.max(initial=0) / ratio if ratio > 0 else np.inf)])
    marks = [
        Points(x, y, (), size=2 if len(x) > _FEW_POINTS else 5, color=_PLUME, opacity=0.6),
        Line(reach, reach * ratio, width=1.3, color=_INK),
    ]
    x_axis = Axis("ΔCO (ppm)", limits=_limits(x, reach, margin=0.05))
    y_axis = Axis(f"Δ{_name(analytes, row, 22)} ({unit})", limits=_limits(y, reach * ratio, margin=0.12))
    remark = f"ER {significant(ratio)} {unit}/ppm" if np.isfinite(ratio) else STATUS_TEXT[numbers.status[row]]
    return Chart(marks, x_axis, y_axis, grid=False), remark


def _short(text: str, most: int) -> str:
    text = one_line(text)
    return text if len(text) <= most else text[: most - 1] + "…"


def _name(analytes: Analytes, row: int, most: int) -> str:
    label = analytes.labels[row]
    return _short(label.translate(_SUBSCRIPTS) if _FORMULA.fullmatch(label) else label, most)


def _unit(analytes: Analytes, row: int) -> tuple[float, str]:
    """Return the factor from the inside unit to the one drawn, and that unit."""
    if row == CO:
        return 1.0, "ppm"
    return float(analytes.er_scale[row]), analytes.rows[row].er_unit.removesuffix("/ppm")
