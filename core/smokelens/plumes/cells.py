"""Sums over cells of time. Nothing is interpolated: a cell counts for the seconds that it shares with a span."""

from collections.abc import Iterable

import numpy as np

from smokelens.arrays import Floats, Ints, divide
from smokelens.measurements.channel import Channel
from smokelens.measurements.clock import Span
from smokelens.measurements.stream import Stream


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
    times = np.sort(np.concatenate(edges).clip(start, end))
    return np.asarray(times[np.append(True, times[1:] > times[:-1])])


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
