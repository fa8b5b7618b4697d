"""Chooses the columns that hold a file's time, and reads them."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from smokelens.arrays import Floats
from smokelens.errors import SmokeLensError
from smokelens.readers import time_names
from smokelens.readers.grid import Grid, listing
from smokelens.readers.stamps import Stamps, midnight_of, parse_stamps, stamp_kind
from smokelens.readers.table import NO_OPTIONS, Choice, ChoiceNeededError, ReadOptions
from smokelens.readers.times import (
    Times,
    as_digits,
    finished,
    from_numbers,
    from_stamps,
    mend_dates,
    past_midnight,
)

_CALENDAR = ("year|yyyy|yr", "month|mon|mo", "day|dd|dy", "hour|hh|hr", "minute|min|mn", "seconds?|sec|ss")


@dataclass(frozen=True, eq=False)
class TimeAxis:
    column: int
    times: Times
    used: frozenset[int]  # every column that went into the times
    stop: Floats | None = None


def find_time_axis(grid: Grid, options: ReadOptions) -> TimeAxis:
    kinds = _column_kinds(grid)
    candidates = _candidates(grid, kinds)
    if options.time_column is not None:
        column = _named_column(grid, options.time_column, candidates)
    elif candidates:
        column = candidates[0]
    else:
        raise _no_time_column(grid, "No column was recognised as the time.", candidates)
    if kinds.get(column) == "date":
        column = min(
            (c for c in kinds if kinds[c] == "clock"), key=lambda c: abs(c - column - 0.1), default=column
        )
    axis = _read_column(grid, column, kinds, options)
    if np.isnan(axis.times.seconds).all():
        cause = f"The column {grid.columns[column].name} holds no readable times."
        raise _no_time_column(grid, cause, candidates)
    axis = _with_stop(grid, axis, kinds, options)
    rivals = [c for c in candidates if kinds.get(c) in ("stamp", "clock") and c not in axis.used]
    same = {c for c in rivals if _agrees(axis, _read_column(grid, c, kinds, NO_OPTIONS))}
    axis, rivals = replace(axis, used=axis.used | same), [c for c in rivals if c not in same]
    if rivals and options.time_column is None and grid.time_column is None:
        names = tuple(grid.columns[c].name for c in (column, *rivals))
        note = f"Time was taken from column {names[0]}, not {listing(names[1:])}; --time-column changes that."
        choice = Choice("time_column", "Which column holds the time?", names, names[0])
        times = replace(axis.times, notes=(*axis.times.notes, note), choices=(*axis.times.choices, choice))
        axis = replace(axis, times=times)
    return axis


def _agrees(axis: TimeAxis, other: TimeAxis) -> bool:
    return not (np.abs(axis.times.seconds - other.times.seconds) > 0.01).any()


def _column_kinds(grid: Grid) -> dict[int, str]:
    """Return stamp, date or clock for each column that holds one of those."""
    kinds: dict[int, str] = {}
    for column, texts in grid.cells.stamps.items():
        sample = texts[:: max(1, len(texts) // 200)].to_pylist()
        if found := Counter(filter(None, (stamp_kind((text or "").strip(" '")) for text in sample))):
            # Spreadsheets write a stamp at midnight as a bare date.
            kinds[column] = "stamp" if found["stamp"] * 4 > found.total() else found.most_common(1)[0][0]
    for column, heading in enumerate(grid.columns):
        if re.search("date|yyyymmdd", heading.name.lower()) and column not in grid.cells.stamps:
            valid = _valid(grid, column)
            if valid.size and 19_000_101 < np.median(valid) < 21_000_101:
                kinds[column] = "date"
    return kinds


def _valid(grid: Grid, column: int) -> Floats:
    values = grid.cells.values[:, column]
    return values[np.abs(values) < 1e20]


def _rises(grid: Grid, column: int) -> bool:
    valid = _valid(grid, column)
    return bool(valid.size > 1 and np.ptp(valid) > 0 and np.mean(np.diff(valid) >= 0) > 0.95)


def _candidates(grid: Grid, kinds: dict[int, str]) -> list[int]:
    """Return the columns that could be the time, best first."""
    if grid.time_column is not None:
        return [grid.time_column]
    calendar = _calendar_columns(grid)
    ranks = {}
    for column, heading in enumerate(grid.columns):
        name = heading.name
        if column in kinds:
            rank = {"stamp": 0, "clock": 0 if "date" in kinds.values() else 1, "date": 6}[kinds[column]]
        elif column in calendar:
            rank = 1 if column == calendar[0] else 7
        elif time_names.is_time_name(name) or re.search(r"s since \d|hhmmss", f"{name} {heading.unit}"):
            # A lone T or S may be a temperature or sulfur.
            brief = len(time_names.words_of(name)[0] if time_names.words_of(name) else "") < 4
            if not _valid(grid, column).size or (brief and not _counts_time(grid, column)):
                continue
            rank = 5 if not _rises(grid, column) else 2 if np.median(_valid(grid, column)) > 6e8 else 3
        elif column == 0 and _rises(grid, 0) and 1e9 < np.median(_valid(grid, 0)) < 5e9:
            rank = 4
        else:
            continue
        edge = -1 if time_names.is_start(name) and _stop_column(grid, column) else time_names.is_stop(name)
        ranks[column] = (rank, edge, not time_names.is_plain_time_name(name), column)
    return sorted(ranks, key=ranks.__getitem__)


def _counts_time(grid: Grid, column: int) -> bool:
    heading = grid.columns[column]
    if heading.name.lower() not in ("t", "s", "ts") or time_names.unit_seconds(heading.unit):
        return True
    return column == 0 and not heading.unit and _rises(grid, column)


def _calendar_columns(grid: Grid) -> list[int]:
    """Return the columns of year, month, day, hour, minute and perhaps second, or none."""
    names = [heading.name.lower() for heading in grid.columns]
    found = [
        next((i for i, name in enumerate(names) if re.fullmatch(part, name)), None) for part in _CALENDAR
    ]
    return [] if None in found[:5] else [column for column in found if column is not None]


def _named_column(grid: Grid, name: str, candidates: list[int]) -> int:
    names = [heading.name for heading in grid.columns]
    for known in (names, [each.lower() for each in names], [str(place + 1) for place in range(len(names))]):
        for spelling in (name.strip(), name.strip().lower()):
            if spelling in known:
                return known.index(spelling)
    raise _no_time_column(grid, f"There is no column named {name!r}.", candidates)


def _no_time_column(grid: Grid, cause: str, candidates: list[int]) -> SmokeLensError:
    numeric = [column for column in range(len(grid.columns)) if _valid(grid, column).size]
    ordered = dict.fromkeys([*candidates, *sorted(numeric, key=lambda column: not _rises(grid, column))])
    names = tuple(grid.columns[column].name for column in ordered)
    remedy = "Add a column of times such as 2024-04-09T11:46:00"
    remedy += f", or choose one with --time-column: {listing(names)}." if names else "."
    return ChoiceNeededError(
        cause, remedy, choice=Choice("time_column", "Which column holds the time?", names)
    )


def _stamps(grid: Grid, column: int, options: ReadOptions) -> Stamps:
    heading, texts = grid.columns[column], grid.cells.stamps.get(column)
    texts = as_digits(grid.cells.values[:, column], 8) if texts is None else texts
    return parse_stamps(texts, options.date_order, f"{heading.name} {heading.unit}")


def _read_column(grid: Grid, column: int, kinds: dict[int, str], options: ReadOptions) -> TimeAxis:
    calendar = _calendar_columns(grid)
    if calendar and column == calendar[0]:
        return TimeAxis(column, finished(_from_calendar(grid, calendar), options), frozenset(calendar))
    used = {column}
    notes: tuple[str, ...] = ()
    date = min((c for c in kinds if kinds[c] == "date"), key=lambda c: abs(c - column + 0.1), default=None)
    if column in kinds:
        stamps = _stamps(grid, column, options)
        if kinds[column] == "date":
            stamps = replace(stamps, clock=np.zeros_like(stamps.clock))
        elif kinds[column] == "clock" and date is not None:
            days = _stamps(grid, date, options)
            stamps = _on_dates(replace(stamps, midnight=days.midnight, choice=days.choice))
            used.add(date)
        stamps, notes = mend_dates(stamps)
        if kinds[column] != "clock" and np.isnan(stamps.midnight).all() and options.date_order:
            raise SmokeLensError(
                f"No date in {grid.columns[column].name} can be read {options.date_order}.",
                "Change --date-order, or omit it.",
            )
        times = from_stamps(stamps)
    else:
        times = _from_counts(grid, column, options)
        if times.kind == "clock" and date is not None:
            days = _stamps(grid, date, options)
            dated = from_stamps(_on_dates(replace(days, clock=times.seconds)))
            times = replace(dated, notes=times.notes + dated.notes, choices=times.choices + dated.choices)
            used.add(date)
    if times.kind == "clock":
        times = replace(times, seconds=past_midnight(times.seconds))
    return TimeAxis(column, finished(replace(times, notes=times.notes + notes), options), frozenset(used))


def _on_dates(stamps: Stamps) -> Stamps:
    """Carry the clock past midnight where a date column gives only the day on which the record began."""
    days = np.unique(stamps.midnight[np.isfinite(stamps.midnight)])
    if days.size != 1:
        return stamps
    return replace(stamps, midnight=np.full_like(stamps.midnight, days[0]), clock=past_midnight(stamps.clock))


def _from_counts(grid: Grid, column: int, options: ReadOptions) -> Times:
    heading, values = grid.columns[column], grid.cells.values[:, column]
    if grid.midnight is None or options.time_format not in (None, "seconds-from-midnight"):
        return from_numbers(values, heading.name, heading.unit, options.time_format)
    size = time_names.unit_seconds(heading.unit, heading.name) or 1.0
    seconds = np.where(np.abs(values) < 1e20, values, np.nan) * size
    if (seconds > 6e8).any() and np.nanmedian(seconds) > 6e8:
        return from_numbers(values, heading.name, heading.unit, None)
    if size > 3600 and np.isfinite(seconds).any():  # days of the year, or days from the file's date
        seconds -= np.nanmin(seconds) // size * size
    return Times(past_midnight(seconds) + grid.midnight, "dated", 0.0, grid.midnight)


def _from_calendar(grid: Grid, calendar: list[int]) -> Times:
    parts = grid.cells.values[:, calendar]
    parts = np.where(np.abs(parts) < 1e4, parts, np.nan)
    days, which = np.unique(np.nan_to_num(parts[:, :3]).astype(int), axis=0, return_inverse=True)
    midnights = np.array([midnight_of(y + 2000 * (0 < y < 100), m, d) for y, m, d in days.tolist()])
    return Times(midnights[which.ravel()] + parts[:, 3:] @ [3600, 60, 1][: len(calendar) - 3], "dated")


def _stop_column(grid: Grid, start: int) -> int | None:
    name = grid.columns[start].name
    stops = [c for c, heading in enumerate(grid.columns) if c != start and time_names.is_stop(heading.name)]
    paired = [
        c for c in stops if time_names.without_edge(grid.columns[c].name) == time_names.without_edge(name)
    ]
    beside = [c for c in stops if start < c <= start + 2 and (c == start + 1 or time_names.is_start(name))]
    return next(iter(paired + beside), None)


def _with_stop(grid: Grid, axis: TimeAxis, kinds: dict[int, str], options: ReadOptions) -> TimeAxis:
    column = _stop_column(grid, axis.column)
    if column is None:
        return axis
    other = _read_column(grid, column, kinds, options)
    start, stop = axis.times, other.times.seconds
    if start.utc_offset is not None and other.times.utc_offset is not None:
        stop = stop + start.utc_offset - other.times.utc_offset
    if start.kind != "elapsed" and (kinds.get(column) == "clock" or grid.midnight is not None):
        stop = np.where(
            (stop < start.seconds) | (other.times.kind == "clock"), _next(start.seconds, stop), stop
        )
    if np.sum(stop > start.seconds) <= np.isfinite(start.seconds).sum() / 2:
        return axis
    return replace(axis, stop=stop, used=axis.used | other.used)


def _next(start: Floats, clock: Floats) -> Floats:
    """Return the moment within half a day of `start` that has this time of day."""
    return clock + np.round((start - clock) / 86_400) * 86_400
