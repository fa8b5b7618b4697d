"""The Campaign page: the grouping that every analysis shares, and the list of analyses."""

from dataclasses import replace
from functools import partial
from typing import Any

from markupsafe import Markup

from smokelens.campaign.groups import GROUP_BY, SETTINGS, Grouping
from smokelens.projects.batch import Outcome
from smokelens_dashboard.state import library
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.analysis.analysis_page import AnalysisPage
from smokelens_dashboard.views.campaign import agreement, factors, instruments, profiles, ratios, summaries
from smokelens_dashboard.views.campaign.data import CampaignData
from smokelens_dashboard.widgets.components import Action, Html
from smokelens_dashboard.widgets.forms import fields, list_box, number_box, parse_number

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
_GROUPINGS: dict[str, str] = {by: "none" if by == "all" else by for by in GROUP_BY}
_FIELDS = {
    "by": ("Group by", "A plume's label names its fire. By fire, the campaign's statistics are over unique fires."),
    "then_by": ("Then by", "Splits each group again, as fuels into their phases"),
    "join_minutes": (
        "Longest gap within a fire (min)",
        "Successive passes of one fire that are this close are averaged into one unique fire",
    ),
    "max_age": ("Age limit (min)", "Leaves out older plumes, and those with no age. Permar et al. 2021 use 130."),
}
_COMPARE_HELP = "The published set that your results are drawn against"


class CampaignPage:
    def __init__(self, workspace: Workspace) -> None:
        self._session = session = workspace.session
        self._data = data = CampaignData(session, lambda: self.analyses.draw())
        edits: dict[str, Action] = {
            "group": self._regroup,
            "minutes": lambda name, text: self._regroup(name, parse_number(text, _FIELDS[name][0])),
            "compare": lambda _, name: session.edit_setting(library.REFERENCE, name),
        }
        self._form = Html(session.scheduler, edits, sizing_mode="stretch_width", css_classes=["plain"])
        actions: dict[str, Action] = {
            "open": data.open_plume,
            "accept": partial(data.accept_plume, True),
            "reject": partial(data.accept_plume, False),
        }
        sections = {heading: [one(data) for one in makers] for heading, makers in _SECTIONS.items()}
        self.analyses: AnalysisPage = AnalysisPage(session, sections, [self._form], actions)
        workspace.while_showing("Campaign", lambda: workspace.results.when_ready(self._draw))

    def _regroup(self, field: str, value: Any) -> None:
        project = self._session.project
        settings = project.settings | {SETTINGS[field]: value}
        Grouping.from_settings(settings)  # refuses a bad value
        self._session.commit(replace(project, settings=settings))

    def _draw(self, outcomes: list[Outcome]) -> None:
        self._data.take(outcomes)
        self._form.write(self._fields())
        self.analyses.draw()

    def _fields(self) -> Markup:
        session, grouping = self._session, self._data.grouping

        def groups(name: str) -> Markup:
            label, help = _FIELDS[name]
            return list_box(label, "group", _GROUPINGS, getattr(grouping, name), help, name)

        def minutes(name: str, placeholder: str) -> Markup:
            label, help = _FIELDS[name]
            typed: Any = session.project.settings.get(SETTINGS[name])
            return number_box(label, "minutes", typed, help, name, placeholder=placeholder)

        sets = {"": "none"} | {name: name for name in self._data.published()}
        return fields(
            groups("by"),
            bool(grouping.levels) and groups("then_by"),
            "fire" in grouping.levels and minutes("join_minutes", "30"),
            minutes("max_age", "none"),
            list_box("Compare with", "compare", sets, library.reference_name(session), _COMPARE_HELP),
            css="single",
        )


def build(workspace: Workspace) -> Any:
    return CampaignPage(workspace).analyses.view
