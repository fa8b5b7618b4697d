"""The fields of the Method tab that belong to one plume, and how their texts are read."""

import re
from collections.abc import Callable
from typing import Any

from smokelens import Plume, SmokeLensError
from smokelens.plumes.method import CHOICES
from smokelens.plumes.result import placing_spans
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.forms import Form

_SPANS_HELP = "Such as 11:46:00 to 11:46:30; 12:02:00 to 12:02:30. Clear it to let the mode find them."


class PlumeFields:
    def __init__(self, session: Session, form: Form) -> None:
        self._session = session
        modes = {"as above": None} | {"automatic" if mode == "auto" else mode: mode for mode in CHOICES["background"]}
        self.mode = form.choice("Own mode", modes, lambda: self._plume.background_mode, self._write_mode)
        self.spans = form.text("Background spans", self._read_spans, self._write_spans, _SPANS_HELP, "by the mode")
        rules = {"as the method": None} | {rule.replace("-", " "): rule for rule in CHOICES["phase_rule"]}
        self.phase_rule = form.choice("Own rule", rules, lambda: self._plume.phase_rule, self._writer("phase_rule"))
        self.fixed = form.text(
            "Fixed backgrounds",
            self._read_fixed,
            self._write_fixed,
            "For these species they take the place of the spans",
            "CO=0.1 ppm; CO2=415 ppm",
        )
        self.transition = form.text(
            "Transition", self._read_transition, self._write_transition, "When this plume's flaming ends", "automatic"
        )
        self.fuel_burned = form.number(
            "Fuel burned (kg)",
            lambda: self._plume.fuel_burned,
            self._writer("fuel_burned"),
            "In this plume's window, as weighed",
            "from a balance column",
        )
        self.energy = form.number(
            "Energy (MJ)", lambda: self._plume.energy, self._writer("energy"), "In this plume's window, for g/MJ"
        )

    @property
    def _plume(self) -> Plume:
        return self._session.plume or Plume(0, 0)

    def _edit(self, **changes: Any) -> None:
        picks.require_plume(self._session)
        self._session.edit_plume(**changes)

    def _writer(self, name: str) -> Callable[[Any], None]:
        return lambda value: self._edit(**{name: value})

    def _write_mode(self, mode: str | None) -> None:
        """Placed spans would outrank a mode that seeks its own air, so asking for one lets go of them."""
        let_go = mode in ("auto", "cleanest") and self._plume.backgrounds
        self._edit(background_mode=mode, backgrounds=() if let_go else self._plume.backgrounds)
        if let_go:
            self._session.tell(Notice("The spans that were placed are let go.", actions={"Undo": self._session.undo}))

    def _read_transition(self) -> str:
        record, time = self._session.record, self._plume.transition
        return "" if record is None or time is None else record.clock.label(time)

    def _write_transition(self, text: str) -> None:
        if text.strip():
            picks.type_time(self._session, "transition", text)
        else:
            self._edit(transition=None)

    def _read_spans(self) -> str:
        record = self._session.record
        return (
            "; ".join(" to ".join(map(record.clock.label, span)) for span in self._plume.backgrounds) if record else ""
        )

    def _write_spans(self, text: str) -> None:
        record, result = picks.require_record(self._session), self._session.result
        placed = tuple(record.clock.parse_span(part, self._plume.middle) for part in text.split(";") if part.strip())
        self._edit(**placing_spans(result, placed) if result else {"backgrounds": placed})

    def _read_fixed(self) -> str:
        return "; ".join(f"{name}={text}" for name, text in self._plume.fixed.items())

    def _write_fixed(self, text: str) -> None:
        parts = [part.partition("=") for part in re.split(r";|,\s*(?=[^,;=]+=)", text) if part.strip()]
        if not all(sign for _, sign, _ in parts):
            raise SmokeLensError("A fixed background lacks its species.", "Write them as in CO=0.1 ppm; CO2=415 ppm.")
        fixed = {name.strip(): amount.strip() for name, _, amount in parts}
        self._edit(fixed=fixed, background_mode=None)
