"""Propose windows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from smokelens.arrays import Bools, Floats, Ints
from smokelens.errors import SmokeLensError
from smokelens.measurements.channel import Channel
from smokelens.measurements.clock import Span
from smokelens.measurements.record import Record
from smokelens.plumes.backgrounds.ignition import fires_of
from smokelens.plumes.backgrounds.span_means import NEIGHBORHOOD
from smokelens.plumes.picking.evidence import is_useful, quick_result
from smokelens.plumes.plume import Plume
from smokelens.plumes.result import Result, window_of

_SIDE = 30.0  # seconds
_SMOOTHING = 3.0  # seconds
_DRIFT = 0.05  # of the baseline: a rise that clean air may show
_TAIL = 0.005  # of a plume's peak: where its tail ends, if the noise allows
_SHOULDER = 0.12  # of the peak
_THICK = 0.15  # of the peak
_SHOULDER_SECONDS = 150.0
_FEWEST_SAMPLES = 10
_BURN_PAUSE = 300.0  # seconds of clean air that part two burns
# At each sensitivity, what a peak must pass: so many σ of the noise, and this share of the background.
_SENSITIVITIES = (0, 0.5, 1)
_PEAK_SIGMAS = (50, 6, 3.3)
_PEAK_RISES = (1, 0.1, 0.03)
_EDGE = 0.25  # of that share: where a plume begins
_BRIDGED, _JOINED, _MARGIN = 3.0, 10.0, 4.0  # seconds: of a dip, between two plumes, and added at each end
# The baseline.
_LOW_QUANTILE, _QUIET_QUANTILE, _MEDIAN = 0.1, 0.3, 0.5
_SETTLING_ROUNDS = 4
_CLEAN_SIGMAS = 3
_FEWEST_CLEAN = 5
_SIGMA_OF_A_STEP = 0.3  # the rounding error of a sensor, about 1/√12 of its resolution
_HALF_NORMAL_90 = 1.645  # σ, the 90th percentile of one side of normal noise


@dataclass(frozen=True)
class _Trace:
    time: Floats
    excess: Floats  # smoothed
    baseline: Floats
    sigma: float  # of single samples in clean air
    step: float


def suggest(record: Record, sensitivity: float = 0.5, *, keep: Sequence[Plume] = ()) -> list[Plume]:
    """Return proposed plumes in order of time; for a burn, ignition to extinction.

    Each gives a number, and none overlaps `keep`.

    sensitivity: from 0 (only the strongest) to 1 (all that stands out of the noise).
    """
    if not 0 <= sensitivity <= 1:
        raise SmokeLensError(f"The sensitivity cannot be {sensitivity}.", "Give a number from 0 to 1.")
    if record.co is None:
        raise SmokeLensError("Plumes are found from CO.", record.why_missing("CO"), record.name)
    fresh = [plume for plume in candidates(record, sensitivity) if not any(plume.overlaps(one.span) for one in keep)]
    useful = worth_proposing(record, fresh)
    return [replace(plume, name=name) for plume, name in zip(useful, unused_names(keep, len(useful)), strict=True)]


def candidates(record: Record, sensitivity: float = 0.5) -> list[Plume]:
    """Return every window in which there may be smoke, whether or not it gives a number."""
    if record.co is None or record.co.valid < _FEWEST_SAMPLES:
        return []
    if record.kind == "burn":
        return [Plume(*span) for span in _burns(record)]
    sigmas = float(np.exp(np.interp(sensitivity, _SENSITIVITIES, np.log(_PEAK_SIGMAS))))
    rise = float(np.exp(np.interp(sensitivity, _SENSITIVITIES, np.log(_PEAK_RISES))))
    return [Plume(*span) for span in _transects(_trace(record.co), sigmas, rise)]


def worth_proposing(record: Record, windows: Sequence[Plume]) -> list[Plume]:
    """Return those that give a number, each cut back to one air mass."""
    results = (_in_one_air_mass(record, window) for window in windows)
    return [result.plume for result in results if is_useful(result)]


def _in_one_air_mass(record: Record, plume: Plume) -> Result:
    """Return a window's result. One that reaches across a front is cut back to its thick smoke, if that mends it."""

    def crosses_a_front(result: Result) -> bool:
        return any(flag.code == "background_mismatch" for flag in result.flags)

    whole = quick_result(record, plume)
    window = window_of(whole)
    if window is None or record.kind == "burn" or not crosses_a_front(whole):
        return whole
    thick = np.flatnonzero(window.co > _THICK * np.nanmax(window.co))
    core = quick_result(record, Plume(float(window.edges[thick[0]]), float(window.edges[thick[-1] + 1])))
    return core if is_useful(core) and not crosses_a_front(core) else whole


def unused_names(plumes: Sequence[Plume], count: int) -> list[str]:
    taken = {plume.name for plume in plumes}
    names = (f"Plume {number}" for number in range(1, len(plumes) + count + 1))
    return [name for name in names if name not in taken][:count]


def first_pick(record: Record) -> Plume:
    """Return a window to open a record on: the proposal with the most CO, else the highest CO, else the middle."""
    co, clock = record.co, record.clock
    if co is None or not co.valid:
        length = clock.last - clock.first
        return Plume(clock.first + 0.45 * length, clock.first + 0.55 * length, "Plume 1")
    peak = float(co.stream.time[np.nanargmax(co.values)])
    half = max(_SIDE, 5 * co.stream.step)
    fallback = Plume(max(peak - half, clock.first), min(peak + half, clock.last))
    around_the_peak = (plume for plume in candidates(record) if plume.start <= peak <= plume.end)
    return replace(next((_in_one_air_mass(record, one).plume for one in around_the_peak), fallback), name="Plume 1")


def _trace(channel: Channel) -> _Trace:
    valid = np.isfinite(channel.values)
    time, values, step = channel.stream.time[valid], channel.values[valid], channel.stream.step
    width = int(_SMOOTHING / step) // 2 * 2 + 1
    smooth = pd.Series(values).rolling(width, center=True, min_periods=1).mean().to_numpy()
    reach = max(NEIGHBORHOOD / 4, 10 * step)
    # Start under the clean air, then settle on the samples that lie near the estimate.
    baseline = _running(time, values, np.ones(len(time), dtype=bool), 2 * reach, _LOW_QUANTILE)
    low_steps = np.diff(values)[(values - baseline <= np.quantile(values - baseline, _QUIET_QUANTILE))[1:]]
    # A sensor with coarse steps may show no scatter at all, yet flicker by one step.
    resolution = min(np.diff(np.unique(values)).min(initial=np.inf), np.ptp(values) / 20)
    floor = max(float(np.std(low_steps)) / 2 if len(low_steps) else 0.0, _SIGMA_OF_A_STEP * float(resolution))
    floor = min(floor, max(float(channel.stream.noise[channel.index]), _SIGMA_OF_A_STEP * float(resolution)))
    sigma = floor
    for _ in range(_SETTLING_ROUNDS):
        clean = _widened(smooth - baseline < np.maximum(_CLEAN_SIGMAS * sigma, _DRIFT * np.abs(baseline)), width)
        if clean.sum() < _FEWEST_CLEAN:
            break
        baseline = _running(time, values, clean, reach / 2, _MEDIAN)
        # Smoke only adds, so the scatter under the baseline is the noise's alone.
        under = (baseline - values)[values <= baseline]
        sigma = max(floor, float(np.quantile(under, 0.9)) / _HALF_NORMAL_90 if len(under) else 0.0)
    return _Trace(time, smooth - baseline, baseline, sigma, step)


def _widened(clean: Bools, width: int) -> Bools:
    """Keep the samples whose neighbours are clean too."""
    return np.asarray(pd.Series(clean).rolling(2 * width + 1, center=True, min_periods=1).min().to_numpy() > 0)


def _running(time: Floats, values: Floats, used: Bools, reach: float, quantile: float) -> Floats:
    """Return a quantile of the used samples within ± `reach` of each time."""
    known, samples = time[used], values[used]
    _, firsts = np.unique(known // (reach / 2), return_index=True)
    # Narrower at the record's ends, so that the estimate follows a drift all the way out.
    centers = np.append(known[firsts], known[-1])
    reaches = np.clip(
        np.minimum(centers - time[0], time[-1] - centers), reach / 3 if quantile == _MEDIAN else reach, reach
    )
    parts = [slice(*known.searchsorted([one - own, one + own])) for one, own in zip(centers, reaches, strict=True)]
    knots = np.maximum.accumulate([known[part].mean() for part in parts])
    return np.interp(time, knots, [_quantile(samples[part], quantile) for part in parts])


def _quantile(values: Floats, quantile: float) -> float:
    """As np.quantile, whose overhead is most of the time taken over thousands of short parts."""
    return float(np.interp(quantile * (len(values) - 1), np.arange(len(values)), np.sort(values)))


def _runs(time: Floats, on: Bools, pause: float) -> list[tuple[int, int]]:
    """Return the first and last index of each run, bridging pauses."""
    rows = np.flatnonzero(on)
    breaks = np.flatnonzero(np.diff(time[rows]) > pause)
    firsts, lasts = rows[np.r_[0, breaks + 1][: len(rows)]], rows[np.r_[breaks, -1][: len(rows)]]
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))


def _transects(co: _Trace, sigmas: float, rise: float) -> list[Span]:
    strong = co.excess > np.maximum(sigmas * co.sigma, rise * np.abs(co.baseline))
    edge = np.maximum(co.sigma, _EDGE * rise * np.abs(co.baseline))
    pause, margin = max(_JOINED, 1.5 * co.step), max(_MARGIN, co.step / 2)
    spans: list[Span] = []
    for first, last in _runs(co.time, co.excess > edge, max(_BRIDGED, 1.5 * co.step)):
        rows = slice(first, last + 1)
        if not strong[rows].any():
            continue
        body = np.flatnonzero(strong[rows] | (co.excess[rows] > _TAIL * co.excess[rows].max())) + first
        body = _without_shoulders(co, body)
        start, end = max(co.time[body[0]] - margin, co.time[0]), min(co.time[body[-1]] + margin, co.time[-1])
        if spans and start - spans[-1][1] < pause:
            start = spans.pop()[0]
        spans.append((float(start), float(end)))
    return spans


def _without_shoulders(co: _Trace, body: Ints) -> Ints:
    """Cut off a long, low shoulder, which is another air mass rather than the plume's tail."""
    core = co.time[body[co.excess[body] >= _SHOULDER * co.excess[body].max()]]
    longest = max(_SHOULDER_SECONDS, (core[-1] - core[0]) / 2)
    time = co.time[body]
    start = core[0] - _SIDE if core[0] - time[0] > longest else time[0]
    end = core[-1] + _SIDE if time[-1] - core[-1] > longest else time[-1]
    return body.compress((time >= start) & (time <= end))


def _burns(record: Record) -> list[Span]:
    """A short pause, as when a stove is refuelled, does not end a burn."""
    spans: list[Span] = []
    for fire in fires_of(record):
        start = spans.pop()[0] if spans and fire.ignition - spans[-1][1] < _BURN_PAUSE else fire.ignition
        spans.append((max(start, record.clock.first), min(fire.out, record.clock.last)))
    return spans
