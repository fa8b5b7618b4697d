"""The header of an ICARTT or NASA Ames file."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from smokelens.arrays import Floats
from smokelens.errors import SmokeLensError
from smokelens.readers import limits
from smokelens.readers.numbers import to_number
from smokelens.readers.table import Column
from smokelens.readers.text.blocks import SPACES, LineLayout, split_line, trimmed
from smokelens.readers.text.headings import is_clear_unit
from smokelens.readers.text.layout import cell_kind, head_lines
from smokelens.readers.timing import time_names
from smokelens.readers.timing.stamps import midnight_of

# Some archives put one line of their own above the header.
_FIRST_LINE = re.compile(
    rb"(\s*|[^\n]*\n)[ \t]*([0-9]{1,6})[,; \t]+(1001|1010|1020|2010|2110|2160|2310|3010|4010)"
    rb"(?:[,; \t]+[Vv][\w.]+)?[,; \t]*\n(?=[^\n]*[^-+.,;0-9eE\s]|\s*\n)"
)
_STANDARD_NAME = re.compile(r"(Gas|Aer[A-Za-z]+|Met|Platform)_[^_]+_[A-Za-z]")
_SCALES_LINE = 10  # counted from 0. The missing-value flags after it may be NaN.
_REMEDY = "Correct the header, or ask the file's author for a copy that passes an ICARTT check."


@dataclass(frozen=True, eq=False)
class IcarttHeader:
    """The arrays have an entry for every column, the time included."""

    format: str
    layout: LineLayout
    first_line: int  # of the data, counted from 0
    columns: tuple[Column, ...]
    scales: Floats
    missing: Floats
    below_flags: Floats
    above_flags: Floats
    midnight: float
    interval: float | None
    comments: str
    notes: tuple[str, ...]
    wrapped: bool  # NASA Ames lets a row run over several lines


def is_icartt(head: bytes) -> bool:
    match = _FIRST_LINE.match(head[:4096])
    if not match or not match[1].strip():
        return bool(match)
    # Below an archive's own line, the eighth holds the two dates.
    lines = head_lines(head, 8)
    return len(lines) == 8 and len(_numbers(lines[7])) == 6


def parse_header(head: bytes) -> IcarttHeader:
    match = _FIRST_LINE.match(head[:4096])
    if not match or match[3] != b"1001":
        raise SmokeLensError(
            f"This is ICARTT or NASA Ames format {match[3].decode() if match else 'unknown'}, which holds "
            "profiles or grids; only format 1001 (a time series) can be read.",
            "Use the format 1001 file or the merge of the same flight.",
        )
    skipped = match[1].count(b"\n")
    lines = head_lines(head, limits.MAX_COLUMNS + 5000)[skipped:]
    date, _ = _take(lines, 6, 3, "the date")
    if math.isnan(midnight := midnight_of(*map(int, date))):
        raise SmokeLensError(f"Line 7 should hold the date, but reads {lines[6][:60]!r}.", _REMEDY)
    count = int(_take(lines, 9, 1, "the number of variables")[0][0])
    limits.check_shape(1, count)
    scales, line = _take(lines, _SCALES_LINE, count, f"{count} scale factors")
    missing, line = _take(lines, line, count, f"{count} missing-value flags")
    if not all(scales):
        raise SmokeLensError("A scale factor in the header is zero.", _REMEDY)
    first, wrapped = _first_data_line(lines, int(match[2]), line + count, count + 1)
    separator = _separator(lines[first])
    comments = "\n".join(text.rstrip() for text in lines[:first])
    icartt = separator != SPACES or "LOD_FLAG" in comments.upper()
    columns = [_column(text, separator if icartt else "") for text in [lines[8], *lines[line : line + count]]]
    if not icartt and (usual := re.search(r"(?m)^Statistics: +(\S.*)", comments)):
        columns = [replace(one, statistic=one.statistic or usual[1]) if one.stands_for else one for one in columns]
    lower = _keyword(comments, "LLOD_VALUE", columns)
    columns = [replace(c, detection_limit=x) if x > 0 else c for c, x in zip(columns, lower.tolist(), strict=True)]
    notes = []
    if first != int(match[2]):
        notes.append(f"The header says that it has {int(match[2])} lines, but it has {first}.")
    order = _written_order(columns, trimmed(split_line(lines[first - 1], separator)))
    if order != sorted(order):
        notes.append("The variables are listed in another order than the column names, which were followed.")
    interval = next(iter(_numbers(lines[7])), 0) * (time_names.unit_seconds(columns[0].unit) or 1)
    return IcarttHeader(
        format="ICARTT" if icartt else "NASA Ames",
        layout=LineLayout(separator, count + 1, count + 1),
        first_line=skipped + first,
        columns=tuple(columns[index] for index in order),
        scales=np.array([1, *scales])[order],
        missing=np.array([np.nan, *missing])[order],
        below_flags=_keyword(comments, "LLOD_FLAG", columns)[order],
        above_flags=_keyword(comments, "ULOD_FLAG", columns)[order],
        midnight=midnight,
        interval=interval if interval > 0 else None,
        comments=comments,
        notes=tuple(notes),
        wrapped=wrapped,
    )


def _numbers(line: str) -> list[float]:
    """Return the numbers with which a line begins."""
    numbers = []
    for word in re.findall(r'[^,;\s"]+', line):
        if (number := math.nan if word.lower() == "nan" else to_number(word)) is None or math.isinf(number):
            break
        numbers.append(number)
    return numbers


def _take(lines: list[str], line: int, count: int, what: str) -> tuple[list[float], int]:
    """Return `count` numbers that start on a line and may run on, and the line after them."""
    numbers: list[float] = []
    end = line
    while len(numbers) < count and end < len(lines) and (more := _numbers(lines[end])):
        numbers += more
        end += 1
    overrun = end > line + 1 and len(numbers) > count
    if not 0 < count <= len(numbers) or overrun or (line <= _SCALES_LINE and not np.isfinite(numbers).all()):
        raise SmokeLensError(f"Line {line + 1} of the header should hold {what}, but does not.", _REMEDY)
    return numbers[:count], end


def _separator(line: str) -> str:
    return next((separator for separator in ";," if separator in line), SPACES)


def _data_cells(line: str) -> int:
    """Return the number of cells of a data line, or 0 for any other line."""
    cells = split_line(line, _separator(line))
    numeric = cells and cell_kind(cells[0]) == "number" and "word" not in map(cell_kind, cells[:3])
    return len(cells) if numeric else 0


def _first_data_line(lines: list[str], declared: int, earliest: int, width: int) -> tuple[int, bool]:
    """Trust the declared length of the header only where the data really begin there."""

    def is_row(line: int) -> bool:
        text = lines[line] if earliest <= line < len(lines) else ""
        return _data_cells(text) >= width >= len(trimmed(split_line(text, _separator(text))))

    if is_row(declared) and not is_row(declared - 1):
        return declared, False
    if earliest < declared < len(lines) and _separator(lines[declared]) == SPACES:
        totals = np.cumsum([_data_cells(line) for line in lines[declared : declared + 2 * width]]).tolist()
        if 0 < totals[0] < width and width in totals and not any(map(is_row, range(declared, declared + 3))):
            return declared, True
    if (first := next(filter(is_row, range(earliest, len(lines))), None)) is not None:
        return first, False
    found = max(map(_data_cells, lines[max(declared, earliest) :][:20]), default=0)
    if found > 1:
        raise SmokeLensError(f"The header lists {width} columns, but the rows have {found}.", _REMEDY)
    raise SmokeLensError("The file has a header but no data.", "Check that it was saved or copied to the end.")


def _column(line: str, separator: str) -> Column:
    if not separator:
        return _ames_column(line.strip())
    name, unit, *rest = [*split_line(line, ";" if separator == ";" else ","), ""]
    # Some authors write "ozone mixing ratio (ppbv)" in the place of the unit.
    if worded := re.fullmatch(r"[^\s(]+ [^(]+ \(([^()]{1,12})\)", unit):
        unit, rest = worded[1], [unit, *rest]
    standard_name = next(filter(_STANDARD_NAME.match, rest), "")
    return Column(name, unit, ", ".join(filter(None, rest)), standard_name=standard_name)


def _ames_column(line: str) -> Column:
    """The whole line is the name. EBAS writes it as "ozone, ug/m3, Statistics=arithmetic mean"."""
    component, *fields = (field.strip() for field in line.split(","))
    if not fields or not (is_clear_unit(fields[0]) or "=" in line):
        return Column(line)
    tags = {key.strip().lower(): value.strip() for key, _, value in (field.partition("=") for field in fields)}
    unit = "" if "=" in fields[0] else fields[0]
    return Column(line, unit, ", ".join(fields[1:]), stands_for=component, statistic=tags.get("statistics", ""))


def _keyword(comments: str, keyword: str, columns: list[Column]) -> Floats:
    """Return a keyword's number for each column. It gives one for all, or one for each."""
    numbers = np.full(len(columns), np.nan)
    match = re.search(rf"(?im)^[ \t\"]*{keyword}[ \t]*[:=](.*)", comments)
    entries = [entry.split() for entry in re.split("[,;]", match[1].strip(' ,;"'))] if match else []
    if len(entries) == 1 and len(entries[0]) == len(columns) - 1 and to_number(entries[0][-1]) is not None:
        entries = [[word] for word in entries[0]]
    entries = entries * (len(columns) - 1) if len(entries) == 1 else entries
    if len(entries) in (len(columns) - 1, len(columns)):
        for index, entry in enumerate(entries[1 - len(columns) :], 1):
            if entry and (keyword.endswith("FLAG") or " ".join(entry[1:]) in ("", columns[index].unit)):
                numbers[index] = math.nan if (number := to_number(entry[0])) is None else number
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _written_order(columns: list[Column], written: tuple[str, ...]) -> list[int]:
    places = {column.name: index for index, column in enumerate(columns)}
    if len(places) == len(columns) and sorted(places) == sorted(written) and places[written[0]] == 0:
        return [places[name] for name in written]
    return list(range(len(columns)))
