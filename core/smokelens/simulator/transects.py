"""A quick record of plume crossings, for tests, validation and teaching."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from smokelens.errors import SmokeLensError
from smokelens.simulator.fuels import wildfire
from smokelens.simulator.instruments import SimulatedChannel, measure
from smokelens.simulator.simulation import Simulation, require_between, true_plume
from smokelens.simulator.turbulence import ragged_outline, varying_mce

CHANNELS = (
    SimulatedChannel("CO_ppb", "CO", "ppb", 100, 2),
    SimulatedChannel("CO2_ppm", "CO2", "ppm", 420, 0.05),
    SimulatedChannel("CH4_ppb", "CH4", "ppb", 1950, 1),
    SimulatedChannel("NH3_ppb", "NH3", "ppb", 1, 0.1),
    SimulatedChannel("NO2_ppb", "NO2", "ppb", 0.1, 0.02),
    SimulatedChannel("benzene_PTR_ppb", "benzene", "ppb", 0.06, 0.02),
    SimulatedChannel("furan_PTR_ppb", "furan", "ppb", 0.06, 0.02),
    SimulatedChannel("acetonitrile_PTR_ppb", "acetonitrile", "ppb", 0.15, 0.02),
)
FUEL = wildfire([channel.species for channel in CHANNELS[2:]])
_LAGGED = {"CO2": ("CO2",), "PTR": ("benzene", "furan", "acetonitrile")}
_LAGGED["both"] = _LAGGED["CO2"] + _LAGGED["PTR"]
# cm³ molecule⁻¹ s⁻¹ (Gilman et al. 2015, Table 2)
_KOH = {
    "CO": 1.5e-13,
    "CH4": 6e-15,
    "NH3": 1.5e-13,
    "NO2": 8.7e-12,
    "benzene": 1.2e-12,
    "furan": 4e-11,
    "acetonitrile": 2e-14,
}
_MARGIN = 3.0  # s of clean air inside each end of a window


def simulate_transects(
    seed: int,
    *,
    plumes: int = 1,
    mce: float | Sequence[float] = 0.92,
    peak_co_ppb: float | Sequence[float] = 1500.0,
    mce_spread: float = 0.12,
    noise: float = 1.0,
    autocorrelation: float = 0.0,
    drift: float = 0.0,
    lag: float = 0.0,
    lagged: Literal["CO2", "PTR", "both"] = "CO2",
    rate_hz: float = 1.0,
    age_minutes: float | Sequence[float] | None = None,
    oh: float = 5e6,
) -> Simulation:
    """Return crossings of 60–150 s with 150–300 s of clean air around each, or 20 min of clean air.

    `mce` and `peak_co_ppb` (the excess) are one value or one per plume. `mce_spread` is the relative SD of
    1 − MCE inside a plume. `noise` multiplies every channel's σ (CO 2 ppb, CO2 0.05 ppm), and
    `autocorrelation` is its AR(1) coefficient from sample to sample. `drift` multiplies a slow swing of
    the backgrounds (CO 10 ppb, CO2 0.4 ppm). The `lagged` instrument trails CO by `lag` seconds; windows
    keep to CO. One seed gives the same outlines whatever the MCE, peak, noise, drift and lag.
    All carbon is in the columns, and the fuel's carbon fraction is 0.5.
    With `age_minutes`, one value or one per plume, each gas has reacted for that long with `oh` [molecules/cm³].
    The products are in no column.
    """
    require_between("plumes", plumes, 0, 10_000)
    require_between("mce_spread", mce_spread, 0, 0.25)
    require_between("noise", noise, 0, 1e6)
    require_between("autocorrelation", autocorrelation, 0, 0.999)
    require_between("drift", drift, 0, 1e6)
    require_between("lag", lag, -60, 60)
    require_between("rate_hz", rate_hz, 0.1, 100)
    if lagged not in _LAGGED:
        raise SmokeLensError(f"The simulator has no instrument {lagged!r}.", "Choose CO2, PTR or both.")
    efficiencies = _per_plume("mce", mce, plumes, 0.7, 0.999)
    peaks = _per_plume("peak_co_ppb", peak_co_ppb, plumes, 1e-3, 1e7)
    require_between("oh", oh, 0, 1e8)
    ages = _per_plume("age_minutes", 0.0 if age_minutes is None else age_minutes, plumes, 0, 14_400)

    random = np.random.default_rng(seed)
    gaps = random.uniform(150, 300, plumes + 1) if plumes else np.array([1200.0])
    widths = random.uniform(60, 150, plumes)
    seconds = np.arange(round((gaps.sum() + widths.sum()) * rate_hz)) / rate_hz
    starts = np.cumsum(gaps[:-1] + widths) - widths
    smoke = {channel.species: np.zeros(len(seconds)) for channel in CHANNELS}
    truths = []
    for index, (start, width, efficiency, peak) in enumerate(zip(starts, widths, efficiencies, peaks, strict=True)):
        first, count = round(start * rate_hz), round(width * rate_hz)
        outline = ragged_outline(random, count, rate_hz)
        grams = FUEL.emitted(outline, varying_mce(random, outline, rate_hz, efficiency, mce_spread))
        exposure = oh * 60 * ages[index]
        grams = {species: mass * math.exp(-_KOH.get(species, 0) * exposure) for species, mass in grams.items()}
        dilution = peak / CHANNELS[0].excess(grams).max()
        for species, mass in grams.items():
            smoke[species][first : first + count] = mass * dilution
        window = ((first - 1) / rate_hz - _MARGIN, (first + count) / rate_hz + _MARGIN)
        sigmas = peak / (noise * CHANNELS[0].noise) if noise else math.inf
        truth = true_plume(f"Plume {index + 1}", window, FUEL, outline, grams, sigmas)
        truths.append(truth if age_minutes is None else replace(truth, age=ages[index]))
    for species in _LAGGED[lagged]:
        smoke[species] = np.interp(seconds - lag, seconds, smoke[species])
    columns = measure(random, seconds, smoke, CHANNELS, noise=noise, autocorrelation=autocorrelation, drift=drift)
    return Simulation(pd.DataFrame({"time_s": seconds, **columns}), tuple(truths), "Plume crossings.")


def _per_plume(name: str, given: float | Sequence[float], plumes: int, low: float, high: float) -> list[float]:
    array = np.asarray(given, dtype=np.float64)
    if array.shape not in ((), (plumes,)):
        raise SmokeLensError(
            f"{name} has {array.size} values for {plumes} plumes.", "Give one value, or one for each plume."
        )
    for value in array.flat:
        require_between(name, value, low, high)
    return [float(value) for value in np.broadcast_to(array, plumes)]
