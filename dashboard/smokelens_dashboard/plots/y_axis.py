"""A trace's y axis: linear or log, and fitted to what is in view until the user sets its limits."""

import numpy as np
from bokeh.models import BasicTicker, CustomJSTicker, LinearScale, LogScale
from bokeh.plotting import figure

from smokelens.arrays import Floats

Limits = tuple[float, float]

_BELOW, _ABOVE = 0.06, 0.2  # room, as shares of the range; the title lies in that above
_TICKS = 3
_MOST_DECADES = 5  # noise about zero would stretch a log axis without end
# Bokeh's own leave an axis of about one decade with a single tick.
_LOG_TICKS = """
const {start, end} = cb_data
const decades = Math.log10(end / start)
if (!(decades > 0.8 && decades < 100)) return linear.get_ticks_no_defaults(start, end, 0, 3).major
const [multiples, stride] = [decades < 1.6 ? [1, 2, 5] : decades < 2.6 ? [1, 3] : [1], Math.ceil(decades / 4.5)]
const ticks = []
for (let power = stride * Math.floor(Math.log10(start) / stride); 10 ** power <= end; power += stride) {
  ticks.push(...multiples.map((multiple) => multiple * 10 ** power))
}
return ticks.filter((tick) => start <= tick && tick <= end)
"""


class YAxis:
    def __init__(self, plot: figure) -> None:
        self._plot = plot
        self.log = False
        self.held: Limits | None = None
        plot.yaxis.ticker.desired_num_ticks = _TICKS

    def use_log(self, log: bool) -> None:
        if log != self.log:
            plot, self.log, self.held = self._plot, log, None
            plot.y_range.update(start=1, end=10)  # until it is fitted: any scale can show this
            plot.y_scale = LogScale() if log else LinearScale()
            linear = BasicTicker(desired_num_ticks=_TICKS, num_minor_ticks=0)
            ticker = CustomJSTicker(args={"linear": linear}, major_code=_LOG_TICKS) if log else linear
            plot.yaxis.ticker = plot.ygrid.ticker = ticker

    def hold(self, limits: Limits | None) -> None:
        """Keep some limits, or with none go back to fitting."""
        self.held = limits
        if limits:
            self._plot.y_range.update(start=limits[0], end=limits[1])

    def fit(self, values: Floats) -> None:
        values = values[np.isfinite(values) & ((values > 0) | (not self.log))]
        if self.held or not len(values):
            return
        low, high = np.log10([values.min(), values.max()]) if self.log else (values.min(), values.max())
        if self.log:
            low = max(low, high - _MOST_DECADES)
        size = high - low or abs(high) or 1.0
        limits = np.array([low - _BELOW * size, high + _ABOVE * size])
        start, end = (10**limits if self.log else limits).tolist()
        self._plot.y_range.update(start=start, end=end)
