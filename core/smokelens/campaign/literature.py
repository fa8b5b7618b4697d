"""Published emission ratios and factors that come with the package."""

from functools import cache
from pathlib import Path

import pandas as pd

from smokelens.campaign.emissions import EmissionSet, with_derived_mce
from smokelens.errors import SmokeLensError

_FOLDER = Path(__file__).with_name("literature_data")
_NUMBERS = ("mce", "mce_sd", "fuel_carbon", "fuel_nitrogen")


def literature_names() -> tuple[str, ...]:
    """Return the names that `literature` takes."""
    return tuple(_read("sets.csv")["set"])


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


@cache
def _read(file: str) -> pd.DataFrame:
    return pd.read_csv(_FOLDER / file, encoding="utf-8", true_values=["yes"], false_values=["no"])
