"""Emission factors from the duct's flow and the fuel burned (Afroz et al. 2026, eq. 2)."""

from dataclasses import dataclass

import numpy as np

from smokelens.arrays import Floats, divide
from smokelens.equations import CARBON_MOLAR_MASS, GRAMS_PER_KILOGRAM, factor_by_duct
from smokelens.measurements.channel import Channel
from smokelens.plumes.analytes import CO
from smokelens.plumes.factors import Factors, no_factors
from smokelens.plumes.phases import Split
from smokelens.plumes.ratios import WHOLE, Ratios
from smokelens.plumes.window import Window

_MICRO = 1e-6
_WEIGHING_SECONDS = 5.0
_LEAST_MEASURED = 0.9  # of the time
_MOST_LOST = 0.05  # of the carbon
_LEAST_PHASE_FUEL = 0.01


@dataclass(frozen=True)
class Duct:
    factors: Factors
    moles_of_co: Floats  # that passed in each portion; NaN where no total can be had
    dry_fuel: float = np.nan  # kg
    carbon_recovered: float = np.nan  # share of the fuel's carbon
    note: str = ""
    typed_over_weighed: float = np.nan  # where the fuel burned is both typed and on a balance


def by_duct(window: Window, split: Split, ratios: Ratios, carbon_per_co: float) -> Duct:
    """EF = ∫ ΔX × M × molar flow dt / dry fuel burned.

    The integral is ER × ∫ΔCO, which is the same where there are no gaps, and serves canisters too.
    """
    record, plume, method = window.record, window.plume, window.method
    balance = record.roles.get("fuel_mass")
    weighed = _mass(balance, plume.start) - _mass(balance, plume.end) if balance else np.nan
    dry_fuel = (plume.fuel_burned or weighed) / (1 + method.moisture)
    if reason := _against_a_total(window):
        return Duct(no_factors(ratios.value, reason), np.full(len(ratios.value), np.nan))
    moles_of_co = ratios.reference_integral[:, CO] * _MICRO
    if reason := _against_factors(dry_fuel):
        return Duct(no_factors(ratios.value, reason), moles_of_co)
    source = "as typed" if plume.fuel_burned else "from the balance"
    note = f"Duct EFs divide by {dry_fuel:.4g} kg of dry fuel ({source}; moisture {method.moisture:.0%})."
    shares = np.ones(len(split.shares))
    if balance and weighed > 0 and split.rule == "transition":
        flaming = (_mass(balance, plume.start) - _mass(balance, _or_end(split.transition, plume.end))) / weighed
        shares[1:] = flaming, 1 - flaming
        shares[~(shares >= _LEAST_PHASE_FUEL)] = np.nan
        note += " A phase's EFs divide by the fuel burned in that phase."
    elif split.rule != "end-members":
        note += " A phase's EFs divide by all of it, so they are contributions that add up."
    per_ratio = factor_by_duct(moles_of_co[:, None], window.analytes.mass, dry_fuel * shares[:, None])
    carbon_in_fuel = GRAMS_PER_KILOGRAM * dry_fuel * method.fuel_carbon
    recovered = moles_of_co[WHOLE] * carbon_per_co * CARBON_MOLAR_MASS / carbon_in_fuel
    return Duct(
        Factors(per_ratio, np.zeros(per_ratio.shape)),
        moles_of_co,
        dry_fuel,
        float(recovered),
        note,
        float(divide(plume.fuel_burned or np.nan, weighed)),
    )


def _or_end(transition: float | None, end: float) -> float:
    return end if transition is None else transition


def _against_factors(dry_fuel: float) -> str:
    if np.isnan(dry_fuel):
        return "Duct EFs need the fuel burned. Give its mass for this plume, or give a column the role fuel mass."
    if dry_fuel <= 0:
        return "The balance shows no loss of fuel in this window. Move the markers, or type the fuel burned."
    return ""


def _against_a_total(window: Window) -> str:
    if "duct_flow" not in window.record.roles:
        return "Duct EFs need a duct flow. Choose the carbon balance, or give a column that role."
    if window.molar_flow is None:
        return "The duct flow is an actual volume. Assign or type the duct's temperature and pressure."
    measured = window.seconds[np.isfinite(window.co + window.molar_flow)].sum() / window.seconds.sum()
    if measured < _LEAST_MEASURED:
        return f"CO and the duct flow cover only {measured:.0%} of the window. Use the carbon balance."
    if (lost := window.unmeasured.without_co2) > _MOST_LOST:
        return f"CO or the duct flow is missing while about {lost:.0%} of the carbon passes. A total cannot be had."
    return ""


def _mass(balance: Channel, time: float) -> float:
    """The median of a few seconds, since a balance under a fire jumps."""
    stream = balance.stream
    readings: Floats = balance.at(stream.time[stream.rows(time - _WEIGHING_SECONDS / 2, time + _WEIGHING_SECONDS / 2)])
    readings = readings[np.isfinite(readings)]
    return float(np.median(readings)) if len(readings) else np.nan
