"""Cells of text to numbers: decimal marks, missing-value spellings and detection-limit words."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from smokelens.arrays import Floats
from smokelens.readers.table import ABOVE_RANGE, BELOW_DETECTION

Decimal = Literal[".", ","]

COMMON_MISSING = ("", "NA", "N/A", "NaN", "NAN", "nan", "null", "NULL", "#N/A")
_MISSING = re.compile(
    r"|[-–—.?*_/]+|n[./]?a\.?|<na>|[-+]?(nan|inf|infinity)|nat|null|none|nil|missing|no[\s_]?data|n\.?m\.?"
    r"|#(n/a|nv|div/0!|value!|num!|ref!|name\?|null!|#+)|-?1\.#(ind|inf|qnan)\d*",
    re.IGNORECASE,
)
_BELOW = re.compile(r"[<≤].*|b\.?d\.?l?\.?|b?l?lo[dq]|[bl]ql|mdl|n\.?d\.?|not detected|below .*", re.IGNORECASE)
_ABOVE = re.compile(r"[>≥].*|ulod|over ?(range|flow)|above .*", re.IGNORECASE)
_PLAIN = r"[-+]?(?:[0-9]+(?:{0}[0-9]*)?|{0}[0-9]+)(?:[eE][-+]?[0-9]+)?"
_POINT, _COMMA = re.compile(_PLAIN.format(r"\.")), re.compile(_PLAIN.format(","))
_FORTRAN = re.compile(r"[-+]?[0-9]*\.[0-9]+[dD][-+][0-9]+")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,' ’\xa0\u202f\u2009])[0-9]{3}(?:\1[0-9]{3})*([.,][0-9]+)?")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # 1,234 is a thousand, or one and a bit
_AS_ASCII = str.maketrans("−－．０１２３４５６７８９", "--.0123456789")
_UNIT_AFTER = re.compile(
    r"(?<=[0-9])\s?(pp[mbt]v?|%|°[CF]|deg[CF]|[hk]?Pa|mbar|[nuµμmk]?g(/m[3³]| ?m-3|/s)?|[pnuµμ]mol/mol|m?[sV]|mA|min)$"
    r"|(?<=[0-9]) ([CKm])$"
)


@dataclass(frozen=True)
class Marks:
    decimal: Decimal = "."
    mixed: bool = False  # both marks are seen before decimals, so neither groups thousands
    doubtful: bool = False  # a cell such as 1,234 could be read the other way


@dataclass(frozen=True)
class ParsedCells:
    values: Floats
    flags: NDArray[np.int8] | None = None
    words: Counter[str] = field(default_factory=Counter)  # cells that are no number, flag or missing value
    unit: str = ""  # where it follows every number
    texts: pa.Array | None = None  # the cells as written, where some are labels, such as a site's or a flag's


def to_number(cell: str, decimal: Decimal = ".") -> float | None:
    """Return the number in a cell, or None. `decimal` settles only cells such as 1,234."""
    cell = cell.strip() if cell.isascii() else cell.strip().translate(_AS_ASCII)
    if _EITHER.fullmatch(cell) and decimal not in cell:
        return float(re.sub("[.,]", "", cell))
    if _POINT.fullmatch(cell) or _COMMA.fullmatch(cell):
        return float(cell.replace(",", "."))
    if _FORTRAN.fullmatch(cell):
        return float(cell.lower().replace("d", "e"))
    if (grouped := _GROUPED.fullmatch(cell)) and not (grouped[2] or "").startswith(grouped[1]):
        return float(cell.replace(grouped[1], "").replace(",", "."))
    return None


def split_unit(cell: str) -> tuple[str, str]:
    """Return the number and the unit of a cell such as 412 ppm. Any other cell has no unit."""
    match = _UNIT_AFTER.search(cell)
    if match and to_number(cell[: match.start()]) is not None:
        return cell[: match.start()], match[0].strip()
    return cell, ""


def _shared_unit(texts: list[str]) -> str:
    units = {split_unit(text)[1] for text in texts if split_unit(text)[1] or to_number(text) is not None}
    return units.pop() if len(units) == 1 else ""


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def flag_of(cell: str) -> int:
    if is_missing(cell):
        return 0
    if _BELOW.fullmatch(cell):
        return BELOW_DETECTION
    return ABOVE_RANGE if _ABOVE.fullmatch(cell) else 0


def detect_decimal(cells: Iterable[str], default: Decimal = ",") -> Marks:
    """Return how numbers are written. `default` applies where all that have a mark are like 1,234."""
    sure: Counter[str] = Counter()
    either: set[str] = set()
    for cell in cells:
        if ("," in cell or "." in cell) and to_number(cell) is not None:
            mark = "," if cell.rfind(",") > cell.rfind(".") else "."
            if _EITHER.fullmatch(cell):
                either.add(mark)
            elif cell.count(mark) == 1:
                sure[mark] += 1
                sure["grouped"] += "," in cell and "." in cell
    if sure["."] == sure[","] == 0:
        return Marks(default, doubtful=True) if "," in either else Marks()
    decimal: Decimal = "," if sure[","] > sure["."] else "."
    mixed = min(sure["."], sure[","]) > 1
    return Marks(decimal, mixed, doubtful=bool(either - {decimal}) and (mixed or not sure["grouped"]))


def read_numbers(cells: pa.Array, marks: Marks) -> ParsedCells:
    """Parse a column of text. Only the cells that are not plain numbers pass through Python."""
    decimal = marks.decimal
    cells = pc.utf8_trim_whitespace(cells.fill_null(""))
    plain = pc.match_substring_regex(cells, f"^{(_POINT if decimal == '.' else _COMMA).pattern}$")
    digits = pc.if_else(plain, cells, "nan")
    digits = pc.replace_substring(digits, ",", ".") if decimal == "," else digits
    values = np.array(digits.cast(pa.float64()), dtype=float)
    rest = np.flatnonzero(~np.asarray(plain, dtype=bool))
    if not rest.size:
        return ParsedCells(values)
    coded = cells.take(rest).dictionary_encode()
    texts, codes = coded.dictionary.to_pylist(), np.asarray(coded.indices)
    unit = _shared_unit(texts) if rest.size == len(values) else ""
    texts = [text.removesuffix(unit).strip() if split_unit(text)[1] else text for text in texts]
    # A column can use the other mark than its file does.
    other: Decimal = "," if decimal == "." else "."
    fractions = (text for text in texts if text.count(other) == 1 and decimal not in text)
    own = marks.mixed or any(not _EITHER.fullmatch(text) and to_number(text) is not None for text in fractions)
    numbers = [to_number(text, other if own and other in text else decimal) for text in texts]
    values[rest] = np.array([math.nan if number is None else number for number in numbers])[codes]
    flags = np.zeros(len(values), np.int8)
    flags[rest] = np.array([flag_of(text) for text in texts], np.int8)[codes]
    counts = zip(texts, numbers, np.bincount(codes).tolist(), strict=True)
    words = Counter({text: n for text, number, n in counts if number is None and not is_missing(text)})
    others = (text for text, number in zip(texts, numbers, strict=True) if number is None)
    labeled = any(text not in COMMON_MISSING and not flag_of(text) for text in others)
    return ParsedCells(values, flags if flags.any() else None, words, unit, cells if labeled else None)


def as_text(cells: Iterable[object]) -> pa.Array:
    """Return any cells as an Arrow array of stripped text, empty where there is none."""
    series = cells if isinstance(cells, pd.Series) else pd.Series(list(cells), dtype=object)
    texts = series.astype(object).where(series.notna(), "")
    return pa.array([str(cell).strip() for cell in texts], pa.string())


def parse_numbers(series: Iterable[object]) -> Floats:
    """Return a column of text as numbers, with a decimal point or comma, and NaN where a cell holds none."""
    cells = as_text(series)
    numbers = read_numbers(cells, detect_decimal(cells.to_pylist()))
    values = numbers.values
    if numbers.unit:  # the caller would lose it
        return np.full_like(values, np.nan)
    return np.where(np.isfinite(values), values, np.nan)
