"""The five exercises, in the order in which they build on each other."""

from functools import cache

from smokelens.teaching.exercise import Exercise
from smokelens.teaching.exercises import background, carbon, phases, plume, timing


@cache
def exercises() -> tuple[Exercise, ...]:
    return plume.build(), background.build(), phases.build(), carbon.build(), timing.build()
