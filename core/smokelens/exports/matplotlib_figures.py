"""Charts and plumes drawn by Matplotlib for a paper: two columns wide, on white, with text that stays editable."""

import io
import textwrap
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

import numpy as np
from matplotlib import dates, style, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from smokelens.exports import charts
from smokelens.exports.plume_charts import INCHES, REASON_COLOR, PlumeFigure, Subplot
from smokelens.version import __version__

_CHART_INCHES = (7.0, 4.0)
_CAPTION_LINE = 135  # characters
_LEGEND_ROWS = 22
_COLORS = {charts.INK: "#000000", charts.MUTED: "#666666"}
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "d", "x": "x"}
_STYLE: dict[Any, Any] = {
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
_CHART_STYLE = {"pdf.fonttype": 42, "font.size": 8, "axes.axisbelow": True}
_drawing = threading.Lock()  # Matplotlib's settings are global
_LABEL_OFFSET = 0.066  # of a plume figure's width, so that the labels of its subplots line up


def chart_file(chart: charts.Chart, form: Literal["svg", "pdf", "png"], title: str = "", dpi: int = 300) -> bytes:
    """Return the figure. `title` goes into the file's properties, and is not drawn."""
    file = io.BytesIO()
    with _styled(_CHART_STYLE):
        figure = Figure(figsize=_CHART_INCHES, layout="constrained")
        axes = figure.subplots()
        handles: dict[str, Any] = {}
        for order, mark in enumerate(chart.marks):
            handle = _draw(axes, mark, zorder=2 + order / len(chart.marks))
            if mark.label and handle is not None:
                handles.setdefault(mark.label, handle)
        _set_axes(axes, chart)
        if handles:
            _add_legend(axes, handles)
        if chart.caption:
            figure.supxlabel(textwrap.fill(chart.caption, _CAPTION_LINE), x=0.005, ha="left", size=6.5, color="#444444")
        maker = {"Software" if form == "png" else "Creator": f"SmokeLens {__version__}"}
        figure.savefig(file, format=form, dpi=dpi, metadata={"Title": title} | maker)
    return file.getvalue()


def draw_plume(plume: PlumeFigure) -> Figure:
    with _styled():
        figure = Figure(figsize=INCHES)
        figure.text(0.01, 0.985, plume.title, va="top", weight="bold", size=8.5)
        figure.text(0.98, 0.985, plume.mce, ha="right", va="top")
        figure.text(0.01, 0.945, "\n".join(plume.reason), va="top", color=REASON_COLOR)
        for subplot in plume.subplots:
            _draw_subplot(figure.add_axes(subplot.box), subplot)
        if plume.legend:
            handles = [_draw(figure.axes[0], mark, zorder=1) for mark in plume.legend]
            labels = [mark.label for mark in plume.legend]
            spacing: dict[str, Any] = {"handletextpad": 0.4, "columnspacing": 1.0}  # so that a burn's legend fits
            figure.legend(handles, labels, loc=(0.01, 0.9), ncols=len(labels), frameon=False, **spacing)
    return figure


def png_of(figure: Figure, dpi: int, metadata: dict[str, str] | None = None) -> bytes:
    file = io.BytesIO()
    with _styled():
        figure.savefig(file, format="png", dpi=dpi, metadata=metadata)
    return file.getvalue()


@contextmanager
def _styled(*more: dict[str, Any]) -> Iterator[None]:
    with _drawing, style.context(["default", _STYLE, *more]):
        yield


def _draw_subplot(axes: Axes, subplot: Subplot) -> None:
    for order, mark in enumerate(subplot.chart.marks):
        _draw(axes, mark, zorder=2 + order / len(subplot.chart.marks))
    axes.locator_params(nbins=4)
    axes.yaxis.set_label_coords(-_LABEL_OFFSET / subplot.box[2], 0.5)
    _set_axes(axes, subplot.chart)
    axes.tick_params(labelbottom=bool(subplot.chart.x.label))
    axes.annotate(f"({subplot.letter})", (0, 1), (3, 0), "axes fraction", "offset points", va="top", weight="bold")
    axes.annotate(subplot.remark, (0, 1), (19, 0), "axes fraction", "offset points", va="top")


def _draw(axes: Axes, mark: charts.Mark, zorder: float) -> Any:
    """Return what stands for the mark in a legend, if anything."""
    look: dict[str, Any] = {"color": _COLORS.get(mark.color, mark.color), "alpha": mark.opacity, "zorder": zorder}
    match mark:
        case charts.Points():
            area = (charts.POINTS_PER_PIXEL * np.asarray(mark.size, float)) ** 2
            return axes.scatter(mark.x, mark.y, area, marker=_MARKERS[mark.marker], linewidths=0.7, **look)
        case charts.Line():
            return axes.plot(
                mark.x, mark.y, linewidth=charts.POINTS_PER_PIXEL * mark.width, linestyle=mark.dash, **look
            )[0]
        case charts.Band():
            return axes.fill_between(mark.x, mark.low, mark.high, linewidth=0, **look)
        case charts.Segments():
            x0, y0, x1, y1 = np.broadcast_arrays(*map(np.atleast_1d, (mark.x0, mark.y0, mark.x1, mark.y1)))
            lines = axes.plot(
                [x0, x1], [y0, y1], linewidth=charts.POINTS_PER_PIXEL * mark.width, linestyle=mark.dash, **look
            )
            return lines[0] if lines else None
        case charts.Boxes():
            edges = mark.left, mark.bottom, mark.right, mark.top
            left, bottom, right, top = np.broadcast_arrays(*map(np.atleast_1d, edges))
            bars = axes.bar(left, top - bottom, right - left, bottom, align="edge", linewidth=0, **look)
            for bar in bars:
                bar.sticky_edges.y[:] = [0]  # a bar's foot would otherwise end the axis
            return bars[0] if len(bars) else None
        case charts.Texts():
            for x, y, text in zip(np.asarray(mark.x), np.asarray(mark.y), mark.texts, strict=True):
                axes.text(x, y, text, ha=mark.align, va="center", size=7, **look)
        case charts.Field():
            mesh = axes.pcolormesh(mark.x, mark.y, mark.values, cmap="cividis", vmin=0, rasterized=True, zorder=zorder)
            axes.figure.colorbar(mesh, ax=axes, label=mark.label)
    return None


def _set_axes(axes: Axes, chart: charts.Chart) -> None:
    for name, axis, drawn in (("x", chart.x, axes.xaxis), ("y", chart.y, axes.yaxis)):
        drawn.set_label_text(axis.label)
        if axis.log:
            axes.set(**{f"{name}scale": "log"})
            drawn.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        if axis.ticks:
            drawn.set_ticks([place for place, _ in axis.ticks], [text for _, text in axis.ticks])
        if axis.limits:
            axes.set(**{f"{name}lim": axis.limits})
        if isinstance(locator := drawn.get_major_locator(), dates.AutoDateLocator):
            drawn.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    if chart.slant:
        for text in axes.get_xticklabels():
            text.set(rotation=chart.slant, ha="right", va="center_baseline", rotation_mode="anchor")
    if chart.grid:
        axes.grid(color="#e6e6e6", linewidth=0.5)


def _add_legend(axes: Axes, handles: dict[str, Any]) -> None:
    columns = 1 + (len(handles) - 1) // _LEGEND_ROWS
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "borderaxespad": 0, "ncols": columns}
    # Matplotlib would leave out a name that starts with an underscore.
    labels = [f" {label}" for label in handles]
    legend = axes.legend(list(handles.values()), labels, frameon=False, fontsize=7, handletextpad=0.3, **place)
    for handle in legend.legend_handles:
        if handle is not None and hasattr(handle, "set_sizes"):
            handle.set_sizes([25])
