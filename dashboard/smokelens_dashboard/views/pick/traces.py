"""The picker: the overview, the traces and their markers."""

import json
from dataclasses import asdict
from pathlib import PurePath
from typing import Any

import panel as pn
from bokeh.models import ColumnDataSource, VStrip

from smokelens.exports.contents import file_word
from smokelens.measurements.clock import Span
from smokelens.readers.timing.stamps import DAY
from smokelens_dashboard.plots.markers import Markers
from smokelens_dashboard.plots.overview import Overview
from smokelens_dashboard.plots.picker import TraceCanvas
from smokelens_dashboard.plots.style import FONT, palette, pane_of
from smokelens_dashboard.plots.trace import Trace
from smokelens_dashboard.plots.y_axis import Limits
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.layout import USUAL_TRACES, Arrangement, TraceChoice
from smokelens_dashboard.state.scheduling import Debounced
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.views.pick.time_view import STEPS, TimeView
from smokelens_dashboard.views.pick.trace_menus import TraceMenus, offers
from smokelens_dashboard.views.pick.trace_stack import TraceStack
from smokelens_dashboard.widgets.components import Action

_READING_PAUSE = 0.1  # seconds for which the view rests before the read-out gets its samples
_VIEWS_KEPT = 100


class Traces:
    """`prefix` goes before the models' names, to tell a second picker on the page from the main one."""

    def __init__(self, session: Session, prefix: str = "", screen: Arrangement | None = None) -> None:
        self._session, self._screen, self._colors = session, screen or Arrangement(), palette(session.dark)
        self._time_view = TimeView(session)
        self.times = self._time_view.times
        self._overview = Overview(self._colors, f"{prefix}overview_plot")
        self._markers = Markers(session, f"{prefix}plume_window")
        self.view = pn.Column(pane_of(self._overview.plot), sizing_mode="stretch_both", css_classes=["card"], margin=0)
        self._stack = TraceStack(session, self.times, self.view, prefix)
        self._menus = TraceMenus(self._screen, self._stack)
        self.picker = TraceCanvas(session.scheduler, self._actions(), sizing_mode="stretch_width", height=22)
        self.view.insert(1, self.picker)
        self._other_plumes, self._all_plumes = (ColumnDataSource({"start": [], "end": [], "color": []}) for _ in "ab")
        strips = VStrip(x0="start", x1="end", fill_color="color", line_color="color", fill_alpha=0.15, line_alpha=0.35)
        self._overview.plot.add_glyph(self._all_plumes, strips, level="underlay")
        for choice in USUAL_TRACES[:2]:
            plot = self._stack.traces[choice.key].plot
            plot.add_glyph(self._other_plumes, strips, level="underlay")
            plot.add_layout(self._markers.window)
        self._views: list[tuple[Span, dict[str, Limits | None]]] = []  # for Back, with each trace's own limits
        self._drawn: Span | None = None
        self._redraw = Debounced(session.scheduler, 0, self._draw_view)
        self._reread = Debounced(session.scheduler, _READING_PAUSE, self._send_readings)
        for name in ("start", "end"):
            self.times.on_change(name, lambda attr, old, new: self._redraw())
        session.watch(self._open, "opened")
        session.watch(self._arrange, "record", "species")
        session.watch(self._draw_scene, "result")
        session.watch(self._settle, "settled", "proposals")
        session.watch(self._focus, "focused")
        session.param.watch(lambda _: self._zoom(session.zoom), "zoomed")
        self._screen.param.watch(lambda _: self._rearrange(), "layout")

    def _actions(self) -> dict[str, Action]:
        session, markers = self._session, self._markers
        return {
            "drag_spans": markers.drag_spans,
            "drag_transition": markers.drag_transition,
            "place_spans": markers.place_spans,
            "add_span": markers.add_span,
            "sweep": lambda start, end: picks.add_window(session, start, end),
            "tap": self._tap,
            "zoom": self._zoom,
            "leave": lambda start, end: self._remember((start, end)),
            "limits": self._note_limits,
            "resize": lambda heights: self._screen.change_traces({key: {"height": heights[key]} for key in heights}),
            "trace": lambda action, key: self._fit(key) if action == "fit" else self._menus.act(action, key),
            "offers": lambda: self.picker.offer(offers(picks.require_record(session), self._stack.analytes)),
            "add": lambda kind, name: self._menus.overlay(name) if kind == "overlay" else self._menus.add(kind, name),
            "picture": self._save_picture,
        }

    # Drawing.

    def _open(self) -> None:
        record = self._session.record
        self._overview.show(record, new_clock=True)
        if record:
            self._stack.use_clock(record.clock)
        self._views.clear()
        self.picker.can_go_back = False
        self._hold({})
        self._time_view.open()
        self._arrange()

    def _arrange(self) -> None:
        self._stack.arrange(self._screen.layout)
        self._overview.show(self._session.record, new_clock=False)
        self._time_view.scroll()
        self._draw_all()

    def _rearrange(self) -> None:
        with self._session.scheduler.rebuilding():
            self._arrange()

    def _draw_all(self) -> None:
        self._drawn = None
        self._draw_view()
        self._send_setup()

    def _draw_view(self) -> None:
        if self._drawn != self._time_view.span:
            self._drawn = self._time_view.span
            self._stack.draw_view(self._drawn)
            self._draw_scene()
            self._reread()

    def _draw_scene(self) -> None:
        self.picker.scene = json.dumps(self._markers.scene() | {"traces": self._stack.scene(self._time_view.span)})

    def _settle(self) -> None:
        session, colors = self._session, self._colors
        if session.dragging:
            return
        shaded = [(one, colors.plume if one.accepted else colors.muted) for one in session.entry.plumes]
        shaded += [(one, colors.proposal) for one in session.proposals]
        for source, hidden in ((self._other_plumes, session.plume), (self._all_plumes, None)):
            rows = [(one.start, one.end, color) for one, color in shaded if one is not hidden]
            source.data = {name: [row[index] for row in rows] for index, name in enumerate(("start", "end", "color"))}
        self._draw_scene()
        self._reread()

    def _send_readings(self) -> None:
        self.picker.readings = self._stack.readings(self._time_view.span)

    def _send_setup(self) -> None:
        stack, clock = self._stack, self._session.record.clock if self._session.record else None
        several_days = clock is not None and clock.kind == "dated" and clock.last - clock.first > DAY
        self.picker.setup = {
            "overview": self._overview.plot.id,
            "times": self.times.id,
            "window": self._markers.window.id,
            "plumes": self._other_plumes.id,
            "traces": [self._describe(choice) for choice in stack.shown],
            "folded": [{"key": choice.key, "name": stack.traces[choice.key].label} for choice in stack.folded],
            "clock": {"kind": clock.kind if clock else "elapsed", "days": several_days},
            "colors": asdict(self._colors),
            "font": FONT,
        }

    def _describe(self, choice: TraceChoice) -> dict[str, Any]:
        trace = self._stack.traces[choice.key]
        return {
            "key": choice.key,
            "plot": trace.plot.id,
            "line": trace.line.id if isinstance(trace, Trace) else None,
            "height": choice.height,
            "title": self._stack.title(choice),
            "menu": self._menus.items(choice),
        }

    def _save_picture(self) -> None:
        session = self._session
        record, name = picks.require_record(session), session.entry.name
        parts = [
            f"{name} (synthetic)" if record.synthetic else name,
            session.result.plume.name if session.result else "",
            record.clock.describe((round(self.times.start), round(self.times.end))),
        ]
        self.picker.save_picture(f"{file_word(PurePath(name).stem)}_traces.png", " · ".join(filter(None, parts)))

    # The view.

    def _remember(self, span: Span) -> None:
        view = span, {key: trace.y_axis.held for key, trace in self._stack.traces.items()}
        if self._views[-1:] != [view]:
            self._views = [*self._views[-_VIEWS_KEPT:], view]
        self.picker.can_go_back = True

    def _zoom(self, name: str) -> None:
        if name == "back" and self._views:
            span, limits = self._views.pop()
            self.picker.can_go_back = bool(self._views)
            self._hold(limits)
            self._time_view.show(span)
        elif name != "back" and (wanted := self._time_view.named(name)):
            self._remember(self._time_view.span)
            if name not in STEPS:
                self._hold({})
            self._time_view.show(wanted)
        self._draw_all()

    def _focus(self) -> None:
        wanted = self._time_view.named("plume")
        if self._time_view.needs_focus() and wanted != self._time_view.span:
            self._remember(self._time_view.span)
            self._time_view.show(wanted)
            self._draw_view()

    def _hold(self, limits: dict[str, Limits | None]) -> None:
        for key, trace in self._stack.traces.items():
            trace.y_axis.hold(limits.get(key))

    def _note_limits(self, key: str, low: float, high: float) -> None:
        """The browser has set them already, and an echo would fight the pointer."""
        if trace := self._stack.traces.get(key):
            trace.y_axis.held = low, high
            self._send_setup()

    def _fit(self, key: str) -> None:
        if (trace := self._stack.traces.get(key)) and trace.y_axis.held:
            self._remember(self._time_view.span)
            trace.y_axis.hold(None)
            self._draw_all()

    def _tap(self, time: float) -> None:
        session = self._session
        if session.plume and session.plume.start <= time <= session.plume.end:
            return
        for index, plume in enumerate(session.entry.plumes):
            if plume.start <= time <= plume.end:
                session.go_to(session.place.entry, index)
                return
        picks.accept(session, [one for one in session.proposals if one.start <= time <= one.end])
