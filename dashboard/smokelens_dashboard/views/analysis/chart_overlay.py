"""A chart drawn on the page. Names reach it only as data or through `plain_text`."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
import pandas as pd
from bokeh.models import CustomJSTickFormatter, HoverTool, TapTool

from smokelens.exports import charts
from smokelens_dashboard.plots.style import Palette, plain_text

hv.Store.set_current_backend("bokeh")

_CORNERS = ["x", "y", "x1", "y1"]


def overlay(chart: charts.Chart, colors: Palette) -> hv.Overlay:
    """Return the marks as one chart that fills its pane."""

    def finish(plot: Any, _: Any) -> None:
        plot.state.name = "analysis_plot"
        plot.state.toolbar.logo = None
        for drawn, axis in ((plot.state.xaxis, chart.x), (plot.state.yaxis, chart.y)):
            if axis.log:
                drawn.formatter = CustomJSTickFormatter(code="return String(+tick.toPrecision(6))")

    options: dict[str, Any] = {"responsive": True, "show_grid": chart.grid, "padding": 0.06, "hooks": [finish]}
    options |= {"toolbar": "above", "active_tools": [], "shared_axes": False, "xrotation": min(chart.slant, 50)}
    options |= {"legend_position": "right", "legend_limit": 60, "legend_opts": {"spacing": 0, "label_height": 16}}
    options["legend_opts"] |= {"glyph_height": 16, "nrows": 15}
    for name, axis in (("x", chart.x), ("y", chart.y)):
        options |= {f"{name}label": plain_text(axis.label), f"log{name}": axis.log}
        if axis.limits:
            options[f"{name}lim"] = axis.limits
        if axis.ticks:
            options[f"{name}ticks"] = [(float(place), plain_text(text)) for place, text in axis.ticks]
    layers = (_layer(mark, colors) for mark in chart.marks)
    tools = ["pan", "box_zoom", "wheel_zoom", "reset"]
    return hv.Overlay([one.opts(default_tools=tools) for one in layers if len(one)]).opts(**options)


def _layer(mark: charts.Mark, colors: Palette) -> Any:
    color = {charts.INK: colors.text, charts.MUTED: colors.muted}.get(mark.color, mark.color)
    label = plain_text(mark.label)
    look = {"color": color, "alpha": mark.opacity, "show_legend": bool(label)}
    match mark:
        case charts.Points():
            rows = _rows(x=mark.x, y=mark.y, size=mark.size, name=mark.names)
            tools = [_tools(rows, "@name: @x, @y" if rows["x"].dtype.kind == "f" else "@name: @y", mark.on_click)]
            points = hv.Scatter(rows, "x", ["y", "size"], label=label)
            return points.opts(size="size", marker=mark.marker, hooks=tools, **look)
        case charts.Line():
            curve = hv.Curve(_rows(x=mark.x, y=mark.y), "x", "y", label=label)
            return curve.opts(line_width=mark.width, line_dash=mark.dash, **look)
        case charts.Segments():
            rows = _rows(x=mark.x0, y=mark.y0, x1=mark.x1, y1=mark.y1, name=mark.names or "")
            segments = hv.Segments(rows, _CORNERS, [], label=label)
            return segments.opts(line_width=mark.width, line_dash=mark.dash, hooks=[_tools(rows)], **look)
        case charts.Boxes():
            rows = _rows(x=mark.left, y=mark.bottom, x1=mark.right, y1=mark.top, name=mark.names or "")
            return hv.Rectangles(rows, _CORNERS, [], label=label).opts(line_width=0, hooks=[_tools(rows)], **look)
        case charts.Texts():
            texts = hv.Labels(_rows(x=mark.x, y=mark.y, text=list(map(plain_text, mark.texts))), ["x", "y"], "text")
            return texts.opts(text_align=mark.align, text_font_size="11px", text_color=color)
        case charts.Field():
            image = hv.Image((mark.x, mark.y, mark.values), ["x", "y"], "value")
            return image.opts(cmap="cividis", colorbar=True, clabel=label, clim=(0, float(mark.values.max())))
    raise TypeError(mark)


def _rows(**columns: Any) -> pd.DataFrame:
    """Return the rows that have all their numbers. A single value serves every row."""
    arrays = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
    numbers = (array.astype(float) if array.dtype.kind in "iu" else array for array in arrays)
    return pd.DataFrame(dict(zip(columns, numbers, strict=True))).dropna()


def _tools(rows: pd.DataFrame, tip: str = "@name", on_click: Any = None) -> Any:
    """Return the hook that names a mark under the pointer, and passes on a click."""

    def add_tools(plot: Any, _: Any) -> None:
        if not any(rows["name"]):
            return
        marks = plot.handles["glyph_renderer"]
        marks.data_source.data["name"] = list(rows["name"])
        plot.state.add_tools(HoverTool(renderers=[marks], tooltips=tip, visible=False))
        if on_click is None:
            return
        selected = marks.data_source.selected

        def clicked(_name: str, _old: list[int], new: list[int]) -> None:
            if new:
                selected.indices = []  # so that the same point can be clicked again
                on_click(int(rows.index[new[0]]))

        marks.name = "plume_points"
        selected.on_change("indices", clicked)
        plot.state.add_tools(TapTool(renderers=[marks], visible=False))

    return add_tools
