"""Small tables with no time axis, such as lists of windows or of literature values, read as text."""

import os
from collections import Counter

import pandas as pd

from smokelens.errors import SmokeLensError
from smokelens.readers import limits
from smokelens.readers.formats.workbooks import WORKBOOK_MARKS, Workbook
from smokelens.readers.grid import unique_names
from smokelens.readers.sources import Source, as_source, naming_errors, unpack
from smokelens.readers.text.blocks import COMMENT, SPACES, join_quoted_lines, split_line, trimmed
from smokelens.readers.text.decoding import SNIFF_BYTES, detect_encoding, line_blocks
from smokelens.readers.text.headings import is_units
from smokelens.readers.text.layout import cell_kind, detect_separator

Row = tuple[str, ...]


def read_text_table(source: str | os.PathLike[str] | bytes, sheet: str | None = None, name: str = "") -> pd.DataFrame:
    """Return a text file or a sheet as stripped strings, empty where a cell is blank.

    Titles, comments and blank rows are left out. Columns with no name are "1", "2", … by position.
    A units row goes to `attrs["units"]`, by column name.
    """
    stored = as_source(source, name)
    with naming_errors(stored.name):
        member, *others = unpack(stored)
        if others:
            raise SmokeLensError("The archive holds several files.", "Unpack it and give the one table.")
        rows = _rows(member, sheet)
        if not rows:
            raise SmokeLensError("The file holds no table.", "Save the table with its column names, as CSV.")
        return _frame(rows[_header_row(rows) :])


def _rows(source: Source, sheet: str | None) -> list[Row]:
    if source.head().startswith(WORKBOOK_MARKS):
        book = Workbook(source)
        texts = map(book.text, book.sheets if sheet is None else [book.find(sheet)])
        return next(filter(None, (_split(text.decode("utf-8").split("\n"), "\t") for text in texts)), [])
    encoding = detect_encoding(source.head(SNIFF_BYTES)).name
    text = b"".join(line_blocks(source.chunks(limits.MAX_SMALL_TABLE_BYTES), encoding))
    lines = join_quoted_lines(text).decode("utf-8").split("\n")
    separator = detect_separator(lines)
    rows = _split(lines, separator)
    if separator == SPACES and len({len(row) for row in rows[len(rows) // 3 :]}) > 1:
        return _split(lines, "\t")  # one column, with spaces in its cells
    return rows


def _split(lines: list[str], separator: str) -> list[Row]:
    # "#" alone is the name of a column of row numbers.
    numbered = "#," if separator == SPACES else f"#{separator}"
    kept = (line for line in lines if not COMMENT.match(line) or line.startswith(numbered))
    rows = (trimmed(split_line(line, separator)) for line in kept)
    return [row for row in rows if "".join(row).strip("-=`")]


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _has_data(row: Row) -> bool:
    return any(cell_kind(cell) not in ("word", "blank") for cell in row)


def _header_row(rows: list[Row]) -> int:
    usual = Counter(map(len, rows[len(rows) // 3 :])).most_common(1)[0][0]
    first = next((n for n, row in enumerate(rows) if len(row) > 0.8 * usual and 2 * _filled(row) > usual), 0)
    # A title can be as wide as the table, but then a full row of names follows it, above the numbers.
    for number, row in enumerate(rows[first + 1 : first + 10], first + 1):
        names = all(cell_kind(cell) == "word" for cell in row) and not is_units(row)
        below = rows[number + 1 : number + 6]
        if names and len(row) >= len(rows[first]) and below and all(map(_has_data, below[1:] or below)):
            return number
        if len(row) > 2 and _has_data(row):
            break
    return first


def _frame(rows: list[Row]) -> pd.DataFrame:
    width = max(map(len, rows))
    limits.check_shape(len(rows), width)
    rows = [row + ("",) * (width - len(row)) for row in rows]
    kinds = [[cell_kind(cell) for cell in row] for row in rows[:2]]
    headerless = _has_data(rows[0]) and all(
        a == b or "blank" in (a, b) for a, b in zip(kinds[0], kinds[-1], strict=True)
    )
    names = unique_names([""] * width if headerless else rows.pop(0))
    units = {}
    if len(rows) > 1 and is_units(rows[0]) and not _has_data(rows[0]) and _has_data(rows[1]):
        units = dict(zip(names, rows.pop(0), strict=True))
    frame = pd.DataFrame(rows, columns=names, dtype=str)
    frame.attrs["units"] = units
    return frame
