"""Which listed compounds stand in for a species that a table of constants does not name."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from statistics import fmean

import pandas as pd

from smokelens.campaign.literature import literature, literature_names
from smokelens.measurements.species import Species, find_species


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
        return _shares_of(names, _library_ratios()) if names else {}

    def share_spoken_for(self, species: Species) -> float:
        """Return the share of a sum or an ion that lies in the families of its stand-ins.

        The benzenediols say nothing of the methylfurfural in the same ion. Families share as isomers do.
        """
        stand_ins = [self._by_name[name] for name in self.shares(species)]
        if any(one.name == species.name or one.isomer_total for one in stand_ins):
            return 1.0
        isomers = _isomers_in_smoke().get(species.formula, set())
        members = [one for part in species.parts if (one := find_species(part))]
        if not members and species.isomer_total:
            members = list(isomers)
        families = {one.family for one in (*members, *stand_ins)}
        ratios: dict[str, float] = defaultdict(float)
        for one in isomers:
            if one.name in _library_ratios():
                ratios[one.family] += _library_ratios()[one.name]
        shares = _shares_of(sorted(families), ratios)
        return sum(shares[family] for family in {one.family for one in stand_ins})


def _shares_of(names: list[str], ratios: dict[str, float]) -> dict[str, float]:
    default = fmean([ratios[name] for name in names if name in ratios] or [1.0])
    weights = {name: ratios.get(name, default) for name in names}
    return {name: weight / sum(weights.values()) for name, weight in weights.items()}


@cache
def _isomers_in_smoke() -> dict[str, set[Species]]:
    """Return, by formula, the compounds that the literature library names, alone or as parts of an ion."""
    by_formula = defaultdict(set)
    for row in (one for name in literature_names() for one in literature(name).species):
        for one in filter(None, (row, *map(find_species, row.parts))):
            if not one.isomer_total:
                by_formula[one.formula].add(one)
    return dict(by_formula)


@cache
def _library_ratios() -> dict[str, float]:
    rows = pd.concat([literature(name).table for name in literature_names()])
    means = rows[rows["er"] > 0].groupby("species")["er"].mean()
    return {str(name): ratio for name, ratio in means.items()}
