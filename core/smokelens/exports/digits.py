"""Numbers with sensible digits."""

import math
from collections.abc import Sequence

NO_VALUE = "–"
_LEADING_ONE_OR_TWO = 3  # an uncertainty that begins with 1 or 2 keeps a second digit


def significant(value: float, digits: int = 3) -> str:
    """Return a number to some significant digits, never cutting into its whole part."""
    if not math.isfinite(value):
        return NO_VALUE
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e6:
        return f"{value:.{digits - 1}e}"
    magnitude = math.floor(math.log10(abs(float(f"{value:.{digits - 1}e}"))))
    return f"{value:.{max(digits - 1 - magnitude, 0)}f}"


def fixed(value: float, decimals: int = 3) -> str:
    return f"{value:.{decimals}f}" if math.isfinite(value) else NO_VALUE


def with_uncertainty(value: float, uncertainty: float) -> str:
    """Return both to the decimals of the uncertainty's second digit."""
    if not (math.isfinite(value + uncertainty) and uncertainty > 1e-6 * abs(value)):
        return significant(value, 4)
    error = significant(uncertainty, 2)
    return f"{significant(value, 4) if 'e' in error else fixed(value, len(error.partition('.')[2]))} ± {error}"


def supported(value: float, uncertainty: float, most: int = 4) -> str:
    """Return a number down to the first digit that its uncertainty reaches, and with two digits or more."""
    if not (math.isfinite(value + uncertainty) and value and uncertainty > 0):
        return significant(value, most)
    digits = _magnitude(abs(value)) - _magnitude(uncertainty / _LEADING_ONE_OR_TWO) + 1
    return significant(value, min(max(digits, 2), most))


def mce_decimals(uncertainty: float, most: int = 4) -> int:
    """Return the decimals of an MCE that its uncertainty supports."""
    if not uncertainty > 0:
        return most
    return min(max(-_magnitude(uncertainty / _LEADING_ONE_OR_TWO), 2), most)


def mce_with_uncertainty(mce: float, uncertainty: float, most: int = 4) -> str:
    """Return both to the same decimals. An uncertainty under the last of them is rounded up to it."""
    decimals = mce_decimals(uncertainty, most)
    if not math.isfinite(mce + uncertainty):
        return fixed(mce, decimals)
    return f"{mce:.{decimals}f} ± {max(uncertainty, 10**-decimals):.{decimals}f}"


def _magnitude(value: float) -> int:
    return math.floor(math.log10(value))


def percent(share: float) -> str:
    return f"{share * 100:.0f} %".replace("-0 ", "0 ") if math.isfinite(share) else NO_VALUE


def whole_percentages(shares: Sequence[float]) -> list[str]:
    """Return the shares of a whole, rounded so that they add up to 100 %."""
    if not math.isfinite(sum(shares)):
        return [NO_VALUE] * len(shares)
    wholes = [math.floor(100 * share) for share in shares]
    by_remainder = sorted(range(len(shares)), key=lambda place: wholes[place] - 100 * shares[place])
    for place in by_remainder[: 100 - sum(wholes)]:
        wholes[place] += 1
    return [f"{whole} %" for whole in wholes]
