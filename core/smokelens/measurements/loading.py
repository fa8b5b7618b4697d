"""Corrections given as arguments or flags, laid over a mapping and checked against the record."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from itertools import product
from typing import Any

from smokelens.errors import SmokeLensError
from smokelens.measurements.mapping import TIME, Mapping
from smokelens.measurements.record import Record
from smokelens.readers.table import SELECT
from smokelens.words import listing


def with_options(mapping: Mapping, names: Sequence[str], columns: dict[str, str], **options: Any) -> Mapping:
    """Return the mapping with reading options for every file, and "SPECIES:UNIT" for columns."""
    options = {option: value for option, value in options.items() if value is not None}
    selections = dict(options.pop("select", ()))
    for key, assignment in columns.items():
        if assignment.partition(":")[0].strip().lower() == TIME:
            options["time_column"] = key
        else:
            mapping = mapping.assigning(key, assignment)
    for name in names if options else ():
        mapping = mapping.with_file(name, **options)
    for name, (column, value) in product(names, selections.items()):
        mapping = mapping.with_file(name, select=mapping.file(name).selecting(str(column), str(value)).select)
    return mapping


def require_selections(record: Record, columns: Iterable[str]) -> None:
    """Refuse a selection by a column that no file has, which would otherwise do nothing."""
    offered = {choice.name: None for table in record.tables for choice in table.choices if choice.option == SELECT}
    for column in columns:
        if str(column).casefold() not in map(str.casefold, offered):
            remedy = f"Name one of: {listing(offered)}." if offered else "Check its name, or leave the selection out."
            raise SmokeLensError(f"There is no column “{column}” to select rows by.", remedy, record.name)


def with_constants(
    mapping: Mapping, calibrated: Iterable[str], efficiencies: dict[str, float], orifices: dict[str, float]
) -> Mapping:
    for key in calibrated:
        mapping = mapping.with_column(key, calibrated=True)
    for key, efficiency in efficiencies.items():
        mapping = mapping.with_column(key, scattering_efficiency=efficiency)
    for key, constant in orifices.items():
        mapping = mapping.with_column(key, orifice_constant=constant)
    return mapping


def require_columns(record: Record, columns: Iterable[str]) -> None:
    """Refuse an assignment to a column that the record lacks, which would otherwise do nothing."""
    keys = [channel.key for channel in record.channels]
    for key in set(columns) & record.mapping.columns.keys() - set(keys):
        close = get_close_matches(key, keys, 3, 0.5)
        remedy = f"Did you mean {' or '.join(close)}?" if close else f"Name one of: {listing(keys, 30)}."
        raise SmokeLensError(f"There is no column “{key}”.", remedy, record.name)


def with_instruments(mapping: Mapping, lags: dict[str, float], time_zones: dict[str, str]) -> Mapping:
    for name, lag in lags.items():
        mapping = mapping.with_instrument(name, lag=lag)
    for name, zone in time_zones.items():
        mapping = mapping.with_instrument(name, time_zone=zone)
    return mapping


def require_instruments(record: Record, names: Iterable[str]) -> None:
    present = dict.fromkeys(channel.instrument for channel in record.channels)
    for name in names:
        if name not in present:
            raise SmokeLensError(
                f"There is no instrument “{name}”.", f"Name one of: {', '.join(present)}.", record.name
            )
