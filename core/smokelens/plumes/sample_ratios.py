"""A species' ratio to CO, sample by sample."""

import numpy as np

from smokelens.arrays import Floats, divide
from smokelens.plumes.ledger import CO
from smokelens.plumes.window import Window

_CLEAR_OF_NOISE = 10  # times CO's noise, which then moves a ratio by a tenth at most
_SHARE_OF_PEAK = 0.02  # in thinner smoke the ratio shows the background's error


def ratio_by_sample(window: Window, row: int) -> Floats:
    """Return a ledger row's ΔX / ΔCO at `window.middles`, in its ER's unit, or NaN where there is too little CO.

    For a species that is slower than CO, CO is averaged over each of its samples.
    """
    ledger = window.ledger
    excess, co = window.excess(row, window.middles), window.excess(CO, window.middles)
    paired = np.isfinite(excess + co)
    if not paired.any():
        return np.full(len(paired), np.nan)
    sample = ledger.rows[row].channel.stream.at(window.middles)[0]
    sample, seconds = sample - sample[0], np.diff(window.edges) * paired
    co = divide(np.bincount(sample, np.where(paired, co * seconds, 0)), np.bincount(sample, seconds))[sample]
    channel = ledger.rows[CO].channel
    noise = channel.stream.noise[channel.index] * window.scale[CO]
    enough = co > np.fmax(_CLEAR_OF_NOISE * noise, _SHARE_OF_PEAK * np.nanmax(co))
    return np.where(paired & enough, divide(excess, co) * ledger.er_scale[row], np.nan)
