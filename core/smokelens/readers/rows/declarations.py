"""What a file says of a column apart from its heading: in its cells, in a column beside it, or in its header."""

import re
from dataclasses import replace

import numpy as np

from smokelens.errors import SmokeLensError
from smokelens.readers.grid import Grid
from smokelens.readers.numbers import to_number
from smokelens.readers.rows.labels import bare_name, labels_of
from smokelens.readers.table import SELECT, Choice, ChoiceNeededError, Column
from smokelens.readers.text.headings import is_clear_unit
from smokelens.words import listing

_UNIT_COLUMN = re.compile(r"(?i)(.*?)[ _.]*units?(?: #\d+|\.\d+)?")
_MAIN_COLUMN = re.compile(r"(analysis)?value|co2?|ch4|n2o")
_FILE_UNIT = re.compile(r"(?im)^\W*(?:measurement[ _])?units?\s*[:=]\s*(\S.*?)\s*$")
_FILE_PARAMETER = re.compile(r"(?im)^\W*(?:dataset[ _])?(?:parameter|species)(?:[ _]name)?\s*[:=]\s*(\S.*?)\s*$")


def with_cell_units(grid: Grid) -> Grid:
    return replace(grid, columns=tuple(_from_own_cells(grid, index) for index in range(len(grid.columns))))


def with_declarations(grid: Grid) -> Grid:
    columns = list(grid.columns)
    spent = set(grid.spent)
    cells = grid.cells
    worded = [column for column in sorted(cells.words) if np.isnan(cells.values[:, column]).all()]
    for column in (column for column in worded if column not in grid.spent):
        subject = _subject(grid, column, worded)
        if subject is None:
            continue
        labels = labels_of(grid, column).present(np.isfinite(cells.values[:, subject]))
        if units := _units_among(labels, grid.columns[column].name):
            name = grid.columns[column].name
            choice = Choice(SELECT, f"Which {name} is meant?", tuple(labels), name=name)
            columns[subject] = _in_one_unit(columns[subject], units, choice)
            spent.add(column)
        elif labels in (["wet"], ["dry"]):
            columns[subject] = replace(columns[subject], description=labels[0])
            spent.add(column)
    return replace(grid, columns=tuple(_from_header(columns, grid.comments)), spent=frozenset(spent))


def _from_own_cells(grid: Grid, index: int) -> Column:
    """Add a limit as in <0.05, and a unit that follows each number."""
    column = grid.columns[index]
    limits = {to_number(word[1:]) for word in grid.cells.words.get(index, ()) if word[0] in "<≤"} - {None}
    if len(limits) == 1 and column.detection_limit is None:
        column = replace(column, detection_limit=limits.pop())
    return _in_one_unit(column, units) if (units := grid.cells.units.get(index)) else column


def _subject(grid: Grid, column: int, worded: list[int]) -> int | None:
    """Return the column that one of words speaks of: CO for CO_Unit, or else the nearest numbers on its left."""
    if (named := _UNIT_COLUMN.fullmatch(grid.columns[column].name)) and named[1]:
        names = [bare_name(heading.name) for heading in grid.columns]
        if bare_name(named[1]) in names:
            return names.index(bare_name(named[1]))
    beside = (other for other in range(column - 1, max(-1, column - 4), -1) if other not in worded)
    subject = next(beside, None)
    return None if subject in grid.cells.stamps or subject in grid.spent else subject


def _units_among(labels: list[str], name: str) -> set[str]:
    """A remark may follow a unit, and a status may lead it: "V ugm-3 (Ref.eq)"."""
    bare = {re.sub(r"^[A-Z] (?=\S*[gp])| \((?![\d.]+ ?°? ?[CK]).*\)$", "", label) for label in labels}
    return bare if _UNIT_COLUMN.fullmatch(name) or all(map(is_clear_unit, bare)) else set()


def _in_one_unit(column: Column, units: set[str], choice: Choice | None = None) -> Column:
    if len({unit.casefold() for unit in units}) > 1:
        cause = f"The unit of {column.name} changes from row to row ({listing(sorted(units))})."
        if choice:
            raise ChoiceNeededError(cause, "Choose the rows of one unit.", choice=choice)
        raise SmokeLensError(cause, "Export the file with one unit for each column.")
    return replace(column, unit=min(units))


def _from_header(columns: list[Column], comments: str) -> list[Column]:
    """Add what lines such as "value:units : ppb", "co2: dry mole fraction (µmol/mol)" or "Unit: ppb" say."""
    if not comments or all(column.unit for column in columns):
        return columns
    units = {name.lower(): unit for name, unit in re.findall(r"(?m)^\W*(\w+):units\s*[:=]\s*(\S.*?)\s*$", comments)}
    glossary = re.findall(r"(?m)^\W*(\w+)\s*:.*[(\[]([^()\[\]]+)[)\]]\s*$", comments)
    units = {name.lower(): unit for name, unit in glossary if is_clear_unit(unit)} | units
    main = [column for column in columns if _MAIN_COLUMN.fullmatch(bare_name(column.name))]
    unit, parameter = _FILE_UNIT.search(comments), _FILE_PARAMETER.search(comments)
    described = []
    for column in columns:
        alone = main == [column]
        if not column.unit and not re.search(r"[(\[]", column.name):
            stated = units.get(column.name.lower(), unit[1] if unit and alone and is_clear_unit(unit[1]) else "")
            column = replace(column, unit=stated) if stated else column
        if alone and parameter and not column.stands_for and bare_name(column.name).endswith("value"):
            column = replace(column, stands_for=parameter[1])
        described.append(column)
    return described
