"""What the Campaign page's questions share: the project's results, the user's choices, and the way to a plume."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.groups import Campaign, GroupBy, Grouping
from smokelens.campaign.literature import literature, literature_names
from smokelens.campaign.pooling import Pool, pool_sets
from smokelens.campaign.profiles import FEWEST
from smokelens.campaign.summary import Summary
from smokelens.projects.batch import Outcome
from smokelens_dashboard.state import library
from smokelens_dashboard.state.session import Session

OURS = "This project"
_pooled = lru_cache(maxsize=4)(pool_sets)


class CampaignData:
    def __init__(self, session: Session, redraw: Callable[[], object]) -> None:
        self.session, self._redraw = session, redraw
        self.choices: dict[str, Any] = {}
        self.outcomes: list[Outcome] = []
        self.own_sets: dict[str, EmissionSet] = {}
        self._summaries: list[Summary] = []
        self._campaigns: dict[Grouping, Campaign] = {}

    def take(self, outcomes: list[Outcome]) -> None:
        summaries = [summary for outcome in outcomes for summary in outcome.summaries]
        if summaries != self._summaries:
            self._summaries, self._campaigns = summaries, {}
        self.outcomes, self.own_sets = outcomes, library.own_sets(self.session)

    def choose(self, key: str, value: object) -> None:
        self.choices[key] = value
        self._redraw()

    @property
    def grouping(self) -> Grouping:
        return Grouping.from_settings(self.session.project.settings)

    def campaign_or_empty(self, by: GroupBy | None = None) -> Campaign:
        """Return the plumes under the user's grouping, or another."""
        grouping = replace(self.grouping, by=by or self.grouping.by)
        if grouping not in self._campaigns:
            self._campaigns[grouping] = Campaign(self._summaries, grouping)
        return self._campaigns[grouping]

    def campaign(self, by: GroupBy | None = None) -> Campaign:
        campaign = self.campaign_or_empty(by)
        campaign.require_plumes()
        return campaign

    def published(self) -> dict[str, EmissionSet]:
        return {name: literature(name) for name in literature_names()} | self.own_sets

    @property
    def reference(self) -> EmissionSet | None:
        return self.published().get(library.reference_name(self.session))

    def collections(self) -> dict[str, list[EmissionSet]]:
        """Return the tables that hold enough fires or fuels to be analysed like a campaign."""
        found = {"Afroz 2026 fuels": [literature(name) for name in literature_names() if name.startswith("Afroz")]}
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
