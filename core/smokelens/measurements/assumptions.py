"""What was assumed about a record, in words."""

from collections.abc import Sequence

import numpy as np

from smokelens.measurements.calibration import within
from smokelens.measurements.channel import NO_UNIT, Channel
from smokelens.measurements.interpretation import in_ppm
from smokelens.measurements.mapping import IGNORE, Kind, Mapping
from smokelens.measurements.plausibility import unit_warning
from smokelens.measurements.record import Record
from smokelens.readers.table import Table
from smokelens.words import listing

_FIELD_FORMATS = ("icartt", "ames", "netcdf")
_DUCT_LEVELS_PPM = {"CO": 50.0, "CO2": 2000.0}
_CHECKED_ROWS = 5000
_GAS_BY_MASS = (
    "Warning: A gas by mass in air of no stated temperature is converted at 0 °C and 1 atm, unless the method's air is "
    "ambient. European networks use 20 °C and American ones 25 °C; then give a unit such as “mg/m³ at 20 C” to"
)


def likely_kind(record: Record) -> tuple[Kind, str]:
    """Return whether a record looks like ambient air (the kind "flight") or a burn, and why."""
    if "duct_flow" in record.roles or "fuel_mass" in record.roles:
        return "burn", "it has a duct flow or a fuel mass"
    if "latitude" in record.roles:
        return "flight", "it has positions and no duct"
    if any(word in table.format.lower() for table in record.tables for word in _FIELD_FORMATS):
        return "flight", "its format is one for field data"
    for species, level in _DUCT_LEVELS_PPM.items():
        values = in_ppm(record.primary(species))
        if values is not None and np.any(values > level):
            return "burn", f"it has no positions and {species} passes {level:g} ppm"
    return "flight", "nothing marks it as a laboratory burn"


def unit_warnings(record: Record) -> dict[str, str]:
    """Return, by key, a sentence on each column whose values are implausible in its unit."""
    co2 = in_ppm(record.co2)
    warnings = {}
    for one in record.channels:
        if one.species and one.unit and one.valid and one.unit_origin != "inferred" and not one.problem:
            thinned = one.values[:: max(1, len(one.values) // _CHECKED_ROWS)]
            if warning := unit_warning(one.species, one.unit, thinned, co2):
                warnings[one.key] = warning
    return warnings


def correction_notes(channels: Sequence[Channel], mapping: Mapping) -> list[str]:
    """Return what was done to, and what is doubtful in, one file's channels, which are still on their own stamps."""
    remarks: dict[str, list[str]] = {}
    for one in channels:
        column, instrument = mapping.column(one.key), mapping.instrument(one.instrument)
        found = {
            f"Moved by the lag of {one.instrument}, {instrument.lag:g} s": bool(instrument.lag),
            "A gain or an offset was applied": (column.gain, column.offset) != (1, 0),
            "Intervals were masked": bool(column.masked),
            "Counts were not normalised, since no reagent ions are named": (
                column.holds_counts and not instrument.reagent_ions
            ),
            "No instrument zero was subtracted from counts": (
                column.holds_counts and not (instrument.zero_column or instrument.zeros)
            ),
            "Warning: a masked interval holds no sample": (
                any(not within(one.stream.time, [span]).any() for span in column.masked)
            ),
        }
        for remark in filter(found.get, found):
            remarks.setdefault(remark, []).append(one.key)
    return [f"{remark}: {listing(keys)}." for remark, keys in remarks.items()]


def flag_notes(table: Table, channels: Sequence[Channel]) -> list[str]:
    """Return a warning of the flags that vary and speak of a species, but whose meaning nobody has stated."""
    species = {column.name for column, one in zip(table.columns, channels, strict=True) if one.species}
    unstated = [choice.name for choice in table.choices if species.intersection(choice.governs)]
    if not unstated:
        return []
    return [f"Warning: The file does not say what the codes in {listing(unstated)} mean. Choose those of good data."]


def column_notes(record: Record) -> list[str]:
    """Return the inferred and missing units, the implausible ones, and the choices among rival columns."""
    inferred: dict[str, list[str]] = {}
    unusable: dict[str, list[str]] = {}
    notes = [f"Warning: “{key}”: {warning}" for key, warning in unit_warnings(record).items()]
    remarked: dict[str, list[str]] = {}
    for one in record.channels:
        if remark := _remark(one, record.mapping):
            remarked.setdefault(remark, []).append(one.key)
        if one.role == "duct_flow" and one.problem and one.valid and one.role not in record.roles:
            notes.append(f"Warning: Nothing is weighted by the duct flow, since “{one.key}” {one.problem}.")
        elif (one.species or one.role) and one.problem and one.valid:
            unusable.setdefault(one.problem, []).append(one.key)
        elif one.unit and one.unit_origin == "inferred" and not one.remark:
            inferred.setdefault(one.unit.symbol, []).append(f"“{one.key}”")
    notes += [
        f"{keys[0]} states no unit; {unit} was inferred from its size."
        if len(keys) == 1
        else f"{listing(keys, 12)} state no unit; {unit} was inferred from their size."
        for unit, keys in inferred.items()
    ]
    notes += [f"{remark}: {listing(keys)}." for remark, keys in remarked.items()]
    for problem, keys in unusable.items():
        why = "" if problem == NO_UNIT else f" {'Each' if len(keys) > 1 else 'It'} {problem}."
        notes.append(f"Not used until a unit is set: {listing(keys)}.{why}")
    if unknown := [one.key for one in unused_columns(record) if not one.species]:
        notes.append(f"Not used until a species is set: {listing(unknown, 12)}.")
    absent = []
    for species in ("CO", "CO2"):
        chosen = record.primary(species)
        named = [one for one in record.channels if one.species and one.species.name == species]
        if chosen and (rivals := [one.key for one in named if one is not chosen]):
            notes.append(f"{species} is taken from “{chosen.key}”, not from {listing(rivals)}.")
        elif not chosen and all(one.modeled for one in named):
            absent.append(species)
    if absent:
        notes.append(f"No measured {' or '.join(absent)} column was found.")
    if flow := record.roles.get("duct_flow"):
        standard = flow.unit and flow.unit.symbol.startswith(("sm³", "sL"))
        basis = " Its standard volume is taken to be at 0 °C and 1 atm." if standard else ""
        notes.append(f"“{flow.key}” is the duct flow, which weights every integral.{basis}")
    return notes


def _remark(channel: Channel, mapping: Mapping) -> str:
    species, unit = channel.species, channel.unit
    if not channel.valid or mapping.column(channel.key).meaning == IGNORE:
        return ""
    if species and unit and species.phase == "gas" and unit.quantity == "mass_concentration":
        return _GAS_BY_MASS
    return "" if channel.unplaced and (species or channel.role) else channel.remark


def unused_columns(record: Record) -> list[Channel]:
    """Return the species that lack a usable unit, and the unknown columns that seem to hold a concentration."""
    return [
        one
        for one in record.channels
        if one.valid
        and record.mapping.column(one.key).meaning != IGNORE
        and (bool(one.problem) if one.species else one.unplaced and not one.role)
    ]
