"""Finds and reads the sheet of a workbook that holds a time series."""

from dataclasses import replace

import numpy as np

from smokelens.errors import SmokeLensError
from smokelens.readers.assembly import assemble
from smokelens.readers.delimited import read_delimited
from smokelens.readers.grid import Grid
from smokelens.readers.sources import Source
from smokelens.readers.table import ChoiceNeededError, ReadOptions, Table
from smokelens.readers.workbooks import Workbook
from smokelens.words import listing


def read_workbook(source: Source, options: ReadOptions) -> Table:
    book = Workbook(source)
    if options.sheet is not None or len(book.sheets) == 1:
        sheet = book.sheets[0] if options.sheet is None else book.find(options.sheet)
        return assemble(_grid(book, sheet, options), options, source.name)
    opened: list[tuple[str, Table]] = []
    errors: list[tuple[str, SmokeLensError]] = []
    for sheet in book.sheets:
        try:
            grid = _grid(book, sheet, options)
            opened.append((sheet, assemble(grid, options, source.name)))
        except SmokeLensError as error:
            errors.append((sheet, error))
            continue
        if _is_series(grid, opened[-1][1]):
            opened = opened[-1:]
            break
    if not opened:
        causes = " ".join(f"{sheet}: {error.cause}" for sheet, error in errors[:3])
        raise ChoiceNeededError(
            f"No sheet holds a time series that can be read as it stands. {causes}",
            f"Choose one with --sheet: {listing(book.sheets, 30)}.",
            choice=book.choice(),
        )
    sheet, table = opened[0]
    others = listing((other for other in book.sheets if other != sheet), 30)
    note = f"Opened the sheet {sheet}; --sheet opens another: {others}."
    return replace(table, notes=(note, *table.notes), choices=(book.choice(sheet), *table.choices))


def _grid(book: Workbook, sheet: str, options: ReadOptions) -> Grid:
    decimal = options.decimal or "."
    return replace(read_delimited(book.text(sheet, decimal), (), decimal, "\t"), format="Excel")


def _is_series(grid: Grid, table: Table) -> bool:
    """Tell measurements from a log of flights, which has times too but is mostly text and blanks."""
    words = sum(counts.total() for counts in grid.cells.words.values())
    numbers = int(np.isfinite(table.values).sum())
    return len(table.time) > 2 and numbers > words * (1 if len(table.time) > 100 else 1.4)
