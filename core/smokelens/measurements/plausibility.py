"""Units judged by the size of the values."""

import numpy as np

from smokelens.arrays import Floats
from smokelens.measurements.species import Species
from smokelens.measurements.units import Unit, require_unit

_BASELINES = {"CO2": (300.0, 2000.0), "CH4": (1.5, 20.0), "CO": (0.03, 0.3)}  # ppm


def infer_unit(species: Species, values: Floats) -> Unit | None:
    finite = values[np.isfinite(values)]
    if species.name not in _BASELINES or not finite.size:
        return None
    low, high = _BASELINES[species.name]
    baseline = np.percentile(finite, 10)
    return next((u for u in map(require_unit, ("ppm", "ppb")) if low <= baseline * u.scale <= high), None)


def unit_warning(species: Species, unit: Unit, values: Floats) -> str | None:
    likely = infer_unit(species, values)
    if species.name == "CO" or likely in (None, unit) or likely is None:
        return None
    return f"The values are implausible for {species.name} in {unit.symbol}; they look like {likely.symbol}."
