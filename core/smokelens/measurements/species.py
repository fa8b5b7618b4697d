"""The species table."""

import csv
import difflib
import math
import re
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Literal

from smokelens.errors import SmokeLensError


@dataclass(frozen=True)
class Species:
    """A compound, a sum of compounds or a kind of particle mass."""

    name: str
    formula: str
    phase: Literal["gas", "particle"] = "gas"
    family: str = ""
    isomer_total: bool = False
    parts: tuple[str, ...] = ()

    @cached_property
    def atoms(self) -> dict[str, int]:
        return {
            element: int(count or 1) for element, count in re.findall(r"([A-Z][a-z]?)(\d*)", self.formula)
        }

    @cached_property
    def molar_mass(self) -> float:
        from molmass import Formula

        return float(Formula(self.formula).mass) if self.formula else math.nan

    @cached_property
    def carbon_atoms(self) -> int:
        return self.atoms.get("C", 0)

    @cached_property
    def is_nmog(self) -> bool:
        return self.phase == "gas" and self.carbon_atoms > 0 and self.formula not in ("C", "CO", "CO2", "CH4")


def _fold(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text.lower())


@cache
def _index() -> dict[str, Species]:
    index = {}
    with Path(__file__).with_name("species.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            phase: Literal["gas", "particle"] = "particle" if row["kind"] == "particle" else "gas"
            species = Species(row["name"], row["formula"], phase, row["family"], row["kind"] == "total")
            for name in filter(None, (row["name"], *row["synonyms"].split(";"))):
                index[_fold(name)] = species
    return index


def known_species() -> tuple[Species, ...]:
    return tuple(dict.fromkeys(_index().values()))


def find_species(text: str) -> Species | None:
    if species := _index().get(_fold(text)):
        return species
    if re.fullmatch(r"C\d*H\d+(N\d*)?(O\d*)?(S\d*)?", text):
        return Species(text, text, isomer_total=True)
    return None


def require_species(text: str) -> Species:
    if species := find_species(text):
        return species
    close = difflib.get_close_matches(text, [species.name for species in known_species()])
    raise SmokeLensError(
        f"The species {text!r} is not known.", f"Give a formula or a name: {', '.join(close)}."
    )
