"""One simulated plume with settings to play with, and a student's estimate beside its truth."""

import math
from dataclasses import dataclass

from smokelens.errors import SmokeLensError
from smokelens.plumes.plume import Plume
from smokelens.plumes.result import Result
from smokelens.simulator import Simulation, TruePlume, simulate_transects
from smokelens.teaching.scene import Scene, synthetic_tables

_UNDILUTED_PEAK = 10_000.0  # ppb of CO


@dataclass(frozen=True)
class Dial:
    label: str
    low: float
    high: float
    step: float
    help: str


DIALS = {
    "mce": Dial("MCE", 0.75, 0.99, 0.005, "How the fire burns: 0.99 is flames, 0.80 is smoldering"),
    "dilution": Dial("Dilution (×)", 1, 100, 1, "How far clean air has thinned the smoke; at 1, CO peaks at 10 ppm"),
    "noise": Dial("Noise (×)", 0, 20, 0.5, "The instruments' scatter; at 1, it is 2 ppb of CO and 0.05 ppm of CO2"),
    "drift": Dial("Drift (×)", 0, 8, 0.5, "A slow swing of the background; at 1, 10 ppb of CO and 0.4 ppm of CO2"),
    "lag": Dial("Lag of CO2 (s)", -30, 30, 1, "The seconds by which CO2 is recorded after CO"),
}


@dataclass(frozen=True)
class Settings:
    mce: float = 0.92
    dilution: float = 10.0
    noise: float = 1.0
    drift: float = 0.0
    lag: float = 0.0

    def __post_init__(self) -> None:
        for name, dial in DIALS.items():
            if not dial.low <= (value := getattr(self, name)) <= dial.high:
                raise SmokeLensError(f"The {name} cannot be {value:g}.", f"Give {dial.low:g} to {dial.high:g}.")

    def simulate(self, seed: int) -> Simulation:
        """Return one crossing. A seed keeps its outline whatever the settings."""
        peak = _UNDILUTED_PEAK / self.dilution
        return simulate_transects(
            seed, mce=self.mce, peak_co_ppb=peak, noise=self.noise, drift=self.drift, lag=self.lag
        )


@dataclass(frozen=True)
class Comparison:
    quantity: str  # with its unit
    estimate: float
    truth: float

    @property
    def error(self) -> float:
        """As a share of the truth."""
        return self.estimate / self.truth - 1


def sandbox_scene(settings: Settings, seed: int) -> tuple[Scene, TruePlume]:
    """Return a scene that opens with the window on its plume, and the truth."""
    simulation = settings.simulate(seed)
    (truth,) = simulation.plumes
    return Scene(f"Sandbox {seed}", synthetic_tables(simulation.frame), Plume(truth.start, truth.end)), truth


def compare(result: Result | None, truth: TruePlume, species: str) -> list[Comparison]:
    """Return MCE, the EFs of CO2 and CO, and one more species' ER and EF. With no result, estimates are NaN."""
    rows = [Comparison("MCE", result.mce if result else math.nan, truth.mce)]
    for name in dict.fromkeys(("CO2", "CO", species)):
        rows.append(Comparison(f"EF {name} (g/kg)", result.ef(name) if result else math.nan, truth.ef[name]))
    if species not in ("CO2", "CO"):
        estimate = result.er(species) if result else math.nan
        rows.append(Comparison(f"ER {species} (ppb/ppm)", estimate, truth.er[species]))
    return rows
