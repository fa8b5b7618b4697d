"""Edits of plumes, each of which returns new ones, and the searches for plumes that need an edit."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from smokelens.arrays import Floats
from smokelens.errors import SmokeLensError
from smokelens.plumes.backgrounds.modes import background_spans
from smokelens.plumes.method import Method
from smokelens.plumes.plume import BackgroundMode, Plume

_FEWEST_TO_COMPARE = 5
_FENCE = 3  # interquartile ranges beyond the quartiles: Tukey's "far out"
_LEAST_MCE_GAP = 0.03  # so that among nearly equal plumes a small difference is not called far


def valley(times: Floats, excess: Floats) -> float:
    """Return the time of the deepest dip between two peaks, or the middle where there is none."""
    level = np.nan_to_num(excess)
    depth = np.minimum(np.maximum.accumulate(level), np.maximum.accumulate(level[::-1])[::-1]) - excess
    return float(times[np.nanargmax(depth)] if np.any(depth > 0) else (times[0] + times[-1]) / 2)


def split(plume: Plume, time: float, mode: BackgroundMode, method: Method) -> tuple[Plume, Plume]:
    """Cut a plume in two. Both halves keep its backgrounds, since each now borders on smoke."""
    if not plume.start < time < plume.end:
        raise SmokeLensError("The cut is not inside the plume.", "Choose a time between its markers.")
    pinned = replace(plume, backgrounds=background_spans(plume, mode, method), transition=None, fuel_burned=None)
    return replace(pinned, end=time, name=f"{plume.name}a"), replace(pinned, start=time, name=f"{plume.name}b")


def merge(first: Plume, second: Plume) -> Plume:
    """Make one plume of two, with the notes of both and the backgrounds that lie outside it."""
    span = min(first.start, second.start), max(first.end, second.end)
    placed = dict.fromkeys((*first.backgrounds, *second.backgrounds))
    whole = replace(first, start=span[0], end=span[1], transition=None, fuel_burned=None)
    return replace(
        whole,
        backgrounds=tuple(background for background in placed if not whole.overlaps(background)),
        name=first.name[:-1] if (first.name[:-1] + "b", first.name[-1:]) == (second.name, "a") else first.name,
        label=first.label or second.label,
        note="; ".join(dict.fromkeys(filter(None, (first.note, second.note)))),
    )


def overlapping(plumes: Sequence[Plume]) -> set[int]:
    """Return the places of accepted plumes that share time with another, and so would count twice in a group."""
    kept = sorted(
        (plume.span, place) for place, plume in enumerate(plumes) if plume.accepted and plume.start < plume.end
    )
    found: set[int] = set()
    latest_end, latest = -math.inf, 0
    for (start, end), place in kept:
        if start < latest_end:
            found |= {place, latest}
        if end > latest_end:
            latest_end, latest = end, place
    return found


def far_from_the_rest(mces: Sequence[float]) -> set[int]:
    """Return the places of the MCEs that lie far outside those of a record's other plumes."""
    values = np.array(mces, dtype=float)
    if np.isfinite(values).sum() < _FEWEST_TO_COMPARE:
        return set()
    low, high = np.nanquantile(values, [0.25, 0.75])
    reach = max(_FENCE * (high - low), _LEAST_MCE_GAP)
    return set(np.flatnonzero((values < low - reach) | (values > high + reach)).tolist())
