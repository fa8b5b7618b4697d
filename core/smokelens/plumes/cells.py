"""Sums over cells of time. Nothing is interpolated: a cell counts for the seconds that it shares with a span."""

from collections.abc import Iterable

import numpy as np

from smokelens.arrays import Floats, Ints, divide
from smokelens.measurements.channel import Channel
from smokelens.measurements.clock import Span
from smokelens.measurements.stream import Stream

_ROUNDING = 1e-6  # seconds


def seconds_within(stream: Stream, spans: Iterable[Span]) -> tuple[Ints, Floats]:
    """Return the rows that reach into the spans, and the seconds of each that do."""
    rows, seconds = [np.empty(0, np.intp)], [np.empty(0)]
    for start, end in merged(spans):
        part = stream.rows(start, end)
        rows.append(np.arange(part.start, part.stop))
        seconds.append(np.minimum(stream.stop[part], end) - np.maximum(stream.start[part], start))
    return np.concatenate(rows), np.concatenate(seconds)


def merged(spans: Iterable[Span]) -> list[Span]:
    """Return the spans in order, with those that touch or overlap made one."""
    result: list[Span] = []
    for start, end in sorted(span for span in spans if span[1] > span[0]):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        else:
            result.append((start, end))
    return result


def edges_of(streams: Iterable[Stream], start: float, end: float) -> Floats:
    """Return every time in a span at which a cell of any of the streams starts or stops."""
    edges = [np.array([start, end])]
    for stream in set(streams):
        rows = stream.rows(start, end)
        edges += [stream.start[rows], stream.stop[rows]]
    return np.unique(np.clip(np.concatenate(edges), start, end))


def share_out(amounts: Floats, edges: Floats, start: Floats, stop: Floats) -> Floats:
    """Return how much of each row of `amounts`, spread evenly between `edges`, falls in each cell."""
    padded = np.zeros((len(amounts), len(edges) + 1))
    padded[:, 1:-1] = amounts
    running = padded.cumsum(axis=1)

    def up_to(times: Floats) -> Floats:
        position = np.interp(times, edges, np.arange(len(edges)))
        whole = position.astype(np.intp)
        return np.asarray(running.take(whole, axis=1) + (position - whole) * padded.take(whole + 1, axis=1))

    return up_to(stop) - up_to(start)


def cell_means(channel: Channel, start: Floats, stop: Floats) -> Floats:
    """Return a channel's mean over each of some cells in rising order, in its own unit."""
    stream = channel.stream
    edges = edges_of([stream], start[0], stop[-1])
    rows, inside = stream.at((edges[:-1] + edges[1:]) / 2)
    values = np.where(inside, channel.values[rows], np.nan)
    seconds = np.diff(edges) * np.isfinite(values)
    return divide(*share_out(np.array([np.nan_to_num(values) * seconds, seconds]), edges, start, stop))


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
