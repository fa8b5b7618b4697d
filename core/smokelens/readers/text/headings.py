"""Picks the column names and the units out of the lines above the data."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest

from smokelens.errors import SmokeLensError
from smokelens.readers.numbers import is_missing, to_number
from smokelens.readers.text.blocks import COMMENT, SPACES, split_line, trimmed
from smokelens.readers.timing.calendars import calendar_part
from smokelens.readers.timing.stamps import stamp_kind
from smokelens.readers.timing.time_names import is_time_name

_CLEAR_UNIT = re.compile(
    r"pp[mbt]v?|[nuµμm]?g ?[/ .·] ?s?(m|cm|s|kg|l|min)\W*\d?|[pnuµμm]?mol[ /_]mol\S*"
    r"|(°|deg)\.? ?[cfk]|[hk]pa|mbar"
    r"|(yy)?yy\W?mm\W?dd.*|(dd\Wmm|mm\Wdd)\Wyy.*|hh?:?mm.*|vol.?%|% ?vol",
    re.IGNORECASE,
)
_SPELLED_UNIT = re.compile(
    r"(?i)[nuµμmk]?g ?[cns]?[ /]?m\W*[3³]|(micro|nano|pico|[pnuµμ])mol\W+mol\S*|parts per \w+|kg\W+kg\S*"
)
_LIKELY_UNIT = re.compile(
    r"s|secs?|seconds?|min|h|ms|m|km|ft|feet|k|c|v|mv|g|kg|k?w|pa|torr|%|deg\w*|°|hz|n?cps|counts|utc|local|units?"
    r"|[a-zµ#1]{1,4} ?/ ?[a-z]{1,3}\^?\d?|.*\^-?\d",
    re.IGNORECASE,
)
_STATISTIC = re.compile(r"avg|std|smp|min|max|tot|wvc|[-=_+ ]*", re.IGNORECASE)  # and ruled lines
_LEVEL = re.compile(r"(?i)c|conc\.?|concentration|mean|avg|average|value")
_SPREAD = re.compile(r"(?i)sd|std|std?\.? ?dev\.?|sigma|se|err(or)?|unc|n|count|min|max|flag")
_NAME_AND_UNIT = re.compile(r"[^\s(\[]\S* [(\[][^)\]]{1,30}[)\]](?!\S)|\S+")
_ROWS_SEARCHED = 30
_ROWS_TO_SHOW_A_CLOCK = 10


@dataclass(frozen=True)
class Heading:
    names: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    comments: str = ""
    rows: tuple[tuple[str, ...], ...] = ()  # the header lines as written, names first
    notes: tuple[str, ...] = ()
    statistics: tuple[str, ...] = ()
    former_names: tuple[str, ...] = ()  # where two rows were joined, the one that release 0.1.0 went by


def find_heading(lines: list[str], separator: str, usual: list[str], data: list[list[str]], first: str) -> Heading:
    """Return the heading in `lines`, for data rows whose cells are of the `usual` kinds. `first` is one as written."""
    if lines and (species := re.search(r"SPEC:(.+)", lines[-1])):  # Aerodyne
        return Heading(("time", *(name.strip() for name in species[1].split(","))), comments="\n".join(lines))
    numbers = [n for n, line in enumerate(lines) if line.strip()][-_ROWS_SEARCHED:]
    row_named = separator == SPACES and _may_have_row_names(first, data)
    rows = {n: _split_heading(lines[n], separator, usual, row_named) for n in numbers}
    named = [n for n in numbers if _could_name(rows[n], len(usual), bool(COMMENT.match(lines[n])), separator)]
    if not named:
        return Heading(comments="\n".join(lines))
    plain = [n for n in named if not is_units(rows[n])] or named[:1]
    # Of the last few rows, one that names a time is preferred to descriptions below it.
    timed = [n for n in plain[-3:] if any(map(_names_time, rows[n])) and len(rows[n]) >= len(rows[plain[-1]])]
    line = max(timed or plain, key=lambda n: (not COMMENT.match(lines[n]), n))
    below = [n for n in numbers if n > line and any(rows[n])]
    above = [n for n in numbers if n == line - 1 and len(rows[n]) > 2 and n in named]
    units = next((rows[n] for n in below + above if is_units(rows[n]) and not _are_statistics(rows[n])), ())
    names, notes = rows[line], []
    written_width = len(names) if separator == SPACES else len(split_line(lines[line], separator))
    if written_width == len(usual) - 1 and _has_row_names(names, first, data):
        names = ("", *names)
    elif (written_width < len(usual) or len(names) > max(map(len, data))) and written_width != len(data[0]):
        notes.append(_mismatch(len(names), len(usual), separator, data))
    if unread := [n + 1 for n in below if rows[n] != units and any(to_number(c) is not None for c in rows[n])]:
        notes.append(f"Left out line {', '.join(map(str, unread))}, between the names and the data.")
    remarks = [*lines[:line], *(text for text in lines[line + 1 :] if COMMENT.match(text))]
    written = tuple(trimmed(split_line(lines[n], separator)) for n in (line, *below))
    heading = Heading(names, tuple(map(_bare_unit, units)), "\n".join(remarks), written, tuple(notes))
    for upper in (line - 1, line):
        if joined := _in_two_rows(rows.get(upper, ()), rows.get(upper + 1, ()), len(usual), separator):
            return replace(heading, names=joined[0], statistics=joined[1], former_names=names)
    return heading


def _names_time(name: str) -> bool:
    return is_time_name(name) or calendar_part(name) == "year"


def _are_statistics(row: tuple[str, ...]) -> bool:
    spreads = sum(bool(_SPREAD.fullmatch(cell)) for cell in row)
    return spreads > 0 and any(map(_LEVEL.fullmatch, row))


def _in_two_rows(
    upper: tuple[str, ...], lower: tuple[str, ...], width: int, separator: str
) -> tuple[tuple[str, ...], tuple[str, ...]] | None:
    """Return names and statistics, where each species stands above its mean, its deviation and its count."""
    if not _are_statistics(lower) or _are_statistics(upper) or is_units(upper):
        return None
    if separator == SPACES:  # nothing need stand above the times
        upper = ("",) * (width - len(upper)) + upper
    species, names, statistics = "", [], []
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        spread = bool(_SPREAD.fullmatch(bottom))
        if not (spread or _LEVEL.fullmatch(bottom)):
            names.append(" ".join(cell for cell in dict.fromkeys((top, bottom)) if not is_missing(cell)))
        elif species := top or species:  # a merged cell is written once
            names.append(f"{species} {bottom}" if spread else species)
        else:
            return None
        statistics.append(bottom if spread else "")
    tops = [top for top in upper if top]
    repeated = len(set(tops)) < len(tops) or len(tops) < len(lower)
    return (tuple(names), tuple(statistics)) if repeated and len(names) == width else None


def _split_heading(line: str, separator: str, usual: list[str], row_named: bool) -> tuple[str, ...]:
    if COMMENT.match(line):
        line = re.sub(r"(?i)^ *#+ *(?:\w*[ _]?(?:fields|columns|names|variables) *: *)?", "", line)
    cells = list(trimmed(split_line(line, separator)))
    if separator != SPACES:
        return tuple(cells)
    # An aethalometer parts its names with semicolons, and may add cells that it does not name.
    for other in ";,":
        parted = trimmed(split_line(line, other))
        if max(2, len(usual) / 2) <= len(parted) <= len(usual) and any(map(is_time_name, parted)):
            return (*parted, *[""] * (len(usual) - len(parted)))
    # Between spaces, a name can hold a space, and a date with its time can stand under one name.
    with_units = cells if '"' in line else _NAME_AND_UNIT.findall(line)
    attempts = [with_units, cells, re.split(r"\s{2,}|\t", line.strip())]
    if row_named:
        attempts.insert(0 if usual[1:3] == ["date", "clock"] else len(attempts), ["", *cells])
    for attempt in attempts:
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
    timed = any(map(_names_time, words))
    if 2 * len(words) <= len(filled) and not timed:
        return False
    if commented:
        return timed and len(row) == width
    if separator == SPACES and not timed:
        return len(row) == width
    return len(filled) >= max(2, width / 2)


def is_clear_unit(text: str) -> bool:
    """Whether a text can only be a unit, as that of a concentration is."""
    return bool(_CLEAR_UNIT.fullmatch(text) or _SPELLED_UNIT.fullmatch(text))


def is_units(row: tuple[str, ...]) -> bool:
    units = [unit for unit in map(_bare_unit, row) if unit and to_number(unit) is None]
    clear = sum(bool(_CLEAR_UNIT.fullmatch(unit)) for unit in units)
    likely = sum(bool(_CLEAR_UNIT.fullmatch(unit) or _LIKELY_UNIT.fullmatch(unit)) for unit in units)
    return likely > len(units) * (0.25 if clear else 0.6)


def _bare_unit(cell: str) -> str:
    cell = re.sub(r"^\(([^()]*)\)$|^\[(.*)\]$", r"\1\2", cell).strip()
    return "" if is_missing(cell) else cell


def _may_have_row_names(first: str, data: list[list[str]]) -> bool:
    """R writes each row's number or name, as a rule in quotes, with no name above them."""
    quoted = first.startswith('"') and not first.rstrip().endswith('"') and not stamp_kind(data[0][0])
    return quoted or [row[0] for row in data[:3]] == ["1", "2", "3"]


def _has_row_names(names: tuple[str, ...], first: str, data: list[list[str]]) -> bool:
    """A first name of time may stand over 1, 2, 3 rightly. It is the second column's if that runs like a clock."""
    if not _may_have_row_names(first, data):
        return False
    if first.startswith('"') or not is_time_name(names[0]) or any(map(stamp_kind, data[0][1:2])):
        return True
    second = [to_number(row[1]) or 0.0 for row in data[:_ROWS_TO_SHOW_A_CLOCK] if len(row) > 1]
    steps = {round(b - a, 6) for a, b in pairwise(second)}
    return len(second) == _ROWS_TO_SHOW_A_CLOCK and len(steps) == 1 and second[1] > second[0]


def _mismatch(names: int, cells: int, separator: str, data: list[list[str]]) -> str:
    counts = f"The header has {names} names, but the rows have {cells} cells."
    if separator == SPACES:
        raise SmokeLensError(counts, "Give each column one name with no space in it, or save the file with commas.")
    if names < cells and separator == "," and not any("." in cell for row in data for cell in row):
        raise SmokeLensError(
            f"{counts} Commas seem to serve both as separators and as decimal marks.",
            "Save the file with semicolons or tabs between cells, or name every column.",
        )
    return f"{counts} Names were matched from the left; check that each stands over its own column."
