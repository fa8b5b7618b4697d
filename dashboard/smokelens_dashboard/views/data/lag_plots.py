"""A column against CO around the highest CO, before and after its instrument's lag."""

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource, Range1d, Title

from smokelens import Record
from smokelens.arrays import Floats
from smokelens.measurements.channel import Channel
from smokelens_dashboard.plots.style import CATEGORIES, palette, plain_figure, set_time_axis, theme
from smokelens_dashboard.plots.thinning import trace_points

COLOR = CATEGORIES[1]
_SIDE = 60.0  # seconds
_BUCKETS = 400


class LagPlots:
    def __init__(self, dark: bool) -> None:
        self._times = Range1d(0, 1)
        self._co, self._before, self._after = (ColumnDataSource({"x": [], "y": []}) for _ in range(3))
        self._plots = []
        for name, source in (("lag_before", self._before), ("lag_after", self._after)):
            plot = plain_figure(x_range=self._times, y_range=Range1d(-0.05, 1.05), name=name, title=Title(text=""))
            plot.yaxis.visible = plot.ygrid.visible = False
            plot.line("x", "y", source=self._co, color=palette(dark).text, line_width=1.2)
            plot.line("x", "y", source=source, color=COLOR, line_width=2)
            self._plots.append(plot)
        panes = (pn.pane.Bokeh(plot, theme=theme(dark), sizing_mode="stretch_both", margin=4) for plot in self._plots)
        self.view = pn.Row(*panes, sizing_mode="stretch_both", styles={"min-height": "0"})

    def draw(self, record: Record, co: Channel, channel: Channel) -> None:
        lag = record.mapping.instrument(channel.instrument).lag
        seen = np.where(np.isfinite(channel.at(co.stream.time)), co.values, np.nan)
        peak = co.stream.time[np.nanargmax(seen if np.isfinite(seen).any() else co.values)]
        side = max(_SIDE, 10 * co.stream.step, 2 * abs(lag))
        start, end = peak - side, peak + side
        self._times.update(start=start, end=end)
        self._co.data = _scaled(*trace_points(co, start, end, _BUCKETS))
        self._after.data = _scaled(*trace_points(channel, start, end, _BUCKETS))
        time, values = trace_points(channel, start - lag, end - lag, _BUCKETS)
        self._before.data = _scaled(time + lag, values)
        for plot, title in zip(self._plots, ("Before: as stamped", f"After: with a lag of {lag:g} s"), strict=True):
            plot.title.text = title
            set_time_axis(record.clock, plot, ticks=4)


def _scaled(time: Floats, values: Floats) -> dict[str, Floats]:
    finite = values[np.isfinite(values)]
    return {"x": time, "y": (values - finite.min()) / (np.ptp(finite) or 1.0) if len(finite) else values}
