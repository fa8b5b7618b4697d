"""The masses and moles of a set, whether it gives ratios, factors or both."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from smokelens.arrays import Floats, divide
from smokelens.campaign.emissions import MASS_UNITS, EmissionSet, shown_unit
from smokelens.chemistry.formulas import element_class, log_saturation_concentration, unsaturation, volatility_classes
from smokelens.errors import SmokeLensError
from smokelens.measurements.species import Species, find_species, require_species
from smokelens.measurements.units import STANDARD_MOLAR_DENSITY

MOLAR_VOLUME = 24.5  # L/mol at 25 °C and 1 atm (Gilman et al. 2015, eq. 4)
NOT_ORGANIC = "CH4 and inorganic"
_MOST_NAMED = 8


@dataclass(frozen=True, eq=False)
class Inventory:
    """`rows` has species, item (its Species), counted, instrument, molar_mass, mass, mass_high (the top of a
    range) and moles.

    Mass is in g/kg where the set has EFs, else in µg/m³ per ppm CO at 25 °C. Moles are in ppb per ppm CO
    where it has ERs or an EF of CO, else in mmol/kg.
    """

    rows: pd.DataFrame
    has_factors: bool
    has_ratios: bool

    def mass_unit(self, element: str = "") -> str:
        of = f" {element}" if element else ""
        return f"g{of}/kg" if self.has_factors else f"µg{of}/m³ per ppm CO"

    def mass(self, name: str, column: str = "mass") -> float:
        return float(self.rows[column][self.rows["species"] == name].sum(min_count=1))

    @property
    def unspeciated(self) -> pd.DataFrame:
        """The organic gases that have a value and no formula, such as a cartridge's mixtures or an unnamed ion."""
        is_mixture = np.array([_is_unspeciated(one) for one in self.rows["item"]], dtype=bool)
        return self.rows[self.rows["counted"] & is_mixture].dropna(subset="mass")


def _is_unspeciated(species: Species) -> bool:
    """A sum such as total hydrocarbons has no formula either, but holds the other rows."""
    known = find_species(species.name)
    return species.phase == "gas" and not species.formula and not (known and known.family == "sum")


def inventory(emissions: EmissionSet) -> Inventory:
    """Fill each missing ER or EF from the other: EF = ER × (M / M_CO) × EF_CO (Hatch et al. 2017, eq. 2)."""
    table = emissions.table
    is_gas = (table["phase"] == "gas").to_numpy()
    molar_mass = _molar_masses(emissions)
    # Grams of the species per mole of CO for an ER of 1.
    grams = np.where(is_gas, molar_mass / 1000, 1 / STANDARD_MOLAR_DENSITY)
    factor_per_ratio = grams * emissions.value("CO") / require_species("CO").molar_mass
    is_mass = np.array([shown_unit(one, "ef")[0] in MASS_UNITS for one in emissions.species], dtype=bool)
    factors = table["ef"].fillna(table["er"] * factor_per_ratio).where(is_mass)
    ratios = table["er"].fillna(pd.Series(divide(table["ef"], factor_per_ratio))).where(is_mass)
    others = table["species"] != "CO"
    has_factors, has_ratios = bool(factors[others].notna().any()), bool(ratios[others].notna().any())
    rows = pd.DataFrame(
        {
            "species": table["species"],
            "item": pd.Series(emissions.species, dtype=object),
            "counted": table["counted"],
            "instrument": table["instrument"],
            "molar_mass": molar_mass,
            "mass": factors if has_factors else ratios * grams * 1000 / MOLAR_VOLUME,
            "moles": (ratios if has_ratios else 1000 * factors / molar_mass).where(is_gas),
        }
    )
    rows["mass_high"] = table["ef_high"].fillna(rows["mass"])
    return Inventory(rows, has_factors, has_ratios)


def _molar_masses(emissions: EmissionSet) -> Floats:
    """A mixture with none stated takes the organic gases' mean, which serves only to judge coverage."""
    masses = pd.Series([one.molar_mass for one in emissions.species], dtype=float).fillna(emissions.table["molar_mass"])
    organic = np.array([one.is_nmog for one in emissions.species], dtype=bool)
    unspeciated = np.array([_is_unspeciated(one) for one in emissions.species], dtype=bool)
    return np.where(unspeciated & masses.isna(), masses[organic].mean(), masses)


def counted_rows(amounts: Inventory, wanted: list[bool]) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Return the wanted rows that enter sums, and a note naming those that have no mass."""
    rows = amounts.rows[amounts.rows["counted"] & np.array(wanted, dtype=bool)]
    empty = rows["mass"].isna()
    return rows[~empty], names_note("With no value, and so outside both sum and coverage", rows[empty])


def names_note(opening: str, rows: pd.DataFrame) -> tuple[str, ...]:
    names = list(rows["species"])
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return (f"{opening}: {'; '.join(names[:_MOST_NAMED])}{more}.",) if names else ()


def organic_rows(emissions: EmissionSet, amounts: Inventory) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Return the counted non-methane organic gases, largest first, and notes; raise if there are none."""
    rows, notes = counted_rows(amounts, [one.is_nmog for one in emissions.species])
    if rows.empty:
        raise SmokeLensError(
            "No organic gas other than methane has a value.",
            "Load a file with VOCs (PTR-MS, FTIR or canisters) and assign their species and units, "
            "or choose a literature set.",
            emissions.name,
        )
    notes += names_note("With no formula, and so outside the sum and counted against its coverage", amounts.unspeciated)
    return rows.sort_values("mass", ascending=False), notes


def coverage(amounts: Inventory, rows: pd.DataFrame, included: "pd.Series[bool] | pd.Series[float]") -> float:
    """Return the share of the organic mass that a sum includes, out of `rows` and the mixtures with no formula.

    `included` says how much of each row is in. A negative excess counts by its size.
    """
    mass = rows["mass"].abs()
    return float(divide((mass * included).sum(), mass.sum() + amounts.unspeciated["mass"].abs().sum()))


def species_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows' names, masses and the properties by which they can be grouped."""
    table = pd.DataFrame([_properties(one) for one in rows["item"]], index=rows.index)
    decades = np.floor(table["log_c0"] + 0.5)
    return table.assign(
        log_c0_bin=decades,
        volatility=volatility_classes(decades),
        instrument=rows["instrument"].replace("", "not stated"),
        mass=rows["mass"],
    )


def _properties(species: Species) -> dict[str, str | float]:
    carbon, oxygen = species.carbon_atoms, species.atoms.get("O", 0)
    return {
        "species": species.name,
        "formula": species.formula,
        "family": (species.family or "unassigned") if species.is_nmog else NOT_ORGANIC,
        "elements": element_class(species) if species.is_nmog else NOT_ORGANIC,
        "molar_mass": species.molar_mass,
        "carbon_number": carbon,
        "oxygen_number": oxygen,
        "h_to_c": species.atoms.get("H", 0) / carbon if carbon else np.nan,
        "o_to_c": oxygen / carbon if carbon else np.nan,
        "unsaturation": unsaturation(species),
        "log_c0": log_saturation_concentration(species) if species.is_nmog else np.nan,
    }
