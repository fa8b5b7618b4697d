"""The table of columns. Only one page of it is drawn, so that hundreds of columns stay quick."""

from collections.abc import Iterator, Sequence
from functools import cache, partial

import panel as pn
from markupsafe import Markup

from smokelens.measurements.channel import Channel
from smokelens.measurements.mapping import IGNORE
from smokelens.measurements.species import known_species
from smokelens.measurements.units import known_units
from smokelens_dashboard.state import mapping_edits as edits
from smokelens_dashboard.state.picks import require_record
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.views.data.card_controls import card_text, suggestions
from smokelens_dashboard.views.data.channel_editor import ChannelEditor
from smokelens_dashboard.views.data.column_rows import FILTERS, HEADS, ROLE_TEXTS, ColumnRow, column_rows, row_markup
from smokelens_dashboard.widgets.components import Action
from smokelens_dashboard.widgets.forms import parse_number
from smokelens_dashboard.widgets.markup import button, choice, field, hint, join, table, tag

PAGE_ROWS = 50
_ALL = next(iter(FILTERS))


class ColumnTable:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._rows: list[ColumnRow] = []
        self._search, self._filter, self._page = "", _ALL, 0
        self._ticked: set[str] = set()
        self._last_ticked = ""  # where a Shift-click's range begins
        self.editor = ChannelEditor(session, self._write)
        properties = ("species", "formula", "unit", "role", "instrument", "accuracy")
        actions: dict[str, Action] = {
            "search": lambda _, text: self._narrow(text, self._filter),
            "filter": lambda _, name: self._narrow(self._search, name),
            "turn": self._turn,
            "tick": self._tick,
            "tick all": self._tick_all,
            "open": self.editor.open,
            "prefer": partial(edits.prefer, session),
            "release": lambda key: edits.edit_columns(session, [key], preferred=False),
            "bulk": self._edit_many,
            **{name: partial(self._edit_one, name) for name in properties},
        }
        self._tools, self._table = card_text(session, actions), card_text(session, actions, fills=True)
        self.view = pn.Column(
            self._tools, self._table, self.editor.view, sizing_mode="stretch_both", styles={"min-height": "0"}
        )

    def reset(self) -> None:
        self._search, self._filter, self._page, self._ticked = "", _ALL, 0, set()
        self.editor.key = ""

    def release(self) -> None:
        """Do not hold on to a closed record's arrays."""
        self._rows = []
        self.editor.release()

    def draw(self) -> None:
        record = self._session.record
        self._rows = column_rows(record, self._session.method.instrument_rule) if record else []
        self.editor.draw()
        self._write()

    def _found(self) -> list[ColumnRow]:
        return [row for row in self._rows if FILTERS[self._filter](row) and row.matches(self._search)]

    def _targets(self) -> list[Channel]:
        """The ticked ones of the rows found; with none ticked, all that a search or a filter found."""
        found = [row.channel for row in self._found()]
        narrowed = self._search.strip() or self._filter != _ALL
        return [one for one in found if one.key in self._ticked] or (found if narrowed else [])

    def _write(self) -> None:
        found = self._found()
        self._page = max(0, min(self._page, (len(found) - 1) // PAGE_ROWS))
        shown = found[self._page * PAGE_ROWS :][:PAGE_ROWS]
        self._tools.write(join([tag("div", *self._finders(len(found)), css="wrap"), self._bulk_bar()]))
        everything = bool(found) and all(row.channel.key in self._ticked for row in found)
        tick = tag(
            "input", type="checkbox", checked=everything, aria_label="Select all", data_action="tick all", data_value=""
        )
        heads = [tick, *(tag("span", title, title=help) for title, help in HEADS.items())]
        # The browser scrolls to the current row when that changes, so another page starts at its top.
        top = tag("tr", aria_current="true", data_value=f"{self._page} {self._filter} {self._search}")
        rows = (row_markup(row, row.channel.key in self._ticked, row.channel.key == self.editor.key) for row in shown)
        nothing = not found and hint("No column matches.")
        self._table.write(join([table(heads, [top, *rows], css="fixed columns"), nothing, _suggestions()]))

    def _finders(self, count: int) -> Iterator[Markup]:
        yield field("Search the columns", "search", self._search, placeholder="Search, then Enter", size=26)
        counts = {name: sum(map(wanted, self._rows)) for name, wanted in FILTERS.items()}
        offered = {name: f"{name} ({count})" for name, count in counts.items() if count or name == self._filter}
        yield choice("Show", "filter", offered, self._filter)
        yield tag(
            "span",
            "" if self._targets() else "Tick, Shift-click or filter rows to set many at once.",
            css="grow muted clip",
        )
        first = self._page * PAGE_ROWS
        yield tag("span", f"{min(first + 1, count)}–{min(first + PAGE_ROWS, count)} of {count}", data_testid="count")
        if count > PAGE_ROWS:
            yield button("‹", "turn", -1, aria_label="Earlier columns", disabled=first == 0)
            yield button("›", "turn", 1, aria_label="Later columns", disabled=first + PAGE_ROWS >= count)

    def _bulk_bar(self) -> Markup | None:
        targets = self._targets()
        if not targets:
            return None

        def box(name: str, placeholder: str, **attributes: object) -> Markup:
            return field(f"{name.capitalize()} for all", "bulk", "", name, placeholder=placeholder, **attributes)

        which = "ticked" if targets[0].key in self._ticked else "found"
        return tag(
            "div",
            tag("b", f"Set for the {len(targets)} {which}:"),
            box("unit", "Unit", list="units", size=10),
            box("species", "Species or formula", list="species", size=18),
            choice("Role for all", "bulk", {"": "Role…"} | ROLE_TEXTS, value="role"),
            box("instrument", "Instrument", size=14),
            box("accuracy", "Accuracy, %", size=11),
            _suggestions(),
            css="wrap bulk",
        )

    def _narrow(self, search: str, name: str) -> None:
        self._search, self._filter, self._page = search, name, 0
        self._write()

    def _turn(self, by: str) -> None:
        self._page += int(by)
        self._write()

    def _tick(self, key: str, ticked: bool, held: str = "") -> None:
        found, keys = [row.channel.key for row in self._found()], {key}
        if "Shift" in held and {key, self._last_ticked} <= set(found):
            first, last = sorted((found.index(key), found.index(self._last_ticked)))
            keys = set(found[first : last + 1])
        self._ticked = self._ticked | keys if ticked else self._ticked - keys
        self._last_ticked = key
        self._write()

    def _tick_all(self, _: str, ticked: bool) -> None:
        self._ticked = {row.channel.key for row in self._found() if ticked}
        self._write()

    def _edit_one(self, name: str, key: str, text: str) -> None:
        self._edit(name, [require_record(self._session).channel(key)], text.strip())

    def _edit_many(self, name: str, text: str) -> None:
        if text.strip():
            self._edit(name, self._targets(), text.strip())

    def _edit(self, name: str, channels: Sequence[Channel], text: str) -> None:
        session, keys = self._session, [one.key for one in channels]
        if name == "unit":
            edits.set_unit(session, channels, text or None)
        elif name == "instrument":
            edits.edit_columns(session, keys, instrument=text or None)
        elif name == "accuracy":
            percent = parse_number(text.removesuffix("%"), "Accuracy")
            edits.edit_columns(session, keys, accuracy=(percent or 0.0) / 100)
        else:
            # Clearing what the column's own name says can only mean that it is not to be used.
            recognized = session.entry.mapping.column(keys[0]).meaning is None if keys else False
            edits.set_meaning(session, keys, text or (IGNORE if recognized else None))


@cache
def _suggestions() -> Markup:
    names, symbols = (one.name for one in known_species()), (one.symbol for one in known_units())
    return join([suggestions("species", names), suggestions("units", symbols)])
