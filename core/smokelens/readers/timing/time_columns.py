"""Tells which columns of a grid could hold its time."""

import re
from collections import Counter
from collections.abc import Iterable
from enum import IntEnum, auto

import numpy as np

from smokelens.arrays import Floats
from smokelens.readers.grid import Grid
from smokelens.readers.table import Choice, ChoiceNeededError
from smokelens.readers.timing import time_names
from smokelens.readers.timing.calendars import Calendar, calendar_part, find_calendar
from smokelens.readers.timing.stamps import stamp_kind
from smokelens.readers.timing.times import EXCEL_DAYS, LARGEST_COUNT, Sizes, from_numbers

# What spreadsheets and pandas fill in when they store a time of day, or a date, as a full stamp.
_NO_DATE = re.compile(r"(1899-12-3[01]|1900-01-01)[ T]")
_NO_CLOCK = re.compile(r"[ T]00?:00(:00(\.0+)?)?$")
ADD_TIMES = "Choose the time column, or add one with times such as 2024-04-09T11:46:00."
_YYYYMMDD = Sizes(19_000_101, 21_000_101)
_UNNAMED_SECONDS = Sizes(1e9, 5e9)  # of Unix or Igor
_MOSTLY_RISING = 0.95  # of the steps
_MOSTLY_DATES = 0.9  # of the rows
_SEVEN_DIGITS = 1e6


class _Rank(IntEnum):
    """The kinds of column that can hold the time, the best first."""

    STAMP = auto()
    CLOCK = auto()
    DATED_COUNT = auto()
    OTHER_CALENDAR = auto()
    RISING_COUNT = auto()
    CALENDAR_OF_HOURS = auto()
    UNNAMED_COUNT = auto()
    OTHER_COUNT = auto()
    DATE_ALONE = auto()
    PART_OF_A_CALENDAR = auto()
    DAY_OF_YEAR = auto()


def stamp_columns(grid: Grid) -> dict[int, str]:
    """Return stamp, date or clock for each column that holds one of those."""
    kinds: dict[int, str] = {}
    for column, texts in grid.cells.stamps.items():
        sample = texts[:: max(1, len(texts) // 200)].to_pylist()
        if found := Counter(filter(None, (stamp_kind((text or "").strip(" '")) for text in sample))):
            # Spreadsheets write a stamp at midnight as a bare date.
            kinds[column] = "stamp" if found["stamp"] * 4 > found.total() else found.most_common(1)[0][0]
            if all(_NO_DATE.match(text) for text in sample if text):
                kinds[column] = "clock"
            elif len(grid.cells.stamps) > 1 and all(_NO_CLOCK.search(text) for text in sample if text):
                kinds[column] = "date" if kinds[column] == "stamp" else kinds[column]
    for column, heading in enumerate(grid.columns):
        if re.search("date|yymmdd|ddmmyy|mmddyy", heading.name.lower()) and column not in grid.cells.stamps:
            valid = valid_values(grid, column)
            middle = float(np.median(valid)) if valid.size else 0.0
            excel = middle in EXCEL_DAYS and "clock" in kinds.values() and not (valid % 1).any()
            if excel or middle in _YYYYMMDD or is_short_date(grid, column):
                kinds[column] = "date"
    return kinds


def is_short_date(grid: Grid, column: int) -> bool:
    """Whether a column of dates holds six digits, as 240409 is. Smaller numbers are a spreadsheet's days."""
    valid = valid_values(grid, column)
    least = 101 if "yy" in grid.columns[column].name.lower() else EXCEL_DAYS.high
    in_range = valid.size and least <= np.median(valid) < _SEVEN_DIGITS and not (valid % 1).any()
    if not in_range:
        return False
    day_or_month = valid // 100 % 100
    return bool(np.mean((day_or_month > 0) & (day_or_month <= 31)) > _MOSTLY_DATES)


def time_candidates(grid: Grid, kinds: dict[int, str], calendar: Calendar | None) -> list[int]:
    """Return the columns that could be the time, best first."""
    if grid.time_column is not None:
        return [grid.time_column]
    ranks = {}
    for column, heading in enumerate(grid.columns):
        if (rank := _rank(grid, column, kinds, calendar)) is not None:
            name = heading.name
            edge = -1 if time_names.is_start(name) and stop_column(grid, column) else time_names.is_stop(name)
            ranks[column] = (rank, edge, not time_names.is_plain_time_name(name), column)
    return sorted(ranks, key=ranks.__getitem__)


def _rank(grid: Grid, column: int, kinds: dict[int, str], calendar: Calendar | None) -> _Rank | None:
    heading = grid.columns[column]
    if kinds.get(column) == "date":
        return _Rank.DATE_ALONE
    if column in kinds:
        return _Rank.STAMP if kinds[column] == "stamp" or "date" in kinds.values() else _Rank.CLOCK
    if calendar and column in calendar.columns.values():
        return _calendar_rank(calendar) if column == calendar.first else _Rank.PART_OF_A_CALENDAR
    if time_names.is_time_name(heading.name) or re.search(r"(?i)s since \d|hhmm", f"{heading.name} {heading.unit}"):
        return _count_rank(grid, column)
    if calendar_part(heading.name) == "doy" and _rises(grid, column):
        return _Rank.DAY_OF_YEAR
    if column == 0 and _rises(grid, 0) and float(np.median(valid_values(grid, 0))) in _UNNAMED_SECONDS:
        return _Rank.UNNAMED_COUNT
    return None


def _calendar_rank(calendar: Calendar) -> _Rank:
    if "minute" in calendar.columns:
        return _Rank.CLOCK
    if not calendar.timed:
        return _Rank.DATE_ALONE
    return _Rank.CALENDAR_OF_HOURS if "hour" in calendar.columns else _Rank.OTHER_CALENDAR


def _count_rank(grid: Grid, column: int) -> _Rank | None:
    heading, valid = grid.columns[column], valid_values(grid, column)
    first_word = next(iter(time_names.words_of(heading.name)), "")
    # A lone T or S may be a temperature or sulfur.
    if not valid.size or (len(first_word) < len("time") and not _counts_time(grid, column)):
        return None
    if from_numbers(valid[:1000], heading.name, heading.unit, None).kind == "dated":
        return _Rank.DATED_COUNT
    return _Rank.RISING_COUNT if _rises(grid, column) else _Rank.OTHER_COUNT


def named_column(grid: Grid, name: str) -> int:
    names = [heading.name for heading in grid.columns]
    for known in (names, [each.lower() for each in names], [str(place + 1) for place in range(len(names))]):
        for spelling in (name.strip(), name.strip().lower()):
            if spelling in known:
                return known.index(spelling)
    raise no_time_column(grid, f"There is no column named {name!r}.")


def no_time_column(grid: Grid, cause: str, remedy: str = ADD_TIMES) -> ChoiceNeededError:
    """Return an error that offers every column of times or numbers, the likeliest first."""
    numeric = [column for column in range(len(grid.columns)) if valid_values(grid, column).size]
    likely = time_candidates(grid, stamp_columns(grid), find_calendar(grid))
    ordered = dict.fromkeys([*likely, *sorted(numeric, key=lambda column: not _rises(grid, column))])
    return ChoiceNeededError(cause, remedy, choice=time_choice(grid.columns[column].name for column in ordered))


def time_choice(names: Iterable[str], taken: str | None = None) -> Choice:
    return Choice("time_column", "Which column holds the time?", tuple(names), taken)


def stop_column(grid: Grid, start: int) -> int | None:
    name = grid.columns[start].name
    stops = [c for c, heading in enumerate(grid.columns) if c != start and time_names.is_stop(heading.name)]
    paired = [c for c in stops if time_names.without_edge(grid.columns[c].name) == time_names.without_edge(name)]
    beside = [c for c in stops if start < c <= start + 2 and (c == start + 1 or time_names.is_start(name))]
    return next(iter(paired + beside), None)


def valid_values(grid: Grid, column: int) -> Floats:
    values = grid.cells.values[:, column]
    return values[np.abs(values) < LARGEST_COUNT]


def _rises(grid: Grid, column: int) -> bool:
    valid = valid_values(grid, column)
    return bool(valid.size > 1 and np.ptp(valid) > 0 and np.mean(np.diff(valid) >= 0) > _MOSTLY_RISING)


def _counts_time(grid: Grid, column: int) -> bool:
    heading = grid.columns[column]
    if heading.name.lower() not in ("t", "s", "ts") or time_names.unit_seconds(heading.unit):
        return True
    return column == 0 and not heading.unit and _rises(grid, column)
