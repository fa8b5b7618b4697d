"""The numbers of the Campaign and Composition pages, from results or a project.

Each table has what must be read with it in `attrs["notes"]`. A plume that fails to count also gives a warning.
"""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import pandas as pd

from smokelens.campaign import literature as library
from smokelens.campaign.emissions import EmissionSet, shown_unit
from smokelens.campaign.fits import Measure, mce_fits, unit_of
from smokelens.campaign.group_tables import UNCERTAINTY_NOTE, comparison_note, group_table, statistics_table
from smokelens.campaign.groups import Campaign, GroupBy, Grouping
from smokelens.chemistry.composition_tables import composition_tables
from smokelens.chemistry.constants import read_constants
from smokelens.chemistry.lumping import read_lumping_table
from smokelens.errors import SmokeLensError
from smokelens.exports.contents import SYNTHETIC, Contents
from smokelens.notebook.projects import FilePath, Work, contents_of, results_of
from smokelens.plumes.result import Result
from smokelens.rates.fluxes import TypedConditions
from smokelens.rates.screen import screen_rates
from smokelens.rates.stored import ASSUMPTIONS, screen_tables

# The caveats that a user would not expect
_UNASKED_FOR = ("no_result", "no_ef", "no_mce", "no_age", "no_phase", "far_out")


def summarize(
    results: Work,
    by: GroupBy | None = None,
    *,
    then_by: GroupBy | None = None,
    max_age: float | None = None,
    join_minutes: float | None = None,
    compare_with: str | None = None,
) -> pd.DataFrame:
    """Return a row for each group and species: n, mean, median, SD and uncertainty (1σ) of its ER to CO and its EF.

    The group "All" comes first. Rejected plumes are left out. `attrs["notes"]` has what must be read with the table.

    results: results of any records, or a project, whose own grouping is then the default.
    by: "all", "fire", "fuel", "phase", "label" or "record". A plume's `label` names its fire or its fuel.
    then_by: splits each group again, as fuels into their phases.
    max_age [min]: leave out older plumes, and those with no age.
    join_minutes: the longest gap between passes of one unique fire; 30 by default (Permar et al. 2021).
    compare_with: a set of `literature`, whose values go beside the means.
    """
    campaign = _campaign(contents_of(results), by=by, then_by=then_by, max_age=max_age, join_minutes=join_minutes)
    compared = None if compare_with is None else library.find_set(compare_with)
    parts = [group_table([pool]).merge(statistics_table([pool], compared), on="group") for pool in campaign.pools]
    cited = [comparison_note(campaign.overall, compared), *compared.notes] if compared else []
    return _noted(pd.concat(parts, ignore_index=True), *campaign.notes, UNCERTAINTY_NOTE, *cited)


def fit_against_mce(
    results: Work, measure: Measure = "EF", *, at: float | None = None, **grouping: Any
) -> pd.DataFrame:
    """Return each species' least-squares line, value = intercept + slope × MCE. One with under three points has none.

    Errors are standard errors, p is two-sided for a slope of zero, and `unit` is that of the slope and the intercept.

    measure: "EF", "ER" (to CO) or "mass fraction" (of the organic gases).
    at: the MCE at which the line's value is `predicted`; by default the mean.
    grouping: `by`, `max_age` and `join_minutes`, as in `summarize`. By "fire", a point is a unique fire, not a plume.
    """
    if measure not in get_args(Measure):
        raise SmokeLensError(f"“{measure}” cannot be fitted.", f"Give one of {', '.join(get_args(Measure))}.")
    if at is not None and not 0 < at <= 1:
        raise SmokeLensError(f"The MCE cannot be {at}.", "Give a fraction, such as 0.9.")
    campaign = _campaign(contents_of(results), **grouping)
    pool = campaign.overall
    at = pool.mean.mce if at is None else at
    lines = mce_fits(pool, at, measure)
    return _noted(lines.assign(at=at, unit=[unit_of(pool, name, measure) for name in lines.index]), *campaign.notes)


def composition(
    results: Work | str, *, constants: FilePath | None = None, lumping: FilePath | None = None, **grouping: Any
) -> dict[str, pd.DataFrame]:
    """Return what the mean smoke is made of: its carbon and nitrogen, volatility, OH reactivity, SOA and speciation.

    The first table, "composition summary", gives each total with its unit and coverage, or why there is none.

    results: one result, many, a project, or the name of a set of `literature`.
    constants, lumping: files with your own rate constants and yields, and your own mechanism's species.
    grouping: `by`, `max_age` and `join_minutes`, as in `summarize`.
    """
    own_constants = read_constants(Path(constants)) if constants else None
    own_lumping = read_lumping_table(Path(lumping)) if lumping else None
    if isinstance(results, str):
        emissions = library.find_set(results)
        tables = composition_tables(emissions, own_constants, own_lumping)
    else:
        contents = contents_of(results)
        emissions = _campaign(contents, **grouping).overall.mean
        tables = composition_tables(emissions, own_constants, own_lumping, contents.summaries[0].method.oa_to_oc)
    return {title: _noted(table, *emissions.notes) for title, table in tables.items()}


def literature(name: str | None = None) -> pd.DataFrame:
    """Return a published set's ERs to CO and EFs, a row for each species; with no name, the list of sets.

    name: any part of a set's name that is its alone. Its source is in `attrs["citation"]`.
    """
    if name is None:
        sets = map(library.literature, library.literature_names())
        rows = [(one.name, one.mce, len(one.table), one.citation) for one in sets]
        return pd.DataFrame(rows, columns=["name", "mce", "species", "citation"]).set_index("name")
    found = library.find_set(name)
    table = _noted(_with_units(found), *found.notes)
    table.attrs |= {"name": found.name, "citation": found.citation, "mce": found.mce}
    return table


def emission_rates(
    results: Iterable[Result],
    *,
    wind_speed: float | None = None,
    wind_from: float | None = None,
    ground: float | None = None,
) -> pd.DataFrame:
    """Return each species' emission rate [t/h] through a screen of passes stacked across a plume.

    Its low and high allow for the smoke between and beneath the passes, and for no other error.
    `attrs["notes"]` has the assumptions.

    results: the passes, of one flight and by one method. Rejected ones are left out.
    wind_speed [m/s], wind_from [degrees from true north], ground [m, as the altitude]: replace the record's columns.
    """
    passes = results_of(results)
    record, method = passes[0].record, passes[0].method
    if any(one.record is not record or one.method != method for one in passes):
        raise SmokeLensError("The passes differ in their flight or their method.", "Give those of one screen.")
    plumes = [one.plume for one in passes]
    accepted = [plume for plume in plumes if plume.accepted]
    screen = screen_rates(record, accepted, method, TypedConditions(wind_speed, wind_from, ground), others=plumes)
    for warning in screen.warnings:
        warnings.warn(warning, stacklevel=2)
    table = screen_tables(screen)["emission rates"].set_index("species")
    return _noted(table, *screen.warnings, ASSUMPTIONS, *screen.notes, *([SYNTHETIC] if record.synthetic else []))


def _campaign(contents: Contents, **given: Any) -> Campaign:
    asked = {name: value for name, value in given.items() if value is not None}
    campaign = Campaign(contents.summaries, replace(Grouping.from_settings(contents.project.settings), **asked))
    campaign.require_plumes()
    surprises = [one for one in campaign.caveats if one.code in _UNASKED_FOR]
    if surprises:
        lines = dict.fromkeys(f"{campaign.name_of(one.summary)}: {one.message}" for one in surprises)
        warnings.warn("\n".join(lines), stacklevel=3)
    return campaign


def _with_units(emissions: EmissionSet) -> pd.DataFrame:
    table = emissions.table.set_index("species")
    columns: dict[str, Any] = {"formula": table["formula"]}
    for quantity in ("er", "ef"):
        units, scales = zip(*(shown_unit(one, quantity) for one in emissions.species), strict=True)
        columns[quantity] = table[quantity] * list(scales)
        columns[f"{quantity}_sd"] = table[f"{quantity}_sd"] * list(scales)
        columns[f"{quantity}_unit"] = list(units)
    return pd.DataFrame(columns | {"n": table["n"], "counted": table["counted"]})


def _noted(table: pd.DataFrame, *notes: str) -> pd.DataFrame:
    table.attrs["notes"] = list(notes)
    return table
