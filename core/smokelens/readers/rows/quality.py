"""Masks the values that a file itself marks as invalid, and asks about flags whose meaning it does not state."""

import re
from dataclasses import replace
from typing import get_args

import numpy as np

from smokelens.arrays import Bools
from smokelens.readers.fills import dropouts
from smokelens.readers.grid import Grid
from smokelens.readers.rows.flag_meanings import verdict_of
from smokelens.readers.rows.labels import Labels, bare_name, labels_of
from smokelens.readers.table import EVERY, SELECT, Choice, ChoiceNeededError, Column, InvalidRows, ReadOptions
from smokelens.words import counted, listing

INVALID_ROWS = Choice("invalid_rows", "Mask the values that are marked as invalid?", get_args(InvalidRows), "mask")

_FLAG_WORD = re.compile(
    r"(?i)(?:num|qc|qa)?flags?|(?<![a-z])(?:qc|qa|qf|quality|qualifier|diag|valid(?:ity)?)(?![a-z])|status"
)
_OF_THE_ROW = re.compile(
    r"(data|analysis|sample|inst|instrument|alarm|error|invalid|bad|cal|calibration|zero|control|code|readable|is)*"
)
# Such a column is a flag only if its words say so, as "air" and "std" do.
_MODE = re.compile(
    r"(sample|measurement|instrument|gas|miu|valve)?(type|mode|state|source|desc|description|line)|sample"
)
_CALIBRATION_KEY = re.compile(r"(is|in)?(cal|calib|calibration|calibrating|span|zero)(on|gas)?")
_MOST_CODES = 200


def is_flag_name(name: str) -> bool:
    return bool(_FLAG_WORD.search(name.partition(",")[0]) or _CALIBRATION_KEY.fullmatch(bare_name(name)))


def with_flags_applied(
    grid: Grid, measured: set[int], used: frozenset[int], options: ReadOptions
) -> tuple[Grid, Bools]:
    """Mask in place. Also return the rows that no flag of the whole row marks as invalid."""
    sound = np.ones(len(grid.cells.values), bool)
    flags = [
        column
        for column, heading in enumerate(grid.columns)
        if column not in used
        and (heading.name in grid.flag_keys or is_flag_name(heading.name) or _MODE.fullmatch(bare_name(heading.name)))
    ]
    data = sorted(measured - used - set(flags))
    for flag in flags:
        governed = _governed(grid, flag, flags, data)
        labels = labels_of(grid, flag) if governed else None
        if labels and 0 < len(labels.present()) <= _MOST_CODES:
            grid, invalid = _judged(grid, flag, labels, governed, options)
            if len(governed) == len(data):
                sound &= ~invalid
    return grid, sound


def without_dropouts(grid: Grid, columns: list[int], options: ReadOptions) -> Grid:
    """Mask, in place, the zeros that a logger wrote where it had no reading."""
    found = dropouts(grid, columns)
    if not found:
        return grid
    names = listing(grid.columns[column].name for column in found)
    what = f"{counted(sum(map(len, found.values())), 'zero')} in {names}, far below every other value there"
    if options.invalid_rows == "keep":
        return grid.noting(f"Warning: Kept {what}.", choice=INVALID_ROWS)
    for column, rows in found.items():
        grid.cells.blank(rows, [column])
    return grid.noting(f"Masked {what}, as dropouts.", choice=INVALID_ROWS)


def _governed(grid: Grid, flag: int, flags: list[int], data: list[int]) -> list[int]:
    """Return the columns that a flag speaks of: those declared, those it is named after, or those before it."""
    name = grid.columns[flag].name
    if (key := grid.flag_keys.get(name)) and key.governs:
        return [column for column in data if grid.columns[column].name in key.governs]
    subject = _FLAG_WORD.sub("", re.sub(r",.*| #\d+$|(?<=[a-z])\.\d+$", "", name)).strip(" _-.")
    whole_row = any(pattern.fullmatch(bare_name(subject)) for pattern in (_OF_THE_ROW, _MODE, _CALIBRATION_KEY))
    if whole_row or name.startswith("numflag"):
        alike = [other for other in flags if _stem(grid.columns[other].name) == _stem(name)]
        if len(alike) == 1:
            return data
        previous = max((other for other in alike if other < flag), default=-1)
        return [column for column in data if previous < column < flag]
    begins = re.compile(rf"(?i)\W*{re.escape(subject)}(?![a-z\d])")
    return [column for column in data if begins.match(grid.columns[column].name)]


def _short(column: Column) -> str:
    """A NASA Ames name runs on into its unit and remarks."""
    return column.name.partition(", ")[0]


def _stem(name: str) -> str:
    return "numflag" if name.startswith("numflag") else bare_name(re.sub(r"\.\d+$", "", name))


def _judged(grid: Grid, flag: int, labels: Labels, governed: list[int], options: ReadOptions) -> tuple[Grid, Bools]:
    heading, codes = grid.columns[flag], labels.present()
    measured = np.zeros(len(labels.codes), bool)
    for column in governed:
        measured |= np.isfinite(grid.cells.values[:, column])
    question = Choice(SELECT, f"Which {heading.name} marks good data?", (*codes, EVERY), EVERY, heading.name)
    wanted = options.selected(heading.name) if is_flag_name(heading.name) else None
    if wanted is not None:
        invalid = ~labels.rows_with(wanted)
        if invalid.all() and wanted != EVERY:
            raise ChoiceNeededError(f"No row has “{wanted}” as its {heading.name}.", "Choose another.", choice=question)
        invalid &= wanted != EVERY
        grid = grid.noting(choice=question)
    else:
        key = grid.flag_keys.get(heading.name)
        context = "\n".join([grid.comments, " ".join(one.name for one in grid.columns)])
        verdict = key.is_invalid if key and key.is_invalid else verdict_of(heading, codes, context)
        verdicts = [verdict(code) if code else False for code in labels.names]
        invalid = np.array([one is True for one in verdicts])[labels.codes]
        unstated = np.array([one is None for one in verdicts])[labels.codes] & measured
        if not key and not is_flag_name(heading.name):
            invalid &= any(verdict(code) is False for code in codes)
        elif unstated.any() and len(np.unique(labels.codes[measured & ~invalid])) > 1:
            grid = grid.noting(choice=replace(question, governs=tuple(grid.columns[c].name for c in governed)))
    if not (invalid & measured).any():
        return grid, invalid
    columns = listing(_short(grid.columns[c]) for c in governed if np.isfinite(grid.cells.values[invalid, c]).any())
    marks = listing(labels.present(invalid & measured))
    what = f"{counted(int((invalid & measured).sum()), 'row')} that {_short(heading)} marks as invalid ({marks})"
    if wanted is None:
        grid = grid.noting(choice=INVALID_ROWS)
        if options.invalid_rows == "keep":
            return grid.noting(f"Warning: Kept {what}."), np.zeros_like(invalid)
    grid.cells.blank(np.flatnonzero(invalid), governed)
    return grid.noting(f"Masked {what}, in {columns}."), invalid
