"""What a kilogram of fuel gives off at a given MCE, and the smoke that this makes."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from smokelens.arrays import Floats
from smokelens.measurements.formulas import CARBON_MOLAR_MASS
from smokelens.measurements.species import require_species
from smokelens.measurements.units import STANDARD_MOLAR_DENSITY

OA_TO_OC = 1.73  # Permar et al. 2021


@dataclass(frozen=True)
class FactorLine:
    """EF [g/kg] = intercept + slope × MCE."""

    intercept: float
    slope: float

    def at(self, mce: float) -> float:
        return self.intercept + self.slope * mce


def line_through(ef: float, mce: float, steepness: float) -> FactorLine:
    """Return the line through `ef` at `mce` whose slope is `steepness` × its value at MCE 0.90."""
    slope = steepness * ef / (1 + steepness * (mce - 0.9))
    return FactorLine(ef - slope * mce, slope)


@cache
def reading_per_gram(name: str) -> float:
    """Return the ppm (for a particle, the µg/sm³) that one gram makes in one mole of air."""
    species = require_species(name)
    return 1e6 * (STANDARD_MOLAR_DENSITY if species.phase == "particle" else 1 / species.molar_mass)


@cache
def is_particle(name: str) -> bool:
    return require_species(name).phase == "particle"


@cache
def carbon_per_gram(name: str) -> float:
    """Return the moles of carbon in one gram."""
    if name == "OA":
        return 1 / (OA_TO_OC * CARBON_MOLAR_MASS)
    species = require_species(name)
    return species.carbon_atoms / species.molar_mass if species.carbon_atoms else 0.0


@dataclass(frozen=True, eq=False)
class SimulatedFuel:
    """A fuel's emissions. CO and CO2 take the carbon that the species in `lines` leave.

    `isomers` are held within another species of `lines`, so they add no carbon. `unidentified` is
    organic gas [g C/kg] that only a total-carbon analyser sees.
    """

    carbon_fraction: float
    lines: Mapping[str, FactorLine]
    isomers: frozenset[str] = frozenset()
    unidentified: FactorLine = FactorLine(0.0, 0.0)

    @cached_property
    def carbon(self) -> float:
        """Moles of carbon in a kilogram of dry fuel."""
        return 1000 * self.carbon_fraction / CARBON_MOLAR_MASS

    def emitted(self, burned: Floats, mce: Floats) -> dict[str, Floats]:
        """Return the grams of each species from the kilograms `burned` at each sample's MCE.

        Over all samples carbon closes, the MCE is the mean weighted by `burned`, and every EF lies on
        its line at that MCE.
        """
        trace = {name: burned * (line.intercept + line.slope * mce) for name, line in self.lines.items()}
        unidentified = burned * (self.unidentified.intercept + self.unidentified.slope * mce)
        trace_carbon = self.carbon_in(trace) + unidentified / CARBON_MOLAR_MASS
        oxides = burned * (self.carbon - trace_carbon.sum() / burned.sum())
        grams = {
            "CO2": oxides * mce / carbon_per_gram("CO2"),
            "CO": oxides * (1 - mce) / carbon_per_gram("CO"),
            **trace,
        }
        if self.unidentified.intercept:
            gases = {name: mass for name, mass in grams.items() if not is_particle(name)}
            grams["total carbon"] = self.carbon_in(gases) * CARBON_MOLAR_MASS + unidentified
        return grams

    def carbon_in(self, grams: Mapping[str, Floats]) -> Floats:
        """Return the moles of carbon in the named species, each atom counted once."""
        counted = [name for name in grams if name not in self.isomers and name != "total carbon"]
        return np.asarray(sum(grams[name] * carbon_per_gram(name) for name in counted), dtype=np.float64)
