"""Straight lines through pairs of measurements."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from smokelens.arrays import Floats, divide, zero_for_nan
from smokelens.plumes.uncertainty.noise import student_95

Regression = Literal["least-squares", "orthogonal", "reduced-major-axis"]
_FEWEST = 3  # samples
_PARTS = 4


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
    total = np.where(count >= _FEWEST, weight.sum(axis=0), np.nan)
    x, y = np.where(valid, x[:, None], 0.0), np.where(valid, y, 0.0)
    x_mean, y_mean = (weight * x).sum(axis=0) / total, (weight * y).sum(axis=0) / total
    x, y = x - x_mean, y - y_mean
    xx, yy, xy = ((weight * product).sum(axis=0) for product in (x * x, y * y, x * y))
    slope = _slope(xx, yy, xy, kind)
    r_squared = np.minimum(divide(xy * xy, xx * yy), 1.0)
    error = np.sqrt(divide(yy * (1 - r_squared), xx * np.maximum(count - 2, 0)))
    return Lines(slope, y_mean - slope * x_mean, r_squared, error, count)


def _slope(xx: Floats, yy: Floats, xy: Floats, kind: Regression) -> Floats:
    """From the sums of squares and of products about the means."""
    if kind == "least-squares":
        return divide(xy, xx)
    if kind == "reduced-major-axis":
        return np.asarray(np.sign(xy) * np.sqrt(np.abs(divide(yy, xx))))
    # Two forms of one root, each free of cancellation on its own side.
    root = np.hypot(yy - xx, 2 * xy)
    return np.where(yy > xx, divide(yy - xx + root, 2 * xy), divide(2 * xy, xx - yy + root))


def slope_interval(x: Floats, y: Floats, kind: Regression, weights: Floats, lines: Lines) -> Floats:
    """Return half the 95 % interval of each slope, for samples in order of time.

    Neighbouring residuals are alike in real air, so the fit is repeated with each part of the window left out in
    turn (a block jackknife). Scatter in y alone would make least squares right and bias the other two, so their
    distance from it counts as well.
    """
    parts = min(_PARTS, len(x))
    if parts < _FEWEST:
        return np.full(y.shape[1], np.nan)
    valid = np.isfinite(y) & np.isfinite(x)[:, None]
    x, y = zero_for_nan(x), np.where(valid, y, 0.0)
    # The first row keeps every sample; each other row leaves one part out.
    part_of_sample, left_out = np.arange(len(x)) * parts // len(x), np.arange(-1, parts)[:, None]
    kept = weights * (part_of_sample != left_out)
    total, sum_x, sum_xx = (kept @ valid, (kept * x) @ valid, (kept * x**2) @ valid)
    sum_y = kept @ y
    xx = sum_xx - divide(sum_x**2, total)
    yy = kept @ y**2 - divide(sum_y**2, total)
    xy = (kept * x) @ y - divide(sum_x * sum_y, total)
    slopes = _slope(xx, yy, xy, kind)[1:]
    jackknife = np.sqrt((parts - 1) * slopes.var(axis=0)) * student_95(np.array(parts - 1.0))
    textbook = lines.slope_error * student_95(np.maximum(lines.count - 2, 2))
    return np.asarray(np.hypot(np.fmax(jackknife, textbook), lines.slope - divide(xy[0], xx[0])))
