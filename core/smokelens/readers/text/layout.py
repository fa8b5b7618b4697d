"""Finds the separator, the names, the units and the first data line of delimited text."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from smokelens.errors import SmokeLensError
from smokelens.readers import limits
from smokelens.readers.numbers import (
    COMMON_MISSING,
    Decimal,
    Marks,
    detect_decimal,
    flag_of,
    is_missing,
    split_unit,
    to_number,
)
from smokelens.readers.text.blocks import COMMENT, SPACES, LineLayout, split_line, trimmed
from smokelens.readers.text.headings import Heading, find_heading
from smokelens.readers.timing.stamps import stamp_kind

_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_SAMPLE_LINES = 5000
_SAMPLE_CELLS = 20_000
# Against that budget a narrow line counts nothing, since it may be of a long header, and a wide one only so much.
_NARROW_LINE, _MOST_COUNTED = 4, 400  # cells
# Digits that no pattern tells apart are made alike, so that the cache of kinds stays small.
_DIGITS = str.maketrans("345678", "222222")


@dataclass(frozen=True)
class TextLayout:
    layout: LineLayout
    heading: Heading
    first_line: int  # of the data, counted from 0


def head_lines(block: bytes, count: int = _SAMPLE_LINES) -> list[str]:
    return [line.decode("utf-8") for line in block.split(b"\n", count)[:count]]


def after_lines(block: bytes, count: int) -> bytes:
    parts = block.split(b"\n", count)
    return parts[count] if len(parts) > count else b""


def cell_kind(cell: str) -> str:
    """Return number, stamp, date, clock, blank (a missing value or a flag) or word."""
    return _kind_of_shape(cell[:80].translate(_DIGITS))


@lru_cache(maxsize=4096)
def _kind_of_shape(cell: str) -> str:
    if to_number(split_unit(cell)[0]) is not None:
        return "number"
    return "blank" if is_missing(cell) or flag_of(cell) else stamp_kind(cell.strip("'")) or "word"


def detect_separator(lines: list[str]) -> str:
    """Return the separator that cuts most lines into one number of cells that look like data."""
    lines = [line for line in lines if line.strip() and not COMMENT.match(line)]
    step = max(1, len(lines) // 200, sum(map(len, lines)) // 100_000)
    return max(_SEPARATORS, key=lambda separator: _separator_score(lines[::step], separator))


def _separator_score(lines: list[str], separator: str) -> float:
    scores: dict[int, float] = {}
    for line in lines:
        cells = split_line(line, separator)
        words = [cell for cell in cells[:200] if cell_kind(cell) == "word"]
        if len(cells) < 2 or (separator == SPACES and re.search("[,;|]", "".join(words))):
            continue
        scores[len(cells)] = scores.get(len(cells), 0) + 1.1 - len(words) / len(cells[:200])
    return max(scores.values(), default=0) * (0.7 if separator == SPACES else 1)


def detect_layout(lines: list[str], decimal: Decimal | None = None, separator: str = "") -> TextLayout:
    """Work out how a file is written from its first lines."""
    separator = separator or detect_separator(lines)
    rows = _split_sample(lines, separator)
    kinds = {line: [cell_kind(cell) for cell in row] for line, row in rows.items()}
    width, usual = _usual_row(kinds)
    data_lines = [line for line, row in kinds.items() if _is_data(row, usual)]
    first = _first_data_line(data_lines, kinds, usual)
    data = [rows[line] for line in data_lines if line >= first]
    filled = max((len(trimmed(row)) for row in data if len(row) <= width), default=width)
    heading = find_heading(lines[:first], separator, usual[:filled], data, lines[first])
    width = max(width, len(heading.names))
    limits.check_shape(1, width)
    cells = (split_unit(cell)[0] if cell[-1:] > "9" else cell for row in data for cell in row)
    marks = Marks(decimal) if decimal else detect_decimal(cells, "." if separator == "," else ",")
    stamps = frozenset(i for i, kind in enumerate(usual) if kind in ("stamp", "date", "clock"))
    words = {
        column
        for line in data_lines
        for column, (cell, kind) in enumerate(zip(rows[line][:width], kinds[line], strict=False))
        if kind != "number" and cell not in COMMON_MISSING
    }
    # Some programs leave out a row's trailing empty cells. Between spaces, nobody can tell which are absent.
    needed = min(max(filled, len(heading.names)), len(usual))
    short = sum(len(row) < needed for row in data[:-1])
    ragged = separator != SPACES and short > max(1, len(data) / 20)
    layout = LineLayout(
        separator, width, 1 if ragged else needed, marks, stamps, frozenset(words) - stamps, heading.rows
    )
    return TextLayout(layout, heading, first)


def _split_sample(lines: list[str], separator: str) -> dict[int, list[str]]:
    rows: dict[int, list[str]] = {}
    budget = _SAMPLE_CELLS
    for number, line in enumerate(lines):
        if not COMMENT.match(line) and any(cells := split_line(line, separator)):
            limits.check_shape(1, len(cells))
            rows[number] = cells
            budget -= min(len(cells), _MOST_COUNTED) if len(cells) > _NARROW_LINE else 0
            if budget < 0 and cell_kind(cells[len(cells) // 2]) != "word":
                break
    return rows


def _usual_row(kinds: dict[int, list[str]]) -> tuple[int, list[str]]:
    """Return the number of cells in a data row, and the kind of each."""
    widths: Counter[int] = Counter()
    for row in kinds.values():
        widths[len(row)] += sum(kind not in ("word", "blank") for kind in row)
    width, weight = max(widths.items(), key=lambda item: (item[1], item[0]), default=(0, 0))
    if width < 2 or not weight:
        raise SmokeLensError(
            "The file holds no rows of times and numbers." if kinds else "The file holds no data.",
            "Save the data with a row for each time and a column for each quantity, for example as CSV.",
        )
    body = [row for row in kinds.values() if len(row) == width and set(row) - {"word", "blank"}]
    columns = zip(*body[len(body) // 3 :], strict=True)
    counts = [Counter(kind for kind in column if kind != "blank") for column in columns]
    return width, [count.most_common(1)[0][0] if count else "blank" for count in counts]


def _is_data(row: list[str], usual: list[str]) -> bool:
    pairs = [pair for pair in zip(row, usual, strict=False) if pair[1] not in ("word", "blank")]
    matching = sum(kind == expected for kind, expected in pairs)
    if any(kind == expected == "stamp" for kind, expected in pairs) and len(row) >= len(usual):
        return True
    # Names can be numbers, such as masses, but then the first is still a word.
    return matching > 0 and pairs[0][0] != "word" and 2 * sum(kind == "word" for kind, _ in pairs) <= len(pairs)


def _first_data_line(data_lines: list[int], kinds: dict[int, list[str]], usual: list[str]) -> int:
    """Pass over a date or a few numbers that stand above the column names."""
    if not data_lines:
        raise SmokeLensError(
            "No line of the file looks like a row of times and numbers.",
            "Save the data with a row for each time and a column for each quantity, for example as CSV.",
        )
    data = set(data_lines)
    enough = max(2, 0.8 * sum(kind != "blank" for kind in usual))
    names = next((n for n, row in kinds.items() if n not in data and row.count("word") >= enough), -1)
    above = sum(line < names for line in data_lines)
    return data_lines[above] if above <= min(5, len(data_lines) / 2) else data_lines[0]
