"""Canisters and GC samples in a merge, where one value is repeated over the rows of its fill."""

import numpy as np

from smokelens.arrays import Floats, divide
from smokelens.measurements.channel import LONGEST_FILL
from smokelens.plumes.cells import cell_means
from smokelens.plumes.ledger import Group
from smokelens.plumes.window import Window


def reference_over_fills(window: Window, group: Group, reference: int) -> Floats:
    """Return, for the window's rows × the group's columns, the mean Δreference over each row's whole fill.

    A fill is a run of equal values, and may reach past a marker. Rows with no value give zero.
    """
    stream, plume = group.stream, window.plume
    inside, near = stream.rows(*plume.span), stream.rows(plume.start - LONGEST_FILL, plume.end + LONGEST_FILL)
    start, stop = stream.start[near], stream.stop[near]
    level = window.backgrounds.level(stream.time[near] - window.backgrounds.centre, reference)
    excess = cell_means(window.ledger.rows[reference].channel, start, stop) * window.scale[reference] - level
    values = group.take(near, window.method.below_detection).T
    begins = np.ones(values.shape, dtype=bool)
    begins[:, 1:] = (values[:, 1:] != values[:, :-1]) | (start[1:] - stop[:-1] > stream.step)
    fill = begins.cumsum() - 1
    seconds = (stop - start) * np.isfinite(excess + values)
    means = divide(np.bincount(fill, (seconds * np.nan_to_num(excess)).ravel()), np.bincount(fill, seconds.ravel()))
    by_row = np.nan_to_num(means)[fill].reshape(values.shape).T
    return np.asarray(by_row[inside.start - near.start : inside.stop - near.start])
