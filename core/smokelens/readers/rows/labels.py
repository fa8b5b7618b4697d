"""Columns whose cells are labels, in words or in numbers: a site, a species, a unit, a flag."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smokelens.arrays import Bools, Ints
from smokelens.readers.grid import Grid
from smokelens.readers.numbers import COMMON_MISSING, to_number


@dataclass(frozen=True, eq=False)
class Labels:
    names: list[str]  # "" for a blank cell
    codes: Ints  # of each row, into `names`

    def present(self, rows: Bools | None = None) -> list[str]:
        """Return the labels that are not blank, of all rows or of some."""
        codes = np.unique(self.codes if rows is None else self.codes[rows])
        return [self.names[code] for code in codes.tolist() if self.names[code]]

    def rows_with(self, wanted: str) -> Bools:
        """Return the rows with a label, in any letter case or as the same number; or with any of "a,b"."""
        for values in ([wanted], wanted.split(",")):
            if hits := [code for code, name in enumerate(self.names) if any(_is_same(name, one) for one in values)]:
                break
        return np.isin(self.codes, hits)


def labels_of(grid: Grid, column: int) -> Labels:
    cells = grid.cells
    numbers, codes = np.unique(cells.values[:, column], return_inverse=True)
    names = ["" if np.isnan(number) else f"{number:.15g}" for number in numbers.tolist()]
    texts = cells.texts.get(column, cells.stamps.get(column))
    if texts is None:
        return Labels(names, codes)
    texts = pc.coalesce(texts, pa.array(names, texts.type).take(codes))
    coded = pc.if_else(pc.is_in(texts, pa.array(COMMON_MISSING, texts.type)), "", texts).dictionary_encode()
    return Labels(coded.dictionary.to_pylist(), np.asarray(coded.indices, dtype=np.intp))


@lru_cache(maxsize=4096)
def bare_name(name: str) -> str:
    """Return a column's name in lower case, less its unit in brackets, its number as a repeat, and all marks."""
    return re.sub(r"[(\[].*| #\d+$|[\W_]", "", name.lower())


def _is_same(label: str, wanted: str) -> bool:
    number = to_number(label)
    typed, written = (unicodedata.normalize("NFC", text).strip().casefold() for text in (wanted, label))
    return typed == written or (number is not None and number == to_number(wanted))
