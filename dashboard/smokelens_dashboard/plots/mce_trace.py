"""Each sample's MCE inside the window, coloured by phase."""

import numpy as np
from bokeh.models import ColumnDataSource, Range1d, Span

from smokelens import Result
from smokelens.plumes.result import window_of
from smokelens_dashboard.plots.style import Palette, corner_label, plain_figure
from smokelens_dashboard.plots.thinning import extremes
from smokelens_dashboard.plots.trace import LEFT_BORDER

_BUCKETS = 200
_LOWEST, _TOP = 0.6, 1.04


class MceTrace:
    def __init__(self, times: Range1d, colours: Palette, name: str | None) -> None:
        self.plot = plain_figure(
            x_range=times, y_range=Range1d(0.7, _TOP), min_border_left=LEFT_BORDER, min_border_top=3, name=name
        )
        corner_label(self.plot, colours).text = "MCE of each sample"
        self._threshold = Span(dimension="width", line_color=colours.muted, line_dash="dotted")
        self.plot.add_layout(self._threshold)
        self._source = ColumnDataSource({"x": [], "flaming": [], "smoldering": []})
        for phase, colour in (("flaming", colours.flaming), ("smoldering", colours.smoldering)):
            self.plot.line("x", phase, source=self._source, color=colour, line_width=1.8, level="overlay")

    def draw(self, result: Result | None, rescale: bool) -> None:
        window = result and window_of(result)
        if result is None or window is None or result.reason:
            self._source.data = {"x": [], "flaming": [], "smoldering": []}
            return
        threshold = self._threshold.location = result.method.phase_threshold
        kept = extremes(window.mce, _BUCKETS)
        time, mce = window.middles[kept], window.mce[kept]
        floor = float(self.plot.y_range.start)
        if rescale and np.isfinite(mce).any():
            floor = round(max(min(float(np.nanquantile(mce, 0.02)), threshold) - 0.04, _LOWEST), 2)
            self.plot.y_range.start = floor
        if "undefined" in result.phases:
            flaming = mce >= threshold
        else:
            flaming = time < (np.inf if result.transition is None else result.transition)
        # Each line runs on to the next sample, so that the two join and a lone sample shows.
        shown = {"flaming": flaming, "smoldering": ~flaming}
        lines = {
            name: np.where(own | np.r_[False, own[:-1]], np.clip(mce, floor, _TOP), np.nan).astype(np.float32)
            for name, own in shown.items()
        }
        self._source.data = {"x": time, **lines}
