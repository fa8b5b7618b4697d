"""The sample laboratory burns, after Afroz et al. 2026: fuel on a balance under an exhaust duct."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.random import Generator

from smokelens.arrays import Floats
from smokelens.measurements.units import STANDARD_MOLAR_DENSITY
from smokelens.simulator.emissions import SimulatedFuel
from smokelens.simulator.fuels import PEAT, PEAT_MCE, PINE, PINE_MCE
from smokelens.simulator.instruments import SimulatedChannel, measure
from smokelens.simulator.simulation import Simulation, true_plume
from smokelens.simulator.turbulence import eddies, scaled_to_mce

_IGNITION = 180  # s of clean air before the burn, and again after it
_DUCT_FLOW = 0.2  # sm³/s
_CONSUMED = 0.9  # of the fuel on the tray
_PHASE_THRESHOLD = 0.9  # MCE; apart from the default of `Method`, which the truth is there to check
_CHANNELS = (
    SimulatedChannel("CO2 (ppm)", "CO2", "ppm", 445, 0.15),
    SimulatedChannel("CO (ppm)", "CO", "ppm", 0.18, 0.008),
    SimulatedChannel("CH4 (ppm)", "CH4", "ppm", 2.02, 0.003),
    SimulatedChannel("NH3 (ppb)", "NH3", "ppb", 4, 0.4),
    SimulatedChannel("NO (ppb)", "NO", "ppb", 1.5, 0.3),
    SimulatedChannel("NO2 (ppb)", "NO2", "ppb", 5, 0.15),
    SimulatedChannel("HONO_CIMS (ppb)", "HONO", "ppb", 0.8, 0.05),
    SimulatedChannel("HCN_CIMS (ppb)", "HCN", "ppb", 0.5, 0.3),
    SimulatedChannel("HNCO_CIMS (ppb)", "HNCO", "ppb", 0.2, 0.04),
    SimulatedChannel("FormicAcid_CIMS (ppb)", "formic acid", "ppb", 3, 0.3),
    SimulatedChannel("AceticAcid_PTR (ppb)", "acetic acid", "ppb", 4, 0.3),
    SimulatedChannel("Acetonitrile_PTR (ppb)", "acetonitrile", "ppb", 0.3, 0.05),
    SimulatedChannel("Acetaldehyde_PTR (ppb)", "acetaldehyde", "ppb", 2, 0.3),
    SimulatedChannel("Acrolein_PTR (ppb)", "acrolein", "ppb", 0.3, 0.05),
    SimulatedChannel("C3H6O_PTR (ppb)", "C3H6O", "ppb", 5, 0.1),
    SimulatedChannel("Furan_PTR (ppb)", "furan", "ppb", 0.15, 0.04),
    SimulatedChannel("Benzene_PTR (ppb)", "benzene", "ppb", 0.2, 0.04),
    SimulatedChannel("Toluene_PTR (ppb)", "toluene", "ppb", 0.3, 0.04),
    SimulatedChannel("Phenol_PTR (ppb)", "phenol", "ppb", 0.15, 0.04),
    SimulatedChannel("Furfural_PTR (ppb)", "furfural", "ppb", 0.15, 0.04),
    SimulatedChannel("Guaiacol_PTR (ppb)", "guaiacol", "ppb", 0.1, 0.03),
    SimulatedChannel("Naphthalene_PTR (ppb)", "naphthalene", "ppb", 0.1, 0.03),
    SimulatedChannel("Monoterpenes_PTR (ppb)", "monoterpenes", "ppb", 0.4, 0.03),
)


@dataclass(frozen=True)
class Burn:
    """A fuel sample, and its course as (seconds from ignition, relative burning rate, rough MCE)."""

    name: str
    fuel: SimulatedFuel
    mce: float
    nitrogen_fraction: float
    moisture: float  # dry basis
    wet_mass: float  # kg
    course: tuple[tuple[float, float, float], ...]


# MCE, nitrogen, moisture, mass and duration are those of Afroz et al. 2026, Table 1.
PINE_BURN = Burn(
    "Pine needles",
    PINE,
    PINE_MCE,
    nitrogen_fraction=0.0055,
    moisture=0.1298,
    wet_mass=0.050,
    course=(
        (0, 0, 0.84),
        (20, 0.06, 0.87),
        (35, 0.5, 0.96),
        (70, 1.3, 0.97),
        (200, 0.85, 0.958),
        (400, 0.85, 0.948),
        (600, 0.55, 0.938),
        (790, 0.36, 0.932),
        (820, 0.3, 0.83),
        (920, 0.2, 0.79),
        (1040, 0.06, 0.78),
        (1140, 0, 0.78),
    ),
)
PEAT_BURN = Burn(
    "Peat with moss",
    PEAT,
    PEAT_MCE,
    nitrogen_fraction=0.0102,
    moisture=0.1516,
    wet_mass=0.181,
    course=(
        (0, 0, 0.85),
        (15, 0.1, 0.88),
        (35, 1, 0.955),
        (150, 0.8, 0.945),
        (260, 0.45, 0.93),
        (290, 0.3, 0.8),
        (600, 0.2, 0.75),
        (1700, 0.3, 0.72),
        (3000, 0.24, 0.72),
        (4600, 0.13, 0.74),
        (6400, 0.04, 0.76),
        (7610, 0, 0.77),
    ),
)


def simulate_burn(seed: int, burn: Burn) -> Simulation:
    """Return one burn at 1 Hz. All carbon that leaves the balance reaches the duct's columns."""
    random = np.random.default_rng(seed)
    end = _IGNITION + round(burn.course[-1][0])
    seconds = np.arange(end + _IGNITION, dtype=np.float64)
    dry_mass = _CONSUMED * burn.wet_mass / (1 + burn.moisture)
    burned, mce = _course(random, seconds, burn, dry_mass)
    grams = burn.fuel.emitted(burned, mce)
    flow = (_DUCT_FLOW * (1 + 0.015 * eddies(random, len(seconds), 40))).round(4)
    smoke = {name: mass / (flow * STANDARD_MOLAR_DENSITY) for name, mass in grams.items()}
    channels = [channel for channel in _CHANNELS if channel.species in smoke]
    columns = measure(random, seconds, smoke, channels, autocorrelation=0.3)
    # The balance follows the carbon, so that it closes in each phase too.
    loss = burn.fuel.carbon_in(grams) / burn.fuel.carbon * (1 + burn.moisture)
    balance = 1000 * (burn.wet_mass - np.cumsum(loss) + loss / 2) + random.normal(0, 0.01, len(seconds))
    frame = pd.DataFrame(
        {
            "Time (s)": seconds,
            "Fuel mass (g)": balance.round(2),
            "Duct flow (sm3/s)": flow,
            **{c.column: columns[c.column].round(c.decimals) + 0.0 for c in channels},
        }
    )
    co = channels[1]
    peak = float(co.excess(smoke).max()) / co.noise
    truth = true_plume(burn.name, (_IGNITION - 5.0, end + 5.0), burn.fuel, burned, grams, peak)
    transition = float(seconds[mce >= _PHASE_THRESHOLD][-1]) + 0.5
    description = (
        f"{burn.name}, after Afroz et al. (2026) Table 1. Ignition is at {_IGNITION} s.\n"
        f"Carbon is {burn.fuel.carbon_fraction:.2%} and nitrogen {burn.nitrogen_fraction:.2%} of dry mass. "
        f"The balance reads wet mass; moisture is {burn.moisture:.2%} of dry mass.\n"
        "Duct flow is at 273.15 K and 1013.25 hPa."
    )
    return Simulation(frame, (replace(truth, fire=burn.name, transition=transition),), description)


def _course(random: Generator, seconds: Floats, burn: Burn, dry_mass: float) -> tuple[Floats, Floats]:
    """Return the dry fuel [kg] burned in each second, and its MCE."""
    times, rates, efficiencies = np.array(burn.course).T
    rate = np.interp(seconds - _IGNITION, times, rates)
    mce = np.interp(seconds - _IGNITION, times, efficiencies)
    flames = np.clip((mce - 0.8) / 0.15, 0, 1)
    flicker, flares, glow, quality = (eddies(random, len(seconds), scale) for scale in (6, 20, 90, 15))
    rate *= np.exp((0.04 + 0.14 * flames) * flicker + (0.08 + 0.14 * flames) * flares + 0.14 * glow)
    burned = dry_mass * rate / rate.sum()
    # Flare-ups burn more cleanly.
    inefficiency = (1 - mce) * np.exp((0.04 + 0.12 * flames) * (quality - flares) / np.sqrt(2))
    return burned, scaled_to_mce(inefficiency, burned, burn.mce)
