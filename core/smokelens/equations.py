"""The equations of smoke analysis, on plain numbers or arrays. The analysis of a plume calls these.

Δ is the excess over background. A gas's ratio to CO is in mol/mol, which is ppm/ppm.
"""

import math

import numpy as np
from molmass import ELEMENTS
from numpy.typing import ArrayLike

from smokelens.arrays import Floats, divide

CARBON_MOLAR_MASS = float(ELEMENTS["C"].mass)  # 12.011 g/mol
FLAMING_MCE = 0.99  # the end members of Afroz et al. 2026, 2.5
SMOLDERING_MCE = 0.80
GRAMS_PER_KILOGRAM = 1000


def linear_background(before: ArrayLike, after: ArrayLike, share_of_after: ArrayLike) -> Floats:
    """Return the background on the straight line from the mean before a plume to the mean after it.

    background = before + share × (after − before)     (Permar et al. 2021, 2.5)

    `share_of_after` is 0 at the time of the air before, and 1 at the time of the air after.

    >>> float(linear_background(400, 404, 0.25))
    401.0
    """
    return np.asarray(np.add(before, np.multiply(share_of_after, np.subtract(after, before))), dtype=float)


def excess(measured: ArrayLike, background: ArrayLike) -> Floats:
    """Return ΔX = X − background, both in one unit. A negative excess is kept.

    >>> float(excess(419.5, 410.0))
    9.5
    """
    return np.asarray(np.subtract(measured, background), dtype=float)


def emission_ratio(excess_species: ArrayLike, excess_reference: ArrayLike) -> Floats:
    """Return ER = ∫ΔX dt / ∫Δreference dt (Permar et al. 2021, 2.5), or NaN with no excess of the reference.

    Both are integrals, or means, over the same time. With both in ppm the ratio is in mol/mol.

    >>> float(emission_ratio(0.2, 2.0))
    0.1
    """
    return divide(excess_species, excess_reference)


def modified_combustion_efficiency(excess_co2: ArrayLike, excess_co: ArrayLike) -> Floats:
    """Return MCE = ΔCO2 / (ΔCO2 + ΔCO) (Afroz et al. 2026, eq. 4), or NaN where that sum is zero.

    Both arguments share one unit. About 0.99 is pure flaming and 0.80 smoldering.

    >>> float(modified_combustion_efficiency(9.0, 1.0))
    0.9
    """
    return divide(excess_co2, np.add(excess_co2, excess_co))


def combustion_efficiency(excess_co2: ArrayLike, excess_carbon: ArrayLike) -> Floats:
    """Return CE = ΔCO2 / Δ(all carbon) (Hayden et al. 2022, 2.6), both as moles of carbon.

    >>> float(combustion_efficiency(9.0, 12.0))
    0.75
    """
    return divide(excess_co2, excess_carbon)


def smoldering_share(mce: ArrayLike) -> Floats:
    """Return the share of smoldering, from 0 to 1, in the mix of pure flaming and pure smoldering that has this MCE.

    share = (0.99 − MCE) / (0.99 − 0.80)     (Afroz et al. 2026, 2.5)

    >>> round(float(smoldering_share(0.895)), 3)
    0.5
    """
    return np.asarray(np.clip(np.subtract(FLAMING_MCE, mce) / (FLAMING_MCE - SMOLDERING_MCE), 0, 1), dtype=float)


def factor_by_carbon_balance(
    ratio: ArrayLike, molar_mass: ArrayLike, carbon_sum: ArrayLike, fuel_carbon: float
) -> Floats:
    """Return the emission factor [g per kg of dry fuel], if all the fuel's carbon is in the carbon sum.

    EF = Fc × 1000 × (M / M_C) × ER / Σ nC ER     (Hatch et al. 2017, eq. 1; Permar et al. 2021, 2.5)

    ratio: the species' ER [mol/mol].
    molar_mass: the species' M [g/mol].
    carbon_sum: Σ nC ER, the moles of carbon in all species for each mole of the same reference.
    fuel_carbon: Fc, the share of carbon in the dry fuel's mass.

    CO in smoke that holds nine CO2 for each CO:

    >>> round(float(factor_by_carbon_balance(1.0, 28.01, 9.0 + 1.0, 0.5)), 1)
    116.6
    """
    moles_of_carbon = fuel_carbon * GRAMS_PER_KILOGRAM / CARBON_MOLAR_MASS  # in a kilogram of fuel
    moles_of_species = moles_of_carbon * divide(ratio, carbon_sum)
    return np.asarray(np.multiply(moles_of_species, molar_mass), dtype=float)


def factor_from_co(ratio: ArrayLike, molar_mass: ArrayLike, co_molar_mass: float, co_factor: ArrayLike) -> Floats:
    """Return the emission factor [g/kg] from a ratio to CO [mol/mol] and the known EF of CO [g/kg].

    EF = ER × (M / M_CO) × EF_CO     (Hatch et al. 2017, eq. 2)

    >>> round(float(factor_from_co(0.1, 16.04, 28.01, 100.0)), 2)
    5.73
    """
    moles_of_co = np.divide(co_factor, co_molar_mass)  # from a kilogram of fuel
    return np.asarray(np.multiply(ratio, molar_mass) * moles_of_co, dtype=float)


def factor_by_duct(moles_emitted: ArrayLike, molar_mass: ArrayLike, dry_fuel: ArrayLike) -> Floats:
    """Return the emission factor [g/kg] from what passed the duct and the dry fuel burned [kg].

    EF = M × ∫ ΔX × molar flow dt / dry fuel     (Afroz et al. 2026, eq. 2)

    moles_emitted: the integral, with ΔX in mol/mol and the flow in mol/s.

    >>> round(float(factor_by_duct(0.5, 28.01, 0.2)), 1)
    70.0
    """
    return divide(np.multiply(moles_emitted, molar_mass), dry_fuel)


def single_scattering_albedo(scattering: ArrayLike, absorption: ArrayLike) -> Floats:
    """Return SSA = Δscattering / (Δscattering + Δabsorption), both at one wavelength and in one unit.

    >>> float(single_scattering_albedo(190.0, 10.0))
    0.95
    """
    return divide(scattering, np.add(scattering, absorption))


def angstrom_exponent(first: float, second: float, first_wavelength: float, second_wavelength: float) -> float:
    """Return AAE = −ln(B1 / B2) / ln(λ1 / λ2), from the excess absorption B at two wavelengths λ.

    Soot's is near 1, and brown carbon raises it.

    >>> round(angstrom_exponent(40.0, 10.0, 400.0, 800.0), 6)
    2.0
    """
    return -math.log(first / second) / math.log(first_wavelength / second_wavelength)
