"""One column of stamps or of numbers, to seconds on the convention of `Table.time`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pyarrow as pa

from smokelens.arrays import Floats, Ints
from smokelens.errors import SmokeLensError
from smokelens.readers.numbers import as_text, parse_numbers
from smokelens.readers.table import NO_OPTIONS, Choice, ReadOptions, TimeFormat, TimeKind
from smokelens.readers.timing.stamps import DAY, HOUR, Stamps, midnight_of, parse_stamps
from smokelens.readers.timing.time_names import unit_seconds, words_of
from smokelens.words import counted

# Seconds in one unit, and the zero in seconds from 1970 where the count is dated.
_COUNTS: dict[TimeFormat, tuple[float, float | None]] = {
    "seconds": (1, None),
    "minutes": (60, None),
    "hours": (3600, None),
    "seconds-from-midnight": (1, None),
    "unix": (1, 0),
    "igor": (1, midnight_of(1904, 1, 1)),
    "excel": (DAY, midnight_of(1899, 12, 30)),
}
_FINE_UNIT = re.compile(r"(?i)(?<![a-z])((micro|nano)sec(ond)?s?|[uµμn]s(ec)?)(?![a-z])")
_FINE_SECONDS = {"m": 1e-6, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9}
_EARLIEST, _LATEST = midnight_of(1800, 1, 1), midnight_of(2200, 1, 1)
LARGEST_COUNT = 1e20
LAST_HHMMSS = 240_000
_SHORTEST_STEP_IN_SECONDS = 0.005
_LONGEST_STEP_IN_DAYS = 0.05
_ROUNDING_OF_A_STEP = 1e-9
_ROUNDING_OF_MINUTES = 0.01
_FEWEST_FOR_A_CLOCK = 20  # rows
_DENSE_STEP = 15  # seconds


@dataclass(frozen=True)
class Sizes:
    """The sizes by which a count of time is recognised."""

    low: float
    high: float

    def __contains__(self, number: float) -> bool:
        return bool(self.low < number < self.high)


UNIX_SECONDS = Sizes(6e8, 2.6e9)  # the years 1989 to 2052
_IGOR_SECONDS = Sizes(2.6e9, 5e9)  # 1986 to 2062
EXCEL_DAYS = Sizes(30_000, 60_000)  # 1982 to 2064
_YYYYMMDDHHMM = Sizes(1.9e11, 2.1e11)
_YYYYMMDDHHMMSS = Sizes(1.9e13, 2.1e13)


@dataclass(frozen=True, eq=False)
class Times:
    """Seconds as in `Table.time`, in the order given and NaN where a cell holds no time."""

    seconds: Floats
    kind: TimeKind
    utc_offset: float | None = None
    zero: float | None = None  # the time at which the column's own count is 0; None for stamps
    notes: tuple[str, ...] = ()
    choices: tuple[Choice, ...] = ()
    former: "Times | None" = None  # as release 0.1.0 read them, where that may differ

    def taking(self, rows: Ints) -> "Times":
        return replace(self, seconds=self.seconds[rows], former=self.former and self.former.taking(rows))


def parse_times(series: Iterable[object], options: ReadOptions = NO_OPTIONS, name: str = "") -> Times:
    """Parse a column of times in any form that `read_tables` knows, such as the starts of windows.

    Each row stands alone: nothing is sorted, mended or carried past midnight. `name` may hold a unit.
    """
    name = name or str(getattr(series, "name", None) or "")
    cells = as_text(series)
    numbers = parse_numbers(cells.to_pylist())
    stamps = parse_stamps(cells, options.date_order, name)
    if np.isfinite(stamps.clock).sum() > np.isfinite(numbers).sum():
        return finished(from_stamps(stamps), options)
    return finished(from_numbers(numbers, name, "", options.time_format), options)


def from_stamps(stamps: Stamps) -> Times:
    """Join dates and times of day. Mixed zones are converted to the first."""
    dated = bool(np.isfinite(stamps.midnight).any())
    seconds = stamps.midnight + stamps.clock if dated else stamps.clock
    notes, choices, offset = [], [], None
    if (known := stamps.offset[np.isfinite(stamps.offset)]).size:
        offset = float(known[0])
        seconds = seconds - np.nan_to_num(stamps.offset - offset)
        if (known != offset).any():
            notes.append(f"The stamps are in several zones; all were converted to UTC{offset / HOUR:+g} h.")
    if choice := stamps.choice:
        notes.append(f"The order of day and month is ambiguous; the dates were read as {choice.taken}.")
        choices.append(choice)
    times = Times(seconds, "dated" if dated else "clock", offset, None, tuple(notes), tuple(choices))
    if stamps.summer is None:
        return times
    summer = stamps.summer * HOUR
    first = float(summer[np.argmax(np.isfinite(seconds))])
    note = f"The stamps change between summer and winter time; all are in {'summer' if first else 'winter'} time here."
    offset = None if offset is None else offset + first
    return replace(times, seconds=seconds - summer + first, utc_offset=offset, notes=(*notes, note), former=times)


def mend_dates(stamps: Stamps) -> tuple[Stamps, tuple[str, ...]]:
    """Give a row with an impossible date, as a GPS writes before its fix, the date of a row near in time."""
    timed = np.isfinite(stamps.clock)
    good = np.flatnonzero(timed & np.isfinite(stamps.midnight))
    bad = np.flatnonzero(timed & np.isnan(stamps.midnight))
    if not good.size or not bad.size or bad.size > good.size:
        return stamps, ()
    midnight = stamps.midnight.copy()
    for side in (0, 1):
        near = good[np.clip(np.searchsorted(good, bad) - side, 0, good.size - 1)]
        ahead = stamps.clock[bad] - stamps.clock[near]
        days = np.round(ahead / DAY) * DAY
        close = np.abs(ahead - days) < HOUR
        midnight[bad[close]] = (stamps.midnight[near] - days)[close]
    mended = int(np.isfinite(midnight[bad]).sum())
    note = f"Gave the date of the neighbouring rows to {counted(mended, 'row')} with a time but no valid date."
    return replace(stamps, midnight=midnight), (note,) if mended else ()


def with_bare_midnights(stamps: Stamps) -> Stamps:
    """Read a date with no time as midnight, as spreadsheets mean it, where that fits the rows beside it."""
    seconds = stamps.midnight + stamps.clock
    good = np.flatnonzero(np.isfinite(seconds))
    bare = np.flatnonzero(np.isfinite(stamps.midnight) & np.isnan(stamps.clock))
    if good.size < 2 or not bare.size:
        return stamps
    reach = 2 * np.median(np.abs(np.diff(seconds[good])))
    near = good[np.minimum(np.searchsorted(good, bare), good.size - 1)]
    clock = stamps.clock.copy()
    clock[bare[np.abs(seconds[near] - stamps.midnight[bare]) <= reach]] = 0
    return replace(stamps, clock=clock)


def carried_on(clock: Floats, period: float = DAY) -> Floats:
    """Carry a clock on from one row to the next where it starts again: at midnight, or after another period."""
    valid = np.isfinite(clock)
    if not valid.any() or clock[valid].max() > period:
        return clock
    steps = np.diff(clock[valid], prepend=clock[valid][0])
    turns = np.cumsum((steps < -period / 2).astype(int) - (steps > period * 0.9))
    carried = clock.copy()
    carried[valid] += (turns - turns.min()) * period
    return carried


def past_noon(clock: Floats) -> tuple[Floats, tuple[str, ...]]:
    """Carry on a 12-hour clock that has no AM or PM, where 12:59 is followed by 1:00."""
    valid = np.isfinite(clock)
    hours = clock[valid] // HOUR
    turns = np.append(False, (hours[:-1] == 12) & (hours[1:] == 1))
    if not turns.any() or hours.max() > 12:
        return clock, ()
    carried = clock.copy()
    carried[valid] += np.cumsum(turns) * DAY / 2
    return carried, ("The times go from 12 to 1 with no AM or PM, and were read as a 12-hour clock passing noon.",)


def from_numbers(values: Floats, name: str, unit: str, stated: TimeFormat | None) -> Times:
    """Read a column of counts by the stated format, or else by its unit, its name and its size."""
    values = without_fills(values)
    valid = values[np.isfinite(values)]
    if stated or not valid.size:
        return _counted(values, stated or "seconds")
    label, size = f"{name} {unit}", unit_seconds(unit, name)
    if (fine := _FINE_UNIT.search(label)) and not size:
        former = from_numbers(values, "time", "", None)
        counted_in = from_numbers(values * _FINE_SECONDS[fine[0][0].lower()], _FINE_UNIT.sub("s", label), "", None)
        return replace(counted_in, former=former)
    if size and (since := re.search(r"(?:since|from) +([0-9]{1,4}-[0-9][^)\]]*)", label)):
        return _since(values * size, since[1])
    middle = float(np.median(valid))
    step = float(np.ptp(valid)) / max(1, valid.size - 1)
    if middle in _YYYYMMDDHHMMSS:
        return from_stamps(parse_stamps(as_digits(values, 14)))
    if middle in _YYYYMMDDHHMM:
        return from_stamps(parse_stamps(as_digits(values * 100, 14)))
    if "hhmmss" in label.lower() or (size is None and _skips_like_a_clock(valid)):
        return Times(from_digits(values), "clock", notes=(f"{name} was read as hhmmss.",))
    for per_second in (1e3, 1e6, 1e9):
        if middle / per_second in UNIX_SECONDS:
            return _assumed(values / per_second, "unix", name, f"Unix time in 1/{per_second:,.0f} s")
    if size in (None, 1) and middle in UNIX_SECONDS:
        return _assumed(values, "unix", name, "Unix time (seconds since 1970)")
    if size in (None, 1) and middle in _IGOR_SECONDS:
        return _assumed(values, "igor", name, "Igor time (seconds since 1904)")
    if middle in EXCEL_DAYS and (size == DAY or (size is None and _in_days(valid, step))):
        return _assumed(values, "excel", name, "Excel time (days since 1900)")
    if size is None and 0 <= valid.min() <= valid.max() < 1 and _in_days(valid, step):
        return Times(np.round(values * DAY, 3), "clock", notes=(f"{name} was read as a fraction of a day.",))
    of_day = {"utc", "uts", "gmt", "midnight", "sod", "ssm", "local"}.intersection(words_of(label))
    if size is None:
        meaning = "seconds from midnight" if of_day else "elapsed seconds"
        return _assumed(values, "seconds-from-midnight" if of_day else "seconds", name, meaning)
    return Times(values * size, "clock" if of_day or "of day" in label.lower() else "elapsed", zero=0.0)


def finished(times: Times, options: ReadOptions) -> Times:
    """Apply the user's date to times of day, and blank times that no calendar holds."""
    if options.date and times.kind == "clock":
        match = re.fullmatch(r"([0-9]{4})-([0-9]{2})-([0-9]{2})", options.date)
        if not match or np.isnan(midnight := midnight_of(*map(int, match.groups()))):
            raise SmokeLensError(f"{options.date!r} is not a date.", "Write it as in 2024-04-09.")
        times = replace(times, seconds=times.seconds + midnight, kind="dated", zero=midnight)
    possible = (times.seconds > _EARLIEST) & (times.seconds < _LATEST)
    return replace(times, seconds=np.where(possible, times.seconds, np.nan))


def without_fills(values: Floats) -> Floats:
    """Return counts of time, with NaN for the huge numbers that stand for none."""
    return np.where(np.abs(values) < LARGEST_COUNT, values, np.nan)


def fits_a_clock(hhmmss: Floats) -> bool:
    """Whether no number has 60 or more where a clock has its minutes and seconds. A count of seconds soon would."""
    return bool(hhmmss.min() >= 0 and (hhmmss % 100 < 60).all() and (hhmmss // 100 % 100 < 60).all())


def from_digits(hhmmss: Floats) -> Floats:
    """Return the seconds from midnight of numbers such as 114600."""
    return hhmmss // 10_000 * HOUR + hhmmss // 100 % 100 * 60 + hhmmss % 100


def as_digits(values: Floats, width: int) -> pa.Array:
    """Return numbers such as 20240409 as text."""
    return pa.array([f"{value:0{width}.0f}" for value in values.tolist()], pa.string())


def _counted(values: Floats, time_format: TimeFormat) -> Times:
    if time_format not in _COUNTS:
        raise SmokeLensError(f"{time_format!r} is not a time format.", f"Use one of {', '.join(_COUNTS)}.")
    size, zero = _COUNTS[time_format]
    if zero is None:
        return Times(values * size, "clock" if time_format == "seconds-from-midnight" else "elapsed", zero=0.0)
    if time_format == "excel":
        return Times(np.round(values * size + zero, 3), "dated")
    return Times(values + zero, "dated", 0.0 if time_format == "unix" else None, zero)


def _assumed(values: Floats, time_format: TimeFormat, name: str, meaning: str) -> Times:
    choice = Choice("time_format", f"What does {name} count?", get_args(TimeFormat), time_format)
    note = f"{name} was read as {meaning}."
    return replace(_counted(values, time_format), notes=(note,), choices=(choice,))


def _since(seconds: Floats, origin: str) -> Times:
    """Read a count from a stated moment, as in the CF conventions."""
    origin = re.sub(r"(?<=:[0-9]{2}) (?=[0-9]{1,2}:[0-9]{2}$)", " +", origin.strip())
    stamps = parse_stamps(pa.array([origin]))
    zero, offset = float(stamps.midnight[0] + np.nan_to_num(stamps.clock[0])), float(stamps.offset[0])
    return Times(np.round(seconds + zero, 6), "dated", None if np.isnan(offset) else offset, zero)


def _in_days(valid: Floats, mean_step: float) -> bool:
    """Whether steps are too small for seconds, or are whole minutes of a day and no round decimal."""
    step = float(np.median(np.diff(np.sort(valid)))) if valid.size > 1 else 0.0
    if step and abs(step - round(step, 3)) < _ROUNDING_OF_A_STEP:
        return False
    minutes = step * DAY / 60
    is_whole_minutes = 0 < step < _LONGEST_STEP_IN_DAYS and abs(minutes - round(minutes)) < _ROUNDING_OF_MINUTES
    return 0 < mean_step < _SHORTEST_STEP_IN_SECONDS or is_whole_minutes


def _skips_like_a_clock(valid: Floats) -> bool:
    """Whether dense counts jump from 59 to 100, as hhmmss does."""
    if valid.size < _FEWEST_FOR_A_CLOCK or valid.max() >= LAST_HHMMSS or np.median(np.diff(valid)) > _DENSE_STEP:
        return False
    ends_a_minute = (np.diff(valid // 100) == 1) & (valid[:-1] % 100 >= 60 - _DENSE_STEP)
    return fits_a_clock(valid) and bool(ends_a_minute.any())
