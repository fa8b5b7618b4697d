"""Replicates side by side: one value of each species in each, their statistics, and their mean as an emission set."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from smokelens.arrays import Bools, Floats, divide
from smokelens.campaign.emissions import EmissionSet, Quantity
from smokelens.campaign.outliers import PulledMean, pulled_means
from smokelens.campaign.replicates import ERRORS, Replicate, mean_of_known, readings
from smokelens.campaign.summary import Summary
from smokelens.measurements.selection import InstrumentRule, select
from smokelens.measurements.species import Species
from smokelens.words import listing


@dataclass(frozen=True, eq=False)
class Pool:
    """`values` holds er, ef and the ERRORS, each as samples × species, in the units of an EmissionSet."""

    name: str
    samples: tuple[Replicate, ...]
    species: tuple[Species, ...]
    chosen: Bools  # by the instrument rules
    values: dict[str, Floats]
    organic_sums: pd.DataFrame  # er and ef of the organic gases that each sample has, by its own choice of instruments
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def names(self) -> list[str]:
        return [one.name for one in self.species]

    @property
    def passes(self) -> list[Summary]:
        return [one for sample in self.samples for one in sample.passes]

    @property
    def mce(self) -> Floats:
        return np.array([sample.mce for sample in self.samples])

    @property
    def counted(self) -> Bools:
        """The species that add up with no carbon held twice."""
        return self.mean.table["counted"].to_numpy(dtype=bool)

    @property
    def organic(self) -> Bools:
        """The non-methane organic gases that count."""
        return np.array([one.is_nmog and kept for one, kept in zip(self.species, self.counted, strict=True)], bool)

    @property
    def organic_total(self) -> Floats:
        return self.organic_sums["ef"].to_numpy(dtype=float)

    @property
    def mass_fractions(self) -> Floats:
        """Each organic gas's share of its sample's total (Permar et al. 2021, section 8); NaN for other species."""
        total = self.organic_total
        return np.where(self.organic & (total > 0)[:, None], divide(self.values["ef"], total[:, None]), np.nan)

    def statistics(self, quantity: Quantity) -> pd.DataFrame:
        """Return n, mean, median, sd and uncertainty, a row for each species.

        uncertainty² = SD² / n + (mean systematic error)², as a standard uncertainty (Hayden et al. 2022, 2.5).
        A few samples may agree by chance, so the standard error is never less than their own random errors imply.
        """
        table = spread(self.values[quantity])
        counted = np.isfinite(self.values[quantity])
        random, systematic = (
            np.where(counted, self.values[f"{quantity}_{kind}"], np.nan) for kind in ("random", "systematic")
        )
        implied = np.sqrt(divide(_means(random**2), table["n"]))
        standard_error = np.fmax(table["sd"] / np.sqrt(table["n"]), implied)
        return table.assign(uncertainty=np.hypot(standard_error, _means(systematic)))

    @cached_property
    def pulled(self) -> list[PulledMean]:
        ratios, factors = (pulled_means(self.species, self.values[one], one) for one in ("er", "ef"))
        return [*ratios, *factors]

    @property
    def warning(self) -> str:
        """What far-out values do to the means, with the first species as an example."""
        if not self.pulled:
            return ""
        first, names = self.pulled[0], listing(dict.fromkeys(one.species for one in self.pulled))
        return (
            f"Far-out values pull the mean of {names}. The mean {first.quantity} of {first.species} is "
            f"{first.mean:.4g} {first.unit}, but {first.without:.4g} without "
            f"{listing(self.samples[place].name for place in first.far_out)}."
        )

    @cached_property
    def mean(self) -> EmissionSet:
        er, ef, mce = spread(self.values["er"]), spread(self.values["ef"]), spread(self.mce).iloc[0]
        described = ("formula", "phase", "family", "isomer_total")
        table = pd.DataFrame(
            {
                "species": self.names,
                **{column: [getattr(one, column) for one in self.species] for column in described},
                **{"er": er["mean"], "er_sd": er["sd"], "ef": ef["mean"], "ef_sd": ef["sd"]},
                "n": ef["n"].where(ef["n"] > 0, er["n"]),
                "counted": self.chosen,
            }
        )
        nitrogen = [math.nan if one.fuel_nitrogen is None else one.fuel_nitrogen for one in self.passes]
        return EmissionSet(
            self.name,
            mce=float(mce["mean"]),
            mce_sd=float(mce["sd"]),
            table=table,
            fuel_carbon=mean_of_known(one.method.fuel_carbon for one in self.passes),
            fuel_nitrogen=float(np.mean(nitrogen or [math.nan])),
            notes=self.notes,
            warning=self.warning,
        )


def spread(values: Floats) -> pd.DataFrame:
    """Return n, mean, median and sd (with n − 1) of each column, over the values that it has."""
    frame = pd.DataFrame(values)
    columns = {"n": frame.count(), "mean": frame.mean(), "median": frame.median(), "sd": frame.std()}
    return pd.DataFrame(columns)


def quartiles(values: Floats) -> pd.DataFrame:
    """Return n, lowest, q1, median, q3 and highest of each column, for a box plot."""
    frame = pd.DataFrame(values)
    marks = frame.quantile([0, 0.25, 0.5, 0.75, 1]).set_axis(["lowest", "q1", "median", "q3", "highest"]).T
    return pd.DataFrame({"n": frame.count()}).join(marks)


def _means(values: Floats) -> Floats:
    return divide(np.nansum(values, axis=0), np.isfinite(values).sum(axis=0))


def pool_samples(name: str, samples: Sequence[Replicate], notes: Sequence[str] = ()) -> Pool:
    """Pool the user's own samples. The passes of each are averaged first (Permar et al. 2021, 2.5)."""
    every_reading = readings(samples)
    sums = _organic_sums(every_reading).reindex(range(len(samples)))
    rows = _one_instrument_each(every_reading, samples[0].passes[0].method.instrument_rule)
    firsts = rows.sort_index().drop_duplicates("name")
    rows = rows[rows["er"].notna() | rows["ef"].notna()]
    firsts = firsts[firsts["name"].isin(rows["name"].unique())]
    names = pd.Index(firsts["name"])
    quantities = ["er", "ef", *ERRORS]
    means = rows.assign(place=names.get_indexer(pd.Index(rows["name"]))).groupby(["sample", "place"])[quantities].mean()
    values = {quantity: np.full((len(samples), len(names)), np.nan) for quantity in quantities}
    for quantity, matrix in values.items():
        matrix[means.index.get_level_values(0), means.index.get_level_values(1)] = means[quantity]
    chosen = names.isin(rows["name"][rows["use"] == "counted"].unique())
    species = tuple(candidate.species for candidate in firsts["candidate"])
    return Pool(name, tuple(samples), species, chosen, values, sums, notes=tuple(notes))


def pool_sets(name: str, sets: Sequence[EmissionSet]) -> Pool:
    """Pool published sets, such as the single fires of a table."""
    species = {one.name: one for emissions in sets for one in emissions.species}
    tables = [emissions.table.set_index("species").reindex(list(species)) for emissions in sets]
    values = {column: np.array([table[column] for table in tables], dtype=float) for column in ("er", "ef")}
    values |= dict.fromkeys(ERRORS, np.full(values["ef"].shape, np.nan))
    chosen = np.logical_or.reduce([table["counted"].eq(True).to_numpy() for table in tables])
    organic = [one.table[one.table["counted"] & np.array([each.is_nmog for each in one.species], bool)] for one in sets]
    sums = pd.DataFrame([table[["er", "ef"]].sum(min_count=1) for table in organic])
    return Pool(
        name, tuple(Replicate(one.name, one.mce) for one in sets), tuple(species.values()), chosen, values, sums
    )


def _organic_sums(rows: pd.DataFrame) -> pd.DataFrame:
    """Sum by formula first, so that a gas which one pass of a fire missed still has its full weight."""
    counted = rows[
        (rows["use"] == "counted") & np.array([one.species.is_nmog for one in rows["candidate"]], dtype=bool)
    ]
    by_formula = counted.groupby(["sample", "contest", "plume"])[["er", "ef"]].sum(min_count=1)
    return by_formula.groupby(["sample", "contest"]).mean().groupby("sample").sum(min_count=1)


def _one_instrument_each(rows: pd.DataFrame, rule: InstrumentRule) -> pd.DataFrame:
    """Keep one reading of a species in each pass. Where records count a formula differently, choose again."""
    counted = rows[rows["use"] == "counted"]
    passes = counted.groupby("contest")["plume"].nunique()
    fewest = counted.groupby(["contest", "name"]).size().groupby("contest").min()
    disputed = rows["contest"].isin(passes.index[fewest < passes])
    settled = [_chosen_again(rivals, rule) for _, rivals in rows[disputed].groupby("contest")]
    rows = pd.concat([rows[~disputed], *settled])
    return rows[rows["use"] != "dropped"].drop_duplicates(["plume", "name"])


def _chosen_again(rows: pd.DataFrame, rule: InstrumentRule) -> pd.DataFrame:
    """Apply the instrument rule to one formula's mean ratios. A loser still stands in where a pass has no winner."""
    rows = rows[rows["er"].notna() | rows["ef"].notna()]
    by_offer = rows.groupby(["name", "instrument"], sort=False)
    candidates, ratios = list(by_offer["candidate"].first()), list(by_offer["er"].mean())
    decisions = select(candidates, rule, ratios.__getitem__)
    offer = by_offer.ngroup().to_numpy()
    won = np.array([one.use == "counted" for one in decisions], dtype=bool)[offer]
    winners = set(rows["name"][won])
    # An ion holds every isomer, so it and one of several isomers cannot stand in for each other.
    whole = np.array([one.whole for one in candidates], dtype=bool)[offer]
    several = (rows["use"].eq("counted").groupby(rows["plume"]).transform("sum") > 1) | (len(winners) > 1)
    left_out = (rows["use"] == "dropped") | (several & (whole != whole[won].any()) & rows["name"].isin(winners))
    use = np.select([won, left_out], ["counted", "dropped"], "speciation only")
    return rows.assign(use=use).iloc[np.argsort(~won, kind="stable")]
