"""The delay between two instruments, by cross-correlation (Gilman et al. 2015, 2.2)."""

from dataclasses import dataclass

import numpy as np

from smokelens.arrays import Floats, divide, zero_for_nan
from smokelens.errors import SmokeLensError
from smokelens.measurements.channel import Channel

_MOST_POINTS = 400_000
_LEAST_CORRELATION = 0.3


@dataclass(frozen=True)
class Lag:
    seconds: float  # positive where the channel trails the reference
    correlation: float
    correlation_unshifted: float


def best_shift(reference: Floats, other: Floats, reach: int, stride: int = 3) -> Lag:
    """Return the shift in samples that best lines up two evenly spaced series.

    Their changes over `stride` samples are compared, since the levels of broad plumes agree at any small shift.
    """
    first, second = (zero_for_nan(series[stride:] - series[:-stride]) for series in (reference, other))
    products = np.correlate(np.concatenate([np.zeros(reach), second, np.zeros(reach)]), first, mode="valid")
    correlations = zero_for_nan(divide(products, np.sqrt((first @ first) * (second @ second))))
    peak = int(correlations.argmax())
    refinement = 0.0
    if 0 < peak < 2 * reach:
        before, top, after = correlations[peak - 1 : peak + 2]
        refinement = float(zero_for_nan(divide(before - after, 2 * (before - 2 * top + after))))
    return Lag(peak - reach + refinement, float(correlations[peak]), float(correlations[reach]))


def estimate_lag(reference: Channel, channel: Channel, reach: float = 120.0) -> Lag:
    """Return how far a channel trails the reference, searching ± `reach` seconds."""
    start = max(reference.stream.start[0], channel.stream.start[0])
    end = min(reference.stream.stop[-1], channel.stream.stop[-1])
    step = max(min(reference.stream.step, channel.stream.step), (end - start) / _MOST_POINTS)
    times = np.arange(start + step / 2, end, step)
    stride = max(3, round(max(3.0, reference.stream.step, channel.stream.step) / step))
    shifts = min(int(reach / step), len(times) // 2)
    if shifts <= stride or reference.discrete or channel.discrete:
        raise SmokeLensError(
            f"“{channel.key}” and “{reference.key}” share too few close samples to show a lag.",
            "Check the time zone, or type the lag.",
        )
    found = best_shift(reference.at(times), channel.at(times), shifts, stride)
    if found.correlation >= _LEAST_CORRELATION and abs(found.seconds) < shifts:
        seconds = found.seconds * step - _staleness(channel, times) + _staleness(reference, times)
        return Lag(seconds, found.correlation, found.correlation_unshifted)
    raise SmokeLensError(
        f"“{channel.key}” does not follow “{reference.key}” at any shift within {reach:g} s.",
        "Choose a species that rises in smoke, check the time zone, or type the lag.",
    )


def _staleness(channel: Channel, times: Floats) -> float:
    """The mean delay that comes from taking the nearest sample at each of these times."""
    rows, inside = channel.stream.at(times)
    return float(np.mean((times - channel.stream.time[rows])[inside]))
