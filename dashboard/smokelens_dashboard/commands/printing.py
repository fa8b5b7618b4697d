"""Output for a terminal."""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd

from smokelens.campaign.summary import WHOLE, Summary
from smokelens.exports.digits import (
    fixed,
    mce_with_uncertainty,
    percent,
    significant,
    supported,
    whole_percentages,
    with_uncertainty,
)
from smokelens.exports.tidy_tables import remarks_on, why_not

_TOTALS = {"emitted": "g emitted", "emitted_per_min": "g/min", "emitted_per_mj": "g/MJ"}
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def show(text: str) -> None:
    """Print text from files without letting it steer the terminal."""
    print(_CONTROLS.sub(" ", text))


def show_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=1, allow_nan=False))


def table_text(table: pd.DataFrame) -> str:
    return table.to_string(index=False, na_rep="", float_format=significant)


def result_lines(summaries: Sequence[Summary]) -> Iterator[str]:
    for one in summaries:
        marks = ("" if one.plume.accepted else " (rejected)") + (" (synthetic data)" if one.synthetic else "")
        yield f"{one.plume.name}  {one.clock.describe(one.plume.span)}  {one.record}{marks}"
        mce = mce_with_uncertainty(one.whole.mce, one.whole.mce_uncertainty, 5)
        yield f"MCE {mce}{f' ({one.interval})' if one.interval and not one.reason else ''}   CE {fixed(one.ce)}"
        phases = {name: part for name, part in one.portions.items() if name != WHOLE and part.duration > 0}
        for name, part in phases.items():
            yield f"  {name}: {part.duration:.0f} s, {percent(part.carbon_share)} of carbon, MCE {fixed(part.mce)}"
        if one.phase_rule == "end-members" and not one.reason:
            flaming, smoldering = whole_percentages([1 - one.smoldering_share, one.smoldering_share])
            yield f"  by end members: {flaming} flaming, {smoldering} smoldering"
        if np.isfinite(one.carbon_recovered):
            yield f"  carbon recovered in the duct: {percent(one.carbon_recovered)}"
        yield from (f"  {each.name}: {with_uncertainty(each.value, each.uncertainty)}" for each in one.optics)
        if one.transition is not None:
            yield f"  transition at {one.clock.label(one.transition)}"
        yield from (f"! {text}" for text in (why_not(one), *(flag.message for flag in one.flags)) if text)
        if one.notes:
            yield table_text(_species(one, [name for name, part in phases.items() if np.isfinite(part.mce)]))
            yield from one.notes
        yield ""


def _species(summary: Summary, phases: list[str]) -> pd.DataFrame:
    table = summary.whole.species
    columns = {
        "species": table.index,
        "ER": list(map(supported, table["er"], table["er_uncertainty"])),
        "± ER": table["er_uncertainty"].map(lambda value: significant(value, 2)),
        "unit": table["er_unit"],
        "EF": list(map(supported, table["ef"], table["ef_uncertainty"], repeat(5))),
        "± EF": table["ef_uncertainty"].map(lambda value: significant(value, 2)),
        "EF unit": table["ef_unit"],
        **{f"EF {name}": summary.portions[name].species["ef"].map(significant) for name in phases},
        **{head: table[name].map(significant) for name, head in _TOTALS.items() if table[name].notna().any()},
        "coverage": table["coverage"].map(percent),
        "": remarks_on(table),
    }
    return pd.DataFrame(columns)
