"""Units judged by the size of the values.

Air holds known amounts of a few long-lived gases, so a record's quiet baseline can show their unit.
"""

import numpy as np

from smokelens.arrays import Floats
from smokelens.measurements.species import Species
from smokelens.measurements.units import Unit, require_unit

# The baseline [ppm] from clean to polluted air, and the units in which it cannot be taken for anything else.
_BASELINES = {
    "CO2": (250.0, 2500.0, ("ppm", "ppb", "mol/mol")),
    "CH4": (1.6, 4.0, ("ppm", "ppb", "mol/mol")),
    "N2O": (0.28, 0.4, ("ppm", "ppb", "mol/mol")),
    "CO": (0.03, 0.3, ("ppm", "ppb", "mol/mol")),
}
_CLEAN_CO2_PERCENT = (0.035, 0.06)  # higher values could be flue gas in mol/mol
# Levels [ppm] that a record stays under only if its unit is wrong, even with the background taken off.
_LEAST_PEAKS = {"CO2": 0.5, "CO": 0.002, "CH4": 0.002, "H2O": 0.1}
_LEAST_CO_PER_CO2 = 0.001  # an MCE of 0.999
_CLEAR_CO2_RISE = 100.0  # ppm


def infer_unit(species: Species, values: Floats, co2: Floats | None = None) -> Unit | None:
    """Return the unit of CO2, CH4, N2O or CO where the baseline leaves no doubt, or else None.

    `co2` [ppm] is the same record's CO2, if known. It tells a burn that holds 100 ppm of CO
    throughout from clean air with 100 ppb, which CO alone cannot.
    """
    if species.name not in _BASELINES:
        return None
    finite = values[np.isfinite(values)]
    if finite.size < 3:
        return None
    floor, baseline, quartile, peak = np.percentile(finite, [0.2, 5, 25, 99])
    low, high, symbols = _BASELINES[species.name]
    # An excess over background passes through every size near zero; a true baseline is level.
    is_level = quartile <= 2 * baseline
    if species.name == "CO2":
        if is_level and _CLEAN_CO2_PERCENT[0] <= baseline <= _CLEAN_CO2_PERCENT[1]:
            return require_unit("%")
    elif not is_level:
        return None
    unit = next((unit for unit in map(require_unit, symbols) if low <= baseline * unit.scale <= high), None)
    if unit and species.name == "CO":
        # A burn in ppm falls below any ambient number of ppb before ignition, however briefly.
        rise = (peak - baseline) * unit.scale
        return unit if floor * unit.scale >= low and _could_be_smoke(rise, co2) else None
    return unit


def unit_warning(species: Species, unit: Unit, values: Floats, co2: Floats | None = None) -> str | None:
    """Return a sentence if the values are implausible in the stated unit. `co2` is as for `infer_unit`."""
    if unit.quantity != "mole_fraction":
        return None
    finite = values[np.isfinite(values)]
    if not finite.any():
        return None
    likely = infer_unit(species, finite, co2)
    if likely and likely.scale != unit.scale:
        return (
            f"{species.name} is stated in {unit.symbol}, but its baseline of {np.percentile(finite, 5):.4g} "
            f"is that of ordinary air in {likely.symbol}. Check the unit."
        )
    # Twice the whole of the air, so that pure gas with a calibration error passes.
    if np.count_nonzero(finite > 2e6 / unit.scale) > finite.size / 20:
        return f"{species.name} is stated in {unit.symbol}, which puts it above 100 % of the air. Check the unit."
    if species.name in _LEAST_PEAKS and np.abs(finite).max() * unit.scale < _LEAST_PEAKS[species.name]:
        return (
            f"{species.name} is stated in {unit.symbol}, but its highest value, {finite.max():.4g}, "
            "is then far below that of the cleanest air. Check the unit."
        )
    return None


def _could_be_smoke(co_rise: float, co2: Floats | None) -> bool:
    """Return False where CO2 rises as in a fire and CO, in the unit tried, hardly follows."""
    finite = np.empty(0) if co2 is None else co2[np.isfinite(co2)]
    if not finite.size:
        return True
    baseline, peak = np.percentile(finite, [5, 99])
    return bool(peak - baseline < _CLEAR_CO2_RISE or co_rise >= _LEAST_CO_PER_CO2 * (peak - baseline))
