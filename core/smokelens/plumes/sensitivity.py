"""How a result depends on the analyst's choices: the markers, the background mode and the kind of ratio."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from smokelens.arrays import Floats
from smokelens.plumes.analysis import analyze_rows
from smokelens.plumes.factors import modified_combustion_efficiency
from smokelens.plumes.method import CHOICES, Method
from smokelens.plumes.plume import BACKGROUND_MODES, Plume
from smokelens.plumes.result import Result, numbers_of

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
    rows = []
    for mode in BACKGROUND_MODES if plume.fixed else BACKGROUND_MODES[:-1]:
        outcome = _slim(result, replace(plume, background_mode=mode), integral, species)
        current = mode == in_force and method.ratio == "integral"
        rows.append((f"{mode} background", outcome.mce, outcome.er(species), current, outcome.reason))
    for kind in CHOICES["ratio"][1:]:
        outcome = _slim(result, plume, replace(method, ratio=kind), species)  # type: ignore[arg-type]
        numbers = numbers_of(outcome)
        slope = np.nan if numbers.ledger.co2 is None else numbers.co_ratio[numbers.ledger.co2]
        mce = float(modified_combustion_efficiency(slope, 1.0)) if slope > 0 else np.nan
        rows.append((f"{kind} slope", mce, outcome.er(species), kind == method.ratio, outcome.reason))
    return pd.DataFrame(rows, columns=["method", "mce", "er", "in_force", "reason"])


def _slim(result: Result, plume: Plume, method: Method, species: str | None) -> Result:
    ledger = numbers_of(result).ledger.only([species or "CO", method.reference])
    return analyze_rows(result.record, plume, method, ledger)
