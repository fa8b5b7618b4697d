"""Recognises a file's format by its content and reads it."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pandas as pd

from smokelens.errors import SmokeLensError
from smokelens.readers.assembly import assemble
from smokelens.readers.decoding import SNIFF_BYTES, detect_encoding, line_blocks
from smokelens.readers.delimited import read_delimited
from smokelens.readers.grid import Grid
from smokelens.readers.icartt import is_icartt, read_icartt
from smokelens.readers.sources import Source, as_source, naming_errors, unpack
from smokelens.readers.table import ReadOptions, Table


def read_tables(
    source: str | os.PathLike[str] | bytes | pd.DataFrame,
    options: ReadOptions = ReadOptions(),
    name: str = "",
) -> list[Table]:
    """Read a path, a file's bytes or a DataFrame. A zip gives a table for each data file in it."""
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
        raise errors[0]
    left_out = tuple(f"Left out {error}" for error in errors)
    return [replace(tables[0], notes=tables[0].notes + left_out), *tables[1:]]


def _read_file(source: Source, options: ReadOptions) -> Table:
    return assemble(_read_text(source, options), options, source.name)


def _read_text(source: Source, options: ReadOptions) -> Grid:
    encoding = detect_encoding(source.head(SNIFF_BYTES), options.encoding)
    blocks = line_blocks(source.chunks(), encoding.name)
    head = next(blocks, b"")
    grid = read_icartt(head, blocks) if is_icartt(head) else read_delimited(head, blocks, options.decimal)
    if not encoding.choice:
        return grid
    note = f"The text is not UTF-8 and was read as {encoding.name}; --encoding changes that."
    return replace(grid, notes=(note, *grid.notes), choices=(encoding.choice, *grid.choices))
