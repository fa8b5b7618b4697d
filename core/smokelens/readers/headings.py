"""Picks the column names and the units out of the lines above the data."""

import re
from dataclasses import dataclass

from smokelens.errors import SmokeLensError
from smokelens.readers.blocks import COMMENT, SPACES, split_line, trimmed
from smokelens.readers.numbers import is_missing, to_number
from smokelens.readers.stamps import stamp_kind
from smokelens.readers.time_names import is_time_name

_CLEAR_UNIT = re.compile(
    r"pp[mbt]v?|[nuµμm]?g ?[/ .·] ?s?(m|cm|s|kg|l|min)\W*\d?|[pnuµμm]?mol[ /_]mol\S*"
    r"|(°|deg)\.? ?[cfk]|[hk]pa|mbar"
    r"|(yy)?yy\W?mm\W?dd.*|(dd\Wmm|mm\Wdd)\Wyy.*|hh?:?mm.*|vol.?%|% ?vol",
    re.IGNORECASE,
)
_LIKELY_UNIT = re.compile(
    r"s|secs?|seconds?|min|h|ms|m|km|ft|feet|k|c|v|mv|g|kg|k?w|pa|torr|%|deg\w*|°|hz|n?cps|counts|utc|local|units?"
    r"|[a-zµ#1]{1,4} ?/ ?[a-z]{1,3}\^?\d?|.*\^-?\d",
    re.IGNORECASE,
)
_STATISTIC = re.compile(r"avg|std|smp|min|max|tot|wvc|[-=_+ ]*", re.IGNORECASE)  # and ruled lines
_NAME_AND_UNIT = re.compile(r"[^\s(\[]\S* [(\[][^)\]]{1,30}[)\]](?!\S)|\S+")
_ROWS_SEARCHED = 30


@dataclass(frozen=True)
class Heading:
    names: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    comments: str = ""
    rows: tuple[tuple[str, ...], ...] = ()  # the header lines as written, names first
    notes: tuple[str, ...] = ()


def find_heading(lines: list[str], separator: str, usual: list[str], data: list[list[str]]) -> Heading:
    """Return the heading in `lines`, for data rows whose cells are of the `usual` kinds."""
    if lines and (species := re.search(r"SPEC:(.+)", lines[-1])):  # Aerodyne
        return Heading(("time", *(name.strip() for name in species[1].split(","))), comments="\n".join(lines))
    numbers = [n for n, line in enumerate(lines) if line.strip()][-_ROWS_SEARCHED:]
    rows = {n: _split_heading(lines[n], separator, usual) for n in numbers}
    named = [n for n in numbers if _could_name(rows[n], len(usual), bool(COMMENT.match(lines[n])), separator)]
    if not named:
        return Heading(comments="\n".join(lines))
    plain = [n for n in named if not is_units(rows[n])] or named[:1]
    # Of the last few rows, one that names a time is preferred to descriptions below it.
    timed = [n for n in plain[-3:] if any(map(is_time_name, rows[n])) and len(rows[n]) >= len(rows[plain[-1]])]
    line = max(timed or plain, key=lambda n: (not COMMENT.match(lines[n]), n))
    below = [n for n in numbers if n > line and any(rows[n])]
    above = [n for n in numbers if n == line - 1 and len(rows[n]) > 2 and n in named]
    units = next((rows[n] for n in below + above if is_units(rows[n])), ())
    names, notes = rows[line], []
    written_width = len(names) if separator == SPACES else len(split_line(lines[line], separator))
    if written_width == len(usual) - 1 and _has_row_numbers(names, data):
        names = ("", *names)
    elif written_width < len(usual) or len(names) > max(map(len, data)):
        notes.append(_mismatch(len(names), len(usual), separator, data))
    if unread := [n + 1 for n in below if rows[n] != units and any(to_number(c) is not None for c in rows[n])]:
        notes.append(f"Left out line {', '.join(map(str, unread))}, between the names and the data.")
    remarks = [*lines[:line], *(text for text in lines[line + 1 :] if COMMENT.match(text))]
    written = tuple(trimmed(split_line(lines[n], separator)) for n in (line, *below))
    return Heading(names, tuple(map(_bare_unit, units)), "\n".join(remarks), written, tuple(notes))


def _split_heading(line: str, separator: str, usual: list[str]) -> tuple[str, ...]:
    line = re.sub(r"^ *#+ *", "", line)
    cells = list(trimmed(split_line(line, separator)))
    if separator != SPACES:
        return tuple(cells)
    # Between spaces, a name can hold a space, and a date with its time can stand under one name.
    with_units = cells if '"' in line else _NAME_AND_UNIT.findall(line)
    for attempt in (with_units, cells, re.split(r"\s{2,}|\t", line.strip())):
        names = list(attempt)
        for column in range(1, len(usual)):
            if len(names) < len(usual) and usual[column - 1 : column + 1] == ["date", "clock"]:
                names.insert(column, names[column - 1] if column <= len(names) else "")
        if len(names) == len(usual):
            return tuple(names)
    return tuple(cells)


def _could_name(row: tuple[str, ...], width: int, commented: bool, separator: str) -> bool:
    filled = [cell for cell in row if cell]
    words = [cell for cell in filled if to_number(cell) is None and not stamp_kind(cell)]
    if all(_STATISTIC.fullmatch(cell) or is_missing(cell) for cell in words):
        return False
    timed = any(map(is_time_name, words))
    if 2 * len(words) <= len(filled) and not timed:
        return False
    if commented:
        return timed and len(row) == width
    if separator == SPACES and not timed:
        return len(row) == width
    return len(filled) >= max(2, width / 2)


def is_units(row: tuple[str, ...]) -> bool:
    units = [unit for unit in map(_bare_unit, row) if unit and to_number(unit) is None]
    clear = sum(bool(_CLEAR_UNIT.fullmatch(unit)) for unit in units)
    likely = sum(bool(_CLEAR_UNIT.fullmatch(unit) or _LIKELY_UNIT.fullmatch(unit)) for unit in units)
    return likely > len(units) * (0.25 if clear else 0.6)


def _bare_unit(cell: str) -> str:
    cell = re.sub(r"^\(([^()]*)\)$|^\[(.*)\]$", r"\1\2", cell).strip()
    return "" if is_missing(cell) else cell


def _has_row_numbers(names: tuple[str, ...], data: list[list[str]]) -> bool:
    """R writes row numbers with no name above them, so a first name of time may be the second column's."""
    numbered = [row[0] for row in data[:3]] == ["1", "2", "3"]
    return numbered and (not is_time_name(names[0]) or any(map(stamp_kind, data[0][1:2])))


def _mismatch(names: int, cells: int, separator: str, data: list[list[str]]) -> str:
    counts = f"The header has {names} names, but the rows have {cells} cells."
    if separator == SPACES:
        raise SmokeLensError(counts, "Remove the spaces inside names, or save the file with commas or tabs.")
    if names < cells and separator == "," and not any("." in cell for row in data for cell in row):
        raise SmokeLensError(
            f"{counts} Commas seem to serve both as separators and as decimal marks.",
            "Save the file with semicolons or tabs between cells, or name every column.",
        )
    return f"{counts} Names were matched from the left; check that each stands over its own column."
