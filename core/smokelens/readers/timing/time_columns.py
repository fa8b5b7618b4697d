"""Tells which columns of a grid could hold its time."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from smokelens.arrays import Floats
from smokelens.readers.grid import Grid
from smokelens.readers.table import Choice, ChoiceNeededError
from smokelens.readers.timing import time_names
from smokelens.readers.timing.calendars import Calendar, calendar_part, find_calendar
from smokelens.readers.timing.stamps import stamp_kind
from smokelens.readers.timing.times import from_numbers

# What spreadsheets and pandas fill in when they store a time of day, or a date, as a full stamp.
_NO_DATE = re.compile(r"(1899-12-3[01]|1900-01-01)[ T]")
_NO_CLOCK = re.compile(r"[ T]00?:00(:00(\.0+)?)?$")
ADD_TIMES = "Choose the time column, or add one with times such as 2024-04-09T11:46:00."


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
            middle = np.median(valid) if valid.size else 0
            excel = 30_000 < middle < 60_000 and "clock" in kinds.values() and not (valid % 1).any()
            if excel or 19_000_101 < middle < 21_000_101 or is_short_date(grid, column):
                kinds[column] = "date"
    return kinds


def is_short_date(grid: Grid, column: int) -> bool:
    """Whether a column of dates holds six digits, as 240409 is. Smaller numbers are a spreadsheet's days."""
    valid = valid_values(grid, column)
    least = 101 if "yy" in grid.columns[column].name.lower() else 60_000
    in_range = valid.size and least <= np.median(valid) < 1e6 and not (valid % 1).any()
    return bool(in_range and np.mean((valid // 100 % 100 <= 31) & (valid // 100 % 100 > 0)) > 0.9)


def time_candidates(grid: Grid, kinds: dict[int, str], calendar: Calendar | None) -> list[int]:
    """Return the columns that could be the time, best first."""
    if grid.time_column is not None:
        return [grid.time_column]
    parts = calendar.columns if calendar else {}
    ranks = {}
    for column, heading in enumerate(grid.columns):
        name = heading.name
        if column in kinds:
            rank: float = {"stamp": 0, "clock": 0 if "date" in kinds.values() else 1, "date": 6}[kinds[column]]
        elif calendar and column == calendar.first:
            rank = 1 if "minute" in parts else 6 if not calendar.timed else 3.5 if "hour" in parts else 2.5
        elif column in parts.values():
            rank = 7
        elif time_names.is_time_name(name) or re.search(r"(?i)s since \d|hhmm", f"{name} {heading.unit}"):
            # A lone T or S may be a temperature or sulfur.
            brief = len(time_names.words_of(name)[0] if time_names.words_of(name) else "") < 4
            if not valid_values(grid, column).size or (brief and not _counts_time(grid, column)):
                continue
            dated = from_numbers(valid_values(grid, column)[:1000], name, heading.unit, None).kind == "dated"
            rank = 2 if dated else 3 if _rises(grid, column) else 5
        elif calendar_part(name) == "doy" and _rises(grid, column):
            rank = 8
        elif column == 0 and _rises(grid, 0) and 1e9 < np.median(valid_values(grid, 0)) < 5e9:
            rank = 4
        else:
            continue
        edge = -1 if time_names.is_start(name) and stop_column(grid, column) else time_names.is_stop(name)
        ranks[column] = (rank, edge, not time_names.is_plain_time_name(name), column)
    return sorted(ranks, key=ranks.__getitem__)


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
    return values[np.abs(values) < 1e20]


def _rises(grid: Grid, column: int) -> bool:
    valid = valid_values(grid, column)
    return bool(valid.size > 1 and np.ptp(valid) > 0 and np.mean(np.diff(valid) >= 0) > 0.95)


def _counts_time(grid: Grid, column: int) -> bool:
    heading = grid.columns[column]
    if heading.name.lower() not in ("t", "s", "ts") or time_names.unit_seconds(heading.unit):
        return True
    return column == 0 and not heading.unit and _rises(grid, column)
