"""Carry each channel's error through the ratios, the factors and the MCE. Channels err independently.

Errors come in and go out as 95 % half-widths. Arrays are portions × ledger rows, or a stack of those.
"""

import numpy as np

from smokelens.arrays import Floats
from smokelens.plumes.factors import Factors
from smokelens.plumes.ledger import CO, Ledger
from smokelens.plumes.noise import Z95
from smokelens.plumes.ratios import Ratios


def channel_errors(ratios: Ratios, ledger: Ledger) -> Floats:
    """Return the random and the systematic error of each ∫ΔX, over ∫Δreference."""
    return np.array([ratios.error, Z95 * ledger.accuracy * np.abs(ratios.value)])


def ratio_errors(ratios: Floats, errors: Floats, reference: int) -> Floats:
    """u(ER)² = δ_X² + (ER × δ_reference)². The reference's own ratio is exact."""
    combined = np.hypot(errors, ratios * errors[..., [reference]])
    combined[..., reference] *= 0
    return np.asarray(combined)


def factor_errors(ratios: Floats, errors: Floats, factors: Factors) -> Floats:
    """Return u(EF), allowing for X being part of the sum that divides it."""
    in_divisor = np.where(np.isnan(errors), 0.0, factors.divisor_slopes * errors) ** 2
    of_the_rest = np.maximum(in_divisor.sum(axis=-1, keepdims=True) - in_divisor, 0)
    own = errors * (1 - factors.divisor_slopes * ratios)
    return np.asarray(np.abs(factors.per_ratio) * np.sqrt(own**2 + ratios**2 * of_the_rest))


def mce_errors(ratios: Floats, errors: Floats, co2: int) -> Floats:
    """u(MCE) = u(ER_CO2) / (1 + ER_CO2)²."""
    return np.asarray(np.hypot(errors[..., co2], ratios[:, co2] * errors[..., CO]) / (1 + ratios[:, co2]) ** 2)
