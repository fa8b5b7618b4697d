"""Take windows from a table, or from a smoke-flag column."""

from collections.abc import Iterator

import pandas as pd
import panel as pn
from markupsafe import Markup

from smokelens import SmokeLensError
from smokelens.plumes import importing
from smokelens.readers import read_text_table
from smokelens.words import counted
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.widgets.components import Action, Html
from smokelens_dashboard.widgets.markup import button, cells, choice, hint, join, table, tag
from smokelens_dashboard.widgets.uploads import Uploader

_LABELS = {"label": "fire or fuel", "age": "age (min)"}
_PREVIEW_ROWS = 4
_MOST_VALUES = 300


class ImportDialog:
    def __init__(self, workspace: Workspace) -> None:
        self._session = session = workspace.session
        self._table: pd.DataFrame | None = None
        self._columns: dict[str, str] = {}
        self._filter = ["", ""]
        actions: dict[str, Action] = {
            "column": self._choose_column,
            "filter": self._choose_filter,
            "import": lambda _: self._add(self._windows()),
            "flag": self._from_flag,
        }
        self._form = Html(session.scheduler, actions, width=660, css_classes=["plain"])
        drop = Uploader(
            session,
            lambda paths: session.param.update(windows=paths[0]),
            label="Drop or choose a table with a row for each window",
            width=648,
            height=48,
            margin=6,
        )
        self.view = pn.Column(drop, self._form)
        session.watch(self._draw, "dialog")
        session.watch(self._read, "windows")

    def _read(self) -> None:
        if path := self._session.windows:
            self._table = read_text_table(path)
            self._columns, self._filter = importing.guess_columns(self._table), ["", ""]
            self._draw()

    def _choose_column(self, name: str, column: str) -> None:
        self._columns = {key: value for key, value in (self._columns | {name: column}).items() if value}
        self._draw()

    def _choose_filter(self, part: str, text: str) -> None:
        self._filter = [text, ""] if part == "column" else [self._filter[0], text]
        self._draw()

    def _windows(self) -> importing.Imported:
        rows = pd.DataFrame() if self._table is None else self._table
        if all(self._filter):
            rows = importing.filter_rows(rows, *self._filter)
        return importing.windows_from_table(picks.require_record(self._session), rows, self._columns)

    def _from_flag(self, _: str, key: str) -> None:
        if key:
            self._add(importing.Imported(importing.windows_from_flag(picks.require_record(self._session).channel(key))))

    def _add(self, imported: importing.Imported) -> None:
        if not imported.plumes:
            raise SmokeLensError("That gives no window.", "Choose another column.")
        picks.add_imported(self._session, imported.plumes)
        self._session.dialog = ""
        self._session.tell(Notice(" ".join([f"Imported {counted(len(imported.plumes), 'window')}.", *imported.notes])))

    def _draw(self) -> None:
        record = self._session.record
        if self._session.dialog != "Import" or record is None:
            return
        candidates = sorted(
            (one for one in record.channels if one.species is None), key=lambda one: one.role != "smoke_flag"
        )
        flags = choice("Smoke-flag column", "flag", {"": "Choose…"} | {one.key: one.key for one in candidates})
        from_flag = tag(
            "div", "Or take each run above zero in the column", tag("span", flags, css="narrow"), css="wrap"
        )
        self._form.write(join([*(() if self._table is None else self._table_form(self._table)), tag("br"), from_flag]))

    def _table_form(self, rows: pd.DataFrame) -> Iterator[Markup]:
        columns = {"": "none"} | {str(name): str(name) for name in rows.columns}
        choosers = []
        for name in importing.FIELDS:
            label = _LABELS.get(name, name.replace("_", " ")).capitalize()
            choosers.append(tag("label", label, choice(label, "column", columns, self._columns.get(name, ""), name)))
        yield tag("div", *choosers, css="fields")
        column, value = self._filter
        values = {"": "anything"} | {
            text: text for text in (rows[column].unique()[:_MOST_VALUES] if column else ()) if text
        }
        where = (
            choice("Filter column", "filter", columns, column, "column"),
            choice("Filter value", "filter", values, value, "value"),
        )
        yield tag(
            "div",
            "Only rows where",
            tag("span", where[0], css="narrow"),
            "is",
            tag("span", where[1], css="narrow"),
            css="wrap",
        )
        if not {"start", "end"} <= self._columns.keys():
            yield hint("Choose the columns of the start and the end.")
            return
        imported, clock = self._windows(), picks.require_record(self._session).clock
        first = imported.plumes[:_PREVIEW_ROWS]
        yield table(
            ("Name", "Window", "Fire or fuel"),
            (cells((one.name, clock.describe(one.span), one.label)) for one in first),
        )
        yield hint(" ".join(imported.notes))
        count = len(imported.plumes)
        yield tag(
            "div", button(f"Import {counted(count, 'window')}", "import", css="primary", disabled=not count), css="wrap"
        )


def build(workspace: Workspace) -> pn.Column:
    return ImportDialog(workspace).view
