"""A clock that goes over the same times again: in another run, or as summer time ends."""

import calendar

import numpy as np

from smokelens.arrays import Floats, Ints
from smokelens.readers.timing.stamps import DAY, HOUR

_FEWEST_ROWS = 5  # that two runs have in the same span of time
_LONG_OVERLAP = (30, 600.0)  # rows and seconds: more than a clock is corrected by
_CHANGE_MONTHS = (3, 4, 9, 10, 11)  # north and south of the equator
_LATEST_CHANGE = 4 * HOUR
_MOSTLY_COPIES = 0.5  # of the rows
_MOSTLY_RISING = 0.9  # of the steps


def clock_runs(time: Floats, values: Floats, rows: Ints) -> Ints:
    """Number the runs of some rows from 0. Parts that are merely out of order, or written twice, are one run."""
    runs = np.zeros(len(rows), np.intp)
    steps = np.diff(time[rows])
    if not (steps < 0).any() or not (steps > 0).any():
        return runs
    starts = (np.flatnonzero(steps < -3 * np.median(steps[steps > 0])) + 1).tolist()
    if len(starts) > len(rows) / (2 * _FEWEST_ROWS):
        return runs  # in no order of time at all
    began = 0
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=False):
        if _goes_over(time, values, rows[began:start], rows[start:end]):
            runs[start:] += 1
            began = start
    return runs


def _goes_over(time: Floats, values: Floats, earlier: Ints, later: Ints) -> bool:
    if len(later) < _FEWEST_ROWS:
        return False
    earlier = earlier[np.argsort(time[earlier], kind="stable")]
    nearest = np.minimum(time[earlier].searchsorted(time[later]), len(earlier) - 1)
    inside = (time[later] >= time[earlier[0]]) & (time[later] <= time[earlier[-1]])
    # Rows that fall in a gap of the earlier ones all have the same neighbour.
    shared = len(np.unique(nearest[inside]))
    if shared < _FEWEST_ROWS:
        return False
    old, new = values[earlier[nearest[inside]]], values[later[inside]]
    if ((old == new) | (np.isnan(old) & np.isnan(new))).all(axis=1).mean() > _MOSTLY_COPIES:
        return False
    long = shared >= _LONG_OVERLAP[0] and np.ptp(time[later][inside]) >= _LONG_OVERLAP[1]
    return bool(long or shared >= min(len(earlier), len(later)) / 2)


def repeated_hours(time: Floats) -> Floats:
    """Return the seconds that carry a wall clock on through the hour that it repeats as summer time ends."""
    added = np.zeros(len(time))
    steps = np.diff(time)
    if not (steps <= 0).any() or np.mean(steps > 0) < _MOSTLY_RISING:
        return added
    usual = float(np.median(steps[steps > 0]))
    changes = np.abs(np.abs(steps - usual) - HOUR) <= min(usual, 60) + 1
    for row in (np.flatnonzero(changes & (usual <= HOUR)) + 1).tolist():
        back = steps[row - 1] < usual
        if _is_time_of_change(float(time[row]), usual) and back != bool(added[row]):
            added[row:] = HOUR if back else 0.0
    return added


def _is_time_of_change(moment: float, step: float) -> bool:
    """Clocks change on the hour, early on a Sunday in spring or autumn."""
    day = np.datetime64(int(moment // DAY), "D").item()
    on_the_hour = moment % HOUR <= step + 1
    return (
        day.weekday() == calendar.SUNDAY
        and day.month in _CHANGE_MONTHS
        and moment % DAY <= _LATEST_CHANGE
        and on_the_hour
    )
