"""Stacked transects through a plume of known emission rate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smokelens.simulator.dispersion import SCREEN_HEIGHTS, SimulatedFire, fly_through, stacked
from smokelens.simulator.instruments import measure
from smokelens.simulator.simulation import Simulation
from smokelens.simulator.track import navigation
from smokelens.simulator.transects import CHANNELS, FUEL


@dataclass(frozen=True, eq=False)
class Screen(Simulation):
    """A simulation whose plumes are the passes of one screen."""

    emission_rate_t_per_h: dict[str, float]
    fire_latitude: float
    fire_longitude: float


def simulate_screen(
    seed: int,
    *,
    wind_angle: float = 0.0,
    fuel_t_per_h: float = 2000.0,
    mce: float = 0.9,
    plume_height: float = 950.0,
    heights: Sequence[float] = SCREEN_HEIGHTS,
    noise: float = 1.0,
    drift: float = 0.0,
) -> Screen:
    """Return passes at 1 Hz, 20 km downwind, with the wind `wind_angle` degrees off the screen's normal.

    Heights are metres above the mean ground. The plume's vertical σ is 400 m, so by default 4 % of it is
    below the lowest pass and 1 % above the highest; a lower `plume_height` hides more.
    """
    random = np.random.default_rng(seed)
    fire = SimulatedFire("Fire", 0, 0, fuel_t_per_h, mce, plume_height)
    track, smoke, truths = fly_through(random, stacked(fire, heights, wind_angle), FUEL, CHANNELS[0], noise)
    seconds = np.arange(len(track.z), dtype=np.float64)
    aircraft = {f"{name} ({unit})": values for (name, unit), values in navigation(random, track).items()}
    columns = measure(random, seconds, smoke, CHANNELS, noise=noise, drift=drift)
    frame = pd.DataFrame({"time_s": seconds, **aircraft, **columns})
    return Screen(frame, truths, "Stacked transects.", fire.emission_rates(FUEL), *fire.position())
