"""Igor Pro text files (.itx): waves between WAVES, BEGIN and END, with their SetScale commands."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain

import numpy as np

from smokelens.arrays import Floats
from smokelens.errors import SmokeLensError
from smokelens.readers import limits
from smokelens.readers.grid import Cells, Grid
from smokelens.readers.numbers import to_number
from smokelens.readers.table import Column
from smokelens.readers.text.blocks import SPACES, LineLayout, parse_block
from smokelens.readers.timing.time_names import is_time_name, unit_seconds
from smokelens.readers.timing.times import LARGEST_COUNT
from smokelens.words import counted, listing

_WAVES = re.compile(rb"(?im)^[ \t]*WAVES((?:[ \t]*/\w+(?:=\([^)\n]*\)|=\w+)?)*)[ \t]+(.*)\n\s*BEGIN[ \t]*\n")
_END = re.compile(rb"(?im)^[ \t]*END\b")
_SCALE = re.compile(r'(?i)SetScale(/[PI])? +([xyd]),? *([^, ]+) *, *([^, ]+) *, *"([^"]*)" *,([^;\n]+)')


def is_igor(head: bytes) -> bool:
    return bool(re.match(rb"\s*IGOR[ \t]*\n", head))


def read_igor(head: bytes, rest: Iterable[bytes]) -> Grid:
    text = b"".join(chain([head], rest))
    waves, left_out, skipped = _read_waves(text)
    if not waves:
        raise SmokeLensError(
            "The Igor file holds no one-dimensional numeric waves.",
            "Save each quantity as a wave of its own.",
        )
    commands = "\n".join(line.decode("utf-8") for line in re.findall(rb"(?m)^X[ \t]+(.*)", text))
    length = Counter(map(len, waves.values())).most_common(1)[0][0]
    left_out += [name for name, wave in waves.items() if len(wave) != length]
    waves = {name: wave for name, wave in waves.items() if len(wave) == length}
    units, scalings = _scalings(commands, length)
    if not any(is_time_name(name) or units.get(name) == "dat" for name in waves):
        timed = Counter(scalings[name] for name in waves if name in scalings)
        for (start, step, unit), _ in timed.most_common(1):
            left_out += [name for name in waves if scalings.get(name) != (start, step, unit)]
            waves = {name: wave for name, wave in waves.items() if name not in left_out}
            waves, units["time"] = {"time": start + step * np.arange(length), **waves}, unit
    limits.check_shape(length, len(waves))
    units = {name: "seconds since 1904-01-01" if unit == "dat" else unit for name, unit in units.items()}
    note = f"Left out {counted(len(left_out), 'wave')} of text or on another axis: {listing(left_out)}."
    return Grid(
        "Igor text",
        tuple(Column(name, units.get(name, "")) for name in waves),
        Cells(np.column_stack(list(waves.values())), skipped=skipped),
        comments="\n".join(line for line in commands.splitlines() if not _SCALE.match(line)),
        notes=(note,) if left_out else (),
    )


def _read_waves(text: bytes) -> tuple[dict[str, Floats], list[str], Counter[str]]:
    waves: dict[str, Floats] = {}
    left_out: list[str] = []
    skipped: Counter[str] = Counter()
    position = 0
    while match := _WAVES.search(text, position):
        names = _names(match[2].decode("utf-8"))
        limits.check_shape(1, len(names))
        end = _END.search(text, match.end())
        position = end.start() if end else len(text)
        if not names or re.search(rb"(?i)/T\b|/C\b|/N=\([^)]*,", match[1]):
            left_out += names
            continue
        cells = parse_block(text[match.end() : position], LineLayout(SPACES, len(names), len(names)))
        if cells.skipped and (end is not None or waves):
            # Points have no stamps of their own, so a lost row would shift all the later ones.
            raise SmokeLensError(
                f"Not every row of the waves {listing(names)} is complete.", "Save the waves again from Igor."
            )
        skipped += cells.skipped
        waves |= dict(zip(names, cells.values.T, strict=True))
    return waves, left_out, skipped


def _names(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in re.findall(r"'([^']*)'|([^\s,]+)", text)]


def _scalings(commands: str, length: int) -> tuple[dict[str, str], dict[str, tuple[float, float, str]]]:
    """Return the waves' units, and the start, step and unit of those scaled in time."""
    units, scalings = {}, {}
    for mode, axis, first, second, unit, names in _SCALE.findall(commands):
        start, step = to_number(first), to_number(second)
        for name in _names(names):
            if axis.lower() != "x":
                units[name] = unit
            elif start is None or step is None or abs(start) + abs(step) > LARGEST_COUNT:
                continue
            elif unit == "dat" or unit_seconds(unit):
                # /P gives the step, /I the last point, and neither the point after the last.
                points = max(1, length - (mode.upper() == "/I"))
                scalings[name] = (start, step if mode.upper() == "/P" else (step - start) / points, unit)
    return units, scalings
