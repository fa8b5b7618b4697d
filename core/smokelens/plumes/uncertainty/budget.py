"""Everything that an emission factor may be wrong by, side by side. The ± holds only the first three."""

from dataclasses import dataclass, replace

import numpy as np

from smokelens.plumes.analysis import analyze
from smokelens.plumes.method import Method
from smokelens.plumes.result import Result, numbers_of, window_of
from smokelens.plumes.uncertainty.sensitivity import NUDGE

# Permar et al. 2021 take 0.457 where others take 0.5, which is 9 % of every EF.
_FUEL_CARBON_DOUBT = 0.09
# Moles of carbon in all but CO2 and CO, for each mole of CO, summed over Table 2 of Permar et al. 2021.
OTHER_CARBON_PER_CO = 0.75


@dataclass(frozen=True)
class BudgetLine:
    source: str
    size: float  # in the EF's unit; NaN where it is not known
    one_way: bool  # the EF is too high by this much, rather than uncertain either way
    in_interval: bool
    remark: str


def factor_budget(result: Result, species: str) -> list[BudgetLine]:
    """Return the budget of one species' EF, or nothing where it has none."""
    numbers = numbers_of(result)
    row = numbers.analytes.find(species)
    factor, errors = abs(float(numbers.ef[row])), numbers.ef_errors[row]
    if not np.isfinite(factor):
        return []
    wander = "How far the background strays over a window like this in the air nearby."
    if result.interval == "rough":
        wander = "Rough: there is too little smoke-free air nearby to measure it."
    accuracy = "The accuracies entered on the Data page." if errors.systematic else "Enter it on the Data page."
    background = float(np.sqrt(np.maximum(errors.random**2 - errors.noise**2, 0.0)))
    moved = f"The most that it changes as a marker moves by {NUDGE:.0%} of the window."
    return [
        BudgetLine("Background", background, False, True, wander),
        BudgetLine("Noise", float(errors.noise), False, True, "The instruments' scatter in clean air."),
        BudgetLine("Accuracy", float(errors.systematic) or np.nan, False, True, accuracy),
        BudgetLine("Markers", _by_markers(result, species), False, False, moved),
        _fuel(result.method, factor),
        _unmeasured_carbon(result, factor),
    ]


def _by_markers(result: Result, species: str) -> float:
    plume = result.plume
    nudge = NUDGE * (plume.end - plume.start)
    moves = [replace(plume, start=plume.start + step) for step in (-nudge, nudge)]
    moves += [replace(plume, end=plume.end + step) for step in (-nudge, nudge)]
    factors = np.array([analyze(result.record, moved, result.method).ef(species) for moved in moves])
    return float(np.fmax.reduce(np.abs(factors - result.ef(species))))


def _fuel(method: Method, factor: float) -> BudgetLine:
    if method.ef_method == "duct":
        remark = "The EF is off by as much as the dry mass burned is."
        return BudgetLine("Fuel burned", np.nan, False, False, remark)
    if method.ef_method == "co":
        return BudgetLine("Known EF of CO", np.nan, False, False, "The EF is off by as much as that is.")
    remark = (
        f"Taken as {method.fuel_carbon:g}. Common choices, 0.5 and 0.457 (Permar et al. 2021), differ by this much. "
        "It is less if you measured yours."
    )
    return BudgetLine("Fuel carbon", _FUEL_CARBON_DOUBT * factor, False, False, remark)


def _unmeasured_carbon(result: Result, factor: float) -> BudgetLine:
    numbers, window = numbers_of(result), window_of(result)
    if result.method.ef_method != "carbon-balance" or window is None:
        return BudgetLine("Unmeasured carbon", 0.0, False, False, "This method does not rest on a sum of species.")
    total = float(np.nansum(numbers.carbon))
    others = total - float(np.nansum(numbers.carbon[window.analytes.main_gases]))
    missing = max(OTHER_CARBON_PER_CO - others, 0.0)
    remark = (
        f"Besides CO2 and CO, the sum holds {others:.2f} carbon for each CO. "
        f"Wildfire smoke has about {OTHER_CARBON_PER_CO} (Permar et al. 2021, Table 2)."
    )
    return BudgetLine("Unmeasured carbon", factor * missing / (total + missing), True, False, remark)
