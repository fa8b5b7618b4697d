"""One analysis's controls, and what stands around its answer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from markupsafe import Markup

from smokelens import SmokeLensError
from smokelens_dashboard.views.analysis.analysis_page import Analysis, Answer, explanation
from smokelens_dashboard.views.campaign.data import OURS, CampaignData
from smokelens_dashboard.views.campaign.left_out import plume_caveats, unread_records
from smokelens_dashboard.widgets.components import Html
from smokelens_dashboard.widgets.forms import fields, list_box, number_box, parse_number
from smokelens_dashboard.widgets.markup import join, tag


@dataclass
class Control:
    """A list, or with no `names` a box for a number. `value` is renewed before each answer."""

    label: str
    help: str
    read: Callable[[], Any]
    write: Callable[[str], object]
    names: Callable[[], Sequence[str]] | None = None
    placeholder: str = ""
    visible: bool = True
    value: Any = None
    offered: Sequence[str] = ()

    def renew(self) -> None:
        if self.names is None:
            self.value = self.read()
            return
        try:
            self.offered = list(self.names())
        except SmokeLensError:  # the answer says why
            self.offered = []
        wanted = self.read()
        self.value = wanted if wanted in self.offered else next(iter(self.offered), None)

    def markup(self) -> Markup:
        if self.names is None:
            return number_box(self.label, "set", self.value, self.help, self.label, placeholder=self.placeholder)
        return list_box(self.label, "set", {name: name for name in self.offered}, self.value, self.help, self.label)


class Controls:
    """The values choose a view, so they are no part of the project. Analyses that use one key share its value."""

    def __init__(self, data: CampaignData) -> None:
        self._data = data
        self._controls: dict[str, Control] = {}
        self.beside: list[Any] = []  # other parts of the strip, such as an uploader
        self.shows_plumes: Callable[[], bool] = lambda: True

    def add(self, control: Control) -> Control:
        self._controls[control.label] = control
        return control

    def names(
        self, key: str, label: str, names: Callable[[], Sequence[str]], help: str = "", default: Callable[[], str] = str
    ) -> Control:
        """Add a list. Its value is the user's if that is on offer, then the default, then the first."""

        def read() -> Any:
            chosen = self._data.choices.get(key)
            return chosen if chosen in control.offered else default()

        control = self.add(Control(label, help, read, partial(self._data.choose, key), names))
        return control

    def source(self) -> Control:
        """Add the choice between this project's samples and a table's."""
        help = "This project's plumes, or the single fires of a table added under One to one"
        source = self.names("source", "Samples of", lambda: [OURS, *self._data.collections()], help)
        self.shows_plumes = lambda: bool(source.value == OURS)
        return source

    def number(
        self, key: str, label: str, limits: tuple[float, float], help: str, placeholder: str
    ) -> Callable[[], Any]:
        """Add a box, and return what reads its number, or None."""

        def write(text: str) -> None:
            value = parse_number(text, label)
            if value is not None and not limits[0] <= value <= limits[1]:
                raise SmokeLensError(f"{label} cannot be {value:g}.", f"Give {limits[0]:g} to {limits[1]:g}.")
            self._data.choose(key, value)

        read = partial(self._data.choices.get, key)
        self.add(Control(label, help, read, write, placeholder=placeholder))
        return read

    def analysis(self, title: str, answer: Callable[[], Answer], supported: Callable[[], object]) -> Analysis:
        """What is left out is named with every answer, even one that lacks its input."""
        actions = {"set": lambda label, text: self._controls[label].write(text)}
        form = Html(self._data.session.scheduler, actions, css_classes=["plain"])

        def answered() -> Answer:
            for control in self._controls.values():
                control.renew()
            try:
                found = answer()
            except SmokeLensError as error:
                found = explanation(error)
            form.write(fields(*(one.markup() for one in self._controls.values() if one.visible), css="strip"))
            # The caveats keep their place in the markup, so that they stay unfolded when the answer changes.
            caveats = self.shows_plumes() and plume_caveats(self._data)
            if found.chart and self.shows_plumes() and any(one.synthetic for one in self._data.kept()):
                found = replace(found, chart=found.chart.of_synthetic_data())
            return replace(found, text=join([tag("div", unread_records(self._data), found.text), caveats]))

        return Analysis(title, answered, [form, *self.beside] if self._controls else [], supported)
