"""What a file's other time columns and its header add to the time axis: a finer clock, a zero, a zone."""

import datetime
import re
import zoneinfo
from dataclasses import replace

import numpy as np

from smokelens.arrays import Floats
from smokelens.readers.grid import Grid
from smokelens.readers.timing import time_names
from smokelens.readers.timing.stamps import DAY, written_offset
from smokelens.readers.timing.time_axis import TimeAxis
from smokelens.readers.timing.times import without_fills

_CALENDAR_WORDS = {"days", "hrs", "hr", "hour", "hours", "doy", "jday", "mid", "midpoint"}
_OFFSET = r"(?:UTC|GMT) ?[-+][0-9]{1,2}(?::?[0-9]{2})?"


def with_companions(grid: Grid, axis: TimeAxis) -> TimeAxis:
    """Set aside the numeric columns that merely restate the time, and use one that counts seconds."""
    seconds = axis.times.seconds
    used = set(axis.used)
    counters = []
    for column, heading in enumerate(grid.columns):
        timely = time_names.is_time_name(heading.name) or _CALENDAR_WORDS & {*time_names.words_of(heading.name)}
        if column in used or not timely:
            continue
        values = without_fills(grid.cells.values[:, column])
        if size := _seconds_per_unit(seconds, values):
            used.add(column)
            if size == 1 and not time_names.is_stop(heading.name):
                counters.append((heading.name, values))
    axis = replace(axis, used=frozenset(used))
    if axis.times.zero is None:
        axis = next(filter(None, (_with_counter(axis, *counter) for counter in counters)), axis)
    if axis.times.utc_offset is None and axis.times.kind != "elapsed":
        axis = replace(axis, times=replace(axis.times, utc_offset=_stated_offset(grid, axis)))
    return axis


def _seconds_per_unit(seconds: Floats, values: Floats) -> float | None:
    both = np.isfinite(seconds) & np.isfinite(values)
    if both.sum() < 2 or not np.ptp(values[both]):
        return None
    span = np.ptp(seconds[both])
    for size in (1, 60, 3600, DAY, 0.001):
        if _spread(seconds[both] - values[both] * size) <= max(0.02 * span, min(60, 0.5 * span), 1):
            return size
    return None


def _spread(differences: Floats) -> float:
    low, high = np.nanpercentile(differences, [1, 99])
    return float(high - low)


def _with_counter(axis: TimeAxis, name: str, count: Floats) -> TimeAxis | None:
    """Take the zero of a count of seconds that agrees with the stamps, and its times if they are finer."""
    times = axis.times
    distinct = np.unique(times.seconds[np.isfinite(times.seconds)])
    coarse = distinct.size < 0.75 * np.unique(count[np.isfinite(count)]).size
    resolution = float(np.median(np.diff(distinct))) if coarse and distinct.size > 1 else 1.0
    differences = times.seconds - count
    if _spread(differences) > resolution + 1:
        return None
    if not coarse or axis.stop is not None:
        return replace(axis, times=replace(times, zero=round(float(np.nanmedian(differences)), 3)))
    # A clock truncates its stamps, whereas a fractional day number is rounded.
    zero = round(float(np.nanpercentile(differences, 50 if (distinct % 1).any() else 99.9)), 3)
    note = f"The stamps are coarser than the sampling, so {name} gives the time between them."
    seconds = np.where(np.isfinite(count), count + zero, times.seconds)
    return replace(axis, times=replace(times, seconds=seconds, zero=zero, notes=(*times.notes, note)))


def _stated_offset(grid: Grid, axis: TimeAxis) -> float | None:
    """Return the zone in the time column's name or the header. CST or IST can be several, so is not used."""
    heading = grid.columns[axis.column]
    label = f"{heading.name} {heading.unit}"
    offset = np.nan
    if grid.utc_offset is not None:
        return grid.utc_offset
    if match := re.search(_OFFSET, label, re.IGNORECASE):
        offset = written_offset(match[0])
    elif {"utc", "gmt"}.intersection(time_names.words_of(label)):
        offset = 0.0
    elif "local" in label.lower():
        return None
    elif match := re.search(rf"(?im)^\W*time(?: ?zone)?\W+({_OFFSET}|(?:UTC|GMT)(?=\W*$))", grid.comments):
        offset = written_offset(match[1])
    elif match := re.search(r"(?i)time ?zone\W+([a-z]+(?:/[a-z_-]+){1,2})", grid.comments):
        return _offset_in(match[1], axis) if axis.times.kind == "dated" else None
    return None if np.isnan(offset) else offset


def _offset_in(place: str, axis: TimeAxis) -> float | None:
    try:
        zone = zoneinfo.ZoneInfo(place)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return None
    ends = (np.nanmin(axis.times.seconds), np.nanmax(axis.times.seconds))
    first, last = (zone.utcoffset(datetime.datetime(1970, 1, 1) + datetime.timedelta(0, end)) for end in ends)
    return first.total_seconds() if first is not None and first == last else None
