"""Published emission ratios and factors that come with the package."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import pandas as pd

from smokelens.campaign.emissions import EmissionSet, with_derived_mce
from smokelens.errors import SmokeLensError

_FOLDER = Path(__file__).with_name("literature_data")
_NUMBERS = ("mce", "mce_sd", "fuel_carbon", "fuel_nitrogen", "stated_reduced_share")


def literature_names() -> tuple[str, ...]:
    """Return the names that `literature` takes."""
    return tuple(_read("sets.csv")["set"])


def literature_families() -> dict[str, list[EmissionSet]]:
    """Return the sets of each paper that has several."""
    families: dict[str, list[EmissionSet]] = {}
    for name in literature_names():
        families.setdefault(" ".join(name.split()[:2]), []).append(literature(name))
    return {paper: sets for paper, sets in families.items() if len(sets) > 1}


@cache
def literature(name: str) -> EmissionSet:
    """Return one published set. It is shared between callers, so copy its table before changing it."""
    if name not in literature_names():
        raise SmokeLensError(
            f"The library has no set named {name!r}.", f"Choose one of: {', '.join(literature_names())}."
        )
    facts = _read("sets.csv").iloc[literature_names().index(name)]
    rows = _read(facts["file"])
    emissions = EmissionSet(
        name,
        facts["citation"],
        table=rows[rows["set"] == name],
        notes=(facts["note"],),
        **{column: facts[column].item() for column in _NUMBERS},
    )
    return with_derived_mce(emissions)


def find_set(wanted: str, sets: Sequence[EmissionSet] | None = None) -> EmissionSet:
    """Return the one of `sets`, by default the library's, whose name is `wanted` or holds it, in any letter case."""
    sets = list(map(literature, literature_names())) if sets is None else sets
    exact = [one for one in sets if wanted.casefold() == one.name.casefold()]
    found = exact or [one for one in sets if wanted.casefold() in one.name.casefold()]
    if len(found) != 1:
        cause = f"{len(found) or 'No'} literature sets answer to “{wanted}”."
        raise SmokeLensError(cause, f"Give one of: {'; '.join(one.name for one in found or sets)}.")
    return found[0]


@cache
def _read(file: str) -> pd.DataFrame:
    return pd.read_csv(_FOLDER / file, encoding="utf-8", true_values=["yes"], false_values=["no"])
