"""The plots that a layout asks for and the record can fill, one above the other."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import Range1d

from smokelens.arrays import Floats
from smokelens.measurements.channel import Channel
from smokelens.measurements.clock import Clock, Span
from smokelens.plumes.analytes import Analytes, analytes_of
from smokelens.plumes.result import spans_in_use, window_of
from smokelens_dashboard.plots.sample_traces import MceTrace, RatioTrace
from smokelens_dashboard.plots.sketch import packed
from smokelens_dashboard.plots.style import palette, pane_of, set_time_axis
from smokelens_dashboard.plots.thinning import trace_points
from smokelens_dashboard.plots.trace import BUCKETS, Overlay, Trace, column_label, shown_unit, shown_values
from smokelens_dashboard.state.layout import USUAL_TRACES, Layout, TraceChoice
from smokelens_dashboard.state.session import Session

MOST_TRACES = 9
OVERLAY_COLORS = ("#cc79a7", "#e69f00", "#56b4e9", "#8c8c3a")
_LOWEST = 36  # pixels
_AXIS_HEIGHT = 18
_OVER_THE_TRACES = 100  # the overview and the bar
_FILE_DIGITS, _DERIVED_DIGITS = 6, 4

AnyTrace = Trace | MceTrace | RatioTrace


class TraceStack:
    """Its plots go into `column`. They are put in order by CSS, so that none is drawn anew when another moves."""

    def __init__(self, session: Session, times: Range1d, column: pn.Column, prefix: str) -> None:
        self._session, self._times, self._column, self._prefix = session, times, column, prefix
        self._colors = palette(session.dark)
        self._clock: Clock | None = None
        self._panes: dict[str, pn.pane.Bokeh] = {}
        self.traces: dict[str, AnyTrace] = {}  # by the key of their choice
        self.shown: list[TraceChoice] = []
        self.folded: list[TraceChoice] = []
        for choice in USUAL_TRACES:
            self._build(choice)

    @property
    def analytes(self) -> Analytes:
        record = self._session.record
        return analytes_of(record, self._session.method.instrument_rule) if record else Analytes(())

    def use_clock(self, clock: Clock) -> None:
        self._clock = clock
        set_time_axis(clock, *(trace.plot for trace in self.traces.values()))

    def arrange(self, layout: Layout) -> None:
        for key in self.traces.keys() - {choice.key for choice in layout.traces}:
            del self.traces[key]
            self._column.remove(self._panes.pop(key))
        filled = [choice for choice in layout.traces if self._fill(choice, layout)]
        self.shown = [choice for choice in filled if not choice.folded][:MOST_TRACES] or filled[:1]
        self.folded = [choice for choice in filled if choice not in self.shown]
        self._column.styles = {"min-height": f"{_OVER_THE_TRACES + _LOWEST * len(self.shown)}px"}
        for key, trace in self.traces.items():
            trace.plot.visible = any(choice.key == key for choice in self.shown)
        for order, choice in enumerate(self.shown):
            trace, last = self.traces[choice.key], choice == self.shown[-1]
            trace.y_axis.use_log(choice.log)
            trace.plot.xaxis.visible = last
            percent = 100 * choice.height / sum(one.height for one in self.shown)
            flex = f"{percent:.2f} 1 {_AXIS_HEIGHT if last else 0}px"
            trace.plot.styles = {"order": str(order + 1), "flex": flex, "min-height": f"{_LOWEST}px"}

    def draw_view(self, view: Span) -> None:
        for _, trace in self._on_show():
            if isinstance(trace, Trace):
                trace.draw_view(*view)

    def scene(self, view: Span) -> dict[str, Any]:
        """Return, by key, what each trace shows of the window."""
        result, scene = self._session.result, dict[str, Any]()
        window = result and window_of(result)
        for choice, trace in self._on_show():
            if not isinstance(trace, Trace):
                scene[choice.key] = {"shapes": trace.shapes(result, view, rescale=not self._session.dragging)}
            elif result and window:
                scene[choice.key] = {"background": trace.background(window, spans_in_use(result))}
        return scene

    def title(self, choice: TraceChoice) -> list[tuple[str, str]]:
        """Return the parts of a trace's title, each with its colour."""
        trace, colors = self.traces[choice.key], self._colors
        parts = [(trace.title, colors.text)]
        if isinstance(trace, Trace):
            parts += [(f"— {overlay.label}, scaled", overlay.color) for overlay in trace.overlays]
        remarks = {"log": choice.log, "y zoomed": trace.y_axis.held is not None}
        return parts + [(remark, colors.muted) for remark, holds in remarks.items() if holds]

    def readings(self, view: Span) -> str:
        """Return, as JSON, every trace's own value at each point that is drawn of the fastest."""
        channels = [trace.channel for _, trace in self._on_show() if isinstance(trace, Trace) and trace.channel]
        if self._session.record and self._session.record.co:
            channels.append(self._session.record.co)
        if not channels:
            return "{}"
        fastest = min(channels, key=lambda channel: (channel.discrete, round(channel.stream.step, 3)))
        margin = (view[1] - view[0]) / 2
        times = np.unique(trace_points(fastest, view[0] - margin, view[1] + margin, BUCKETS)[0])
        return json.dumps({"times": packed(times), "reach": fastest.stream.step, "traces": list(self._read(times))})

    def _read(self, times: Floats) -> Iterator[dict[str, Any]]:
        def line(name: str, unit: str, values: Floats, digits: int, color: str = self._colors.text) -> dict[str, Any]:
            return {"name": name, "unit": unit, "values": packed(values), "digits": digits, "color": color}

        own_traces = {trace.label for _, trace in self._on_show()}
        for _, trace in self._on_show():
            if not isinstance(trace, Trace):
                yield line(trace.label, trace.unit, trace.values_at(self._session.result, times), _DERIVED_DIGITS)
            elif trace.channel:
                overlays = [overlay for overlay in trace.overlays if overlay.label not in own_traces]
                for one in (Overlay(trace.label, trace.channel, self._colors.text), *overlays):
                    values = shown_values(one.channel, times)
                    yield line(one.label, shown_unit(one.channel)[1], values, _FILE_DIGITS, one.color)

    def _on_show(self) -> list[tuple[TraceChoice, AnyTrace]]:
        return [(choice, self.traces[choice.key]) for choice in self.shown]

    def _build(self, choice: TraceChoice) -> AnyTrace:
        if choice.key not in self.traces:
            kinds: dict[str, type[AnyTrace]] = {"mce": MceTrace, "ratio": RatioTrace}
            name = choice.key if choice.name else choice.kind.replace("chosen", "species")
            trace = kinds.get(choice.kind, Trace)(self._times, self._colors, name=f"{self._prefix}{name}_plot")
            if self._clock:
                set_time_axis(self._clock, trace.plot)
            self.traces[choice.key], self._panes[choice.key] = trace, pane_of(trace.plot)
            self._column.append(self._panes[choice.key])
        return self.traces[choice.key]

    def _fill(self, choice: TraceChoice, layout: Layout) -> bool:
        """Give a trace its data, and return whether it has a place on the screen."""
        label, channel = self._channel_of(choice, layout)
        if channel is None and choice.key not in self.traces:
            return False
        trace = self._build(choice)
        if isinstance(trace, RatioTrace) and channel:
            trace.show(label, self.analytes.rows[self.analytes.find(label)].er_unit)
        elif isinstance(trace, Trace):
            if label != trace.label:
                trace.y_axis.hold(None)
            trace.channel, trace.label = channel, label
            if choice.kind == "co":
                found = zip(layout.overlays, map(self._species, layout.overlays), OVERLAY_COLORS, strict=False)
                trace.overlays = [Overlay(name, one, color) for name, one, color in found if one and not one.discrete]
        return channel is not None or choice.kind in ("co", "co2", "mce")

    def _channel_of(self, choice: TraceChoice, layout: Layout) -> tuple[str, Channel | None]:
        record, chosen = self._session.record, self._session.species
        match choice.kind:
            case "co":
                return "CO", record.co if record else None
            case "co2":
                return "CO2", record.co2 if record else None
            case "chosen":
                on_show = [
                    "CO",
                    "CO2",
                    *(one.name for one in layout.traces if one.kind == "species" and not one.folded),
                ]
                return chosen, None if chosen in on_show else self._species(chosen)
            case "column":
                column = next((one for one in record.channels if one.key == choice.name), None) if record else None
                return column_label(column) if column else choice.name, column
            case _:
                return choice.name, self._species(choice.name)

    def _species(self, label: str) -> Channel | None:
        analytes = self.analytes
        return analytes.rows[analytes.labels.index(label)].channel if label in analytes.labels else None
