"""The Method tab: the settings and the burn's fuel. A field that has no effect here is hidden."""

from dataclasses import asdict, replace
from typing import Any

from markupsafe import Markup

from smokelens import Method
from smokelens.measurements.mapping import Kind
from smokelens.plumes.method import CHOICES, PRESETS, species_in
from smokelens.projects.project import Fuel
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.scheduling import Task
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.views.pick.panels.plume_fields import PlumeFields
from smokelens_dashboard.widgets.components import Action, Html
from smokelens_dashboard.widgets.forms import fields, list_box, number_box, number_text, parse_number, text_box
from smokelens_dashboard.widgets.markup import button, join, tag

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
_SCOPES = {"all": "all flights and burns", "own": "this one only"}
_PRESETS: dict[str, Method] = {"Defaults": Method()} | PRESETS


class MethodPanel:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._plume = PlumeFields(session)
        actions: dict[str, Action] = {
            "preset": lambda _, name: self._use_preset(_PRESETS.get(name)),
            "scope": lambda _, scope: session.edit_entry(method=session.chosen_method if scope == "own" else None),
            "setting": self._edit_setting,
            "fuel": self._edit_fuel,
            "carbon": lambda _, text: session.edit_method(carbon=species_in(text) or None),
            "reference": lambda _, name: session.edit_method(reference=name.strip() or "CO"),
            "share": lambda _: picks.share_background(session),
        }
        self.view = Html(
            session.scheduler, actions | self._plume.actions, sizing_mode="stretch_both", css_classes=["live"]
        )

    def draw(self) -> None:
        if self._session.dragging:
            return
        sections = {
            "Background": self._background(),
            "This plume's background": self._own_background(),
            "Emission factors": self._factors(),
            "Phases": self._phases(),
            "Ratios and units": self._ratios(),
        }
        self.view.write(join([self._presets(), *(tag("h3", title) + form for title, form in sections.items())]))

    @property
    def _kind(self) -> Kind:
        return self._session.record.kind if self._session.record else "flight"

    def _presets(self) -> Markup:
        session = self._session
        in_force = next((name for name, method in _PRESETS.items() if method == session.chosen_method), "")
        names = {"": "Own settings"} | {name: name for name in _PRESETS}
        scope = list_box("Settings apply to", "scope", _SCOPES, "own" if session.entry.method else "all")
        has_scope = len(session.project.entries) > 1 or session.entry.method is not None
        return fields(list_box("As in the paper of", "preset", names, in_force), has_scope and scope)

    def _background(self) -> Markup:
        mode = self._session.method.background_for(self._plume.plume, self._kind)
        one_sided = mode == "before" or (mode == "auto" and self._kind == "burn")
        two_sided = mode in ("auto", "linear", "mean") and not one_sided
        return fields(
            self._setting("background"),
            two_sided and self._setting("background_seconds"),
            one_sided and self._setting("before_seconds"),
        )

    def _own_background(self) -> Markup:
        has_others = len(self._session.entry.plumes) > 1
        share = tag("div", button("Give all plumes this background", "share"), css="wide")
        return fields(*self._plume.background_fields(), has_others and share)

    def _factors(self) -> Markup:
        session, method, record = self._session, self._session.method, self._session.record
        has_duct = method.ef_method == "duct" or (record is not None and "duct_flow" in record.roles)
        has_fuel = self._kind == "burn" or session.entry.fuel != Fuel()
        has_aerosol = record is not None and record.primary("OA") is not None
        carbon = ", ".join(method.carbon or ())
        return fields(
            self._setting("ef_method"),
            self._kind == "flight" and session.entry.fuel.carbon is None and self._setting("fuel_carbon"),
            method.ef_method == "co" and self._setting("co_factor"),
            has_duct and self._plume.duct_fields(),
            has_fuel and self._fuel(),
            text_box("Carbon sum", "carbon", carbon, "Such as CO2, CO, CH4", placeholder="all measured"),
            has_aerosol and self._setting("oa_to_oc"),
        )

    def _fuel(self) -> Markup:
        fuel, method = self._session.entry.fuel, self._session.chosen_method
        usual = {"carbon": method.fuel_carbon, "moisture": method.moisture}
        fractions = (
            number_box(label, "fuel", getattr(fuel, name), help, name, placeholder=number_text(usual.get(name)))
            for name, (label, help) in _FUEL.items()
        )
        return join([text_box("Fuel", "fuel", fuel.name, key="name"), *fractions])

    def _phases(self) -> Markup:
        plume = self._plume.plume
        rule = self._session.method.phase_rule_for(self._kind, plume)
        staged = rule == "transition" or (rule is None and self._kind == "burn")
        return fields(
            self._setting("phase_rule"),
            self._setting("phase_threshold"),
            staged and self._setting("phase_hold"),
            staged and self._plume.transition_field(),
            plume.phase_rule and self._plume.rule_field(),
        )

    def _ratios(self) -> Markup:
        reference = text_box("Reference gas", "reference", self._session.method.reference)
        names = ("ratio", "instrument_rule", "below_detection", "air", "temperature", "pressure")
        return fields(reference, *map(self._setting, names))

    def _setting(self, name: str) -> Markup:
        method, (label, help) = self._session.chosen_method, _SETTINGS[name]
        value = getattr(method, name)
        if name not in CHOICES:
            return number_box(label, "setting", value, help, name)
        options = {option: _shown(option) for option in CHOICES[name]}
        if getattr(Method, name) is None:  # the setting can be left open, which is sent as no text
            if method.rules == "0.1":
                options = {"": "as in release 0.1.0"} | options
            else:
                options.pop("auto", None)
                options = {"": "automatic"} | options
        return list_box(label, "setting", options, value if value in options else "", help, name)

    def _edit_setting(self, name: str, text: str) -> None:
        value = (text or None) if name in CHOICES else parse_number(text, _SETTINGS[name][0])
        self._session.edit_method(**{name: getattr(Method, name) if value is None else value})

    def _edit_fuel(self, name: str, text: str) -> None:
        value: Any = text if name == "name" else parse_number(text, _FUEL[name][0])
        self._session.edit_entry(fuel=replace(self._session.entry.fuel, **{name: value}))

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


def _shown(setting: object) -> str:
    if setting is None:
        return "automatic"
    if isinstance(setting, str):
        return _WORDS.get(setting, setting.replace("-", " "))
    return " + ".join(setting) if isinstance(setting, tuple) else str(setting)
