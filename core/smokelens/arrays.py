"""Array types, and the few array operations that many modules share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Ints = NDArray[np.intp]


@np.errstate(all="ignore")
def divide(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """Return the quotient, or NaN where the denominator is zero."""
    quotient = np.asarray(np.true_divide(np.asarray(numerator), np.asarray(denominator)))
    quotient[np.isinf(quotient)] = np.nan
    return quotient


def zero_for_nan(values: ArrayLike) -> Floats:
    """Several times quicker than `np.nan_to_num` on the short arrays of a window."""
    return np.where(np.isnan(values), 0.0, values)


def runs_of(on: Bools) -> tuple[Ints, Ints]:
    """Return the index at which each run of true values starts, and the one just after its end."""
    changes = np.flatnonzero(np.diff(on, prepend=False, append=False))
    return changes[::2], changes[1::2]


def extremes(values: Floats, buckets: int) -> Ints:
    """Return the rows of each bucket's lowest and highest value, in order, and the first and last row."""
    count = len(values)
    if count <= 2 * buckets:
        return np.arange(count)
    size = -(-count // buckets)
    padded = np.full(-(-count // size) * size, np.nan)
    padded[:count] = values
    grid, missing = padded.reshape(-1, size), np.isnan(padded).reshape(-1, size)
    offsets = np.arange(len(grid)) * size
    lows, highs = np.where(missing, np.inf, grid).argmin(axis=1), np.where(missing, -np.inf, grid).argmax(axis=1)
    return np.unique(np.concatenate([[0, count - 1], offsets + lows, offsets + highs]))
