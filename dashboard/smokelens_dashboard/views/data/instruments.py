"""Each instrument's clock, and what turns its counts into mixing ratios."""

from collections.abc import Iterator
from typing import Any

import panel as pn
from markupsafe import Markup

from smokelens import Record
from smokelens.measurements.channel import Channel
from smokelens.measurements.lag import Lag
from smokelens.measurements.mapping import InstrumentSetting
from smokelens.words import counted
from smokelens_dashboard.state.mapping_edits import edit_instrument, estimate_instrument_lag
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.picks import require_record
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.views.data import card_controls
from smokelens_dashboard.views.data.lag_plots import COLOR, LagPlots
from smokelens_dashboard.widgets.components import Action
from smokelens_dashboard.widgets.forms import list_box, number_text, parse_number, text_box
from smokelens_dashboard.widgets.markup import button, choice, field, folded, hint, join, tag

_SAMPLING = {"": None, "continuous": False, "discrete": True}


class InstrumentCards:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._name = self._tracer = ""
        actions: dict[str, Action] = {
            "instrument": lambda name: self._choose(name, ""),
            "tracer": lambda _, key: self._choose(self._name, key),
            "zone": lambda _, text: self._edit(time_zone=text.strip() or None),
            "sampling": lambda _, name: self._edit(discrete=_SAMPLING[name]),
            "lag": lambda _, text: self._edit(lag=parse_number(text, "Lag") or 0.0),
            "estimate": lambda _: estimate_instrument_lag(session, self._tracer, self._estimated),
            "reagent": lambda _, key: self._weigh(key, "1"),
            "weight": self._weigh,
            "drop reagent": lambda key: self._weigh(key, ""),
            "zero key": lambda _, key: self._edit(zero_column=key or None),
            "zero": self._add_zero,
            "drop zero": lambda index: self._edit(zeros=card_controls.without(self._setting.zeros, index)),
            "busy": lambda _, key: self._edit(busy_columns=(*self._setting.busy_columns, key)),
            "drop busy": lambda index: self._edit(
                busy_columns=card_controls.without(self._setting.busy_columns, index)
            ),
            "slope": lambda _, text: self._edit(capture_slope=parse_number(text, "The k_cap slope")),
        }
        self._list = card_controls.card_text(session, actions, fills=True, width=210, sizing_mode="stretch_height")
        self._list.styles = {"border-right": "1px solid var(--rule)"}
        self._form, self._legend = (card_controls.card_text(session, actions) for _ in range(2))
        self._plots = LagPlots(session.dark)
        shrinking = {"min-height": "0", "min-width": "0"}
        right = pn.Column(self._form, self._legend, self._plots.view, sizing_mode="stretch_both", styles=shrinking)
        self.view = pn.Row(self._list, right, sizing_mode="stretch_both", styles=shrinking)

    def draw(self) -> None:
        record = require_record(self._session)
        members: dict[str, list[Channel]] = {}
        for one in record.own_channels:
            members.setdefault(one.instrument, []).append(one)
        if self._name not in members:
            others = (name for name, own in members.items() if record.co not in own and any(c.species for c in own))
            self._name = next(others, next(iter(members)))
        self._list.write(tag("nav", *(self._tab(record, name, own) for name, own in members.items())))
        own = members[self._name]
        tracers = {one.key: one for one in sorted(own, key=_as_tracer, reverse=True) if one.valid}
        self._tracer = self._tracer if self._tracer in tracers else next(iter(tracers), "")
        self._form.write(join([_clock_form(record, own, self._setting), _counts_form(record, own, self._setting)]))
        co = record.co if record.co and record.co.valid else None
        self._plots.view.visible = bool(co and tracers)
        if co and tracers:
            self._plots.draw(record, co, tracers[self._tracer])
            self._legend.write(_legend(list(tracers), self._tracer))
        else:
            self._legend.write(hint("A lag is shown against CO, once CO and this instrument both have values."))

    @property
    def _setting(self) -> InstrumentSetting:
        return self._session.entry.mapping.instrument(self._name)

    def _tab(self, record: Record, name: str, own: list[Channel]) -> Markup:
        setting = record.mapping.instrument(name)
        facts = [
            counted(len(own), "column"),
            "has the CO" if record.co in own else "",
            f"lag {setting.lag:g} s" if setting.lag else "",
            setting.time_zone,
        ]
        label = join([tag("div", name, css="clip"), tag("small", ", ".join(filter(None, facts)))])
        current = name == self._name and "page"
        return button(label, "instrument", name, css="nav-item", aria_label=name, title=name, aria_current=current)

    def _choose(self, name: str, tracer: str) -> None:
        self._name, self._tracer = name, tracer
        self.draw()

    def _edit(self, **changes: Any) -> None:
        edit_instrument(self._session, self._name, **changes)

    def _estimated(self, found: Lag) -> None:
        text = (
            f"The lag is now {self._setting.lag:g} s. The changes in {self._tracer} and in CO correlate with "
            f"r = {found.correlation:.2f}; before, r = {found.correlation_unshifted:.2f}."
        )
        self._session.tell(Notice(text, topic="lag"))

    def _weigh(self, key: str, text: str) -> None:
        weights = dict(self._setting.reagent_ions) | {key: parse_number(text, "The weight") or 0.0}
        self._edit(reagent_ions=tuple((name, weight) for name, weight in weights.items() if weight))

    def _add_zero(self, _: str, text: str) -> None:
        record = require_record(self._session)
        channel = next(one for one in record.channels if one.instrument == self._name)
        self._edit(
            zeros=(
                *self._setting.zeros,
                card_controls.own_span(record, channel, record.clock.parse_span(text)),
            )
        )


def _as_tracer(channel: Channel) -> tuple[bool, bool, bool, bool]:
    """Rank columns by how surely they follow CO in smoke."""
    name = channel.species.name if channel.species else ""
    return name == "CO2", name in ("benzene", "acetonitrile", "HCN", "BC", "CH4"), name != "CO", bool(name)


def _clock_form(record: Record, own: list[Channel], setting: InstrumentSetting) -> Markup:
    stated = next(table.utc_offset for table in record.tables if table.name == own[0].source)
    zone = "not stated" if stated is None else f"UTC{stated / 3600:+g}, as stated"
    sampling = {"": "As the file shows", "continuous": "Continuous", "discrete": "Discrete samples"}
    if setting.discrete is None:
        sampling[""] += f" ({'discrete' if all(one.discrete for one in own) else 'continuous'})"
    chosen = next(name for name, discrete in _SAMPLING.items() if discrete is setting.discrete)
    zone_help = "The zone of its stamps: a name such as America/Chicago or UTC, or an offset such as -05:00"
    return tag(
        "div",
        text_box("Time zone or offset", "zone", setting.time_zone or "", zone_help, placeholder=zone),
        list_box(
            "Sampling",
            "sampling",
            sampling,
            chosen,
            "Canister, GC and cartridge samples are discrete: drawn as bars, and set against CO over their fill times",
        ),
        text_box("Lag (s)", "lag", number_text(setting.lag), "By how much its stamps are late; negative if early"),
        css="fields roomy",
    )


def _legend(tracers: list[str], chosen: str) -> Markup:
    return tag(
        "div",
        "━ CO and",
        tag("span", "━", style=f"color: {COLOR}"),
        tag("span", choice("Column to line up", "tracer", {key: key for key in tracers}, chosen), css="narrow wide"),
        button("Estimate the lag", "estimate", title="Cross-correlate with CO over the whole record, within ± 120 s"),
        tag("span", "Each is scaled to its own range, around the highest CO.", css="muted"),
        css="wrap",
    )


def _counts_form(record: Record, own: list[Channel], setting: InstrumentSetting) -> Markup:
    neighbors = [one.key for one in record.own_channels if one.source == own[0].source]

    def adder(label: str, action: str, taken: list[str]) -> Markup:
        return choice(label, action, {"": "Add…"} | {key: key for key in neighbors if key not in taken})

    def rows() -> Iterator[tuple[str, str, list[Markup]]]:
        ions = [key for key, _ in setting.reagent_ions]
        yield (
            "Reagent ions",
            "Counts are normalised to 10⁶ of the weighted sum of these",
            [*(_reagent(*ion) for ion in setting.reagent_ions), adder("Add a reagent ion", "reagent", ions)],
        )
        keys = {"": "None"} | {key: key for key in neighbors}
        yield (
            "Zero key",
            "A column that is not 0 while the instrument samples zero air. The line through the zeros is subtracted",
            [choice("Zero key", "zero key", keys, setting.zero_column or "")],
        )
        typed = field("Add a zero interval", "zero", "", placeholder=record.clock.span_example, size=40)
        zeros = card_controls.span_chips(record, own[0], setting.zeros, "drop zero")
        yield "Zero intervals", "Times of zero air, where no column marks them", [zeros, typed]
        busy = (
            card_controls.chip(key, "drop busy", at, f"Remove {key}") for at, key in enumerate(setting.busy_columns)
        )
        yield (
            "Calibration keys",
            "Columns that are not 0 while it calibrates; those rows are left out",
            [*busy, adder("Add a calibration key", "busy", list(setting.busy_columns))],
        )
        slope = field("k_cap slope", "slope", number_text(setting.capture_slope), size=8)
        unit = tag("span", "ncps/ppb for each 10⁻⁹ cm³/s", css="muted")
        yield "k_cap slope", "Sensitivity = slope × k_cap, for ions with no measured sensitivity", [slope, unit]

    lines = (
        tag("div", tag("span", title, title=help, css="term"), *controls, css="wrap")
        for title, help, controls in rows()
    )
    used = setting.reagent_ions or setting.zero_column or setting.zeros or setting.busy_columns
    reminder = hint("Each ion's sensitivity is set under Columns: click its name.")
    return folded("Counts and zeros (in use)" if used else "Counts and zeros", *lines, reminder)


def _reagent(key: str, weight: float) -> Markup:
    box = field(f"Weight of {key}", "weight", number_text(weight), key, size=4)
    return card_controls.chip(join([box, f" × {key}"]), "drop reagent", key, f"Remove {key}")
