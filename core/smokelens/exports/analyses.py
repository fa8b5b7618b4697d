"""The tables of the analysis pages, which the workbook and the report both carry."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from smokelens.campaign.group_tables import campaign_tables
from smokelens.campaign.groups import Campaign, Grouping, overall_set
from smokelens.chemistry.composition_tables import composition_tables
from smokelens.chemistry.constants import Constants, read_constants
from smokelens.chemistry.lifetimes import lifetime_table
from smokelens.chemistry.lumping import read_lumping_table
from smokelens.errors import SmokeLensError
from smokelens.exports.contents import Contents
from smokelens.projects.records import attached_table
from smokelens.rates.stored import FRP, MODEL, rate_tables


@dataclass(frozen=True)
class Section:
    title: str
    note: str
    tables: dict[str, pd.DataFrame]


def analysis_tables(contents: Contents) -> list[Section]:
    """Return the sections. One that cannot be worked out says why, and does not hold up the export."""
    sections = []
    for title, make in (("Campaign", _campaign), ("Composition", _composition), ("Emission rates", _rates)):
        try:
            note, tables = make(contents)
        except SmokeLensError as error:
            note, tables = f"Not worked out. {error}", {}
        if note:
            sections.append(Section(title, note, tables))
    return sections


def _campaign(contents: Contents) -> tuple[str, dict[str, pd.DataFrame]]:
    grouping = Grouping.from_settings(contents.project.settings, contents.summaries)
    grouped = f", grouped by {' and '.join(grouping.levels)}" if grouping.levels else ""
    note = f"Means of the accepted plumes{grouped}."
    if "fire" in grouping.levels:
        note += f" Passes of a fire within {grouping.join_minutes:g} min were first averaged (Permar et al. 2021)."
    if grouping.max_age is not None:
        note += f" Only plumes up to {grouping.max_age:g} min old count."
    tables = campaign_tables(contents.summaries, grouping, contents.compared)
    plumes = Campaign(contents.summaries, Grouping(max_age=grouping.max_age))
    has_ages = any(math.isfinite(one.place.age) for one in plumes.kept)
    if has_ages and len(lifetimes := lifetime_table(plumes.overall, _own_constants(contents))):
        tables["Ratio against age"] = lifetimes
    return note, tables


def _composition(contents: Contents) -> tuple[str, dict[str, pd.DataFrame]]:
    project = contents.project
    emissions = overall_set(contents.summaries, Grouping.from_settings(project.settings))
    lumping = _attached(contents, "lumping")
    tables = composition_tables(
        emissions,
        _own_constants(contents),
        read_lumping_table(lumping) if lumping else None,
        project.method_of(contents.outcomes[0].entry).oa_to_oc,
    )
    if len(tables) == 1:  # its summary would only list what is missing
        return "", {}
    note = "What the campaign's mean smoke is made of. Coverage is the share of the mass that a sum includes."
    return note + _own_tables(contents, "constants", "lumping"), tables


def _rates(contents: Contents) -> tuple[str, dict[str, pd.DataFrame]]:
    project = replace(contents.project, entries=tuple(outcome.entry for outcome in contents.outcomes))
    tables = rate_tables(project, contents.opener, contents.readable)
    note = f"The table “rate notes” gives the assumptions.{_own_tables(contents, FRP, MODEL)}"
    return note if tables else "", tables


def _attached(contents: Contents, purpose: str) -> Path | None:
    return attached_table(contents.project, purpose, contents.readable)


def _own_constants(contents: Contents) -> Constants | None:
    path = _attached(contents, "constants")
    return read_constants(path) if path else None


def _own_tables(contents: Contents, *purposes: str) -> str:
    attached = ((purpose, file) for purpose, file in contents.project.attachments.items() if purpose in purposes)
    return "".join(f" The {purpose} table is {file.name} (SHA-256 {file.checksum})." for purpose, file in attached)
