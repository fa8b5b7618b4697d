"""Random series: correlated noise, slow drift and the ragged outline of a plume."""

import numpy as np
from numpy.random import Generator

from smokelens.arrays import Floats


def red_noise(random: Generator, shape: int | tuple[int, int], coefficient: float) -> Floats:
    """Return a stationary AR(1) series of unit variance along the last axis."""
    white = random.standard_normal(shape)
    if coefficient == 0:
        return white
    count = white.shape[-1]
    # Filtering by FFT makes the series periodic, which the last factor of the gain allows for.
    wrap = coefficient**count
    gain = np.sqrt((1 - coefficient**2) * (1 - wrap) / (1 + wrap))
    response = gain / (1 - coefficient * np.exp(-2j * np.pi * np.fft.rfftfreq(count)))
    return np.asarray(np.fft.irfft(np.fft.rfft(white) * response, count), dtype=np.float64)


def eddies(random: Generator, count: int, samples: float) -> Floats:
    """Return a series of mean 0 and SD 1 with structure at all scales up to about `samples`."""
    frequency = 2 * np.pi * np.fft.rfftfreq(count) * samples
    # Kolmogorov's -5/3 spectrum, with the finest eddies rounded off as an inlet does.
    amplitude = (1 + frequency**2) ** (-5 / 12) / (1 + (frequency / 5) ** 2)
    series = np.fft.irfft(np.fft.rfft(random.standard_normal(count)) * amplitude, count)
    return np.asarray((series - series.mean()) / series.std(), dtype=np.float64)


def slow_wave(random: Generator, seconds: Floats, rows: int) -> Floats:
    """Return `rows` waves of amplitude 1, with periods of one to two hours."""
    period = random.uniform(3600, 7200, (rows, 1))
    return np.sin(2 * np.pi * (seconds / period + random.random((rows, 1))))


def ragged_outline(random: Generator, count: int, rate_hz: float, raggedness: float = 0.65) -> Floats:
    """Return a many-peaked cross-section that falls to zero at both ends and peaks at 1."""
    position = (np.arange(count) + 0.5) / count
    rise, fall = random.uniform(0.12, 0.45, 2)
    edges = np.sin(np.pi / 2 * np.minimum(1, np.minimum(position / rise, (1 - position) / fall))) ** 2
    # The cap keeps one eddy from dwarfing the rest.
    outline = edges * np.exp(1.6 * raggedness * np.tanh(eddies(random, count, 3 * rate_hz) / 1.6))
    return np.asarray(outline / outline.max(), dtype=np.float64)


def varying_mce(random: Generator, weight: Floats, rate_hz: float, mce: float, spread: float) -> Floats:
    """Return an MCE for each sample whose weighted mean is `mce`. `spread` is the relative SD of 1 − MCE."""
    inefficiency = np.exp(2 * spread * np.tanh(eddies(random, len(weight), 8 * rate_hz) / 2))
    return scaled_to_mce(inefficiency, weight, mce)


def scaled_to_mce(inefficiency: Floats, weight: Floats, mce: float) -> Floats:
    """Return MCEs whose 1 − MCE has the shape of `inefficiency` and whose weighted mean is `mce`."""
    return 1 - (1 - mce) * inefficiency / float(np.average(inefficiency, weights=weight))
