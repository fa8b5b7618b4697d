"""The whole record's CO, as a strip over the traces."""

from bokeh.models import ColumnDataSource, Line

from smokelens import Record
from smokelens.live.records import extends
from smokelens_dashboard.plots.style import Palette, fit, plain_figure, set_time_axis
from smokelens_dashboard.plots.thinning import trace_points
from smokelens_dashboard.plots.trace import LEFT_BORDER

_BUCKETS = 800


class Overview:
    def __init__(self, colors: Palette, name: str | None) -> None:
        plot = plain_figure(
            sizing_mode="stretch_width", height=58, min_border_left=LEFT_BORDER, min_border_bottom=0, name=name
        )
        plot.yaxis.visible = plot.grid.visible = False
        plot.xaxis.major_label_standoff = 1
        self.plot = plot
        self._line = ColumnDataSource({"x": [], "y": []})
        self._drawn: Record | None = None
        plot.add_glyph(self._line, Line(line_color=colors.muted))

    def show(self, record: Record | None, new_clock: bool) -> None:
        if not new_clock and self._looks_the_same(record):
            return
        self._drawn = record
        if record is None or record.co is None:
            self._line.data = {"x": [], "y": []}
            return
        clock = record.clock
        x, y = trace_points(record.co, clock.first, clock.last, _BUCKETS)
        self._line.data = {"x": x, "y": y}
        self.plot.x_range.update(start=clock.first, end=max(clock.last, clock.first + 1))
        fit(self.plot.y_range, y)
        if new_clock:
            set_time_axis(clock, self.plot)

    def _looks_the_same(self, record: Record | None) -> bool:
        """A live record is drawn again for each bucket that it grows, so the longer it is, the more rarely."""
        drawn = self._drawn
        if record is None or drawn is None or not extends(record, drawn):
            return False
        return record.clock.last - drawn.clock.last < (drawn.clock.last - drawn.clock.first) / _BUCKETS
