"""The sample flight: two fires, sixteen passes, continuous instruments and canisters."""

from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from numpy.random import Generator

from smokelens.arrays import Floats
from smokelens.exports.icartt_format import Variable
from smokelens.simulator.dispersion import Crossing, SimulatedFire, fly_through, stacked
from smokelens.simulator.fuels import WILDFIRE
from smokelens.simulator.icartt import icartt_text
from smokelens.simulator.instruments import measure
from smokelens.simulator.payload import CANISTERS, CONTINUOUS
from smokelens.simulator.simulation import TruePlume
from smokelens.simulator.track import Track, navigation

START = datetime(2024, 8, 14, 23, 10, tzinfo=UTC)
RIDGE = SimulatedFire("Ridge fire", 0, 0, fuel_t_per_h=2000, mce=0.915)
CREEK = SimulatedFire("Creek fire", 4000, 50_000, fuel_t_per_h=900, mce=0.875, plume_height=700)
_CROSSINGS = (
    Crossing("Ridge 8 km", RIDGE, 8000, 1000, -0.007),
    Crossing("Ridge 13 km", RIDGE, 13_000, 900, 0.016),
    *stacked(RIDGE),
    Crossing("Ridge 42 km", RIDGE, 42_000, 1100, 0.008),
    Crossing("Ridge 72 km", RIDGE, 72_000, 1000, -0.01),
    Crossing("Creek 66 km", CREEK, 66_000, 800, 0.005),
    Crossing("Creek 38 km", CREEK, 38_000, 750, -0.008),
    Crossing("Creek 20 km", CREEK, 20_000, 650, 0.012),
    Crossing("Creek 12 km", CREEK, 12_000, 700, -0.016),
    Crossing("Creek 6 km", CREEK, 6000, 750, 0.0),
)
_FIRST_SECOND = START.hour * 3600.0 + START.minute * 60
# Column ending: the legs after which that instrument is zeroed or calibrated
_ZEROS = {("_PTR",): (2, 6, 10, 13), ("_CRDS", "_Carbon"): (8, 11), ("_CIMS", "_QCL"): (4, 9, 14)}
_FILL = 10  # s


@dataclass(frozen=True)
class Flight:
    """The text of both files, and truths whose windows are in seconds from START."""

    continuous: str
    canisters: str
    plumes: tuple[TruePlume, ...]


def simulate_flight(seed: int) -> Flight:
    random = np.random.default_rng(seed)
    track, smoke, plumes = fly_through(random, _CROSSINGS, WILDFIRE, CONTINUOUS[0])
    return Flight(_continuous(random, track, smoke, plumes), _canisters(random, smoke, plumes), plumes)


def _continuous(random: Generator, track: Track, smoke: dict[str, Floats], plumes: tuple[TruePlume, ...]) -> str:
    seconds = np.arange(len(track.z), dtype=np.float64)
    columns = measure(random, seconds, smoke, CONTINUOUS, autocorrelation=0.3, drift=1.0)
    columns["Total_Carbon"] = _total_carbon(random, smoke, columns)
    for name, values in columns.items():
        for endings, legs in _ZEROS.items():
            for leg in legs if name.endswith(endings) else ():
                values[track.legs[leg].stop + 10 : track.legs[leg].stop + 55] = np.nan
        if name.endswith("_PTR"):
            # One zero falls in smoke, as happens on real flights.
            values[round(plumes[9].start) + 50 : round(plumes[9].start) + 75] = np.nan
    variables = [
        Variable("Time_Start", "seconds", _FIRST_SECOND + seconds),
        *(Variable(name, unit, values) for (name, unit), values in navigation(random, track).items()),
        *(Variable(c.column, c.unit, columns[c.column].round(c.decimals)) for c in CONTINUOUS),
    ]
    about = "Zeros and calibrations are missing. Particle mass is at 273.15 K and 1013.25 hPa."
    return icartt_text(START.date(), 1, variables, about)


def _total_carbon(random: Generator, smoke: dict[str, Floats], columns: dict[str, Floats]) -> Floats:
    """Return total carbon on a background that drifts with those of CO, CO2 and CH4."""
    *carbon_gases, total = CONTINUOUS[:4]
    co, co2, ch4 = (columns[c.column] - c.excess(smoke) - c.background for c in carbon_gases)
    # A running mean keeps their drift and drops their noise.
    drift = np.convolve(np.pad(co2 + (co + ch4) / 1000, 150, "reflect"), np.ones(301) / 301, "valid")
    return total.excess(smoke) + total.background + drift + random.normal(0, total.noise, len(drift))


def _canisters(random: Generator, smoke: dict[str, Floats], plumes: tuple[TruePlume, ...]) -> str:
    fills = []
    for plume in plumes:
        width = plume.end - plume.start
        in_smoke = [plume.start + width * share for share in (0.2, 0.37, 0.54, 0.71)]
        fills += [plume.start - 22, *in_smoke, plume.end + 12]
    starts = np.round(fills)
    filled = {
        name: np.array([values[int(start) : int(start) + _FILL].mean() for start in starts])
        for name, values in smoke.items()
    }
    columns = measure(random, starts, filled, CANISTERS, drift=0.3)
    variables = [
        Variable("Time_Start", "seconds", _FIRST_SECOND + starts),
        Variable("Time_Stop", "seconds", _FIRST_SECOND + starts + _FILL),
        Variable("Time_Mid", "seconds", _FIRST_SECOND + starts + _FILL / 2),
    ]
    for channel in CANISTERS:
        values = columns[channel.column].round(channel.decimals)
        variables.append(Variable(channel.column, channel.unit, values, 3 * channel.noise))
    return icartt_text(START.date(), 0, variables, "Whole-air canisters, each the mean over its fill.")
