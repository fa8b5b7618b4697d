"""The Campaign page: the grouping that every question shares, and the list of questions."""

from dataclasses import replace
from functools import partial
from typing import Any

from smokelens.campaign.groups import GROUP_BY, SETTINGS, Grouping
from smokelens.projects.batch import Outcome
from smokelens_dashboard.state import library
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.analysis.analysis_page import AnalysisPage
from smokelens_dashboard.views.campaign import agreement, factors, instruments, profiles, ratios, summaries
from smokelens_dashboard.views.campaign.data import CampaignData
from smokelens_dashboard.widgets.components import Action
from smokelens_dashboard.widgets.forms import Form

_SECTIONS = {
    "Means": (summaries.campaign_table, factors.box_plots, summaries.one_against_another),
    "Trends": (factors.against_mce, factors.all_fits, ratios.against_age, ratios.against_tracer),
    "Organic profiles": (profiles.cumulative_mass, profiles.high_and_low, profiles.components),
    "Instruments": (
        agreement.compared,
        agreement.discrete,
        instruments.isomers,
        instruments.shares,
        instruments.decisions,
    ),
}
_GROUPINGS = {"none" if by == "all" else by: by for by in GROUP_BY}


class CampaignPage:
    def __init__(self, workspace: Workspace) -> None:
        self._session = session = workspace.session
        self._data = data = CampaignData(session, lambda: self.questions.draw())
        self._form = form = Form(session)
        self._gap = form.number(
            "Longest gap within a fire (min)",
            lambda: self._setting("join_minutes"),
            partial(self._regroup, "join_minutes"),
            "Successive passes of one fire that are this close are averaged into one unique fire",
            "30",
        )
        self._gap.visible = False
        self._then = form.choice(
            "Then by",
            _GROUPINGS,
            lambda: data.grouping.then_by,
            partial(self._regroup, "then_by"),
            "Splits each group again, as fuels into their phases",
        )
        self._then.visible = False
        controls = [
            form.choice(
                "Group by",
                _GROUPINGS,
                lambda: data.grouping.by,
                partial(self._regroup, "by"),
                "A plume's label names its fire. By fire, the campaign's statistics are over unique fires.",
            ),
            self._then,
            self._gap,
            form.number(
                "Age limit (min)",
                lambda: self._setting("max_age"),
                partial(self._regroup, "max_age"),
                "Leaves out older plumes, and those with no age. Permar et al. 2021 use 130.",
                "none",
            ),
            form.choice(
                "Compare with",
                lambda: {"none": ""} | {name: name for name in data.published()},
                lambda: library.reference_name(session),
                partial(session.edit_setting, library.REFERENCE),
                "The published set that your results are drawn against",
            ),
        ]
        actions: dict[str, Action] = {
            "open": data.open_plume,
            "accept": partial(data.accept_plume, True),
            "reject": partial(data.accept_plume, False),
        }
        sections = {heading: [one(data) for one in makers] for heading, makers in _SECTIONS.items()}
        self.questions: AnalysisPage = AnalysisPage(session, sections, controls, actions)
        workspace.while_showing("Campaign", lambda: workspace.results.when_ready(self._draw))

    def _setting(self, field: str) -> Any:
        return self._session.project.settings.get(SETTINGS[field])

    def _regroup(self, field: str, value: Any) -> None:
        project = self._session.project
        settings = project.settings | {SETTINGS[field]: value}
        Grouping.from_settings(settings)  # refuses a bad value
        self._session.commit(replace(project, settings=settings))

    def _draw(self, outcomes: list[Outcome]) -> None:
        self._data.take(outcomes)
        self._form.refresh()
        levels = self._data.grouping.levels
        self._then.visible, self._gap.visible = bool(levels), "fire" in levels
        self.questions.draw()


def build(workspace: Workspace) -> Any:
    return CampaignPage(workspace).questions.view
