"""A file's cells before a time column is chosen: what every format hands on."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from smokelens.arrays import Floats, Ints
from smokelens.errors import SmokeLensError
from smokelens.readers import limits
from smokelens.readers.numbers import ParsedCells
from smokelens.readers.table import Choice, Column

_WORDS_KEPT = 50


@dataclass(eq=False)
class Cells:
    """Rows as they stand in the file. Dictionaries are keyed by the position of the column."""

    values: Floats  # rows × every column; NaN in the columns of `stamps`
    flags: NDArray[np.int8] | None = None
    stamps: dict[int, pa.Array] = field(default_factory=dict)  # dates and times, still as text
    texts: dict[int, pa.Array] = field(default_factory=dict)  # labels; null in a block that held only numbers
    words: dict[int, Counter[str]] = field(default_factory=dict)
    units: dict[int, set[str]] = field(default_factory=dict)  # written after each number
    skipped: Counter[str] = field(default_factory=Counter)  # lines left out, by reason
    shift: tuple[int, int, int] | None = None  # the row at which columns move, and the cells in a row before and after

    def put(self, column: int, numbers: ParsedCells) -> None:
        self.values[:, column] = numbers.values
        if numbers.unit:
            self.units[column] = {numbers.unit}
        if numbers.words:
            self.words[column] = numbers.words
        if numbers.texts is not None:
            self.texts[column] = numbers.texts
        if numbers.flags is not None:
            if self.flags is None:
                self.flags = np.zeros(self.values.shape, np.int8)
            self.flags[:, column] = numbers.flags

    def blank(self, rows: Ints, columns: list[int]) -> None:
        cells = np.ix_(rows, np.array(columns))
        self.values[cells] = np.nan
        if self.flags is not None:
            self.flags[cells] = 0

    def taking(self, rows: Ints) -> Self:
        return replace(
            self,
            values=self.values[rows],
            flags=None if self.flags is None else self.flags[rows],
            stamps={column: texts.take(rows) for column, texts in self.stamps.items()},
            texts={column: texts.take(rows) for column, texts in self.texts.items()},
        )


@dataclass(frozen=True)
class FlagKey:
    """What a format declares of a flag column."""

    governs: tuple[str, ...]
    is_invalid: Callable[[str], bool | None] | None = None  # of one code; None where the meaning is not stated


@dataclass(frozen=True, eq=False)
class Grid:
    format: str
    columns: tuple[Column, ...]
    cells: Cells
    comments: str = ""
    has_header: bool = True
    time_column: int | None = None  # where the format declares it
    midnight: float | None = None  # of the UTC date that the format counts time from
    base_time: float | None = None  # the same, where it is any moment
    utc_offset: float | None = None  # where the format fixes it
    interval: float | None = None
    declares_missing: bool = False
    notes: tuple[str, ...] = ()
    choices: tuple[Choice, ...] = ()
    flag_keys: dict[str, FlagKey] = field(default_factory=dict)  # by the flag column's name
    spent: frozenset[int] = frozenset()  # columns that went into others, such as those of units

    def noting(self, *notes: str, choice: Choice | None = None) -> Self:
        choices = self.choices if choice is None or choice in self.choices else (*self.choices, choice)
        return replace(self, notes=(*self.notes, *notes), choices=choices)

    def with_column(self, index: int, column: Column) -> Self:
        return replace(self, columns=(*self.columns[:index], column, *self.columns[index + 1 :]))


def join_cells(blocks: Iterable[Cells], width: int, expected_blocks: float = 0) -> Cells:
    """Join blocks into one array that grows in place, so that no second copy is held."""
    whole = Cells(np.empty((0, width)))
    stamps: dict[int, list[pa.Array]] = {}
    flags: list[tuple[slice, NDArray[np.int8]]] = []
    texts: dict[int, list[tuple[int, pa.Array]]] = {}
    count = 0
    for block in blocks:
        if block.shift:
            raise _shifted_columns(count + block.shift[0], *block.shift[1:])
        rows = slice(count, count + len(block.values))
        count = rows.stop
        limits.check_shape(count, width)
        if not rows.start:
            # Pages that are never written take no memory, so a generous guess is free.
            guess = min(int(count * expected_blocks * 1.25), limits.MAX_CELLS // max(1, width))
            whole.values = np.empty((max(count, guess), width))
        elif count > len(whole.values):
            whole.values.resize((max(count, len(whole.values) * 5 // 4), width), refcheck=False)
        whole.values[rows] = block.values
        whole.skipped += block.skipped
        if block.flags is not None:
            flags.append((rows, block.flags))
        for column, written in block.stamps.items():
            stamps.setdefault(column, []).append(written.cast(pa.large_string()))
        for column, written in block.texts.items():
            texts.setdefault(column, []).append((rows.start, written.cast(pa.large_string())))
        for column, units in block.units.items():
            whole.units.setdefault(column, set()).update(units)
        for column, words in block.words.items():
            _add_words(whole.words.setdefault(column, Counter()), words)
    whole.values.resize((count, width), refcheck=False)
    whole.stamps = {column: pa.concat_arrays(pieces) for column, pieces in stamps.items()}
    whole.texts = {column: _with_nulls_between(pieces, count) for column, pieces in texts.items()}
    if flags:
        whole.flags = np.zeros((count, width), np.int8)
        for rows, block_flags in flags:
            whole.flags[rows] = block_flags
    return whole


def _shifted_columns(row: int, before: int, after: int) -> SmokeLensError:
    return SmokeLensError(
        f"The rows {'widen' if after > before else 'narrow'} at row {row + 1:,} of the data, from {before} cells "
        f"to {after}, so the names no longer stand over their columns.",
        "Split the file there, give each part its own names, and open the parts together.",
    )


def _with_nulls_between(pieces: list[tuple[int, pa.Array]], count: int) -> pa.Array:
    arrays, end = [], 0
    for start, piece in pieces:
        arrays += [pa.nulls(start - end, pa.large_string()), piece]
        end = start + len(piece)
    return pa.concat_arrays([*arrays, pa.nulls(count - end, pa.large_string())])


def _add_words(total: Counter[str], words: Counter[str]) -> None:
    for word, count in words.items():
        total[word if word in total or len(total) < _WORDS_KEPT else "…"] += count


def unique_names(names: Iterable[str]) -> list[str]:
    """Name blank columns by position, and number repeats: CO, CO #2. (CO_2 would read as another gas.)"""
    names = [" ".join(name.splitlines()).strip() or str(place) for place, name in enumerate(names, 1)]
    written, seen = set(names), Counter[str]()
    unique = []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} #{seen[name]}" in written:
            seen[name] += 1
        unique.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return unique
