"""The marks that the Campaign page's charts are made of. Names reach a chart only as data or through `plain_text`."""

from collections.abc import Callable, Sequence
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd
from bokeh.models import CustomJSTickFormatter, HoverTool, TapTool
from numpy.typing import ArrayLike

from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.pooling import quartiles
from smokelens_dashboard.plots.style import CATEGORIES, Palette, plain_text

OWN_COLOUR = "#2389cc"  # a blue that stands out in both themes
REFERENCE_COLOUR = CATEGORIES[1]
CLICK_HINT = "Click a point to open its plume."
_LONGEST_LABEL = 24


def frame(layers: Sequence[Any], x: str, y: str, **options: Any) -> hv.Overlay:
    """Return the layers as one chart that fills its pane."""

    def finish(plot: Any, _: Any) -> None:
        plot.state.name = "campaign_plot"
        plot.state.toolbar.logo = None
        for axis, logarithmic in ((plot.state.xaxis, "logx"), (plot.state.yaxis, "logy")):
            if options.get(logarithmic):
                axis.formatter = CustomJSTickFormatter(code="return String(+tick.toPrecision(6))")

    usual = {"responsive": True, "show_grid": True, "toolbar": "above", "legend_position": "right", "active_tools": []}
    usual |= {"xlabel": plain_text(x), "ylabel": plain_text(y), "hooks": [finish], "padding": 0.06}
    return hv.Overlay([one for one in layers if one is not None]).opts(**usual | options)


def points(
    x: ArrayLike,
    y: ArrayLike,
    names: Sequence[str],
    label: str = "",
    on_click: Callable[[int], None] | None = None,
    **style: Any,
) -> hv.Scatter | None:
    """Return the points that have both numbers. `on_click` is given a point's place in `names`."""
    table = pd.DataFrame({"x": np.asarray(x, float), "y": np.asarray(y, float), "name": list(names)}).dropna()

    def add_tools(plot: Any, _: Any) -> None:
        marks = plot.handles["glyph_renderer"]
        marks.data_source.data["name"] = list(table["name"])
        plot.state.add_tools(HoverTool(renderers=[marks], tooltips="@name: @x, @y", visible=False))
        if on_click is None:
            return
        selected = marks.data_source.selected

        def clicked(_name: str, _old: list[int], new: list[int]) -> None:
            if new:
                selected.indices = []  # so that the same point can be clicked again
                on_click(int(table.index[new[0]]))

        marks.name = "plume_points"
        selected.on_change("indices", clicked)
        plot.state.add_tools(TapTool(renderers=[marks], visible=False))

    if table.empty:
        return None
    look = {"size": 8, "color": OWN_COLOUR, "fill_alpha": 0.7, "hooks": [add_tools]} | style
    return hv.Scatter(table, "x", "y", label=label).opts(**look)


def reference_points(x: ArrayLike, y: ArrayLike, reference: EmissionSet) -> hv.Scatter | None:
    names = [reference.name] * np.size(x)
    return points(x, y, names, short(reference.name), marker="diamond", size=15, color=REFERENCE_COLOUR, fill_alpha=0.9)


def line(x: ArrayLike, y: ArrayLike, colour: str, label: str = "", **style: Any) -> hv.Curve:
    return hv.Curve((x, y), "x", "y", label=label).opts(**{"color": colour, "line_width": 1.5} | style)


def fitted_line(x: ArrayLike, fit: "pd.Series[Any]", label: str) -> hv.Curve | None:
    """Return a fit's line across the values of x."""
    if np.isnan(fit["slope"]):
        return None
    ends = np.array([np.nanmin(x), np.nanmax(x)])
    return line(ends, fit["intercept"] + fit["slope"] * ends, OWN_COLOUR, label)


def one_to_one(values: ArrayLike, colours: Palette, logarithmic: bool = True) -> list[hv.Curve]:
    """Return the 1:1 line, and on logarithmic axes those a factor of two from it."""
    ends = np.array([np.nanmin(values), np.nanmax(values)])
    lines = [line(ends, ends, colours.muted, "1:1", line_width=1)]
    factors = (0.5, 2) if logarithmic else ()
    return lines + [line(ends, ends * factor, colours.muted, line_dash="dotted", line_width=1) for factor in factors]


def positive(values: ArrayLike) -> Any:
    """Return the values that a logarithmic axis can show, and NaN for the rest."""
    return np.where(np.asarray(values, float) > 0, values, np.nan)


def boxes(values: Any, floor: float = -np.inf) -> list[Any]:
    """Return a box for each column at x = 0, 1, …: quartiles, with whiskers to the extremes, cut off at `floor`."""
    marks = quartiles(values).dropna().clip(lower=floor)
    x = marks.index.to_numpy(dtype=float)
    corners = ["x", "y", "x1", "y1"]
    whiskers = hv.Segments((x, marks["lowest"], x, marks["highest"]), corners)
    box = hv.Rectangles((x - 0.3, marks["q1"], x + 0.3, marks["q3"]), corners)
    median = hv.Segments((x - 0.3, marks["median"], x + 0.3, marks["median"]), corners)
    return [
        whiskers.opts(color=OWN_COLOUR),
        box.opts(color=OWN_COLOUR, line_color=OWN_COLOUR, fill_alpha=0.15),
        median.opts(color=OWN_COLOUR, line_width=3),
    ]


def named_ticks(names: Sequence[str]) -> dict[str, Any]:
    """Return the options of an x axis with a name at 0, 1, …"""
    ticks = [(place, short(name)) for place, name in enumerate(names)]
    return {"xticks": ticks, "xrotation": 35 if len(names) > 6 else 0, "xlim": (-0.8, len(names) - 0.2)}


def short(name: str) -> str:
    return plain_text(name if len(name) <= _LONGEST_LABEL else f"{name[:14]}…{name[-9:]}")
