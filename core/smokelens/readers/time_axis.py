"""Chooses the columns that hold a file's time, and reads them."""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from smokelens.arrays import Floats
from smokelens.errors import SmokeLensError
from smokelens.readers import time_names
from smokelens.readers.grid import Grid
from smokelens.readers.stamps import Pairs, Stamps, midnight_of, parse_stamps
from smokelens.readers.table import NO_OPTIONS, Choice, ReadOptions
from smokelens.readers.time_columns import (
    ADD_TIMES,
    calendar_columns,
    named_column,
    no_time_column,
    stamp_columns,
    stop_column,
    time_candidates,
    time_choice,
    valid_values,
)
from smokelens.readers.times import (
    Times,
    as_digits,
    carried_on,
    finished,
    from_numbers,
    from_stamps,
    mend_dates,
    past_noon,
    with_bare_midnights,
)
from smokelens.words import listing

_ROW_PER_SAMPLE = "If each row is a burn or a sample of its own, use smokelens.emission_factors(table) in Python."


@dataclass(frozen=True, eq=False)
class TimeAxis:
    column: int
    times: Times
    used: frozenset[int]  # every column that went into the times
    stop: Floats | None = None


def find_time_axis(grid: Grid, options: ReadOptions) -> TimeAxis:
    kinds = stamp_columns(grid)
    candidates = time_candidates(grid, kinds)
    if options.time_column is not None:
        column = named_column(grid, options.time_column)
    elif candidates:
        column = candidates[0]
    else:
        cause = "No column was recognised as the time" if len(grid.cells.values) > 1 else "No rows of data were found"
        raise no_time_column(grid, f"{cause}.", f"{ADD_TIMES} {_ROW_PER_SAMPLE}")
    if kinds.get(column) == "date":
        column = min((c for c in kinds if kinds[c] == "clock"), key=lambda c: abs(c - column - 0.1), default=column)
    axis = _read_column(grid, column, kinds, options)
    if np.isnan(axis.times.seconds).all():
        raise no_time_column(grid, f"The column {grid.columns[column].name} holds no readable times.")
    axis = _with_stop(grid, axis, kinds, options)
    rivals = [c for c in candidates if kinds.get(c) in ("stamp", "clock") and c not in axis.used]
    same = {c for c in rivals if _agrees(axis, _read_column(grid, c, kinds, NO_OPTIONS))}
    axis, rivals = replace(axis, used=axis.used | same), [c for c in rivals if c not in same]
    if rivals and options.time_column is None and grid.time_column is None:
        names = tuple(grid.columns[c].name for c in (column, *rivals))
        note = f"Time was taken from column {names[0]}, not {listing(names[1:])}."
        axis = replace(axis, times=_asking(axis.times, note, time_choice(names, names[0])))
    return axis


def _asking(times: Times, note: str, choice: Choice) -> Times:
    return replace(times, notes=(*times.notes, note), choices=(*times.choices, choice))


def _agrees(axis: TimeAxis, other: TimeAxis) -> bool:
    return not (np.abs(axis.times.seconds - other.times.seconds) > 0.01).any()


def _stamps(grid: Grid, column: int, options: ReadOptions) -> Stamps:
    heading, texts = grid.columns[column], grid.cells.stamps.get(column)
    if texts is None:
        days = grid.cells.values[:, column]
        if np.median(valid_values(grid, column)) < 60_000:
            nothing = np.full_like(days, np.nan)
            return Stamps(from_numbers(days, heading.name, "", "excel").seconds, nothing, nothing)
        texts = as_digits(days, 8)
    stated = " mm:ss" * (options.time_format == "minutes")
    return parse_stamps(texts, options.date_order, f"{heading.name} {heading.unit}{stated}")


def _read_column(grid: Grid, column: int, kinds: dict[int, str], options: ReadOptions) -> TimeAxis:
    calendar = calendar_columns(grid)
    if calendar and column == calendar[0]:
        return TimeAxis(column, finished(_from_calendar(grid, calendar), options), frozenset(calendar))
    used = {column}
    notes: tuple[str, ...] = ()
    date = min((c for c in kinds if kinds[c] == "date"), key=lambda c: abs(c - column + 0.1), default=None)
    if column in kinds:
        stamps = _stamps(grid, column, options)
        if kinds[column] == "clock":
            # A spreadsheet that saves fractions of a second as CSV leaves only mm:ss.0, which restarts each hour.
            clock, notes = (
                (carried_on(stamps.clock, 3600), ()) if stamps.pairs == "minutes" else past_noon(stamps.clock)
            )
            stamps = replace(stamps, midnight=np.full_like(clock, np.nan), clock=clock, choice=None)
        if kinds[column] == "date":
            stamps = replace(stamps, clock=np.zeros_like(stamps.clock))
        elif kinds[column] == "clock" and date is not None:
            days = _stamps(grid, date, options)
            stamps = _on_dates(replace(stamps, midnight=days.midnight, choice=days.choice))
            used.add(date)
        stamps, mended = mend_dates(with_bare_midnights(stamps))
        notes += mended
        if kinds[column] != "clock" and np.isnan(stamps.midnight).all() and options.date_order:
            raise SmokeLensError(
                f"No date in {grid.columns[column].name} can be read {options.date_order}.",
                "Give the other date order, or none.",
            )
        times = from_stamps(stamps)
        if kinds[column] == "clock" and stamps.pairs == "hours" and date is None and not options.time_format:
            name = grid.columns[column].name
            choice = Choice("time_format", f"Does {name} start with hours or minutes?", get_args(Pairs), "hours")
            times = _asking(times, f"{name} was read as hours:minutes, not minutes:seconds.", choice)
    else:
        times = _from_counts(grid, column, options)
        if times.kind == "clock" and date is not None:
            days = _stamps(grid, date, options)
            dated = from_stamps(_on_dates(replace(days, clock=times.seconds)))
            times = replace(dated, notes=times.notes + dated.notes, choices=times.choices + dated.choices)
            used.add(date)
    if times.kind == "clock":
        times = replace(times, seconds=carried_on(times.seconds))
    return TimeAxis(column, finished(replace(times, notes=times.notes + notes), options), frozenset(used))


def _on_dates(stamps: Stamps) -> Stamps:
    """Carry the clock past midnight where a date column gives only the day on which the record began."""
    days = np.unique(stamps.midnight[np.isfinite(stamps.midnight)])
    if days.size != 1:
        return stamps
    return replace(stamps, midnight=np.full_like(stamps.midnight, days[0]), clock=carried_on(stamps.clock))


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
    return Times(carried_on(seconds) + grid.midnight, "dated", 0.0, grid.midnight)


def _from_calendar(grid: Grid, calendar: list[int]) -> Times:
    parts = grid.cells.values[:, calendar]
    parts = np.where(np.abs(parts) < 1e4, parts, np.nan)
    days, which = np.unique(np.nan_to_num(parts[:, :3]).astype(int), axis=0, return_inverse=True)
    midnights = np.array([midnight_of(y + 2000 * (0 < y < 100), m, d) for y, m, d in days.tolist()])
    return Times(midnights[which.ravel()] + parts[:, 3:] @ [3600, 60, 1][: len(calendar) - 3], "dated")


def _with_stop(grid: Grid, axis: TimeAxis, kinds: dict[int, str], options: ReadOptions) -> TimeAxis:
    column = stop_column(grid, axis.column)
    if column is None:
        return axis
    other = _read_column(grid, column, kinds, options)
    start, stop = axis.times, other.times.seconds
    if start.utc_offset is not None and other.times.utc_offset is not None:
        stop = stop + start.utc_offset - other.times.utc_offset
    if start.kind != "elapsed" and (kinds.get(column) == "clock" or grid.midnight is not None):
        stop = np.where((stop < start.seconds) | (other.times.kind == "clock"), _next(start.seconds, stop), stop)
    if np.sum(stop > start.seconds) <= np.isfinite(start.seconds).sum() / 2:
        return axis
    return replace(axis, stop=stop, used=axis.used | other.used)


def _next(start: Floats, clock: Floats) -> Floats:
    """Return the moment within half a day of `start` that has this time of day."""
    return clock + np.round((start - clock) / 86_400) * 86_400
