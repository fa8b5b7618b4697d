"""The Learn page: an exercise or the sandbox above the real picker."""

from functools import partial

import panel as pn

from smokelens.teaching import progress
from smokelens.teaching.exercises import exercises
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.learn.class_set import ClassSet
from smokelens_dashboard.views.learn.guest import Guest
from smokelens_dashboard.views.learn.lesson import Lesson
from smokelens_dashboard.views.learn.sandbox import Sandbox
from smokelens_dashboard.views.pick.page import GAP, SIDE
from smokelens_dashboard.views.pick.readout import readout
from smokelens_dashboard.views.pick.side_tabs import SideTabs
from smokelens_dashboard.views.pick.species_table import SpeciesTable
from smokelens_dashboard.views.pick.traces import Traces
from smokelens_dashboard.widgets.components import Action, Html, asset
from smokelens_dashboard.widgets.markup import button, tag


class LearnPage:
    def __init__(self, workspace: Workspace) -> None:
        guest = self.guest = Guest(workspace.session)
        workspace.guests.append(guest)
        self._titles = [exercise.title for exercise in exercises()]
        self._finished = progress.finished(guest.access.home)
        self.lessons = [
            Lesson(guest, exercise, partial(self._finish, exercise.title), partial(self.show, index + 1))
            for index, exercise in enumerate(exercises())
        ]
        self.sandbox = Sandbox(guest)
        self.class_set = ClassSet(workspace.session, lambda: self.sandbox.settings)
        self._cards: list[Lesson | Sandbox] = [*self.lessons, self.sandbox]
        unfinished = (index for index, title in enumerate(self._titles) if title not in self._finished)
        self._shown = next(unfinished, len(self.lessons))
        self._cards[self._shown].enter()
        actions: dict[str, Action] = {"show": lambda index: self.show(int(index)), "fold": lambda _: self._fold()}
        self.bar = Html(guest.scheduler, actions, sizing_mode="stretch_width", height=32, css_classes=["live", "card"])
        self.view = pn.Column(self.bar, self._picker(), sizing_mode="stretch_both", styles=GAP)
        guest.zoom_to("record")
        self._draw()

    def show(self, index: int) -> None:
        self._cards[self._shown].leave()
        self._shown = index
        self._cards[index].enter()
        self.class_set.view.visible = False
        self._draw()

    def _picker(self) -> pn.Row:
        guest = self.guest
        cards = (card.view for card in self._cards)
        top = pn.Column(*cards, sizing_mode="stretch_width", height=204, css_classes=["card"], margin=0)
        left = pn.Column(top, Traces(guest, prefix="learn_").view, sizing_mode="stretch_both", styles=GAP)
        numbers, table = readout(guest), SpeciesTable(guest).view
        numbers.stylesheets = [asset("learn.css")]
        tabs = SideTabs(guest, table, ("Working", "Compare")).view
        self._details = pn.Column(table, tabs, sizing_mode="stretch_both", styles=GAP)
        right = pn.Column(numbers, self._details, self.class_set.view, sizing_mode="stretch_height", styles=SIDE)
        return pn.Row(left, right, sizing_mode="stretch_both", styles=GAP)

    def _finish(self, title: str) -> None:
        self._finished.add(title)
        self._draw()
        progress.note_finished(self.guest.access.home, title)

    def _fold(self) -> None:
        self.class_set.view.visible = not self.class_set.view.visible
        self._draw()

    def _draw(self) -> None:
        for index, card in enumerate(self._cards):
            card.view.visible = index == self._shown
        unfolded = self.class_set.view.visible
        self._details.visible = not unfolded
        labels = [f"{n}. {title}{' ✓' if title in self._finished else ''}" for n, title in enumerate(self._titles, 1)]
        tabs = (
            button(label, "show", index, css="tab", aria_current=index == self._shown and "page")
            for index, label in enumerate([*labels, "Sandbox"])
        )
        teachers = self._cards[self._shown] is self.sandbox and button(
            "For teachers", "fold", css="quiet", aria_pressed="true" if unfolded else "false"
        )
        badge = tag("span", "synthetic data", css="badge", title="Made by the simulator. Your own work is untouched.")
        self.bar.write(tag("nav", *tabs, tag("span", css="grow"), teachers, badge, css="bar"))


def build(workspace: Workspace) -> pn.Column:
    return LearnPage(workspace).view
