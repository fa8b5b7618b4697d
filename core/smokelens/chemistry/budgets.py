"""Where the carbon and the reactive nitrogen go."""

import math
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smokelens.arrays import divide
from smokelens.campaign.emissions import EmissionSet
from smokelens.chemistry.breakdown import Breakdown
from smokelens.chemistry.formulas import element_class
from smokelens.chemistry.inventory import Inventory, counted_rows, inventory, names_note
from smokelens.errors import SmokeLensError
from smokelens.measurements.formulas import CARBON_MOLAR_MASS
from smokelens.measurements.species import Species, require_species
from smokelens.plumes.method import Method

_NITROGEN_MASS = 14.007
_NMOG_MOLAR_MASS, _NMOG_CARBON_NUMBER = 100, 6
_CLOSURE = 1.02  # of the fuel's carbon, which rounded tables may reach
_MAJOR_GASES = ("CO2", "CO", "CH4")
_UNREACTIVE = ("N2", "N2O")
_REDUCED_FAMILIES = ("nitrile", "amine or amide", "nitrogen heterocycle")
_CARTRIDGE_CARBON = "I/SVOC carbon"
CARTRIDGES = "I/SVOCs on cartridges"
_MOST_FUEL_NITROGEN = 0.2  # of the dry mass; more was surely typed in percent


@dataclass(frozen=True, eq=False, kw_only=True)
class CarbonBudget(Breakdown):
    """The figures are NaN unless total carbon or NMOG carbon was measured.

    A cartridge gives a range. `value` has its bottom, and the column `with_high_cartridges` its top.
    """

    nmog_carbon: float  # identified and unidentified, in `unit`
    identified_share: float  # of nmog_carbon
    identified_share_high: float  # with the top of the cartridges' range
    nmog_mass: float  # nmog_carbon as the mass of whole molecules


@dataclass(frozen=True, eq=False, kw_only=True)
class NitrogenBudget(Breakdown):
    reduced_share: float
    oxidized_share: float
    fuel_share: float  # of the fuel's nitrogen; NaN without EFs or the fuel's content


def carbon_budget(emissions: EmissionSet, oa_to_oc: float = Method.oa_to_oc) -> CarbonBudget:
    """Return the carbon in CO2, CO, CH4, particles and NMOG, a row a `part` (Hayden et al. 2022, 3.3.3).

    NMOG carbon is measured, or is total carbon − CO2 − CO − CH4. Its mass is carbon × M / (12.011 nC), with
    the mean molecule of Hayden's section 3.4.3. Without OC, organic carbon is OA / `oa_to_oc`.
    """
    amounts = inventory(emissions)
    organics, notes = counted_rows(amounts, [one.is_nmog for one in emissions.species])
    compounds, compounds_high = (
        float(_element_mass(organics, "C", CARBON_MOLAR_MASS, column).sum(min_count=1))
        for column in ("mass", "mass_high")
    )
    cartridges = amounts.mass(_CARTRIDGE_CARBON)
    identified = _or_zero(compounds) + _or_zero(cartridges)
    more_at_top = {
        "identified NMOG": _or_zero(compounds_high - compounds),
        CARTRIDGES: _or_zero(amounts.mass(_CARTRIDGE_CARBON, "mass_high") - cartridges),
    }
    widening = sum(more_at_top.values())
    more_at_top |= dict.fromkeys(("unidentified NMOG", "CH4 and unidentified NMOG"), -widening)
    parts = {name: amounts.mass(name) * CARBON_MOLAR_MASS / require_species(name).molar_mass for name in _MAJOR_GASES}
    nmog_carbon = amounts.mass("NMOG carbon")
    remainder = amounts.mass("total carbon") - parts["CO2"] - parts["CO"]
    if math.isnan(nmog_carbon):
        nmog_carbon = remainder - parts["CH4"]
    parts |= {"identified NMOG": compounds, CARTRIDGES: cartridges, "unidentified NMOG": nmog_carbon - identified}
    if math.isnan(nmog_carbon):
        parts["CH4 and unidentified NMOG"] = remainder - identified
    if math.isnan(nmog_carbon) and math.isnan(remainder):
        hydrocarbons, hydrocarbon_notes = _other_hydrocarbons(amounts, organics, parts["CH4"])
        parts, notes = parts | hydrocarbons, notes + hydrocarbon_notes
    parts |= {"organic particles": amounts.mass("OC"), "black carbon": amounts.mass("BC")}
    if math.isnan(amounts.mass("OC")) and not math.isnan(amounts.mass("OA")):
        parts["organic particles"] = amounts.mass("OA") / oa_to_oc
        notes += (f"Organic particle carbon is OA / {oa_to_oc:g}.",)
    table = pd.DataFrame({"part": list(parts), "value": list(parts.values())}).dropna()
    if widening:
        table["with_high_cartridges"] = table["value"] + table["part"].map(more_at_top).fillna(0)
    if set(table["part"]) <= {"CO2", "CO"}:
        raise SmokeLensError(
            "No carbon other than CO2 and CO has a value.",
            "Load a file with CH4, VOCs, total carbon or particle carbon. If yours has them, none was detected here: "
            "choose other smoke, or a literature set.",
            emissions.name,
        )
    usual = (part for part in parts if part != CARTRIDGES and not part.startswith("CH4 and"))
    if absent := [part for part in usual if math.isnan(parts[part])]:
        notes += (f"Not measured or not detected, and so not in the total: {', '.join(absent)}.",)
    if amounts.has_factors and table["value"].sum() > _CLOSURE * 1000 * emissions.fuel_carbon:
        notes += (
            f"The total exceeds the fuel's {1000 * emissions.fuel_carbon:.0f} g C/kg. EFs run high where their carbon "
            "sum leaves some of these parts out; the total-carbon method includes unidentified NMOG.",
        )
    counts = emissions.table["n"][emissions.table["species"].isin(["total carbon", *_MAJOR_GASES])]
    if math.isfinite(remainder) and math.isnan(amounts.mass("NMOG carbon")) and counts.nunique() > 1:
        notes += (
            "Total carbon, CO2, CO and CH4 are means over different plumes, so the NMOG, their small difference, can "
            "be far out. Choose a group in which every plume has all four.",
        )
    if parts["unidentified NMOG"] < 0:
        notes += ("The identified NMOG exceed the measured total: check calibrations and backgrounds.",)
    return CarbonBudget(
        table,
        amounts.mass_unit("C"),
        1.0,
        notes,
        nmog_carbon=nmog_carbon,
        identified_share=float(divide(identified, nmog_carbon)),
        identified_share_high=float(divide(identified + widening, nmog_carbon)),
        nmog_mass=nmog_carbon * _NMOG_MOLAR_MASS / (CARBON_MOLAR_MASS * _NMOG_CARBON_NUMBER),
    )


def _other_hydrocarbons(
    amounts: Inventory, organics: pd.DataFrame, methane: float
) -> tuple[dict[str, float], tuple[str, ...]]:
    """Return the carbon that an analyser of THC or NMHC saw beyond the hydrocarbons that are named, and notes."""
    as_carbon = amounts.rows[np.array([one.formula == "C" for one in amounts.rows["item"]], dtype=bool)]
    sums = as_carbon.set_index("species")["mass"].dropna()
    is_hydrocarbon = np.array([element_class(one) == "CH" for one in organics["item"]], dtype=bool)
    named = float(_element_mass(organics[is_hydrocarbon], "C", CARBON_MOLAR_MASS).sum())
    if "THC" in sums and (math.isnan(methane) or "NMHC" not in sums):
        rest = sums["THC"] - _or_zero(methane) - named
        part = "CH4 and unidentified hydrocarbons" if math.isnan(methane) else "unidentified hydrocarbons"
    elif "NMHC" in sums:
        part, rest = "unidentified hydrocarbons", sums["NMHC"] - named
    else:
        return {}, ()
    if rest < 0:
        return {}, ("The named hydrocarbons exceed their measured total: check calibrations and backgrounds.",)
    return {part: float(rest)}, ()


def nitrogen_budget(emissions: EmissionSet, fuel_nitrogen: float | None = None) -> NitrogenBudget:
    """Return the nitrogen in each reactive species, with its `state` and `group` (Afroz et al. 2026, 3.5).

    `fuel_nitrogen` is a mass fraction of the dry fuel, by default the set's own. N2 and N2O are not reactive.
    What NOx or NOy holds beyond its measured parts has a row of its own.
    """
    fuel_nitrogen = emissions.fuel_nitrogen if fuel_nitrogen is None else fuel_nitrogen
    if fuel_nitrogen <= 0 or fuel_nitrogen >= _MOST_FUEL_NITROGEN:
        raise SmokeLensError(f"A fuel nitrogen fraction of {fuel_nitrogen:g} is not plausible.", "Give 0.01 for 1 %.")
    amounts = inventory(emissions)
    reactive = ["N" in one.atoms and one.formula not in _UNREACTIVE for one in emissions.species]
    rows, notes = counted_rows(amounts, reactive)
    if len(rows) > 1 and (rows["species"] == "NOy").any():
        # NOy also holds nitrates and nitro compounds that are not among its listed parts.
        rows = rows[rows["species"] != "NOy"]
    if rows.empty:
        raise SmokeLensError(
            "No reactive nitrogen species has a value.",
            "Load a file with NH3, NO, NO2, HONO, HCN or the like, or choose a literature set.",
            emissions.name,
        )
    states = [_nitrogen_state(one) for one in rows["item"]]
    kinds = ["organic" if _is_organic(one) else "inorganic" for one in rows["item"]]
    table = rows[["species", "mass"]].assign(
        state=states,
        group=[f"{state} {kind}" for state, kind in zip(states, kinds, strict=True)],
        value=_element_mass(rows, "N", _NITROGEN_MASS),
    )
    table, remainder_notes = _with_remainders(table, amounts, [one.phase == "gas" for one in rows["item"]])
    total = table["value"].sum()
    reduced_share = float(divide(table["value"][table["state"] == "reduced"].sum(), total))
    covered = 1.0
    if reduced_share > emissions.stated_reduced_share:
        covered = emissions.stated_reduced_share / reduced_share
        notes += (
            f"The source gives {100 * emissions.stated_reduced_share:.0f} % as reduced, from mixing ratios. To agree, "
            f"its table of EFs would have to lack {100 * (1 - covered):.0f} % of the nitrogen, all of it oxidised.",
        )
    notes += names_note("Neither reduced nor oxidised by formula alone", table[table["state"] == "undetermined"])
    notes += remainder_notes + _unmeasured_nitrogen(amounts)
    return NitrogenBudget(
        table.sort_values("value", ascending=False),
        amounts.mass_unit("N"),
        covered,
        notes,
        reduced_share=reduced_share,
        oxidized_share=float(divide(table["value"][table["state"] == "oxidised"].sum(), total)),
        fuel_share=float(total / (1000 * fuel_nitrogen)) if amounts.has_factors else math.nan,
    )


def _with_remainders(
    table: pd.DataFrame, amounts: Inventory, is_gas: list[bool]
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Add the nitrogen of NOx that is not in NO or NO2, and that of NOy that is in no oxidised gas."""
    nitrogen = dict(zip(table["species"], table["value"], strict=True))
    oxidized_gases = list(table["species"][(table["state"] == "oxidised") & np.array(is_gas)])
    rests, notes = [], []
    for name in ("NOx", "NOy"):
        whole = amounts.mass(name) * _NITROGEN_MASS / require_species(name).molar_mass
        parts = oxidized_gases if name == "NOy" else [part for part in ("NO", "NO2") if part in nitrogen]
        if math.isnan(whole) or name in nitrogen or (name == "NOx" and len(parts) == 2):
            continue
        rest, label = whole - sum(nitrogen[part] for part in parts), f"rest of {name}" if parts else name
        if rest < 0:
            notes.append(
                f"{name} is less than its measured parts, and is left out: check calibrations and backgrounds."
            )
            continue
        nitrogen[label] = rest
        oxidized_gases.append(label)
        group = "oxidised inorganic" if name == "NOx" else "oxidised, unspeciated"
        mass = rest * require_species(name).molar_mass / _NITROGEN_MASS
        rests.append({"species": label, "mass": mass, "state": "oxidised", "group": group, "value": rest})
    if "rest of NOy" in nitrogen and "particle nitrate" in nitrogen:
        notes.append("If the NOy inlet took in particles, their nitrate is counted twice.")
    return pd.concat([table, pd.DataFrame(rests)], ignore_index=True) if rests else table, tuple(notes)


def _element_mass(rows: pd.DataFrame, element: str, atomic_mass: float, column: str = "mass") -> "pd.Series[float]":
    atoms = pd.Series([one.atoms[element] for one in rows["item"]], index=rows.index, dtype=float)
    return rows[column] * atoms * atomic_mass / rows["molar_mass"]


def _or_zero(value: float) -> float:
    return 0.0 if math.isnan(value) else value


def _is_organic(species: Species) -> bool:
    return species.carbon_atoms > 0 and species.formula not in ("CHN", "CHNO")


def _nitrogen_state(species: Species) -> str:
    """Oxidised nitrogen is bound to oxygen, which in smoke's organics takes two O atoms or more."""
    oxygen = species.atoms.get("O", 0)
    if not species.carbon_atoms:
        return "oxidised" if oxygen else "reduced"
    if oxygen < 2:
        return "reduced"
    if re.search(r"nitro(?!gen)|nitrate|nitrite", f"{species.family} {species.name}"):
        return "oxidised"
    return "reduced" if species.family in _REDUCED_FAMILIES else "undetermined"


def _unmeasured_nitrogen(amounts: Inventory) -> tuple[str, ...]:
    has_nox = any(amounts.rows["species"][amounts.rows["mass"].notna()].str.startswith(("NOx", "NOy")))
    major = ("NH3", "HCN", "HONO") if has_nox else ("NH3", "HCN", "HONO", "NO", "NO2")
    absent = [name for name in major if math.isnan(amounts.mass(name))]
    return (f"Major species that were not measured: {', '.join(absent)}.",) if absent else ()
