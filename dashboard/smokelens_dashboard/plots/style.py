"""Colours that mean the same everywhere (after Okabe and Ito, safe for colour-blind readers), and plain figures."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import (
    AdaptiveTicker,
    BasicTicker,
    CompositeTicker,
    CustomJS,
    CustomJSTickFormatter,
    Label,
    Node,
    Range1d,
    Title,
)
from bokeh.plotting import figure
from bokeh.themes import Theme

from smokelens.arrays import Floats
from smokelens.measurements.clock import Clock

FONT = "Segoe UI, Roboto, Arial, Liberation Sans, sans-serif"
CATEGORIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8c8c3a", "#7f7f7f")

# Short enough for the left border, which keeps all the traces' frames in line.
_SHORT_NUMBER = """
const size = Math.abs(tick)
if (size !== 0 && (size < 1e-4 || size >= 1e7)) return (+tick.toPrecision(4)).toExponential()
return `${+tick.toPrecision(7)}`
"""
_CLOCK_TICKS = """
const stamp = new Date(Math.round(tick * 1000)).toISOString()
const step = ticks.length > 1 ? ticks[1] - ticks[0] : 1
if (step >= 6 * 3600 && dated) return stamp.slice(5, step >= 86400 ? 10 : 16).replace("T", " ")
return stamp.slice(11, step >= 60 ? 16 : step >= 1 ? 19 : 22)
"""


@dataclass(frozen=True)
class Palette:
    surface: str
    text: str
    muted: str
    rule: str
    plume: str
    background: str
    proposal: str
    flaming: str
    smoldering: str


LIGHT = Palette("#ffffff", "#1b2430", "#5b6675", "#e3e7ec", "#7b4fb5", "#009e73", "#b58a00", "#d55e00", "#0072b2")
DARK = Palette("#171c24", "#d5dbe3", "#9aa5b3", "#2b3340", "#b99af0", "#35c79e", "#e6c34a", "#f08a3c", "#56b4e9")


def palette(dark: bool) -> Palette:
    return DARK if dark else LIGHT


def theme(dark: bool) -> Theme:
    """Return the look of every figure, those of HoloViews too."""
    colors = palette(dark)

    def text(prefix: str, size: int, color: str = colors.muted) -> dict[str, Any]:
        look = {"font": FONT, "font_size": f"{size}px", "font_style": "normal", "color": color}
        return {f"{prefix}text_{name}": value for name, value in look.items()}

    fills = {"background_fill_color": colors.surface, "border_fill_color": colors.surface}
    lines = {"axis_line_color": colors.muted, "major_tick_line_color": colors.muted, "minor_tick_line_color": None}
    legend = {"background_fill_color": colors.surface, "border_line_color": None, **text("label_", 11, colors.text)}
    attributes = {
        "Plot": fills | {"outline_line_color": colors.rule, "context_menu": None},
        "Axis": lines | text("major_label_", 11) | text("axis_label_", 12) | {"major_tick_in": 0, "major_tick_out": 3},
        "Grid": {"grid_line_color": colors.rule},
        "Title": text("", 13, colors.text),
        "Label": text("", 12, colors.text),
        "Legend": legend | text("title_", 11),
        "BaseColorBar": {"background_fill_color": colors.surface} | text("major_label_", 11) | text("title_", 11),
    }
    return Theme(json={"attrs": attributes})


def plain_figure(**options: Any) -> figure:
    """Return a figure with no toolbar, and ranges that stay where they are put."""
    ranges = {"x_range": Range1d(0, 1), "y_range": Range1d(0, 1)}
    usual = {
        "tools": "",
        "toolbar_location": None,
        "sizing_mode": "stretch_both",
        "min_border": 6,
        "lod_threshold": None,
    }
    plot = figure(**usual | ranges | options)
    plot.yaxis.ticker = plot.ygrid.ticker = BasicTicker(desired_num_ticks=4, num_minor_ticks=0)
    plot.yaxis.formatter = CustomJSTickFormatter(code=_SHORT_NUMBER)
    plot.axis.axis_label_standoff = 2
    return plot


def pane_of(plot: figure, **options: Any) -> pn.pane.Bokeh:
    """To hide one, set the plot's `visible`. The pane's own sticks after it has changed twice."""
    return pn.pane.Bokeh(plot, sizing_mode=plot.sizing_mode, margin=0, **options)


def corner_label(plot: figure, colors: Palette, level: str = "annotation") -> Label:
    """Return a label in the plot's top left corner."""
    corner = {"x": Node(target="frame", symbol="left", offset=6), "y": Node(target="frame", symbol="top", offset=3)}
    backing = {"background_fill_color": colors.surface, "background_fill_alpha": 0.8}
    label = Label(text="", anchor="top_left", padding=1, level=level, **corner, **backing)
    plot.add_layout(_repainting(label))
    return label


def side_label(plot: figure) -> Title:
    """Return a label for the y axis that may change."""
    label = Title(text=" ", align="center", text_font_size="12px", standoff=2)
    plot.add_layout(_repainting(label), "left")
    return label


def _repainting(label: Any) -> Any:
    """Bokeh prepares a new text in the background, and can have painted the old one by then."""
    code = "setTimeout(() => Bokeh.index.find_one(cb_obj)?.plot_view.request_repaint(), 30)"
    label.js_on_change("text", CustomJS(code=code))
    return label


def plain_text(text: str) -> str:
    """Keep Bokeh from reading a name as TeX."""
    return text.replace("$$", "$\u200b$").replace("\\[", "\\\u200b[").replace("\\(", "\\\u200b(")


def set_time_axis(clock: Clock, *plots: figure, ticks: int = 8) -> None:
    ticker: BasicTicker | CompositeTicker
    if clock.kind == "elapsed":
        ticker, code = BasicTicker(desired_num_ticks=ticks), "return `${+tick.toFixed(3)} s`"
    else:
        code = _CLOCK_TICKS
        tickers = [
            AdaptiveTicker(max_interval=1),
            AdaptiveTicker(base=60, mantissas=[1, 2, 5, 10, 15, 20, 30], min_interval=1, max_interval=1800),
            AdaptiveTicker(base=24, mantissas=[1, 2, 3, 6, 12], min_interval=3600, max_interval=43200),
            AdaptiveTicker(min_interval=86400),
        ]
        ticker = CompositeTicker(tickers=tickers, desired_num_ticks=ticks)
    formatter = CustomJSTickFormatter(code=code, args={"dated": clock.kind == "dated"})
    for plot in plots:
        plot.xaxis.ticker = plot.xgrid.ticker = ticker
        plot.xaxis.formatter = formatter


def fit(limits: Any, *values: Floats, below: float = 0.06, above: float = 0.12) -> None:
    """Set a range to hold the values, with some room."""
    finite = np.concatenate([np.ravel(part) for part in values])
    finite = finite[np.isfinite(finite)]
    if len(finite):
        low, high = float(finite.min()), float(finite.max())
        size = high - low or abs(high) or 1.0
        limits.update(start=low - below * size, end=high + above * size)
