"""Which samples stand for the air on each side of a window, and their statistics."""

from collections.abc import Sequence

import numpy as np

from smokelens.arrays import Floats, Ints, divide
from smokelens.measurements.channel import Channel
from smokelens.measurements.clock import Span
from smokelens.measurements.stream import Stream
from smokelens.plumes.cells import cell_means, seconds_within
from smokelens.plumes.ledger import Group
from smokelens.plumes.merged_samples import fills_around, fills_in
from smokelens.plumes.method import Method
from smokelens.plumes.plume import Plume

NEIGHBOURHOOD = 1200.0  # seconds on each side in which clean air is sought
SAME_AIR = 10.0  # seconds; an instrument that is slower does not see the same air twice
SLOWER = 1.5  # times the step of another instrument, beyond which their rates differ
_SMOKY_SAMPLE = 0.1  # of the plume's mean ΔCO

# The rows of a side's statistics.
MEAN, TIME, SECONDS, COUNT, SQUARES, PRODUCTS = range(6)


def measure_side(group: Group, spans: Sequence[Span], plume: Plume, method: Method, co_step: float) -> Floats:
    """Return the statistics of each of a group's columns over the spans on one side of a window."""
    stream = group.stream
    rows, seconds = seconds_within(stream, spans)
    slow = stream.step > max(SAME_AIR, SLOWER * co_step)
    if group.discrete or slow:
        # A sample that reaches into the window holds smoke.
        outside = (stream.stop[rows] <= plume.start) | (stream.start[rows] >= plume.end)
        if len(rows) and not outside.any() and not group.discrete:
            rows, seconds = _next_cell(stream, plume, before=sum(spans[0]) / 2 < plume.middle)
        else:
            rows, seconds = rows[outside], seconds[outside]
    block = group.take(rows, method.below_detection)
    if group.merged:
        fills = fills_around(group, plume.span, method.below_detection)
        in_window = (stream.stop[fills.rows] > plume.start) & (stream.start[fills.rows] < plume.end)
        near = (rows >= fills.rows.start) & (rows < fills.rows.stop)
        block[near] = np.where(fills.total(in_window)[rows[near] - fills.rows.start] > 0, np.nan, block[near])
    missing = np.isnan(block)
    block[missing] = 0.0
    offset = stream.time[rows] - plume.middle
    # The sliver of a plume's sample that reaches past a marker weighs in the mean as little as it is long.
    # In the scatter it would count in full.
    sliver = (2 * np.abs(offset) < plume.end - plume.start) & (2 * seconds < stream.stop[rows] - stream.start[rows])
    own = seconds * ~sliver
    total, moment, own_total, count = np.array([seconds, seconds * offset, own, own > 0]) @ ~missing
    mean, own_mean = divide(np.array([seconds, own]) @ block, np.array([total, own_total]))
    count = np.maximum(count, total > 0)
    block -= own_mean
    block[missing] = block[sliver] = 0.0
    squares, products = np.einsum("ij,ij->j", block, block), np.einsum("ij,ij->j", block[1:], block[:-1])
    return np.array([mean, divide(moment, total), total, count, squares, products])


def _next_cell(stream: Stream, plume: Plume, before: bool) -> tuple[Ints, Floats]:
    """Return the nearest cell on one side that is clear of the window, if there is one nearby."""
    inside, nearby = stream.rows(*plume.span), stream.rows(plume.start - NEIGHBOURHOOD, plume.end + NEIGHBOURHOOD)
    row = inside.start - 1 if before else inside.stop
    rows = np.array([row] if nearby.start <= row < nearby.stop else [], dtype=np.intp)
    return rows, stream.stop[rows] - stream.start[rows]


def nearest_samples(
    group: Group, co: Channel, co_level: float, plumes: Sequence[Plume], method: Method
) -> tuple[Floats, Floats, Floats]:
    """Return each column's nearest clean sample on each side, and the scatter and count of all clean ones."""
    plume, stream = plumes[0], group.stream
    reach = np.inf if stream.discrete else 2 * NEIGHBOURHOOD
    near = stream.rows(plume.start - reach, plume.end + reach)
    start, stop = stream.start[near], stream.stop[near]
    eligible = np.ones(len(start), dtype=bool)
    for other in plumes:
        eligible[stop.searchsorted(other.start, "right") : start.searchsorted(other.end)] = False
    if len(start):
        # Smoke that nobody picked is no background either.
        in_plume = cell_means(co, np.array([plume.start]), np.array([plume.end]))[0]
        eligible &= ~(cell_means(co, start, stop) - co_level > _SMOKY_SAMPLE * abs(in_plume - co_level))
    rows = np.flatnonzero(eligible) + near.start
    block, offset = group.take(rows, method.below_detection), stream.time[rows] - plume.middle
    if group.merged:  # each fill counts once, and only if all of it is clean
        fills = fills_in(group, near, method.below_detection)
        block[~(fills.begins & (fills.total(~eligible) == 0))[eligible]] = np.nan
    sides = np.zeros((2, 6, len(group.rows)))
    sides[:, [MEAN, TIME]] = np.nan
    for side, order in zip(sides, (np.flatnonzero(offset < 0)[::-1], np.flatnonzero(offset >= 0)), strict=True):
        if len(order):
            nearest = order[np.isfinite(block[order]).argmax(axis=0)]
            side[MEAN] = block[nearest, np.arange(len(nearest))]
            side[SECONDS] = side[COUNT] = np.isfinite(side[MEAN])
            side[TIME] = np.where(side[COUNT] > 0, offset[nearest], np.nan)
    count = np.isfinite(block).sum(axis=0).astype(float)
    squares = np.nansum((block - divide(np.nansum(block, axis=0), count)) ** 2, axis=0)
    return sides, np.sqrt(divide(squares, np.maximum(count - 1, 0))), count
