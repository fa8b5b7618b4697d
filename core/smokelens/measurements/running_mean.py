"""A channel's mean over other cells than its own. Nothing is interpolated, and no gap is filled."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from smokelens.arrays import Floats
from smokelens.measurements.channel import Channel
from smokelens.measurements.clock import Span

_ROUNDING = 1e-6  # seconds
_KEPT_STEP = 600.0  # seconds


class RunningMean:
    """A channel's mean, in its own unit, over any spans within a stretch of time."""

    def __init__(self, channel: Channel, start: float, end: float) -> None:
        rows = channel.stream.rows(start, end)
        values, starts, stops = channel.values[rows], channel.stream.start[rows], channel.stream.stop[rows]
        valid = np.isfinite(values)
        seconds = (stops - starts) * valid
        edges = np.column_stack([starts, np.minimum(stops, np.append(starts[1:], np.inf))]).ravel()
        # Up to the start and the stop of each cell: the integral of the values, and the seconds that have data.
        # As the two parts of a complex number, both are found by one search.
        amounts = np.where(valid, values, 0.0) * seconds + 1j * seconds
        integrals = np.append(0, np.cumsum(amounts)).repeat(2)[1:-1]
        distinct = np.diff(edges, append=np.inf) > 0
        self._edges, self._integrals = edges[distinct], integrals[distinct]

    def over(self, start: Floats, stop: Floats, least_share: float = 0.0) -> Floats:
        """Return the mean over each span, or NaN where the data cover no more than `least_share` of it."""
        if not len(self._edges):
            return np.full(len(start), np.nan)
        up_to_start, up_to_stop = np.interp((start, stop), self._edges, self._integrals)
        within = up_to_stop - up_to_start
        least = least_share * (stop - start) + _ROUNDING if least_share else _ROUNDING
        return np.asarray(within.real / np.where(within.imag > least, within.imag, np.nan))


_kept_means: WeakKeyDictionary[Channel, tuple[Span, RunningMean]] = WeakKeyDictionary()


def kept_running_mean(channel: Channel, start: float, end: float) -> RunningMean:
    """Return a running mean over a stretch and a little more, which serves again while a marker is dragged."""
    stretch = math.floor(start / _KEPT_STEP) * _KEPT_STEP, math.ceil(end / _KEPT_STEP) * _KEPT_STEP
    kept = _kept_means.get(channel)
    if kept is None or kept[0] != stretch:
        kept = _kept_means[channel] = stretch, RunningMean(channel, *stretch)
    return kept[1]
