"""Recognises a file's format by its content and reads it."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pandas as pd

from smokelens.errors import SmokeLensError
from smokelens.readers.formats.delimited import read_delimited
from smokelens.readers.formats.frames import read_frame, read_parquet
from smokelens.readers.formats.icartt import read_icartt
from smokelens.readers.formats.icartt_header import is_icartt
from smokelens.readers.formats.igor import is_igor, read_igor
from smokelens.readers.formats.netcdf import NETCDF_MARKS, read_netcdf
from smokelens.readers.formats.sheets import read_workbook
from smokelens.readers.formats.workbooks import WORKBOOK_MARKS
from smokelens.readers.grid import Grid
from smokelens.readers.sources import CHUNK_BYTES, Source, as_source, naming_errors, unpack
from smokelens.readers.table import NO_OPTIONS, ChoiceNeededError, ReadOptions, Table
from smokelens.readers.table_from_grid import assemble
from smokelens.readers.text.decoding import SNIFF_BYTES, detect_encoding, line_blocks


def read_tables(
    source: str | os.PathLike[str] | bytes | pd.DataFrame,
    options: ReadOptions = NO_OPTIONS,
    name: str = "",
) -> list[Table]:
    """Read a path, a file's bytes or a DataFrame. A zip gives a table for each data file in it."""
    if isinstance(source, pd.DataFrame):
        name = name or "DataFrame"
        with naming_errors(name):
            return [assemble(read_frame(source, options.decimal), options, name)]
    stored = as_source(source, name)
    with naming_errors(stored.name), ThreadPoolExecutor(1) as pool:
        checksum = pool.submit(stored.checksum)
        tables = _read_members(unpack(stored), options)
        return [replace(table, checksum=checksum.result()) for table in tables]


def _read_members(members: list[Source], options: ReadOptions) -> list[Table]:
    """Read what can be read: archives often hold a README beside the data."""
    tables, errors = [], []
    for member in members:
        try:
            with naming_errors(member.name):
                tables.append(_read_file(member, options))
        except SmokeLensError as error:
            errors.append(error)
    if not tables:
        raise next((error for error in errors if isinstance(error, ChoiceNeededError)), errors[0])
    left_out = tuple(f"Left out {error.source}: {error.cause}" for error in errors)
    return [replace(tables[0], notes=tables[0].notes + left_out), *tables[1:]]


def _read_file(source: Source, options: ReadOptions) -> Table:
    mark = source.head(8)
    if mark.startswith(WORKBOOK_MARKS):
        return read_workbook(source, options)
    if mark.startswith(NETCDF_MARKS):
        grid = read_netcdf(source, options)
    elif mark.startswith(b"PAR1"):
        grid = read_parquet(source, options.decimal)
    else:
        grid = _read_text(source, options)
    return assemble(grid, options, source.name)


def _read_text(source: Source, options: ReadOptions) -> Grid:
    encoding = detect_encoding(source.head(SNIFF_BYTES), options.encoding)
    blocks = line_blocks(source.chunks(), encoding.name)
    head = next(blocks, b"")
    expected_blocks = source.size / CHUNK_BYTES
    if is_icartt(head):
        grid = read_icartt(head, blocks, expected_blocks)
    elif is_igor(head):
        grid = read_igor(head, blocks)
    else:
        grid = read_delimited(head, blocks, options.decimal, expected_blocks=expected_blocks)
    if not encoding.choice:
        return grid
    note = f"The text is not UTF-8 and was read as {encoding.name}."
    return replace(grid, notes=(note, *grid.notes), choices=(encoding.choice, *grid.choices))
