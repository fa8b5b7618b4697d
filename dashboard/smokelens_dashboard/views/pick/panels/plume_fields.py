"""The fields of the Method tab that belong to one plume, and how their texts are read."""

import re
from typing import Any

from markupsafe import Markup

from smokelens import Plume, SmokeLensError
from smokelens.plumes.method import CHOICES
from smokelens.plumes.result import placing_spans
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.components import Action
from smokelens_dashboard.widgets.forms import list_box, number_box, parse_number, text_box
from smokelens_dashboard.widgets.markup import tag

_SPANS_HELP = "Such as 11:46:00 to 11:46:30; 12:02:00 to 12:02:30. Clear it to let the mode find them."
_FIXED_HELP = "For these species they take the place of the spans"
_FIXED_EXAMPLE = "CO=0.1 ppm; CO2=415 ppm"
_MODES = {"": "as above"} | {mode: "automatic" if mode == "auto" else mode for mode in CHOICES["background"]}
_RULES = {"": "as the method"} | {rule: rule.replace("-", " ") for rule in CHOICES["phase_rule"]}
_FUEL_BURNED, _ENERGY = "Fuel burned (kg)", "Energy (MJ)"


class PlumeFields:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.actions: dict[str, Action] = {
            "mode": lambda _, mode: self._write_mode(mode or None),
            "spans": lambda _, text: self._write_spans(text),
            "fixed": lambda _, text: self._write_fixed(text),
            "rule": lambda _, rule: self._edit(phase_rule=rule or None),
            "transition": lambda _, text: self._write_transition(text),
            "burned": lambda _, text: self._edit(fuel_burned=parse_number(text, _FUEL_BURNED)),
            "energy": lambda _, text: self._edit(energy=parse_number(text, _ENERGY)),
        }

    @property
    def plume(self) -> Plume:
        return self._session.plume or Plume(0, 0)

    def background_fields(self) -> list[Markup]:
        plume, record = self.plume, self._session.record
        spans = "; ".join(map(record.clock.span_label, plume.backgrounds)) if record else ""
        fixed = "; ".join(f"{name}={text}" for name, text in plume.fixed.items())
        spans_box = text_box("Background spans", "spans", spans, _SPANS_HELP, placeholder="by the mode")
        fixed_box = text_box("Fixed backgrounds", "fixed", fixed, _FIXED_HELP, placeholder=_FIXED_EXAMPLE)
        return [
            tag("div", spans_box, css="wide"),
            tag("div", fixed_box, css="double"),
            list_box("Own mode", "mode", _MODES, plume.background_mode or ""),
        ]

    def duct_fields(self) -> Markup:
        plume, weighed = self.plume, "In this plume's window, as weighed"
        burned = number_box(_FUEL_BURNED, "burned", plume.fuel_burned, weighed, placeholder="from a balance column")
        return burned + number_box(_ENERGY, "energy", plume.energy, "In this plume's window, for g/MJ")

    def transition_field(self) -> Markup:
        record, time = self._session.record, self.plume.transition
        text = "" if record is None or time is None else record.clock.label(time)
        return text_box("Transition", "transition", text, "When this plume's flaming ends", placeholder="automatic")

    def rule_field(self) -> Markup:
        return list_box("Own rule", "rule", _RULES, self.plume.phase_rule or "")

    def _edit(self, **changes: Any) -> None:
        picks.require_plume(self._session)
        self._session.edit_plume(**changes)

    def _write_mode(self, mode: str | None) -> None:
        """Placed spans would outrank a mode that seeks its own air, so asking for one lets go of them."""
        let_go = mode in ("auto", "cleanest") and self.plume.backgrounds
        self._edit(background_mode=mode, backgrounds=() if let_go else self.plume.backgrounds)
        if let_go:
            self._session.tell(Notice("The spans that were placed are let go.", actions={"Undo": self._session.undo}))

    def _write_transition(self, text: str) -> None:
        if text.strip():
            picks.type_time(self._session, "transition", text)
        else:
            self._edit(transition=None)

    def _write_spans(self, text: str) -> None:
        record, result = picks.require_record(self._session), self._session.result
        placed = tuple(record.clock.parse_span(part, self.plume.middle) for part in text.split(";") if part.strip())
        self._edit(**placing_spans(result, placed) if result else {"backgrounds": placed})

    def _write_fixed(self, text: str) -> None:
        parts = [part.partition("=") for part in re.split(r";|,\s*(?=[^,;=]+=)", text) if part.strip()]
        if not all(sign for _, sign, _ in parts):
            raise SmokeLensError("A fixed background lacks its species.", f"Write them as in {_FIXED_EXAMPLE}.")
        fixed = {name.strip(): amount.strip() for name, _, amount in parts}
        self._edit(fixed=fixed, background_mode=None)
