"""A row of the plume table: its texts, its markup, its place in a sorting, and whether a filter lets it through."""

import math
import operator
import re
from collections.abc import Callable, Sequence

from markupsafe import Markup

from smokelens.measurements.clock import Clock
from smokelens_dashboard.state.plume_numbers import ListedNumber
from smokelens_dashboard.views.pick.plume_columns import NAME, USE, Item, PlumeColumn
from smokelens_dashboard.widgets.markup import button, field, join, tag

PENDING = "…"
FILTER_HELP = (
    "Words of a name, fire, note or flag; rejected, accepted or flagged; or a limit on a column, as in MCE < 0.9"
)
_TIMES = {"Start": "start", "End": "end"}
_TYPED = {NAME.name: "name", "Fire or fuel": "label", "Note": "note"}
_COPIED_DIGITS = 6
# Widths are in digits.
_LEAST_WORDS = 8
_MOST_NAME = 22
_HEADING_WIDTH = 0.95  # of each letter
_NARROWER = 0.3  # than a digit, of each colon, hyphen, point or space
_COPY_BUTTON = 3
_PADDING = 2
_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_LIMIT = r"\s*(<=|>=|<|>)\s*([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?)?"


class PlumeRow:
    """While it is `moving`, a marker is held, and its times and numbers would be stale."""

    def __init__(self, item: Item, columns: Sequence[PlumeColumn], clock: Clock, moving: bool = False) -> None:
        self.item, self._columns = item, columns
        read = {column.name: column.value(item) for column in columns}
        self._estimates = {name: one for name, one in read.items() if isinstance(one, ListedNumber)}
        self.values = {name: one.value if isinstance(one, ListedNumber) else one for name, one in read.items()}
        self.texts = [self._text(column, clock, moving) for column in columns]
        states = ["accepted" if item.plume.accepted else "rejected", "flagged" if item.warnings else ""]
        words = [item.name, item.plume.label, item.plume.note, *item.warnings, *states]
        self.words = " ".join(words).casefold()
        self._cells = join(self._cell(column, text) for column, text in zip(columns[1:], self.texts[1:], strict=True))
        self._written: tuple[object, Markup] = (None, Markup())

    def markup(self, index: int, selected: bool, current: bool, editable: bool, fuel: str) -> Markup:
        """`index` is its place among the picks, or among the proposals."""
        state = index, selected, current, editable, fuel
        if state != self._written[0]:
            item = self.item
            row = tag(
                "tr",
                tag("td", self._use(index)),
                self._fields(fuel) if editable else self._cells,
                aria_selected=selected and "true",
                aria_current=current and "true",
                data_action="review" if item.proposed else "select",
                data_value=index,
                data_modifiers=not item.proposed,
                css="proposal" if item.proposed else not item.plume.accepted and "rejected",
            )
            self._written = state, row
        return self._written[1]

    def _text(self, column: PlumeColumn, clock: Clock, moving: bool) -> str:
        value = self.values[column.name]
        if isinstance(value, str):
            return value
        if column.name in _TIMES:
            return PENDING if moving else clock.label(value)
        if column.digits:
            pending = moving or (self.item.numbers is None and column.name in self._estimates)
            uncertainty = self._estimates.get(column.name, ListedNumber(value)).uncertainty
            return PENDING if pending else column.digits(value, uncertainty)
        return ""

    def _use(self, index: int) -> Markup:
        item = self.item
        if item.proposed:
            return button(tag("span", "Add", aria_hidden="true"), "accept", index, aria_label="Add this proposal")
        return field(f"Use {item.name}", "use", "", index, type="checkbox", checked=item.plume.accepted)

    def _cell(self, column: PlumeColumn, text: str) -> Markup:
        if column.name == "Flags":
            return self._flags()
        if column.name in _TYPED:
            return tag("td", text, data_text=True, title=text if len(text) > _LEAST_WORDS else None)
        if estimate := self._estimates.get(column.name):
            exact = math.isfinite(estimate.value) and f"{estimate.value:.{_COPIED_DIGITS}g}"
            sign = bool(exact and estimate.remark) and "* "
            return tag("td", sign, text, css="number", title=estimate.remark or None, data_exact=exact)
        return tag("td", text, css=column.digits and "number")

    def _fields(self, fuel: str) -> Markup:
        def cell(column: PlumeColumn, text: str) -> Markup:
            if column.name in _TIMES:
                return tag("td", field(column.name, "time", text, _TIMES[column.name]))
            if column.name in _TYPED and not (column is NAME and self.item.proposed):
                key, label = _TYPED[column.name], "Name" if column is NAME else column.name
                return tag("td", field(label, "text", text, key, placeholder=key == "label" and fuel), data_text=True)
            return self._cell(column, text)

        return join(map(cell, self._columns[1:], self.texts[1:]))

    def _flags(self) -> Markup:
        item, titles = self.item, self.item.warnings
        smoke = item.evidence.text if item.evidence and not item.evidence.doubtful else ""
        details = "\n".join(filter(None, [*titles, item.numbers.reason if item.numbers else "", smoke]))
        sign = tag("span", f"⚠ {len(titles)}: " if len(titles) > 1 else "⚠ ", aria_hidden="true")
        warnings = bool(titles) and tag("span", sign, "; ".join(titles), ". " if smoke else "", css="warning")
        return tag("td", warnings, smoke, title=details or None)


def sorted_rows(rows: Sequence[PlumeRow], name: str, descending: bool) -> list[PlumeRow]:
    """Sort by a column. Rows with nothing in it come last either way, and Plume 9 comes before Plume 10."""

    def is_blank(row: PlumeRow) -> bool:
        value = row.values[name]
        return not value if isinstance(value, str) else math.isnan(value)

    def key(row: PlumeRow) -> tuple[float | str, ...]:
        value = row.values[name]
        if not isinstance(value, str):
            return (value,)
        return tuple(
            float(part) if place % 2 else part for place, part in enumerate(re.split(r"(\d+)", value.casefold()))
        )

    filled = sorted((row for row in rows if not is_blank(row)), key=key, reverse=descending)
    return [*filled, *filter(is_blank, rows)]


def filter_of(text: str, columns: Sequence[PlumeColumn]) -> Callable[[PlumeRow], bool]:
    """Return the test that a typed filter stands for. All of its parts must hold."""
    text, limits = text.casefold(), []
    for column in sorted(columns, key=lambda one: -len(one.name)):
        if column.digits:
            pattern = rf"(?<!\S){re.escape(column.name.casefold())}{_LIMIT}"
            found = [(sign, number) for sign, number in re.findall(pattern, text) if number]
            limits += [(column.name, _COMPARISONS[sign], float(number.replace(",", "."))) for sign, number in found]
            text = re.sub(pattern, " ", text)
    words = text.split()

    def passes(row: PlumeRow) -> bool:
        within = all(compare(row.values[name], limit) for name, compare, limit in limits)
        return within and all(word in row.words for word in words)

    return passes


def widths(columns: Sequence[PlumeColumn], rows: Sequence[PlumeRow]) -> str:
    """Return the style that sizes the columns. Words may be cut short; a number or a time never is."""
    tracks, least = [], 0.0
    for place, column in enumerate(columns):
        exact = column.digits or column.name in _TIMES
        text = max((row.texts[place] for row in rows), key=len, default="")
        longest = len(text) - _NARROWER * sum(map(text.count, ":-. "))
        if column.species:
            longest += 1  # for the sign of a remark
        if column is NAME:
            longest = min(longest, _MOST_NAME)
        elif not exact:
            longest = 0 if column is USE else _LEAST_WORDS
        heading = _HEADING_WIDTH * (len(column.heading) + 1)  # with the sign of the sorting
        if place == len(columns) - 1:
            heading += _COPY_BUTTON
        room = round(max(longest, heading) + _PADDING, 1)
        tracks.append(f"{room}ch" if exact or column is USE else f"minmax({room}ch, {column.share}fr)")
        least += room
    return f"--columns: {' '.join(tracks)}; --least: {least:.1f}ch"
