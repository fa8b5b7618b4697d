"""Channels, and what they read: background, drift and noise on top of the smoke."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from numpy.random import Generator

from smokelens.arrays import Floats
from smokelens.measurements.units import require_unit
from smokelens.simulator.emissions import reading_per_gram
from smokelens.simulator.turbulence import red_noise, slow_wave


@dataclass(frozen=True)
class SimulatedChannel:
    """One column. `background` and `noise` (1σ of a sample) are in `unit`."""

    column: str
    species: str
    unit: str
    background: float
    noise: float

    @property
    def decimals(self) -> int:
        """Enough places that rounding is lost in the noise."""
        return max(0, math.ceil(-math.log10(self.noise / 3)))

    def excess(self, smoke: Mapping[str, Floats]) -> Floats:
        """Return the noise-free excess in `unit`, from grams of each species in a mole of air."""
        return smoke[self.species] * (reading_per_gram(self.species) / require_unit(self.unit).scale)


def measure(
    random: Generator,
    seconds: Floats,
    smoke: Mapping[str, Floats],
    channels: Sequence[SimulatedChannel],
    *,
    noise: float = 1.0,
    autocorrelation: float = 0.0,
    drift: float = 0.0,
) -> dict[str, Floats]:
    """Return the readings by column. A `drift` of 1 swings a background by 8σ, at most a tenth of it."""
    errors = noise * red_noise(random, (len(channels), len(seconds)), autocorrelation)
    waves = drift * slow_wave(random, seconds, len(channels))
    return {
        channel.column: channel.excess(smoke)
        + channel.background
        + wave * min(8 * channel.noise, channel.background / 10)
        + error * channel.noise
        for channel, wave, error in zip(channels, waves, errors, strict=True)
    }
