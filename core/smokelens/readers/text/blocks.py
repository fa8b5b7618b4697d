"""Blocks of data lines to cells, given their layout. Any run of whole lines is a block."""

import csv
import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.csv

from smokelens.errors import SmokeLensError
from smokelens.readers.grid import Cells
from smokelens.readers.numbers import COMMON_MISSING, Marks, read_numbers, to_number
from smokelens.readers.text.plain_blocks import parse_plain_block
from smokelens.readers.timing.stamps import stamp_kind

SPACES = " "  # as a separator: any run of spaces and tabs
COMMENT = re.compile(r"\s*\"?#(?!N/A|DIV/|VALUE!|NUM!|REF!|###+[,;\t]\S)")
_UNIT_SEPARATOR = "\x1f"  # between the cells of mended lines; decoding removes it from the text
_WORKERS = 3
_STEADY_ROWS = 5
_REMARKS = "of remarks or footer, with no measurements"
_SPACED_CELL = re.compile(r'"([^"]*)"(?!\S)|(\S+(?: [AP]M\b)?)')
_QUOTED_CELL = re.compile(rb'(?<![^,;\t\n])"(?:[^"]|""){0,1000}+"(?![^,;\t\n])')
_LONGEST_CELL = 10_000  # characters
_MANY_ROWS = 20


@dataclass(frozen=True)
class LineLayout:
    """How the data lines of a file are written."""

    separator: str
    width: int
    required: int  # a line with fewer cells is broken
    marks: Marks = field(default_factory=Marks)
    stamp_columns: frozenset[int] = frozenset()
    word_columns: frozenset[int] = frozenset()  # seen to hold text, so not worth trying as plain numbers
    header_rows: tuple[tuple[str, ...], ...] = ()  # the names first; loggers repeat them on a restart


def split_line(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        if '"' in line or "M" in line:
            return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
        return line.split()
    cells = line.split(separator)
    if '"' in line and line.count('"') % 2 == 0 and max(map(len, cells)) < _LONGEST_CELL:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = line.split(separator)
    return [cell.strip() for cell in cells]


def join_quoted_lines(block: bytes) -> bytes:
    """Put a quoted cell that spans lines, as spreadsheets write them, on one line."""
    if b'"' not in block or not any(line.count(b'"') % 2 for line in block.split(b"\n")):
        return block
    return _QUOTED_CELL.sub(lambda cell: cell[0].replace(b"\n", b" "), block)


def in_parallel(parse: Callable[[bytes], Cells], blocks: Iterable[bytes]) -> Iterator[Cells]:
    """Yield parsed blocks in order, reading only a few ahead. Arrow parses without holding the GIL."""
    with ThreadPoolExecutor(_WORKERS) as pool:
        pending: deque[Future[Cells]] = deque()
        for block in blocks:
            pending.append(pool.submit(parse, block))
            if len(pending) > _WORKERS:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def parse_block(block: bytes, layout: LineLayout) -> Cells:
    """Parse UTF-8 lines. Clean ones go straight to Arrow; others are first mended or left out."""
    skipped: Counter[str] = Counter()
    if not block.endswith(b"\n") and _is_cut_off(block, layout):
        block = block[: block.rfind(b"\n") + 1]
        skipped["cut off at the end of the file"] = 1
    texts = layout.stamp_columns | layout.word_columns
    if not texts and layout.marks.decimal == ".":
        values = parse_plain_block(block, layout.separator, layout.width)
        if values is not None:
            return Cells(values, skipped=skipped)
    table = _read_clean(block, layout, texts)
    shift = None
    if table is None:
        rows = _data_rows(block, layout, skipped)
        block, shift = _mended(rows, layout, skipped), _shift_among(rows, layout)
        table = _read(block, layout, _UNIT_SEPARATOR, texts)
    if table is None:
        texts = frozenset(range(layout.width))
        table = _read(block, layout, _UNIT_SEPARATOR, texts)
    cells = _to_cells(table, layout, texts)
    cells.skipped, cells.shift = skipped, shift
    return cells


def _read_clean(block: bytes, layout: LineLayout, texts: frozenset[int]) -> pa.Table | None:
    if layout.separator == SPACES or (b"#" in block and re.search(rb'(?m)^[ "]*#', block)):
        return None
    table = _read(block, layout, layout.separator, texts)
    # A stray quote swallows the lines after it.
    if table is not None and b'"' in block and table.num_rows != block.rstrip(b"\n").count(b"\n") + 1:
        return None
    return table


def _read(block: bytes, layout: LineLayout, separator: str, texts: frozenset[int]) -> pa.Table | None:
    types = {str(i): pa.string() if i in texts else pa.float64() for i in range(layout.width)}
    if not block:
        return pa.schema(types).empty_table()
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(column_names=list(types), block_size=len(block) + 1, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, quote_char=separator != _UNIT_SEPARATOR and '"'),
            pyarrow.csv.ConvertOptions(
                column_types=types, null_values=COMMON_MISSING, decimal_point=layout.marks.decimal
            ),
        )
    except pa.ArrowInvalid:
        return None


def _to_cells(table: pa.Table, layout: LineLayout, texts: frozenset[int]) -> Cells:
    numbers = table
    if texts:
        blank = pa.nulls(table.num_rows, pa.float64())
        numbers = pa.table([blank if i in texts else c for i, c in enumerate(table.columns)], table.column_names)
    cells = Cells(np.empty((0, layout.width)))
    if table.num_rows:
        (batch,) = numbers.combine_chunks().to_batches()
        cells.values = np.require(batch.to_tensor(null_to_nan=True).to_numpy(), requirements="W")
    for column in texts:
        text = table.column(column).combine_chunks()
        if column in layout.stamp_columns:
            cells.stamps[column] = text
        else:
            cells.put(column, read_numbers(text, layout.marks))
    return cells


def _data_rows(block: bytes, layout: LineLayout, skipped: Counter[str]) -> list[list[str]]:
    names = set(layout.header_rows[0]) - {""} if layout.header_rows else set()
    names = {name for name in names if to_number(name) is None}
    rows = []
    for line in join_quoted_lines(block).decode("utf-8").split("\n"):
        if COMMENT.match(line) or not any(cells := split_line(line, layout.separator)):
            continue
        if trimmed(cells) in layout.header_rows:
            skipped["repeating the header"] += 1
        elif len(names.intersection(cells)) > max(1, len(names) / 2):
            raise SmokeLensError(
                f"The columns change part-way through the file, at the line {line[:80]!r}.",
                "Split the file there, and open the parts together.",
            )
        else:
            rows.append(cells)
    return rows


def _mended(rows: list[list[str]], layout: LineLayout, skipped: Counter[str]) -> bytes:
    lines = []
    for cells in rows:
        if len(cells) < layout.required or any(cells[layout.width :]):
            numeric = any(to_number(cell) is not None or stamp_kind(cell) for cell in cells)
            skipped[f"without the {layout.required} cells of a data row" if numeric else _REMARKS] += 1
        else:
            lines.append(_UNIT_SEPARATOR.join(cells[: layout.width] + [""] * (layout.width - len(cells))))
    return "\n".join(lines).encode("utf-8")


def _shift_among(rows: list[list[str]], layout: LineLayout) -> tuple[int, int, int] | None:
    """Find where a cell comes or goes in the middle of the rows for good, as when a logger gains a channel."""
    widths = np.array([len(cells) for cells in rows])
    for row in (np.flatnonzero(np.diff(widths)) + 1).tolist():
        before, after = rows[max(0, row - _STEADY_ROWS) : row], rows[row : row + _STEADY_ROWS]
        steady = all(len(side) == _STEADY_ROWS and len(set(map(len, side))) == 1 for side in (before, after))
        if steady and _continue_from_the_right(before, after, layout.marks):
            return row, len(before[0]), len(after[0])
    return None


def _continue_from_the_right(before: list[list[str]], after: list[list[str]], marks: Marks) -> bool:
    """Whether the last column that both have goes on far better in the last cell than in its own place."""
    narrow, wide = sorted((before, after), key=lambda side: len(side[0]))

    def level(side: list[list[str]], column: int) -> float:
        numbers = [number for cells in side if (number := to_number(cells[column], marks.decimal)) is not None]
        return float(np.median(numbers)) if numbers else np.nan

    gained = len(wide[0]) - len(narrow[0])
    for column in reversed(range(1, len(narrow[0]))):
        own, in_place, moved = level(narrow, column), level(wide, column), level(wide, column + gained)
        if np.isfinite(own) and own != in_place:
            return abs(own - moved) < abs(own - in_place) / 3 or (np.isnan(in_place) and own == moved)
    return False


def trimmed(cells: list[str]) -> tuple[str, ...]:
    """Return a row without its trailing empty cells."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return tuple(cells[:end])


def _is_cut_off(block: bytes, layout: LineLayout) -> bool:
    """Whether an unended last line stops inside its last number, to judge by the lines above it."""
    rows = [split_line(line.decode("utf-8"), layout.separator) for line in block.rsplit(b"\n", 50)[-50:]]
    if len(rows) > 1 and len(rows[-1]) < min(map(len, rows[:-1])) and to_number("".join(rows[-1][-1:])) is not None:
        return True
    *above, last = [row[-1] if len(row) == layout.width else "" for row in rows]
    above = [cell for cell in above if to_number(cell) is not None]
    if len(above) < 3 or to_number(last) is None or any(len(cell) <= len(last) for cell in above):
        return False
    wholes, _, decimals = zip(*(cell.lstrip("-").partition(layout.marks.decimal) for cell in above), strict=True)
    whole, _, decimal = last.lstrip("-").partition(layout.marks.decimal)
    many = len(above) >= _MANY_ROWS
    if not decimal and len(whole) < min(map(len, wholes)):
        return many or all(decimals)
    fixed = len(set(map(len, decimals))) == 1 and (many or any(each.endswith("0") for each in decimals))
    return fixed and len(decimal) < len(decimals[0])
