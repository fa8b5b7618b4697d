"""Columns of a small table that a user supplies, found by name and checked."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

import numpy as np
import pandas as pd

from smokelens.arrays import Floats
from smokelens.errors import SmokeLensError

SPECIES_HEADINGS = ("species", "compound", "name")
_NO_VALUE = {"", "-", "–", "na", "n/a", "nan", "nd", "n.d.", "bdl"}
_FLAGS = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(("no", "n", "false", "0"), False)
_HEADING = re.compile(r"(.*?)\s*(?:[(\[](.*)[)\]])?", re.DOTALL)


def split_heading(heading: str) -> tuple[str, str]:
    """Return a heading's name and the unit in brackets after it."""
    match = _HEADING.fullmatch(heading.strip())
    return (match[1], match[2] or "") if match else (heading, "")


def _fold(text: str) -> str:
    return re.sub(r"[\s_^]", "", text.casefold().replace("⁻¹", "-1").replace("−", "-"))


@dataclass(frozen=True, eq=False)
class UserTable:
    """Cells as text. A heading matches in any letter case, with or without a unit in brackets."""

    cells: pd.DataFrame
    source: str

    @classmethod
    def read(cls, path: Path) -> "UserTable":
        from smokelens.readers import read_text_table

        cells = read_text_table(path)
        units = {column: unit for column, unit in cells.attrs.get("units", {}).items() if unit}
        return cls(cells.rename(columns={key: f"{key} ({unit})" for key, unit in units.items()}), path.name)

    def refuse(self, cause: str, remedy: str) -> NoReturn:
        raise SmokeLensError(cause, remedy, self.source)

    def heading(self, *names: str) -> str | None:
        """Return the heading of the first of `names` that the table has."""
        for name in names:
            for heading in self.cells.columns:
                if _fold(name) in (_fold(heading), _fold(split_heading(heading)[0])):
                    return heading
        return None

    def require(self, *names: str) -> str:
        return self.heading(*names) or self.refuse(
            f"The table has no column named {' or '.join(names)}.", "Add one, with its name in the first row."
        )

    def texts(self, *names: str) -> list[str]:
        """Return a column's cells, all empty where there is no such column."""
        heading = self.heading(*names)
        return [cell.strip() for cell in self.cells[heading].fillna("")] if heading else [""] * len(self.cells)

    def numbers(self, name: str, units: Sequence[str] = ()) -> Floats:
        """Return a column's numbers, NaN where empty. A unit in its heading must be one of `units`."""
        from smokelens.readers import parse_numbers

        heading = self.heading(name) or name
        unit = split_heading(heading)[1]
        if units and unit and _fold(unit) not in map(_fold, units):
            self.refuse(f"The column {heading!r} is not in {units[0]}.", f"Convert it to {units[0]}.")
        texts = self.texts(name)
        numbers = parse_numbers(texts)
        for text, number in zip(texts, numbers, strict=True):
            if not np.isfinite(number) and text.casefold() not in _NO_VALUE:
                self.refuse(
                    f"The column {heading!r} holds {text!r}, which is not a number.",
                    "Put one number in each cell, or leave it empty.",
                )
        return numbers

    def flags(self, name: str, default: bool) -> list[bool]:
        texts = [text.casefold() for text in self.texts(name)]
        if unknown := [text for text in texts if text and text not in _FLAGS]:
            self.refuse(f"The column {name!r} holds {unknown[0]!r}.", "Write yes or no, or leave it empty.")
        return [_FLAGS.get(text, default) for text in texts]

    def formulas(self) -> list[str]:
        """Return the `formula` column in Hill order."""
        return [self.hill_formula(text) for text in self.texts("formula")]

    def hill_formula(self, text: str) -> str:
        from molmass import Formula, FormulaError

        formula = ""
        if re.fullmatch(r"[A-Za-z0-9()]+", text):
            with suppress(FormulaError):
                formula = str(Formula(text, parse_groups=False, parse_oligos=False).formula)
        if text and not formula:
            self.refuse(f"The formula {text!r} cannot be read.", "Write a neutral formula, such as C2H4O2.")
        return formula
