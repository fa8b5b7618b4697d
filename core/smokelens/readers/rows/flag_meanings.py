"""Which codes of a flag column mark a value as invalid. Each answer is True, False, or None for not stated."""

import re
from collections.abc import Callable

from smokelens.readers.numbers import to_number
from smokelens.readers.rows.labels import bare_name
from smokelens.readers.table import Column

Verdict = Callable[[str], bool | None]

# The classes I, M and H of the EBAS flag list (NILU). Every code from 890 up is one too.
_EBAS_INVALID = frozenset(
    (
        *(251, 256, 259, 260, 277, 278, 389, 391, 393, 395, 451, 452, 456, 459, 460, 471, 477, 478, 530, 533, 534),
        *(540, 541, 549, 565, 566, 567, 568, 578, 591, 593, 599, 620, 635, 641, 646, 658, 659, 663, 664, 666, 669),
        *(670, 677, 681, 682, 683, 684, 685, 699, 701, 750, 783, 784, 799),
    )
)
_EBAS_CHECKED = 100  # overrides any other
_ICOS = {"U": False, "O": False, "R": False, "N": True, "K": True, "H": True}
_PICARRO_RUNNING = 963
_AE33_NOT_MEASURING = 0b11  # tape advance, first measurement, or stopped

_NEGATED = re.compile(r"\b(no|not|non|without)( \w+)? (errors?|faults?|alarms?|calib\w*|issues?|problems?|flag\w*)\b")
_BAD = re.compile(
    r"\b(invalid\w*|incorrect|bad|reject\w*|fail\w*|errors?|faults?|alarm|cal|calib\w*(ion|ing)|zero(ing)?|span"
    r"|blank|maintenance|missing|purge|flush\w*|warm ?up|tank|std|target|tape advance|not (valid|good|ok|usable|use))\b"
)
_GOOD = re.compile(r"\b(ok|good|valid\w*|correct|normal|sampl(e|ing)|ambient|air|measur\w*|pass\w*|ratified|active)\b")
_EBAS_FIRST_MISSING = 890
_MOST_CODES = 50


def meaning_verdict(meaning: str) -> bool | None:
    """Judge words such as "instrument_in_calibration" or "data correct"."""
    meaning = re.sub(r"[\W_]+", " ", meaning.lower()).strip()
    if _NEGATED.search(meaning) or re.match(r"(data )?(ok|good|valid|correct)\b", meaning):
        return False
    if _BAD.search(meaning):
        return True
    return False if _GOOD.search(meaning) else None


def verdict_of(flag: Column, codes: list[str], context: str) -> Verdict:
    """Return the judge of a column's codes. `context` is the file's format, its header and its columns' names."""
    legend = _legend(flag, codes, context)
    convention = _convention(bare_name(flag.name.partition(",")[0]), codes, context)

    def verdict(code: str) -> bool | None:
        if code in legend:
            return meaning_verdict(legend[code])
        return convention(code)

    return verdict


def _convention(name: str, codes: list[str], context: str) -> Verdict:
    numbers = {to_number(code) for code in codes}
    if name.startswith("numflag"):
        return _ebas
    if set(codes) <= _ICOS.keys() and re.search(r"ICOS|SamplingHeight|NbPoints", context):
        return _ICOS.get
    if all(len(code) == 3 for code in codes) and any(".." in code or code[0] == "." for code in codes):
        return lambda code: code[0] != "."  # NOAA: the first of three characters is the rejection flag
    if name == "inststatus" and _PICARRO_RUNNING in numbers:
        return lambda code: to_number(code) != _PICARRO_RUNNING
    if name == "status" and "TapeAdvCount" in context and None not in numbers:
        return lambda code: bool(int(float(code)) & _AE33_NOT_MEASURING)
    if re.fullmatch(r"alarmstatus|diag|(cal|calibration|error|invalid|bad)(flag|status)", name) and 0 in numbers:
        return lambda code: to_number(code) != 0
    if re.fullmatch(r"(is|in)?(cal|calib\w*|span|zero)\w*", name) and {"0", "1"} == set(codes):
        return lambda code: code == "1"
    if re.fullmatch(r"(is|data)?valid(ity)?", name):
        return lambda code: {"0": True, "false": True, "no": True, "1": False, "true": False, "yes": False}.get(
            code.lower(), meaning_verdict(code)
        )
    return lambda code: False if to_number(code) == 0 else meaning_verdict(code)


def _ebas(code: str) -> bool | None:
    """The digits after the point are flags of three each: 0.456559."""
    if (number := to_number(code)) is None:
        return None
    flags = [int(digits) for digits in re.findall(r"\d{3}", f"{number % 1:.15f}"[2:])]
    return _EBAS_CHECKED not in flags and any(flag in _EBAS_INVALID or flag >= _EBAS_FIRST_MISSING for flag in flags)


def _legend(flag: Column, codes: list[str], context: str) -> dict[str, str]:
    """Return the meanings that a header spells out, as in "0 = good, 1 = calibration" or "Flag 'N': incorrect"."""
    word = re.escape(flag.name.partition(",")[0])
    lines = re.findall(rf"(?im)^.*(?<!\w){word}(?!\w).*$", context)
    any_code = "|".join(map(re.escape, codes))
    entry = re.compile(rf"(?<![\w.])['\"]?({any_code})['\"]? *[=:] *([^\W\d][^,;=:]*?)(?=[,;]|$| +\S+ *[=:])")
    meanings: dict[str, str] = {}
    for line in [flag.description, *lines] if len(codes) <= _MOST_CODES else []:
        meanings = dict(entry.findall(line)) | meanings
    return meanings
