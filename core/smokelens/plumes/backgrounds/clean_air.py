"""The automatic background: the nearest air in which the plume has ended. The thresholds are this project's own."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import as_strided

from smokelens.arrays import Bools, Floats, zero_for_nan
from smokelens.measurements.channel import Channel
from smokelens.measurements.clock import Span
from smokelens.measurements.record import Record
from smokelens.measurements.running_mean import RunningMean, kept_running_mean
from smokelens.plumes.backgrounds.ignition import LEAST_CO2_IN_AIR, ZERO_GAS, fires_of
from smokelens.plumes.method import Method
from smokelens.plumes.plume import Plume

REACH = 1800.0  # seconds on each side in which clean air is sought
SAME_LEVEL = 300.0  # metres of altitude
_REACH_IN_SAMPLES = 24  # for slow records
_STEP = 5.0  # seconds between the spans that are tried
_FAR = 300.0  # seconds from the window
_LONGER = 1.2  # times its distance, to which a far span may reach
_LEAST_DATA = 0.3  # of a span
_TRACE_OF_SMOKE = 0.02  # of the plume's mean ΔCO
_CLEAN_AIR_VARIES = 0.3  # of its CO
_WEAK_PLUME = 0.2  # of the mean ΔCO: what is put down to clean air stays under this
_NO_RISE = 0.1  # of the clean air's CO
_STEADY_SECONDS = 90.0
_STEADY = 0.05  # of the mean ΔCO
_HAZE = 0.5  # of the mean ΔCO: steady air above this is the plume's own flat top
_OTHER_AIR_MASS = 0.25  # of the plume's ΔCO2
_OTHER_SMOKE = 0.5  # by which other smoke's CO2 for each CO may differ from the plume's
_LEAST_R_SQUARED = 0.5
_SMOKY_SPAN = 0.1  # of the mean ΔCO
_SMOKE_FREE = 0.5  # of the clean air's CO: towns and fronts raise it by less
_NOISE_RANGE = 4  # σ: from the lowest to the highest of many means
_ONE_SAMPLE_SIGMAS = 3


class Surroundings:
    """CO, CO2 and altitude around a window, each in its channel's own unit."""

    def __init__(self, record: Record, co: Channel, plume: Plume, method: Method) -> None:
        self.record, self.co_channel, self.plume, self.method = record, co, plume, method
        needed = max(REACH, _REACH_IN_SAMPLES * co.stream.step, plume.end - plume.start)
        if record.kind == "burn":  # its clean air may be hours before the window
            lit = [fire.ignition for fire in fires_of(record) if fire.ignition < plume.start < fire.out]
            needed = max([needed, *(plume.start - ignition + REACH / 2 for ignition in lit)])
        self.reach = REACH * 2 ** math.ceil(math.log2(needed / REACH))  # in steps, so that a drag seldom changes it
        self.block_seconds = _STEP * self.reach / REACH
        self.around = plume.start - self.reach, plume.end + self.reach
        self.noise = float(zero_for_nan(co.stream.noise[co.index]))

    @cached_property
    def co(self) -> RunningMean:
        return kept_running_mean(self.co_channel, *self.around)

    @cached_property
    def co2(self) -> RunningMean | None:
        channel = self.record.co2
        return kept_running_mean(channel, *self.around) if channel and not channel.discrete else None

    @cached_property
    def _altitude(self) -> RunningMean | None:
        channel = self.record.roles.get("altitude")
        return kept_running_mean(channel, *self.around) if channel else None

    @cached_property
    def window_co(self) -> float:
        return self.mean_co(self.plume.span)

    @cached_property
    def window_co2(self) -> float:
        start, end = np.array(self.plume.span)[:, None]
        return float(self.co2.over(start, end)[0]) if self.co2 else math.nan

    def mean_co(self, span: Span) -> float:
        """The span may lie out of reach, as the air before a long burn does."""
        in_reach = self.around[0] <= span[0] and span[1] <= self.around[1]
        means = self.co if in_reach else RunningMean(self.co_channel, *span)
        return float(means.over(np.array(span[:1]), np.array(span[1:]))[0])

    def at_the_plumes_level(self, start: Floats, stop: Floats) -> Bools:
        """Return which spans lie within 300 m of the window's altitude. All do where that is not known."""
        unit = self.record.roles["altitude"].unit if self._altitude else None
        if self._altitude is None or unit is None:
            return np.ones(len(start), dtype=bool)
        altitudes = self._altitude.over(np.append(start, self.plume.start), np.append(stop, self.plume.end))
        return np.asarray(~(np.abs(altitudes[:-1] - altitudes[-1]) * unit.scale > SAME_LEVEL))

    def blocks(self, start: float, end: float) -> tuple[Floats, Floats]:
        """Return the starts and stops of blocks of about 5 s within a span. They stay put when a marker moves."""
        stream = self.co_channel.stream
        rows, stride = stream.rows(start, end), max(1, round(self.block_seconds / stream.step))
        firsts = np.arange(math.ceil(rows.start / stride) * stride, rows.stop - stride + 1, stride)
        starts, stops = stream.start[firsts], stream.stop[firsts + stride - 1]
        inside = (starts >= start) & (stops <= end)
        return starts[inside], stops[inside]

    @cached_property
    def clean_spans(self) -> tuple[Span, ...]:
        """Return a span on each side of a plume in ambient air, or one before a burn's ignition."""
        if self.record.kind == "burn":
            spans: tuple[Span, ...] = (_before_ignition(self),)
        else:
            spans = _ends_of_plume(self)
        first, last = float(self.co_channel.stream.start[0]), float(self.co_channel.stream.stop[-1])
        first, last = min(first, self.record.clock.first), max(last, self.record.clock.last)
        return tuple((max(start, first), min(end, last)) for start, end in spans if start < last and end > first)

    @cached_property
    def after_the_fire(self) -> tuple[Span, ...]:
        """For a burn, the first clean air after the window, if the record goes on that long."""
        out = [fire.out for fire in fires_of(self.record) if fire.ignition < self.plume.end]
        start = max([self.plume.end, *out])
        span = (start, start + max(self.method.before_seconds, self.co_channel.stream.step))
        relit = any(start < fire.ignition < span[1] for fire in fires_of(self.record))
        return (span,) if span[1] <= self.record.clock.last and not relit else ()

    @cached_property
    def clean_co(self) -> float:
        """The higher of the clean spans' CO."""
        return float(np.fmax.reduce([self.mean_co(span) for span in self.clean_spans], initial=np.nan))

    def smoke_in(self, co: float) -> float:
        """Return how far a background's CO lies above the clean air's, or zero where that is no smoke."""
        smoke, excess = co - self.clean_co, self.window_co - self.clean_co
        return smoke if smoke > max(_SMOKY_SPAN * excess, _allowance(self, self.clean_co, excess)) else 0.0

    def holds_smoke(self, start: Floats, stop: Floats, co: Floats) -> Bools:
        """Return which blocks, of this CO, are not smoke-free air. The window itself never is."""
        excess = self.window_co - self.clean_co
        noise = self.noise * math.sqrt(min(self.co_channel.stream.step / self.block_seconds, 1))
        smoky = co > self.clean_co + max(_SMOKE_FREE * abs(self.clean_co) + _NOISE_RANGE * noise, _STEADY * excess)
        if self.record.kind != "burn":
            return np.asarray(smoky | ((stop > self.plume.start) & (start < self.plume.end)))
        fires = [(fire.ignition, fire.out) for fire in fires_of(self.record)]
        for first, last in fires or [self.plume.span]:
            smoky |= (stop > first) & (start < last)
        return np.asarray(smoky | self._in_zero_gas(start, stop))

    def _in_zero_gas(self, start: Floats, stop: Floats) -> Bools:
        """A zero check before a burn is no wander of its air. It shows only where CO2 is given with its background."""
        unit = self.record.co2.unit if self.record.co2 else None
        if self.co2 is None or not self.clean_spans or unit is None or unit.quantity != "mole_fraction":
            return np.zeros(len(start), dtype=bool)
        clean = self.co2.over(*np.array(self.clean_spans).T)[0] * unit.scale
        return np.asarray((self.co2.over(start, stop) * unit.scale < ZERO_GAS * clean) & (clean > LEAST_CO2_IN_AIR))


def _before_ignition(near: Surroundings) -> Span:
    plume, length = near.plume, near.method.before_seconds
    cells = near.co_channel.stream
    length = max(length, cells.step)
    beside = (plume.start - near.method.before_seconds, plume.start)
    fires = fires_of(near.record)
    fire = next((one for one in fires if one.out > beside[0] and one.ignition < plume.end), None)
    if fire is None:
        return beside
    if fire.out <= plume.start:  # the window follows on the heels of an earlier fire
        later = next((one for one in fires if one.ignition > fire.out), None)
        fire = later if later and later.ignition < plume.end else fire
    if plume.start <= fire.ignition and plume.start - max(beside[0], fire.air_from) >= _LEAST_DATA * length:
        return beside if fire.air_from <= max(beside[0], cells.start[0]) else (fire.air_from, plume.start)
    if fire.ignition - fire.air_from >= 2 * cells.step:
        return max(fire.air_from, fire.ignition - length), fire.ignition
    after = max(fire.out, plume.end)  # the record begins in the fire
    return (after, after + length) if after + 2 * cells.step <= cells.stop[-1] else beside


@dataclass(frozen=True)
class _Side:
    """The spans that are tried on one side of a window, from the one beside the marker outwards."""

    start: Floats
    stop: Floats
    co: Floats  # NaN where a span cannot serve
    co_at_ends: Floats  # the higher of its two ends, where smoke would show first
    co2: Floats

    def span(self, index: int) -> Span:
        return float(self.start[index]), float(self.stop[index])


@dataclass(frozen=True)
class _Found:
    span: Span
    co: float
    steady: bool


def _ends_of_plume(near: Surroundings) -> tuple[Span, ...]:
    sides = [_side(near, before=True), _side(near, before=False)]
    lowest = float(np.fmin.reduce(np.concatenate([side.co for side in sides])))
    excess = near.window_co - lowest
    if not excess > 0:
        return tuple(side.span(0) for side in sides)
    slope = _co2_for_each_co(near)
    before, after = (_nearest_end(near, side, slope, excess) for side in sides)
    if before is None or after is None:
        return tuple(found.span for found in (before, after) if found)
    # Steady air on one side shows how clean the air can be expected to get on the other.
    if after.steady and after.co > before.co:
        before = _nearest_end(near, sides[0], slope, excess, after.co) or before
    elif before.steady and before.co > after.co:
        after = _nearest_end(near, sides[1], slope, excess, before.co) or after
    cleaner, smokier = sorted((before, after), key=lambda found: found.co)
    smoke = smokier.co - cleaner.co
    more_than_air_masses_differ = smoke > min(abs(cleaner.co), _HAZE * excess)
    if not smokier.steady and more_than_air_masses_differ and smoke > _allowance(near, cleaner.co, excess):
        return (cleaner.span,)  # the other side never leaves the smoke
    return before.span, after.span


def _side(near: Surroundings, before: bool) -> _Side:
    plume, side = near.plume, near.method.background_seconds
    # A slow instrument's sample that a marker cuts holds smoke, so its spans further out are whole samples.
    length = max(side, near.co_channel.stream.step)
    if before:
        stop = np.append(plume.start, near.blocks(near.around[0] + length, plume.start)[1][::-1])
        start = np.append(plume.start - side, stop[1:] - length)
    else:
        start = np.append(plume.end, near.blocks(plume.end, near.around[1] - length)[0])
        stop = np.append(plume.end + side, start[1:] + length)
    end_length = min(_STEP, side)
    co_at_ends = np.fmax(near.co.over(start, start + end_length), near.co.over(stop - end_length, stop))
    co = near.co.over(start, stop, _LEAST_DATA)
    if np.isnan(co).all():  # the record ends just beyond the marker
        co = near.co.over(start, stop)
    co2 = near.co2.over(start, stop) if near.co2 else np.full(len(co), np.nan)
    usable = near.at_the_plumes_level(start, stop)
    usable[0] = True
    if np.isfinite(co2[usable] + co[usable]).any():
        usable &= np.isfinite(co2)
    return _Side(start, stop, np.where(usable, co, np.nan), co_at_ends, co2)


def _co2_for_each_co(near: Surroundings) -> float:
    """Return the slope of the plume's own mixing line, or NaN where CO2 does not follow CO."""
    if near.co2 is None:
        return math.nan
    margin = 2 * max(near.co_channel.stream.step, near.block_seconds)  # so that a window of one sample has a line
    blocks = near.blocks(near.plume.start - margin, near.plume.end + margin)
    co, co2 = near.co.over(*blocks), near.co2.over(*blocks)
    valid = np.isfinite(co + co2)
    if valid.sum() < 3:
        return math.nan
    co, co2 = co[valid] - co[valid].mean(), co2[valid] - co2[valid].mean()
    together = float(co @ co2)
    follows = together > 0 and together**2 > _LEAST_R_SQUARED * (co @ co) * (co2 @ co2)
    return together / float(co @ co) if follows else math.nan


def _in_same_air_mass(near: Surroundings, side: _Side, slope: float, excess: float) -> Bools:
    """Leaving smoke lowers CO2 in step with CO. Any other change of CO2 is another air mass (Yokelson et al. 2013).

    The change is counted both from the plume and from the air beside the marker, which may hold other smoke.
    """
    beside = np.isfinite(side.co).argmax()
    less_co, less_co2 = side.co[beside] - side.co, side.co2[beside] - side.co2
    allowed = slope * _OTHER_AIR_MASS * excess
    unlike_the_air_beside = np.abs(less_co2 - slope * less_co) > allowed + slope * _OTHER_SMOKE * np.abs(less_co)
    off_the_plumes_line = np.abs(near.window_co2 - side.co2 - slope * (near.window_co - side.co)) > allowed
    return np.asarray(~(unlike_the_air_beside & off_the_plumes_line))


def _allowance(near: Surroundings, clean: float, excess: float) -> float:
    """Return how far above the cleanest air a span's CO may lie, and still be no smoke."""
    of_clean_air = _CLEAN_AIR_VARIES * abs(clean) + _noise_of_a_span(near)
    return max(_TRACE_OF_SMOKE * excess, min(of_clean_air, max(_WEAK_PLUME * excess, _NO_RISE * abs(clean))))


def _noise_of_a_span(near: Surroundings) -> float:
    """The range that noise alone gives to the means of many spans."""
    samples = max(near.method.background_seconds / near.co_channel.stream.step, 1)
    return _NOISE_RANGE * near.noise / math.sqrt(samples)


def _nearest_end(
    near: Surroundings, side: _Side, slope: float, excess: float, haze: float = -math.inf
) -> _Found | None:
    co = np.where(_in_same_air_mass(near, side, slope, excess), side.co, np.nan)
    if np.isnan(co).all():
        return None
    cleanest = max(float(np.fmin.reduce(co)), haze)
    allowance = _allowance(near, cleanest, excess)
    # Haze in which a plume lies is its background, though there is cleaner air further out.
    swing = min(max(_STEADY * excess, _noise_of_a_span(near)), _WEAK_PLUME * excess)
    steady = (_range_ahead(side) <= swing) & (near.window_co - co > _HAZE * excess)
    low = co <= cleanest + allowance
    clear_of_smoke = ~(side.co_at_ends > co + allowance + _ONE_SAMPLE_SIGMAS * near.noise)
    ended = (low | steady) & clear_of_smoke
    index = int(ended.argmax() if ended.any() else np.nanargmin(co))
    if abs(side.start[index] - side.start[0]) > _FAR:
        return _Found(_whole_stretch(side, low | steady, index), float(co[index]), bool(steady[index]))
    if index > 0:
        index = _down_the_tail(side, co, index, _noise_of_a_span(near) / _NOISE_RANGE)
    return _Found(side.span(index), float(co[index]), bool(steady[index]))


def _whole_stretch(side: _Side, clean: Bools, index: int) -> Span:
    """Far from the window, a longer span is as near as a short one, and less noisy."""
    distance = np.abs(side.start - side.start[0])
    goes_on = clean & (distance <= _LONGER * distance[index])
    last = index + int(np.logical_and.accumulate(goes_on[index + 1 :]).sum())
    return float(min(side.start[index], side.start[last])), float(max(side.stop[index], side.stop[last]))


def _range_ahead(side: _Side) -> Floats:
    """Return the range of CO over each span and those in the 90 s beyond it; NaN where a third of them lack data."""
    steps = np.sort(np.abs(side.start[1:] - side.start[:-1]))
    spacing = (steps[len(steps) // 2] + steps[(len(steps) - 1) // 2]) / 2 if len(steps) > 1 else math.inf  # the median
    ahead = max(2, round(_STEADY_SECONDS / spacing))
    co = np.append(side.co, np.full(ahead, np.nan))
    windows = as_strided(co, (ahead + 1, len(side.co)), co.strides * 2, writeable=False)  # each row is one further out
    with_data = np.append(0, np.cumsum(np.isfinite(co)))
    enough = with_data[ahead + 1 :] - with_data[: -ahead - 1] > (ahead + 1) * 2 / 3
    return np.where(enough, np.fmax.reduce(windows) - np.fmin.reduce(windows), np.nan)


def _down_the_tail(side: _Side, co: Floats, index: int, noise: float) -> int:
    """Go on outwards, for one span's length at most, while CO still falls."""
    length = side.stop[index] - side.start[index]
    within = np.flatnonzero(np.abs(side.start[index:] - side.start[index]) < length) + index
    return int(within[(co[within] <= np.nanmin(co[within]) + noise).argmax()])
