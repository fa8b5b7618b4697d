"""How each file is read: the questions that it leaves open, and the options that answer them."""

from collections.abc import Iterator
from typing import get_args
from urllib.parse import quote, unquote

from markupsafe import Markup

from smokelens import Record
from smokelens.projects.mappings import file_of, is_worth_asking
from smokelens.projects.project import DataFile
from smokelens.readers import Table
from smokelens.readers.table import Choice, DateOrder, TimeFormat
from smokelens_dashboard.state.mapping_edits import set_option
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.forms import list_box, text_box

_USUAL = (
    Choice("time_format", "Time format", get_args(TimeFormat)),
    Choice("date_order", "Date order", get_args(DateOrder)),
    Choice("decimal", "Decimal mark", (".", ",")),
)


class ReadingControls:
    """Its controls call the action "option", which is `answer`."""

    def __init__(self, session: Session) -> None:
        self._session = session
        # A reader no longer asks once it is answered, but the other answers must stay on offer.
        self._asked: dict[tuple[str, str], Choice] = {}

    def answer(self, which: str, text: str) -> None:
        key, file = which.split(" ", 1)
        option, _, name = key.partition(":")
        set_option(self._session, file, option, text.strip() or None, unquote(name))

    def questions(self, record: Record, file: DataFile) -> dict[str, Choice]:
        """Return what the file has asked, answered or not, by option."""
        for table in tables_of(record, file):
            self._asked |= {(file.path, asked.option): asked for asked in table.choices if not asked.name}
        questions = {option: asked for (path, option), asked in self._asked.items() if path == file.path}
        selections = (asked for table in tables_of(record, file) for asked in table.choices if asked.name)
        return questions | {_key(asked): asked for asked in selections if is_worth_asking(record, asked)}

    def control(self, file: DataFile, asked: Choice) -> Markup:
        given = self._session.entry.mapping.file(file.name).answer_to(asked) or ""
        automatic = f"Assumed: {asked.taken}" if asked.taken else "Automatic"
        answers = {"": automatic} | {one: one for one in (*asked.answers, given) if one}
        if asked.separates and given:
            del answers[""]  # there may be no sheet or site to assume
        elif asked.separates and not asked.taken:
            answers[""] = "Choose…"
        label, which = asked.question, f"{_key(asked)} {file.name}"
        return list_box(label, "option", answers, given, key=which)

    def time_column(self, record: Record, file: DataFile, label: str = "Time column") -> Markup:
        table, asked = tables_of(record, file)[0], self.questions(record, file).get("time_column")
        names = (table.time_column, *(asked.answers if asked else ()), *(one.name for one in table.columns))
        given = record.mapping.file(file.name).time_column
        assumed = None if given else table.time_column
        taken = asked.taken if asked else assumed
        return self.control(file, Choice("time_column", label, names, taken))

    def options(self, record: Record, file: DataFile) -> Iterator[Markup]:
        """Yield a control for every reading option that is not among the file's questions."""
        given, asked = record.mapping.file(file.name), self.questions(record, file)
        if "time_column" not in asked:
            yield self.time_column(record, file)
        yield from (self.control(file, usual) for usual in _USUAL if usual.option not in asked)
        typed = {
            "date": ("Date", "YYYY-MM-DD", "For a file that gives only the time of day"),
            "encoding": ("Encoding", "Automatic", "The text's encoding, such as utf-8 or cp1252"),
        }
        for option, (label, placeholder, help) in typed.items():
            if option not in asked:
                text = getattr(given, option) or ""
                yield text_box(label, "option", text, help, f"{option} {file.name}", placeholder=placeholder)


def _key(asked: Choice) -> str:
    return f"{asked.option}:{quote(asked.name)}" if asked.name else asked.option


def tables_of(record: Record, file: DataFile) -> list[Table]:
    return [table for table in record.tables if file_of(table) == file.name]
