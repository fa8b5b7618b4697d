"""What the Campaign page's questions share: the project's results, the user's choices, and the way to a plume."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from markupsafe import Markup

from smokelens import SmokeLensError
from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.groups import Campaign, GroupBy, Grouping
from smokelens.campaign.literature import literature, literature_names
from smokelens.campaign.pooling import Pool, pool_sets
from smokelens.campaign.profiles import FEWEST
from smokelens.campaign.summary import Summary
from smokelens.projects.batch import Outcome
from smokelens_dashboard.state import library
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.views.questions import Answer, Question
from smokelens_dashboard.widgets.forms import Form
from smokelens_dashboard.widgets.markup import join, tag

OURS = "This project"
_pooled = lru_cache(maxsize=4)(pool_sets)


class CampaignData:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.outcomes: list[Outcome] = []
        self.own_sets: dict[str, EmissionSet] = {}
        self._summaries: list[Summary] = []
        self._campaigns: dict[Grouping, Campaign] = {}

    def take(self, outcomes: list[Outcome]) -> None:
        summaries = [summary for outcome in outcomes for summary in outcome.summaries]
        if summaries != self._summaries:
            self._summaries, self._campaigns = summaries, {}
        self.outcomes, self.own_sets = outcomes, library.own_sets(self.session)

    @property
    def grouping(self) -> Grouping:
        return Grouping.from_settings(self.session.project.settings)

    def campaign(self, by: GroupBy | None = None) -> Campaign:
        """Return the plumes under the user's grouping, or another. Raise if there are none."""
        grouping = replace(self.grouping, by=by or self.grouping.by)
        if grouping not in self._campaigns:
            self._campaigns[grouping] = Campaign(self._summaries, grouping)
        self._campaigns[grouping].require_plumes()
        return self._campaigns[grouping]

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

    def open_plume(self, summary: Summary) -> None:
        for entry, outcome in enumerate(self.outcomes):
            if summary in outcome.summaries:
                self.session.go_to(entry, outcome.summaries.index(summary))
                self.session.page = "Pick"

    def opener(self, passes: Sequence[Sequence[Summary]]) -> Callable[[int], None]:
        """Return what a click on a point does: it opens the point's plume, or the first of several."""

        def open_point(index: int) -> None:
            if passes[index]:
                self.session.scheduler.soon(partial(self.open_plume, passes[index][0]))

        return open_point


class Controls:
    """One question's controls. Their values are kept with the project."""

    def __init__(self, data: CampaignData) -> None:
        self._data, self._session = data, data.session
        self._form = Form(data.session, width=190)
        self._widgets: list[Any] = []

    def names(
        self, key: str, label: str, names: Callable[[], Sequence[str]], help: str = "", default: Callable[[], str] = str
    ) -> Any:
        """Add a list, and return it. Its value is the user's if that is on offer, then the default, then the first."""

        def offered() -> dict[str, str]:
            try:
                return {name: name for name in names()}
            except SmokeLensError:  # the answer says why
                return {}

        def read() -> Any:
            kept = self._session.project.settings.get(key)
            return kept if kept in offered() else default()

        return self.add(self._form.choice(label, offered, read, partial(self._session.edit_setting, key), help))

    def source(self) -> Any:
        """Add the choice between this project's samples and a table's."""
        help = "This project's plumes, or the single fires of a table added under One to one"
        return self.names("campaign_source", "Samples of", lambda: [OURS, *self._data.collections()], help)

    def number(
        self, key: str, label: str, limits: tuple[float, float], help: str, placeholder: str
    ) -> Callable[[], Any]:
        """Add a box, and return what reads its number, or None."""

        def read() -> Any:
            value = self._session.project.settings.get(key)
            return value if isinstance(value, int | float) else None

        def write(value: float | None) -> None:
            if value is not None and not limits[0] <= value <= limits[1]:
                raise SmokeLensError(f"{label} cannot be {value:g}.", f"Give {limits[0]:g} to {limits[1]:g}.")
            self._session.edit_setting(key, value)

        self.add(self._form.number(label, read, write, help, placeholder))
        return read

    def add(self, widget: Any) -> Any:
        self._widgets.append(widget)
        return widget

    def question(self, title: str, answer: Callable[[], Answer]) -> Question:
        """A record that could not be read is named above every answer, even one that lacks its input."""

        def answered() -> Answer:
            self._form.refresh()
            try:
                found = answer()
            except SmokeLensError as error:
                found = Answer(tag("span", str(error), css="warning", data_testid="explanation"))
            unread = [f"Left out: {one.entry.name}. {one.error}" for one in self._data.outcomes if one.error]
            warnings = (tag("p", text, css="error", data_testid="unread") for text in unread)
            return replace(found, text=join([*warnings, found.text]))

        return Question(title, answered, self._widgets)


def words(main: object, *notes: str) -> Markup:
    """Return an answer's text, with its small print below."""
    return join([tag("p", main), tag("small", " ".join(notes))])
