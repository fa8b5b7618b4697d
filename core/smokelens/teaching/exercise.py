"""What an exercise is made of, and the checks of a typed number and of a choice."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from smokelens.plumes.result import Result
from smokelens.teaching.scene import Scene


@dataclass(frozen=True)
class Attempt:
    """The picker as the student left it, and what they typed or chose."""

    result: Result
    number: float = math.nan
    choice: str = ""


@dataclass(frozen=True)
class Verdict:
    right: bool
    text: str


@dataclass(frozen=True)
class Task:
    """It is answered on the picker, unless it has a `quantity` to type or `options` to choose from."""

    text: str
    check: Callable[[Attempt], Verdict]
    quantity: str = ""  # with its unit
    options: tuple[str, ...] = ()
    lag_of: str = ""  # the instrument whose lag the student sets


@dataclass(frozen=True)
class Exercise:
    title: str
    idea: str  # what a newcomer needs before the first task
    scene: Scene
    tasks: tuple[Task, ...]
    explanation: str
    species: str = "CH4"  # the one that is plotted first


def number_task(
    text: str, quantity: str, *, truth: float, within: float, praise: str, slips: Mapping[float, str], hint: str
) -> Task:
    """Return a task with a typed answer. `slips` maps the outcome of each common mistake to its remedy."""

    def check(attempt: Attempt) -> Verdict:
        if not math.isfinite(attempt.number):
            return Verdict(False, "Type a number in the box, without its unit.")
        if abs(attempt.number - truth) <= within:
            return Verdict(True, praise)
        for outcome, remedy in slips.items():
            if math.isclose(attempt.number, outcome, rel_tol=0.02, abs_tol=within):
                return Verdict(False, remedy)
        return Verdict(False, f"That is too {'high' if attempt.number > truth else 'low'}. {hint}")

    return Task(text, check, quantity=quantity)


def choice_task(text: str, replies: Mapping[str, str], *, truth: str) -> Task:
    """Return a task with one right option. `replies` says why each option is right or wrong."""

    def check(attempt: Attempt) -> Verdict:
        return Verdict(attempt.choice == truth, replies.get(attempt.choice, "Choose one of the answers first."))

    return Task(text, check, options=tuple(replies))
