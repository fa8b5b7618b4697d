"""Straight lines of EF against MCE (Permar et al. 2021, section 7; Afroz et al. 2026, 3.4)."""

from typing import Literal

import numpy as np
import pandas as pd

from smokelens.arrays import Floats, divide
from smokelens.campaign.emissions import Quantity, shown_unit
from smokelens.campaign.pooling import Pool
from smokelens.plumes.regression import fit_lines
from smokelens.plumes.uncertainty.noise import Z95

ORGANIC_TOTAL = "sum of organic gases"
SIGNIFICANT = 0.05  # the p below which Permar et al. call a result significant

Measure = Literal["EF", "ER", "mass fraction"]


def least_squares(x: Floats, y: Floats, at: float = np.nan) -> pd.DataFrame:
    """Fit each column of y against x. Return n, slope, slope_error, intercept, r_squared and p, a row for each.

    p is two-sided, for a slope of zero. `predicted` is the line at x = `at`, `predicted_error` its standard error
    s √(1/n + (at − x̄)² / Σ(x − x̄)²), and `extrapolated` says whether `at` lies outside the points.
    """
    from scipy.special import stdtr

    y = y[:, None] if y.ndim == 1 else y
    lines = fit_lines(x, y)
    used = pd.DataFrame(np.where(np.isfinite(y), x[:, None], np.nan))
    # Rounding leaves equal values a hair off their mean, which would pass for a spread.
    fitted = np.where(used.max() > used.min(), 1.0, np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        student = np.abs(lines.slope) / lines.slope_error
    return pd.DataFrame(
        {
            "n": lines.count.astype(int),
            "slope": lines.slope * fitted,
            "slope_error": lines.slope_error * fitted,
            "intercept": lines.intercept * fitted,
            "r_squared": lines.r_squared * fitted,
            "p": 2 * stdtr(lines.count - 2, -student) * fitted,
            "predicted": (lines.intercept + lines.slope * at) * fitted,
            "predicted_error": lines.slope_error * np.sqrt(divide(((used - at) ** 2).sum(), lines.count)) * fitted,
            "extrapolated": (at < used.min()) | (at > used.max()),
        }
    )


def values_by_name(pool: Pool, measure: Measure = "EF") -> dict[str, Floats]:
    """Return each sample's value, in `unit_of`, for every species that has any and for the sum of the organic gases."""
    if measure == "mass fraction":
        values = dict(zip(pool.names, 100 * pool.mass_fractions.T, strict=True))
    elif measure == "EF":
        values = dict(zip(pool.names, pool.values["ef"].T, strict=True)) | {ORGANIC_TOTAL: pool.organic_total}
    else:
        scales = np.array([shown_unit(one, "er")[1] for one in pool.species])
        values = dict(zip(pool.names, (pool.values["er"] * scales).T, strict=True))
        values[ORGANIC_TOTAL] = pool.organic_sums["er"].to_numpy(dtype=float)
        values.pop("CO", None)
    return {name: column for name, column in values.items() if np.isfinite(column).any()}


def intervals_of(pool: Pool, name: str, measure: Measure = "EF") -> Floats:
    """Return the 95 % half-width of each sample's value, or NaN for a sum, a fraction or a published sample."""
    if measure == "mass fraction" or name not in pool.names:
        return np.full(len(pool.samples), np.nan)
    quantity: Quantity = "ef" if measure == "EF" else "er"
    column = pool.names.index(name)
    random, systematic = (pool.values[f"{quantity}_{kind}"][:, column] for kind in ("random", "systematic"))
    return np.asarray(Z95 * np.hypot(random, systematic) * shown_unit(pool.species[column], quantity)[1])


def unit_of(pool: Pool, name: str, measure: Measure = "EF") -> str:
    if measure == "mass fraction":
        return "%"
    if name == ORGANIC_TOTAL:
        return "g/kg" if measure == "EF" else "ppb/ppm"
    return shown_unit(pool.species[pool.names.index(name)], "ef" if measure == "EF" else "er")[0]


def mce_fits(pool: Pool, at: float = np.nan, measure: Measure = "EF") -> pd.DataFrame:
    """Return `least_squares` against MCE by species. One with under three points has no line."""
    values = values_by_name(pool, measure)
    matrix = np.array(list(values.values())).reshape(len(values), len(pool.samples)).T
    return least_squares(pool.mce, matrix, at).set_axis(pd.Index(list(values), name="species"))
