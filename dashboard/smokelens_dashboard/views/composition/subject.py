"""The smoke that the analyses are about: a plume, a phase, a group, a paper's, or several side by side."""

import math
from collections.abc import Callable
from dataclasses import replace

from smokelens import SmokeLensError
from smokelens.campaign.caveats import MIXED, is_mixed
from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.groups import GROUP_BY, SETTINGS, Campaign, Grouping
from smokelens.campaign.instruments import with_sampling
from smokelens.campaign.literature import literature_families, literature_names
from smokelens.campaign.pooling import Pool
from smokelens.campaign.replicates import sample_of
from smokelens.campaign.summary import WHOLE, Summary, summary_of
from smokelens.exports.digits import fixed
from smokelens.exports.tidy_tables import why_not
from smokelens.measurements.species import Species
from smokelens.projects.batch import Outcome
from smokelens_dashboard.state import library
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.composition.controls import controls
from smokelens_dashboard.widgets.components import Action
from smokelens_dashboard.widgets.forms import list_box
from smokelens_dashboard.widgets.markup import hint, tag

MEAN, GROUP, PAPER = "mean", "group", "paper:"
_MOST_REPLICATES = 60  # beyond this, working out each one's sum for an SD takes too long
_PORTIONS = {WHOLE: "This plume", "flaming": "Its flaming phase", "smoldering": "Its smoldering phase"}


class Subject:
    def __init__(self, workspace: Workspace, redraw: Callable[[], object]) -> None:
        self._workspace, self._session, self._redraw = workspace, workspace.session, redraw
        self._chosen = self._group = ""
        self._outcomes: list[Outcome] | None = None
        self._request: object = None
        self._campaign: Campaign | None = None
        self._pools: list[Pool] = []
        self.synthetic = False
        self._found: list[EmissionSet] | SmokeLensError | None = None
        actions: dict[str, Action] = {
            "subject": lambda _, key: self.choose(key),
            "group": lambda _, name: self.choose(GROUP, name),
            "plume": lambda _, index: self._session.go_to(self._session.place.entry, int(index)),
            "group_by": self._session.edit_setting,
        }
        self.view = controls(self._session, actions)

    def choose(self, key: str, group: str = "") -> None:
        self._chosen, self._group = key, group
        self._redraw()

    def renew(self) -> None:
        """The picks or the data have changed, so the plumes' summaries must be asked for again."""
        self._outcomes = self._request = None

    def sets(self) -> list[EmissionSet]:
        """Return the sets that `update` found, or raise the reason that there are none."""
        if isinstance(self._found, list):
            return self._found
        raise self._found or SmokeLensError("The plumes are being analysed.", "The answer follows.")

    def emissions(self) -> EmissionSet:
        return self.sets()[0]

    def replicates(self) -> dict[str, list[EmissionSet]]:
        """Return the samples of each group on show."""
        if sum(len(pool.samples) for pool in self._pools) > _MOST_REPLICATES:
            return {}
        return {
            pool.name: [
                replace(one.passes[0].emission_set(one.portion), name=str(place))
                for place, one in enumerate(pool.samples)
            ]
            for pool in self._pools
            if len(pool.samples) > 1
        }

    def may_hold(self, wanted: Callable[[Species], bool]) -> bool:
        """Return whether any such species has a value, or it is not yet known."""
        if not isinstance(self._found, list):
            return True
        return any(
            wanted(species) and has_value
            for one in self._found
            for species, has_value in zip(one.species, one.table[["er", "ef"]].notna().any(axis="columns"), strict=True)
        )

    def update(self) -> None:
        options = self._options()
        usual = WHOLE if self._session.project.entries else library.LITERATURE + literature_names()[0]
        key = self._chosen if self._chosen in options else usual
        self._pools, self.synthetic = [], False
        try:
            self._found = self._find(key)
        except SmokeLensError as error:
            self._found = error
        lists = [list_box("Smoke", "subject", options, key), *self._narrowing(key)]
        self.view.write(tag("div", tag("div", *lists, css="fields single"), self._about()))

    def _options(self) -> dict[str, str]:
        own = _PORTIONS | {MEAN: "The campaign's mean", GROUP: "Groups of plumes"}
        published = {library.LITERATURE + name: name for name in library.set_names(self._session)}
        papers = {PAPER + name: f"{name}, side by side" for name in self._papers()}
        return (own if self._session.project.entries else {}) | papers | published

    def _papers(self) -> dict[str, list[EmissionSet]]:
        """Return the sets of each paper, or table of the user's, that has several."""
        papers = literature_families()
        for name, one in library.own_sets(self._session).items():
            papers.setdefault(name.removesuffix(f": {one.name}"), []).append(one)
        return {name: sets for name, sets in papers.items() if len(sets) > 1}

    def _narrowing(self, key: str) -> list[object]:
        session = self._session
        if key in _PORTIONS and session.entry.plumes:
            plumes = {str(index): plume.name for index, plume in enumerate(session.entry.plumes)}
            return [list_box("Plume", "plume", plumes, str(session.place.plume))]
        if key != GROUP:
            return []
        grouping = self._campaign.grouping if self._campaign else Grouping()
        ways: dict[str, str] = {one: "none" if one == "all" else one for one in GROUP_BY}
        groups = {"": "all, side by side"} | {
            one.name: one.name for one in (self._campaign.groups if self._campaign else ())
        }
        lists: list[object] = [list_box("Group by", "group_by", ways, grouping.by, key=SETTINGS["by"])]
        if grouping.levels:
            lists.append(list_box("Then by", "group_by", ways, grouping.then_by, key=SETTINGS["then_by"]))
            lists.append(list_box("Group", "group", groups, self._group))
        return lists

    def _about(self) -> object:
        if not isinstance(self._found, list):
            return None
        found = self._found[0]
        if len(self._found) > 1:
            return hint(found.citation) if found.citation else None
        facts = [found.citation, "" if math.isnan(found.mce) else f"MCE\u00a0{fixed(found.mce)}"]
        notes = found.notes and tag("details", tag("summary", f"Notes ({len(found.notes)})"), *map(hint, found.notes))
        warning = found.warning and tag("p", "⚠ ", found.warning, css="hint warning")
        return tag("div", hint(" · ".join(filter(None, facts))), warning or None, notes or None)

    def _find(self, key: str) -> list[EmissionSet] | None:
        if key in _PORTIONS:
            return [self._portion(key)]
        if key.startswith(PAPER):
            return self._papers()[key.removeprefix(PAPER)]
        if key not in (MEAN, GROUP):
            return list(filter(None, [library.emission_set(self._session, key.removeprefix(library.LITERATURE))]))
        if (summaries := self._summaries()) is None:
            return None
        campaign = self._campaign = Campaign(
            summaries, Grouping.from_settings(self._session.project.settings, summaries)
        )
        if key == GROUP:
            campaign.require_groups()
        pools = campaign.groups if key == GROUP else [campaign.overall]
        self._pools = [one for one in pools if one.name == self._group] or pools
        self.synthetic = any(one.synthetic for pool in self._pools for one in pool.passes)
        return [with_sampling(one.mean, one.samples) for one in self._pools]

    def _portion(self, portion: str) -> EmissionSet:
        result = self._session.result
        if result is None:
            raise SmokeLensError("There is no plume.", "Add one on the Pick page, or choose a literature set.")
        summary = replace(summary_of(result), fuel_nitrogen=self._session.entry.fuel.nitrogen)
        emissions, self.synthetic = summary.emission_set(portion), summary.synthetic
        if portion != WHOLE and is_mixed(summary) and not result.reason:
            raise SmokeLensError(MIXED, "Or choose other smoke at the left.", result.plume.name)
        if emissions.table[["er", "ef"]].isna().all(axis=None):
            cause = result.reason or f"It has no {portion} phase with enough smoke."
            raise SmokeLensError(cause, "Or choose other smoke at the left.", result.plume.name)
        emissions = with_sampling(emissions, [sample_of(emissions.name, [summary], portion)])
        return replace(emissions, notes=tuple(flag.message for flag in result.flags), warning=why_not(summary))

    def _summaries(self) -> list[Summary] | None:
        """Return every plume's summary, or None until they are worked out."""
        request, waiting = object(), False

        def receive(outcomes: list[Outcome]) -> None:
            if request is self._request:
                self._outcomes = outcomes
                if waiting:
                    self._redraw()

        if self._request is None:
            self._request = request
            self._workspace.results.when_ready(receive)
            waiting = True
        if self._outcomes is None:
            return None
        if error := next((outcome.error for outcome in self._outcomes if outcome.error), None):
            raise error
        return [summary for outcome in self._outcomes for summary in outcome.summaries]
