"""Tables with a row for each species and time, turned into a column for each species."""

import re
from dataclasses import dataclass, replace

import numpy as np

from smokelens.arrays import Floats, Ints
from smokelens.readers.grid import Cells, Grid, unique_names
from smokelens.readers.rows.labels import bare_name, labels_of
from smokelens.readers.table import Column
from smokelens.readers.text.headings import is_clear_unit
from smokelens.words import listing

_PARAMETER = re.compile(
    r"(air)?(param(eter)?|species|specie|variable|compound|pollutant|component|analyte|gas)(name|formula)?"
)
_VALUE = re.compile(
    r"(analysis|sample|measured|arithmetic)?(value|val|conc|concentration|measurement|result|mean)(pp[mbt]v?)?"
)
_UNIT = re.compile(r"(reporting|measurement|value)?units?(ofmeasure(ment)?|name)?")
_COMMON_SPECIES = re.compile(
    r"(?i)(co|co2|ch4|n2o|no2|nox|so2|o3|ozone|methane|carbon \w+oxide|pm ?[\d._]+)(?![a-z\d])"
)


@dataclass(frozen=True)
class LongColumns:
    parameter: int
    value: int
    unit: int | None


def find_long_columns(grid: Grid) -> LongColumns | None:
    """Return the columns of a long table, by their names or else by the species and units in their cells."""
    cells = grid.cells
    worded = [column for column in sorted(cells.words) if np.isnan(cells.values[:, column]).all()]
    if not worded:
        return None
    names = [bare_name(heading.name) for heading in grid.columns]
    named = next((column for column in worded if _PARAMETER.fullmatch(names[column])), None)
    listed = next((c for c in worded if sum(bool(_COMMON_SPECIES.match(word)) for word in cells.words[c]) > 1), None)
    units = [c for c in cells.words if _UNIT.fullmatch(names[c]) or any(map(is_clear_unit, cells.words[c]))]
    unit = units[0] if len(units) == 1 else next((c for c in units if _UNIT.fullmatch(names[c])), None)
    numeric = [c for c in range(len(names)) if c not in (*worded, *units) and c not in cells.stamps]
    value = next((column for column in numeric if _VALUE.fullmatch(names[column])), None)
    if value is not None and (parameter := listed if named is None else named) is not None:
        return LongColumns(parameter, value, unit)
    if listed is None and not grid.has_header and len(units) == 1:
        listed = next((c for c in worded if c < units[0] and any(map(_COMMON_SPECIES.match, cells.words[c]))), None)
    if listed is None or listed == unit:
        return None
    # With no name to go by, the value follows the species and is the only number there, or stands beside the unit.
    following = [column for column in numeric if column > listed]
    beside = [column for column in following if len(units) == 1 and abs(column - units[0]) == 1]
    found = following if len(following) == 1 else beside
    return LongColumns(listed, found[0], unit) if found else None


def with_long_names(grid: Grid, long: LongColumns) -> Grid:
    """Name the columns of a long table that has no header, as AirNow's have none, so that a site can be chosen."""
    if grid.has_header:
        return grid
    own = (long.parameter, long.value, long.unit)
    others = [column for column in sorted(grid.cells.words) if column not in own]
    # A site's code may be a number. Its name is the column of words with the most different ones.
    worded = [column for column in others if np.isnan(grid.cells.values[:, column]).all()]
    site = max(worded, key=lambda column: len(labels_of(grid, column).names), default=0)
    if site not in own and site not in grid.cells.stamps and (worded or grid.cells.stamps):
        grid = grid.with_column(site, Column("site"))
    return replace(grid, has_header=True, notes=tuple(note for note in grid.notes if "no column names" not in note))


def long_kinds(grid: Grid, long: LongColumns) -> tuple[Ints, list[Column]]:
    """Return each row's species as a number, and the column that each becomes. Two units make two columns."""
    parameters = labels_of(grid, long.parameter)
    units = None if long.unit is None else labels_of(grid, long.unit)
    codes = parameters.codes if units is None else parameters.codes * len(units.names) + units.codes
    _, firsts, kinds = np.unique(codes, return_index=True, return_inverse=True)
    value = grid.columns[long.value]
    in_name = re.search(r"[(\[](.+)[)\]]|(pp[mbt]v?)$", value.name)
    stated = value.unit or (in_name[1] or in_name[2] if in_name else "")
    columns = [
        Column(parameters.names[parameters.codes[row]], units.names[units.codes[row]] if units else stated)
        for row in firsts.tolist()
    ]
    return kinds, columns


def pivoted(grid: Grid, long: LongColumns, time: Floats, used: frozenset[int]) -> tuple[Grid, Ints]:
    """Return the wide grid, and for each of its rows a row of the long one. The species' columns come last."""
    kinds, columns = long_kinds(grid, long)
    if len(columns) == 1:
        value = grid.columns[long.value]
        value = replace(value, unit=columns[0].unit, stands_for=columns[0].name)
        if value.name.isdigit():
            value = replace(value, name=columns[0].name, former_name=value.name)
        return grid.with_column(long.value, value), np.arange(len(time))
    _, stamps = np.unique(time, return_inverse=True)
    repeats = _earlier_repeats(stamps * len(columns) + kinds)
    _, firsts, rows = np.unique(stamps * (repeats.max() + 1) + repeats, return_index=True, return_inverse=True)
    source, shape = grid.cells, (len(firsts), len(columns))
    cells = source.taking(firsts)
    species = np.full(shape, np.nan)
    species[rows, kinds] = source.values[:, long.value]
    if source.flags is not None and cells.flags is not None:
        flags = np.zeros(shape, np.int8)
        flags[rows, kinds] = source.flags[:, long.value]
        cells.flags = np.hstack([cells.flags, flags])
    varying = _varying_columns(source, cells, rows, used)
    cells.values = np.hstack([cells.values, species])
    cells.words = {column: words for column, words in cells.words.items() if column != long.value}
    names = unique_names([*(heading.name for heading in grid.columns), *(one.name or "unnamed" for one in columns)])
    new = [replace(one, name=name) for one, name in zip(columns, names[len(grid.columns) :], strict=True)]
    notes = [f"Made a column of each {grid.columns[long.parameter].name}: {listing((one.name for one in new), 12)}."]
    if others := [grid.columns[column].name for column in varying if column != long.value]:
        notes.append(f"Left out {listing(others)}, since one time has several.")
    spent = grid.spent | {long.parameter, long.value, *varying} | ({long.unit} if long.unit is not None else set())
    governed = tuple(one.name for one in new)
    choices = tuple(replace(choice, governs=governed) if choice.governs else choice for choice in grid.choices)
    return replace(grid, columns=(*grid.columns, *new), cells=cells, spent=spent, choices=choices).noting(
        *notes
    ), firsts


def _earlier_repeats(keys: Ints) -> Ints:
    """Count, for each row, the earlier ones with its key."""
    order = np.argsort(keys, kind="stable")
    repeats = np.empty(len(keys), np.intp)
    repeats[order] = np.arange(len(keys)) - keys[order].searchsorted(keys[order])
    return repeats


def _varying_columns(long: Cells, wide: Cells, rows: Ints, used: frozenset[int]) -> list[int]:
    """Return the columns of numbers that belong to a row's species, not to its time."""
    return [
        column
        for column in range(long.values.shape[1])
        if column not in used and not np.array_equal(long.values[:, column], wide.values[rows, column], equal_nan=True)
    ]
