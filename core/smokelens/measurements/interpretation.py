"""Decide what a column is, from its name, its values and the user's word."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import PurePath

from smokelens.arrays import Floats
from smokelens.measurements.channel import Channel, UnitOrigin
from smokelens.measurements.mapping import IGNORE, ROLES, ColumnSetting
from smokelens.measurements.naming.conventions import by_convention
from smokelens.measurements.naming.recognition import recognize, said_wet
from smokelens.measurements.plausibility import infer_unit
from smokelens.measurements.record import best
from smokelens.measurements.species import require_species
from smokelens.measurements.stated_air import for_species, in_stated_air
from smokelens.measurements.stream import Stream
from smokelens.measurements.units import require_unit
from smokelens.readers.table import Table

# Given by mass, these are in the particles, and so a part of OC.
_SUGARS = ("levoglucosan", "mannosan", "galactosan")
_recognize = lru_cache(maxsize=8192)(recognize)


def file_instrument(file_name: str) -> str:
    """Return the instrument of the columns whose names give none."""
    return PurePath(file_name).stem


def column_keys(tables: Sequence[Table]) -> dict[Table, dict[str, str]]:
    """Return each column's key, by table and name. A name that an earlier table has gets its file's added."""
    taken: set[str] = set()
    keys: dict[Table, dict[str, str]] = {table: {} for table in tables}
    for table in tables:
        for column in table.columns:
            key = column.name
            while key in taken:
                key = f"{key} ({table.name})"
            taken.add(key)
            keys[table][column.name] = key
    return keys


def interpret(table: Table, index: int, key: str, stream: Stream, setting: ColumnSetting) -> Channel:
    """Return a column as a channel. A missing unit is left to `with_inferred_units`, after calibration."""
    column = table.columns[index]
    found = by_convention(column, table, _recognize(column))
    species, role = found.species, found.role
    if setting.meaning == IGNORE:
        species, role = None, None
    elif setting.meaning in ROLES:
        species, role = None, setting.meaning
    elif setting.meaning:
        species, role = require_species(setting.meaning), None
    assigned = "ppb" if setting.holds_counts else setting.unit
    unit = require_unit(assigned) if assigned else found.unit
    if species and species.name in _SUGARS and unit and "mass_concentration" in unit.quantity:
        species = require_species(f"particle {species.name}")
    unit = for_species(in_stated_air(unit, column.description, table.comments), species)
    origin: UnitOrigin = "missing"
    if unit is not None:
        origin = "stated" if found.unit_text or not found.remark else "inferred"
    typed_basis = said_wet(setting.unit or "")
    return Channel(
        key=key,
        source=table.name,
        stream=stream,
        index=index,
        species=species,
        role=role,
        unit=unit,
        unit_text=found.unit_text,
        unit_origin="assigned" if assigned else origin,
        instrument=setting.instrument or found.instrument or file_instrument(table.name),
        accuracy=setting.accuracy,
        modeled=found.modeled,
        preferred=setting.preferred,
        preference=found.preference,
        calibrated=setting.calibrated or bool(setting.sensitivities),
        detection_limit=_detection_limit(column.detection_limit, setting),
        unplaced=found.unplaced,
        remark="" if assigned and species else found.remark,
        wet=found.wet if typed_basis is None else typed_basis,
    )


def with_inferred_units(channels: list[Channel]) -> list[Channel]:
    """Give species with no stated unit the one that their size leaves no doubt about."""
    dioxide = [_inferred(one, None) for one in channels if one.species and one.species.name == "CO2"]
    co2 = in_ppm(best(dioxide))
    return [_inferred(channel, co2) for channel in channels]


def in_ppm(channel: Channel | None) -> Floats | None:
    """Return a gas's values in ppm, if it is given as a mole fraction."""
    if channel is None or channel.unit is None or channel.unit.quantity != "mole_fraction":
        return None
    return channel.values * channel.unit.scale


def _detection_limit(stated: float | None, setting: ColumnSetting) -> float | None:
    return None if stated is None or setting.holds_counts else stated * abs(setting.gain)


def _inferred(channel: Channel, co2: Floats | None) -> Channel:
    if channel.species is None or channel.unit or channel.unit_text:
        return channel
    unit = infer_unit(channel.species, channel.values, co2)
    return replace(channel, unit=unit, unit_origin="inferred") if unit else channel
