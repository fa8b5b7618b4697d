"""Corrections given as arguments or flags, laid over a mapping and checked against the record."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any

from smokelens.errors import SmokeLensError
from smokelens.measurements.mapping import TIME, Mapping
from smokelens.measurements.record import Record
from smokelens.words import listing


def with_options(mapping: Mapping, names: Sequence[str], columns: dict[str, str], **options: Any) -> Mapping:
    """Return the mapping with reading options for every file, and "SPECIES:UNIT" for columns."""
    options = {option: value for option, value in options.items() if value is not None}
    for key, assignment in columns.items():
        if assignment.partition(":")[0].strip().lower() == TIME:
            options["time_column"] = key
        else:
            mapping = mapping.assigning(key, assignment)
    for name in names if options else ():
        mapping = mapping.with_file(name, **options)
    return mapping


def with_calibrated(mapping: Mapping, columns: Iterable[str]) -> Mapping:
    for key in columns:
        mapping = mapping.with_column(key, calibrated=True)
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
