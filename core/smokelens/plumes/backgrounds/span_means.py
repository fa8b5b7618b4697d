"""Which samples stand for the air on each side of a window, and their statistics."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from smokelens.arrays import Bools, Floats, Ints, divide
from smokelens.measurements.channel import Channel
from smokelens.measurements.clock import Span
from smokelens.measurements.stream import Stream
from smokelens.plumes.analytes import Group
from smokelens.plumes.cells import cell_means, seconds_within
from smokelens.plumes.merged_samples import fills_around, fills_in
from smokelens.plumes.method import Method
from smokelens.plumes.plume import Plume

NEIGHBORHOOD = 1200.0  # seconds on each side in which the cleanest air, or a canister, is sought
SAME_AIR = 10.0  # seconds; an instrument that is slower does not see the same air twice
SLOWER = 1.5  # times the step of another instrument, beyond which their rates differ
_SMOKY_SAMPLE = 0.1  # of the plume's mean ΔCO


@dataclass(frozen=True)
class Side:
    """The air before a window, or after it. Each array has an entry for each species."""

    mean: Floats  # in the channel's own unit; NaN with no data
    time: Floats  # the mean time of its samples, in seconds from the window's middle
    seconds: Floats
    count: Floats
    squares: Floats  # Σ residual²
    products: Floats  # Σ residual × the next residual

    @classmethod
    def without_data(cls, species: int) -> "Side":
        return cls(np.full(species, np.nan), np.full(species, np.nan), *np.zeros((4, species)))

    def fill(self, rows: Ints, part: "Side", chosen: Bools | slice = slice(None)) -> None:
        """Enter the statistics of one instrument's species, which are these `rows`."""
        for field in fields(self):
            getattr(self, field.name)[rows[chosen]] = getattr(part, field.name)[chosen]


def measure_side(group: Group, spans: Sequence[Span], smoke: Span, middle: float, method: Method, step: float) -> Side:
    """Return the statistics of a group's species over the spans on one side of the smoke. `step` is CO's."""
    stream = group.stream
    rows, seconds = seconds_within(stream, spans)
    slow = stream.step > max(SAME_AIR, SLOWER * step)
    if group.discrete or slow:
        # A sample that reaches into the smoke is no background.
        outside = (stream.stop[rows] <= smoke[0]) | (stream.start[rows] >= smoke[1])
        if len(rows) and not outside.any() and not group.discrete:
            rows, seconds = _next_cell(stream, smoke, before=sum(spans[0]) / 2 < middle)
        else:
            rows, seconds = rows[outside], seconds[outside]
    values = group.take(rows, method.below_detection)
    if group.merged:
        fills = fills_around(group, smoke, method.below_detection)
        in_smoke = (stream.stop[fills.rows] > smoke[0]) & (stream.start[fills.rows] < smoke[1])
        near = (rows >= fills.rows.start) & (rows < fills.rows.stop)
        values[near] = np.where(fills.total(in_smoke)[rows[near] - fills.rows.start] > 0, np.nan, values[near])
    missing = np.isnan(values)
    values[missing] = 0.0
    time = stream.time[rows]
    # The sliver of a plume's sample that reaches past a marker weighs in the mean as little as it is long.
    # In the scatter it would count in full.
    sliver = (time > smoke[0]) & (time < smoke[1]) & (2 * seconds < stream.stop[rows] - stream.start[rows])
    own = np.where(sliver, 0.0, seconds)
    total, moment, own_total, count = np.array([seconds, seconds * (time - middle), own, own > 0]) @ ~missing
    mean, own_mean = divide(np.array([seconds, own]) @ values, np.array([total, own_total]))
    residuals = values - own_mean
    residuals[missing] = residuals[sliver] = 0.0
    return Side(
        mean=mean,
        time=divide(moment, total),
        seconds=total,
        count=np.maximum(count, total > 0),
        squares=np.einsum("ij,ij->j", residuals, residuals),
        products=np.einsum("ij,ij->j", residuals[1:], residuals[:-1]),
    )


def _next_cell(stream: Stream, smoke: Span, before: bool) -> tuple[Ints, Floats]:
    """Return the nearest cell on one side that is clear of the smoke, if there is one nearby."""
    inside, nearby = stream.rows(*smoke), stream.rows(smoke[0] - NEIGHBORHOOD, smoke[1] + NEIGHBORHOOD)
    row = inside.start - 1 if before else inside.stop
    rows = np.array([row] if nearby.start <= row < nearby.stop else [], dtype=np.intp)
    return rows, stream.stop[rows] - stream.start[rows]


@dataclass(frozen=True)
class CleanSamples:
    """A discrete instrument's nearest clean sample on each side, and the scatter and count of all clean ones."""

    before: Side
    after: Side
    scatter: Floats
    count: Floats


def clean_samples(group: Group, co: Channel, co_level: float, plumes: Sequence[Plume], method: Method) -> CleanSamples:
    """The first of `plumes` is the one that needs a background."""
    plume, stream = plumes[0], group.stream
    reach = np.inf if stream.discrete else 2 * NEIGHBORHOOD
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
    values, offset = group.take(rows, method.below_detection), stream.time[rows] - plume.middle
    if group.merged:  # each fill counts once, and only if all of it is clean
        fills = fills_in(group, near, method.below_detection)
        values[~(fills.begins & (fills.total(~eligible) == 0))[eligible]] = np.nan
    count = np.isfinite(values).sum(axis=0).astype(float)
    squares = np.nansum((values - divide(np.nansum(values, axis=0), count)) ** 2, axis=0)
    return CleanSamples(
        before=_first_sample(values[offset < 0][::-1], offset[offset < 0][::-1]),
        after=_first_sample(values[offset >= 0], offset[offset >= 0]),
        scatter=np.sqrt(divide(squares, np.maximum(count - 1, 0))),
        count=count,
    )


def _first_sample(values: Floats, offset: Floats) -> Side:
    species = values.shape[1]
    if not len(values):
        return Side.without_data(species)
    first = np.isfinite(values).argmax(axis=0)
    mean = values[first, np.arange(species)]
    found = np.isfinite(mean).astype(float)
    return Side(mean, np.where(found, offset[first], np.nan), found, found, np.zeros(species), np.zeros(species))
