"""Straight lines through pairs of measurements."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from smokelens.arrays import Floats, divide

Regression = Literal["least-squares", "orthogonal", "reduced-major-axis"]


@dataclass(frozen=True)
class Lines:
    """One entry for each column of y."""

    slope: Floats
    intercept: Floats
    r_squared: Floats
    slope_error: Floats  # standard error, for independent residuals
    count: Floats


def fit_lines(x: Floats, y: Floats, kind: Regression = "least-squares", weights: Floats | None = None) -> Lines:
    """Fit each column of y against x over the pairs that are valid. Fewer than three give NaN.

    The orthogonal slope depends on units, so give x and y in the same one.
    """
    y = y[:, None] if y.ndim == 1 else y
    valid = np.isfinite(y) & np.isfinite(x)[:, None]
    weight = valid * (1.0 if weights is None else weights[:, None])
    count = (weight > 0).sum(axis=0).astype(float)
    total = np.where(count >= 3, weight.sum(axis=0), np.nan)
    x, y = np.where(valid, x[:, None], 0.0), np.where(valid, y, 0.0)
    x_mean, y_mean = (weight * x).sum(axis=0) / total, (weight * y).sum(axis=0) / total
    x, y = x - x_mean, y - y_mean
    xx, yy, xy = ((weight * product).sum(axis=0) for product in (x * x, y * y, x * y))
    if kind == "least-squares":
        slope = divide(xy, xx)
    elif kind == "reduced-major-axis":
        slope = np.sign(xy) * np.sqrt(divide(yy, xx))
    else:
        # Two forms of one root, each free of cancellation on its own side.
        root = np.hypot(yy - xx, 2 * xy)
        slope = np.where(yy > xx, divide(yy - xx + root, 2 * xy), divide(2 * xy, xx - yy + root))
    r_squared = np.minimum(divide(xy * xy, xx * yy), 1.0)
    error = np.sqrt(divide(yy * (1 - r_squared), xx * np.maximum(count - 2, 0)))
    return Lines(slope, y_mean - slope * x_mean, r_squared, error, count)
