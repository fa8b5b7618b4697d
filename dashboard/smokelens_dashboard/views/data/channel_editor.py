"""One column, larger: its trace, calibration, masked intervals and sensitivity."""

from collections.abc import Callable, Iterator
from typing import Any

import panel as pn
from bokeh.events import DoubleTap, RangesUpdate, SelectionGeometry
from bokeh.models import BoxSelectTool, ColumnDataSource, Range1d, WheelZoomTool
from markupsafe import Markup

from smokelens import Record, SmokeLensError
from smokelens.measurements.assembly import clock_shift
from smokelens.measurements.channel import Channel
from smokelens.measurements.clock import Span
from smokelens.measurements.mapping import ColumnSetting
from smokelens_dashboard.plots.style import palette, set_time_axis, theme
from smokelens_dashboard.plots.trace import Trace
from smokelens_dashboard.state.mapping_edits import edit_columns
from smokelens_dashboard.state.picks import require_record
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.views.data import card_controls
from smokelens_dashboard.widgets.components import Action
from smokelens_dashboard.widgets.forms import number_box, number_text, parse_number, text_box
from smokelens_dashboard.widgets.markup import button, field, folded, hint, join, tag

_HEIGHT = 250


class ChannelEditor:
    """`key` is the column on show, or nothing. `moved` is called when that changes."""

    def __init__(self, session: Session, moved: Callable[[], None]) -> None:
        self._session, self._moved = session, moved
        self.key = ""
        actions: dict[str, Action] = {
            "close": self.open,
            "gain": lambda _, text: self._edit(gain=_number(text, "Gain", 1.0)),
            "offset": lambda _, text: self._edit(offset=_number(text, "Offset", 0.0)),
            "mask": lambda _, text: self.mask(require_record(session).clock.parse_span(text)),
            "unmask": lambda index: self._edit(masked=card_controls.without(self._setting.masked, index)),
            "sensitivity": lambda _, text: self._edit(sensitivities=_sensitivities(text), capture_rate=None),
            "capture": lambda _, text: self._edit(sensitivities=(), capture_rate=parse_number(text, "k_cap")),
            "calibrated": lambda _, ticked: self._edit(calibrated=ticked),
            "efficiency": lambda _, text: self._edit(scattering_efficiency=parse_number(text, "The efficiency")),
            "orifice": lambda _, text: self._edit(orifice_constant=parse_number(text, "The orifice constant")),
        }
        self._form = card_controls.card_text(session, actions, fills=True, width=370, sizing_mode="stretch_height")
        self._times, self._masks = Range1d(0, 1), ColumnDataSource({"start": [], "end": []})
        self._whole: tuple[str, float, float] | None = None
        self._trace = self._new_trace()
        plot = pn.pane.Bokeh(self._trace.plot, theme=theme(session.dark), sizing_mode="stretch_both", margin=4)
        plot.stylesheets = list(self._trace.plot.stylesheets)  # the pane's take the place of the plot's
        rule = {"border-top": "1px solid var(--rule)", "flex": "none"}
        self.view = pn.Row(plot, self._form, height=_HEIGHT, sizing_mode="stretch_width", visible=False, styles=rule)

    def open(self, key: str) -> None:
        self.key = "" if key == self.key else key
        self.draw()
        self._moved()

    def mask(self, span: Span) -> None:
        record = require_record(self._session)
        self._edit(masked=(*self._setting.masked, card_controls.own_span(record, record.channel(self.key), span)))

    def release(self) -> None:
        self._trace.channel = None

    def draw(self) -> None:
        record = self._session.record
        channel = next((one for one in record.channels if one.key == self.key), None) if record else None
        self.view.visible = channel is not None
        self._trace.show(channel, self.key)
        if record is None or channel is None:
            self.key = ""
            return
        whole = self.key, float(channel.stream.start[0]), float(channel.stream.stop[-1])
        if whole != self._whole:
            self._whole = whole
            set_time_axis(record.clock, self._trace.plot, ticks=6)
            self._times.update(start=whole[1], end=whole[2])
        self._trace.draw_view(self._times.start, self._times.end)
        shift, masked = clock_shift(record, channel), self._setting.masked
        self._masks.data = {"start": [span[0] + shift for span in masked], "end": [span[1] + shift for span in masked]}
        self._form.write(join(_form(record, channel, self._setting)))

    @property
    def _setting(self) -> ColumnSetting:
        return self._session.entry.mapping.column(self.key)

    def _edit(self, **changes: Any) -> None:
        edit_columns(self._session, [self.key], **changes)

    def _new_trace(self) -> Trace:
        colors, soon = palette(self._session.dark), self._session.scheduler.soon
        trace = Trace(self._times, colors, name="channel_plot")
        plot = trace.plot
        plot.xaxis.visible = True
        plot.vstrip("start", "end", source=self._masks, color=colors.proposal, alpha=0.3)
        drag, zoom = BoxSelectTool(dimensions="width", renderers=[]), WheelZoomTool(dimensions="width")
        plot.add_tools(drag, zoom)
        plot.toolbar.update(active_drag=drag, active_scroll=zoom)
        plot.on_event(SelectionGeometry, lambda event: soon(lambda: self._dragged(event)))
        plot.on_event(RangesUpdate, lambda event: soon(lambda: trace.draw_view(event.x0, event.x1)))
        plot.on_event(DoubleTap, lambda _: soon(self._show_all))
        return trace

    def _dragged(self, event: Any) -> None:
        start, end = sorted(round(event.geometry[edge], 2) for edge in ("x0", "x1"))
        if event.final and self.key and start < end:
            self.mask((start, end))

    def _show_all(self) -> None:
        self._whole = None
        self.draw()


def _form(record: Record, channel: Channel, setting: ColumnSetting) -> Iterator[Markup]:
    close = button("✕", "close", css="quiet", aria_label="Close the column")
    yield tag("div", tag("b", channel.key, css="grow clip"), close, css="wrap")
    unit = f" ({channel.unit.symbol})" if channel.unit else ""
    linear = "The value used is gain × reading + offset"
    yield tag(
        "div",
        number_box("Gain", "gain", setting.gain, linear),
        number_box(f"Offset{unit}", "offset", setting.offset, linear),
        css="fields",
    )
    yield from _derivations(channel, setting)
    example = f"Mask {record.clock.span_example}"
    yield hint("Drag across the trace to mask an interval. Scroll to zoom, and double-click to see all.")
    typed = field("Mask an interval", "mask", "", placeholder=example, css="grow")
    yield tag("div", typed, css="wrap")
    yield tag("div", card_controls.span_chips(record, channel, setting.masked, "unmask"), css="wrap")
    if channel.species and channel.species.is_nmog:
        tick = tag("input", type="checkbox", data_action="calibrated", data_value="", checked=setting.calibrated)
        why = "A calibrated PTR counts before other instruments (Permar et al. 2021, 2.4)"
        yield tag("label", tick, " Calibrated against a gas standard", title=why)
    sensitivity = "Measured; or for isomers each one's share and sensitivity, as in 60: 9.5; 40: 7"
    capture = "The proton capture rate, for counts with no measured sensitivity. The instrument needs its k_cap slope"
    yield folded(
        "Counts to mixing ratios (in use)" if setting.holds_counts else "Counts to mixing ratios",
        tag(
            "div",
            text_box("Sensitivity (ncps/ppb)", "sensitivity", _sensitivity_text(setting), sensitivity),
            number_box("or k_cap (10⁻⁹ cm³/s)", "capture", setting.capture_rate, capture),
            css="fields",
        ),
        hint("For isomers type share: sensitivity; share: sensitivity. Reagent ions and zeros are under Instruments."),
    )


def _derivations(channel: Channel, setting: ColumnSetting) -> Iterator[Markup]:
    quantity = channel.unit.quantity if channel.unit else ""
    if "optical" in quantity:
        label, text = "Mass scattering efficiency (m²/g)", number_text(setting.scattering_efficiency)
        yield tag("div", text_box(label, "efficiency", text, "PM is this column over it"), css="fields")
    elif quantity == "pressure" and channel.role != "pressure":
        label, text = "Orifice constant C", number_text(setting.orifice_constant)
        how = "The duct's flow in kg/s is C √(this pressure drop in Pa / the duct's temperature in K)"
        yield tag("div", text_box(label, "orifice", text, how), css="fields")


def _number(text: str, label: str, usual: float) -> float:
    number = parse_number(text, label)
    return usual if number is None else number


def _sensitivities(text: str) -> tuple[tuple[float, float], ...]:
    isomers = [isomer.replace("%", "").split(":") for isomer in text.split(";") if isomer.strip()]
    if len(isomers) == len(isomers[0] if isomers else ()) == 1:
        isomers = [["1", *isomers[0]]]
    if any(len(isomer) != 2 for isomer in isomers):
        raise SmokeLensError(
            f"“{text}” is not a sensitivity.",
            "Type one number, or each isomer's share and sensitivity: 60: 9.5; 40: 7.",
        )
    return tuple((_number(share, "Share", 0.0), _number(value, "Sensitivity", 0.0)) for share, value in isomers)


def _sensitivity_text(setting: ColumnSetting) -> str:
    if len(setting.sensitivities) == 1:
        return number_text(setting.sensitivities[0][1])
    return "; ".join(f"{number_text(share)}: {number_text(value)}" for share, value in setting.sensitivities)
