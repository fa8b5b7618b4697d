"""Take windows from a table, or from a smoke-flag column."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
import panel as pn
from markupsafe import Markup

from smokelens import SmokeLensError
from smokelens.plumes.picking import importing
from smokelens.readers import read_text_table
from smokelens.words import counted, listing
from smokelens_dashboard.state import picks, window_import
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.scheduling import Task
from smokelens_dashboard.state.window_import import Share
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.widgets.components import Action, Html
from smokelens_dashboard.widgets.forms import list_box
from smokelens_dashboard.widgets.markup import as_text, button, cells, choice, field, hint, join, table, tag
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
        self._shares: list[Share] | None = None  # none: still being found
        self._left_out: set[int] = set()
        self._asked = 0
        actions: dict[str, Action] = {
            "record": self._choose_record,
            "column": self._choose_column,
            "filter": self._choose_filter,
            "import": lambda _: self._add(self._chosen()),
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
        session.watch(self._find, "dialog")
        session.watch(self._read, "windows")
        session.param.watch(lambda _: self._find(), "settled")  # undo works under a dialog
        session.param.watch(lambda _: session.dismiss("imported"), ["page", "opened"])

    def _read(self) -> None:
        if path := self._session.windows:
            self._table = read_text_table(path)
            self._columns, self._filter = importing.guess_columns(self._table), ["", ""]
            self._find()

    def _choose_column(self, name: str, column: str) -> None:
        self._columns = {key: value for key, value in (self._columns | {name: column}).items() if value}
        self._find()

    def _choose_filter(self, part: str, text: str) -> None:
        self._filter = [text, ""] if part == "column" else [self._filter[0], text]
        self._find()

    def _choose_record(self, entry: str, wanted: bool) -> None:
        self._left_out = self._left_out - {int(entry)} if wanted else self._left_out | {int(entry)}
        self._draw()

    def _rows(self) -> pd.DataFrame:
        rows = pd.DataFrame() if self._table is None else self._table
        return importing.filter_rows(rows, *self._filter) if all(self._filter) else rows

    def _find(self) -> None:
        """Work out which windows fall in which record."""
        session, record, project = self._session, self._session.record, self._session.project
        self._shares, self._left_out, self._asked = None, set(), self._asked + 1
        self._draw()
        if session.dialog != "Import" or record is None or not {"start", "end"} <= self._columns.keys():
            return
        rows, columns, asked = self._rows(), self._columns, self._asked

        def take(shares: list[Share]) -> None:
            if asked == self._asked:
                self._shares = shares
                self._draw()

        if len(project.entries) > 1 and window_import.has_dates(record, rows[columns["start"]]):
            work = partial(window_import.shares_of_project, session, project, rows, columns)
            session.in_background("Finding each record's windows…", work, take)
        else:
            imported = importing.windows_from_table(record, rows, columns)
            take([window_import.share_of(session.place.entry, record, imported)])

    def _chosen(self) -> list[Share]:
        return [one for one in self._shares or () if one.imported.plumes and one.entry not in self._left_out]

    def _from_flag(self, _: str, key: str) -> None:
        if key:
            record = picks.require_record(self._session)
            imported = importing.Imported(importing.windows_from_flag(record.channel(key)))
            self._shares = [window_import.share_of(self._session.place.entry, record, imported)]
            self._left_out = set()
            self._add(self._chosen())

    def _add(self, shares: list[Share]) -> None:
        session = self._session
        if not shares:
            self._find()
            raise SmokeLensError("That gives no window.", "Choose another column.")
        notes, offered = self._notes(), sum(len(one.imported.plumes) for one in shares)
        session.dialog = ""
        count = window_import.add_shares(session, shares)
        session.dismiss("sorted")
        said = [
            f"Imported {counted(count, 'window')}.",
            *([f"Left out {offered - count} already there."] if count < offered else []),
        ]
        if len(shares) == 1:
            session.tell(Notice(" ".join([*said, *notes])))
            return
        actions: dict[str, Task] = {
            "See every plume": lambda: session.param.update(page="Gallery"),
            "Table by flight": lambda: session.param.update(page="Campaign"),
        }
        session.tell(Notice(" ".join([*said, *notes]), "question", actions, "imported"))

    def _notes(self) -> list[str]:
        """Among several records, that a window lies outside one of them is no news."""
        shares = self._shares or []
        if len(shares) == 1:
            return shares[0].imported.notes
        notes = [note for one in shares for note in one.imported.notes if "outside the record" not in note]
        rows, placed = len(self._rows()), len({plume.span for one in shares for plume in one.imported.plumes})
        if placed < rows:
            notes.append(f"{rows - placed} of the table's {rows} rows give no window in these records.")
        return list(dict.fromkeys(notes))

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
            choosers.append(list_box(label, "column", columns, self._columns.get(name, ""), key=name))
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
        if self._shares is None:
            return
        yield self._by_record(self._shares) if len(self._shares) > 1 else self._first_windows(self._shares[0])
        yield hint(" ".join(self._notes()))
        chosen = self._chosen()
        label = f"Import {counted(sum(len(one.imported.plumes) for one in chosen), 'window')}"
        label += f" into {len(chosen)} records" if len(chosen) > 1 else ""
        yield tag("div", button(label, "import", css="primary", disabled=not chosen), css="wrap")

    def _first_windows(self, share: Share) -> Markup:
        clock, first = picks.require_record(self._session).clock, share.imported.plumes[:_PREVIEW_ROWS]
        rows = (cells((as_text(one.name), clock.describe(one.span), as_text(one.label))) for one in first)
        return table(("Name", "Window", "Fire or fuel"), rows)

    def _by_record(self, shares: list[Share]) -> Markup:
        def row(share: Share) -> Markup:
            name, plumes = self._session.project.entries[share.entry].name, share.imported.plumes
            wanted = bool(plumes) and share.entry not in self._left_out
            tick = field(
                f"Into {name}", "record", "", share.entry, type="checkbox", checked=wanted, disabled=not plumes
            )
            names = share.problem or listing([one.name for one in plumes], _PREVIEW_ROWS)
            return cells((tick, as_text(name), len(plumes), as_text(names)))

        return tag("div", table(("", "Flight or burn", "Windows", "Their names"), map(row, shares)), css="ticks")


def build(workspace: Workspace) -> pn.Column:
    return ImportDialog(workspace).view
