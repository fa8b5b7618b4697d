"""Species, and finding one from a name, a formula, an ion or an m/z.

In species.csv, `kind` is "only" for the one sensible compound of its formula, "total" for all the
isomers of a formula, and "particle" for particle mass. Plural names also answer to their singular.
"""

import csv
import difflib
import math
import re
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Literal

from molmass import ELEMENTS

from smokelens.errors import SmokeLensError
from smokelens.measurements.formulas import count_atoms, hill_formula, is_organic, is_well_formed, parse_formula
from smokelens.measurements.naming.ions import neutral_at_mass, neutral_of_ion, parse_mass
from smokelens.measurements.naming.spelling import name_key, plain_text, uninverted

Phase = Literal["gas", "particle", "optical", "number"]

LONGEST_NAME = 200
_OPTICAL = re.compile(r"(?i)(absorption|scattering|extinction)(?:[ _](\d{3,4})[ _]?(?:nm)?)?")
_TWO_GASES = re.compile(r"(?i)(CO2|CO|CH4|H2O|N2O){2}")  # an analyser's name, or a ratio
_LONGEST_SYMBOL = 4  # letters
_SHORTEST_WITH_A_PLURAL = 6  # letters


@dataclass(frozen=True)
class Species:
    """A compound, a sum, or a measure of the particles. `find_species(name)` gives it back."""

    name: str
    formula: str  # neutral, in Hill order; "" where there is none
    phase: Phase = "gas"
    family: str = ""
    isomer_total: bool = False  # stands for all the isomers of its formula
    parts: tuple[str, ...] = ()  # names of the species that a part sum holds

    @cached_property
    def atoms(self) -> dict[str, int]:
        return count_atoms(self.formula)

    @cached_property
    def molar_mass(self) -> float:
        """Return the molar mass [g/mol], or NaN with no formula."""
        return sum(float(ELEMENTS[e].mass) * count for e, count in self.atoms.items()) or math.nan

    @cached_property
    def carbon_atoms(self) -> int:
        return self.atoms.get("C", 0)

    @cached_property
    def is_nmog(self) -> bool:
        """Return whether this is one of the gases whose carbon is total carbon − CO2 − CO − CH4."""
        return self.phase == "gas" and self.carbon_atoms > 0 and self.formula not in ("C", "CO", "CO2", "CH4")


@dataclass(frozen=True)
class _SpeciesTable:
    species: list[Species] = field(default_factory=list)
    by_key: dict[str, Species] = field(default_factory=dict)
    # Formulas and acronyms match only unbroken: O_C is not OC, nor is CH2O_2 formic acid.
    by_symbol: dict[str, Species] = field(default_factory=dict)
    by_formula: dict[str, Species] = field(default_factory=dict)
    by_parts: dict[frozenset[str], Species] = field(default_factory=dict)

    def add(self, species: Species, spellings: list[str], is_only: bool) -> None:
        self.species.append(species)
        if is_only:
            self.by_formula[species.formula] = species
        if species.parts:
            self.by_parts[frozenset(species.parts)] = species
        for spelling in spellings:
            if (len(spelling) <= _LONGEST_SYMBOL and spelling[1:2] != "-") or parse_formula(spelling):
                self.by_symbol[spelling.lower()] = species
                continue
            key = name_key(spelling)
            self.by_key[key] = species
            if spelling.endswith("s") and species.phase == "gas":
                self.by_key.setdefault(key[:-1], species)


def known_species() -> tuple[Species, ...]:
    """Return the species of the table. Formulas, ions and sums of isomers give further ones."""
    return tuple(_table().species)


def find_species(text: str) -> Species | None:
    """Return the species that a name, synonym, formula, ion formula or m/z stands for, or None."""
    if len(text) > LONGEST_NAME:
        return None
    text = plain_text(text)
    if species := species_spelled(text) or _of_aerosol(text):
        return species
    # Tables in papers add remarks: "Butanone_2 (MEK)*".
    bare = re.sub(r"\s+\([^()]*\)(?=,|$)", "", text.rstrip("* "))
    if isomers := re.fullmatch(r"(.+?)[ /]+isomers", bare):
        species = species_spelled(isomers[1])
        return _isomer_total(species.formula) if species and species.is_nmog else None
    # What a person gives as a species is a formula in any case and order, unlike a column's name.
    return species_spelled(bare) or _written_as_formula(bare, strictly=False)


def require_species(text: str) -> Species:
    """Return the species that `text` stands for, or raise with the closest names."""
    if species := find_species(text):
        return species
    by_key = _table().by_symbol | _table().by_key
    keys = difflib.get_close_matches(name_key(text[:LONGEST_NAME]), by_key, n=4, cutoff=0.7)
    close = " or ".join(dict.fromkeys(by_key[key].name for key in keys))
    remedy = "Give a name such as benzene, a formula such as C5H8 or an ion such as C6H7+."
    raise SmokeLensError(
        f"The species {text[:LONGEST_NAME]!r} is not known.",
        f"Did you mean {close}? {remedy}" if close else remedy,
    )


@lru_cache(maxsize=8192)
def species_spelled(text: str) -> Species | None:
    """Return the species that the whole of a plain text spells, with nothing left over."""
    if species := _table().by_symbol.get(text.lower()):
        return species
    if neutral := neutral_of_ion(text):
        return _of_formula(neutral)
    if text.endswith("+"):
        return None
    if digits := parse_mass(text):
        neutral = neutral_at_mass(digits, _gas_formulas())
        return (_of_formula(neutral) if neutral else None) or Species(f"m{digits}", "")
    key = name_key(text)
    return _named(key) or _written_as_formula(text) or _qualified(text) or _inverted(text) or _summed(text, key)


@cache
def _table() -> _SpeciesTable:
    table = _SpeciesTable()
    with Path(__file__).with_name("species.csv").open(encoding="utf-8", newline="") as file:
        for name, formula, family, kind, parts, synonyms in list(csv.reader(file))[1:]:
            phase: Phase = "particle" if kind == "particle" else "gas"
            species = Species(name, formula, phase, family, kind == "total", tuple(_listed(parts)))
            table.add(species, [name, *_listed(synonyms)], kind == "only")
    return table


def _listed(cell: str) -> list[str]:
    return cell.split(";") if cell else []


@cache
def _gas_formulas() -> frozenset[str]:
    return frozenset(species.formula for species in known_species() if species.phase == "gas")


def _of_aerosol(text: str) -> Species | None:
    """Return "absorption 405 nm" and the like, or "particle number"."""
    if optical := _OPTICAL.fullmatch(text):
        return Species(optical[1].lower() + (f" {optical[2]} nm" if optical[2] else ""), "", "optical", "aerosol")
    return Species("particle number", "", "number", "aerosol") if name_key(text) == "particlenumber" else None


def _named(key: str) -> Species | None:
    by_key = _table().by_key
    # The final e is often left off: heptan, anisol.
    return by_key.get(key) or (by_key.get(f"{key}e") if len(key) > 3 else None)


def _isomer_total(formula: str) -> Species:
    return _table().by_formula.get(formula) or Species(formula, formula, isomer_total=True)


def _of_formula(formula: str) -> Species | None:
    is_known = formula in _table().by_formula or is_organic(count_atoms(formula))
    return _isomer_total(formula) if is_known else None


def _written_as_formula(text: str, strictly: bool = True) -> Species | None:
    atoms = parse_formula(text)
    if atoms is None:
        return None
    formula = hill_formula(atoms)
    # Without a digit, letters in another order are a word (ICOS, SOC, ON), not a formula.
    if text.isalpha() and text.upper() != formula.upper():
        return None
    sure = not _TWO_GASES.fullmatch(text) and (formula in _gas_formulas() or is_well_formed(text))
    return _of_formula(formula) if sure or not strictly else None


def _qualified(text: str) -> Species | None:
    """Return "particle levoglucosan", or "unknown C2H4O": an isomer that is not the usual one."""
    match = re.fullmatch(r"(particle|unknown)[ _]?(.+)", text, re.I)
    species = species_spelled(match[2]) if match else None
    if not match or not species:
        return None
    if match[1].lower() == "unknown":
        return Species(f"unknown {species.formula}", species.formula) if species.is_nmog else None
    if species.phase == "particle":
        return species
    in_particles = replace(species, name=f"particle {species.name}", phase="particle", parts=())
    return in_particles if species.is_nmog else None


def _inverted(text: str) -> Species | None:
    return next(filter(None, (_named(name_key(name)) for name in uninverted(text))), None)


def _summed(text: str, key: str) -> Species | None:
    """Return the sum of isomers that a list, a run of names or a plural stands for."""
    listed = [species_spelled(part.strip()) for part in text.split("+")] if "+" in text else [None]
    members = [species for species in listed if species] if all(listed) else _isomers_in(key)
    if len(members) == 1 and key.endswith("s"):
        return _isomer_total(members[0].formula)
    parts = frozenset(name for species in members for name in (species.parts or (species.name,)))
    if len(set(members)) < 2:
        return None
    if named := _table().by_parts.get(parts):
        return named
    first = members[0]
    if not all(species.is_nmog and species.formula == first.formula for species in members):
        return None
    if any(species.isomer_total for species in members):
        return _isomer_total(first.formula)
    names = {name for one in members for name in (one.parts if "+" in one.name else [one.name])}
    family = first.family if all(species.family == first.family for species in members) else ""
    return Species("+".join(sorted(names)), first.formula, family=family, parts=tuple(sorted(parts)))


def _isomers_in(key: str, formula: str = "", room: int = 6) -> list[Species]:
    """Split a key such as that of AcetonePropanal into at most `room` isomers; [] if it will not."""
    table = _table()
    for end in range(len(key), 2, -1):
        species = table.by_key.get(key[:end]) or table.by_symbol.get(key[:end])
        if species and species.is_nmog and formula in ("", species.formula):
            rest = key[end:]
            if not rest or (rest == "s" and end >= _SHORTEST_WITH_A_PLURAL):
                return [species]
            if room > 1 and (others := _isomers_in(rest.removeprefix("and"), species.formula, room - 1)):
                return [species, *others]
    return []
