"""When a burn's fires were lit, and when they were out. The thresholds are this project's own."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from smokelens.arrays import Bools, Floats, runs_of
from smokelens.measurements.channel import Channel
from smokelens.measurements.record import Record
from smokelens.measurements.running_mean import RunningMean

_MOST_BLOCKS = 50_000
_SHORTEST_BLOCK = 1.0  # seconds
_SMOOTHING = 5.0  # seconds
# The share of its highest rise at which a gas alone shows a fire. CO sensors wander far more than CO2's.
_SURELY_BURNING = {"CO": 0.35, "CO2": 0.1}
_STRONG = 0.5  # of its range
_CLEAR_OF_NOISE = 6  # σ
_FAR_ABOVE_NOISE = 20  # σ
_SIGMA_PER_DEVIATION = 1.4826  # in normal noise
_WANDER = 4  # σ: the range of clean air
_TAIL = 0.01  # of a fire's peak: under this it is out
_NEXT_TO_NOTHING = 0.0005  # of a fire's peak
_STILL_AIR = 60.0  # seconds of clean air that end a fire
# Seconds of air that a steep, a gentle and a slow rise are judged against.
_LAST_MOMENTS, _RECENT, _LONG_BEFORE = 15.0, 60.0, 900.0
_LEAST_AIR = 30.0  # seconds, to know that a slow rise began from flat air
_KNEE = 3  # times steeper than the drift before it
LEAST_CO2_IN_AIR, _MOST_CO2_IN_A_ROOM = 300.0, 1000.0  # ppm
ZERO_GAS = 0.5  # of the room's CO2: no air holds less


@dataclass(frozen=True)
class Burning:
    ignition: float
    out: float
    air_from: float  # where the air before ignition begins: the record's start, or the end of the fire before


@dataclass(frozen=True)
class _Gas:
    time: Floats
    values: Floats
    smooth: Floats
    burning: Bools  # beyond doubt
    raised: Bools  # enough for a small fire, if the other gas is too
    noise: float


_known: WeakKeyDictionary[Record, tuple[Burning, ...]] = WeakKeyDictionary()


def fires_of(record: Record) -> tuple[Burning, ...]:
    """Return a burn's fires in order. A minute of clean air parts two of them."""
    if record not in _known:
        _known[record] = _find_fires(record)
    return _known[record]


def _find_fires(record: Record) -> tuple[Burning, ...]:
    if record.co is None or not record.co.valid:
        return ()
    stream = record.co.stream
    stride = max(round(_SHORTEST_BLOCK / stream.step), len(stream.time) // _MOST_BLOCKS + 1)
    start = stream.start[::stride]
    stop = np.append(stream.stop[stride - 1 :: stride], stream.stop[-1])[: len(start)]
    channels = {"CO": record.co, "CO2": record.co2}
    gases = [_gas(one, start, stop, _SURELY_BURNING[name]) for name, one in channels.items() if one and one.valid]
    if len(gases) > 1 and record.co2 and record.co2.unit:
        gases[1] = _without_zero_gas(gases[1], gases[0], record.co2.unit.scale)
    burning = np.logical_or.reduce([gas.burning for gas in gases])
    if len(gases) > 1:
        burning |= np.logical_and.reduce([gas.raised for gas in gases])
    strong = np.logical_or.reduce([gas.smooth > gas.smooth.min() + _STRONG * np.ptp(gas.smooth) for gas in gases])
    fires: list[Burning] = []
    air = 0  # the first block after the last fire
    while burning[air:].any():
        onset = air + int(burning[air:].argmax())
        lit, sure = _ignition(gases, air, onset)
        if not sure:  # what passed for the onset may be drift, so look again from where the fire is strong
            unbroken = np.logical_and.accumulate(burning[onset:])
            later = onset + int((strong[onset:] & unbroken).argmax())
            if (again := _ignition(gases, air, later))[1]:
                lit, onset = again[0], later
        out = _first_still_air(gases, burning, air, lit, onset)
        ignition = float(start[lit])
        # A clock that runs from before zero was set at ignition.
        if record.clock.kind == "elapsed" and start[air] < -_LEAST_AIR and 0 < ignition < _LONG_BEFORE:
            ignition = 0.0
        fires.append(Burning(ignition, float(stop[out - 1]), float(start[air])))
        air = out
    return tuple(fires)


def _gas(channel: Channel, start: Floats, stop: Floats, surely_burning: float) -> _Gas:
    """Gaps are bridged to judge when the fire burned, and for nothing else."""
    means, time = RunningMean(channel, start[0], stop[-1]), (start + stop) / 2
    half = np.maximum(_SMOOTHING, stop - start) / 2
    values, smooth = means.over(start, stop), means.over(time - half, time + half)
    valid = np.isfinite(values)
    if not valid.any():
        return _Gas(time, np.zeros(len(time)), np.zeros(len(time)), valid, valid, 0.0)
    values, smooth = np.interp(time, time[valid], values[valid]), np.interp(time, time[valid], smooth[valid])
    noise = float(np.nan_to_num(channel.stream.noise[channel.index]))
    return _judged(time, values, smooth, noise, surely_burning)


def _judged(time: Floats, values: Floats, smooth: Floats, noise: float, surely_burning: float) -> _Gas:
    rise = smooth - _air_level(time, smooth)
    burning = rise > max(surely_burning * rise.max(), _CLEAR_OF_NOISE * noise)
    raised = rise > max(_TAIL * rise.max(), _FAR_ABOVE_NOISE * noise)
    return _Gas(time, values, smooth, burning, raised, noise)


def _without_zero_gas(co2: _Gas, co: _Gas, to_ppm: float) -> _Gas:
    """Bridge the zero checks, so that the return to room air does not pass for ignition."""
    no_fire = ~(co.raised | co.burning)
    room = np.median(co2.smooth[no_fire]) if no_fire.any() else np.nan
    if not LEAST_CO2_IN_AIR < room * to_ppm < _MOST_CO2_IN_A_ROOM:  # as where the file holds excesses
        return co2
    air = np.ones(len(co2.time), bool)
    for first, after in zip(*runs_of(co2.smooth < ZERO_GAS * room), strict=True):
        air &= (co2.time < co2.time[first] - _LAST_MOMENTS) | (co2.time > co2.time[after - 1] + _LAST_MOMENTS)
    if air.all() or not air.any():
        return co2
    values, smooth = (np.interp(co2.time, co2.time[air], series[air]) for series in (co2.values, co2.smooth))
    return _judged(co2.time, values, smooth, co2.noise, _SURELY_BURNING["CO2"])


def _air_level(time: Floats, smooth: Floats) -> float:
    """Return the higher of the levels at which the record begins and ends, unless that is in a fire.

    The lowest level would not do: it may be a zero check, or air that is cleaner after the fire than before.
    """
    ends = np.median(smooth[time <= time[0] + _LAST_MOMENTS]), np.median(smooth[time >= time[-1] - _LAST_MOMENTS])
    in_a_fire = smooth.min() + _SURELY_BURNING["CO"] * np.ptp(smooth)
    return float(max((level for level in ends if level <= in_a_fire), default=smooth.min()))


def _scatter(values: Floats) -> float:
    """Return σ from the median deviation, which a zero check in the same air does not disturb."""
    return float(_SIGMA_PER_DEVIATION * np.median(np.abs(values - np.median(values))))


def _ignition(gases: list[_Gas], air: int, onset: int) -> tuple[int, bool]:
    """Return the block at which the first gas left the air before `onset`, and whether it clearly did."""
    feet, steep_feet = [], []
    for gas in gases:
        steep = _walk_back(gas, air, onset, _LAST_MOMENTS, steps=1)
        gentle = _walk_back(gas, air, steep, _RECENT)
        slow = _walk_back(gas, air, gentle, _LONG_BEFORE)
        below_the_steep_part = int(gas.time.searchsorted(gas.time[steep] - _SMOOTHING))
        rises = ((slow, below_the_steep_part), (gentle, below_the_steep_part), (steep, onset))
        real = [foot for foot, top in rises if _rises_from_flat_air(gas, air, foot, top)]
        feet += [_clear_of_the_wander(gas, air, foot, onset) for foot in real[:1]]
        steep_feet.append(steep)
    return min(feet or steep_feet), bool(feet)


def _walk_back(gas: _Gas, air: int, foot: int, seconds: float, steps: int = 50) -> int:
    """Go back to where the gas was last at the median of the air before it, until that moves the foot no more."""
    margin = _NEXT_TO_NOTHING * np.ptp(gas.smooth)
    for _ in range(steps):
        before = slice(max(air, min(int(gas.time.searchsorted(gas.time[foot] - seconds)), foot - 3)), foot)
        if foot <= air:
            break
        level = np.median(gas.smooth[before]) + margin
        # Smoothing smears a sharp rise backwards, so either series may show that the air was still clean.
        smeared = gas.time[before] > gas.time[foot] - _SMOOTHING
        clean = (gas.smooth[before] <= level) | (smeared & (gas.values[before] <= level + gas.noise))
        last_clean = before.start + int(np.flatnonzero(clean)[-1])
        if last_clean + 1 == foot:
            break
        foot = last_clean + 1
    return foot


def _rises_from_flat_air(gas: _Gas, air: int, foot: int, top: int) -> bool:
    """Whether the rise from `foot` to `top` is a fire's, and not the drift or the wander of the air before it."""
    before = slice(max(air, int(gas.time.searchsorted(gas.time[foot] - _LONG_BEFORE))), foot)
    time, values = gas.time[before], gas.smooth[before]
    if foot >= top or len(time) < 2:
        return False
    rise = gas.smooth[top] - np.median(values)
    half = len(time) // 2
    drift = (np.median(values[half:]) - np.median(values[:half])) / (time[half:].mean() - time[:half].mean())
    steeper = rise / (gas.time[top] - time[-1]) > _KNEE * drift
    return bool(steeper and rise > _CLEAR_OF_NOISE * _scatter(values))


def _clear_of_the_wander(gas: _Gas, air: int, foot: int, onset: int) -> int:
    """Return the block from which a gas stays above the range of the air before it."""
    before = gas.smooth[max(air, int(gas.time.searchsorted(gas.time[foot] - _LONG_BEFORE))) : foot]
    ceiling = np.full(onset - foot, np.median(before) + _WANDER * _scatter(before))
    drift = np.polynomial.Polynomial.fit(gas.time[foot - len(before) : foot], before, 1)
    scatter = (before - drift(gas.time[foot - len(before) : foot])).std()
    if scatter < before.std() / 2:  # a steady drift goes on
        ceiling = np.maximum(ceiling, drift(gas.time[foot:onset]) + _WANDER * scatter)
    within = np.flatnonzero(gas.smooth[foot:onset] <= ceiling)
    return foot + int(within[-1]) + 1 if len(within) else foot


def _first_still_air(gases: list[_Gas], burning: Bools, air: int, lit: int, onset: int) -> int:
    """Return the first block after `onset` from which every gas stays near its level before ignition."""
    time = gases[0].time
    before = slice(max(air, int(time.searchsorted(time[lit] - _LONG_BEFORE))), lit)
    smoky = burning[onset:].copy()
    for gas in gases:
        clean = gas.smooth[before] if lit > air else gas.smooth.min(keepdims=True)
        excess = gas.smooth[onset:] - np.median(clean)
        wander = max(_scatter(clean), gas.noise / 2)
        smoky |= excess > np.maximum(_TAIL * np.maximum.accumulate(excess), _WANDER * wander)
    blocks = onset + np.flatnonzero(smoky)
    pauses = np.flatnonzero((np.diff(time[blocks]) > _STILL_AIR) & (np.diff(blocks) > 1))
    return int(blocks[pauses[0]] if len(pauses) else blocks[-1]) + 1
