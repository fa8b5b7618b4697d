"""Fewer points for the screen, with every peak kept."""

import numpy as np

from smokelens.arrays import Floats, extremes
from smokelens.measurements.channel import Channel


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
