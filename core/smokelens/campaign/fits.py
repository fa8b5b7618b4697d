"""Straight lines of EF against MCE (Permar et al. 2021, section 7; Afroz et al. 2026, 3.4)."""

import numpy as np
import pandas as pd

from smokelens.arrays import Floats, divide
from smokelens.campaign.pooling import Pool
from smokelens.plumes.regression import fit_lines

ORGANIC_TOTAL = "sum of organic gases"
SIGNIFICANT = 0.05  # the p below which Permar et al. call a result significant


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


def factors_by_name(pool: Pool) -> dict[str, Floats]:
    """Return each sample's EF [g/kg] of every species that has any, and of the sum of the organic gases."""
    factors = dict(zip(pool.names, pool.values["ef"].T, strict=True)) | {ORGANIC_TOTAL: pool.organic_total}
    return {name: values for name, values in factors.items() if np.isfinite(values).any()}


def mce_fits(pool: Pool, at: float = np.nan) -> pd.DataFrame:
    """Return `least_squares` of EF against MCE by species. One with under three points has no line."""
    factors = factors_by_name(pool)
    matrix = np.array(list(factors.values())).reshape(len(factors), len(pool.samples)).T
    return least_squares(pool.mce, matrix, at).set_axis(pd.Index(list(factors), name="species"))
