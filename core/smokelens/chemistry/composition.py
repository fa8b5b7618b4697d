"""The non-methane organic gases (NMOG) by mass, by elements and by volatility."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from smokelens.arrays import divide
from smokelens.campaign.emissions import EmissionSet
from smokelens.chemistry.breakdown import Breakdown, mass_share
from smokelens.chemistry.inventory import inventory, names_note, organic_rows, species_table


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


def mass_fractions(emissions: EmissionSet) -> Breakdown:
    """Return each NMOG's mass, largest first, with `rank` and `cumulative` share (Permar et al. 2021, Fig. 3).

    `.by("elements")`, `.by("family")`, `.by("carbon_number")` and `.by("unsaturation")` give the classes.
    """
    amounts = inventory(emissions)
    rows, notes = organic_rows(emissions, amounts)
    table = species_table(rows).assign(
        value=rows["mass"],
        rank=np.arange(1, len(rows) + 1),
        cumulative=divide(rows["mass"].cumsum(), rows["mass"].sum()),
    )
    return Breakdown(table, amounts.mass_unit(), 1.0, notes)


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

    A decade is centred on its whole number. IVOCs are the decades 3 to 6 (Hatch et al. 2017, section 3.3.1).
    """
    fractions = mass_fractions(emissions)
    rows = fractions.table
    fitted = rows["log_c0"].notna()
    groups = rows.groupby("log_c0_bin")
    table = pd.DataFrame({"value": groups["value"].sum(), "o_to_c": groups["o_to_c"].mean()}).reset_index()
    decades = table["log_c0_bin"]
    table["volatility"] = np.select([decades > 6, decades > 2, decades >= 0], ["VOC", "IVOC", "SVOC"], "LVOC")
    notes = fractions.notes + names_note("There is no fit for halogens, CHS or CHNS. Left out", rows[~fitted])
    if (chon := rows["elements"] == "CHON").any():
        notes += (f"The fit runs decades low for CHON compounds, {100 * mass_share(rows, chon):.1f} % of the mass.",)
    ivoc_share = float(divide(table["value"][table["volatility"] == "IVOC"].sum(), table["value"].sum()))
    return Volatility(table, fractions.unit, mass_share(rows, fitted), notes, ivoc_share=ivoc_share)
