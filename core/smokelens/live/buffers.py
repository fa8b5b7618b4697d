"""Arrays and tables that take more rows at a cost that does not depend on their length."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from smokelens.arrays import Ints
from smokelens.readers import Table

_ARRAYS = ("time", "stop", "values", "flags")
_SPARE_ROWS = 256


class GrowingArray:
    """`rows` is a view, so one that was handed out keeps its length. The first array is never written to."""

    def __init__(self, rows: NDArray[Any]) -> None:
        self.rows = self._room = rows

    def append(self, new: NDArray[Any], replacing: int = 0) -> NDArray[Any]:
        """Add rows, of which the first `replacing` take the place of the last ones. Return all rows."""
        kept = len(self.rows) - replacing
        count = kept + len(new)
        if count > len(self._room):
            self._room = np.empty((count * 3 // 2 + _SPARE_ROWS, *new.shape[1:]), new.dtype)
            self._room[:kept] = self.rows[:kept]
        self._room[kept:count] = new
        self.rows = self._room[:count]
        return self.rows


class GrowingTable:
    def __init__(self, table: Table) -> None:
        self.table = table
        self._arrays = {name: GrowingArray(rows) for name, rows in _arrays_of(table).items()}

    def append(self, new: Table) -> None:
        """Add later rows that have the same columns."""
        if not len(new.time):
            return
        if new.flags is not None and "flags" not in self._arrays:
            self._arrays["flags"] = GrowingArray(np.zeros(self.table.values.shape, np.int8))
        more = {"flags": np.zeros(new.values.shape, np.int8)} | _arrays_of(new)
        grown: dict[str, Any] = {name: array.append(more[name]) for name, array in self._arrays.items()}
        self.table = replace(self.table, **grown)


def rows_of(table: Table, rows: slice | Ints) -> Table:
    arrays: dict[str, Any] = {name: array[rows] for name, array in _arrays_of(table).items()}
    return replace(table, **arrays)


def shifted(table: Table, seconds: float) -> Table:
    if not seconds:
        return table
    return replace(table, time=table.time + seconds, stop=None if table.stop is None else table.stop + seconds)


def begins_with(table: Table, earlier: Table) -> bool:
    """Whether a table is an earlier one with, at most, more rows."""
    forms = [
        (one.columns, one.time_kind, one.utc_offset, one.seconds_zero, one.stop is None) for one in (table, earlier)
    ]
    start = _arrays_of(rows_of(table, slice(len(earlier.time))))
    return forms[0] == forms[1] and all(
        name in start and np.array_equal(start[name], rows, equal_nan=True)
        for name, rows in _arrays_of(earlier).items()
    )


def recent_step(table: Table) -> float:
    """Return the usual seconds between the newest rows, or 0 for a single row."""
    return float(np.median(np.diff(table.time[-20:]))) if len(table.time) > 1 else 0.0


def _arrays_of(table: Table) -> dict[str, NDArray[Any]]:
    return {name: rows for name in _ARRAYS if (rows := getattr(table, name)) is not None}
