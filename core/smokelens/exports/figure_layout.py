"""A plume's figure for a paper: its traces on the left, and ΔX against ΔCO on the right."""

import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from matplotlib import style
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from smokelens.exports import figure_panels as panels
from smokelens.exports.digits import mce_with_uncertainty
from smokelens.exports.figure_panels import BACKGROUND, PHASES, PLUME, short
from smokelens.measurements.clock import Span
from smokelens.plumes.analytes import CO, Analytes
from smokelens.plumes.result import Result, has_ratios, window_of
from smokelens.plumes.window import Window

_INCHES = (7.0, 4.6)  # two columns of a journal
STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # names are never TeX
    "svg.fonttype": "none",  # text stays editable
    "svg.hashsalt": "smokelens",
    "font.sans-serif": ["DejaVu Sans", "Arial"],
    "font.size": 7.5,
    "axes.titley": 1.0,  # or every label is measured to place a title that is not there
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 0.8,
}


def title_of(result: Result) -> str:
    marks = [*(["synthetic data"] if result.record.synthetic else []), *([] if result.plume.accepted else ["rejected"])]
    return " · ".join([short(result.plume.name, 32), short(result.record.name, 28), *marks])


@contextmanager
def drawn(result: Result, species: str) -> Iterator[Figure]:
    """Lend the figure, to one caller at a time."""
    with style.context(["default", STYLE]):
        figure = _shared_blank(*_arrangement(result, species))
        try:
            _draw(figure, result, species)
            yield figure
        finally:
            _wipe(figure)


def own_figure(result: Result, species: str) -> Figure:
    """Return a figure for the caller to keep."""
    with style.context(["default", STYLE]):
        figure = _blank(*_arrangement(result, species))
        _draw(figure, result, species)
    return figure


def _arrangement(result: Result, species: str) -> tuple[int, int]:
    """Return the number of traces, and of ratio plots."""
    window = window_of(result)
    rows = _rows(window.analytes, species) if window else []
    return len(rows) + (not result.reason), len(rows[1:]) if has_ratios(result) else 0


def _draw(figure: Figure, result: Result, species: str) -> None:
    _draw_heading(figure, result)
    if window := window_of(result):
        _draw_panels(figure, result, window, _rows(window.analytes, species))


@cache
def _shared_blank(traces: int, ratios: int) -> Figure:
    """Axes and their ticks take as long to make as all the rest, so each arrangement is made once."""
    return _blank(traces, ratios)


def _blank(traces: int, ratios: int) -> Figure:
    figure = Figure(figsize=_INCHES)
    columns = ((traces, 0.115, 0.64 if ratios else 0.96, 0.16), (ratios, 0.755, 0.98, 0.3))
    for count, left, right, gap in columns:
        if count:
            figure.add_gridspec(count, 1, left=left, right=right, top=0.88, bottom=0.095, hspace=gap).subplots()
    for axes in figure.axes:
        axes.locator_params(nbins=4)
    for axes in figure.axes[:traces]:
        axes.tick_params(labelbottom=axes is figure.axes[traces - 1])
        axes.yaxis.set_label_coords(-0.125 if ratios else -0.078, 0.5)
    _wipe(figure)
    return figure


def _wipe(figure: Figure) -> None:
    for artist in (*figure.texts, *figure.legends):
        artist.remove()
    for axes in figure.axes:
        for mark in (*axes.lines, *axes.collections, *axes.texts):
            mark.remove()
        axes.relim()
        axes.set(xlim=(0, 1), ylim=(0, 1), autoscale_on=True)


def _draw_heading(figure: Figure, result: Result) -> None:
    figure.text(0.01, 0.985, title_of(result), va="top", weight="bold", size=8.5)
    if result.reason:
        figure.text(0.01, 0.945, textwrap.fill(short(result.reason, 220), 115), va="top", color=PHASES["flaming"])
    else:
        mce = mce_with_uncertainty(result.mce, result.mce_uncertainty)
        figure.text(0.98, 0.985, f"MCE {mce}", ha="right", va="top")


def _draw_panels(figure: Figure, result: Result, window: Window, rows: list[int]) -> None:
    count, view = len(rows) + (not result.reason), _view(window)
    traces, ratios = figure.axes[:count], figure.axes[count:]
    spans = [(start, end) for start, end in window.backgrounds.spans if start < view[1] and end > view[0]]
    for axes, row in zip(traces, rows, strict=False):
        panels.draw_trace(axes, window, row, view)
    if not result.reason:
        panels.draw_mce(traces[-1], window)
        _draw_legend(figure, bool(spans), result.transition is not None)
    for axes in traces:
        panels.draw_markers(axes, result, spans)
        label = panels.set_time_axis(axes, result.record.clock, view)
        axes.set_xlabel(label if axes is traces[-1] else "")
    for axes, row in zip(ratios, rows[1:], strict=False):
        panels.draw_ratio(axes, result, window, row)
    for letter, axes in zip("abcdef", figure.axes, strict=False):
        axes.annotate(f"({letter})", (0, 1), (3, 0), "axes fraction", "offset points", va="top", weight="bold")


def _draw_legend(figure: Figure, spans: bool, transition: bool) -> None:
    handles: dict[str, Any] = {
        "window": Line2D([], [], color=PLUME, marker="|", markersize=8, linestyle=""),
        "excess": Patch(color=PLUME, alpha=0.35, linewidth=0),
        "background": Line2D([], [], color=BACKGROUND, linestyle="--", linewidth=1),
    }
    if spans:
        handles["background span"] = Patch(color=BACKGROUND, alpha=0.12, linewidth=0)
    handles |= {name: Line2D([], [], color=color, marker=".", linestyle="") for name, color in PHASES.items()}
    if transition:
        handles["transition"] = Line2D([], [], color=PHASES["flaming"], linestyle="-.")
    spacing = {"handletextpad": 0.4, "columnspacing": 1.0}  # so that a burn's full legend fits the width
    figure.legend(list(handles.values()), list(handles), loc=(0.01, 0.9), ncols=8, frameon=False, **spacing)


def _rows(analytes: Analytes, species: str) -> list[int]:
    rows = [CO, *([] if analytes.co2 is None else [analytes.co2])]
    others = [row for row in range(len(analytes.rows)) if row not in rows]
    return [*rows, *sorted(others, key=lambda row: analytes.labels[row] != species)[:1]]


def _view(window: Window) -> Span:
    """The window, with the backgrounds unless they lie so far off that the plume would be a sliver."""
    start, end = window.plume.span
    reach = max(3 * (end - start), 120)
    edges = [edge for span in window.backgrounds.spans for edge in span if start - reach <= edge <= end + reach]
    first, last = min([start, *edges]), max([end, *edges])
    return first - 0.08 * (last - first), last + 0.08 * (last - first)
