"""Counts of time from a moment that the format gives apart: an ICARTT or NASA Ames date, or a netCDF base time."""

import re
from dataclasses import replace

import numpy as np

from smokelens.arrays import Floats
from smokelens.readers.grid import Grid
from smokelens.readers.table import ReadOptions
from smokelens.readers.timing.stamps import DAY, HOUR
from smokelens.readers.timing.time_names import unit_seconds
from smokelens.readers.timing.times import UNIX_SECONDS, Times, carried_on, from_numbers, without_fills

_OWN_ORIGIN = re.compile(r"(?:since|from) +[0-9]{4}-[0-9]")
_FROM_THE_DATE = re.compile(r"(?i)(from|since) .*(reference|file|date)")
_DAY_OF_YEAR = re.compile(r"(?i)day.?of.?(the.)?year|\bdoy\b|julian|jday")
_ROUNDING = 0.05  # seconds; six decimals of a day are good to 0.043 s


def from_reference(grid: Grid, column: int, options: ReadOptions) -> Times | None:
    """Return a column's times, or None where the format gives no such moment or the user says otherwise."""
    heading, values = grid.columns[column], grid.cells.values[:, column]
    size = unit_seconds(heading.unit, heading.name) or 1.0
    seconds = without_fills(values) * size
    if grid.base_time is not None and not options.time_format:
        former = from_numbers(values, heading.name, heading.unit, None)
        return Times(seconds + grid.base_time, "dated", 0.0, grid.base_time, former=former)
    if grid.midnight is None or options.time_format not in (None, "seconds-from-midnight"):
        return None
    if not np.isfinite(seconds).any() or np.nanmedian(seconds) > UNIX_SECONDS.low:
        return from_numbers(values, heading.name, heading.unit, None)
    first_day = np.nanmin(seconds) // DAY * DAY if size > HOUR else 0.0
    on_the_date = Times(carried_on(seconds - first_day) + grid.midnight, "dated", 0.0, grid.midnight)
    label = f"{heading.name} {heading.unit} {heading.description}"
    if _OWN_ORIGIN.search(label):
        own = from_numbers(values, label, heading.unit, None)
        return (
            replace(own, utc_offset=own.utc_offset or 0.0, former=on_the_date) if own.kind == "dated" else on_the_date
        )
    if size <= HOUR:
        return on_the_date
    times = _to_the_second(seconds) + _day_zero(label, grid.midnight, first_day)
    return Times(times, "dated", 0.0, float(np.nanmin(times) // DAY * DAY), former=on_the_date)


def _day_zero(label: str, midnight: float, first_day: float) -> float:
    """Return the moment at which a count of days is 0: the header's date, or the eve of its year."""
    if _FROM_THE_DATE.search(label):
        return midnight
    new_year = float(np.datetime64(int(midnight), "s").astype("datetime64[Y]").astype("datetime64[s]").astype(int))
    # Where the first day is the header's own, counted from 0 or from 1, the count is of the year.
    if first_day - (midnight - new_year) in (0, DAY):
        return midnight - first_day
    return new_year - DAY if _DAY_OF_YEAR.search(label) else midnight


def _to_the_second(seconds: Floats) -> Floats:
    whole = np.round(seconds)
    return whole if not (np.abs(seconds - whole) > _ROUNDING).any() else np.round(seconds, 3)
