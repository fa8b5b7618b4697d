"""Names that mean something only by their instrument's convention, or by the company that they keep."""

import re
from dataclasses import replace

from smokelens.measurements.naming.recognition import Recognized
from smokelens.measurements.naming.spelling import plain_text
from smokelens.measurements.species import require_species
from smokelens.measurements.units import parse_unit
from smokelens.readers.table import Column, Table

_PLANTOWER = re.compile(r"(?i)(PM(?:1|2\.5|10))[ _](atm|cf[ _=]?1|alt)(?:[ _]([ab]))?(?:[ _]\(?(\S*g\S*?)\)?)?")
# A Magee aethalometer numbers its wavelengths, and an AethLabs one names them. BC is that at 880 nm.
_AETHALOMETER = re.compile(r"(?:BC([1-7])|(UV|Blue|Green|Red|IR)[ _.]BC([c12]))(?:[ _]*[(\[](.+)[)\]])?")
_METALS = frozenset(("Fe", "Ni", "Cu", "Zn", "Pb", "Mn", "Cr", "Ti", "Cd", "Al", "Si", "As", "Se", "Sr", "Ba"))


def by_convention(column: Column, table: Table, found: Recognized) -> Recognized:
    """Return what a column is in its table, given what its own header says."""
    name = plain_text(column.stands_for or column.name)
    if match := _PLANTOWER.fullmatch(name):
        is_atmospheric, is_second_sensor = match[2].lower() == "atm", match[3] in ("b", "B")
        preference = (2 if is_atmospheric else 0) - (1 if is_second_sensor else 0)
        return _in_unit(match[1].upper(), column.unit or match[4], "µg/m³", "a PurpleAir", preference)
    if match := _AETHALOMETER.fullmatch(name):
        is_infrared = match[1] == "6" or match[2] == "IR"
        preference = (4 if is_infrared else 0) + {"c": 2, "1": 1}.get(match[3], 0)
        sure = match[2] or table.format == "Aethalometer" or _leading_words(table) >= {"BC1", "BC6", "BC7"}
        return _in_unit("BC", column.unit or match[4], "ng/m³" if sure else "", "an aethalometer", preference)
    if re.match(r"Co(?![A-Za-z\d])", name) and len(_leading_words(table) & _METALS) > 1:
        return replace(found, species=None, unplaced=False)  # cobalt
    return found


def _in_unit(species: str, stated: str | None, usual: str, instrument: str, preference: int) -> Recognized:
    remark = f"Taken to be in {usual}, as {instrument} writes it" if usual and not stated else ""
    unit = parse_unit(stated or usual)
    return Recognized(require_species(species), None, stated or "", unit, preference=preference, remark=remark)


def _leading_words(table: Table) -> set[str]:
    return {re.split(r"[\W_]", column.name)[0] for column in table.columns}
