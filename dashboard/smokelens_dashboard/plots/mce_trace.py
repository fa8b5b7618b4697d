"""Each sample's MCE inside the window, coloured by phase."""

import numpy as np
from bokeh.models import Range1d, Span

from smokelens import Result
from smokelens.plumes.result import window_of
from smokelens_dashboard.plots import sketch
from smokelens_dashboard.plots.style import Palette, corner_label, plain_figure
from smokelens_dashboard.plots.thinning import extremes
from smokelens_dashboard.plots.trace import LEFT_BORDER

_BUCKETS = 200
_LOWEST = 0.6


class MceTrace:
    def __init__(self, times: Range1d, colours: Palette, name: str | None) -> None:
        self._colours = colours
        self.plot = plain_figure(
            x_range=times, y_range=Range1d(0.7, 1.04), min_border_left=LEFT_BORDER, min_border_top=3, name=name
        )
        corner_label(self.plot, colours).text = "MCE of each sample"
        self._threshold = Span(dimension="width", line_color=colours.muted, line_dash="dotted")
        self.plot.add_layout(self._threshold)

    def shapes(self, result: Result | None, rescale: bool) -> list[sketch.Shape]:
        window = result and window_of(result)
        if result is None or window is None or result.reason:
            return []
        threshold = result.method.phase_threshold
        kept = extremes(window.mce, _BUCKETS)
        time, mce = window.middles[kept], window.mce[kept]
        if rescale and np.isfinite(mce).any():
            self._threshold.location = threshold
            self.plot.y_range.start = round(max(min(float(np.nanquantile(mce, 0.02)), threshold) - 0.04, _LOWEST), 2)
        if "undefined" in result.phases:
            flaming = mce >= threshold
        else:
            flaming = time < (np.inf if result.transition is None else result.transition)
        # Each line runs on to the next sample, so that the two join and a lone sample shows.
        phases = ((flaming, self._colours.flaming), (~flaming, self._colours.smoldering))
        # With no smoldering phase, this is where one can be pulled in from.
        at_end = result.transition is None and "undefined" not in result.phases
        return [sketch.rule(result.plume.end, self._colours.flaming)] * at_end + [
            sketch.line(time, np.where(own | np.r_[False, own[:-1]], mce, np.nan), colour, 1.8)
            for own, colour in phases
        ]
