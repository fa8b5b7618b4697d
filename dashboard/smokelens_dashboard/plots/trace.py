"""One channel against time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Label, Line, MultiLine, Quad, Range1d
from bokeh.plotting import figure

from smokelens.arrays import Floats
from smokelens.measurements.channel import Channel
from smokelens.measurements.clock import Span
from smokelens.plumes.window import Window
from smokelens_dashboard.plots import sketch
from smokelens_dashboard.plots.style import Palette, corner_label, plain_figure, plain_text
from smokelens_dashboard.plots.thinning import trace_points
from smokelens_dashboard.plots.y_axis import YAxis

LEFT_BORDER = 52
BUCKETS = 900  # over the view and half as much again on each side
_MOST_BARS = 3000
_FOOT = 1e-30  # of a bar: zero, to the eye, and a log axis has a place for it
_BRACKETED = re.compile(r"\s*[(\[]([^()\[\]]+)[)\]]$")
_LOW_LEVEL = 0.1  # the quantile at which an overlay is matched to the trace


@dataclass(frozen=True)
class Overlay:
    label: str
    channel: Channel
    color: str


def shown_unit(channel: Channel) -> tuple[float, str]:
    """Return the factor to the unit in which a channel is drawn, and that unit."""
    unit = channel.unit
    if unit is None:
        in_name = _BRACKETED.search(channel.key)
        return 1.0, channel.unit_text or (in_name[1] if in_name and not channel.species else "no unit")
    if unit.quantity == "mole_fraction" and unit.scale > 1:
        return unit.scale, "ppm"
    return 1.0, unit.symbol + (", inferred" if channel.unit_origin == "inferred" else "")


def column_label(channel: Channel) -> str:
    """Return a column's name, less the unit that is shown beside it anyway."""
    in_name = _BRACKETED.search(channel.key)
    repeats = in_name is not None and in_name[1] in (channel.unit_text, shown_unit(channel)[1])
    return _BRACKETED.sub("", channel.key) if repeats else channel.key


def shown_values(channel: Channel, times: Floats) -> Floats:
    """Return the sample that holds each time, in the unit in which it is drawn, or NaN."""
    rows, inside = channel.stream.at(times)
    return np.where(inside, channel.values[rows] * shown_unit(channel)[0], np.nan)


def trace_figure(times: Range1d, **options: Any) -> figure:
    plot = plain_figure(x_range=times, min_border_left=LEFT_BORDER, min_border_top=3, min_border_bottom=4, **options)
    plot.xaxis.visible = False
    return plot


class Trace:
    """Bars and overlays get their glyphs when first needed, since each model slows the start."""

    def __init__(self, times: Range1d, colors: Palette, **options: Any) -> None:
        self.plot = trace_figure(times, **options)
        self.y_axis = YAxis(self.plot)
        self.channel: Channel | None = None
        self.overlays: Sequence[Overlay] = ()
        self.label, self._colors = "", colors
        self.line = ColumnDataSource({"x": [], "y": []})
        self._has_bars = self._has_overlays = False
        self.plot.add_glyph(self.line, Line(line_color=colors.text, line_width=1.2))

    @property
    def title(self) -> str:
        return f"{self.label} ({shown_unit(self.channel)[1]})" if self.channel else f"No {self.label}"

    def show(self, channel: Channel | None, label: str) -> None:
        """Take a channel, and name it in the plot's corner."""
        self.channel, self.label = channel, label
        self._corner.text = plain_text(self.title)

    def draw_view(self, start: float, end: float) -> None:
        channel, margin = self.channel, (end - start) / 2
        x, y, bars = np.empty(0), np.empty(0), dict.fromkeys(("start", "stop", "y"), np.empty(0))
        if channel and channel.discrete:
            bars = _bars_of(channel, start - margin, end + margin)
            self.y_axis.fit(np.append(bars["y"][(bars["stop"] > start) & (bars["start"] < end)], 0))
        elif channel:
            x, y = trace_points(channel, start - margin, end + margin, BUCKETS)
            y = y * shown_unit(channel)[0]
        # Between two samples, the line is in view although neither is.
        in_view = y[max(int(x.searchsorted(start)) - 1, 0) : x.searchsorted(end) + 1]
        self.y_axis.fit(in_view)
        self.line.data = {"x": x, "y": y}
        if self._has_bars or len(bars["y"]):
            self._bars.data, self._has_bars = bars, bool(len(bars["y"]))
        if self._has_overlays or self.overlays:
            self._draw_overlays(start, end, in_view)

    def background(self, window: Window, spans: Sequence[Span]) -> sketch.Shape | None:
        """Return the background's line, from the first span or marker to the last."""
        if self.channel is None or self.label not in window.analytes.labels:
            return None
        row, backgrounds = window.analytes.labels.index(self.label), window.backgrounds
        if window.analytes.rows[row].channel is not self.channel:
            return None
        edges = [*window.plume.span, *(edge for span in spans for edge in span)]
        times = np.unique([min(edges), *window.plume.span, max(edges)])
        level = backgrounds.level(times - backgrounds.center, row) / window.scale[row] * shown_unit(self.channel)[0]
        return sketch.line(times, level, self._colors.background, dash=(5, 3)) if np.isfinite(level).all() else None

    def _draw_overlays(self, start: float, end: float, own: Floats) -> None:
        """Scale each so that its low level and its peak in view meet those of this trace."""
        margin, xs, ys = (end - start) / 2, [], []
        for overlay in self.overlays:
            x, y = trace_points(overlay.channel, start - margin, end + margin, BUCKETS)
            low, rise = _low_and_rise(y[(x >= start) & (x <= end)])
            own_low, own_rise = _low_and_rise(own)
            xs.append(x)
            ys.append(own_low + (y - low) * own_rise / (rise or np.inf))
        self._overlaid.data = {"xs": xs, "ys": ys, "color": [overlay.color for overlay in self.overlays]}
        self._has_overlays = bool(self.overlays)

    @cached_property
    def _corner(self) -> Label:
        return corner_label(self.plot, self._colors)

    @cached_property
    def _bars(self) -> ColumnDataSource:
        source, color = ColumnDataSource({"start": [], "stop": [], "y": []}), self._colors.text
        bar = Quad(left="start", right="stop", top="y", bottom=_FOOT, fill_color=color, line_color=color)
        bar.fill_alpha = 0.35
        self.plot.add_glyph(source, bar)
        return source

    @cached_property
    def _overlaid(self) -> ColumnDataSource:
        source = ColumnDataSource({"xs": [], "ys": [], "color": []})
        self.plot.add_glyph(source, MultiLine(line_color="color", line_width=1.5))
        return source


def _bars_of(channel: Channel, start: float, end: float) -> dict[str, Floats]:
    stream = channel.stream
    rows = stream.rows(start, end)
    kept = np.flatnonzero(np.isfinite(channel.values[rows])) + rows.start
    kept = np.sort(kept[np.argsort(-channel.values[kept])[:_MOST_BARS]])
    return {"start": stream.start[kept], "stop": stream.stop[kept], "y": channel.values[kept] * shown_unit(channel)[0]}


def _low_and_rise(values: Floats) -> tuple[float, float]:
    values = values[np.isfinite(values)]
    if not len(values):
        return np.nan, np.nan
    low = float(np.quantile(values, _LOW_LEVEL))
    return low, float(values.max()) - low
