"""What a column holds, from its name and its unit."""

import re
from dataclasses import dataclass

from smokelens.measurements.roles import ROLE_QUANTITIES, Role, find_role
from smokelens.measurements.species import Species, find_species
from smokelens.measurements.units import CONCENTRATIONS, Unit, parse_unit
from smokelens.readers.table import Column

__all__ = ["ROLE_QUANTITIES", "Recognised", "Role", "recognise"]


@dataclass(frozen=True)
class Recognised:
    species: Species | None
    role: Role | None
    unit_text: str
    unit: Unit | None
    instrument: str
    modelled: bool
    preference: int


def recognise(column: Column) -> Recognised:
    name, text = column.name, column.unit
    if (match := re.search(r"\((.*)\)$", name) or re.search(r"_([^_]*)$", name)) and parse_unit(match[1]):
        name, text = name[: match.start()], text or match[1]
    unit = parse_unit(text)
    words = re.findall(r"[^\s_]+", name) or [""]
    species = find_species(name) or find_species(words[0])
    if text and not (unit and unit.quantity in CONCENTRATIONS):
        species = None
    instrument = words[1] if species and len(words) > 1 else ""
    modelled = instrument in ("GEOS5", "GMI")
    return Recognised(
        species, None if species else find_role(words, unit), text, unit, instrument, modelled, 0
    )
