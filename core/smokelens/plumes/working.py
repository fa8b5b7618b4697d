"""The equations behind a result, with the window's own numbers and units."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from smokelens.measurements.units import STANDARD_MOLAR_DENSITY
from smokelens.plumes.ledger import CARBON_MOLAR_MASS, CO, Ledger
from smokelens.plumes.result import Numbers, Result, duct_of, numbers_of, window_of


@dataclass(frozen=True)
class Step:
    equation: str
    numbers: str
    outcome: str


def show_working(result: Result, species: str) -> list[Step]:
    """Return how MCE, CE, the phase split and one species' ER and EF follow from the window's integrals."""
    window, numbers = window_of(result), numbers_of(result)
    if window is None or not result.phases:
        return []
    weighted = "duct_flow" in result.record.roles
    per = "·s" if not weighted else "·mol" if window.molar_flow is not None else "·m³"
    row = numbers.ledger.find(species)
    return [*_efficiency(result, numbers, per), *_ratio(result, numbers, row, per), *_factor(result, numbers, row)]


def _n(value: float) -> str:
    return f"{value:.5g}" if not 1e5 <= abs(value) < 1e9 else f"{value:.0f}"


def _efficiency(result: Result, numbers: Numbers, per: str) -> Iterator[Step]:
    row = numbers.ledger.co2
    if row is None or result.reason:
        return
    co2 = numbers.integral[row]
    co = co2 * (1 / result.mce - 1)  # over the time in which both are valid
    yield Step("MCE = ∫ΔCO2 / (∫ΔCO2 + ∫ΔCO)", f"{_n(co2)} / ({_n(co2)} + {_n(co)}), in ppm{per}", f"{result.mce:.4f}")
    ratio = numbers.co_ratio[row]
    yield Step("CE = ΔCO2 / Δ(all carbon)", f"{_n(ratio)} / {_n(ratio / result.ce)}, per ΔCO", f"{result.ce:.3f}")
    flaming = result.phases["flaming"].carbon_share
    yield Step(
        "Flaming share = its ∫(ΔCO2 + ΔCO) / the window's",
        f"{_n(flaming * (co2 + co))} / {_n(co2 + co)}, in ppm{per}",
        f"{flaming * 100:.0f} %",
    )


def _ratio(result: Result, numbers: Numbers, row: int, per: str) -> Iterator[Step]:
    ledger, method = numbers.ledger, result.method
    name, ratio, unit = ledger.labels[row], numbers.er[row], ledger.rows[row].er_unit
    if not np.isfinite(ratio) or not ratio:
        return
    if method.ratio != "integral":
        yield Step(f"ER = slope of Δ{name} against Δ{method.reference}", method.ratio, f"{_n(ratio)} {unit}")
        return
    excess = numbers.integral[row] * ledger.er_scale[row]
    yield Step(
        f"ER = ∫Δ{name} / ∫Δ{method.reference}",
        f"{_n(excess)} {unit.removesuffix('/ppm')}{per} / {_n(excess / ratio)} ppm{per}",
        f"{_n(ratio)} {unit}",
    )


def _mass_term(ledger: Ledger, numbers: Numbers, row: int) -> str:
    """Grams of the species for each mole of CO."""
    if ledger.particle[row]:
        return f"({_n(numbers.co_ratio[row])} µg m⁻³/ppm / {_n(STANDARD_MOLAR_DENSITY)} mol/m³)"
    return f"{_n(ledger.mass[row])} g/mol × {_n(numbers.co_ratio[row])}"


def _factor(result: Result, numbers: Numbers, row: int) -> Iterator[Step]:
    ledger, method, duct = numbers.ledger, result.method, duct_of(result)
    if not np.isfinite(numbers.ef[row]):
        return
    name, outcome, mass = ledger.labels[row], f"{_n(numbers.ef[row])} g/kg", _mass_term(ledger, numbers, row)
    term = f"(Δ{name}/ΔCO) / air density" if ledger.particle[row] else f"M × Δ{name}/ΔCO"
    if method.ef_method == "duct" and duct:
        moles = f"{_n(numbers.integral[CO] * 1e-6)} mol"
        yield Step(f"EF = {term} × ∫ΔCO × flow dt / dry fuel", f"{mass} × {moles} / {_n(duct.dry_fuel)} kg", outcome)
    elif method.ef_method == "co":
        known = f"{method.co_factor:g} g/kg / {_n(ledger.mass[CO])} g/mol"
        yield Step(f"EF = {term} × EF_CO / M_CO", f"{mass} × {known}", outcome)
    else:
        carbon = f"({_n(CARBON_MOLAR_MASS)} g/mol × {_n(np.nansum(numbers.carbon))})"
        yield Step(
            f"EF = Fc × 1000 × {term} / (M_C × Δcarbon/ΔCO)",
            f"{method.fuel_carbon:g} × 1000 g/kg × {mass} / {carbon}",
            outcome,
        )
