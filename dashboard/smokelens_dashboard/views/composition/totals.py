"""A fire's totals by phase, from its radiative power and the measured rates, with a model's rates beside them."""

import math
from collections.abc import Callable
from dataclasses import asdict, replace

import pandas as pd
from markupsafe import Markup

from smokelens import SmokeLensError
from smokelens.exports.digits import percent, significant
from smokelens.projects.project import Entry, screen_key
from smokelens.rates import stored
from smokelens.rates.fire_totals import DETECTION_LIMIT, FLAMING_THRESHOLD, FireTotals
from smokelens.rates.screen import Screen
from smokelens.rates.series import POWER_UNITS, RATE_UNITS
from smokelens.words import listing
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.views.analysis.analysis_page import Analysis, Answer, words
from smokelens_dashboard.views.composition.answers import amount
from smokelens_dashboard.views.composition.charts import rates_in_time
from smokelens_dashboard.views.composition.controls import OwnTable, controls
from smokelens_dashboard.views.composition.screen import may_form_a_screen
from smokelens_dashboard.widgets.components import Action
from smokelens_dashboard.widgets.forms import labeled, list_box, number_text, parse_number
from smokelens_dashboard.widgets.markup import button, cells, choice, field, folded, hint, table, tag

_COLUMNS = {
    "species": "Species",
    "rate": "Rate (t/h)",
    "uncertainty": "± (t/h)",
    "time": "Time (UTC)",
    "frp": "FRP (MW)",
}
_EXAMPLES = {"species": "CO", "time": "2018-06-25 19:06", "frp": "from the series"}
_NUMBERS = {
    stored.THRESHOLD: (
        "Flaming above (MW)",
        FLAMING_THRESHOLD,
        "The FRP between the phases (Hayden et al. 2022).",
    ),
    stored.FLOOR: ("Undetected burns at (MW)", 0, f"{DETECTION_LIMIT:g}, the limit of GOES, gives an upper estimate."),
}
_UNITS = {stored.FRP: ("Unit of FRP", POWER_UNITS), stored.MODEL: ("Unit of the model", RATE_UNITS)}


class TotalsAnalysis:
    def __init__(self, session: Session, redraw: Callable[[], object]) -> None:
        self._session, self._redraw = session, redraw
        self._species = ""
        self._elsewhere: dict[str, tuple[object, Screen | SmokeLensError | None]] = {}
        self.frp = OwnTable(session, stored.FRP, "Add an FRP series", "time, frp (MW)")
        self.model = OwnTable(session, stored.MODEL, "Add a model's rates", "time, CO (t/h), …")
        actions: dict[str, Action] = {
            "species": self._show,
            "cell": self._type_cell,
            "delete": self._delete,
            "number": self._type_number,
            "unit": session.edit_setting,
            "count": lambda key, counted: session.edit_setting(key, not counted),
        }
        self.controls, self._chooser = controls(session, actions), controls(session, actions, sizing_mode=None)
        views = [*self.frp.views, *self.model.views, self._chooser, self.controls]
        self.analysis = Analysis("Fire totals", self._answer, views, self._is_about_a_fire)

    def _is_about_a_fire(self) -> bool:
        """A satellite's rates need no record, but a laboratory burn has no use for them."""
        project = self._session.project
        return may_form_a_screen(self._session) or stored.FRP in project.attachments or not project.entries

    def _answer(self) -> Answer:
        session, project = self._session, self._session.project
        self.frp.draw()
        self.model.draw()
        self.controls.write(self._form())
        try:
            screens = {entry.name: self._screen(entry) for entry in stored.counted_entries(project)}
            measured = stored.measured_rates(project, screens)
            totals = stored.project_totals(project, measured, session.access.readable)
            model = stored.model_rates(project, session.access.readable)
        except SmokeLensError:
            self._chooser.write("")
            raise
        names = list(totals.totals["species"])
        species = self._species if self._species in names else names[0]
        options = choice("Species plotted", "species", {name: name for name in names}, species)
        self._chooser.write(tag("div", options, css="status-line narrow"))
        model = totals.series.iloc[:0] if model is None else model
        frames = (totals.series, pd.DataFrame(map(asdict, measured)), model)
        series, points, modeled = (frame[frame["species"] == species] for frame in frames)
        notes = list(totals.notes)
        if len(model) and modeled.empty:
            notes.append(f"The model has no {species}; it has {listing(model['species'].unique())}.")
        if screens:
            notes.append(f"Screens counted: {listing(screens)}. Their ± is half of their range.")
        warnings = [totals.lacking.get(species, ""), *(text for screen in screens.values() for text in screen.warnings)]
        chart = rates_in_time(series, points, modeled, f"{species} (t/h)")
        text = words(*_sentence(totals, species), notes=notes, warnings=warnings)
        return Answer(text, chart, stored.total_tables(totals)["fire totals by phase"])

    def _screen(self, entry: Entry) -> Screen:
        """A flight that is not on show is read in the background, once for each change."""
        session, project = self._session, self._session.project
        if entry is session.entry and session.record:
            return stored.entry_screen(project, entry, session.record)
        own = {key: value for key, value in project.settings.items() if key.endswith(entry.name)}
        state = entry, project.method, own

        def work() -> Screen | SmokeLensError:
            try:
                return stored.entry_screen(project, entry, session.opener(entry))
            except SmokeLensError as error:
                return SmokeLensError(error.cause, error.remedy, error.source or entry.name)

        def receive(found: Screen | SmokeLensError) -> None:
            if self._elsewhere[entry.name][0] == state:
                self._elsewhere[entry.name] = state, found
                self._redraw()

        if self._elsewhere.get(entry.name, (None,))[0] != state:
            self._elsewhere[entry.name] = state, None
            session.in_background(f"Reading {entry.name}…", work, receive)
        found = self._elsewhere[entry.name][1]
        if isinstance(found, Screen):
            return found
        raise found or SmokeLensError("This flight is being read.", "The answer follows.", entry.name)

    def _form(self) -> Markup:
        project = self._session.project
        typed = stored.typed_rows(project)
        flights = [entry for entry in project.entries if stored.chosen_passes(project, entry)]
        rows = [self._typed_row(index, row) for index, row in enumerate([*typed, {}])]
        settings = [self._number(key, label, f"{usual:g}", help) for key, (label, usual, help) in _NUMBERS.items()]
        for purpose, (label, units) in _UNITS.items():
            key, options = stored.UNITS[purpose], {"": "from the heading"} | {unit: unit for unit in units}
            help = "Used where a column's heading gives no unit in brackets."
            settings.append(list_box(label, "unit", options, str(project.settings.get(key, "")), help, key))
        return tag(
            "div",
            folded(
                f"Measured rates: {len(stored.counted_entries(project))} from screens, {len(typed)} typed",
                *map(self._screen_row, flights),
                table([*_COLUMNS.values(), ""], rows, css="fixed"),
                hint("Type a satellite's rate with its time, or with the FRP that goes with it."),
            ),
            folded("Phases and units", tag("div", *settings, css="fields")),
            css="folds",
        )

    def _screen_row(self, entry: Entry) -> Markup:
        key = screen_key(entry, "left_out")
        counted = not self._session.project.settings.get(key)
        tick = tag("input", type="checkbox", data_action="count", data_value=key, checked=counted)
        help = "Needed where the series has no detection at the screen's time."
        frp = self._number(screen_key(entry, "frp"), "FRP during it (MW) ", _EXAMPLES["frp"], help)
        return tag("div", tag("label", tick, f"The screen of {entry.name}", css="grow"), frp, css="wrap")

    def _number(self, key: str, label: str, usual: str, help: str) -> Markup:
        text = number_text(stored.number_setting(self._session.project, key))
        return labeled(label, field(label.strip(), "number", text, key, placeholder=usual), help)

    @staticmethod
    def _typed_row(index: int, row: dict[str, str]) -> Markup:
        boxes = (
            field(f"{label} {index + 1}", "cell", row.get(name, ""), f"{index} {name}", placeholder=_EXAMPLES.get(name))
            for name, label in _COLUMNS.items()
        )
        return cells([*boxes, bool(row) and button("✕", "delete", index, css="quiet", aria_label="Delete the rate")])

    def _show(self, _: str, species: str) -> None:
        self._species = species
        self._redraw()

    def _type_number(self, key: str, text: str) -> None:
        self._session.edit_setting(key, _not_negative(text, "FRP"))

    def _type_cell(self, place: str, text: str) -> None:
        index, column = place.split()
        text = text.strip()
        if column == "time" and text:
            text = stored.parse_time(text).isoformat(" ").removesuffix(":00")
        elif column not in ("time", "species"):
            text = number_text(_not_negative(text, _COLUMNS[column]))
        rows = [*stored.typed_rows(self._session.project), dict.fromkeys(_COLUMNS, "")]
        rows[min(int(index), len(rows) - 1)][column] = text
        self._keep(rows)

    def _delete(self, index: str) -> None:
        self._keep([row for place, row in enumerate(stored.typed_rows(self._session.project)) if place != int(index)])

    def _keep(self, rows: list[dict[str, str]]) -> None:
        project = self._session.project
        filled = [row for row in rows if any(row.values())]
        columns = {key: tuple(row[column] for row in filled) for column, key in stored.TYPED.items()}
        self._session.commit(replace(project, settings=project.settings | columns))


def _not_negative(text: str, label: str) -> float | None:
    number = parse_number(text, label)
    if number is not None and number < 0:
        raise SmokeLensError(f"{label} cannot be {number:g}.", "Give zero or more.")
    return number


def _sentence(totals: FireTotals, species: str) -> list[object]:
    (total,) = totals.totals[totals.totals["species"] == species].to_dict("records")
    phases = totals.phases[totals.phases["species"] == species].dropna(subset="tonnes")
    parts = [
        f"{significant(tonnes)} t {phase}" for phase, tonnes in zip(phases["phase"], phases["tonnes"], strict=True)
    ]
    spread = "" if math.isnan(total["uncertainty"]) else f" (± {significant(total['uncertainty'], 2)} from the rates)"
    return [
        f"{'In one of its two phases, the' if species in totals.lacking else 'The'} fire emitted an estimated ",
        amount(total["tonnes"], "t"),
        f" of {species}{spread}: {' and '.join(parts)}. That covers ",
        tag("b", percent(total["coverage"])),
        " of its radiated energy. Each phase's mean ratio of rate to fire radiative power (FRP) is applied to the "
        "whole series (Hayden et al. 2022).",
    ]
