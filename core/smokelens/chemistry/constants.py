"""OH rate constants and SOA potentials, with their sources."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Literal

import pandas as pd

from smokelens.campaign.emissions import resolve_species
from smokelens.campaign.user_tables import SPECIES_HEADINGS, UserTable
from smokelens.chemistry.isomers import StandIns
from smokelens.measurements.species import Species
from smokelens.words import NEARLY_ALL

Kind = Literal["koh", "soap"]
_KINDS: tuple[Kind, ...] = ("koh", "soap")
_FASTEST_KOH = 1e-8  # far above the collision limit, so only a scaled column exceeds it
UNLISTED = "not in your table"
# By the least number of studies that report an SOA yield (Hatch et al. 2017, section 3.3.2)
_STUDIED = {5: "5 or more SOA studies", 2: "2 to 4 SOA studies", 0: "0 or 1 SOA studies"}


@dataclass(frozen=True)
class Constant:
    value: float
    source: str
    estimated: bool = False
    share: float = 1.0  # of a sum of isomers, that the value holds for


@dataclass(frozen=True, eq=False)
class Constants:
    """kOH [cm³ molecule⁻¹ s⁻¹ at 298 K] and SOA potential (toluene = 100)."""

    koh: Mapping[Species, Constant] = field(default_factory=dict)
    soap: Mapping[Species, Constant] = field(default_factory=dict)
    category: Mapping[Species, str] = field(default_factory=dict)  # the user's own classes


@cache
def builtin_constants() -> Constants:
    """Return the constants that come with the package."""
    path = Path(__file__).with_name("constants.csv")
    return _parse(UserTable(pd.read_csv(path, dtype=str, encoding="utf-8"), path.name))


def read_constants(path: Path) -> Constants:
    """Return a user's constants and categories. docs/chemistry.md gives the columns."""
    return _parse(UserTable.read(path))


def find_constants(species: Sequence[Species], kind: Kind, own: Constants | None = None) -> list[Constant]:
    """Return a constant for each species, the user's `own` before ours; its value is NaN if there is none.

    A species that is not listed takes the weighted mean of its stand-ins, marked as an estimate. SOA potentials
    differ a hundredfold between families, so theirs holds only for the `share` of an ion that is in their own.
    """
    listed: dict[Species, Constant] = dict(getattr(builtin_constants(), kind))
    listed |= getattr(own, kind) if own else {}
    by_name = {one.name: constant for one, constant in listed.items()}
    stand_ins = StandIns(listed)
    found = []
    for one in species:
        shares = stand_ins.shares(one)
        if one.name in shares:
            found.append(by_name[one.name])
        elif shares:
            mean = sum(share * by_name[name].value for name, share in shares.items())
            share = stand_ins.share_spoken_for(one) if kind == "soap" else 1.0
            part = f", for {100 * share:.0f} % of it" if share < NEARLY_ALL else ""
            found.append(Constant(mean, f"from {'; '.join(shares)}{part}", estimated=True, share=share))
        else:
            found.append(Constant(math.nan, ""))
    return found


def find_categories(species: Sequence[Species], own: Constants | None) -> list[str]:
    """Return each species' category in the user's table. A sum of isomers has one only if all listed ones agree."""
    listed = own.category if own else {}
    by_name, stand_ins = {one.name: category for one, category in listed.items()}, StandIns(listed)
    found = ({by_name[name] for name in stand_ins.shares(one, same_family=False)} for one in species)
    return ["mixed" if len(categories) > 1 else next(iter(categories), UNLISTED) for categories in found]


def listed_species(table: UserTable) -> list[Species]:
    """Return the species of each row of a table of constants or of a mapping."""
    table.require(*SPECIES_HEADINGS)
    rows = zip(table.texts(*SPECIES_HEADINGS), table.formulas(), table.texts("family"), strict=True)
    return [resolve_species(name or formula, formula, family=family) for name, formula, family in rows]


def _parse(table: UserTable) -> Constants:
    table.require(*_KINDS, "category", "soa_studies")
    species = listed_species(table)
    parsed: dict[str, dict[Species, Constant]] = {}
    for kind in _KINDS:
        values = table.numbers(kind)
        if (values < 0).any() or (kind == "koh" and (values > _FASTEST_KOH).any()):
            table.refuse(
                f"The column {kind} holds a value that is negative or too large.",
                "Give kOH in cm³ molecule⁻¹ s⁻¹, such as 2.6e-11, and SOAP with toluene as 100.",
            )
        sources = table.texts(f"{kind}_source", "source")
        estimates = table.flags(table.heading(f"{kind}_estimated") or "estimated", default=False)
        parsed[kind] = {}
        for one, value, source, estimated in zip(species, values, sources, estimates, strict=True):
            constant = Constant(float(value), source or table.source, estimated)
            if not math.isnan(value) and parsed[kind].setdefault(one, constant).value != value:
                table.refuse(f"{one.name!r} has two values of {kind}.", "Keep one row for each species.")
    categories = {one: name for one, name in zip(species, _categories(table), strict=True) if name}
    return Constants(parsed["koh"], parsed["soap"], categories)


def _categories(table: UserTable) -> list[str]:
    studies = table.numbers("soa_studies")
    if (studies < 0).any():
        table.refuse("The column soa_studies holds a negative number.", "Give the number of studies, from 0 up.")
    by_count = (next((name for least, name in _STUDIED.items() if count >= least), "") for count in studies)
    return [named or counted for named, counted in zip(table.texts("category"), by_count, strict=True)]
