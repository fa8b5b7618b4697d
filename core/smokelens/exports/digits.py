"""Numbers with sensible digits."""

import math

NO_VALUE = "–"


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


def mce_with_uncertainty(mce: float, uncertainty: float) -> str:
    """Return both to the same decimals: three, or as many as the uncertainty's first digit needs."""
    if not (math.isfinite(mce + uncertainty) and uncertainty >= 1e-6):
        return fixed(mce, 4)
    decimals = max(3, -math.floor(math.log10(float(f"{uncertainty:.0e}"))))
    return f"{mce:.{decimals}f} ± {uncertainty:.{decimals}f}"


def percent(share: float) -> str:
    return f"{share * 100:.0f} %".replace("-0 ", "0 ") if math.isfinite(share) else NO_VALUE
