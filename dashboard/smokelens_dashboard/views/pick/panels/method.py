"""The Method tab: the settings and the burn's fuel. A field that has no effect here is hidden."""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

import panel as pn

from smokelens import Method, Plume
from smokelens.measurements.mapping import Kind
from smokelens.plumes.method import CHOICES, PRESETS, species_in
from smokelens.projects.project import Fuel
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.scheduling import Task
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.views.pick.panels.plume_fields import PlumeFields
from smokelens_dashboard.widgets.components import Html
from smokelens_dashboard.widgets.forms import Form, action_button, number_text
from smokelens_dashboard.widgets.markup import tag

_SETTINGS = {
    "background": (
        "Mode",
        "automatic: the nearest air in which the plume has ended; for a burn, the air before ignition. "
        "linear: a line between both sides. mean: their mean. before: the air before. "
        "cleanest: the lowest tenth of CO within 20 min. fixed: typed values. Spans that you place always count.",
    ),
    "background_seconds": ("Each side (s)", "The length of the span on each side"),
    "before_seconds": ("Before (s)", "The length of the span before the window or the ignition"),
    "ef_method": (
        "EF by",
        "carbon balance: the measured species hold all carbon. total carbon: a total-carbon instrument. "
        "duct: flow and fuel burned.",
    ),
    "fuel_carbon": ("Fuel carbon (fraction)", "Of the dry fuel's mass, such as 0.5"),
    "co_factor": ("Known EF CO (g/kg)", "The other EFs are scaled to it"),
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
    "phase_rule": (
        "Rule",
        "transition: flaming, then smoldering. threshold: each sample by its own MCE. "
        "end members: the blend of pure flaming and smoldering with this MCE. automatic: the one that suits the fire.",
    ),
    "phase_threshold": ("MCE threshold", "Flaming is at or above this"),
    "phase_hold": ("Hold (s)", "How long MCE must stay under the threshold for the transition"),
}
_WORDS = {"auto": "automatic", "co": "known EF of CO", "permar": "Permar 2021", "hatch": "Hatch 2017"}
_NAMES = {"ef_method": "EF method", "co_factor": "known EF of CO", "oa_to_oc": "OA : OC"}
_FUEL = {
    "carbon": ("Carbon (fraction)", "Of this burn's dry fuel, such as 0.5"),
    "nitrogen": ("Nitrogen (fraction)", "Of the dry fuel, such as 0.005"),
    "moisture": ("Moisture (fraction)", "Water over dry mass, such as 0.12. Only duct EFs use it."),
}
_SCOPES = {"all flights and burns": False, "this one only": True}


class MethodPanel:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._form = form = Form(session)
        self._settings = settings = {name: self._setting(name) for name in _SETTINGS}
        self._plume = plume = PlumeFields(session, form)
        presets: dict[str, Any] = {"Own settings": None, "Defaults": Method()} | PRESETS
        preset = form.choice("As in the paper of", presets, lambda: session.chosen_method, self._use_preset)
        self._scope = form.choice("Settings apply to", _SCOPES, lambda: bool(session.entry.method), self._set_scope)
        self._to_all = action_button(
            session, "Give all plumes this background", lambda: picks.share_background(session), align="end"
        )
        fuel = form.text("Fuel", lambda: session.entry.fuel.name, self._fuel_writer("name"))
        self._fractions = {name: self._fuel_number(name) for name in _FUEL}
        self._fuel = pn.Row(fuel, *self._fractions.values(), sizing_mode="stretch_width")
        carbon = form.text("Carbon sum", self._read_carbon, self._write_carbon, "Such as CO2, CO, CH4", "all measured")
        reference = form.text(
            "Reference gas", lambda: session.method.reference, lambda name: session.edit_method(reference=name or "CO")
        )

        def row(*fields: Any) -> pn.Row:
            return pn.Row(
                *(settings[one] if isinstance(one, str) else one for one in fields), sizing_mode="stretch_width"
            )

        self.view = pn.Column(
            row(preset, self._scope),
            self._heading("Background"),
            row("background", "background_seconds", "before_seconds"),
            self._heading("This plume's background"),
            row(plume.spans),
            row(plume.fixed, plume.mode),
            row(self._to_all),
            self._heading("Emission factors"),
            row("ef_method", "fuel_carbon", "co_factor", plume.fuel_burned, plume.energy),
            self._fuel,
            row(carbon, "oa_to_oc"),
            self._heading("Phases"),
            row("phase_rule", "phase_threshold", "phase_hold", plume.transition, plume.phase_rule),
            self._heading("Ratios and units"),
            row(reference, "ratio", "instrument_rule"),
            row("below_detection", "air"),
            row("temperature", "pressure"),
            sizing_mode="stretch_both",
            css_classes=["scrolling"],
        )

    def draw(self) -> None:
        if not self._session.dragging:
            self._form.refresh()
            self._show_what_applies()

    def _show_what_applies(self) -> None:
        session, settings, plume = self._session, self._settings, self._session.plume or Plume(0, 0)
        method, record, kind = session.method, session.record, self._kind
        mode, rule = method.background_for(plume, kind), method.phase_rule_for(kind, plume)
        staged = rule == "transition" or (rule is None and kind == "burn")
        one_sided = mode == "before" or (mode == "auto" and kind == "burn")
        has_duct = method.ef_method == "duct" or bool(record and "duct_flow" in record.roles)
        for part, applies in (
            (self._scope, len(session.project.entries) > 1 or session.entry.method),
            (settings["background_seconds"], mode in ("auto", "linear", "mean") and not one_sided),
            (settings["before_seconds"], one_sided),
            (self._to_all, len(session.entry.plumes) > 1),
            (settings["fuel_carbon"], kind == "flight" and session.entry.fuel.carbon is None),
            (self._fuel, kind == "burn" or session.entry.fuel != Fuel()),
            (settings["co_factor"], method.ef_method == "co"),
            (self._plume.fuel_burned, has_duct),
            (self._plume.energy, has_duct),
            (settings["oa_to_oc"], record and record.primary("OA")),
            (settings["phase_hold"], staged),
            (self._plume.transition, staged),
            (self._plume.phase_rule, plume.phase_rule),
        ):
            part.visible = bool(applies)
        self._fractions["carbon"].placeholder = number_text(session.chosen_method.fuel_carbon)
        self._fractions["moisture"].placeholder = number_text(session.chosen_method.moisture)

    @property
    def _kind(self) -> Kind:
        return self._session.record.kind if self._session.record else "flight"

    def _heading(self, title: str) -> Html:
        heading = Html(self._session.scheduler, height=26, sizing_mode="stretch_width", css_classes=["plain"])
        heading.write(tag("h3", title))
        return heading

    def _setting(self, name: str) -> Any:
        session, (label, explanation), usual = self._session, _SETTINGS[name], getattr(Method, name)

        def read() -> Any:
            return getattr(session.chosen_method, name)

        def write(value: Any) -> None:
            session.edit_method(**{name: usual if value is None else value})

        if name not in CHOICES:
            return self._form.number(label, read, write, explanation)

        def options() -> dict[str, str | None]:
            named = {_shown(option): option for option in CHOICES[name]}
            if usual:
                return dict(named)
            if session.chosen_method.rules == "0.1":
                return {"as in release 0.1.0": None, **named}
            return {**named, "automatic": None} if name == "background" else {"automatic": None, **named}

        def read_choice() -> Any:
            return read() if read() in options().values() else None

        return self._form.choice(label, options, read_choice, write, explanation)

    def _use_preset(self, paper: Method | None) -> None:
        """A background that the user chose stays, and the paper's is offered."""
        if paper is None:
            return
        session, before = self._session, self._session.chosen_method
        kept = before.own_background if paper.background not in (None, before.own_background) else None
        method = replace(paper, background=kept or paper.background)
        session.use_method(method)
        changed = [
            f"{_NAMES.get(name, name.replace('_', ' '))} from {_shown(old)} to {_shown(getattr(method, name))}"
            for name, old in asdict(before).items()
            if getattr(method, name) != old
        ]
        sentences = [f"Changed {'; '.join(changed)}."] if changed else []
        actions: dict[str, Task] = {"Undo": session.undo} if changed else {}
        if kept:
            sentences.append(f"Your {kept} background stays; the paper's is {paper.background}.")
            actions["Use the paper's background"] = lambda: session.use_method(paper)
        if sentences:
            session.tell(Notice(" ".join(sentences), "question" if kept else "info", actions, "preset"))

    def _set_scope(self, own: bool) -> None:
        self._session.edit_entry(method=self._session.chosen_method if own else None)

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
        self._session.edit_method(carbon=species_in(text) or None)


def _shown(setting: object) -> str:
    if setting is None:
        return "automatic"
    if isinstance(setting, str):
        return _WORDS.get(setting, setting.replace("-", " "))
    return " + ".join(setting) if isinstance(setting, tuple) else str(setting)
