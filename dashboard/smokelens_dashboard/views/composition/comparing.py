"""Answers that hold several sets of emissions: any sum side by side, and the species' properties."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from smokelens import SmokeLensError
from smokelens.campaign.emissions import EmissionSet
from smokelens.chemistry.breakdown import Breakdown, side_by_side
from smokelens.chemistry.composition import mean_molecule
from smokelens.exports.charts import Axis
from smokelens.exports.digits import percent, significant, with_uncertainty
from smokelens.words import NEARLY_ALL
from smokelens_dashboard.views.analysis import chart_marks
from smokelens_dashboard.views.analysis.analysis_page import Answer, words
from smokelens_dashboard.views.composition import charts
from smokelens_dashboard.views.composition.answers import HEADS, amount

Work = Callable[[EmissionSet], Breakdown]

NUMBERS = {
    "o_to_c": "O:C",
    "h_to_c": "H:C",
    "molar_mass": "molar mass (g/mol)",
    "carbon_number": "carbon number",
    "oxygen_number": "oxygen atoms",
    "unsaturation": "degree of unsaturation",
    "log_c0": "log10 C0 (µg/m³)",
    "koh": HEADS["koh"],
    "soap": HEADS["soap"],
    "isomers": "isomers of the formula",
    "top_isomer_share": "top isomer's share",
    "value": "amount",
}
_LOGARITHMIC = ("koh", "value")
_HIGH = "with_high_cartridges"


def results_of(sets: Sequence[EmissionSet], work: Work) -> tuple[dict[str, Breakdown], list[str]]:
    """Return each set's result, and why the others have none. If none has, raise the first reason."""
    results, errors = {}, {}
    for one in sets:
        try:
            results[one.name] = work(one)
        except SmokeLensError as error:
            errors[one.name] = error
    if not results:
        raise next(iter(errors.values()))
    return results, [f"{name}: {error.cause}" for name, error in errors.items()]


def stacked_sets(
    sets: Sequence[EmissionSet],
    work: Work,
    by: str,
    title: str,
    as_shares: bool,
    replicates: Mapping[str, Sequence[EmissionSet]],
) -> Answer:
    """Return a bar for each set, stacked by a column. Its ± is the SD of its `replicates`' totals."""
    found, lacking = results_of(sets, work)
    results = {}
    for name, one in found.items():
        results[name] = one
        if _HIGH in one.table:
            results[f"{name}, high cartridges"] = Breakdown(
                one.table.assign(value=one.table[_HIGH]), one.unit, one.coverage
            )
    sums, unit = side_by_side(results, by), next(iter(results.values())).unit
    if sums.empty:
        raise SmokeLensError("No species has a value for this.", "Make another choice above, or add your constants.")
    if pd.api.types.is_numeric_dtype(sums.index):
        sums.index = pd.Index([f"{number:g}" for number in sums.index])
    totals = sums.sum()
    errors = [_scatter_of_totals(replicates.get(name, ()), work) for name in results]
    labels = [
        significant(total) if math.isnan(error) else with_uncertainty(total, error)
        for total, error in zip(totals, errors, strict=True)
    ]
    about_errors = "± is the SD of the total between a group's samples." if np.isfinite(errors).any() else ""
    drawn = (100 * sums / totals if as_shares else sums).T.set_axis(_without_common_start(list(results)))
    if as_shares:
        chart = charts.bars(
            drawn, f"{title} (% of each total)", labels, caption=f"Totals are in {unit}. {about_errors}"
        )
    else:
        chart = charts.bars(drawn, f"{title} ({unit})", labels, errors, about_errors)
    ends = {
        f"total ({unit})": list(totals),
        "SD of the total": errors,
        "mass covered (%)": [100 * one.coverage for one in results.values()],
    }
    body = (100 * sums / totals if as_shares else sums).set_axis(drawn.index, axis="columns")
    table = pd.concat([body, pd.DataFrame(ends, drawn.index).T.dropna(how="all")])
    table = table.rename_axis(f"{HEADS.get(by, by)} ({'%' if as_shares else unit})").reset_index()
    least, most = totals.idxmin(), totals.idxmax()
    coverage = min(one.coverage for one in results.values())
    first, *others = found.values()
    shared_notes = [note for note in first.notes if all(note in one.notes for one in others)]
    text = words(
        f"{title} runs from ",
        amount(totals.min()),
        f" ({least}) to ",
        amount(totals.max(), unit),
        f" ({most}).",
        f" The least complete sum covers {percent(coverage)} of its measured mass." if coverage < NEARLY_ALL else "",
        notes=[about_errors, *shared_notes, "A species that only some groups measured makes their totals larger."],
        warnings=[*lacking, *(f"{one.name}: {one.warning}" for one in sets if one.warning)][:3],
    )
    return Answer(text, chart, table)


def _scatter_of_totals(replicates: Sequence[EmissionSet], work: Work) -> float:
    try:
        results = results_of(replicates, work)[0].values() if len(replicates) > 1 else []
    except SmokeLensError:
        return math.nan
    return (
        float(pd.Series([one.total for one in results], dtype=float).std())
        if len({one.unit for one in results}) == 1
        else math.nan
    )


def _without_common_start(names: list[str]) -> list[str]:
    """Return a paper's sets without its name and year."""
    paper = " ".join(names[0].split()[:2]) + " "
    is_paper = paper[-5:-1].isdigit() and all(name.startswith(paper) for name in names)
    return [name.removeprefix(paper) for name in names] if is_paper else names


def species_map(sets: Sequence[EmissionSet], work: Work, x: str, y: str, color: str, size: str) -> Answer:
    """Return any property of the organic gases against any other. `size` is a property too, or empty."""
    results, lacking = results_of(sets, work)
    side_by_side(results, "species")  # refuses sets in different units
    first, names = next(iter(results.values())), _without_common_start(list(results))
    rows = pd.concat(
        [one.table.assign(set=name) for name, one in zip(names, results.values(), strict=True)], ignore_index=True
    )
    titles = HEADS | NUMBERS | {"value": f"amount ({first.unit})"}
    places = {
        axis: chart_marks.positive(rows[key]) if key in _LOGARITHMIC else rows[key]
        for axis, key in (("x", x), ("y", y))
    }
    drawn = rows.assign(**places, kind=rows[color], weight=rows[size] if size else 1.0).dropna(subset=["x", "y"])
    if drawn.empty:
        raise SmokeLensError(f"No species has both {titles[x]} and {titles[y]}.", "Choose other properties.")
    caption = f"Colour is {titles.get(color, color)}" + (f", and a marker's area is {titles[size]}." if size else ".")
    across, up = (Axis(titles[key], key in _LOGARITHMIC) for key in (x, y))
    text = f"{len(drawn)} of {len(rows)} organic gases are drawn. {caption} Point at one for its name."
    if len(sets) == 1:
        mean = mean_molecule(sets[0])
        text += (
            f" The mean molecule has H:C {significant(mean.h_to_c)}, O:C {significant(mean.o_to_c)}, "
            f"{significant(mean.carbon_number)} carbons, {significant(mean.molar_mass)} g/mol and a degree of "
            f"unsaturation of {significant(mean.unsaturation)}."
        )
    shown = [*(["set"] if len(sets) > 1 else []), "species", "formula", x, y, color, size or "value", "value"]
    table = rows[list(dict.fromkeys(shown))].rename(columns=titles)
    notes = first.notes if len(sets) == 1 else ()
    return Answer(words(text, notes=notes, warnings=lacking), charts.species_map(drawn, across, up, caption), table)
