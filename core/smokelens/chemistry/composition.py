"""The non-methane organic gases (NMOG) by mass, by elements and by volatility."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from smokelens.arrays import divide
from smokelens.campaign.emissions import EmissionSet
from smokelens.chemistry.breakdown import Breakdown, mass_share
from smokelens.chemistry.constants import Constants, find_categories, find_constants
from smokelens.chemistry.formulas import volatility_classes
from smokelens.chemistry.inventory import (
    MOLAR_VOLUME,
    Inventory,
    coverage,
    inventory,
    names_note,
    organic_rows,
    species_table,
)
from smokelens.measurements.formulas import CARBON_MOLAR_MASS

Basis = Literal["mass", "moles", "carbon"]


@dataclass(frozen=True)
class MeanMolecule:
    """Means over the NMOG molecules emitted. The ratios are of summed atoms."""

    molar_mass: float
    carbon_number: float
    h_to_c: float
    o_to_c: float
    unsaturation: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Volatility(Breakdown):
    ivoc_share: float  # of the mass that has a volatility
    shares: dict[str, float]  # of all the organic mass, by class; "no formula" and "no fit" have no volatility


def mass_fractions(emissions: EmissionSet, basis: Basis = "mass", constants: Constants | None = None) -> Breakdown:
    """Return each NMOG's amount, largest first, with `rank` and `cumulative` share (Permar et al. 2021, Fig. 3).

    `.by("elements")`, `.by("family")` and so on give the classes. `constants` give each species its `category`.
    """
    amounts = inventory(emissions)
    rows, notes = organic_rows(emissions, amounts)
    values, unit = _amounts(amounts, rows, basis)
    table = species_table(rows).assign(category=find_categories(list(rows["item"]), constants), value=values)
    table = table.sort_values("value", ascending=False, kind="stable")
    table["rank"] = np.arange(1, len(table) + 1)
    table["cumulative"] = divide(table["value"].cumsum(), table["value"].sum())
    return Breakdown(table, unit, coverage(amounts, rows, rows["mass"].notna()), notes)


def _amounts(amounts: Inventory, rows: pd.DataFrame, basis: Basis) -> tuple["pd.Series[float]", str]:
    moles = rows["mass"] / rows["molar_mass"]
    if basis == "carbon":
        return moles * CARBON_MOLAR_MASS * [one.carbon_atoms for one in rows["item"]], amounts.mass_unit("C")
    if basis == "moles":
        return (1000 * moles, "mmol/kg") if amounts.has_factors else (MOLAR_VOLUME * moles, "ppb per ppm CO")
    return rows["mass"], amounts.mass_unit()


def species_properties(emissions: EmissionSet, basis: Basis = "mass", constants: Constants | None = None) -> Breakdown:
    """Return `mass_fractions` with each species' koh and soap, and with what is known of its formula's isomers.

    `isomers` counts those that were told apart, and `top_isomer_share` is the largest one's share of their sum
    (Hatch et al. 2017, Fig. 2b). Both are NaN where there is only the formula's total.
    """
    fractions, amounts = mass_fractions(emissions, basis, constants), inventory(emissions)
    table = fractions.table
    by_name = {one.name: one for one in emissions.species}
    species = [by_name[name] for name in table["species"]]
    for kind in ("koh", "soap"):
        table[kind] = [one.value for one in find_constants(species, kind, constants)]
    is_isomer = np.array([one.is_nmog and not one.isomer_total for one in emissions.species], dtype=bool)
    isomers = amounts.rows["mass"][is_isomer].dropna().groupby(emissions.table["formula"])
    table["isomers"] = table["formula"].map(isomers.size())
    table["top_isomer_share"] = table["formula"].map(isomers.max() / isomers.sum())
    return fractions


def mean_molecule(emissions: EmissionSet) -> MeanMolecule:
    """Return the mole-weighted mean NMOG."""
    rows, _ = organic_rows(emissions, inventory(emissions))
    table = species_table(rows)
    moles = rows["mass"] / rows["molar_mass"]
    carbon = moles * table["carbon_number"]

    def mean(values: "pd.Series[float]", weights: "pd.Series[float]") -> float:
        return float(divide((values * weights).sum(), weights.sum()))

    return MeanMolecule(
        molar_mass=mean(rows["molar_mass"], moles),
        carbon_number=mean(table["carbon_number"], moles),
        h_to_c=mean(table["h_to_c"], carbon),
        o_to_c=mean(table["o_to_c"], carbon),
        unsaturation=mean(table["unsaturation"], moles),
    )


def volatility(emissions: EmissionSet) -> Volatility:
    """Return NMOG mass in decades of C0 [µg/m³], with each decade's class and mean O:C.

    A decade is centred on its whole number.
    """
    fractions = mass_fractions(emissions)
    rows = fractions.table
    fitted = rows["log_c0"].notna()
    groups = rows.groupby("log_c0_bin")
    table = pd.DataFrame({"value": groups["value"].sum(), "o_to_c": groups["o_to_c"].mean()}).reset_index()
    table["volatility"] = volatility_classes(table["log_c0_bin"])
    notes = fractions.notes + names_note("There is no fit for halogens, CHS or CHNS. Left out", rows[~fitted])
    if (chon := rows["elements"] == "CHON").any():
        notes += (f"The fit runs decades low for CHON compounds, {100 * mass_share(rows, chon):.1f} % of the mass.",)
    ivoc_share = float(divide(table["value"][table["volatility"] == "IVOC"].sum(), table["value"].sum()))
    by_class = rows.groupby("volatility")["share"].sum() * fractions.coverage
    shares = {str(name): share for name, share in by_class.items()} | {"no formula": 1 - fractions.coverage}
    covered = mass_share(rows, fitted) * fractions.coverage
    return Volatility(table, fractions.unit, covered, notes, ivoc_share=ivoc_share, shares=shares)
