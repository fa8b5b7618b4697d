"""The record as a whole: what was assumed, its files, and its mapping."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath

import panel as pn
from markupsafe import Markup

from smokelens import Record
from smokelens.measurements.clock import Clock
from smokelens.projects.mappings import mapping_text
from smokelens.projects.project import DataFile
from smokelens.readers import Table
from smokelens_dashboard.state import file_edits
from smokelens_dashboard.state import mapping_edits as edits
from smokelens_dashboard.state.picks import require_record
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.data.card_controls import card_text
from smokelens_dashboard.views.data.reading import ReadingControls, tables_of
from smokelens_dashboard.widgets.components import Action
from smokelens_dashboard.widgets.forms import list_box, text_box
from smokelens_dashboard.widgets.markup import button, folded, hint, join, tag
from smokelens_dashboard.widgets.uploads import Uploader


class Sidebar:
    def __init__(self, workspace: Workspace, reading: ReadingControls) -> None:
        session = self._session = workspace.session
        self._reading = reading
        actions: dict[str, Action] = {
            "option": reading.answer,
            "rename": lambda _, name: file_edits.rename_record(session, name),
            "kind": lambda _, kind: edits.edit_mapping(session, replace(session.entry.mapping, kind=kind or None)),
            "remove": lambda _: file_edits.remove_record(session),
            "remove file": lambda index: file_edits.remove_file(session, session.entry.files[int(index)]),
            "download": self._download,
            "forget": lambda _: edits.forget_corrections(session),
        }
        self._text, self._foot = card_text(session, actions, fills=True), card_text(session, actions)
        size = {"sizing_mode": "stretch_width", "height": 28, "margin": (6, 3, 0, 3)}
        add = Uploader(
            session,
            lambda paths: workspace.opener.open(paths, "together"),
            label="Add another instrument",
            multiple=True,
            **size,
        )
        apply = Uploader(
            session, lambda paths: edits.apply_mapping_file(session, paths[0]), label="Apply a mapping", **size
        )
        add.styles = {"flex": "1.35 1 0"}
        rule = {"border-top": "1px solid var(--rule)", "padding": "0 3px"}
        self._uploads = pn.Row(add, apply, sizing_mode="stretch_width", styles=rule)
        self.view = pn.Column(
            self._text,
            self._uploads,
            self._foot,
            sizing_mode="stretch_height",
            css_classes=["card"],
            styles={"width": "clamp(320px, 22vw, 460px)", "flex": "none"},
        )

    def draw(self) -> None:
        record = self._session.record
        self.view.visible = bool(self._session.project.entries)
        self._uploads.visible = record is not None
        self._text.write(join([self._record(record), *self._files(record), *(self._assumed(record) if record else ())]))
        kept = "Your corrections as a file, for another computer or the command line"
        self._foot.write(
            tag(
                "div",
                button("Download mapping", "download", title=kept, disabled=not record),
                button("Forget corrections", "forget", title="Here and for the next file. Undo brings them back"),
                css="wrap halves",
            )
        )

    def _download(self, _: str) -> None:
        record = require_record(self._session)
        name = f"{PurePath(self._session.entry.files[0].name).stem}.mapping.json"
        self._session.download(name, lambda: mapping_text(record))

    def _record(self, record: Record | None) -> Markup:
        entry = self._session.entry
        words = {"flight": "flight" if record and record.noun == "flight" else "ambient air", "burn": "burn"}
        assumed = f"Assumed: {words[record.kind]}" if record and not entry.mapping.kind else "Automatic"
        help = "Sets the default background and the rule for phases"
        kinds = list_box("Kind", "kind", {"": assumed} | words, entry.mapping.kind or "", help)
        return tag(
            "div",
            text_box("Name of the record", "rename", entry.name, "As it stands in lists and exports"),
            kinds,
            css="fields record",
        )

    def _files(self, record: Record | None) -> Iterator[Markup]:
        files = self._session.entry.files
        remove = button("Remove the record", "remove", css="link", title="From the project; the files are untouched")
        yield tag("div", tag("h3", "Files", css="grow"), remove, css="heading")
        for index, file in enumerate(files):
            label = f"Remove {file.name}"
            drop = len(files) > 1 and button("✕", "remove file", index, css="quiet", aria_label=label, title=label)
            name = tag("div", tag("span", file.name, css="grow clip", title=file.name), drop, css="heading")
            yield tag("div", name, *(self._file(record, file) if record else ()), css="file", data_testid="file")

    def _file(self, record: Record, file: DataFile) -> Iterator[Markup]:
        tables = tables_of(record, file)
        yield from (hint(_summary(table)) for table in tables)
        given = record.mapping.file(file.name)
        for asked in self._reading.questions(record, file).values():
            css = "fields whole" if given.answer_to(asked) else "fields whole doubted"
            if asked.option == "time_column":  # any column may be chosen, not only the likely ones
                yield tag("div", self._reading.time_column(record, file, asked.question), css=css)
            else:
                yield tag("div", self._reading.control(file, asked), css=css)
        if tables:
            yield folded(
                "Time and reading options", tag("div", *self._reading.options(record, file), css="fields pairs")
            )

    def _assumed(self, record: Record) -> Iterator[Markup]:
        yield tag("div", tag("h3", "What was assumed"), css="heading")
        warned = sorted(((note, note.startswith("Warning")) for note in record.notes), key=lambda pair: not pair[1])
        notes = [tag("li", note, css="warning" if warns else None) for note, warns in warned]
        yield tag("ul", *notes, css="notes", data_testid="notes") if notes else hint("Nothing.")


def _summary(table: Table) -> str:
    """In the file's own time."""
    clock = Clock(table.time_kind, float(table.time[0]), float(table.time[-1]))
    dated_once = clock.kind == "dated" and "-" not in clock.label(clock.first)
    day = f"{str(clock.stamp(clock.first))[:10]} " if dated_once else ""
    rows = f"{len(table.time):,}".replace(",", "\u202f")
    return f"{table.format}, {rows} rows, {day}{clock.describe((clock.first // 1, clock.last // 1))}"
