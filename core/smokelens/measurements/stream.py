"""Rows on one clock. Each row owns a cell of time."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from smokelens.arrays import Floats, Ints
from smokelens.readers.table import Table

GAP_STEPS = 5  # a step over this many medians is a gap
_DISCRETE_DUTY = 0.7
_BURST_DUTY = 0.4
_SHORTEST_FILL = 2.0  # seconds
_MOST_SAMPLES = 400  # canisters in one record
_NOISE_PAIRS = 500
_CHUNK_ROWS = 4096


@dataclass(frozen=True, eq=False)
class RunningTotals:
    """What a live stream carries on as it grows, so that its earlier rows need not be gone over again."""

    step: float
    noise: Floats
    valid_rows: Ints
    rows_at_top: Ints  # how many of each column's values equal its highest
    discrete_columns: frozenset[int]


@dataclass(frozen=True, eq=False)
class Stream:
    time: Floats  # the middle of a stated cell, else the stamp
    start: Floats
    stop: Floats
    values: Floats
    flags: NDArray[np.int8] | None = None
    averaged: bool = False  # each value is the mean over a stated start and stop
    discrete: bool = False
    taken_from: "Stream | None" = None  # where these are only some of its rows
    totals: RunningTotals | None = None  # of exactly these values, so a copy with others must drop them

    @cached_property
    def step(self) -> float:
        """The usual length of a cell [s]."""
        if self.totals:
            return self.totals.step
        return float(np.median(self.stop - self.start))

    @cached_property
    def valid_rows(self) -> Ints:
        """The count of values in each column."""
        if self.totals:
            return self.totals.valid_rows
        missing = sum(
            np.isnan(self.values[row : row + _CHUNK_ROWS]).sum(axis=0) for row in range(0, len(self.time), _CHUNK_ROWS)
        )
        return np.asarray(len(self.time) - missing, dtype=np.intp)

    @cached_property
    def noise(self) -> Floats:
        """Each column's σ from the median step between neighbours, which plumes barely disturb."""
        if self.totals:
            return self.totals.noise
        rows = np.arange(0, len(self.time) - 1, max(1, len(self.time) // _NOISE_PAIRS))
        if not len(rows):
            return np.full(self.values.shape[1], np.nan)
        steps = np.sort(np.abs(self.values[rows + 1] - self.values[rows]), axis=0)
        middle = np.isfinite(steps).sum(axis=0) // 2
        return np.asarray(steps[middle, np.arange(steps.shape[1])] / (0.6745 * np.sqrt(2)))

    def rows(self, start: float, end: float) -> slice:
        """Return the rows whose cells reach into a span."""
        first = int(self.stop.searchsorted(start, side="right"))
        return slice(first, max(first, int(self.start.searchsorted(end, side="left"))))

    def at(self, times: Floats) -> tuple[Ints, NDArray[np.bool_]]:
        """Return the row at each time, and whether its cell really holds that time."""
        rows = np.maximum(self.start.searchsorted(times, side="right") - 1, 0)
        return rows, (self.start[rows] <= times) & (times < self.stop[rows])

    def shifted(self, seconds: float) -> Self:
        if not seconds:
            return self
        return replace(self, time=self.time + seconds, start=self.start + seconds, stop=self.stop + seconds)


def stream_of(table: Table) -> Stream:
    """Give each row its cell: start to stop, one declared interval, or halfway to its neighbours."""
    time = table.time
    following = np.append(time[1:], np.inf)
    if table.stop is not None and np.any(table.stop > time):
        # A row with no usable stop owns no time.
        stated = np.where(table.stop > time, table.stop, time)
        stop = np.minimum(stated, following)
        spacing = (time[-1] - time[0]) or np.inf
        # Samples may come in bursts, so both the usual row and the whole record are looked at.
        duty = np.median((stop - time)[:-1] / np.diff(time)) if len(time) > 1 else 0.0
        sparse = (stop - time)[:-1].sum() / spacing < _BURST_DUTY and np.median(stop - time) > _SHORTEST_FILL
        discrete = bool(duty < _DISCRETE_DUTY or (sparse and len(time) <= _MOST_SAMPLES))
        if discrete and np.all(np.diff(stated) >= 0):
            stop = stated  # two canisters can fill at once
        return Stream((time + stop) / 2, time, stop, table.values, table.flags, True, discrete)
    if table.interval:
        stop = np.minimum(time + table.interval, following)
        return Stream((time + stop) / 2, time, stop, table.values, table.flags)
    return Stream(time, *halfway_cells(time), table.values, table.flags)


def halfway_cells(time: Floats) -> tuple[Floats, Floats]:
    """Return cells that reach halfway to each neighbour, and half a usual step towards a gap."""
    steps = np.diff(time)
    usual = float(np.median(steps)) if len(steps) else 1.0
    gap = steps > GAP_STEPS * usual
    halfway = time[:-1] + steps / 2
    start = np.concatenate([time[:1] - usual / 2, np.where(gap, time[1:] - usual / 2, halfway)])
    stop = np.concatenate([np.where(gap, time[:-1] + usual / 2, halfway), time[-1:] + usual / 2])
    return start, stop
