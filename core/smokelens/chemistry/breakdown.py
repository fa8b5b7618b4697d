"""A sum split into its parts, as every composition function returns it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from smokelens.arrays import divide
from smokelens.errors import SmokeLensError
from smokelens.words import listing


@dataclass(frozen=True, eq=False)
class Breakdown:
    """`table` starts with a label column and has `value` [unit] and `share` of the total.

    A row whose constant is missing stays in the table with NaN, and lowers `coverage`.
    """

    table: pd.DataFrame
    unit: str
    coverage: float  # share of the mass in question that is in the sum
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        table = self.table.reset_index(drop=True)
        object.__setattr__(self, "table", table.assign(share=divide(table["value"], self.total)))

    @property
    def total(self) -> float:
        return float(self.table["value"].sum(min_count=1))

    @property
    def estimated_share(self) -> float:
        """The share of the total that rests on estimated constants."""
        return float(self.table["share"][self.table["estimated"]].sum()) if "estimated" in self.table else 0.0

    def by(self, column: str) -> "Breakdown":
        """Return the sums by a column, with each class's `species_count` and its own `coverage`.

        Tables of NMOG have elements, family, carbon_number, unsaturation, volatility, log_c0_bin and instrument.
        Numbered classes come in rising order, named ones largest first.
        """
        mass = self.table["mass"].abs()
        rows = self.table.assign(mass=mass, covered=mass.where(self.table["value"].notna(), 0))
        groups = rows.groupby(column, dropna=False)
        table = pd.DataFrame(
            {
                "value": groups["value"].sum(min_count=1),
                "species_count": groups.size(),
                "coverage": groups["covered"].sum() / groups["mass"].sum(),
            }
        ).reset_index()
        if not pd.api.types.is_numeric_dtype(table[column]):
            table = table.sort_values("value", ascending=False)
        return replace(self, table=table)

    def only(self, column: str, name: str) -> "Breakdown":
        """Return one class's rows, such as the IVOCs, with their shares of that class."""
        table = self.table[self.table[column] == name]
        if table.empty:
            raise SmokeLensError(f"No species here is in the class “{name}”.", "Choose another, or all species.")
        held = table["share"].sum()
        note = f"Only “{name}” is shown, {100 * held:.3g} % of the whole sum. Coverage is of the whole."
        return replace(self, table=table, notes=(note, *self.notes))

    def without(self, column: str, *names: str) -> "Breakdown":
        return replace(self, table=self.table[~self.table[column].isin(names)])

    def top(self, count: int = 10) -> pd.DataFrame:
        """Return the largest rows, with their shares of the whole total."""
        return self.table.dropna(subset="value").nlargest(count, "value").reset_index(drop=True)


def mass_share(rows: pd.DataFrame, included: "pd.Series[bool]") -> float:
    """Return the share of the rows' mass that is included. A negative excess counts by its size."""
    mass = rows["mass"].abs()
    return float(divide(mass[included].sum(), mass.sum()))


def side_by_side(results: Mapping[str, Breakdown], column: str) -> pd.DataFrame:
    """Return the sums by a column, a row a class and a column a result. They must share one unit."""
    if len(units := {one.unit for one in results.values()}) > 1:
        raise SmokeLensError(
            f"These sets are in different units: {listing(sorted(units))}.", "Compare sets that all have EFs, or none."
        )
    sums = {name: one.table.groupby(column, sort=False)["value"].sum(min_count=1) for name, one in results.items()}
    table = pd.DataFrame(sums).dropna(how="all")
    if pd.api.types.is_numeric_dtype(table.index):
        return table.sort_index()
    return table.loc[(table / table.sum()).sum(axis="columns").sort_values(ascending=False).index]
