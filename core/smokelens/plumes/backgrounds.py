"""The air outside the plume, in each of the five modes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from smokelens.arrays import Floats, Ints, divide
from smokelens.measurements.channel import Channel
from smokelens.measurements.clock import Span
from smokelens.plumes.cells import merged
from smokelens.plumes.ledger import CO, Ledger, Row
from smokelens.plumes.method import Method
from smokelens.plumes.noise import Noise, estimate_noise
from smokelens.plumes.plume import BackgroundMode, Plume, parse_concentration
from smokelens.plumes.sides import (
    COUNT,
    MEAN,
    NEIGHBOURHOOD,
    PRODUCTS,
    SAME_AIR,
    SECONDS,
    SQUARES,
    TIME,
    measure_side,
    nearest_samples,
)

CLEANEST_SHARE = 0.1
_FEWEST_FOR_SCATTER = 5


@dataclass(frozen=True)
class Backgrounds:
    """For each ledger row, a blend of the mean before and the mean after, which may change with time."""

    mode: BackgroundMode
    spans: tuple[Span, ...]
    centre: float
    means: Floats  # before and after; NaN where a side has no data
    counts: Floats
    blend: Floats  # the share of the side after, at the centre; NaN with no background
    blend_rate: Floats
    noise: Noise

    def level(self, offset: Floats | float, rows: Ints | int | slice = slice(None)) -> Floats:
        """Return the background at seconds from the window's centre."""
        before, after = np.where(np.isnan(self.means[:, rows]), 0.0, self.means[:, rows])
        return np.asarray(before + (self.blend[rows] + self.blend_rate[rows] * offset) * (after - before))

    def variance(self, offset: Floats) -> Floats:
        """Return the variance of `level`. A typed background has none."""
        if self.mode == "fixed":
            return np.zeros_like(offset)
        before, after = self.noise.variance_of_mean(self.counts)
        blend = self.blend + self.blend_rate * offset
        return np.asarray((1 - blend) ** 2 * before + blend**2 * after)


def background_spans(plume: Plume, mode: BackgroundMode, method: Method) -> tuple[Span, ...]:
    """Return the spans that the user placed, or those that follow the window."""
    if mode in ("cleanest", "fixed"):
        return ()
    if mode == "before":
        before = tuple(span for span in plume.backgrounds if sum(span) / 2 < plume.middle)
        return before or plume.backgrounds or ((plume.start - method.before_seconds, plume.start),)
    side = method.background_seconds
    return plume.backgrounds or ((plume.start - side, plume.start), (plume.end, plume.end + side))


def cleanest_spans(co: Channel, plume: Plume) -> tuple[Span, ...]:
    """Return the cells with the lowest tenth of CO within 20 min of the window and outside it."""
    stream = co.stream
    rows = stream.rows(plume.start - NEIGHBOURHOOD, plume.end + NEIGHBOURHOOD)
    time, values = stream.time[rows], co.values[rows]
    near = (np.abs(time - plume.middle) <= (plume.end - plume.start) / 2 + NEIGHBOURHOOD) & np.isfinite(values)
    eligible = near & ((time < plume.start) | (time > plume.end))
    if not eligible.any():
        return ()
    clean = eligible & (values <= np.quantile(values[eligible], CLEANEST_SHARE))
    return tuple(merged(zip(stream.start[rows][clean].tolist(), stream.stop[rows][clean].tolist(), strict=True)))


def measure_backgrounds(
    ledger: Ledger, scale: Floats, plume: Plume, method: Method, mode: BackgroundMode, others: Sequence[Plume]
) -> Backgrounds:
    """Return every row's background. `scale` takes each channel's unit to the inside one."""
    co = ledger.rows[CO].channel
    spans = cleanest_spans(co, plume) if mode == "cleanest" else background_spans(plume, mode, method)
    if mode == "before" and not plume.backgrounds and _samples(co, spans[0]) < 2:
        following = (plume.end, plume.end + method.before_seconds)
        spans = (following,) if _samples(co, following) >= 2 else spans
    after = [span for span in spans if sum(span) / 2 >= plume.middle and mode != "cleanest"]
    before = [span for span in spans if span not in after]
    sides = np.empty((2, 6, len(ledger.rows)))
    steadiness, quick = np.empty(len(ledger.rows)), np.empty(len(ledger.rows), dtype=bool)
    for group in ledger.groups:
        sides[0][:, group.rows] = measure_side(group, before, plume, method, co.stream.step)
        sides[1][:, group.rows] = measure_side(group, after, plume, method, co.stream.step)
        steadiness[group.rows] = group.stream.noise[group.columns]
        quick[group.rows] = group.stream.step <= SAME_AIR
    count, squares, products = sides[:, [COUNT, SQUARES, PRODUCTS]].sum(axis=0)
    noise = estimate_noise(squares, products, count, (sides[:, COUNT] > 0).sum(axis=0))
    # A few samples, or ones picked for being low, understate the scatter. The steps between
    # neighbours give a floor, but only where the instrument is quick enough to see the same air twice.
    doubtful = (quick & ((count < _FEWEST_FOR_SCATTER) | (mode == "cleanest"))) | np.isnan(noise.sigma)
    sigma = np.where(doubtful, np.fmax(noise.sigma, steadiness), noise.sigma)
    freedom = np.where(doubtful, np.inf, noise.freedom)
    co_level = divide(np.nansum(sides[:, MEAN, CO]), (sides[:, COUNT, CO] > 0).sum())
    for group in ledger.groups:
        if group.discrete and mode != "fixed":
            nearest, scatter, samples = nearest_samples(group, co, float(co_level), [plume, *others], method)
            lacking = count[group.rows] == 0
            sides[:, :, group.rows[lacking]] = nearest[:, :, lacking]
            sides[:, COUNT, group.rows] = np.minimum(sides[:, COUNT, group.rows], 1)
            sigma[group.rows], freedom[group.rows] = scatter, np.maximum(samples - 1, 2)
        elif group.discrete:
            sigma[group.rows] = np.nan
    means = sides[:, MEAN] * scale
    blend, rate = _blend(sides, mode)
    if mode == "fixed":
        means[0] = [_typed(row, plume, own) for row, own in zip(ledger.rows, scale, strict=True)]
        blend = means[0] * 0
    noise = Noise(sigma * scale, noise.correlation, freedom)
    return Backgrounds(mode, spans, plume.middle, means, sides[:, COUNT], blend, rate, noise)


def _samples(channel: Channel, span: Span) -> int:
    return int(np.isfinite(channel.values[channel.stream.rows(*span)]).sum())


def _blend(sides: Floats, mode: BackgroundMode) -> tuple[Floats, Floats]:
    before, after = sides
    blend = divide(after[SECONDS], before[SECONDS] + after[SECONDS])
    if mode == "before":
        return np.where(before[SECONDS] > 0, 0.0, blend), np.zeros_like(blend)
    rate = divide(1, after[TIME] - before[TIME])
    sloped = (rate > 0) & (mode == "linear")
    return np.where(sloped, -before[TIME] * rate, blend), np.where(sloped, rate, 0.0)


def _typed(row: Row, plume: Plume, own_scale: float) -> float:
    text = plume.fixed.get(row.species.name)
    if text is None:
        return np.nan
    value, unit = parse_concentration(text)
    if replace(row.channel, unit=unit).problem:
        return np.nan
    density_factor = own_scale / row.scale if unit.quantity == row.unit.quantity else 1.0
    return value * replace(row, unit=unit).scale * density_factor
