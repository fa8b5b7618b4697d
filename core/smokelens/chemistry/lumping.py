"""A speciation profile of total organic gas (NMOG and CH4) in a mechanism's species."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from smokelens.arrays import divide
from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.user_tables import UserTable
from smokelens.chemistry.breakdown import Breakdown
from smokelens.chemistry.constants import Constants, builtin_constants, find_constants, listed_species
from smokelens.chemistry.inventory import counted_rows, coverage, inventory, names_note, organic_rows
from smokelens.chemistry.isomers import StandIns
from smokelens.chemistry.saprc import saprc_species
from smokelens.measurements.species import Species

UNASSIGNED = "unassigned"
# For each compound, the fraction of its mass that goes to each mechanism species.
LumpingTable = Mapping[Species, Mapping[str, float]]
_ROUNDING = 0.001  # by which typed fractions may add up to over 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Profile(Breakdown):
    """`table` has mechanism_species, value, share (its mass fraction), moles_per_gram and molar_mass."""

    assignments: pd.DataFrame  # species, mechanism_species, fraction and value: how each row was lumped


def read_lumping_table(path: Path) -> LumpingTable:
    """Return a user's mapping, from columns species, mechanism_species and optionally formula and fraction."""
    table = UserTable.read(path)
    targets = table.texts(table.require("mechanism_species", "model_species", "lumped_species"))
    fractions = np.nan_to_num(table.numbers("fraction"), nan=1.0)
    mapping: dict[Species, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for one, target, fraction in zip(listed_species(table), targets, fractions, strict=True):
        if target:
            mapping[one][target] += float(fraction)
            if fraction < 0 or sum(mapping[one].values()) > 1 + _ROUNDING:
                table.refuse(
                    f"The fractions of {one.name!r} are negative or add up to more than 1.",
                    "Give a species one row, or split its mass in a column named fraction.",
                )
    return {one: dict(split) for one, split in mapping.items()}


def speciation_profile(
    emissions: EmissionSet, mapping: LumpingTable | None = None, constants: Constants | None = None
) -> Profile:
    """Return mass fractions of total organic gas in SAPRC-07 species, or by `mapping` (Hayden et al. 2022, 3.5.1).

    An isomer total is split among its isomers' species. Mass with no species stays in the profile as
    "unassigned". A model multiplies its grams of total organic gas by `moles_per_gram`.
    """
    amounts = inventory(emissions)
    rows, notes = organic_rows(emissions, amounts)
    methane, _ = counted_rows(amounts, [one.name == "CH4" for one in emissions.species])
    if methane.empty:
        notes += ("CH4 was not measured, so the fractions are of NMOG alone.",)
    rows = pd.concat([methane, rows])
    species = list(rows["item"])
    splits = _saprc_splits(species, constants) if mapping is None else _mapped_splits(species, mapping)
    parts = pd.DataFrame(
        [
            (one.name, target, fraction, mass * fraction, mass * fraction / one.molar_mass)
            for one, mass, split in zip(species, rows["mass"], splits, strict=True)
            for target, fraction in _with_remainder(split).items()
        ],
        columns=["species", "mechanism_species", "fraction", "mass", "moles"],
    )
    sums = parts.groupby("mechanism_species")[["mass", "moles"]].sum().sort_values("mass", ascending=False)
    table = pd.DataFrame(
        {
            "value": sums["mass"],
            "moles_per_gram": divide(sums["moles"], sums["mass"].sum()),
            "molar_mass": divide(sums["mass"], sums["moles"]),
        }
    ).reset_index()
    assigned = parts["mechanism_species"] != UNASSIGNED
    return Profile(
        table,
        amounts.mass_unit(),
        coverage(amounts, parts, assigned),
        notes + names_note("No mechanism species", parts[~assigned]),
        assignments=parts.drop(columns="moles").rename(columns={"mass": "value"}),
    )


def _with_remainder(split: Mapping[str, float]) -> dict[str, float]:
    assigned = sum(split.values())
    if math.isclose(assigned, 1, abs_tol=1e-3):
        return {target: fraction / assigned for target, fraction in split.items()}
    return {**split, UNASSIGNED: split.get(UNASSIGNED, 0) + 1 - assigned}


def _mapped_splits(species: list[Species], mapping: LumpingTable) -> list[dict[str, float]]:
    stand_ins = StandIns(mapping)
    by_name = {one.name: split for one, split in mapping.items()}
    splits: list[dict[str, float]] = [defaultdict(float) for _ in species]
    for one, split in zip(species, splits, strict=True):
        for name, share in stand_ins.shares(one, same_family=False).items():
            for target, fraction in by_name[name].items():
                split[target] += share * fraction
    return splits


def _saprc_splits(species: list[Species], constants: Constants | None) -> list[dict[str, float]]:
    def by_rule(compounds: list[Species]) -> list[dict[str, float]]:
        rates = find_constants(compounds, "koh", constants)
        targets = (saprc_species(one, rate.value) for one, rate in zip(compounds, rates, strict=True))
        return [{target: 1.0} if target else {} for target in targets]

    listed = list(builtin_constants().koh)
    from_isomers = _mapped_splits(species, dict(zip(listed, by_rule(listed), strict=True)))
    return [split or own for split, own in zip(from_isomers, by_rule(species), strict=True)]
