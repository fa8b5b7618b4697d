"""How a result depends on the analyst's choices: the markers, the background mode and the kind of ratio."""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pandas as pd

from smokelens.arrays import Floats
from smokelens.plumes.analysis import analyze_rows
from smokelens.plumes.method import Method
from smokelens.plumes.plume import BACKGROUND_MODES, Plume
from smokelens.plumes.regression import Regression
from smokelens.plumes.result import Result, numbers_of

_SEEKING = ("auto", "cleanest")  # modes that placed spans would outrank
NUDGE = 0.1  # of the window: the move over which the range is reported
_SHIFTS = np.array([-0.5, -0.4, -0.3, -0.2, -0.15, -0.1, -0.05, 0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5])


@dataclass(frozen=True)
class EdgeCurves:
    shifts: Floats  # seconds by which a marker is moved
    start: Floats  # the result as the start marker moves
    end: Floats
    low: float  # the range as either marker moves by a tenth of the window
    high: float


def edge_sensitivity(result: Result, species: str | None = None) -> EdgeCurves:
    """Return the MCE, or a species' ER, as each marker moves. Backgrounds that follow the window move too."""
    plume = result.plume
    shifts = _SHIFTS * (plume.end - plume.start)

    def value(moved: Plume) -> float:
        outcome = _slim(result, moved, result.method, species)
        return outcome.mce if species is None else outcome.er(species)

    start = np.array([value(replace(plume, start=plume.start + shift)) for shift in shifts.tolist()])
    end = np.array([value(replace(plume, end=plume.end + shift)) for shift in shifts.tolist()])
    near = np.array([start, end])[:, np.abs(_SHIFTS) <= NUDGE]
    return EdgeCurves(shifts, start, end, np.fmin.reduce(near, axis=None), np.fmax.reduce(near, axis=None))


def compare_methods(result: Result, species: str) -> pd.DataFrame:
    """Return MCE and one species' ER for the same window under each background mode and by each regression."""
    plume, method = result.plume, result.method
    in_force = method.background_for(plume, result.record.kind)
    integral = replace(method, ratio="integral")
    outcomes = []
    for mode in BACKGROUND_MODES if plume.fixed else BACKGROUND_MODES[:-1]:
        current = mode == in_force and method.ratio == "integral"
        spans = () if mode in _SEEKING else plume.backgrounds
        outcome = _slim(result, replace(plume, background_mode=mode, backgrounds=spans), integral, species)
        outcomes.append((f"{mode} background", current, outcome))
    for kind in get_args(Regression):
        # The same background, and the slope's own MCE whatever the rules or the EF method.
        by_slope = replace(method, ratio=kind, ef_method="carbon-balance", rules="0.2")
        spans = () if in_force in _SEEKING else plume.backgrounds
        outcome = _slim(result, replace(plume, background_mode=in_force, backgrounds=spans), by_slope, species)
        outcomes.append((f"{kind} slope", kind == method.ratio, outcome))
    return pd.DataFrame(
        {
            "method": name,
            "mce": outcome.mce,
            "mce_uncertainty": outcome.mce_uncertainty,
            "er": outcome.er(species),
            "er_uncertainty": float(numbers_of(outcome).er_errors[numbers_of(outcome).analytes.find(species)].total),
            "in_force": current,
            "reason": outcome.reason,
        }
        for name, current, outcome in outcomes
    )


def _slim(result: Result, plume: Plume, method: Method, species: str | None) -> Result:
    analytes = numbers_of(result).analytes.only([species or "CO", method.reference])
    return analyze_rows(result.record, plume, method, analytes)
