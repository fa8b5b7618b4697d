"""Every species' ER and EF, live."""

import numpy as np
import panel as pn

from smokelens import Result
from smokelens.arrays import Floats
from smokelens.campaign.emissions import reference_factors
from smokelens.plumes.analytes import Analytes, analytes_of
from smokelens.plumes.ratios import STATUS_TEXT, Status
from smokelens.plumes.result import has_ratios, numbers_of
from smokelens.plumes.species_marks import MARK_TEXT, SpeciesMark
from smokelens_dashboard.state import library
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.components import Html, NumberTable
from smokelens_dashboard.widgets.markup import choice, tag

_EXTRAS = {
    "EF by phase": [("Flam.", "EF in flaming [g/kg]"), ("Smold.", "EF in smoldering [g/kg]")],
    "ER by phase": [("Flam.", "ER in flaming"), ("Smold.", "ER in smoldering")],
    "Duct, balance": [("Duct", "EF by duct flow [g/kg]"), ("Bal.", "EF by carbon balance [g/kg]")],
    "Mass emitted": [
        ("g", "Emitted through the duct in this window; m² for optical coefficients, particles for a number"),
        ("g/min", "Its mean rate"),
        ("g/MJ", "For each MJ of the energy typed under Method"),
    ],
    "Coverage": [("Seen %", "Share of the window's ΔCO that it saw"), ("C %", "Share of the carbon sum")],
}
_OWN_COLUMNS = 5  # the status, and the ER and the EF with their errors
_STATUS_HELP = {
    Status.OK: "",
    Status.NO_DATA: "It has no value in this window",
    Status.NO_AIR_DENSITY: "It is a mass in ambient air. Give the temperature and pressure under Method.",
    Status.NO_BACKGROUND: "It has no value in the background spans",
    Status.MISSED_THE_SMOKE: "It was measured only while CO was near its background",
    Status.NOT_DETECTED: "Its mean excess over the window is within the scatter (1σ) of clean air",
    Status.HIDDEN_BY_BACKGROUND: "Smoke in the background hides its excess. Move the background.",
}
# A row with a mark keeps its numbers, and has a sign before its name.
_MARK_HELP = {
    SpeciesMark.DOES_NOT_FOLLOW_CO: ("Its shape is unlike the plume's, so its excess may not come from this fire", "⚠"),
    SpeciesMark.FORMS_IN_THE_PLUME: ("It is made in the air, so its EF is no emission of the fire's", "↗"),
    SpeciesMark.CONSUMED: ("The fire uses it up, so it has no EF", "↘"),
}


class SpeciesTable:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._extra = "EF by phase"
        self._analytes = Analytes(())
        self._shown: list[int] = []  # which of the extra columns hold a number
        self._literature: list[tuple[str, str]] = []
        self._reference: tuple[str, Floats] = ("", np.empty(0))
        self._table = NumberTable(
            session.scheduler,
            {"choose": lambda label: session.param.update(species=label)},
            statuses=[
                *([STATUS_TEXT[status], _STATUS_HELP[status]] for status in Status),
                *([MARK_TEXT[mark], *_MARK_HELP[mark]] for mark in _MARK_HELP),
            ],
            sizing_mode="stretch_both",
        )
        actions = {
            "extra": self._choose_extra,
            "reference": lambda _, name: session.edit_setting(library.REFERENCE, name),
        }
        self._options = Html(session.scheduler, actions, sizing_mode="stretch_width", height=32, css_classes=["plain"])
        search = pn.widgets.TextInput(
            placeholder="Search species", width=130, margin=(2, 0, 2, 6), css_classes=["search"]
        )
        search.jslink(self._table, value_input="search")
        top = pn.Row(search, self._options, sizing_mode="stretch_width")
        self.view = pn.Column(
            top, self._table, sizing_mode="stretch_both", css_classes=["card"], margin=0, min_height=110
        )
        session.watch(self._prepare, "settled", "record")
        session.watch(self._draw, "result")
        session.watch(lambda: self._table.param.update(chosen=session.species), "species")

    def _choose_extra(self, _: str, extra: str) -> None:
        self._extra = extra
        self._prepare()

    def _prepare(self) -> None:
        session = self._session
        analytes = analytes_of(session.record, session.method.instrument_rule) if session.record else Analytes(())
        name = library.reference_name(session)
        if analytes is not self._analytes or name != self._reference[0]:
            reference = library.emission_set(session, name)
            species = [row.species for row in analytes.rows]
            self._reference = name, reference_factors(reference, species) if reference else np.empty(0)
            self._analytes = analytes
            self._table.names = [
                [
                    row.label,
                    row.species.formula,
                    row.er_unit,
                    "" if row.decision.use == "counted" else f"is {row.decision.use}: {row.decision.rule}",
                    "" if row.ef_unit == "g/kg" else row.ef_unit,
                ]
                for row in analytes.rows
            ]
        literature = [("Lit.", f"EF in {name} [g/kg]")] if len(self._reference[1]) else []
        self._literature = literature
        references = {"": "No literature"} | {one: one for one in library.set_names(session)}
        ratio_to = session.method.reference != "CO" and tag("b", f"ER to {session.method.reference}")
        self._options.write(
            tag(
                "div",
                ratio_to,
                tag("span", css="grow"),
                choice("What stands beside each EF", "extra", {one: one for one in _EXTRAS}, self._extra),
                tag("span", choice("The literature beside each EF", "reference", references, name), css="narrow"),
                css="bar",
            )
        )
        self._draw()

    def _draw(self) -> None:
        result = self._session.result
        extras = self._extras(result) if result and has_ratios(result) else []
        if not self._session.dragging:  # columns do not come and go under a drag
            self._shown = [place for place, values in enumerate(extras) if np.isfinite(values).any()]
        self._table.heads = [
            list(head) for head in (*(_EXTRAS[self._extra][i] for i in self._shown), *self._literature)
        ]
        if result is None or not has_ratios(result) or numbers_of(result).analytes is not self._analytes:
            columns = [np.full(len(self._analytes.rows), np.nan)] * (_OWN_COLUMNS + len(self._shown))
        else:
            numbers = numbers_of(result)
            marked = (numbers.status == Status.OK) & (numbers.marks != SpeciesMark.NONE)
            codes = np.where(marked, max(Status) + numbers.marks, numbers.status).astype(float)
            columns = [codes, numbers.er, numbers.er_errors.total, numbers.ef, numbers.ef_errors.total]
            columns += [extras[place] for place in self._shown]
        self._table.numbers = np.concatenate([*columns, self._reference[1]]).tobytes()

    def _extras(self, result: Result) -> list[Floats]:
        numbers = numbers_of(result)
        phases = [numbers_of(result.phases[name]) for name in ("flaming", "smoldering")]
        if self._extra == "EF by phase":
            return [phase.ef for phase in phases]
        if self._extra == "ER by phase":
            return [phase.er for phase in phases]
        if self._extra == "Mass emitted":
            return [numbers.emitted, numbers.emitted * 60 / result.duration, numbers.emitted / numbers.energy]
        if self._extra == "Coverage":
            return [100 * numbers.coverage, 100 * numbers.carbon / (np.nansum(numbers.carbon) or np.nan)]
        return [numbers.ef_by.get(name, np.full_like(numbers.ef, np.nan)) for name in ("duct", "carbon-balance")]
