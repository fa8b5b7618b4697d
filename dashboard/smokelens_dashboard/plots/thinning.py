"""Fewer points for the screen, with every peak kept."""

import numpy as np

from smokelens.arrays import Floats, Ints
from smokelens.measurements.channel import Channel


def extremes(values: Floats, buckets: int) -> Ints:
    """Return the rows of each bucket's lowest and highest value, in order, and the first and last row."""
    count = len(values)
    if count <= 2 * buckets:
        return np.arange(count)
    size = -(-count // buckets)
    padded = np.full(-(-count // size) * size, np.nan)
    padded[:count] = values
    grid, missing = padded.reshape(-1, size), np.isnan(padded).reshape(-1, size)
    offsets = np.arange(len(grid)) * size
    lows, highs = np.where(missing, np.inf, grid).argmin(axis=1), np.where(missing, -np.inf, grid).argmax(axis=1)
    return np.unique(np.concatenate([[0, count - 1], offsets + lows, offsets + highs]))


def trace_points(channel: Channel, start: float, end: float, buckets: int) -> tuple[Floats, Floats]:
    """Return a channel's line over a span, broken at gaps."""
    stream = channel.stream
    rows = stream.rows(start, end)
    rows = slice(max(rows.start - 1, 0), rows.stop + 1)
    values = channel.values[rows]
    kept = extremes(values, buckets)
    time, values = stream.time[rows][kept], values[kept]
    if channel.discrete:
        return time[np.isfinite(values)], values[np.isfinite(values)]
    gaps = np.flatnonzero(stream.start[rows][1:] - stream.stop[rows][:-1] > 2 * stream.step)
    breaks = np.unique(kept.searchsorted(gaps, side="right"))
    return np.insert(time, breaks, time[breaks - 1]), np.insert(values, breaks, np.nan)
