"""Dates and times that are spread over columns of numbers: year, month and day, or year and day of year."""

import re
from dataclasses import dataclass

import numpy as np

from smokelens.arrays import Floats
from smokelens.readers.grid import Grid
from smokelens.readers.rows.labels import bare_name
from smokelens.readers.timing.stamps import DAY, HOUR, midnight_of
from smokelens.readers.timing.times import from_digits

_PARTS = {
    "year": "year|yyyy|yy|yr",
    "month": "month|mon|mo",
    "day": "day|dd|dy",
    "doy": "(dec|decimal|frac)?(doy|dayofyear|julianday|jday|yday)",
    "hour": "hour|hh|hr",
    "hhmm": "hhmm|hourminute|hrmin",
    "minute": "minutes?|min|mn",
    "second": "seconds?|sec|ss",
}
_NAMES = {part: re.compile(f"(sample|start|obs)?({words})(utc|gmt|local|lst|rtm)?") for part, words in _PARTS.items()}
_BEYOND_ANY_YEAR = 1e4


@dataclass(frozen=True)
class Calendar:
    columns: dict[str, int]  # by part
    timed: bool  # whether it gives the time of day too

    @property
    def first(self) -> int:
        return self.columns["year"]


def calendar_part(name: str) -> str | None:
    bare = bare_name(name)
    return next((part for part, pattern in _NAMES.items() if pattern.fullmatch(bare)), None)


def find_calendar(grid: Grid) -> Calendar | None:
    found: dict[str, int] = {}
    for column, heading in enumerate(grid.columns):
        part = calendar_part(heading.name)
        if heading.name.lower().startswith("mm") and bare_name(heading.name) == "mm":
            part = "minute" if "hour" in found else "month"
        if part and column not in grid.cells.stamps and np.isfinite(grid.cells.values[:, column]).any():
            found.setdefault(part, column)
    if {"month", "day"} <= found.keys():
        found.pop("doy", None)
    elif "day" in found and "month" not in found:
        found.setdefault("doy", found.pop("day"))
    if "year" not in found or not ("doy" in found or "day" in found):
        return None
    if "hour" in found and np.nanmedian(grid.cells.values[:, found["hour"]]) > 24:
        found.setdefault("hhmm", found.pop("hour"))
    clock = ("hhmm", "second") if "hhmm" in found else ("hour", "minute", "second")
    # Seconds with no minutes count something else.
    present = next((clock[:place] for place, part in enumerate(clock) if part not in found), clock)
    columns = {part: column for part, column in found.items() if part in ("year", "month", "day", "doy", *present)}
    fractional = "doy" in found and bool((grid.cells.values[:, found["doy"]] % 1 > 0).any())
    return Calendar(columns, bool(present) or fractional)


def calendar_seconds(grid: Grid, calendar: Calendar) -> Floats:
    """Return the seconds from 1970."""
    cells = {part: grid.cells.values[:, column] for part, column in calendar.columns.items()}
    part = {name: np.where(np.abs(values) < _BEYOND_ANY_YEAR, values, np.nan) for name, values in cells.items()}
    ones = np.ones_like(part["year"])
    dates = np.column_stack([part["year"], part.get("month", ones), part.get("day", ones) if "month" in part else ones])
    days, which = np.unique(np.nan_to_num(dates).astype(int), axis=0, return_inverse=True)
    midnights = [midnight_of(2000 + year if 0 < year < 100 else year, month, day) for year, month, day in days.tolist()]
    seconds = np.array(midnights)[which.ravel()]
    clocked = "hour" in part or "hhmm" in part
    if "doy" in part:
        seconds += np.round(((np.floor(part["doy"]) if clocked else part["doy"]) - 1) * DAY, 3)
    if "hhmm" in part:
        seconds += from_digits(part["hhmm"] * 100)
    return np.asarray(seconds + part.get("hour", 0) * HOUR + part.get("minute", 0) * 60 + part.get("second", 0))
