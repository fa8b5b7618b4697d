"""The method's settings, this plume's own, and the burn's fuel."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import panel as pn

from smokelens import Method, Plume, SmokeLensError
from smokelens.plumes.method import CHOICES, PRESETS
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.components import Html
from smokelens_dashboard.widgets.forms import Form
from smokelens_dashboard.widgets.markup import tag

_SETTINGS = {
    "background": (
        "Mode",
        "linear: a line between both sides. mean: their mean. before: the air before. "
        "cleanest: the lowest tenth of CO within 20 min. fixed: typed values.",
    ),
    "background_seconds": ("Each side (s)", "The length of the spans that follow the window"),
    "before_seconds": ("Before (s)", "The length of the span in the before mode"),
    "ef_method": (
        "EF by",
        "carbon balance: the measured species hold all carbon. total carbon: a total-carbon instrument. "
        "duct: flow and fuel burned.",
    ),
    "fuel_carbon": ("Fuel carbon", "Carbon's share of the dry fuel's mass, unless a burn has its own"),
    "co_factor": ("Known EF CO (g/kg)", "For the co method"),
    "oa_to_oc": ("OA : OC", "Organic aerosol mass for each mass of its carbon"),
    "ratio": ("Ratio", "The ratio of integrals, or the slope of a regression"),
    "instrument_rule": ("Rival instruments", "Whose rules choose among instruments that measure one species"),
    "below_detection": ("Below detection", "What a sample flagged as below the detection limit counts as"),
    "air": (
        "Mass per m³ of",
        "For mass concentrations whose unit does not say: standard air (273.15 K, 1013.25 hPa) or ambient",
    ),
    "temperature": ("Temperature (K)", "Of the air, where no column gives it"),
    "pressure": ("Pressure (hPa)", "Of the air, where no column gives it"),
    "phase_rule": ("Rule", "transition: flaming, then smoldering. threshold: each sample by its own MCE."),
    "phase_threshold": ("MCE threshold", "Flaming is at or above this"),
    "phase_hold": ("Hold (s)", "How long MCE must stay under the threshold for the transition"),
}
_SPANS_HELP = "Such as 11:46:00 to 11:46:30; 12:02:00 to 12:02:30. Clear it to let them follow the window."
_WORDS = {"co": "known EF of CO", "permar": "Permar 2021", "hatch": "Hatch 2017"}
_FUEL = {
    "carbon": ("Carbon", "Share of the dry mass, such as 0.5"),
    "nitrogen": ("Nitrogen", "Share of the dry mass, such as 0.005"),
    "moisture": ("Moisture", "Water over dry mass, such as 0.12"),
}


class MethodPanel:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._form = form = Form(session)
        presets: dict[str, Any] = {"Own settings": None, "Defaults": Method()} | PRESETS
        modes = {"as the method": None} | {mode: mode for mode in CHOICES["background"]}
        self._fuel = self._section(
            "This burn's fuel",
            [
                form.text("Name", lambda: session.entry.fuel.name, self._fuel_writer("name")),
                *map(self._fuel_number, _FUEL),
            ],
        )
        self.view = pn.Column(
            form.choice("As in the paper of", presets, lambda: session.project.method, self._use_preset),
            self._section("Background", self._settings("background", "background_seconds", "before_seconds")),
            self._section(
                "This plume only",
                [
                    form.choice(
                        "Background", modes, lambda: self._plume.background_mode, self._plume_writer("background_mode")
                    ),
                    form.text(
                        "Transition", self._read_transition, self._write_transition, "The end of flaming", "found"
                    ),
                    form.number(
                        "Fuel burned (kg)",
                        lambda: self._plume.fuel_burned,
                        self._plume_writer("fuel_burned"),
                        "In this window, as weighed",
                        "balance",
                    ),
                ],
                [
                    form.text("Fixed backgrounds", self._read_fixed, self._write_fixed, "", "CO=0.1 ppm; CO2=415 ppm"),
                    form.text(
                        "Background spans", self._read_spans, self._write_spans, _SPANS_HELP, "follow the window"
                    ),
                ],
            ),
            self._section(
                "Emission factors",
                self._settings("ef_method", "fuel_carbon", "co_factor"),
                [
                    form.text(
                        "Carbon sum", self._read_carbon, self._write_carbon, "Such as CO2, CO, CH4", "all measured"
                    ),
                    *self._settings("oa_to_oc"),
                ],
            ),
            self._section("Phases", self._settings("phase_rule", "phase_threshold", "phase_hold")),
            self._fuel,
            self._section(
                "Ratios and units",
                [
                    form.text(
                        "Reference gas",
                        lambda: session.method.reference,
                        lambda name: session.edit_method(reference=name or "CO"),
                    ),
                    *self._settings("ratio", "instrument_rule"),
                ],
                self._settings("below_detection", "air"),
                self._settings("temperature", "pressure"),
            ),
            sizing_mode="stretch_both",
            css_classes=["scrolling"],
        )

    def draw(self) -> None:
        if not self._session.dragging:
            self._fuel.visible = self._session.record is not None and self._session.record.kind == "burn"
            self._form.refresh()

    @property
    def _plume(self) -> Plume:
        return self._session.plume or Plume(0, 0)

    def _section(self, title: str, *rows: list[Any]) -> pn.Column:
        heading = Html(self._session.scheduler, height=26, sizing_mode="stretch_width", css_classes=["plain"])
        heading.write(tag("h3", title))
        return pn.Column(
            heading, *(pn.Row(*row, sizing_mode="stretch_width") for row in rows), sizing_mode="stretch_width"
        )

    def _settings(self, *names: str) -> list[Any]:
        return [self._setting(name) for name in names]

    def _setting(self, name: str) -> Any:
        session, (label, explanation), usual = self._session, _SETTINGS[name], getattr(Method, name)

        def read() -> Any:
            return getattr(session.project.method, name)

        def write(value: Any) -> None:
            session.edit_method(**{name: usual if value is None else value})

        if name not in CHOICES:
            return self._form.number(label, read, write, explanation)
        options: dict[str, str | None] = {} if usual else {"by flight or burn": None}
        options |= {_WORDS.get(option, option.replace("-", " ")): option for option in CHOICES[name]}
        return self._form.choice(label, options, read, write, explanation)

    def _use_preset(self, method: Method | None) -> None:
        if method:
            self._session.commit(replace(self._session.project, method=method))

    def _plume_writer(self, name: str) -> Callable[[Any], None]:
        return lambda value: self._session.edit_plume(**{name: value})

    def _fuel_writer(self, name: str) -> Callable[[Any], None]:
        return lambda value: self._session.edit_entry(fuel=replace(self._session.entry.fuel, **{name: value}))

    def _fuel_number(self, name: str) -> Any:
        label, explanation = _FUEL[name]
        return self._form.number(
            label, lambda: getattr(self._session.entry.fuel, name), self._fuel_writer(name), explanation
        )

    def _read_carbon(self) -> str:
        return ", ".join(self._session.method.carbon or ())

    def _write_carbon(self, text: str) -> None:
        self._session.edit_method(carbon=tuple(name.strip() for name in text.split(",") if name.strip()) or None)

    def _read_transition(self) -> str:
        record, time = self._session.record, self._plume.transition
        return "" if record is None or time is None else record.clock.label(time)

    def _write_transition(self, text: str) -> None:
        if text.strip():
            picks.type_time(self._session, "transition", text)
        else:
            self._session.edit_plume(transition=None)

    def _read_spans(self) -> str:
        record = self._session.record
        return (
            "; ".join(" to ".join(map(record.clock.label, span)) for span in self._plume.backgrounds) if record else ""
        )

    def _write_spans(self, text: str) -> None:
        pairs = [re.split(r"\s+(?:to|-)\s+|–", part.strip()) for part in text.split(";") if part.strip()]
        if any(len(pair) != 2 for pair in pairs):
            raise SmokeLensError("A span is two times.", _SPANS_HELP)
        record, near = picks.require_record(self._session), self._plume.middle
        spans = [sorted(record.clock.parse(time, near) for time in pair) for pair in pairs]
        self._session.edit_plume(backgrounds=tuple((start, end) for start, end in spans))

    def _read_fixed(self) -> str:
        return "; ".join(f"{name}={text}" for name, text in self._plume.fixed.items())

    def _write_fixed(self, text: str) -> None:
        parts = [part.partition("=") for part in re.split(r";|,\s*(?=[^,;=]+=)", text) if part.strip()]
        if not all(sign for _, sign, _ in parts):
            raise SmokeLensError("A fixed background lacks its species.", "Write them as in CO=0.1 ppm; CO2=415 ppm.")
        fixed = {name.strip(): amount.strip() for name, _, amount in parts}
        self._session.edit_plume(fixed=fixed, background_mode="fixed" if fixed else None)
