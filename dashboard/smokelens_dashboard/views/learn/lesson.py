"""One exercise's card: the idea, the task in hand with its check, and at the end the explanation."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

from markupsafe import Markup

from smokelens import SmokeLensError
from smokelens.teaching.exercise import Attempt, Exercise, Task, Verdict
from smokelens_dashboard.views.learn.guest import Guest
from smokelens_dashboard.widgets.components import Action, Html, asset
from smokelens_dashboard.widgets.forms import parse_number
from smokelens_dashboard.widgets.markup import button, field, tag

_MOST_LAG = 25  # seconds


class Lesson:
    def __init__(self, guest: Guest, exercise: Exercise, finish: Callable[[], object], go_on: Callable[[], object]):
        self._guest, self._exercise, self._finish = guest, exercise, finish
        self._project = exercise.scene.project()
        self._position = 0
        self._answer = ""
        self._verdict: Verdict | None = None
        self.actions: dict[str, Action] = {
            "type": lambda _, text: self._check(text),
            "choose": self._check,
            "lag": self._set_lag,
            "check": lambda _: self._check(self._answer),
            "next": lambda _: self._next(),
            "restart": lambda _: self._restart(),
            "go on": lambda _: go_on(),
        }
        self.view = Html(
            guest.scheduler, self.actions, sizing_mode="stretch_both", stylesheets=[asset("learn.css")], visible=False
        )
        guest.param.watch(lambda _: self._draw() if self.view.visible else None, "settled")  # undo may move the lag

    def enter(self) -> None:
        self._guest.enter(self._exercise.scene, self._project, self._exercise.species)
        self._draw()

    def leave(self) -> None:
        self._project = self._guest.project

    @property
    def _task(self) -> Task:
        return self._exercise.tasks[self._position]

    @property
    def _passed(self) -> bool:
        return self._verdict is not None and self._verdict.right

    @property
    def _last(self) -> bool:
        return self._position == len(self._exercise.tasks) - 1

    def _clear(self) -> None:
        self._answer, self._verdict = "", None
        self._draw()

    def _set_lag(self, instrument: str, seconds: str) -> None:
        self._guest.set_lag(instrument, float(seconds))
        self._clear()

    def _check(self, answer: str) -> None:
        self._answer, number = answer, None
        with suppress(SmokeLensError):  # the verdict asks for a number
            number = parse_number(self._answer, self._task.quantity)
        if result := self._guest.result:
            self._verdict = self._task.check(Attempt(result, math.nan if number is None else number, self._answer))
        self._draw()
        if self._passed and self._last:
            self._finish()

    def _next(self) -> None:
        if self._passed and not self._last:
            self._position += 1
            self._clear()

    def _restart(self) -> None:
        self._project, self._position, self._answer, self._verdict = self._exercise.scene.project(), 0, "", None
        self.enter()

    def _draw(self) -> None:
        exercise, verdict = self._exercise, self._verdict
        if self._passed and self._last:
            story = tag("h3", "Why it matters"), tag("p", exercise.explanation, data_testid="explanation")
        else:
            story = tag("h3", "The idea"), tag("p", exercise.idea)
        heading = f"Task {self._position + 1} of {len(exercise.tasks)}"
        feedback = verdict and tag(
            "p",
            tag("b", "✓ Right. " if verdict.right else "Not yet. "),
            verdict.text,
            css="verdict right" if verdict.right else "verdict",
            role="status",
            data_testid="verdict",
        )
        work = (
            tag("h3", heading, button("Start again", "restart", css="link")),
            tag("p", self._task.text, data_testid="task"),
            tag("div", *self._inputs(), self._main_button(), css="controls"),
        )
        self.view.write(tag("div", tag("section", *story), tag("section", *work, feedback), css="lesson"))

    def _inputs(self) -> Iterator[Markup]:
        task = self._task
        if task.quantity:
            box = field(task.quantity, "type", self._answer, size=7, inputmode="decimal", disabled=self._passed)
            yield tag("label", task.quantity, box)
        for option in task.options:
            chosen = "true" if option == self._answer else "false"
            yield button(option, "choose", option, aria_pressed=chosen, disabled=self._passed and chosen == "false")
        if task.lag_of:
            lag = f"{self._guest.entry.mapping.instrument(task.lag_of).lag:g}"
            slider = field("Lag", "lag", lag, task.lag_of, type="range", min=0, max=_MOST_LAG)
            yield tag("label", "Lag", slider, tag("output", f"{lag} s"))

    def _main_button(self) -> Markup | None:
        if not self._passed:
            return None if self._task.options else button("Check", "check", css="primary")
        return button("Go on", "go on", css="primary") if self._last else button("Next task", "next", css="primary")
