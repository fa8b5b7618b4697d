"""A grid of cells to a Table: time found, rows ordered, numeric columns kept."""

import re
from dataclasses import replace

import numpy as np

from smokelens.arrays import Floats, Ints
from smokelens.errors import SmokeLensError
from smokelens.readers.fills import blank_fills
from smokelens.readers.grid import Grid, unique_names
from smokelens.readers.numbers import flag_of
from smokelens.readers.rows import series
from smokelens.readers.rows.declarations import with_cell_units, with_declarations
from smokelens.readers.rows.long_tables import find_long_columns, long_kinds, pivoted, with_long_names
from smokelens.readers.rows.quality import with_flags_applied, without_dropouts
from smokelens.readers.table import FormerTimes, ReadOptions, Table
from smokelens.readers.timing import time_names
from smokelens.readers.timing.companions import with_companions
from smokelens.readers.timing.ordering import Order, order_rows
from smokelens.readers.timing.stamps import DAY
from smokelens.readers.timing.time_axis import TimeAxis, find_time_axis, through_summer_time
from smokelens.readers.timing.time_columns import no_time_column
from smokelens.words import counted, listing

_CELLS_AT_ONCE = 2**16
# Real burns are zeroed with synthetic air, and some burn synthetic materials.
_SYNTHETIC = re.compile(r"(?i)(?<![a-z])synthetic(?![a-z]|\s+(air|gas|fuel|material|polymer|fib|fabric|foam|rubber))")


def assemble(grid: Grid, options: ReadOptions, name: str) -> Table:
    """Return the grid's table. The grid's values are used up."""
    if not len(grid.cells.values):
        raise SmokeLensError("The file holds no complete row of data.", "Check that it was saved or copied to the end.")
    names = unique_names(column.name for column in grid.columns)
    unnamed = {index for index, column in enumerate(grid.columns) if not column.name and grid.has_header}
    grid = replace(grid, columns=tuple(replace(one, name=new) for one, new in zip(grid.columns, names, strict=True)))
    grid = grid.noting(*(f"Left out {counted(n, 'line')} {reason}." for reason, n in grid.cells.skipped.items()))
    grid = grid.noting(*blank_fills(grid.cells.values, names, grid.declares_missing))
    grid, axis = _one_series(grid, options)
    grid = with_declarations(grid)
    cells, times = grid.cells, axis.times
    notes: list[str] = []
    kept = _numeric_columns(grid, axis.used, unnamed, notes)
    grid = without_dropouts(grid, kept, options)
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
        notes=(*grid.notes, *times.notes, *notes, *order.notes),
        choices=grid.choices + times.choices,
        former_times=_former_times(axis, order),
    )


def _one_series(grid: Grid, options: ReadOptions) -> tuple[Grid, TimeAxis]:
    """Return the valid rows of one site, inlet and run, with a column for each species."""
    if long := find_long_columns(grid):
        grid = with_long_names(grid, long)
    grid = with_cell_units(series.selected(grid, options))
    axis = with_companions(grid, find_time_axis(grid, options))
    # A flag masks what was measured, not what says which row this is.
    labels = {column for column, heading in enumerate(grid.columns) if series.is_label_name(heading.name)}
    measured = {long.value} if long else set(range(len(grid.columns))) - labels
    grid, sound = with_flags_applied(grid, measured, axis.used, options)
    grid = series.at_sample_positions(grid, axis.times.seconds, sound, sorted(measured - axis.used), options)
    kinds = long_kinds(grid, long)[0] if long else np.zeros(len(axis.times.seconds), np.intp)
    series.require_one_source(grid, axis.times.seconds, kinds, axis.used, options)
    axis = through_summer_time(axis, kinds)
    grid, in_run = series.run_rows(grid, axis.times.seconds, kinds, options)
    if not in_run.all():
        rows = np.flatnonzero(in_run)
        grid, axis = replace(grid, cells=grid.cells.taking(rows)), axis.taking(rows)
    if long:
        grid, rows = pivoted(grid, long, axis.times.seconds, axis.used)
        axis = axis.taking(rows)
    return grid, axis


def _former_times(axis: TimeAxis, order: Order) -> FormerTimes | None:
    former = axis.times.former
    if former is None:
        return None
    old, true = former.seconds[order.rows], axis.times.seconds[order.rows]
    # Of an hour that came twice, the first was kept.
    first = old > np.fmax.accumulate(np.concatenate([[-np.inf], old[:-1]]))
    if not first.any() or (former.kind == axis.times.kind and np.array_equal(old, true)):
        return None
    return FormerTimes(former.kind, old[first], true[first])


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
        if index in used or index in grid.spent:
            continue
        if index in cells.stamps or (words and empty[index]):
            texts.append(column.name)
        elif not (empty[index] and index in unnamed):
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
