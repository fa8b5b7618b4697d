"""A simulated record and its true answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from smokelens.arrays import Floats
from smokelens.errors import SmokeLensError
from smokelens.simulator.emissions import SimulatedFuel, is_particle, reading_per_gram


@dataclass(frozen=True)
class TruePlume:
    """The noise-free answers for a window [s] that holds all of one plume."""

    name: str
    start: float
    end: float
    mce: float
    er: dict[str, float]  # to CO: ppb/ppm; CO2 ppm/ppm; particles µg/sm³ per ppm
    ef: dict[str, float]  # g/kg of dry fuel
    peak: float  # the highest CO excess, in σ of one sample's noise
    speciated_carbon_share: float  # a carbon balance over the named species gives ef / this
    fire: str = ""
    transition: float | None = None
    age: float | None = None  # minutes; `er`, `ef` and `mce` are then those of the aged smoke


@dataclass(frozen=True, eq=False)
class Simulation:
    """Synthetic measurements, time first, with the truth about each plume."""

    frame: pd.DataFrame
    plumes: tuple[TruePlume, ...]
    description: str

    def csv_text(self) -> str:
        """Return the measurements under comment lines that call them synthetic."""
        lines = ["This file is synthetic data from the SmokeLens simulator.", *self.description.splitlines()]
        comments = "".join(f"# {line}\n" for line in lines)
        return comments + self.frame.to_csv(index=False, float_format="%.10g", lineterminator="\n")

    def write_csv(self, path: str | Path) -> None:
        Path(path).write_text(self.csv_text(), encoding="utf-8", newline="")


def true_plume(
    name: str,
    window: tuple[float, float],
    fuel: SimulatedFuel,
    burned: Floats,
    grams: Mapping[str, Floats],
    peak: float,
) -> TruePlume:
    """Return the answers for `grams` of each species, emitted by the kilograms `burned`."""
    total = float(burned.sum())
    ef = {species: float(mass.sum()) / total for species, mass in grams.items()}
    amount = {species: factor * reading_per_gram(species) for species, factor in ef.items()}
    er = {
        species: value / amount["CO"] * (1 if species == "CO2" or is_particle(species) else 1000)
        for species, value in amount.items()
    }
    mce = amount["CO2"] / (amount["CO2"] + amount["CO"])
    share = float(fuel.carbon_in(grams).sum()) / (total * fuel.carbon)
    return TruePlume(name, *window, mce, er, ef, peak, share)


def require_between(name: str, value: float, low: float, high: float) -> None:
    """Raise unless a setting lies in its range."""
    if not low <= value <= high:
        raise SmokeLensError(f"The simulator cannot use {name} = {value}.", f"Give a value from {low:g} to {high:g}.")
