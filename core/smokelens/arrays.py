"""Array types, and division that gives NaN where it is undefined."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Ints = NDArray[np.intp]


@np.errstate(all="ignore")
def divide(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """Return the quotient, or NaN where the denominator is zero."""
    quotient = np.true_divide(numerator, denominator)
    return np.where(np.isfinite(quotient), quotient, np.nan)
