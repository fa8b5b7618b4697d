"""Finds and reads the sheet of a workbook that holds a time series."""

from dataclasses import replace

import numpy as np

from smokelens.errors import SmokeLensError
from smokelens.readers.formats.delimited import read_delimited
from smokelens.readers.formats.workbooks import Workbook
from smokelens.readers.grid import Grid
from smokelens.readers.sources import Source
from smokelens.readers.table import SELECT, ChoiceNeededError, ReadOptions, Table
from smokelens.readers.table_from_grid import assemble

_MANY_ROWS = 100
_NUMBERS_PER_WORD = 1.4  # the least in a short sheet of measurements


def read_workbook(source: Source, options: ReadOptions) -> Table:
    book = Workbook(source)
    if options.sheet is None and len(book.sheets) > 1:
        sheet, table = _only_series(book, options, source.name)
    else:
        sheet = book.find(options.sheet or "1")
        table = assemble(_grid(book, sheet, options), options, source.name)
    if len(book.sheets) == 1:
        return table
    note = f"Opened the sheet {sheet}{'' if options.sheet else '; no other holds a time series'}."
    return replace(table, notes=(note, *table.notes), choices=(book.choice(sheet), *table.choices))


def _only_series(book: Workbook, options: ReadOptions, name: str) -> tuple[str, Table]:
    """Sheets are often a flight or a burn each, and then nothing says which is wanted."""
    opened: dict[str, Table] = {}
    series, causes = [], []
    question = None  # which site or run, of a sheet that holds several
    for sheet in book.sheets:
        try:
            grid = _grid(book, sheet, options)
            opened[sheet] = assemble(grid, options, name)
        except SmokeLensError as error:
            causes.append(f"{sheet}: {error.cause}")
            if isinstance(error, ChoiceNeededError) and error.choice and error.choice.option == SELECT:
                question = error if _is_mostly_numbers(grid) else question
                series += [sheet] if question is error else []
        if sheet in opened and _is_series(grid, opened[sheet]):
            series.append(sheet)
        if len(series) > 1:
            raise ChoiceNeededError("Several sheets hold a time series.", "Choose one.", choice=book.choice())
    if question:
        raise question
    if not opened:
        cause = f"No sheet holds a time series that can be read as it stands. {' '.join(causes[:3])}"
        raise ChoiceNeededError(cause, "Choose a sheet.", choice=book.choice())
    sheet = next(iter(series or opened))
    return sheet, opened[sheet]


def _grid(book: Workbook, sheet: str, options: ReadOptions) -> Grid:
    text, decimal = book.marked_text(sheet, options.decimal)
    return replace(read_delimited(text, (), decimal, "\t"), format=book.format)


def _is_mostly_numbers(grid: Grid) -> bool:
    words = sum(counts.total() for counts in grid.cells.words.values())
    return len(grid.cells.values) > _MANY_ROWS or int(np.isfinite(grid.cells.values).sum()) > _NUMBERS_PER_WORD * words


def _is_series(grid: Grid, table: Table) -> bool:
    """Tell measurements from a log of flights, which has times too but is mostly text and blanks."""
    words = sum(counts.total() for counts in grid.cells.words.values())
    numbers = int(np.isfinite(table.values).sum())
    return len(table.time) > 2 and numbers > words * (1 if len(table.time) > _MANY_ROWS else _NUMBERS_PER_WORD)
