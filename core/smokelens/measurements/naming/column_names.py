"""A column's name taken apart into words, and its unit from wherever the file put it."""

import re
from dataclasses import dataclass
from functools import lru_cache

from smokelens.measurements.naming.spelling import plain_text
from smokelens.measurements.species import LONGEST_NAME
from smokelens.measurements.units import AMOUNTS, Unit, parse_unit

# A word keeps its decimal point (PM2.5, m79.054) and its charge (C6H7+).
_WORD = re.compile(r"m/z\b|(?:LI-(?=\d))?(?:[^\W_]|(?<=\d)\.(?=\d))+(?:[)\]]?(?:\+|--?)(?![^\W_]))?|%|°\w*")
_BRACKETED = re.compile(r"(?<=.)(?:\(([^()]*)\)|\[([^\[\]]*)\]|\{([^{}]*)\})")
_GLUED_UNIT = re.compile(r"(?<=[^\W_])(?<!arb)(?=pp[mbt]v?(?![a-z]))", re.I)
_NO_UNIT = re.compile(r"|-+|\?|1|n/?a|nan|none|null|missing|unknown|(dry|air|molar|volume|mixing ratio|\s)+", re.I)
# Units that are of no use here, but which show that the column is not a concentration.
_SIGNAL_UNIT = re.compile(r"m?v|m?volts?|ma|counts?|cts|ncps|adc|bits|per ?mill?e?|‰|du|ohms?|scfm", re.I)
_OTHER_UNIT = re.compile(r"(?!m/z).*(/|pp[mbt]).*|.*[a-z]\^?-[1-3]|[mun]?s|sec|a\.?u\.?|dms?", re.I)
_LONGEST_UNIT = 4  # words


@dataclass(frozen=True)
class ColumnName:
    """The words of a name, without those of its unit."""

    text: str
    spans: tuple[tuple[int, int], ...]
    unit_text: str
    unit: Unit | None

    @property
    def words(self) -> list[str]:
        return [self.text[start:stop] for start, stop in self.spans]

    def run(self, first: int, last: int) -> str:
        """Return the words from `first` to `last` as written, with any bracket that they leave open."""
        start, stop = self.spans[first][0], self.spans[last][1]
        text = self.text[start:stop]
        if self.text[start - 1 : start] == "(" and text.count(")") > text.count("("):
            return f"({text}"
        return text


def split_name(name: str, stated_unit: str) -> ColumnName:
    """Return the words and the unit of a column. A unit stated apart outranks one in the name."""
    text = _GLUED_UNIT.sub("_", plain_text(name[:LONGEST_NAME]))
    stated = "" if _NO_UNIT.fullmatch(stated_unit.strip()) else stated_unit.strip()
    unit = _unit_in_prose(stated[:LONGEST_NAME])
    start, stop = _bracketed_unit(text) or _unit_among_words(text, unit) or (0, 0)
    spans = tuple(word.span() for word in _WORD.finditer(text) if not start <= word.start() < stop)
    if stated:
        return ColumnName(text, spans, stated, unit)
    # Plain text has a Greek mu and no superscripts; show the unit as the file has it where possible.
    written = name[start:stop] if plain_text(name[start:stop]) == text[start:stop] else text[start:stop]
    return ColumnName(text, spans, written, parse_unit(text[start:stop]))


@lru_cache(maxsize=1024)
def split_words(text: str) -> tuple[str, ...]:
    """Return the lower-case words of a text, parted at capitals and digits too: MPVPosition, dry30s."""
    return tuple(word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_a-zA-Z]", text))


def _bracketed_unit(text: str) -> tuple[int, int] | None:
    groups = [match.span(match.lastindex or 0) for match in _BRACKETED.finditer(text)][::-1]
    known = (span for span in groups if parse_unit(text[slice(*span)]))
    other = (span for span in groups if _is_other_unit(text[slice(*span)]))
    return next(known, None) or next(other, None)


def _is_other_unit(text: str) -> bool:
    return bool(_OTHER_UNIT.fullmatch(text) or _SIGNAL_UNIT.fullmatch(text))


def _unit_among_words(text: str, stated: Unit | None) -> tuple[int, int] | None:
    spans = [word.span() for word in _WORD.finditer(text)]
    for first in range(1, len(spans)):
        for last in reversed(range(first, min(first + _LONGEST_UNIT, len(spans)))):
            start, stop = spans[first][0], spans[last][1]
            unit = parse_unit(text[start:stop])
            if not unit or text[start].isdigit():
                continue
            if unit.quantity in AMOUNTS and (not stated or stated.quantity in AMOUNTS):
                # In CO_ppb/ppm or CO2_ppm_per_s the unit runs on, and is another.
                return start, len(text) if re.match(r"/|[ _]per[ _]|[ _]s-1", text[stop:]) else stop
            # A short unit such as C, K or g could be anything unless it ends the name.
            ends_name = last == len(spans) - 1 or stop - start > 2
            if unit == stated or (not stated and ends_name):
                return start, stop
    ends_in_signal = len(spans) > 1 and not stated and _SIGNAL_UNIT.fullmatch(text[slice(*spans[-1])])
    return spans[-1] if ends_in_signal else None


@lru_cache(maxsize=1024)
def _unit_in_prose(text: str) -> Unit | None:
    """Read "ozone mixing ratio (ppbv)", "m (above sea level)" or "mole fraction in ppb"."""
    if unit := parse_unit(text):
        return unit
    # What the unit counts (as N, as propane, by mass) changes its meaning.
    if re.search(r"\b(as|by (mass|weight)|w/w|per|times)\b|\d\s*[x*]|[x*]\s*\d", text, re.I):
        return None
    before, _, inside = text.partition("(")
    for part in (inside.rstrip(") ") if len(before.split()) > 1 else "", before, text.rpartition(" in ")[2]):
        if unit := parse_unit(part):
            # In "cfm (standard, 70 F)" the remark makes it another flow.
            return None if unit.quantity == "volume_flow" and re.search(r"(?i)st(an)?d|stp|norm", text) else unit
    return None
