"""Emission factors by the method in force, with the carbon balance and the duct beside it where they can be had."""

from dataclasses import dataclass, replace

import numpy as np

from smokelens.arrays import Floats
from smokelens.plumes import factors
from smokelens.plumes.duct import Duct, by_duct
from smokelens.plumes.factors import Factors
from smokelens.plumes.phases import Split
from smokelens.plumes.ratios import WHOLE, Ratios
from smokelens.plumes.species_marks import CONSUMED
from smokelens.plumes.uncertainty.noise import Z95
from smokelens.plumes.uncertainty.propagation import Errors, quotient_errors
from smokelens.plumes.uncertainty.wander import Wander
from smokelens.plumes.window import Window


@dataclass(frozen=True)
class Emissions:
    """Arrays are portions × analytes."""

    ef: Floats
    ef_errors: Errors
    reason: str
    side_by_side: dict[str, Floats]
    carbon: Floats  # each row's term in the carbon sum
    carbon_per_co: float  # all carbon, for the whole window
    emitted: Floats  # through the duct: g, or m² or particles
    duct: Duct | None


def emission_factors(
    window: Window, wander: Wander, split: Split, ratios: Ratios, integrals: Ratios, has_co2: bool
) -> Emissions:
    """`ratios` may be slopes; the duct always takes `integrals`."""
    analytes, method, value = window.analytes, window.method, ratios.value
    balance = factors.carbon_weights(analytes, value, method, total_carbon=False)
    total = _total_carbon_weights(window, ratios)
    weights = balance if total is None else total
    carbon_per_co = factors.carbon_sum(weights, integrals.value)[WHOLE] if has_co2 else np.nan
    if has_co2 and analytes.co2 is not None:
        known = {"carbon-balance": factors.by_carbon(analytes, value, balance, method.fuel_carbon, analytes.co2)}
    else:
        known = {"carbon-balance": factors.no_factors(value, "The carbon balance needs CO2.")}
    flow, duct = window.record.roles.get("duct_flow"), None
    if flow or method.ef_method == "duct":
        duct = by_duct(window, split, integrals, carbon_per_co)
        known["duct"] = duct.factors
    chosen = known.get(method.ef_method) or _other_factors(window, ratios, total)
    not_consumed = np.ones(len(analytes.rows))
    not_consumed[analytes.rows_of(CONSUMED)] = np.nan
    ef = chosen.per_ratio * value * not_consumed
    errors = quotient_errors(analytes, wander, ratios, chosen.divisor_slopes).times(chosen.per_ratio * not_consumed)
    if flow and method.ef_method == "duct":
        errors = replace(errors, systematic=np.hypot(errors.systematic, Z95 * flow.accuracy * ef))
    moles_of_co = duct.moles_of_co if duct else np.full(len(value), np.nan)
    in_sum = total if method.ef_method == "total-carbon" and total is not None else balance
    return Emissions(
        ef=ef,
        ef_errors=errors,
        reason=chosen.reason,
        side_by_side={
            name: one.per_ratio * (integrals.value if name == "duct" else value) * not_consumed
            for name, one in known.items()
        },
        carbon=in_sum * value * (1 if has_co2 else np.nan),
        carbon_per_co=float(carbon_per_co),
        emitted=moles_of_co[:, None] * integrals.value * analytes.mass * not_consumed,
        duct=duct,
    )


def _total_carbon_weights(window: Window, ratios: Ratios) -> Floats | None:
    row = window.analytes.index("total carbon")
    if row is None or not ratios.value[WHOLE, row] > 0:
        return None
    return factors.carbon_weights(window.analytes, ratios.value, window.method, total_carbon=True)


def _other_factors(window: Window, ratios: Ratios, measured_total: Floats | None) -> Factors:
    analytes, method = window.analytes, window.method
    if method.ef_method == "co":
        if method.co_factor is None:
            return factors.no_factors(
                ratios.value, "This method needs the known EF of CO. Give it among the method's settings."
            )
        return factors.by_known_co(analytes, ratios.value, method.co_factor)
    row = analytes.index("total carbon")
    if measured_total is None or row is None:
        reason = "No total carbon is measured in this window. Assign its column, or use the carbon balance."
        return factors.no_factors(ratios.value, reason)
    return factors.by_carbon(analytes, ratios.value, measured_total, method.fuel_carbon, row)
