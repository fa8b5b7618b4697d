"""Flaming and smoldering: which part of a window belongs to each (Afroz et al. 2026, 2.5)."""

from dataclasses import dataclass

import numpy as np

from smokelens.arrays import Floats, divide, runs_of
from smokelens.equations import modified_combustion_efficiency
from smokelens.plumes.analytes import CO
from smokelens.plumes.plume import PhaseRule
from smokelens.plumes.window import Window

FLAMING, SMOLDERING, UNDEFINED = 1, 2, 3  # the portions that follow the whole window
REAL_FLAMES = 0.25  # of the window's carbon: more flaming smoke than noise or a flicker gives
_ALIGHT = 0.05  # of the flaming smoke's carbon
_FEWEST_SAMPLES = 5
_REAL_PORTION = 0.1  # of the carbon
_DISTINCT_STAGES = 0.01  # in MCE
_DISTINCT_PORTIONS = {"burn": 0.02, "flight": 0.06}  # in MCE; in the open, the background's wander parts them too


@dataclass(frozen=True)
class Split:
    rule: PhaseRule
    shares: Floats  # for the whole window and then each phase that has samples: how much of each segment it holds
    transition: float | None = None


def find_transition(times: Floats, mce: Floats, end: float, threshold: float, hold: float) -> float | None:
    """Return the first time at which MCE is under the threshold and stays so for `hold` seconds.

    Samples with no MCE neither start nor break such a run.
    """
    defined = np.isfinite(mce)
    times, low = np.append(times[defined], end), mce[defined] < threshold
    first, after = runs_of(low)
    starts, stops = times[first], times[after]
    held = starts[stops - starts >= hold]
    return float(held[0]) if len(held) else None


def split_phases(window: Window) -> Split:
    """Split by the method's rule or, where it names none, by the one that suits the fire."""
    rule = window.method.phase_rule_for(window.record.kind, window.plume)
    if rule == "transition":
        return _at_transition(window)
    if rule == "threshold":
        return _by_threshold(window)
    if rule is None and np.isfinite(window.mce).sum() >= _FEWEST_SAMPLES:
        if window.record.kind == "burn" and _flames_once(window, stages := _at_transition(window)):
            return stages
        if _are_distinct(window, portions := _by_threshold(window)):
            return portions
    return Split("end-members", np.ones((1, len(window.seconds))))


def late_flames(window: Window, split: Split) -> float:
    """Return the share of the carbon that is flaming smoke in the smoldering phase."""
    carbon = window.carbon * np.isfinite(window.mce)
    is_flaming = window.mce >= window.method.phase_threshold
    late = carbon @ (split.shares[SMOLDERING] * is_flaming)
    return float(divide(late, carbon.sum()))


def _by_threshold(window: Window) -> Split:
    threshold = window.method.phase_threshold
    whole = np.ones(len(window.seconds))
    return Split("threshold", np.array([whole, window.mce >= threshold, window.mce < threshold, np.isnan(window.mce)]))


def _at_transition(window: Window) -> Split:
    method, plume = window.method, window.plume
    whole = np.ones(len(window.seconds))
    transition = plume.transition
    if transition is None:
        stream = window.analytes.rows[CO].channel.stream
        times = np.clip(stream.time[stream.at(window.middles)[0]], *plume.span)
        transition = find_transition(
            times, _after_ignition(window), plume.end, method.phase_threshold, method.phase_hold
        )
    else:
        transition = min(max(transition, plume.start), plume.end)
    before = whole if transition is None else np.clip((transition - window.edges[:-1]) / window.seconds, 0, 1)
    return Split("transition", np.array([whole, before, 1 - before]), transition)


def _after_ignition(window: Window) -> Floats:
    """Return the MCEs from when flaming has begun. Fuel that is slow to catch smokes first, which ends no flaming."""
    is_flaming = window.mce >= window.method.phase_threshold
    flames = np.cumsum(window.carbon * is_flaming)
    if not flames[-1] > REAL_FLAMES * window.carbon.sum():
        return window.mce
    return np.where(flames >= _ALIGHT * flames[-1], window.mce, np.nan)


def _carbon_and_mce(window: Window, split: Split) -> tuple[Floats, Floats]:
    """Return each portion's share of the carbon, and its MCE."""
    carbon = split.shares @ window.carbon
    co = split.shares @ np.where(window.paired, window.co * window.weights, 0.0)
    return divide(carbon, carbon[0]), modified_combustion_efficiency(carbon - co, co)


def _flames_once(window: Window, stages: Split) -> bool:
    """Whether a transition tells the burn's story: flaming, then smoldering with a lower MCE and no more flames."""
    threshold = window.method.phase_threshold
    carbon, mce = _carbon_and_mce(window, stages)
    if stages.transition is None:
        smoldering_smoke = divide(window.carbon @ (window.mce < threshold), window.carbon.sum())
        return bool(smoldering_smoke < REAL_FLAMES and mce[FLAMING] >= threshold)
    if late_flames(window, stages) > _REAL_PORTION or not mce[SMOLDERING] < threshold:
        return False
    return bool(not carbon[FLAMING] > _ALIGHT or mce[FLAMING] > mce[SMOLDERING] + _DISTINCT_STAGES)


def _are_distinct(window: Window, portions: Split) -> bool:
    """Whether the smoke is of two kinds. Well-mixed smoke has one MCE, which a threshold would call all of one kind."""
    carbon, mce = _carbon_and_mce(window, portions)
    kind = "burn" if window.record.kind == "burn" else "flight"
    least_carbon = _ALIGHT if kind == "burn" else _REAL_PORTION
    if window.analytes.co2 is None or not min(carbon[FLAMING], carbon[SMOLDERING]) >= least_carbon:
        return False
    # Noise alone sorts samples into two heaps, about 1.6 times its size apart.
    sigma = window.backgrounds.noise.sigma
    scatter = np.hypot(mce[0] * sigma[CO], (1 - mce[0]) * sigma[window.analytes.co2])
    noise = divide(scatter, np.nanmean(window.co + window.co2))
    return bool(mce[FLAMING] - mce[SMOLDERING] > np.fmax(_DISTINCT_PORTIONS[kind], 3 * noise))
