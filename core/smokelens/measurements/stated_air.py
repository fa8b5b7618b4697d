"""The air that a concentration is given in: by mass or by moles, standard or ambient, wet or dry."""

import re
from dataclasses import replace
from functools import lru_cache

from molmass import ELEMENTS

from smokelens.measurements.species import Species
from smokelens.measurements.units import (
    AIR_MOLAR_MASS,
    PER_VOLUME,
    STANDARD_MOLAR_DENSITY,
    STANDARD_PRESSURE,
    Unit,
    in_reference_air,
    on_basis,
    parse_unit,
)

_KEY = r"(?im)^\W*(?:volume )?(?:std\.?|standard|reference|reporting)[ _]{}\s*[:=]\s*"
_TEMPERATURE = re.compile(_KEY.format("temperature") + r"(?:(ambient)|(\d+(?:\.\d+)?) ?(?:°|deg)? ?([CK])\b)")
_PRESSURE = re.compile(_KEY.format("pressure") + r"(\d+(?:\.\d+)?) ?(hPa|mbar|kPa|Pa)\b")
_AT_TEMPERATURE = re.compile(r"at \d+(\.\d+)? ?°? ?[CK]\b((,| and) \d+(\.\d+)? ?(hPa|mbar))?")
_STANDARD = re.compile(r"(?i)\bSTP\b|standard (conditions|temperature|cubic|volume)")
_AMBIENT = re.compile(r"(?i)\b(at|under|in) (ambient|local|actual) (conditions|temperature and pressure|T and P)")
_HECTOPASCALS = {"hpa": 1.0, "mbar": 1.0, "kpa": 10.0, "pa": 0.01}


def in_stated_air(unit: Unit | None, description: str, header: str) -> Unit | None:
    """Return an amount per volume in the air that its own description states, or else a line of the header."""
    if unit is None or unit.quantity not in PER_VOLUME:
        return unit
    remarks = (description.replace(",", "\n"), header)
    temperature = next(filter(None, (_search(_TEMPERATURE, remark) for remark in remarks)), None)
    pressure = next(filter(None, (_search(_PRESSURE, remark) for remark in remarks)), None)
    if temperature is None:
        return _in_described_air(unit, description, header)
    if temperature[1]:
        return on_basis(unit, "ambient")
    kelvin = float(temperature[2]) + (273.15 if temperature[3].upper() == "C" else 0.0)
    hectopascals = float(pressure[1]) * _HECTOPASCALS[pressure[2].lower()] if pressure else STANDARD_PRESSURE
    return in_reference_air(unit, kelvin, hectopascals) or unit


def _in_described_air(unit: Unit, description: str, header: str) -> Unit | None:
    """A header speaks for a column only if it names ambient air and no other."""
    if (stated := _AT_TEMPERATURE.search(description)) and (air := parse_unit(f"{unit.symbol} {stated[0]}")):
        return air
    if _STANDARD.search(description):
        return on_basis(unit, "standard")
    if _AMBIENT.search(description) or (_search(_AMBIENT, header) and not _search(_STANDARD, header)):
        return on_basis(unit, "ambient")
    return unit


def for_species(unit: Unit | None, species: Species | None) -> Unit | None:
    """Restate a unit whose size depends on the species. One that cannot be restated stays, and does not suit it."""
    if unit is None or species is None:
        return unit
    if unit.element and (atoms := species.atoms.get(unit.element)):
        whole = species.molar_mass / (atoms * float(ELEMENTS[unit.element].mass))
        return replace(unit, scale=unit.scale * whole, element="")
    if unit.quantity == "mass_fraction" and species.phase == "particle":
        air = AIR_MOLAR_MASS * STANDARD_MOLAR_DENSITY  # g in a standard m³
        return replace(unit, quantity="standard_mass_concentration", scale=unit.scale * air)
    if unit.quantity == "mass_fraction" and species.formula:
        return replace(unit, quantity="mole_fraction", scale=unit.scale * AIR_MOLAR_MASS / species.molar_mass)
    return unit


@lru_cache(maxsize=16)
def _search(pattern: re.Pattern[str], text: str) -> re.Match[str] | None:
    """A long header is asked about for each of its columns."""
    return pattern.search(text)
