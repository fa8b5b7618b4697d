"""One set of emission ratios and factors, from a plume, a phase, a group or a paper."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from smokelens.arrays import Floats, divide
from smokelens.errors import SmokeLensError
from smokelens.measurements.species import Species, find_species, require_species
from smokelens.plumes.analytes import factor_unit, ratio_unit

Quantity = Literal["er", "ef"]
MASS_UNITS = ("g/kg", "g C/kg")  # absorption, scattering and number have other EFs, and enter no sum of masses
NUMBER_COLUMNS = ("er", "er_sd", "ef", "ef_sd", "n", "ef_high", "molar_mass")
_DESCRIPTIONS = ("formula", "phase", "family", "isomer_total")
COLUMNS = ("species", *_DESCRIPTIONS, *NUMBER_COLUMNS, "counted", "instrument")


@dataclass(frozen=True, eq=False)
class EmissionSet:
    """Emissions of many species, a row each.

    `table` needs only `species`; the other COLUMNS are filled from the species table, or left NaN.
    `er` is in ppb per ppm CO for every gas, CO2 too, and in µg/sm³ per ppm CO for particles. `ef` is in g/kg.
    "total carbon" and "NMOG carbon" count carbon atoms, so their `ef` is in g C/kg.
    Where an EF is a range, as a cartridge's is, `ef` is its bottom and `ef_high` its top.
    `molar_mass` is only for mixtures with no formula, which stay out of sums and count against their coverage.
    A row that is not `counted` only speciates another, and stays out of sums. Where counted rows
    overlap, an organic total or sum wins over its parts, and the parts of NOx or NOy over their sum.
    """

    name: str
    citation: str = ""
    mce: float = math.nan
    mce_sd: float = math.nan
    table: pd.DataFrame = field(kw_only=True)
    fuel_carbon: float = field(default=math.nan, kw_only=True)  # mass fraction of the dry fuel
    fuel_nitrogen: float = field(default=math.nan, kw_only=True)
    stated_reduced_share: float = field(default=math.nan, kw_only=True)  # of the reactive nitrogen, by its source
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    warning: str = field(default="", kw_only=True)  # what must be read with the numbers

    def __post_init__(self) -> None:
        table = _completed(self.table)
        repeated = table["species"][table["species"].duplicated()]
        if len(repeated):
            raise SmokeLensError(
                f"The species {repeated.iloc[0]!r} has more than one row.",
                "Keep one row for each species, or give the rows different names.",
                self.name,
            )
        object.__setattr__(self, "table", table)

    @cached_property
    def species(self) -> tuple[Species, ...]:
        """The species of each row."""
        rows = zip(*(self.table[column] for column in ("species", *_DESCRIPTIONS)), strict=True)
        return tuple(resolve_species(*row) for row in rows)

    def value(self, species: str, quantity: Quantity = "ef") -> float:
        """Return the EF or ER in the row of that name, or NaN."""
        values = self.table[quantity][self.table["species"] == species]
        return float(values.iloc[0]) if len(values) else math.nan

    @cached_property
    def _factors(self) -> "_Lookup":
        return _Lookup(self, "ef")


def shown_unit(species: Species, quantity: Quantity) -> tuple[str, float]:
    """Return the unit in which a quantity is shown, and the factor to it from an EmissionSet's."""
    unit = factor_unit(species) if quantity == "ef" else ratio_unit(species)
    return unit, 0.001 if unit == "ppm/ppm" else 1.0


def with_derived_mce(emissions: EmissionSet) -> EmissionSet:
    """Return the set with an MCE from its CO2 and CO, where it states none and has both."""
    co2_per_co = emissions.value("CO2", "er") / 1000
    if math.isnan(co2_per_co):
        co2, co = (emissions.value(name) / require_species(name).molar_mass for name in ("CO2", "CO"))
        co2_per_co = float(divide(co2, co))
    if not math.isnan(emissions.mce) or not co2_per_co > 0:
        return emissions
    note = "The source states no MCE. This one comes from its CO2 and CO, and is not a mean of MCEs."
    return replace(emissions, mce=co2_per_co / (1 + co2_per_co), notes=(*emissions.notes, note))


def published_values(sets: Sequence[EmissionSet], species: Species, quantity: Quantity) -> pd.DataFrame:
    """Return name, mce, mce_sd, value and sd of the sets that report a species, in `shown_unit`."""
    scale = shown_unit(species, quantity)[1]
    rows = []
    for one in sets:
        value, sd = (one._factors if quantity == "ef" else _Lookup(one, quantity)).find(species)
        rows.append((one.name, one.mce, one.mce_sd, scale * value, scale * sd))
    table = pd.DataFrame(rows, columns=["name", "mce", "mce_sd", "value", "sd"])
    return table.astype(dict.fromkeys(table.columns[1:], float)).dropna(subset="value")


def reference_factors(emissions: EmissionSet, species: Sequence[Species]) -> Floats:
    """Return the set's EF [g/kg] for each species, matched as in `match_sets`, or NaN where it has none."""
    return np.array([emissions._factors.find(one)[0] for one in species], dtype=float)


def match_sets(first: EmissionSet, second: EmissionSet, quantity: Quantity = "ef") -> pd.DataFrame:
    """Return species, formula, family, first, first_sd, second and second_sd for what both sets report.

    Compounds match by name. An isomer total matches the sum of the other set's isomers (Afroz et al. 2026,
    section 2.2), and one isomer never matches a total. A sum of several rows has no SD, and has no value
    if one of them has none.
    """
    lookups = _Lookup(first, quantity), _Lookup(second, quantity)
    compared: dict[tuple[bool, str], Species] = {}
    for one in (*first.species, *second.species):
        compared.setdefault((one.isomer_total, one.formula if one.isomer_total else one.name), one)
    table = pd.DataFrame(
        [
            (one.name, one.formula, one.family, *lookups[0].find(one), *lookups[1].find(one))
            for one in compared.values()
        ],
        columns=["species", "formula", "family", "first", "first_sd", "second", "second_sd"],
    )
    return table.dropna(subset=["first", "second"]).reset_index(drop=True)


class _Lookup:
    """One quantity of a set, with its SD, by name and by formula."""

    def __init__(self, emissions: EmissionSet, quantity: str) -> None:
        table = emissions.table
        self.named: dict[str, tuple[float, float]] = {}
        self.isomers: dict[str, list[str]] = defaultdict(list)
        columns = table[quantity], table[f"{quantity}_sd"], table["counted"]
        for one, value, sd, counted in zip(emissions.species, *columns, strict=True):
            if not math.isnan(value):
                self.named[one.name] = value, sd
            if counted and one.is_nmog:
                self.isomers[one.formula].append(one.name)

    def find(self, species: Species) -> tuple[float, float]:
        names: Sequence[str] = ()
        if species.name in self.named:
            names = [species.name]
        elif species.isomer_total:
            names = self.isomers.get(species.formula, ())
        elif species.parts and species.is_nmog:  # not NOx, which is weighed as NO2
            names = self._parts(species)
        if not names or any(name not in self.named for name in names):
            return math.nan, math.nan
        if len(names) == 1:
            return self.named[names[0]]
        return sum(self.named[name][0] for name in names), math.nan

    def _parts(self, species: Species) -> list[str]:
        """Return rows that make up a sum exactly, as o-xylene and m,p-xylene make up xylenes."""
        members = {part: set(resolve_species(part).parts or (part,)) for part in species.parts}
        missing = set().union(*members.values())
        names = []
        for part in sorted(members, key=lambda part: -len(members[part])):
            if part in self.named and members[part] <= missing:
                names.append(part)
                missing -= members[part]
        return [] if missing else names


def resolve_species(
    name: str, formula: str = "", phase: str = "", family: str = "", isomer_total: bool = False
) -> Species:
    """Return the known species of that name if its formula agrees, else one as described."""
    kind: Literal["gas", "particle"] = "particle" if phase == "particle" else "gas"
    known = find_species(name)
    if known is None or (formula and formula != known.formula):
        return Species(name, formula, kind, family, isomer_total, ())
    if (family and not known.family) or (isomer_total and not known.isomer_total):
        return replace(known, family=known.family or family, isomer_total=known.isomer_total or isomer_total)
    return known


def _completed(given: pd.DataFrame) -> pd.DataFrame:
    table = given.reindex(columns=list(COLUMNS)).reset_index(drop=True)
    texts = (table[column].astype(object).where(table[column].notna(), "") for column in COLUMNS[:5])
    species = [resolve_species(*row) for row in zip(*texts, strict=True)]
    counted = (table["counted"].isna() | table["counted"].astype(bool)).to_numpy(dtype=bool)
    valued = table[["er", "ef"]].notna().any(axis="columns").to_numpy()
    overlapping = _overlapping([one for one, keep in zip(species, counted & valued, strict=True) if keep])
    described = {column: [getattr(one, column) for one in species] for column in ("name", *_DESCRIPTIONS)}
    return pd.DataFrame(
        {
            "species": pd.Series(described["name"], dtype=str),
            **{column: pd.Series(described[column], dtype=str) for column in _DESCRIPTIONS[:3]},
            "isomer_total": np.array(described["isomer_total"], dtype=bool),
            **{column: table[column].astype(float) for column in NUMBER_COLUMNS},
            "counted": counted & np.array([one.name not in overlapping for one in species], dtype=bool),
            "instrument": table["instrument"].astype(object).where(table["instrument"].notna(), "").astype(str),
        }
    )


def _overlapping(species: Sequence[Species]) -> set[str]:
    """Return the names to leave out of sums so that nothing is counted twice."""
    totals = {one.formula: one.name for one in species if one.isomer_total and one.is_nmog}
    left_out = {one.name for one in species if one.is_nmog and totals.get(one.formula, one.name) != one.name}
    names = {one.name for one in species}
    for one in sorted(species, key=lambda one: -len(one.parts)):
        if one.is_nmog and one.name not in left_out:
            left_out |= set(one.parts)
        elif names.intersection(one.parts):
            left_out.add(one.name)
    return left_out
