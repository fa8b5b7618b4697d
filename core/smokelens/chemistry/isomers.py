"""Which listed compounds stand in for a species that a table of constants does not name."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from statistics import fmean

import pandas as pd

from smokelens.campaign.literature import literature, literature_names
from smokelens.measurements.species import Species


class StandIns:
    """The compounds that one table lists."""

    def __init__(self, listed: Iterable[Species]) -> None:
        self._by_name = {one.name: one for one in listed}
        self._by_formula: dict[str, list[Species]] = defaultdict(list)
        for one in self._by_name.values():
            if one.is_nmog:
                self._by_formula[one.formula].append(one)

    def shares(self, species: Species, same_family: bool = True) -> dict[str, float]:
        """Return the names that stand for `species`, with shares that add up to 1; empty if there are none.

        In order: itself; an entry for its whole formula; a sum's listed parts; all isomers of a total; and,
        with `same_family`, a compound's isomers in its own family. Isomers share by their mean ER in the
        literature library, and one that the library lacks takes the mean of the others.
        """
        if species.name in self._by_name:
            return {species.name: 1.0}
        isomers = self._by_formula.get(species.formula, []) if species.is_nmog else []
        if totals := [one.name for one in isomers if one.isomer_total]:
            return {totals[0]: 1.0}
        names = [part for part in species.parts if part in self._by_name]
        if not names and species.isomer_total:
            names = [one.name for one in isomers]
        elif not names and same_family and species.family:
            names = [one.name for one in isomers if one.family == species.family]
        ratios = _library_ratios()
        default = fmean([ratios[name] for name in names if name in ratios] or [1.0])
        weights = {name: ratios.get(name, default) for name in names}
        return {name: weight / sum(weights.values()) for name, weight in weights.items()}


@cache
def _library_ratios() -> dict[str, float]:
    rows = pd.concat([literature(name).table for name in literature_names()])
    means = rows[rows["er"] > 0].groupby("species")["er"].mean()
    return {str(name): ratio for name, ratio in means.items()}
