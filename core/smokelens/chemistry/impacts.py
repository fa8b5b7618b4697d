"""Mass emitted, OH reactivity, SOA potential and reactive carbon of each organic gas."""

import pandas as pd

from smokelens.campaign.emissions import EmissionSet
from smokelens.chemistry.breakdown import Breakdown, mass_share
from smokelens.chemistry.constants import Constants, Kind, find_constants
from smokelens.chemistry.inventory import MOLAR_VOLUME, Inventory, inventory, names_note, organic_rows, species_table

_MOLECULES_PER_PPB = 2.46e10  # cm⁻³ at 25 °C and 1 atm
_MOLECULES_PER_MILLIMOLE = 6.02214076e20
_PER_KILOGRAM = "With no ER and no EF of CO, this is per kg of fuel and not per ppm of CO."


def mass_emitted(emissions: EmissionSet) -> Breakdown:
    """Return ER × M / 24.5 [µg/m³ per ppm CO] (Gilman et al. 2015, eq. 4), or the EF where there is no ER."""
    amounts = inventory(emissions)
    rows, notes = organic_rows(emissions, amounts)
    divisor, unit = (MOLAR_VOLUME, "µg/m³ per ppm CO") if amounts.has_ratios else (1000, "g/kg")
    table = species_table(rows).assign(value=rows["moles"] * rows["molar_mass"] / divisor)
    return _ranked(table, unit, mass_share(table, table["value"].notna()), notes + _basis_note(amounts))


def oh_reactivity(emissions: EmissionSet, constants: Constants | None = None) -> Breakdown:
    """Return ER × kOH × 2.46e10 [s⁻¹ per ppm CO] (Gilman et al. 2015, eq. 5).

    With no ER, the unit is that of one kg of fuel's smoke in 1 m³.
    """
    amounts = inventory(emissions)
    rows, notes = organic_rows(emissions, amounts)
    scale, unit = (
        (_MOLECULES_PER_PPB, "s⁻¹ per ppm CO")
        if amounts.has_ratios
        else (_MOLECULES_PER_MILLIMOLE / 1e6, "m³/s per kg")
    )
    return _weighted(rows, rows["moles"] * scale, "koh", constants, unit, notes + _basis_note(amounts))


def soa_potential(emissions: EmissionSet, constants: Constants | None = None) -> Breakdown:
    """Return ER × SOAP, with toluene as 100 (Gilman et al. 2015, eq. 6). It ranks species; it is no mass."""
    amounts = inventory(emissions)
    rows, notes = organic_rows(emissions, amounts)
    unit = "SOAP × ppb per ppm CO" if amounts.has_ratios else "SOAP × mmol/kg"
    return _weighted(rows, rows["moles"], "soap", constants, unit, notes + _basis_note(amounts))


def reactive_carbon(emissions: EmissionSet, constants: Constants | None = None) -> Breakdown:
    """Return EF × kOH × carbon number (Hatch et al. 2017, section 3.3.2). It ranks species."""
    amounts = inventory(emissions)
    rows, notes = organic_rows(emissions, amounts)
    weights = rows["mass"] * [one.carbon_atoms for one in rows["item"]]
    return _weighted(rows, weights, "koh", constants, f"{amounts.mass_unit()} × cm³/s", notes)


def _weighted(
    rows: pd.DataFrame,
    weights: "pd.Series[float]",
    kind: Kind,
    constants: Constants | None,
    unit: str,
    notes: tuple[str, ...],
) -> Breakdown:
    found = find_constants(list(rows["item"]), kind, constants)
    values = [constant.value for constant in found]
    table = species_table(rows).assign(
        **{kind: values},
        source=[constant.source for constant in found],
        estimated=[constant.estimated for constant in found],
        value=weights * values,
    )
    covered = table["value"].notna()
    return _ranked(table, unit, mass_share(table, covered), notes + names_note("No constant", table[~covered]))


def _ranked(table: pd.DataFrame, unit: str, coverage: float, notes: tuple[str, ...]) -> Breakdown:
    return Breakdown(table.sort_values("value", ascending=False), unit, coverage, notes)


def _basis_note(amounts: Inventory) -> tuple[str, ...]:
    return () if amounts.has_ratios else (_PER_KILOGRAM,)
