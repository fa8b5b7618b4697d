"""The smoke that an aircraft meets downwind of fires of known strength."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from smokelens.arrays import Floats
from smokelens.simulator.emissions import SimulatedFuel
from smokelens.simulator.instruments import SimulatedChannel
from smokelens.simulator.simulation import TruePlume, true_plume
from smokelens.simulator.track import SPEED, Leg, Track, air_flux, coordinates, fly
from smokelens.simulator.turbulence import ragged_outline, varying_mce

_CLEAN_AIR = 6000.0  # m of leg on each side of the smoke
_MARGIN = 3  # s of clean air inside each end of a window
_SCREEN_DISTANCE = 20_000.0
SCREEN_HEIGHTS = (250.0, 530.0, 810.0, 1090.0, 1370.0, 1650.0, 1930.0)


@dataclass(frozen=True)
class SimulatedFire:
    """A steady fire at (x, y) [m], whose plume is centred `plume_height` [m] above the ground."""

    name: str
    x: float
    y: float
    fuel_t_per_h: float
    mce: float
    plume_height: float = 950.0

    def position(self) -> tuple[float, float]:
        """Return latitude and longitude."""
        latitude, longitude = coordinates(np.array([self.x]), np.array([self.y]))
        return float(latitude[0]), float(longitude[0])

    def emission_rates(self, fuel: SimulatedFuel) -> dict[str, float]:
        """Return tonnes per hour of each species."""
        grams = fuel.emitted(np.ones(1), np.array([self.mce]))
        return {name: float(mass[0]) * self.fuel_t_per_h / 1000 for name, mass in grams.items()}


@dataclass(frozen=True)
class Crossing:
    """One pass `distance` [m] downwind and `height` [m] above the ground."""

    name: str
    fire: SimulatedFire
    distance: float
    height: float
    mce_offset: float = 0.0  # from the fire's MCE
    angle: float = 0.0  # degrees from square to the wind

    @property
    def crosswind_step(self) -> float:
        """Metres across the wind in one second."""
        return SPEED * math.cos(math.radians(self.angle))

    @property
    def seconds(self) -> int:
        """Time in the smoke, which widens downwind."""
        return round((7500 + 0.15 * self.distance) / self.crosswind_step)

    def fuel_flux(self) -> float:
        """Return the fuel [kg/s] whose smoke passes through a layer one metre deep at this height.

        The profile is a Gaussian reflected at the ground, so it sums to the fire's whole rate.
        """
        depth = 400 * math.pow(self.distance / _SCREEN_DISTANCE, 0.4)
        offsets = (self.height - self.fire.plume_height, self.height + self.fire.plume_height)
        profile = sum(math.exp(-((offset / depth) ** 2) / 2) for offset in offsets)
        return self.fire.fuel_t_per_h / 3.6 * profile / (depth * math.sqrt(2 * math.pi))


def stacked(fire: SimulatedFire, heights: Sequence[float] = SCREEN_HEIGHTS, angle: float = 0.0) -> list[Crossing]:
    """Return the passes of one screen."""
    return [Crossing(f"Screen {height:.0f} m", fire, _SCREEN_DISTANCE, height, angle=angle) for height in heights]


def fly_through(
    random: Generator, crossings: Sequence[Crossing], fuel: SimulatedFuel, co: SimulatedChannel, noise: float = 1.0
) -> tuple[Track, dict[str, Floats], tuple[TruePlume, ...]]:
    """Return the track, the grams of each species in a mole of air along it, and each pass's truth."""
    track = fly(
        [Leg(c.fire.x + c.distance, c.fire.y, c.height, c.seconds * SPEED + 2 * _CLEAN_AIR, c.angle) for c in crossings]
    )
    smoke: dict[str, Floats] = {}
    truths = []
    for crossing, leg in zip(crossings, track.legs, strict=True):
        first = leg.start + round(_CLEAN_AIR / SPEED)
        rows = slice(first, first + crossing.seconds)
        # Older smoke is better mixed.
        outline = ragged_outline(random, crossing.seconds, 1.0, 0.35 + 0.45 * math.exp(-crossing.distance / 4e4))
        per_meter = outline / (outline.sum() * crossing.crosswind_step)
        burned = crossing.fuel_flux() * per_meter / air_flux(track.z[rows])
        mce = varying_mce(random, burned, 1.0, crossing.fire.mce + crossing.mce_offset, 0.2)
        grams = fuel.emitted(burned, mce)
        for species, mass in grams.items():
            smoke.setdefault(species, np.zeros(len(track.z)))[rows] = mass
        peak = float(co.excess(grams).max()) / (noise * co.noise) if noise else math.inf
        window = (float(rows.start - _MARGIN), float(rows.stop + _MARGIN))
        truth = true_plume(crossing.name, window, fuel, burned, grams, peak)
        truths.append(replace(truth, fire=crossing.fire.name))
    return track, smoke, tuple(truths)
