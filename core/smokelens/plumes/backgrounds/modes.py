"""The air outside the plume, in each mode."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from smokelens.arrays import Floats, Ints, divide, zero_for_nan
from smokelens.equations import linear_background
from smokelens.measurements.channel import Channel
from smokelens.measurements.clock import Span
from smokelens.plumes.analytes import CO, Analyte, Analytes
from smokelens.plumes.backgrounds.clean_air import Surroundings
from smokelens.plumes.backgrounds.span_means import NEIGHBORHOOD, SAME_AIR, Side, clean_samples, measure_side
from smokelens.plumes.cells import merged
from smokelens.plumes.method import Method
from smokelens.plumes.plume import BackgroundMode, Plume, parse_concentration
from smokelens.plumes.uncertainty.noise import Noise, estimate_noise

CLEANEST_SHARE = 0.1
_FEWEST_FOR_SCATTER = 5


@dataclass(frozen=True)
class Backgrounds:
    """For each species, a blend of the mean before and the mean after, which may change with time."""

    mode: BackgroundMode
    spans: tuple[Span, ...]
    center: float
    before: Floats  # in inside units; NaN where that side has no data
    after: Floats
    samples_before: Floats
    samples_after: Floats
    blend: Floats  # the share of the side after, at the centre; NaN with no background
    blend_rate: Floats  # its change in each second
    noise: Noise
    doubt: Floats  # half the difference between the sides; for the cleanest air, its difference from the nearest
    smoke: float  # ppm by which CO in the spans lies above the nearest clean air; zero where they are clean

    def level(self, offset: Floats | float, rows: Ints | int | slice = slice(None)) -> Floats:
        """Return the background at seconds from the window's centre."""
        before, after = self._sides
        return linear_background(before[rows], after[rows], self.blend[rows] + self.blend_rate[rows] * offset)

    @cached_property
    def _sides(self) -> tuple[Floats, Floats]:
        """A side with no data has no share in the blend."""
        return zero_for_nan(self.before), zero_for_nan(self.after)

    def variance(self, offset: Floats) -> Floats:
        """Return the variance that noise gives to `level`. A typed background rests on no samples, and has none."""
        before, after = self.noise.variance_of_mean(np.array([self.samples_before, self.samples_after]))
        blend = self.blend + self.blend_rate * offset
        measured = self.samples_before + self.samples_after > 0
        return np.where(measured, (1 - blend) ** 2 * before + blend**2 * after, 0.0)


def background_spans(plume: Plume, mode: BackgroundMode, method: Method) -> tuple[Span, ...]:
    """Return the spans that the user placed, or those beside the window. Modes that seek their own have none here."""
    if mode in ("auto", "cleanest"):
        return ()
    if mode == "fixed":
        return plume.backgrounds if method.rules != "0.1" else ()
    if mode == "before":
        before = tuple(span for span in plume.backgrounds if sum(span) / 2 < plume.middle)
        return before or plume.backgrounds or ((plume.start - method.before_seconds, plume.start),)
    side = method.background_seconds
    return plume.backgrounds or ((plume.start - side, plume.start), (plume.end, plume.end + side))


def cleanest_spans(co: Channel, plume: Plume) -> tuple[Span, ...]:
    """Return the cells with the lowest tenth of CO within 20 min of the window and outside it."""
    stream = co.stream
    rows = stream.rows(plume.start - NEIGHBORHOOD, plume.end + NEIGHBORHOOD)
    time, values = stream.time[rows], co.values[rows]
    near = (np.abs(time - plume.middle) <= (plume.end - plume.start) / 2 + NEIGHBORHOOD) & np.isfinite(values)
    eligible = near & ((time < plume.start) | (time > plume.end))
    if not eligible.any():
        return ()
    clean = eligible & (values <= np.quantile(values[eligible], CLEANEST_SHARE))
    return tuple(merged(zip(stream.start[rows][clean].tolist(), stream.stop[rows][clean].tolist(), strict=True)))


def measure_backgrounds(
    analytes: Analytes, scale: Floats, near: Surroundings, mode: BackgroundMode, others: Sequence[Plume]
) -> Backgrounds:
    """Return every species' background. `scale` takes each channel's unit to the inside one."""
    plume, method = near.plume, near.method
    spans = _spans_to_use(near, mode)
    before, after = _measure_sides(analytes, near, spans, mode)
    smoke = 0.0 if mode == "auto" else near.smoke_in(float(np.fmax(before.mean[CO], after.mean[CO])))
    if smoke and method.rules != "0.1":
        noise = _noise(analytes, *_measure_sides(analytes, near, near.clean_spans, "auto"), "auto")
    else:
        noise = _noise(analytes, before, after, mode)
    _use_clean_samples(analytes, near, mode, others, (before, after), noise)
    blend, blend_rate = _blend(before, after, mode)
    mean_before, mean_after = before.mean * scale, after.mean * scale
    doubt = _doubt(analytes, near, mode, before, after) * scale
    if mode == "fixed":
        values = np.array([_typed(row, plume, own) for row, own in zip(analytes.rows, scale, strict=True)])
        typed = np.isfinite(values)
        mean_before[typed], mean_after[typed] = values[typed], np.nan
        doubt[typed] = np.nan
        blend[typed] = blend_rate[typed] = before.count[typed] = after.count[typed] = 0.0
    return Backgrounds(
        mode=mode,
        spans=spans,
        center=plume.middle,
        before=mean_before,
        after=mean_after,
        samples_before=before.count,
        samples_after=after.count,
        blend=blend,
        blend_rate=blend_rate,
        noise=replace(noise, sigma=noise.sigma * scale),
        doubt=doubt,
        smoke=smoke * scale[CO],
    )


def _spans_to_use(near: Surroundings, mode: BackgroundMode) -> tuple[Span, ...]:
    plume, method, co = near.plume, near.method, near.co_channel
    if mode == "auto":
        return near.clean_spans
    if mode == "cleanest":
        return cleanest_spans(co, plume)
    spans = background_spans(plume, mode, method)
    if mode == "before" and not plume.backgrounds and _samples(co, spans[0]) < 2:
        following = (plume.end, plume.end + method.before_seconds)
        return (following,) if _samples(co, following) >= 2 else spans
    return spans


def _samples(channel: Channel, span: Span) -> int:
    return int(np.isfinite(channel.values[channel.stream.rows(*span)]).sum())


def _measure_sides(
    analytes: Analytes, near: Surroundings, spans: Sequence[Span], mode: BackgroundMode
) -> tuple[Side, Side]:
    plume = near.plume
    later = [span for span in spans if sum(span) / 2 >= plume.middle and mode != "cleanest"]
    earlier = [span for span in spans if span not in later]
    smoke = plume.span
    if mode == "auto":  # all that lies between the spans and the window was passed over as smoke
        smoke = (earlier[0][1] if earlier else plume.start, later[0][0] if later else plume.end)
    before, after = Side.without_data(len(analytes.rows)), Side.without_data(len(analytes.rows))
    step = near.co_channel.stream.step
    for side, own_spans in ((before, earlier), (after, later)):
        for group in analytes.groups if own_spans else ():
            side.fill(group.rows, measure_side(group, own_spans, smoke, plume.middle, near.method, step))
    return before, after


def _doubt(analytes: Analytes, near: Surroundings, mode: BackgroundMode, before: Side, after: Side) -> Floats:
    """Return what other air nearby says of the background's error; NaN where there is none to compare with."""
    if mode == "cleanest":
        nearest = np.array([side.mean for side in _measure_sides(analytes, near, near.clean_spans, "auto")])
        return before.mean - divide(np.nansum(nearest, axis=0), np.isfinite(nearest).sum(axis=0))
    if near.record.kind == "burn" and not after.count[CO]:  # the air after a fire shows how the sensors drifted
        after = _measure_sides(analytes, near, near.after_the_fire, "auto")[1]
    return (after.mean - before.mean) / 2


def _noise(analytes: Analytes, before: Side, after: Side, mode: BackgroundMode) -> Noise:
    count, sides = before.count + after.count, np.sign(before.count) + np.sign(after.count)
    noise = estimate_noise(before.squares + after.squares, before.products + after.products, count, sides)
    between_neighbors, quick = np.empty(len(count)), np.empty(len(count), dtype=bool)
    for group in analytes.groups:
        between_neighbors[group.rows] = group.stream.noise[group.columns]
        quick[group.rows] = group.stream.step <= SAME_AIR
    # A few samples, or ones picked for being low, understate the scatter. The steps between
    # neighbours give a floor, but only where the instrument is quick enough to see the same air twice.
    doubtful = (quick & ((count < _FEWEST_FOR_SCATTER) | (mode == "cleanest"))) | np.isnan(noise.sigma)
    sigma = np.where(doubtful, np.fmax(noise.sigma, between_neighbors), noise.sigma)
    return Noise(sigma, noise.correlation, np.where(doubtful, np.inf, noise.freedom))


def _use_clean_samples(
    analytes: Analytes,
    near: Surroundings,
    mode: BackgroundMode,
    others: Sequence[Plume],
    sides: tuple[Side, Side],
    noise: Noise,
) -> None:
    """Give discrete species with no sample in the spans their nearest clean ones, and the scatter of all such."""
    before, after = sides
    discrete = [group for group in analytes.groups if group.discrete]
    if not discrete:
        return
    co_level = divide(np.nansum([before.mean[CO], after.mean[CO]]), np.sign([before.count[CO], after.count[CO]]).sum())
    for group in discrete:
        rows = group.rows
        if mode == "fixed" and np.isnan(co_level):
            noise.sigma[rows] = np.nan
            continue
        clean = clean_samples(group, near.co_channel, float(co_level), [near.plume, *others], near.method)
        lacking = before.count[rows] + after.count[rows] == 0
        for side, nearest in ((before, clean.before), (after, clean.after)):
            side.fill(rows, nearest, lacking)
            side.count[rows] = np.minimum(side.count[rows], 1)
        noise.sigma[rows], noise.freedom[rows] = clean.scatter, np.maximum(clean.count - 1, 2)


def _blend(before: Side, after: Side, mode: BackgroundMode) -> tuple[Floats, Floats]:
    """Return the share of the side after at the window's middle, and its change in each second."""
    by_length = divide(after.seconds, before.seconds + after.seconds)
    level = np.zeros_like(by_length)
    if mode == "before":
        return np.where(before.seconds > 0, 0.0, by_length), level
    if mode in ("mean", "cleanest"):
        return by_length, level
    rate = divide(1, after.time - before.time)
    return np.where(rate > 0, -before.time * rate, by_length), np.where(rate > 0, rate, level)


def _typed(row: Analyte, plume: Plume, own_scale: float) -> float:
    text = plume.fixed.get(row.species.name)
    if text is None:
        return np.nan
    value, unit = parse_concentration(text)
    if replace(row.channel, unit=unit).problem:
        return np.nan
    density_factor = own_scale / row.scale if unit.quantity == row.unit.quantity else 1.0
    return value * replace(row, unit=unit).scale * density_factor
