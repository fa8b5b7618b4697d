"""Flaming and smoldering: which part of a window belongs to each (Afroz et al. 2026, 2.5)."""

from dataclasses import dataclass

import numpy as np

from smokelens.arrays import Floats
from smokelens.plumes.ledger import CO
from smokelens.plumes.method import PhaseRule
from smokelens.plumes.window import Window

FLAMING_MCE = 0.99
SMOLDERING_MCE = 0.80
REAL_FLAMES = 0.25  # of the window's carbon: more flaming smoke than noise or a flicker gives
_ALIGHT = 0.05  # of the flaming smoke's carbon


@dataclass(frozen=True)
class Split:
    rule: PhaseRule
    names: tuple[str, ...]
    shares: Floats  # for the whole window and then each phase: how much of each segment it holds
    transition: float | None = None


def smoldering_share(mce: float) -> float:
    """Return the share of smoldering in a mix of pure flaming (0.99) and pure smoldering (0.80)."""
    return float(np.clip((FLAMING_MCE - mce) / (FLAMING_MCE - SMOLDERING_MCE), 0, 1))


def find_transition(times: Floats, mce: Floats, end: float, threshold: float, hold: float) -> float | None:
    """Return the first time at which MCE is under the threshold and stays so for `hold` seconds.

    Samples with no MCE neither start nor break such a run.
    """
    defined = np.isfinite(mce)
    times, low = np.append(times[defined], end), mce[defined] < threshold
    changes = np.flatnonzero(np.diff(low, prepend=False, append=False))
    starts, stops = times[changes[::2]], times[changes[1::2]]
    held = starts[stops - starts >= hold]
    return float(held[0]) if len(held) else None


def split_phases(window: Window) -> Split:
    method, plume = window.method, window.plume
    rule = method.phase_rule_for(window.record.kind, plume)
    whole = np.ones(len(window.seconds))
    if rule == "threshold":
        flaming, smoldering = window.mce >= method.phase_threshold, window.mce < method.phase_threshold
        shares = np.array([whole, flaming, smoldering, np.isnan(window.mce)])
        return Split(rule, ("flaming", "smoldering", "undefined"), shares)
    transition = plume.transition
    if transition is None:
        stream = window.ledger.rows[CO].channel.stream
        times = np.clip(stream.time[stream.at(window.middles)[0]], *plume.span)
        transition = find_transition(
            times, _after_ignition(window), plume.end, method.phase_threshold, method.phase_hold
        )
    else:
        transition = min(max(transition, plume.start), plume.end)
    before = whole if transition is None else np.clip((transition - window.edges[:-1]) / window.seconds, 0, 1)
    return Split(rule, ("flaming", "smoldering"), np.array([whole, before, 1 - before]), transition)


def _after_ignition(window: Window) -> Floats:
    """Return the MCEs from when flaming has begun. Fuel that is slow to catch smokes first, which ends no flaming."""
    flames = np.cumsum(window.carbon * (window.mce >= window.method.phase_threshold))
    if not flames[-1] > REAL_FLAMES * window.carbon.sum():
        return window.mce
    return np.where(flames >= _ALIGHT * flames[-1], window.mce, np.nan)
