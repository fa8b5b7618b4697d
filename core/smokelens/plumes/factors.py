"""Emission factors from ratios to CO."""

from dataclasses import dataclass

import numpy as np

from smokelens import equations
from smokelens.arrays import Bools, Floats, divide
from smokelens.plumes.analytes import CO, HYDROCARBON_SUMS, Analytes
from smokelens.plumes.method import Method


@dataclass(frozen=True)
class Factors:
    """EF = `per_ratio` × ER, for portions × analytes."""

    per_ratio: Floats
    divisor_slopes: Floats  # the relative change of the EF's divisor with each row's ratio
    reason: str = ""  # why there are none


def no_factors(ratios: Floats, reason: str) -> Factors:
    return Factors(np.full(ratios.shape, np.nan), np.zeros(ratios.shape), reason)


def carbon_weights(analytes: Analytes, ratios: Floats, method: Method, total_carbon: bool) -> Floats:
    """Return the carbon that each row adds for each unit of its ratio, so that each atom is held once."""
    held: Bools = np.isfinite(ratios) & analytes.counted & (analytes.carbon > 0)
    if method.carbon is not None and not total_carbon:
        held &= np.isin(analytes.names, method.carbon)
    # A total-carbon instrument stands for every gas, or is left out.
    if (total := analytes.index("total carbon")) is not None:
        held[:, total] &= total_carbon
        held[:, ~analytes.particle & (analytes.names != "total carbon")] &= not total_carbon
    if method.rules == "0.1":
        held[:, analytes.rows_of(HYDROCARBON_SUMS)] = False
    # Where a sum has a ratio, what it contains is left out.
    for row, parts in analytes.gases_in_sums.items():
        held[np.ix_(held[:, row], parts)] = False
    # Organic aerosol is only partly carbon, and gives way to measured organic carbon.
    carbon = analytes.carbon.copy()
    organic_aerosol, organic_carbon = analytes.index("OA"), analytes.index("OC")
    if organic_aerosol is not None:
        carbon[organic_aerosol] /= method.oa_to_oc
        if organic_carbon is not None:
            held[:, organic_aerosol] &= ~held[:, organic_carbon]
    return np.asarray(held * carbon)


def carbon_sum(weights: Floats, ratios: Floats) -> Floats:
    """Return Σ nC × ER for each portion."""
    return np.asarray(np.where(weights > 0, weights * ratios, 0.0).sum(axis=1))


def by_carbon(analytes: Analytes, ratios: Floats, weights: Floats, fuel_carbon: float, main: int) -> Factors:
    """EF = Fc × 1000 × (M / M_C) × ER / Σ nC ER (Hatch et al. 2017, eq. 1; Hayden et al. 2022, 2.4).

    There is none without the row `main`, which holds most of the carbon.
    """
    carbon = np.where(weights[:, main] > 0, carbon_sum(weights, ratios), np.nan)[:, None]
    per_ratio = equations.factor_by_carbon_balance(1.0, analytes.mass, carbon, fuel_carbon)
    return Factors(per_ratio, divide(weights, carbon))


def by_known_co(analytes: Analytes, ratios: Floats, co_factor: float) -> Factors:
    """EF = ER × (M / M_CO) × EF_CO (Hatch et al. 2017, eq. 2). The known EF holds for the whole window only."""
    per_ratio, slopes = np.full(ratios.shape, np.nan), np.zeros(ratios.shape)
    per_ratio[0] = equations.factor_from_co(1.0, analytes.mass, analytes.mass[CO], co_factor)
    slopes[:, CO] = 1.0
    return Factors(per_ratio, slopes)
