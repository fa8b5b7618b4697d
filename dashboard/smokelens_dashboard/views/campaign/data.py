"""What the Campaign page's analyses share: the project's results, the user's choices, and the way to a plume."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import pandas as pd

from smokelens import Method, Plume, Record, SmokeLensError
from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.groups import Campaign, GroupBy, Grouping
from smokelens.campaign.literature import literature, literature_families, literature_names
from smokelens.campaign.pooling import Pool, pool_sets
from smokelens.campaign.profiles import FEWEST
from smokelens.campaign.summary import Summary
from smokelens.measurements.selection import Candidate
from smokelens.projects.batch import Outcome
from smokelens_dashboard.state import library
from smokelens_dashboard.state.session import Session

OURS = "This project"
# A record, its plumes, the places of those in use and its method → a table with the column `plume`
Sampler = Callable[[Record, Sequence[Plume], Sequence[int], Method], pd.DataFrame]
_pooled = lru_cache(maxsize=4)(pool_sets)


class CampaignData:
    def __init__(self, session: Session, redraw: Callable[[], object]) -> None:
        self.session, self._redraw = session, redraw
        self.choices: dict[str, Any] = {}
        self.outcomes: list[Outcome] = []
        self.own_sets: dict[str, EmissionSet] = {}
        self._summaries: list[Summary] = []
        self._campaigns: dict[Grouping, Campaign] = {}
        self._sampled: dict[tuple[str, Campaign], pd.DataFrame | SmokeLensError | None] = {}

    def take(self, outcomes: list[Outcome]) -> None:
        summaries = [summary for outcome in outcomes for summary in outcome.summaries]
        if summaries != self._summaries:
            self._summaries, self._campaigns, self._sampled = summaries, {}, {}
        self.outcomes, self.own_sets = outcomes, library.own_sets(self.session)

    def choose(self, key: str, value: object) -> None:
        self.choices[key] = value
        self._redraw()

    @property
    def grouping(self) -> Grouping:
        return Grouping.from_settings(self.session.project.settings, self._summaries)

    def campaign_or_empty(self, by: GroupBy | None = None) -> Campaign:
        """Return the plumes under the user's grouping, or another."""
        grouping = replace(self.grouping, by=by, then_by="all") if by else self.grouping
        if grouping not in self._campaigns:
            self._campaigns[grouping] = Campaign(self._summaries, grouping)
        return self._campaigns[grouping]

    def campaign(self, by: GroupBy | None = None) -> Campaign:
        campaign = self.campaign_or_empty(by)
        campaign.require_plumes()
        return campaign

    def kept(self) -> list[Summary]:
        return self.campaign_or_empty().kept

    def candidates(self) -> list[tuple[Candidate, ...]]:
        """Return what each record with a plume measures."""
        return list({one.record: one.candidates for one in self.kept()}.values())

    def measured(self, organic: bool = False) -> set[str]:
        species = (one.species for record in self.candidates() for one in record)
        return {one.name for one in species if one.is_nmog or not organic}

    def most_samples(self) -> int:
        """Return the number of plumes, or of single fires in the user's own table if that is more."""
        return max(len(self.kept()), len(self.own_sets))

    def from_records(self, key: str, sampler: Sampler) -> pd.DataFrame:
        """Return one table from the data of all records, whose `plume` is a place among the campaign's plumes.

        Summaries hold no samples, so the records are read again, in the background and once for each change.
        """
        campaign, outcomes, session = self.campaign("all"), self.outcomes, self.session
        places = {summary: place for place, summary in enumerate(campaign.kept)}

        def sampled(outcome: Outcome) -> pd.DataFrame:
            used = {index: places[one] for index, one in enumerate(outcome.summaries) if one in places}
            record = session.record_of(outcome.entry)
            table = sampler(record, outcome.entry.plumes, list(used), outcome.summaries[0].method)
            return table.assign(plume=table["plume"].map(used))

        def work() -> pd.DataFrame | SmokeLensError:
            try:
                tables = [sampled(one) for one in outcomes if places.keys() & set(one.summaries)]
            except SmokeLensError as error:
                return error
            return pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)

        def receive(found: pd.DataFrame | SmokeLensError) -> None:
            known[key, campaign] = found
            if waiting:
                self._redraw()

        known, waiting = self._sampled, False
        if (key, campaign) not in known:
            known[key, campaign] = None
            session.in_background("Reading the samples…", work, receive)
            waiting = True
        found = known[key, campaign]
        if isinstance(found, pd.DataFrame):
            return found
        raise found or SmokeLensError("The samples are being read.", "The answer follows.")

    def published(self) -> dict[str, EmissionSet]:
        return {name: literature(name) for name in literature_names()} | self.own_sets

    @property
    def reference(self) -> EmissionSet | None:
        return self.published().get(library.reference_name(self.session))

    def collections(self) -> dict[str, list[EmissionSet]]:
        """Return the tables that hold enough fires or fuels to be analysed like a campaign."""
        found = {"Afroz 2026 fuels": literature_families()["Afroz 2026"]}
        for name, one in self.own_sets.items():
            found.setdefault(name.removesuffix(f": {one.name}"), []).append(one)
        return {name: sets for name, sets in found.items() if len(sets) >= FEWEST}

    def pool(self, source: str) -> Pool:
        return self.campaign().overall if source == OURS else _pooled(source, tuple(self.collections()[source]))

    def places(self) -> dict[Summary, str]:
        """Return each plume's place in the project, as a button's value."""
        return {
            summary: f"{entry} {plume}"
            for entry, outcome in enumerate(self.outcomes)
            for plume, summary in enumerate(outcome.summaries)
        }

    def open_plume(self, place: str) -> None:
        self.session.go_to(*map(int, place.split()))
        self.session.page = "Pick"

    def accept_plume(self, accepted: bool, place: str) -> None:
        project, (entry, index) = self.session.project, map(int, place.split())
        plumes = list(project.entries[entry].plumes)
        plumes[index] = replace(plumes[index], accepted=accepted)
        self.session.commit(project.with_entry(entry, plumes=tuple(plumes)))

    def opener(self, passes: Sequence[Sequence[Summary]]) -> Callable[[int], None]:
        """Return what a click on a point does: it opens the point's plume, or the first of several."""

        def open_point(index: int) -> None:
            if passes[index] and (place := self.places().get(passes[index][0])):
                self.session.scheduler.soon(partial(self.open_plume, place))

        return open_point
