"""From files to a record."""

import os
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

import pandas as pd

from smokelens.errors import SmokeLensError
from smokelens.measurements.assembly import assemble
from smokelens.measurements.mapping import TIME, Kind, Mapping
from smokelens.measurements.record import Record
from smokelens.readers import read_tables
from smokelens.readers.table import Table

Source = str | os.PathLike[str] | pd.DataFrame


def source_name(source: Source) -> str:
    return "DataFrame" if isinstance(source, pd.DataFrame) else Path(source).name


def load_tables(sources: Iterable[Source], mapping: Mapping) -> list[Table]:
    return [
        table
        for source in sources
        for table in read_tables(source, mapping.file(source_name(source)), source_name(source))
    ]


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


def require_columns(record: Record, columns: dict[str, str]) -> None:
    """Refuse an assignment to a column that the record lacks, which would otherwise do nothing."""
    keys = [channel.key for channel in record.channels]
    for key in columns.keys() & record.mapping.columns.keys() - set(keys):
        close = get_close_matches(key, keys, 3, 0.5)
        hint = f"Did you mean {' or '.join(close)}? " if close else ""
        raise SmokeLensError(
            f"There is no column “{key}”.", f"{hint}`smokelens inspect` lists the columns.", record.name
        )


def read(
    *sources: Source,
    columns: dict[str, str] | None = None,
    kind: Kind | None = None,
    lags: dict[str, float] | None = None,
    time_zones: dict[str, str] | None = None,
    **options: str | None,
) -> Record:
    """Read the files (or DataFrames) of one flight or burn.

    columns: corrections, such as {"21": "CO2:ppm", "MFR": "duct_flow:kg/s", "1": "time"}.
    kind: "flight" or "burn", which sets the default background and phase rule.
    lags, time_zones: by instrument, which is the file's stem unless the column's name gives one.
    options: sheet, time_column, time_format, date_order, date, decimal, encoding.
    """
    if not sources:
        raise SmokeLensError("No file was given.", "Pass one or more paths or DataFrames.")
    if kind not in (None, *get_args(Kind)):
        raise SmokeLensError(f"“{kind}” is not a kind of record.", "Give flight or burn.")
    names = [source_name(source) for source in sources]
    mapping = with_options(Mapping(kind=kind), names, columns or {}, **options)
    mapping = with_instruments(mapping, lags or {}, time_zones or {})
    record = assemble(load_tables(sources, mapping), mapping)
    require_columns(record, columns or {})
    require_instruments(record, [*(lags or {}), *(time_zones or {})])
    return record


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
