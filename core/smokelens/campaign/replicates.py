"""The replicates of a campaign, and every instrument's readings of them in one long table."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np
import pandas as pd

from smokelens.arrays import divide
from smokelens.campaign.summary import WHOLE, Summary
from smokelens.plumes.uncertainty.noise import Z95

ERRORS = ("er_random", "er_systematic", "ef_random", "ef_systematic")
_USES = ("counted", "speciation only", "dropped")


@dataclass(frozen=True, eq=False)
class Replicate:
    """One replicate: a plume, one phase of it, or the passes of a unique fire. A published fire has no passes."""

    name: str
    mce: float
    age: float = math.nan  # minutes
    passes: tuple[Summary, ...] = ()
    portion: str = WHOLE


def sample_of(name: str, passes: Sequence[Summary], portion: str = WHOLE) -> Replicate:
    mce = mean_of_known(one.portions[portion].mce for one in passes)
    return Replicate(name, mce, mean_of_known(one.place.age for one in passes), tuple(passes), portion)


def mean_of_known(values: Iterable[float]) -> float:
    return fmean([value for value in values if not math.isnan(value)] or [math.nan])


def readings(samples: Sequence[Replicate]) -> pd.DataFrame:
    """Return a row for each pass, species and instrument, with the rows that count first.

    `er` is to CO, in the units of an EmissionSet. The ERRORS are standard uncertainties.
    """
    passes = [(index, one, sample.portion) for index, sample in enumerate(samples) for one in sample.passes]
    tables = [summary.portions[portion].species for _, summary, portion in passes]
    lengths = [len(table) for table in tables]
    table = pd.concat(tables, ignore_index=True)
    candidates = [candidate for _, summary, _ in passes for candidate in summary.candidates]
    # The errors of a ratio to another reference say nothing of the ratio to CO.
    to_co = np.repeat([summary.method.reference == "CO" for _, summary, _ in passes], lengths)
    scales = {"er": np.where(to_co, divide(table["er_to_co"], table["er"]), np.nan), "ef": np.ones(len(table))}
    rows = table[["name", "instrument", "column", "use", "rule", "ef"]].assign(
        er=table["er_to_co"],
        sample=np.repeat([index for index, _, _ in passes], lengths),
        plume=np.repeat(np.arange(len(passes)), lengths),
        candidate=pd.Series(candidates, dtype=object),
        contest=pd.Series([candidate.contest for candidate in candidates], dtype=object),
        rank=table["use"].map({use: rank for rank, use in enumerate(_USES)}),
        **{error: table[error] * scales[error[:2]] / Z95 for error in ERRORS},
    )
    return rows.sort_values("rank", kind="stable").drop_duplicates(["plume", "name", "instrument"])
