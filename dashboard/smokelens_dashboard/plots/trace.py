"""One channel against time, with its background and its shaded excess."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Range1d

from smokelens.measurements.channel import Channel
from smokelens.plumes.window import Window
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
    """What moves in a drag is drawn on the overlay, so that the axes and the line are not painted again."""

    def __init__(self, times: Range1d, colours: Palette, **options: Any) -> None:
        self.plot = plain_figure(
            x_range=times, min_border_left=LEFT_BORDER, min_border_top=3, min_border_bottom=3, **options
        )
        self.plot.xaxis.visible = False
        self.title = corner_label(self.plot, colours)
        self.channel: Channel | None = None
        self.label = ""
        self._line = ColumnDataSource({"x": [], "y": []})
        self._bars = ColumnDataSource({"start": [], "stop": [], "y": []})
        self._excess = ColumnDataSource({"x": [], "y": []})
        self._level = ColumnDataSource({"x": [], "y": []})
        self.plot.line("x", "y", source=self._line, color=colours.text, line_width=1.2)
        self.plot.quad("start", "stop", "y", 0, source=self._bars, color=colours.text, fill_alpha=0.35)
        self.plot.patch(
            "x", "y", source=self._excess, color=colours.plume, alpha=0.35, line_color=None, level="overlay"
        )
        self.plot.line(
            "x", "y", source=self._level, color=colours.background, line_dash=[5, 3], line_width=1.5, level="overlay"
        )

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

    def draw_window(self, window: Window | None) -> None:
        channel = self.channel
        if window is None or channel is None or self.label not in window.ledger.labels:
            self._excess.data, self._level.data = {"x": [], "y": []}, {"x": [], "y": []}
            return
        row, backgrounds, (start, end) = window.ledger.labels.index(self.label), window.backgrounds, window.plume.span
        factor = shown_unit(channel)[0]

        def level(times: Any) -> Any:
            return backgrounds.level(np.asarray(times) - backgrounds.centre, row) / window.scale[row] * factor

        edges = [start, end, *(edge for span in backgrounds.spans for edge in span)]
        reach = [min(edges), max(edges)]
        known = bool(np.isfinite(level(start)))
        self._level.data = {"x": reach, "y": level(reach).tolist()} if known else {"x": [], "y": []}
        if channel.discrete or not known:
            self._excess.data = {"x": [], "y": []}
            return
        x, y = trace_points(channel, start, end, _SHADED_BUCKETS)
        x = np.clip(x, start, end)
        # In a gap the outline drops to the background, so nothing is shaded there.
        x = np.concatenate([x[:1], np.where(np.isnan(y), np.roll(x, 1), x), x[-1:]])
        y = np.concatenate([[np.nan], y * factor, [np.nan]])[: len(x)]
        reopening = np.flatnonzero(np.isnan(y[1:-2]) & np.isfinite(y[2:-1])) + 2
        x, y = np.insert(x, reopening, x[reopening]), np.insert(y, reopening, np.nan)
        self._excess.data = {"x": x, "y": np.where(np.isnan(y), level(x), y)}
