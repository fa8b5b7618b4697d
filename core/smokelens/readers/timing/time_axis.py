"""Chooses the columns that hold a file's time, and reads them."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pyarrow as pa

from smokelens.arrays import Floats, Ints
from smokelens.errors import SmokeLensError
from smokelens.readers.grid import Grid
from smokelens.readers.table import NO_OPTIONS, Choice, DateOrder, ReadOptions
from smokelens.readers.timing import time_names
from smokelens.readers.timing.calendars import Calendar, calendar_seconds, find_calendar
from smokelens.readers.timing.reference_times import from_reference
from smokelens.readers.timing.restarts import repeated_hours
from smokelens.readers.timing.stamps import DAY, Pairs, Stamps, parse_stamps
from smokelens.readers.timing.time_columns import (
    ADD_TIMES,
    is_short_date,
    named_column,
    no_time_column,
    stamp_columns,
    stop_column,
    time_candidates,
    time_choice,
    valid_values,
)
from smokelens.readers.timing.times import (
    EXCEL_DAYS,
    LAST_HHMMSS,
    Times,
    as_digits,
    carried_on,
    finished,
    fits_a_clock,
    from_digits,
    from_numbers,
    from_stamps,
    mend_dates,
    past_noon,
    with_bare_midnights,
)
from smokelens.words import listing

_HEADER_DATE = re.compile(r"(?im)^\W*(?:start|test|sample)?[ _]?date\W+(\d{4})[-/](\d\d)[-/](\d\d)(?!\d)")
_SHORT_ORDERS = {"yymmdd": "year-first", "ddmmyy": "day-first", "mmddyy": "month-first"}
_ROW_PER_SAMPLE = (
    "For a table with a row for each bag, canister or burn, use smokelens.emission_factors(table) in Python."
)
_AGREEMENT = 0.01  # seconds
_FEWEST_FOR_DIGITS = 10  # rows


@dataclass(frozen=True, eq=False)
class TimeAxis:
    column: int
    times: Times
    used: frozenset[int]  # every column that went into the times
    stop: Floats | None = None

    def taking(self, rows: Ints) -> "TimeAxis":
        return replace(self, times=self.times.taking(rows), stop=None if self.stop is None else self.stop[rows])


@dataclass(frozen=True)
class _Forms:
    """The ways in which a grid's columns tell the time."""

    kinds: dict[int, str]
    calendar: Calendar | None
    digits: bool = True  # whether a number beside a date may be hhmm or hhmmss with no sign of it


def find_time_axis(grid: Grid, options: ReadOptions) -> TimeAxis:
    forms = _Forms(stamp_columns(grid), find_calendar(grid))
    axis = _axis(grid, forms, options)
    if (
        grid.time_column is None
        and len(axis.used) > 1
        and not axis.times.former
        and axis.used - grid.cells.stamps.keys()
    ):
        with suppress(SmokeLensError):
            former = _axis(grid, _as_first_released(grid, forms), options).times
            axis = replace(axis, times=replace(axis.times, former=former))
    if axis.times.kind == "clock" and len(stated := set(_HEADER_DATE.findall(grid.comments))) == 1:
        day = "-".join(stated.pop())
        with suppress(SmokeLensError):
            dated = _axis(grid, forms, replace(options, date=day))
            notes = (*dated.times.notes, f"The times have no date, so the header's was taken: {day}.")
            axis = replace(dated, times=replace(dated.times, notes=notes, former=axis.times.former or axis.times))
    return axis


def through_summer_time(axis: TimeAxis, kinds: Ints) -> TimeAxis:
    """Keep apart the two hours that a wall clock gives one name. Each of `kinds` is a series of its own."""
    times, added = axis.times, np.zeros(len(kinds))
    if times.kind != "dated" or times.utc_offset is not None:
        return axis
    for kind in np.unique(kinds):
        rows = np.flatnonzero((kinds == kind) & np.isfinite(times.seconds))
        added[rows] = repeated_hours(times.seconds[rows])
    if not added.any():
        return axis
    note = "The clock goes back an hour as summer time ends. The later rows are given in summer time too."
    times = replace(times, seconds=times.seconds + added, notes=(*times.notes, note), former=times.former or times)
    return replace(axis, times=times, stop=None if axis.stop is None else axis.stop + added)


def _as_first_released(grid: Grid, forms: _Forms) -> _Forms:
    """Release 0.1.0 knew no dates of six digits, and only calendars that ran from the year to the minute."""
    kinds = {c: kind for c, kind in forms.kinds.items() if c in grid.cells.stamps or not is_short_date(grid, c)}
    parts = forms.calendar.columns if forms.calendar else {}
    plain = {"month", "minute"} <= parts.keys() and grid.columns[parts["year"]].name.isalpha()
    return _Forms(kinds, forms.calendar if plain else None, digits=False)


def _axis(grid: Grid, forms: _Forms, options: ReadOptions) -> TimeAxis:
    kinds = forms.kinds
    candidates = time_candidates(grid, kinds, forms.calendar)
    if options.time_column is not None:
        column = named_column(grid, options.time_column)
    elif candidates:
        column = candidates[0]
    else:
        cause = "No column was recognised as the time" if len(grid.cells.values) > 1 else "No rows of data were found"
        raise no_time_column(grid, f"{cause}.", f"{ADD_TIMES} {_ROW_PER_SAMPLE}")
    if kinds.get(column) == "date":
        column = min((c for c in kinds if kinds[c] == "clock"), key=lambda c: abs(c - column - 0.1), default=column)
    axis = _read_column(grid, column, forms, options)
    if np.isnan(axis.times.seconds).all():
        raise no_time_column(grid, f"The column {grid.columns[column].name} holds no readable times.")
    axis = _with_stop(grid, axis, forms, options)
    rivals = [c for c in candidates if kinds.get(c) in ("stamp", "clock") and c not in axis.used]
    same = {c for c in rivals if _agrees(axis, _read_column(grid, c, forms, NO_OPTIONS))}
    axis, rivals = replace(axis, used=axis.used | same), [c for c in rivals if c not in same]
    if rivals and options.time_column is None and grid.time_column is None:
        names = tuple(grid.columns[c].name for c in (column, *rivals))
        note = f"Time was taken from column {names[0]}, not {listing(names[1:])}."
        axis = replace(axis, times=_asking(axis.times, note, time_choice(names, names[0])))
    return axis


def _asking(times: Times, note: str, choice: Choice) -> Times:
    return replace(times, notes=(*times.notes, note), choices=(*times.choices, choice))


def _agrees(axis: TimeAxis, other: TimeAxis) -> bool:
    return not (np.abs(axis.times.seconds - other.times.seconds) > _AGREEMENT).any()


def _stamps(grid: Grid, column: int, options: ReadOptions) -> Stamps:
    heading, texts = grid.columns[column], grid.cells.stamps.get(column)
    if texts is None:
        days = grid.cells.values[:, column]
        if is_short_date(grid, column):
            return _short_dates(grid, column, options)
        if np.median(valid_values(grid, column)) < EXCEL_DAYS.high:
            nothing = np.full_like(days, np.nan)
            return Stamps(from_numbers(days, heading.name, "", "excel").seconds, nothing, nothing)
        texts = as_digits(days, 8)
    stated = " mm:ss" if options.time_format == "minutes" else ""
    return parse_stamps(texts, options.date_order, f"{heading.name} {heading.unit}{stated}")


def _read_column(grid: Grid, column: int, forms: _Forms, options: ReadOptions) -> TimeAxis:
    kinds, calendar = forms.kinds, forms.calendar
    if calendar and column == calendar.first:
        times = finished(Times(calendar_seconds(grid, calendar), "dated"), options)
        return TimeAxis(column, times, frozenset(calendar.columns.values()))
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
        times = _from_counts(grid, column, forms.digits and (date, calendar) != (None, None), options)
        if times.kind == "clock" and date is not None:
            days = _stamps(grid, date, options)
            dated = from_stamps(_on_dates(replace(days, clock=times.seconds)))
            times = replace(dated, notes=times.notes + dated.notes, choices=times.choices + dated.choices)
            used.add(date)
    if times.kind == "clock" and calendar and not options.date:
        midnights, nothing = calendar_seconds(grid, calendar) // DAY * DAY, np.full(len(times.seconds), np.nan)
        dated = from_stamps(_on_dates(Stamps(midnights, times.seconds, nothing)))
        times = replace(times, seconds=dated.seconds, kind=dated.kind, zero=None)
        used.update(calendar.columns.values())
    if times.kind == "clock":
        times = replace(times, seconds=carried_on(times.seconds))
    return TimeAxis(column, finished(replace(times, notes=times.notes + notes), options), frozenset(used))


def _on_dates(stamps: Stamps) -> Stamps:
    """Carry the clock past midnight where a date column gives only the day on which the record began."""
    days = np.unique(stamps.midnight[np.isfinite(stamps.midnight)])
    if days.size != 1:
        return stamps
    return replace(stamps, midnight=np.full_like(stamps.midnight, days[0]), clock=carried_on(stamps.clock))


def _from_counts(grid: Grid, column: int, by_a_date: bool, options: ReadOptions) -> Times:
    heading, values = grid.columns[column], grid.cells.values[:, column]
    if counted := from_reference(grid, column, options):
        return counted
    label = f"{heading.name} {heading.unit}".lower()
    digits = "hhmm" in label or (by_a_date and time_names.is_plain_time_name(label) and _could_be_digits(grid, column))
    if options.time_format or not digits or "hhmmss" in label:
        return from_numbers(values, heading.name, heading.unit, options.time_format)
    form = "hhmm" if np.nanmax(values) <= 2400 else "hhmmss"
    clock = from_digits(values * 100 if form == "hhmm" else values)
    return Times(clock, "clock", notes=(f"{heading.name} was read as {form}.",))


def _could_be_digits(grid: Grid, column: int) -> bool:
    valid, heading = valid_values(grid, column), grid.columns[column]
    if valid.size < _FEWEST_FOR_DIGITS or time_names.unit_seconds(heading.unit, heading.name):
        return False
    return bool(100 <= valid.max() <= LAST_HHMMSS) and fits_a_clock(valid)


def _short_dates(grid: Grid, column: int, options: ReadOptions) -> Stamps:
    """Read six digits as the name or the user says, or else in the order that makes the shortest record."""
    name = grid.columns[column].name
    digits = as_digits(grid.cells.values[:, column], 6).to_pylist()
    texts = pa.array([f"{text[:2]}-{text[2:4]}-{text[4:]}" for text in digits], pa.string())
    stated = re.search("yymmdd|ddmmyy|mmddyy", name.lower())
    asked_for = next((form for form, order in _SHORT_ORDERS.items() if order == options.date_order), None)
    given = asked_for or (stated[0] if stated else None)
    read = {form: parse_stamps(texts, None, "-".join(re.findall("..", form))) for form in _SHORT_ORDERS}
    if given:
        return read[given]

    def doubt(form: str) -> tuple[int, float]:
        days = read[form].midnight[np.isfinite(read[form].midnight)]
        return -len(days), float(np.ptp(days)) if len(days) else 0.0

    form = min(read, key=doubt)
    question = f"Does {name} ({digits[0]}) start with the day or the month, and not the year?"
    return replace(read[form], choice=Choice("date_order", question, get_args(DateOrder), _SHORT_ORDERS[form]))


def _from_stops(grid: Grid, axis: TimeAxis) -> TimeAxis:
    """Give each row the interval before its stamp, in an ICARTT file that is timed only by its stop."""
    heading, stop = grid.columns[axis.column], axis.times.seconds
    label = f"{heading.name} {heading.description}"
    steps = np.diff(stop[np.isfinite(stop)])
    length = grid.interval or (float(np.median(steps)) if len(steps) else 0.0)
    if grid.midnight is None or not time_names.is_stop(label) or time_names.is_start(label) or length <= 0:
        return axis
    former = replace(axis.times, seconds=(axis.times.former or axis.times).seconds - length / 2)
    notes = (*axis.times.notes, f"{heading.name} is the end of each row, which was taken to last {length:g} s.")
    return replace(axis, times=replace(axis.times, seconds=stop - length, notes=notes, former=former), stop=stop)


def _with_stop(grid: Grid, axis: TimeAxis, forms: _Forms, options: ReadOptions) -> TimeAxis:
    column = stop_column(grid, axis.column)
    if column is None:
        return _from_stops(grid, axis)
    other = _read_column(grid, column, forms, options)
    start, stop = axis.times, other.times.seconds
    if start.utc_offset is not None and other.times.utc_offset is not None:
        stop = stop + start.utc_offset - other.times.utc_offset
    if start.kind != "elapsed" and (forms.kinds.get(column) == "clock" or grid.midnight is not None):
        stop = np.where((stop < start.seconds) | (other.times.kind == "clock"), _next(start.seconds, stop), stop)
    if np.sum(stop > start.seconds) <= np.isfinite(start.seconds).sum() / 2:
        return axis
    return replace(axis, stop=stop, used=axis.used | other.used)


def _next(start: Floats, clock: Floats) -> Floats:
    """Return the moment within half a day of `start` that has this time of day."""
    return clock + np.round((start - clock) / 86_400) * 86_400
