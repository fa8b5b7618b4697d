"""Mass emitted, OH reactivity, SOA potential and reactive carbon of each organic gas."""

import pandas as pd

from smokelens.campaign.emissions import EmissionSet
from smokelens.chemistry.breakdown import Breakdown
from smokelens.chemistry.constants import Constants, Kind, find_categories, find_constants
from smokelens.chemistry.inventory import (
    MOLAR_VOLUME,
    NOT_ORGANIC,
    Inventory,
    counted_rows,
    coverage,
    inventory,
    names_note,
    organic_rows,
    species_table,
)
from smokelens.words import NEARLY_ALL

_MOLECULES_PER_PPB = 2.46e10  # cm⁻³ at 25 °C and 1 atm
_MOLECULES_PER_MILLIMOLE = 6.02214076e20
_OTHER_SINKS = ("CO", "CH4", "NO2", "SO2")
_PER_KILOGRAM = "With no ER and no EF of CO, this is per kg of fuel and not per ppm of CO."


def mass_emitted(emissions: EmissionSet) -> Breakdown:
    """Return ER × M / 24.5 [µg/m³ per ppm CO] (Gilman et al. 2015, eq. 4), or the EF where there is no ER."""
    amounts = inventory(emissions)
    rows, notes = organic_rows(emissions, amounts)
    divisor, unit = (MOLAR_VOLUME, "µg/m³ per ppm CO") if amounts.has_ratios else (1000, "g/kg")
    table = species_table(rows).assign(value=rows["moles"] * rows["molar_mass"] / divisor)
    return _ranked(table, unit, coverage(amounts, table, table["value"].notna()), notes + _basis_note(amounts))


def oh_reactivity(emissions: EmissionSet, constants: Constants | None = None, *, all_gases: bool = False) -> Breakdown:
    """Return ER × kOH × 2.46e10 [s⁻¹ per ppm CO] (Gilman et al. 2015, eq. 5).

    It is of the organic gases, and with `all_gases` of CO, CH4, NO2 and SO2 too.
    With no ER, the unit is that of one kg of fuel's smoke in 1 m³.
    """
    amounts = inventory(emissions)
    rows, notes = organic_rows(emissions, amounts)
    if all_gases:
        others, _ = counted_rows(amounts, [one.name in _OTHER_SINKS for one in emissions.species])
        rows = pd.concat([rows, others])
        if absent := [name for name in _OTHER_SINKS if name not in set(others["species"])]:
            notes += (f"Not measured, and so not in the total: {', '.join(absent)}.",)
    scale, unit = (
        (_MOLECULES_PER_PPB, "s⁻¹ per ppm CO")
        if amounts.has_ratios
        else (_MOLECULES_PER_MILLIMOLE / 1e6, "m³/s per kg")
    )
    return _weighted(amounts, rows, rows["moles"] * scale, "koh", constants, unit, notes + _basis_note(amounts))


def soa_potential(emissions: EmissionSet, constants: Constants | None = None) -> Breakdown:
    """Return ER × SOAP, with toluene as 100 (Gilman et al. 2015, eq. 6). It ranks species; it is no mass."""
    amounts = inventory(emissions)
    rows, notes = organic_rows(emissions, amounts)
    unit = "SOAP × ppb per ppm CO" if amounts.has_ratios else "SOAP × mmol/kg"
    return _weighted(amounts, rows, rows["moles"], "soap", constants, unit, notes + _basis_note(amounts))


def reactive_carbon(emissions: EmissionSet, constants: Constants | None = None) -> Breakdown:
    """Return EF × kOH × carbon number (Hatch et al. 2017, section 3.3.2). It ranks species."""
    amounts = inventory(emissions)
    rows, notes = organic_rows(emissions, amounts)
    weights = rows["mass"] * [one.carbon_atoms for one in rows["item"]]
    return _weighted(amounts, rows, weights, "koh", constants, f"{amounts.mass_unit()} × cm³/s", notes)


def _weighted(
    amounts: Inventory,
    rows: pd.DataFrame,
    weights: "pd.Series[float]",
    kind: Kind,
    constants: Constants | None,
    unit: str,
    notes: tuple[str, ...],
) -> Breakdown:
    found = find_constants(list(rows["item"]), kind, constants)
    values = [constant.value for constant in found]
    shares = pd.Series([constant.share for constant in found], index=rows.index)
    table = species_table(rows).assign(
        **{kind: values},
        source=[constant.source for constant in found],
        estimated=[constant.estimated for constant in found],
        category=find_categories(list(rows["item"]), constants),
        value=weights * values * shares,
    )
    has_value = table["value"].notna()
    notes += names_note("No constant", table[~has_value])
    notes += names_note("A constant for only some of the isomers", table[has_value & (shares < NEARLY_ALL)])
    organic = table["family"] != NOT_ORGANIC
    return _ranked(table, unit, coverage(amounts, table[organic], (has_value * shares)[organic]), notes)


def _ranked(table: pd.DataFrame, unit: str, covered: float, notes: tuple[str, ...]) -> Breakdown:
    return Breakdown(table.sort_values("value", ascending=False), unit, covered, notes)


def _basis_note(amounts: Inventory) -> tuple[str, ...]:
    return () if amounts.has_ratios else (_PER_KILOGRAM,)
