"""A species' ratio to CO, sample by sample."""

import numpy as np

from smokelens.arrays import Floats, divide
from smokelens.plumes.analytes import CO
from smokelens.plumes.window import Window

_CLEAR_OF_SCATTER = 5  # times that of CO in the background
_SHARE_OF_MEAN = 0.05  # of the window's ΔCO; in thinner smoke the ratio shows the background's error


def ratio_by_sample(window: Window, row: int) -> Floats:
    """Return an analyte's ΔX / ΔCO at `window.middles`, in its ER's unit, or NaN where there is too little CO.

    For a species that is slower than CO, CO is averaged over each of its samples.
    """
    analytes = window.analytes
    excess, co = window.excess(row, window.middles), window.excess(CO, window.middles)
    paired = np.isfinite(excess + co)
    if not paired.any():
        return np.full(len(paired), np.nan)
    sample = analytes.rows[row].channel.stream.at(window.middles)[0]
    sample, seconds = sample - sample[0], np.diff(window.edges) * paired
    co = divide(np.bincount(sample, np.where(paired, co * seconds, 0)), np.bincount(sample, seconds))[sample]
    enough = co > max(_CLEAR_OF_SCATTER * _background_scatter(window), _SHARE_OF_MEAN * np.nanmean(co))
    return np.where(paired & enough, divide(excess, co) * analytes.er_scale[row], np.nan)


def _background_scatter(window: Window) -> float:
    """Return the standard deviation of CO about its background [ppm], or zero for a typed one."""
    stream = window.analytes.rows[CO].channel.stream
    times = [stream.time[stream.rows(*span)] for span in window.backgrounds.spans]
    excess = window.excess(CO, np.concatenate([np.empty(0), *times]))
    return float(np.nanstd(excess)) if np.isfinite(excess).any() else 0.0
