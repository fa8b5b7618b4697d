"""A grid of cells to a Table: time found, rows ordered, numeric columns kept."""

import re
from dataclasses import replace

import numpy as np

from smokelens.arrays import Floats, Ints
from smokelens.errors import SmokeLensError
from smokelens.readers import time_names
from smokelens.readers.companions import with_companions
from smokelens.readers.fills import blank_fills
from smokelens.readers.grid import Grid, unique_names
from smokelens.readers.numbers import flag_of, to_number
from smokelens.readers.ordering import order_rows
from smokelens.readers.stamps import DAY
from smokelens.readers.table import Column, ReadOptions, Table
from smokelens.readers.time_axis import find_time_axis
from smokelens.readers.time_columns import no_time_column
from smokelens.words import counted, listing

_CELLS_AT_ONCE = 2**16
_UNIT_COLUMN = re.compile(r"(?i)units?(?: #\d+)?")
# Real burns are zeroed with synthetic air, and some burn synthetic materials.
_SYNTHETIC = re.compile(r"(?i)(?<![a-z])synthetic(?![a-z]|\s+(air|gas|fuel|material|polymer|fib|fabric|foam|rubber))")


def assemble(grid: Grid, options: ReadOptions, name: str) -> Table:
    """Return the grid's table. The grid's values are used up."""
    cells = grid.cells
    if not len(cells.values):
        raise SmokeLensError("The file holds no complete row of data.", "Check that it was saved or copied to the end.")
    names = unique_names(column.name for column in grid.columns)
    unnamed = {index for index, column in enumerate(grid.columns) if not column.name}
    grid = replace(grid, columns=tuple(_described(grid, *named) for named in enumerate(names)))
    notes = [*grid.notes]
    notes += [f"Left out {counted(count, 'line')} {reason}." for reason, count in cells.skipped.items()]
    notes += blank_fills(cells.values, names, grid.declares_missing)
    axis = with_companions(grid, find_time_axis(grid, options))
    times = axis.times
    notes += times.notes
    kept = _numeric_columns(grid, axis.used, unnamed, notes)
    seconds = times.seconds
    if axis.stop is not None and (endless := np.isfinite(seconds) & ~(axis.stop > seconds)).any():
        notes.append(f"Dropped {counted(int(endless.sum()), 'row')} with no stop after the start.")
        seconds = np.where(endless, np.nan, seconds)
        cells.values[endless] = np.nan
    try:
        order = order_rows(seconds, cells.values, kept)
    except SmokeLensError as error:
        raise no_time_column(grid, error.cause, error.remedy) from None
    flags = None if cells.flags is None else cells.flags[np.ix_(order.rows, np.array(kept))]
    heading = grid.columns[axis.column]
    starts = time_names.is_start(f"{heading.name} {heading.description}")
    return Table(
        name=name,
        format=grid.format,
        columns=tuple(grid.columns[column] for column in kept),
        values=_selected(cells.values, order.rows, kept),
        time=order.time,
        time_kind=times.kind,
        time_column=heading.name,
        stop=None if axis.stop is None else axis.stop[order.rows] + (order.time - seconds[order.rows]),
        interval=grid.interval if starts else None,
        seconds_zero=float(order.time[0] // DAY * DAY) if times.zero is None else times.zero,
        utc_offset=times.utc_offset,
        flags=flags if flags is not None and flags.any() else None,
        has_header=grid.has_header,
        synthetic=bool(_SYNTHETIC.search(grid.comments)),
        comments=grid.comments,
        notes=(*notes, *order.notes),
        choices=grid.choices + times.choices,
    )


def _selected(values: Floats, rows: Ints, columns: list[int]) -> Floats:
    """Return these rows and columns, written over `values` where their order allows, to save a copy."""
    shape = (len(rows), len(columns))
    in_place = values.flags.c_contiguous and (np.diff(rows) > 0).all() and 2 * len(columns) >= values.shape[1]
    selected = values.ravel()[: shape[0] * shape[1]].reshape(shape) if in_place else np.empty(shape)
    adjacent = columns[-1] - columns[0] == len(columns) - 1
    which = slice(columns[0], columns[-1] + 1) if adjacent else columns
    step = max(1, _CELLS_AT_ONCE // values.shape[1])
    for first in range(0, len(rows), step):
        selected[first : first + step] = values[rows[first : first + step]][:, which]
    return selected


def _numeric_columns(grid: Grid, used: frozenset[int], unnamed: set[int], notes: list[str]) -> list[int]:
    cells = grid.cells
    empty = np.isnan(np.fmin.reduce(cells.values, axis=0))
    if cells.flags is not None:
        empty &= ~cells.flags.any(axis=0)
    kept, texts, mixed = [], [], {}
    for index, column in enumerate(grid.columns):
        words = {word: n for word, n in cells.words.get(index, {}).items() if not flag_of(word)}
        if index in used or (words and _UNIT_COLUMN.fullmatch(column.name)):
            continue
        if index in cells.stamps or (words and empty[index]):
            texts.append(column.name)
        elif not (empty[index] and index in unnamed and grid.has_header):
            kept.append(index)
            if words:
                mixed[column.name] = words
    if not kept:
        raise SmokeLensError(
            "The file has times but no column of numbers.",
            "Check that the measurements were exported, with no units or other text inside their cells.",
        )
    if texts:
        notes.append(f"Left out {counted(len(texts), 'column')} of text: {listing(texts, 20)}.")
    if mixed:
        count = sum(sum(words.values()) for words in mixed.values())
        example = next(iter(next(iter(mixed.values()))))[:40]
        notes.append(f"Read text such as {example!r} as missing in {counted(count, 'cell')} of {listing(mixed)}.")
    return kept


def _described(grid: Grid, index: int, name: str) -> Column:
    """Add what the cells say: a limit as in <0.05, and a unit after each number or in the next column."""
    column, words = replace(grid.columns[index], name=name), grid.cells.words
    limits = {to_number(word[1:]) for word in words.get(index, ()) if word[0] in "<≤"} - {None}
    if len(limits) == 1 and column.detection_limit is None:
        column = replace(column, detection_limit=limits.pop())
    units = grid.cells.units.get(index, set())
    if index + 1 in words and _UNIT_COLUMN.fullmatch(grid.columns[index + 1].name):
        units = units | set(words[index + 1])
    if len(units) > 1:
        raise SmokeLensError(
            f"The unit of {name} changes from row to row ({listing(sorted(units))}).",
            "Export the file with one unit for each column.",
        )
    return replace(column, unit=min(units)) if units else column
