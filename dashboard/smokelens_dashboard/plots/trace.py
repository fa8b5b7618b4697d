"""One channel against time, with its background and its shaded excess."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Line, Quad, Range1d

from smokelens.measurements.channel import Channel
from smokelens.plumes.window import Window
from smokelens_dashboard.plots import sketch
from smokelens_dashboard.plots.style import Palette, corner_label, fit, plain_figure, plain_text
from smokelens_dashboard.plots.thinning import trace_points

LEFT_BORDER = 52
_BUCKETS = 900
_SHADED_BUCKETS = 200
_MOST_BARS = 3000


def shown_unit(channel: Channel) -> tuple[float, str]:
    """Return the factor to the unit in which a channel is drawn, and that unit."""
    unit = channel.unit
    if unit is None:
        return 1.0, channel.unit_text or "no unit"
    if unit.quantity == "mole_fraction" and unit.scale > 1:
        return unit.scale, "ppm"
    return 1.0, unit.symbol + (", inferred" if channel.unit_origin == "inferred" else "")


class Trace:
    def __init__(self, times: Range1d, colours: Palette, **options: Any) -> None:
        self.plot = plain_figure(
            x_range=times, min_border_left=LEFT_BORDER, min_border_top=3, min_border_bottom=3, **options
        )
        self.plot.xaxis.visible = False
        self.title = corner_label(self.plot, colours)
        self.channel: Channel | None = None
        self.label, self._colours = "", colours
        self._line = ColumnDataSource({"x": [], "y": []})
        self._bars = ColumnDataSource({"start": [], "stop": [], "y": []})
        # `figure.line` would also build glyphs for selecting and muting, and each model slows the start.
        self.plot.add_glyph(self._line, Line(line_color=colours.text, line_width=1.2))
        look = {"fill_color": colours.text, "line_color": colours.text, "fill_alpha": 0.35}
        self.plot.add_glyph(self._bars, Quad(left="start", right="stop", top="y", bottom=0, **look))

    def show(self, channel: Channel | None, label: str) -> None:
        self.channel, self.label = channel, label
        self.title.text = plain_text(f"{label} ({shown_unit(channel)[1]})") if channel else f"No {label}"

    def draw_view(self, start: float, end: float) -> None:
        channel, margin = self.channel, (end - start) / 2
        line, bars = {"x": np.empty(0), "y": np.empty(0)}, dict.fromkeys(("start", "stop", "y"), np.empty(0))
        if channel and channel.discrete:
            stream = channel.stream
            rows = stream.rows(start - margin, end + margin)
            kept = np.flatnonzero(np.isfinite(channel.values[rows])) + rows.start
            kept = np.sort(kept[np.argsort(-channel.values[kept])[:_MOST_BARS]])
            bars = {
                "start": stream.start[kept],
                "stop": stream.stop[kept],
                "y": channel.values[kept] * shown_unit(channel)[0],
            }
            fit(self.plot.y_range, bars["y"][(bars["stop"] > start) & (bars["start"] < end)], np.zeros(1), below=0)
        elif channel:
            x, y = trace_points(channel, start - margin, end + margin, _BUCKETS)
            line = {"x": x, "y": y * shown_unit(channel)[0]}
            fit(self.plot.y_range, line["y"][(x >= start) & (x <= end)], above=0.2)
        self._line.data = line
        if len(bars["y"]) or len(self._bars.data["y"]):
            self._bars.data = bars

    def excess_shapes(self, window: Window | None) -> list[sketch.Shape]:
        """Return the background's line and the shaded excess."""
        channel = self.channel
        if window is None or channel is None or self.label not in window.ledger.labels:
            return []
        row, backgrounds, (start, end) = window.ledger.labels.index(self.label), window.backgrounds, window.plume.span
        factor = shown_unit(channel)[0]
        edges = [start, end, *(edge for span in backgrounds.spans for edge in span)]
        x, y = trace_points(channel, start, end, _SHADED_BUCKETS)
        times = np.concatenate([[min(edges), max(edges)], np.clip(x, start, end)])
        level = backgrounds.level(times - backgrounds.centre, row) / window.scale[row] * factor
        shapes = [sketch.line(times[:2], level[:2], self._colours.background, dash=(5, 3))]
        if not channel.discrete and np.isfinite(level[0]):
            shapes.insert(0, sketch.area(times[2:], y * factor, level[2:], self._colours.plume))
        return shapes
