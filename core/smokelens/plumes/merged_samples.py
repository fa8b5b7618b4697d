"""Canisters and GC samples in a merge, where one value is repeated over the rows of its fill.

A fill is a run of equal values in one column. Arrays are some consecutive rows × a group's columns.
"""

from dataclasses import dataclass

import numpy as np

from smokelens.arrays import Bools, Floats, Ints, divide
from smokelens.measurements.channel import LONGEST_FILL
from smokelens.measurements.clock import Span
from smokelens.plumes.analytes import Group
from smokelens.plumes.method import BelowDetection


@dataclass(frozen=True)
class Fills:
    rows: slice
    values: Floats
    begins: Bools
    number: Ints  # of the fill that a value belongs to

    def total(self, amounts: Floats | Bools) -> Floats:
        """Return, for each value, the sum over its fill of an amount that each row has."""
        each = np.broadcast_to(amounts[:, None], self.number.shape)
        return np.bincount(self.number.ravel(), each.ravel())[self.number].astype(float)

    def mean(self, amounts: Floats, seconds: Floats) -> Floats:
        """Return the mean over each value's fill, leaving out missing amounts. It is zero where there is no value."""
        seconds = seconds * np.isfinite(amounts)
        means = divide(self.total(seconds * np.nan_to_num(amounts)), self.total(seconds))
        return np.where(np.isfinite(self.values + means), means, 0.0)


def fills_in(group: Group, rows: slice, below_detection: BelowDetection) -> Fills:
    stream, values = group.stream, group.take(rows, below_detection)
    after_gap = stream.start[rows][1:] - stream.stop[rows][:-1] > stream.step
    begins = np.ones(values.shape, dtype=bool)
    begins[1:] = (values[1:] != values[:-1]) | after_gap[:, None]
    return Fills(rows, values, begins, begins.T.cumsum().reshape(begins.T.shape).T - 1)


def fills_around(group: Group, span: Span, below_detection: BelowDetection) -> Fills:
    """Return the fills of a span, with the whole of those that its ends cut."""
    return fills_in(group, group.stream.rows(span[0] - LONGEST_FILL, span[1] + LONGEST_FILL), below_detection)
