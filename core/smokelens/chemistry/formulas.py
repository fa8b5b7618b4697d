"""Properties that follow from a molecular formula."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from smokelens.measurements.species import Species

_HALOGENS = ("F", "Cl", "Br", "I")
# n0, bC, bO, bCO, bN and bS of Li, Pöschl and Shiraiwa 2016.
_VOLATILITY = {
    "CH": (23.80, 0.4861, 0, 0, 0, 0),
    "CHO": (22.66, 0.4481, 1.656, -0.7790, 0, 0),
    "CHN": (24.59, 0.4066, 0, 0, 0.9619, 0),
    "CHON": (24.13, 0.3667, 0.7732, -0.07790, 1.114, 0),
    "CHOS": (24.06, 0.3637, 1.327, -0.3988, 0, 0.7579),
    "CHONS": (28.50, 0.3848, 1.011, 0.2921, 1.053, 1.316),
}


def element_class(species: Species) -> str:
    """Return "CH", "CHO", "CHN", "CHON" and so on, "halogenated", or "other" for further elements."""
    elements = set(species.atoms)
    if elements & set(_HALOGENS):
        return "halogenated"
    if elements - set("CHONS"):
        return "other"
    return "CH" + "".join(element for element in "ONS" if element in elements)


def unsaturation(species: Species) -> float:
    """Return (2C + N − H + 2) / 2, with halogens counted as H (Gilman et al. 2015, eq. 3)."""
    hydrogen = sum(species.atoms.get(element, 0) for element in ("H", *_HALOGENS))
    return (2 * species.carbon_atoms + species.atoms.get("N", 0) - hydrogen + 2) / 2


def log_saturation_concentration(species: Species) -> float:
    """Return log10 C0 [µg/m³], or NaN for a class with no fit (Li, Pöschl and Shiraiwa 2016).

    log10 C0 = (n0 − nC) bC − nO bO − 2 bCO nC nO / (nC + nO) − nN bN − nS bS
    """
    coefficients = _VOLATILITY.get(element_class(species))
    if coefficients is None or not species.carbon_atoms:
        return math.nan
    n0, b_carbon, b_oxygen, b_mixed, b_nitrogen, b_sulfur = coefficients
    carbon, oxygen, nitrogen, sulfur = (species.atoms.get(element, 0) for element in "CONS")
    return (
        (n0 - carbon) * b_carbon
        - oxygen * b_oxygen
        - 2 * b_mixed * carbon * oxygen / (carbon + oxygen)
        - nitrogen * b_nitrogen
        - sulfur * b_sulfur
    )


def volatility_classes(decades: ArrayLike) -> NDArray[np.str_]:
    """Return the class of each whole log10 C0. IVOCs are the decades 3 to 6 (Hatch et al. 2017, section 3.3.1)."""
    decades = np.asarray(decades, dtype=float)
    return np.select([decades > 6, decades > 2, decades >= 0, decades < 0], ["VOC", "IVOC", "SVOC", "LVOC"], "no fit")
