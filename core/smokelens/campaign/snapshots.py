"""What continuous instruments saw while a discrete one was sampling (Gilman et al. 2015, 3.2)."""

from collections import defaultdict

import numpy as np

from smokelens.arrays import Floats
from smokelens.measurements.clock import Span
from smokelens.plumes.analytes import CO
from smokelens.plumes.cells import merged
from smokelens.plumes.ratios import integrate
from smokelens.plumes.window import Window


def snapshot_ratios(window: Window) -> dict[str, Floats]:
    """Return, for each discrete instrument, two rows of ERs: over the whole window, and over its fills alone.

    They are by analyte, to CO, in an EmissionSet's units, and NaN for rows that are themselves discrete.
    """
    analytes, ratios = window.analytes, {}
    scale = np.where([row.channel.discrete for row in analytes.rows], np.nan, np.where(analytes.particle, 1.0, 1000.0))
    for instrument, fills in _fills(window).items():
        start, stop = np.array(merged(fills)).T
        overlap = np.minimum(window.edges[1:, None], stop) - np.maximum(window.edges[:-1, None], start)
        filling = np.maximum(overlap, 0).sum(axis=1) / window.seconds
        found = integrate(window, np.array([np.ones_like(filling), filling]))
        ratios[instrument] = np.where(found.integral[:, [CO]] > 0, found.value * scale, np.nan)
    return ratios


def _fills(window: Window) -> dict[str, set[Span]]:
    fills: dict[str, set[Span]] = defaultdict(set)
    for channel in (row.channel for row in window.analytes.rows if row.channel.discrete):
        rows = channel.stream.rows(*window.plume.span)
        start, stop = channel.stream.start[rows], channel.stream.stop[rows]
        sampled = np.isfinite(channel.values[rows]) & (stop > start)
        if sampled.any():
            fills[channel.instrument].update(zip(start[sampled], stop[sampled], strict=True))
    return fills
