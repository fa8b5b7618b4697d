"""Instruments set against one another, over the plumes of a campaign."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from smokelens.arrays import Floats, divide
from smokelens.campaign.emissions import EmissionSet, shown_unit
from smokelens.campaign.replicates import Replicate, readings
from smokelens.campaign.summary import Summary
from smokelens.measurements.mapping import Mapping
from smokelens.measurements.selection import InstrumentRule, select
from smokelens.plumes.regression import Regression, fit_lines

ALL_SPECIES = "all, by their means"
_FAINT = 0.05  # of a species' largest sample: under it, a ratio of two excesses is mostly noise


class Instruments:
    """`plumes` are single passes. A `contest` is what rivals share: an organic gas's formula, or else the species."""

    def __init__(self, plumes: Sequence[Replicate]) -> None:
        rows = readings(plumes)
        self._rule: InstrumentRule = plumes[0].passes[0].method.instrument_rule
        self._rows = rows[rows["er"].notna()].sort_index()

    @cached_property
    def _own(self) -> pd.DataFrame:
        """The rows that each instrument would count if it were alone."""
        by_offer = self._rows.groupby(["instrument", "name"], sort=False)
        offers = by_offer.agg(candidate=("candidate", "first"), er=("er", "mean"))
        counted = np.zeros(len(offers), dtype=bool)
        for _, own in offers.reset_index().groupby("instrument"):
            decisions = select(list(own["candidate"]), self._rule, list(own["er"]).__getitem__)
            counted[own.index] = [one.use == "counted" for one in decisions]
        return self._rows[counted[by_offer.ngroup().to_numpy()]]

    @cached_property
    def _sums(self) -> pd.DataFrame:
        """Each instrument's ER by contest and plume, with its isomers summed (Permar et al. 2021, section 4)."""
        own = self._own[self._own["name"] != "CO"]
        return own.pivot_table("er", ["contest", "plume"], "instrument", "sum")

    def pairs(self) -> list[tuple[str, str]]:
        """Return the instruments that measured something in the same plume, those with most in common first."""
        measured = dict(zip(self._sums.columns, self._sums.notna().to_numpy().T, strict=True))
        shared = {pair: int((measured[pair[0]] & measured[pair[1]]).sum()) for pair in combinations(measured, 2)}
        return sorted((pair for pair in shared if shared[pair]), key=lambda pair: -shared[pair])

    def paired(self, first: str, second: str) -> pd.DataFrame:
        """Return species, plume, x (the first's ER), y (the second's) and their unit."""
        table = self._sums[[first, second]].dropna().set_axis(["x", "y"], axis="columns")
        table = table.rename_axis(["species", "plume"]).reset_index()
        candidates = self._rows.drop_duplicates("contest")["candidate"]
        units = {one.contest: shown_unit(one.species, "er") for one in candidates}
        table[["x", "y"]] = table[["x", "y"]].mul([units[name][1] for name in table["species"]], axis="index")
        return table.assign(unit=[units[name][0] for name in table["species"]])

    def isomer_shares(self) -> pd.DataFrame:
        """Return each isomer's share of an instrument's sum for its formula, and that sum over the ion's ER.

        Both are ratios of sums over the same plumes (Permar et al. 2021, section 3).
        """
        own = self._own
        organic = own[np.array([one.species.is_nmog for one in own["candidate"]], dtype=bool)]
        whole = np.array([one.whole for one in organic["candidate"]], dtype=bool)
        ions = organic[whole].drop_duplicates(["plume", "contest"]).pivot_table("er", "plume", "contest")
        rows = []
        for (formula, instrument), isomers in organic[~whole].groupby(["contest", "instrument"]):
            ratios = isomers.pivot_table("er", "plume", "name").dropna()
            ion = ions.reindex(index=ratios.index, columns=[formula]).iloc[:, 0].dropna()
            if len(ratios) and (ratios.shape[1] > 1 or len(ion)):
                total = ratios.sum(axis="columns")
                explained = float(divide(total[ion.index].sum(), ion.sum()))
                rows += [
                    (
                        formula,
                        instrument,
                        name,
                        len(ratios),
                        values.mean(),
                        float(divide(values.sum(), total.sum())),
                        explained,
                    )
                    for name, values in ratios.items()
                ]
        return pd.DataFrame(rows, columns=["formula", "instrument", "species", "n", "er", "share", "of_ion"])

    def shares_of_total(self, mean: EmissionSet) -> pd.DataFrame:
        """Return each instrument's organic gases as a share of the campaign's (Hatch et al. 2017, Table 1).

        `measured` is all that it sees, so those shares overlap. `counted` is what the rules took from it.
        """
        is_organic = np.array([one.is_nmog for one in mean.species], dtype=bool)
        organic = mean.table[is_organic & mean.table["counted"]].set_index("species")["ef"].dropna()
        own = self._own[np.array([one.species.is_nmog for one in self._own["candidate"]], dtype=bool)]
        factors = own.dropna(subset="ef").groupby(["instrument", "name"])["ef"].mean().groupby("instrument")
        used = self._rows[self._rows["name"].isin(organic.index) & (self._rows["use"] != "dropped")].dropna(subset="ef")
        # Where records took a species from different instruments, each has its part of the mean.
        parts = used["ef"] / used.groupby("name")["ef"].transform("sum") * organic[used["name"]].to_numpy()
        table = pd.DataFrame({"species": factors.size(), "measured": factors.sum()})
        table["counted"] = parts.groupby(used["instrument"]).sum().reindex(table.index, fill_value=0.0)
        shares = {f"{name}_share": divide(table[name], organic.sum()) for name in ("measured", "counted")}
        return table.assign(**shares).reset_index()


def with_sampling(emissions: EmissionSet, samples: Sequence[Replicate]) -> EmissionSet:
    """Return the samples' set with each row's `instrument`, and `ef_high` for what cartridges collected.

    That is the EF with no background taken off, the top of a cartridge's range (Hayden et al. 2022, eq. 2).
    """
    wanted = ("name", "instrument", "use", "er", "er_with_no_background")
    portions = [one.portions[sample.portion] for sample in samples for one in sample.passes]
    rows = pd.DataFrame({name: np.concatenate([part.column(name) for part in portions]) for name in wanted})
    rows = rows[rows["use"] != "dropped"]
    names = emissions.table["species"]
    instruments = names.map(rows.drop_duplicates("name").set_index("name")["instrument"])
    cartridges = rows[rows["instrument"].str.contains("cartridge", case=False)].dropna()
    sums = cartridges.groupby("name")[["er", "er_with_no_background"]].sum()
    widening = names.map(sums["er_with_no_background"] / sums["er"].where(sums["er"] > 0)).astype(float)
    table = emissions.table.assign(instrument=instruments, ef_high=emissions.table["ef"] * widening)
    return replace(emissions, table=table)


def agreement(points: pd.DataFrame, kind: Regression, through_origin: bool = False) -> pd.DataFrame:
    """Fit y against x for each species, and for all by their means.

    Return n, slope, slope_error (standard), intercept, r and r_squared (of the free line), and the ratio of means.
    """

    def fitted(name: object, x: Floats, y: Floats) -> tuple[object, ...]:
        free = fit_lines(x, y, kind)
        slope, error, intercept = free.slope[0], free.slope_error[0], free.intercept[0]
        if through_origin and len(x) >= 3:
            # Mirrored points have their centre at the origin. There are twice as many, which must not shrink the error.
            mirrored = fit_lines(np.r_[x, -x], np.r_[y, -y], kind)
            slope, error, intercept = mirrored.slope[0], mirrored.slope_error[0] * np.sqrt(2), 0.0
        r = np.sign(free.slope[0]) * np.sqrt(free.r_squared[0])
        return name, len(x), slope, error, intercept, r, free.r_squared[0], float(divide(y.sum(), x.sum()))

    by_species = points.groupby("species", sort=False)[["x", "y"]]
    parts = [*by_species, *([(ALL_SPECIES, by_species.mean())] if by_species.ngroups >= 3 else [])]
    rows = [fitted(name, part["x"].to_numpy(), part["y"].to_numpy()) for name, part in parts]
    return pd.DataFrame(rows, columns=["species", "n", "slope", "slope_error", "intercept", "r", "r_squared", "ratio"])


def sample_ratios(points: pd.DataFrame) -> "pd.Series[float]":
    """Return y / x of the points that are well above zero in both (Hatch et al. 2017, Fig. 3c)."""
    size = points["x"] + points["y"]
    clear = (points["x"] > 0) & (points["y"] > 0) & (size >= _FAINT * size.groupby(points["species"]).transform("max"))
    return points["y"][clear] / points["x"][clear]


def geometric_spread(ratios: "pd.Series[float]") -> tuple[float, float]:
    """Return the geometric mean, and the factor that is one SD of the logarithms."""
    logs = pd.Series(np.log(ratios))
    return float(np.exp(logs.mean())), float(np.exp(logs.std()))


def snapshot_points(summaries: Sequence[Summary], instrument: str) -> pd.DataFrame:
    """Return species, plume, x (a continuous gas's ER over the window) and y (the same over an instrument's fills)."""
    rows = [
        (candidate.species.name, plume, *ratios)
        for plume, one in enumerate(summaries)
        if instrument in one.snapshots
        for candidate, use, ratios in zip(
            one.candidates, one.whole.species["use"], one.snapshots[instrument].T, strict=True
        )
        if use == "counted" and candidate.species.phase == "gas" and candidate.species.formula not in ("CO", "CO2", "C")
    ]
    return pd.DataFrame(rows, columns=["species", "plume", "x", "y"]).dropna()


def rival_rows(summary: Summary) -> pd.DataFrame:
    """Return a record's rows that have a rival, with their contest, use and rule, and what the user has marked."""
    table = summary.whole.species[["name", "instrument", "column", "use", "rule"]].reset_index(drop=True)
    table.insert(0, "contest", [one.contest for one in summary.candidates])
    table["preferred"] = [one.preferred for one in summary.candidates]
    table["ion"] = [one.whole and one.species.is_nmog for one in summary.candidates]
    table["calibrated"] = [one.calibrated for one in summary.candidates]
    return table[table["contest"].isin(table["contest"][table["use"] != "counted"])].sort_values(
        "contest", kind="stable"
    )


def preferring(mapping: Mapping, summary: Summary, contest: str, instrument: str | None) -> Mapping:
    """Return a record's mapping with one instrument chosen for a contest, or with None the rules left to decide."""
    rows = rival_rows(summary)
    rows = rows[rows["contest"] == contest]
    if instrument is None or instrument in set(rows["instrument"]):
        for column, own in zip(rows["column"], rows["instrument"], strict=True):
            if mapping.column(column).preferred != (own == instrument):
                mapping = mapping.with_column(column, preferred=own == instrument)
    return mapping


def with_calibrated_ion(mapping: Mapping, summary: Summary, contest: str, calibrated: bool) -> Mapping:
    """Return a record's mapping with the PTR's column of a formula marked as calibrated against a standard, or not."""
    rows = rival_rows(summary)
    for column in rows["column"][(rows["contest"] == contest) & rows["ion"]]:
        mapping = mapping.with_column(column, calibrated=calibrated)
    return mapping
