"""Dates and times of day, written as text, to seconds."""

import datetime
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smokelens.arrays import Bools, Floats
from smokelens.readers.table import Choice, DateOrder

HOUR = 3600.0
DAY = 86_400.0
Pairs = Literal["hours", "minutes"]  # what the first of the two numbers counts

_SHORTEST_STAMP, _LONGEST_STAMP = 4, 60  # characters
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NUMERIC_DATE = re.compile(r"([0-9]{1,4})([-/.]) ?([0-9]{1,3})\2 ?([0-9]{1,4})\.?")
_COMPACT_DATE = re.compile(r"((?:19|20)[0-9]{2})([0-9]{2})([0-9]{2})")
_ORDINAL_DATE = re.compile(r"((?:19|20)[0-9]{2})[-/]([0-3][0-9]{2})")
_NAMED_DATE = re.compile(
    rf"(?:[a-z]{{3,9}},? )??(?:([0-9]{{1,4}})(?:st|nd|rd|th)?[-/. ]*)?({'|'.join(_MONTHS)})[a-z]*[-/., ]*"
    r"(?:([0-9]{1,2})(?:st|nd|rd|th)?[-/., ]+)?([0-9]{2,4})"
)
_STAMP = (
    r"^(?:(?P<date>.*?)(?: at |[Tt_ ,-]+))??(?P<hour>[0-9]{1,4}):(?P<minute>[0-9]{1,2})"
    r"(?::(?P<second>[0-9]{1,2}))?(?:[.,:](?P<fraction>[0-9]{1,12}))? ?(?P<half>[AaPp]\.?[Mm]\.?)? ?"
    r"(?P<zone>[Zz]|[A-Za-z]{2,4}[Tt]|(?:UTC|utc|GMT)? ?[-+][0-9]{1,2}(?::?[0-9]{2})?|UTC|utc)?$"
)
# Rarer spellings, rewritten to suit the pattern above: 20240409T114600, 240409 114600, 09.04.2024 11.46.00, ctime.
_REWRITES = (
    (r"^([0-9]{8}|[0-9]{4}-[0-9]{2}-[0-9]{2})[T_ -]?([0-9]{2})([0-9]{2})([0-9]{2})", r"\1 \2:\3:\4"),
    (r"^([0-9]{2}[01][0-9][0-3][0-9])[T_ ]([0-9]{2}):?([0-9]{2}):?([0-9]{2})$", r"20\1 \2:\3:\4"),
    (r"^(\S{6,10})[T_ ]([0-9]{1,2})[.-]([0-9]{2})[.-]([0-9]{2})", r"\1 \2:\3:\4"),
    (r"^([A-Za-z].*) ([0-9]{2}:[0-9:.]+) ([0-9]{4})$", r"\1 \3 \2"),
)
_SUMMER_ZONE = re.compile(r"(?i)[A-Z]{1,2}DT|[CEW]EST|BST")
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([-+]?)([0-9]{1,2}(?:\.[0-9]+)?)(?::?([0-5][0-9]))?")
_STAMP_PATTERN = re.compile(_STAMP)
_REWRITE_PATTERNS = [(re.compile(pattern), rewrite) for pattern, rewrite in _REWRITES]
_FIRST_YEAR_OF_THE_1900S = 69  # as in POSIX
_LARGEST_OFFSET = 14  # hours


@dataclass(frozen=True)
class Stamps:
    """The parts of a column of stamps, each NaN where it is absent or unreadable."""

    midnight: Floats  # seconds from 1970 to the start of the day
    clock: Floats  # seconds from midnight
    offset: Floats  # seconds east of UTC
    choice: Choice | None = None  # where the order of day and month was assumed
    pairs: Pairs | None = None  # how undated times such as 12:30 were read, unless they are plainly hh:mm
    summer: Bools | None = None  # the rows whose zone, such as CDT or CEST, is a summer time, if only some are


def stamp_kind(cell: str) -> Literal["stamp", "date", "clock"] | None:
    """Say whether a cell is shaped like a date with a time, a date or a time of day."""
    if not _SHORTEST_STAMP <= len(cell) <= _LONGEST_STAMP:
        return None
    if _is_date(cell):
        return "date"
    for pattern, rewrite in _REWRITE_PATTERNS:
        cell = pattern.sub(rewrite, cell)
    if not (match := _STAMP_PATTERN.match(cell)):
        return None
    if not match["date"]:
        return "clock"
    return "stamp" if _is_date(match["date"]) else None


def parse_stamps(cells: pa.Array, order: DateOrder | None = None, hint: str = "") -> Stamps:
    """Parse text into dates, times of day and zones. `hint` is the column's name and unit."""
    cells = pc.utf8_trim(cells.fill_null(""), " \t\xa0'\"")
    if (quick := _parse_iso(cells)) is not None:
        return quick
    cells = pc.replace_substring_regex(cells, r"[\s\x{a0}\x{202f}]{2,}|[\x{a0}\x{202f}]", " ")
    parts = pc.extract_regex(cells, _STAMP)
    if parts.null_count:
        rewritten = cells
        for pattern, rewrite in _REWRITES:
            rewritten = pc.replace_substring_regex(rewritten, pattern, rewrite)
        parts = pc.extract_regex(rewritten, _STAMP)
    part = {field.name: pc.struct_field(parts, field.name) for field in parts.type}
    dates = pc.coalesce(part["date"], cells).dictionary_encode()
    midnights, choice = _midnights(dates.dictionary.to_pylist(), order, hint)
    zones = part["zone"].fill_null("").dictionary_encode()
    offsets = np.array([written_offset(zone) for zone in zones.dictionary.to_pylist()], dtype=float)
    midnight = midnights[np.asarray(dates.indices)]
    clock, pairs = _clock(part, hint, dated=bool(np.isfinite(midnight).any()))
    return Stamps(midnight, clock, offsets[np.asarray(zones.indices)], choice, pairs, _summer_rows(zones))


def _summer_rows(zones: pa.DictionaryArray) -> Bools | None:
    """CST stands for several zones, but beside CDT it is an hour behind, whichever is meant."""
    names = zones.dictionary.to_pylist()
    summer = np.array([bool(_SUMMER_ZONE.fullmatch(name)) for name in names])
    winter = [name for name, is_summer in zip(names, summer, strict=True) if name.isalpha() and not is_summer]
    return summer[np.asarray(zones.indices)] if summer.any() and winter else None


def written_offset(zone: str) -> float:
    """Return the seconds east of UTC of Z, UTC, ±hh:mm or 5.5. Names such as CST mean several zones: NaN."""
    zone = zone.strip().upper().replace("−", "-")
    if zone in ("Z", "UTC", "GMT"):
        return 0.0
    match = _OFFSET.fullmatch(zone)
    if not match or float(match[2]) > _LARGEST_OFFSET:
        return math.nan
    return (float(match[2]) * 3600 + int(match[3] or 0) * 60) * (-1 if match[1] == "-" else 1)


def midnight_of(year: int, month: int, day: int) -> float:
    """Return the seconds from 1970 to the start of a day, or NaN if there is no such day."""
    try:
        return (datetime.date(year, month, day) - datetime.date(1970, 1, 1)).days * DAY
    except (ValueError, OverflowError):
        return math.nan


def _is_date(text: str) -> bool:
    if numeric := _NUMERIC_DATE.fullmatch(text):
        return len(numeric[3]) < 3 or numeric[2] != "."  # 1.234.567 is a number
    return bool(_COMPACT_DATE.fullmatch(text) or _ORDINAL_DATE.fullmatch(text) or _NAMED_DATE.fullmatch(text.lower()))


def _parse_iso(cells: pa.Array) -> Stamps | None:
    if not len(cells) or pc.min(pc.binary_length(cells)).as_py() < len("2024-04-09T11:46"):
        return None
    try:
        microseconds = np.asarray(cells.cast(pa.timestamp("us")).cast(pa.int64()))
    except pa.ArrowInvalid:
        return None
    days, rest = np.divmod(microseconds, int(DAY) * 10**6)
    return Stamps(days * DAY, rest / 1e6, np.full(len(days), np.nan))


def _digits(texts: pa.Array) -> Floats:
    texts = texts.fill_null("")
    return np.array(pc.if_else(pc.equal(texts, ""), "nan", texts).cast(pa.float64()), dtype=float)


def _clock(part: dict[str, pa.Array], hint: str, dated: bool) -> tuple[Floats, Pairs | None]:
    hour, minute, second = (_digits(part[name]) for name in ("hour", "minute", "second"))
    fraction = np.nan_to_num(_digits(part["fraction"]) / 10 ** _digits_in(part["fraction"]))
    half = np.asarray(pc.utf8_lower(pc.utf8_slice_codeunits(part["half"].fill_null(""), 0, 1)))
    stopwatch = re.search(r"(?<![h:])\b(mm|min):(ss|sec)", hint.lower()) or (hour > 24).any() or fraction.any()
    paired = not dated and np.isnan(second).all()
    if paired and stopwatch:
        return np.where(minute < 60, hour * 60 + minute + fraction, np.nan), "minutes"
    doubtful = paired and (half == "").all() and not re.search(r"\bhh?:m", hint.lower())
    second = np.nan_to_num(second)
    hour = np.where((half != "") & (hour <= 12), hour % 12 + np.where(half == "p", 12, 0), hour)
    clock = hour * 3600 + minute * 60 + second + fraction
    possible = (minute < 60) & (second <= 60) & (not dated or clock <= DAY)
    return np.where(possible, clock, np.nan), "hours" if doubtful else None


def _digits_in(texts: pa.Array) -> Floats:
    return np.asarray(pc.binary_length(texts.fill_null("")), dtype=float)


def _midnights(dates: list[str], order: DateOrder | None, hint: str) -> tuple[Floats, Choice | None]:
    year_first = bool(re.search(r"\by+[-/.]m+[-/.]d", hint.lower()))
    orders: tuple[DateOrder, ...] = ("day-first", "month-first")
    read = {each: np.array([_midnight(date, each, year_first) for date in dates], float) for each in orders}
    if order := order or _stated_order(hint):
        return read[order], None
    day_first, month_first = (np.isfinite(read[each]).sum() for each in orders)
    if day_first != month_first or np.array_equal(read["day-first"], read["month-first"], equal_nan=True):
        return read["day-first" if day_first > month_first else "month-first"], None
    # Consecutive days are likelier than the same day of consecutive months.
    spans = {each: np.nanmax(read[each]) - np.nanmin(read[each]) for each in orders}
    example = dates[int(np.argmax(np.isfinite(read["day-first"])))]
    usual: DateOrder = "month-first" if "/" in example else "day-first"
    taken = min(orders, key=lambda each: (spans[each], each != usual))
    return read[taken], Choice("date_order", f"Does {example} give the day or the month first?", orders, taken)


def _stated_order(hint: str) -> DateOrder | None:
    match = re.search(r"(?<![a-z/.-])(?:(d+)[-/.]m+|m+[-/.]d+)[-/.]y", hint.lower())
    if not match:
        return None
    return "day-first" if match[1] else "month-first"


def _midnight(date: str, order: DateOrder, year_first: bool) -> float:
    if compact := _COMPACT_DATE.fullmatch(date):
        return _day_of(compact.groups())
    if ordinal := _ORDINAL_DATE.fullmatch(date):
        return midnight_of(int(ordinal[1]), 1, 1) + (int(ordinal[2]) - 1) * DAY
    if numeric := _NUMERIC_DATE.fullmatch(date):
        first, _, middle, last = numeric.groups()
        if len(first) == 4 or (year_first and len(last) < 4):
            return _day_of((first, middle, last))
        return _day_of((last, middle, first) if order == "day-first" else (last, first, middle))
    if (named := _NAMED_DATE.fullmatch(date.lower())) and (day := named[1] or named[3]):
        month = str(_MONTHS.index(named[2]) + 1)
        return _day_of((day, month, named[4]) if len(day) == 4 else (named[4], month, day))
    return math.nan


def _day_of(parts: Iterable[str]) -> float:
    year, month, day = parts
    if len(year) == 2:
        year = f"20{year}" if int(year) < _FIRST_YEAR_OF_THE_1900S else f"19{year}"
    return midnight_of(int(year), int(month), int(day)) if len(year) == 4 else math.nan
