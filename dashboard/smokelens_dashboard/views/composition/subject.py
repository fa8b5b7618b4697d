"""The smoke that the questions are about: a plume, a phase, a group or a paper's."""

import math
from collections.abc import Callable
from dataclasses import replace

from smokelens import SmokeLensError
from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.groups import GROUP_BY, SETTINGS, Grouping, group_sets, overall_set
from smokelens.campaign.literature import literature_names
from smokelens.campaign.summary import WHOLE, Summary, summarise
from smokelens.exports.digits import fixed
from smokelens.exports.tables import why_not
from smokelens.projects.batch import Outcome
from smokelens.projects.project import Project
from smokelens_dashboard.state import library
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.composition.controls import controls
from smokelens_dashboard.widgets.components import Action
from smokelens_dashboard.widgets.markup import choice, hint, labelled, tag

MEAN, GROUP = "mean", "group"
_PORTIONS = {WHOLE: "This plume", "flaming": "Its flaming phase", "smoldering": "Its smoldering phase"}


class Subject:
    def __init__(self, workspace: Workspace, redraw: Callable[[], object]) -> None:
        self._workspace, self._session, self._redraw = workspace, workspace.session, redraw
        self._chosen = self._group = ""
        self._outcomes: tuple[Project, list[Outcome]] | None = None
        self._asked: Project | None = None
        self._groups: list[str] = []
        self._found: EmissionSet | SmokeLensError | None = None
        actions: dict[str, Action] = {
            "subject": lambda _, key: self.choose(key),
            "group": lambda _, name: self.choose(GROUP, name),
            "plume": lambda _, index: self._session.go_to(self._session.place.entry, int(index)),
            "group_by": lambda _, by: self._session.edit_setting(SETTINGS["by"], by),
        }
        self.view = controls(self._session, actions)

    def choose(self, key: str, group: str = "") -> None:
        self._chosen, self._group = key, group
        self._redraw()

    def emissions(self) -> EmissionSet:
        """Return the set that `update` found, or raise the reason that there is none."""
        if isinstance(self._found, EmissionSet):
            return self._found
        raise self._found or SmokeLensError("The plumes are being analysed.", "The answer follows.")

    def update(self) -> None:
        options = self._options()
        usual = WHOLE if self._session.plume else library.LITERATURE + literature_names()[0]
        key = self._chosen if self._chosen in options else usual
        self._groups = []
        try:
            self._found = self._find(key)
        except SmokeLensError as error:
            self._found = error
        lists = [labelled("Smoke", choice("Smoke", "subject", options, key)), *self._narrowing(key)]
        self.view.write(tag("div", tag("div", *lists, css="fields single"), self._about()))

    def _options(self) -> dict[str, str]:
        own = _PORTIONS | {MEAN: "The campaign's mean", GROUP: "A group of plumes"}
        published = {library.LITERATURE + name: name for name in library.set_names(self._session)}
        return (own if self._session.project.entries else {}) | published

    def _narrowing(self, key: str) -> list[object]:
        session = self._session
        if key in _PORTIONS and session.entry.plumes:
            plumes = {str(index): plume.name for index, plume in enumerate(session.entry.plumes)}
            return [labelled("Plume", choice("Plume", "plume", plumes, str(session.place.plume)))]
        if key != GROUP:
            return []
        by = str(session.project.settings.get(SETTINGS["by"], GROUP_BY[0]))
        return [
            labelled(
                "Group by",
                choice("Group by", "group_by", {one: "none" if one == "all" else one for one in GROUP_BY}, by),
            ),
            labelled("Group", choice("Group", "group", {name: name for name in self._groups}, self._group)),
        ]

    def _about(self) -> object:
        found = self._found
        if not isinstance(found, EmissionSet):
            return None
        facts = [found.citation, "" if math.isnan(found.mce) else f"MCE\u00a0{fixed(found.mce)}"]
        notes = found.notes and tag("details", tag("summary", f"Notes ({len(found.notes)})"), *map(hint, found.notes))
        warning = found.warning and tag("p", "⚠ ", found.warning, css="hint warning")
        return tag("div", hint(" · ".join(filter(None, facts))), warning or None, notes or None)

    def _find(self, key: str) -> EmissionSet | None:
        if key in _PORTIONS:
            return self._portion(key)
        if key not in (MEAN, GROUP):
            return library.emission_set(self._session, key.removeprefix(library.LITERATURE))
        summaries, grouping = self._summaries(), Grouping.from_settings(self._session.project.settings)
        if summaries is None:
            return None
        groups = {one.name: one for one in group_sets(summaries, grouping)} if key == GROUP else {}
        self._groups = list(groups)
        return groups.get(self._group, next(iter(groups.values()))) if groups else self._mean(key, summaries, grouping)

    def _mean(self, key: str, summaries: list[Summary], grouping: Grouping) -> EmissionSet:
        mean = overall_set(summaries, grouping)  # says why there is no plume
        if key == GROUP:
            raise SmokeLensError(f"No plume falls in a group by {grouping.by}.", "Group them in another way.")
        return mean

    def _portion(self, portion: str) -> EmissionSet:
        result = self._session.result
        if result is None:
            raise SmokeLensError("There is no plume.", "Add one on the Pick page, or choose a literature set.")
        summary = replace(summarise(result), fuel_nitrogen=self._session.entry.fuel.nitrogen)
        emissions = summary.emission_set(portion)
        if emissions.table[["er", "ef"]].isna().all(axis=None):
            cause = result.reason or f"It has no {portion} phase with enough smoke."
            raise SmokeLensError(cause, "Or choose other smoke at the left.", result.plume.name)
        return replace(emissions, notes=tuple(flag.message for flag in result.flags), warning=why_not(summary))

    def _summaries(self) -> list[Summary] | None:
        """Return every plume's summary, or None until they are worked out."""
        project = self._session.project
        waiting = False

        def receive(outcomes: list[Outcome]) -> None:
            if project is self._asked:
                self._outcomes = project, outcomes
                if waiting:
                    self._redraw()

        if self._asked is not project:
            self._asked = project
            self._workspace.results.when_ready(receive)
            waiting = True
        if self._outcomes is None or self._outcomes[0] is not project:
            return None
        if error := next((outcome.error for outcome in self._outcomes[1] if outcome.error), None):
            raise error
        return [summary for outcome in self._outcomes[1] for summary in outcome.summaries]
