"""Why a window gives no number. Each function returns the reason with its remedy, or nothing."""

import numpy as np

from smokelens.arrays import zero_for_nan
from smokelens.measurements.record import Record
from smokelens.plumes.analytes import CO
from smokelens.plumes.plume import Plume
from smokelens.plumes.ratios import WHOLE, Ratios, Status
from smokelens.plumes.window import Window
from smokelens.words import listing

_PEAK_SIGMAS = 5
_MEAN_SIGMAS = 3
_MOST_INDEPENDENT = 100  # samples; beyond this a mean is limited by its background, not its noise
_LEAST_RISE = 0.1  # of the background's CO
LEAST_CO2_COVERAGE = 0.25
_LEAST_CO2_PER_CO = 1.0  # an MCE of 0.5


def against_window(record: Record, plume: Plume) -> str:
    clock = record.clock
    if record.co is None:
        return record.why_missing("CO")
    if plume.end < plume.start:
        return "The markers are crossed. Put the start before the end."
    if plume.end == plume.start:
        return "The window is empty. Move the markers apart."
    if plume.end < clock.first or plume.start > clock.last:
        return f"The window lies outside the record, which covers {clock.describe((clock.first, clock.last))}."
    return ""


def against_ratios(window: Window) -> str:
    co = window.analytes.rows[CO].channel
    if not np.isfinite(co.values[co.stream.rows(*window.plume.span)]).any():
        rivals = [one.key for one in window.record.channels if one.species == co.species and one is not co]
        other = f", or choose another CO column on the Data page ({listing(rivals)})" if rivals else ""
        return f"The window lies in a gap: “{co.key}” has no data there. Move it{other}."
    if np.isnan(window.scale[CO]):
        return "CO is a mass in ambient air, which needs the air's temperature and pressure. Assign or type them."
    if np.isnan(window.backgrounds.blend[CO]):
        return _no_background(window, "CO")
    weights = window.weights * np.isfinite(window.co)
    if not weights.any():
        return "The duct flow is missing or zero in this window. Move it, or take that role from the column."
    if not _holds_smoke(window, float(weights @ zero_for_nan(window.co) / weights.sum())):
        return (
            "CO in the window does not stand out from its background. "
            "Put the window on a plume, and the background in clean air."
        )
    return ""


def against_mce(window: Window, ratios: Ratios) -> str:
    row = window.analytes.co2
    if row is None:
        return f"No MCE. {window.record.why_missing('CO2')}"
    status, coverage = ratios.status[WHOLE, row], ratios.coverage[WHOLE, row]
    if status == Status.NO_BACKGROUND:
        return _no_background(window, "CO2")
    if status != Status.OK or coverage < LEAST_CO2_COVERAGE:
        return "No MCE: CO2 is missing for all or most of this plume. Ratios to CO still hold."
    if not ratios.value[WHOLE, row] > _LEAST_CO2_PER_CO:
        return (
            "No MCE: CO2 rises less than CO, or falls, which no fire gives. "
            "Check the CO2 background, and the units of both."
        )
    return ""


def _no_background(window: Window, species: str) -> str:
    if window.backgrounds.mode == "fixed":
        return f"No fixed background is given for {species}. Type one with its unit, as in {species}=0.1 ppm."
    if window.backgrounds.mode == "auto":
        return f"No background: there is no {species} in clean air near the window. Place a span, or type its value."
    return f"No background: {species} has no data in the background spans. Move them, or use the automatic background."


def _holds_smoke(window: Window, mean_excess: float) -> bool:
    co = window.analytes.rows[CO].channel
    noise = float(zero_for_nan(co.stream.noise[co.index] * window.scale[CO]))
    scatter = float(zero_for_nan(window.backgrounds.noise.sigma[CO]))
    level, peak = float(window.backgrounds.level(0.0, CO)), float(np.nanmax(window.co))
    if mean_excess <= _MEAN_SIGMAS * min(noise, scatter) / np.sqrt(min(len(window.co), _MOST_INDEPENDENT)):
        return False
    if peak > max(_PEAK_SIGMAS * scatter, _LEAST_RISE * level):
        return True
    # A background that lies in smoke scatters widely. That earns a flag, but the window is not clean air.
    clean, highest = window.surrounding_co
    return bool(peak + level - clean > max(4 * _PEAK_SIGMAS * noise, abs(clean), 0.05 * (highest - clean)))
