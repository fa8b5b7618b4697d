"""The flags that ask for a campaign's table, and that table in each format."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.group_tables import (
    UNCERTAINTY_NOTE,
    comparison_note,
    for_reading,
    group_table,
    mce_text,
    species_statistics,
)
from smokelens.campaign.groups import GROUP_BY, SETTINGS, Campaign, Grouping
from smokelens.campaign.literature import find_set
from smokelens.campaign.literature_import import read_emission_sets
from smokelens.exports.digits import significant
from smokelens.exports.documents import campaign_document
from smokelens.projects.batch import Outcome
from smokelens.projects.project import Project
from smokelens_dashboard.commands.printing import table_text


def add_grouping_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("campaign", "Any of these prints the campaign's table.").add_argument
    add("--group-by", choices=GROUP_BY, help="a fire is a label's passes in close succession")
    add("--then-by", choices=GROUP_BY, help="split each group again, as in --group-by fuel --then-by phase")
    add("--max-age", type=float, metavar="MINUTES", help="leave out older plumes, and those with no age")
    add("--join-minutes", type=float, metavar="MINUTES", help="the longest gap within a unique fire (default 30)")
    add("--compare-with", metavar="SET", help="a literature set, by any part of its name, such as permar")
    add("--literature", type=Path, metavar="TABLE", help="take that set from your own table, or NEIVA's")


def is_grouped(flags: Namespace) -> bool:
    return any(getattr(flags, name) is not None for name in (*SETTINGS.values(), "compare_with", "literature"))


def with_grouping(project: Project, flags: Namespace) -> Project:
    """Return the project with the flags laid over its own grouping."""
    settings = project.settings | {
        key: value for key in SETTINGS.values() if (value := getattr(flags, key)) is not None
    }
    Grouping.from_settings(settings)  # refuses a bad value before the long work
    return replace(project, settings=settings)


def compared_set(flags: Namespace) -> EmissionSet | None:
    if flags.compare_with is None and flags.literature is None:
        return None
    return find_set(flags.compare_with or "", read_emission_sets(flags.literature) if flags.literature else None)


class CampaignReport:
    def __init__(self, project: Project, outcomes: Sequence[Outcome], compared: EmissionSet | None) -> None:
        summaries = [summary for outcome in outcomes for summary in outcome.summaries]
        self._campaign = Campaign(summaries, Grouping.from_settings(project.settings))
        self._pools = self._campaign.pools
        self._compared = compared
        self.notes = [
            *(f"Left out, not analysed: {outcome.entry.name}." for outcome in outcomes if outcome.error),
            *self._campaign.notes,
            UNCERTAINTY_NOTE if self._pools else "There is no plume to average.",
            *(
                [f"Compared with {compared.name}.", comparison_note(self._pools[0], compared), *compared.notes]
                if compared and self._pools
                else []
            ),
        ]

    def table(self) -> pd.DataFrame:
        """Return a row for each group and species, the whole campaign first."""
        if not self._pools:
            return pd.DataFrame()
        parts = [
            group_table([pool]).merge(species_statistics(pool, self._compared), how="cross") for pool in self._pools
        ]
        return pd.concat(parts, ignore_index=True)

    def lines(self) -> Iterator[str]:
        """The whole campaign comes last, where it stays in view."""
        for pool in (*self._pools[1:], *self._pools[:1]):
            table = species_statistics(pool, self._compared)
            yield mce_text(pool)
            digits = {
                str(column): table[column].map(lambda value: significant(value, 4))
                for column in table.select_dtypes(float)
            }
            yield table_text(for_reading(table.assign(**digits)))
            yield ""

    def document(self) -> dict[str, Any]:
        return campaign_document(self._campaign, self.notes, self._compared)
