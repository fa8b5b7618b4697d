"""The picker: the overview, the traces and their markers."""

from typing import Any

import panel as pn
from bokeh.events import SelectionGeometry, Tap
from bokeh.models import BoxSelectTool, ColumnDataSource, Range1d, VStrip, WheelZoomTool

from smokelens import Plume
from smokelens.plumes.ledger import ledger_of
from smokelens.plumes.result import spans_in_use, window_of
from smokelens_dashboard.plots.markers import Markers
from smokelens_dashboard.plots.mce_trace import MceTrace
from smokelens_dashboard.plots.overview import Overview
from smokelens_dashboard.plots.sketch import Sketch
from smokelens_dashboard.plots.style import palette, pane_of, set_time_axis
from smokelens_dashboard.plots.trace import Trace
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.scheduling import Debounced
from smokelens_dashboard.state.session import Session

_SHORTEST_DRAG = 0.015  # of the view; anything less is a slipped click
_LIVE_VIEW = 600.0  # seconds


class Traces:
    """`prefix` goes before the models' names, to tell a second picker on the page from the main one."""

    def __init__(self, session: Session, prefix: str = "") -> None:
        self._session = session
        colours = palette(session.dark)
        self.times = Range1d(0, 1, min_interval=0.5)
        self._overview = Overview(self.times, colours, f"{prefix}overview_plot")
        self._traces = [Trace(self.times, colours, name=f"{prefix}{name}_plot") for name in ("co", "co2", "species")]
        self._mce = MceTrace(self.times, colours, f"{prefix}mce_plot")
        plots = [*(trace.plot for trace in self._traces), self._mce.plot]
        self._plumes = ColumnDataSource({"start": [], "end": [], "colour": []})
        self._all_plumes = ColumnDataSource({"start": [], "end": [], "colour": []})
        strips = VStrip(
            x0="start", x1="end", fill_color="colour", line_color="colour", fill_alpha=0.15, line_alpha=0.35
        )
        for plot, source in [*((plot, self._plumes) for plot in plots[:2]), (self._overview.plot, self._all_plumes)]:
            plot.add_glyph(source, strips, level="underlay")
        for plot in plots:
            zoom, sweep = WheelZoomTool(dimensions="width"), BoxSelectTool(dimensions="width", renderers=[])
            sweep.overlay.update(fill_color=colours.plume, fill_alpha=0.2, line_color=colours.plume, line_dash="solid")
            plot.add_tools(zoom, sweep)
            plot.toolbar.update(active_scroll=zoom, active_drag=sweep)
            plot.on_event(SelectionGeometry, self._on_sweep)
            plot.on_event(Tap, self._on_tap)
        self._overview.plot.on_event(Tap, self._on_tap)
        self._markers = Markers(session, plots, colours, f"{prefix}plume_window")
        self._sketch = Sketch(plots, colours, self._markers.windows)
        panes = pane_of(self._overview.plot), *(pane_of(plot, min_height=60) for plot in plots)
        self.view = pn.Column(*panes, self._sketch, sizing_mode="stretch_both", css_classes=["card"], margin=0)
        self._redraw = Debounced(session.scheduler, 0, self._draw_view)
        self._drawn: tuple[float, float] | None = None
        self._last: float | None = None
        self._opened_on: Plume | None = None
        for name in ("start", "end"):
            self.times.on_change(name, lambda attr, old, new: self._redraw())
        session.watch(self._open, "opened")
        session.watch(self._show_channels, "record", "species")
        session.watch(self._draw_window, "result")
        session.watch(self._draw_plumes, "settled", "proposals")
        session.watch(self._focus, "focused")
        session.param.watch(lambda _: self._zoom(), "zoomed")

    def _open(self) -> None:
        record = self._session.record
        self._last, self._opened_on = record.clock.last if record else None, self._session.plume
        self._overview.show(record, new_clock=True)
        if record:
            set_time_axis(record.clock, *(trace.plot for trace in self._traces), self._mce.plot)
            self._show_span(record.clock.first, record.clock.last, 0.01)
            self._show_plume(self._session.plume)
            if self._session.live:
                self._show_newest()

    def _show_newest(self) -> None:
        if record := self._session.record:
            start = max(record.clock.first, record.clock.last - _LIVE_VIEW)
            self._show_span(start, start + _LIVE_VIEW, 0.02)

    def _show_channels(self) -> None:
        session = self._session
        record = session.record
        ledger = ledger_of(record, session.method.instrument_rule) if record else None
        chosen = (
            ledger.rows[ledger.find(session.species)].channel if ledger and session.species in ledger.labels else None
        )
        channels = (record and record.co, record and record.co2, chosen)
        for trace, channel, label in zip(self._traces, channels, ("CO", "CO2", session.species), strict=True):
            trace.show(channel, label)
        self._traces[2].plot.visible = chosen is not None and chosen not in channels[:2]
        self._overview.show(record, new_clock=False)
        self._scroll()
        self._drawn = None
        self._draw_view()
        self._draw_window()

    def _scroll(self) -> None:
        """Keep the newest sample in view, if it was and no marker is held."""
        record, (start, end) = self._session.record, self._view()
        if record and self._last is not None and start <= self._last <= end and not self._session.dragging:
            overshoot = record.clock.last + 0.02 * (end - start) - end
            if self._session.live and overshoot > 0:
                self.times.update(start=start + overshoot, end=end + overshoot)
        self._last = record.clock.last if record else None

    def _view(self) -> tuple[float, float]:
        return float(self.times.start), float(self.times.end)

    def _draw_view(self) -> None:
        if self._drawn != self._view():
            start, end = self._drawn = self._view()
            self._overview.box.update(left=start, right=end)  # for a page that is yet to load
            for trace in self._traces:
                trace.draw_view(start, end)

    def _draw_window(self) -> None:
        result = self._session.result
        window, common = result and window_of(result), self._markers.shapes()
        own = [trace.excess_shapes(window) for trace in self._traces]
        own.append(self._mce.shapes(result, rescale=not self._session.dragging))
        self._sketch.draw(*([*common, *shapes] for shapes in own))

    def _draw_plumes(self) -> None:
        session, colours = self._session, palette(self._session.dark)
        shaded = [(one, colours.plume if one.accepted else colours.muted) for one in session.entry.plumes]
        shaded += [(one, colours.proposal) for one in session.proposals]
        placed = [(*span, colours.background) for span in spans_in_use(session.result)] if session.result else []
        for source, hidden, more in ((self._plumes, session.plume, []), (self._all_plumes, None, placed)):
            rows = [(one.start, one.end, colour) for one, colour in shaded if one is not hidden] + more
            source.data = {name: [row[index] for row in rows] for index, name in enumerate(("start", "end", "colour"))}

    def _focus(self) -> None:
        plume, (start, end) = self._session.plume, self._view()
        if self._session.live and (plume is self._opened_on or (plume and start <= plume.start <= plume.end <= end)):
            self._opened_on = None  # neither opening nor adding a plume in view stops the scrolling
        elif plume and not (
            start <= min(plume.span) and max(plume.span) <= end and abs(plume.end - plume.start) > (end - start) / 30
        ):
            self._show_plume(plume)

    def _zoom(self) -> None:
        record = self._session.record
        if self._session.zoom == "plume":
            self._show_plume(self._session.plume)
        elif self._session.zoom == "newest":
            self._show_newest()
        elif record:
            self._show_span(record.clock.first, record.clock.last, 0.01)

    def _show_plume(self, plume: Plume | None) -> None:
        record = self._session.record
        if plume and record:
            start, end = sorted(plume.span)
            room = max((end - start) * 0.6, 60.0, 3 * record.co.stream.step if record.co else 0)
            start, end = min(start, max(start - room, record.clock.first)), max(end, min(end + room, record.clock.last))
            self._show_span(start, end, 0.03)

    def _show_span(self, start: float, end: float, room: float) -> None:
        margin = max(end - start, 10.0) * room
        self.times.update(start=start - margin, end=end + margin)
        self._draw_view()

    def _on_sweep(self, event: Any) -> None:
        if not event.final or event.geometry.get("type") != "rect":
            return
        (start, end), view = sorted((event.geometry["x0"], event.geometry["x1"])), self._view()
        if end - start > _SHORTEST_DRAG * (view[1] - view[0]):
            self._session.scheduler.now(lambda: picks.add_window(self._session, start, end))

    def _on_tap(self, event: Any) -> None:
        session = self._session
        if event.x is None or (session.plume and session.plume.start <= event.x <= session.plume.end):
            return
        for index, plume in enumerate(session.entry.plumes):
            if plume.start <= event.x <= plume.end:
                session.scheduler.now(lambda: session.go_to(session.place.entry, index))  # noqa: B023
                return
        tapped = [one for one in session.proposals if one.start <= event.x <= one.end]
        session.scheduler.now(lambda: picks.accept(session, tapped))
