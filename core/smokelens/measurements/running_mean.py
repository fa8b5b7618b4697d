"""A channel's mean over other cells than its own. Nothing is interpolated, and no gap is filled."""

import numpy as np

from smokelens.arrays import Floats
from smokelens.measurements.channel import Channel

_ROUNDING = 1e-6  # seconds


class RunningMean:
    """A channel's mean, in its own unit, over any spans within a stretch of time."""

    def __init__(self, channel: Channel, start: float, end: float) -> None:
        rows = channel.stream.rows(start, end)
        values, self._start = channel.values[rows], channel.stream.start[rows]
        self._seconds = channel.stream.stop[rows] - self._start
        self._valid = np.isfinite(values)
        self._values = np.where(self._valid, values, 0.0)
        self._total = np.concatenate([[0.0], np.cumsum(self._values * self._seconds)])
        self._time = np.concatenate([[0.0], np.cumsum(self._valid * self._seconds)])

    def over(self, start: Floats, stop: Floats, least_share: float = 0.0) -> Floats:
        """Return the mean over each span, or NaN where the data cover no more than `least_share` of it."""
        if not len(self._start):
            return np.full(len(start), np.nan)
        edges = np.array([start, stop])
        row = np.maximum(self._start.searchsorted(edges, side="right") - 1, 0)
        into_cell = np.minimum(np.maximum(edges - self._start[row], 0), self._seconds[row])
        total = self._total[row] + into_cell * self._values[row]
        time = self._time[row] + into_cell * self._valid[row]
        seconds = time[1] - time[0]
        enough = seconds > least_share * (stop - start) + _ROUNDING
        return np.asarray((total[1] - total[0]) / np.where(enough, seconds, np.nan))
