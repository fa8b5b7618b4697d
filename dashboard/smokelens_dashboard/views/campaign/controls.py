"""One question's controls, and what stands around its answer."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from smokelens import SmokeLensError
from smokelens_dashboard.views.analysis.analysis_page import Analysis, Answer, explanation
from smokelens_dashboard.views.campaign.data import OURS, CampaignData
from smokelens_dashboard.views.campaign.left_out import plume_remarks, unread_records
from smokelens_dashboard.widgets.forms import Form
from smokelens_dashboard.widgets.markup import join, tag


class Controls:
    """The values choose a view, so they are no part of the project. Questions that use one key share its value."""

    def __init__(self, data: CampaignData) -> None:
        self._data = data
        self.form = Form(data.session, width=160)
        self.widgets: list[Any] = []
        self.shows_plumes: Callable[[], bool] = lambda: True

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
            chosen = self._data.choices.get(key)
            return chosen if chosen in offered() else default()

        self.widgets.append(self.form.choice(label, offered, read, partial(self._data.choose, key), help))
        return self.widgets[-1]

    def source(self) -> Any:
        """Add the choice between this project's samples and a table's."""
        help = "This project's plumes, or the single fires of a table added under One to one"
        source = self.names("source", "Samples of", lambda: [OURS, *self._data.collections()], help)
        self.shows_plumes = lambda: bool(source.value == OURS)
        return source

    def number(
        self, key: str, label: str, limits: tuple[float, float], help: str, placeholder: str
    ) -> Callable[[], Any]:
        """Add a box, and return what reads its number, or None."""

        def write(value: float | None) -> None:
            if value is not None and not limits[0] <= value <= limits[1]:
                raise SmokeLensError(f"{label} cannot be {value:g}.", f"Give {limits[0]:g} to {limits[1]:g}.")
            self._data.choose(key, value)

        read = partial(self._data.choices.get, key)
        self.widgets.append(self.form.number(label, read, write, help, placeholder))
        return read

    def question(self, title: str, answer: Callable[[], Answer], supported: Callable[[], object]) -> Analysis:
        """What is left out is named with every answer, even one that lacks its input."""

        def answered() -> Answer:
            self.form.refresh()
            try:
                found = answer()
            except SmokeLensError as error:
                found = explanation(error)
            # The remarks keep their place in the markup, so that they stay unfolded when the answer changes.
            remarks = self.shows_plumes() and plume_remarks(self._data)
            if found.chart and self.shows_plumes() and any(one.synthetic for one in self._data.kept()):
                found = replace(found, chart=found.chart.of_synthetic_data())
            return replace(found, text=join([tag("div", unread_records(self._data), found.text), remarks]))

        return Analysis(title, answered, self.widgets, supported)
