"""What must be settled before there are numbers: the time, CO and CO2 columns, or a file that cannot be read."""

from collections.abc import Iterator
from pathlib import Path

import panel as pn
from markupsafe import Markup

from smokelens import Record, SmokeLensError
from smokelens.measurements.channel import Channel
from smokelens.measurements.units import known_units
from smokelens.plumes.rivals import chosen_column
from smokelens.projects.project import DataFile
from smokelens.projects.records import ChangedDataError, MissingDataError
from smokelens.readers import ChoiceNeededError
from smokelens_dashboard.state import file_edits
from smokelens_dashboard.state import mapping_edits as edits
from smokelens_dashboard.state.picks import require_record
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.views.data.card_controls import card_text
from smokelens_dashboard.views.data.reading import ReadingControls
from smokelens_dashboard.views.data.sparklines import glance
from smokelens_dashboard.widgets.components import Action
from smokelens_dashboard.widgets.forms import labeled, list_box
from smokelens_dashboard.widgets.markup import button, choice, field, hint, join, tag
from smokelens_dashboard.widgets.uploads import Uploader

_MOST_RANGES = 80  # columns; a wider file has names to go by


class Request:
    def __init__(self, session: Session, reading: ReadingControls) -> None:
        self._session, self._reading = session, reading
        self._asking = False  # once shown it stays, so that its button can lead on
        actions: dict[str, Action] = {
            "option": reading.answer,
            "column": lambda species, key: edits.assign(session, species, key),
            "unit": lambda key, unit: edits.set_unit(session, [require_record(session).channel(key)], unit or None),
            "pick": lambda _: session.param.update(page="Pick"),
            "open": lambda _: session.param.update(dialog="Open"),
            "find": lambda _, text: self._find(text) if text.strip() else None,
            "accept": lambda _: file_edits.accept_changed(session, self._culprit()),
            "drop": lambda _: file_edits.remove_file(session, self._culprit()),
            "forget": lambda _: edits.forget_corrections(session),
        }
        self._text = card_text(session, actions)
        self._upload = Uploader(
            session,
            lambda paths: self._find(paths[0]),
            label="Or choose the file",
            width=260,
            height=30,
            margin=(0, 12, 10, 12),
        )
        self.view = pn.Column(
            self._text,
            self._upload,
            sizing_mode="stretch_width",
            css_classes=["card"],
            styles={"flex": "none", "border-left": "4px solid var(--accent)"},
        )

    def reset(self) -> None:
        self._asking = False

    def draw(self) -> None:
        record, problem = self._session.record, self._session.problem
        self._asking |= bool(record and not (record.co and record.co2 and all(t.has_header for t in record.tables)))
        if record:
            content = join(self._request(record)) if self._asking else Markup()
        elif problem:
            content = join(self._remedies(problem))
        else:
            content = tag("div", "No flight or burn is open.", button("Open a file", "open"), css="wrap")
        self._text.write(tag("section", content, css="request"))
        self._upload.visible = bool(problem and not record)
        self.view.visible = bool(content)

    def _request(self, record: Record) -> Iterator[Markup]:
        missing = [name for name, found in (("CO", record.co), ("CO2", record.co2)) if not found]
        headerless = "" if all(table.has_header for table in record.tables) else "This file has no column names. "
        if missing:
            what = " and ".join(f"the {name} column" for name in missing)
            units = "their units" if missing[1:] else "its unit"
            text = f"{headerless}Check the time column, then choose {what}, with {units}."
            more = "" if headerless else f" If another file holds {' and '.join(missing)}, add it at the left."
            yield tag("p", tag("b", text), more, data_testid="request")
        else:
            yield tag("p", tag("b", f"{headerless}CO and CO2 are assigned."), data_testid="request")
        onward = button("Go to Pick", "pick", css=None if missing else "primary", disabled=record.co is None)
        time = self._reading.time_column(record, self._session.entry.files[0])
        yield tag("div", time, *_controls(record, "CO"), *_controls(record, "CO2"), onward, css="fields needed")

    def _culprit(self) -> DataFile:
        files, source = self._session.entry.files, self._session.problem.source if self._session.problem else ""
        return next((file for file in files if source in (file.path, file.name)), files[0])

    def _find(self, path: str | Path) -> None:
        file_edits.find_moved(self._session, self._culprit(), path)

    def _remedies(self, problem: SmokeLensError) -> Iterator[Markup]:
        entry, file = self._session.entry, self._culprit()
        about_file = isinstance(problem, MissingDataError | ChangedDataError)
        yield tag("p", tag("b", f"{file.name}: {problem.cause}"), data_testid="problem")
        yield hint(f"It was at {file.path}." if about_file else problem.remedy, " Every pick is kept.")
        if isinstance(problem, ChoiceNeededError) and problem.choice:
            yield tag("div", self._reading.control(file, problem.choice), css="fields")
        where = "Where is it now? Type its path or its folder, and press Enter"
        yield tag(
            "div",
            isinstance(problem, ChangedDataError) and button("Accept the changed file", "accept", css="primary"),
            field("New place of the file", "find", "", placeholder=where, css="grow"),
            not about_file and button("Read it without corrections", "forget"),
            len(entry.files) > 1 and button("Go on without this file", "drop"),
            css="wrap",
        )


def _controls(record: Record, species: str) -> Iterator[Markup]:
    chosen = chosen_column(record, species)
    ranges = len(record.channels) <= _MOST_RANGES
    columns = {one.key: _described(one) if ranges else one.key for one in record.own_channels if one.valid}
    label = f"{species} column"
    yield list_box(label, "column", {"": "Choose…"} | columns, chosen.key if chosen else "", key=species)
    label = f"{species} unit"
    if chosen is None:
        yield labeled(label, tag("select", aria_label=label, disabled=True))
        return
    units = {one.symbol: one.symbol for one in known_units() if one.quantity == "mole_fraction" and not one.per_carbon}
    unit = chosen.unit.symbol if chosen.unit and not chosen.problem else ""
    if chosen.unit_origin == "inferred":
        options, unit = {"": f"{unit} (inferred)"} | units, ""
    else:
        options = {"": "Choose…"} | units | ({unit: unit} if unit else {})
    yield labeled(label, choice(label, "unit", options, unit, chosen.key), css="doubted" if chosen.problem else None)


def _described(channel: Channel) -> str:
    seen = glance(channel)
    return f"{channel.key} ({seen.low} to {seen.high})"
