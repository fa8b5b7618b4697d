"""What went into one window's numbers, in words."""

from collections.abc import Iterator

import numpy as np

from smokelens.arrays import Floats
from smokelens.plumes.air import ambient_conditions, ambient_rows, unstated_rows
from smokelens.plumes.analytes import CO
from smokelens.plumes.plume import PhaseRule
from smokelens.plumes.window import Window
from smokelens.words import listing

ROUGH = (
    "There is too little smoke-free air nearby to measure how the background wanders over a window like this. "
    "Each ± is a rough estimate, not a 95 % interval."
)
_PHASES = {
    "threshold": "Flaming and smoldering are portions of the smoke, sample by sample, not stages of the fire.",
    "end-members": "Flaming and smoldering are the shares of MCE 0.99 and 0.80 that would mix to this smoke's MCE.",
}
_BELOW_DETECTION = {
    "zero": "as zero",
    "half": "as half the limit, where one is stated",
    "missing": "as missing",
}


def describe(window: Window, carbon: Floats, phase_rule: PhaseRule | None) -> Iterator[str]:
    yield _background(window)
    analytes, method = window.analytes, window.method
    if window.plume.backgrounds and window.backgrounds.mode in ("cleanest", "fixed") and method.rules == "0.1":
        yield f"The background spans that were given are not used in the {window.backgrounds.mode} mode."
    if method.co_factor and method.ef_method != "co":
        yield f"The known EF of CO is not used, since the EF method is {method.ef_method}."
    if total := np.nansum(carbon):
        terms = np.nan_to_num(carbon)
        shares = (f"{analytes.labels[row]} {terms[row] / total:.1%}" for row in np.argsort(-terms) if terms[row])
        yield f"The carbon sum holds {listing(shares)}. The fuel is taken as {method.fuel_carbon:.1%} carbon."
    yield from _air(window)
    below = [
        f"{analytes.labels[row]} ({count})"
        for group in analytes.groups
        for row, count in zip(group.rows, group.flagged(group.stream.rows(*window.plume.span))[0], strict=True)
        if count
    ]
    if below:
        yield f"Samples below detection count {_BELOW_DETECTION[method.below_detection]}: {listing(below)}."
    if phase_rule in _PHASES:
        yield _PHASES[phase_rule]
    if method.ratio != "integral":
        integrals = "Phases" if method.mce_from_slope else "MCE, phases"
        yield f"The ratios are {method.ratio} slopes. {integrals} and rows of under three samples use integrals."


def _background(window: Window) -> str:
    backgrounds, clock = window.backgrounds, window.record.clock
    spans = listing(map(clock.describe, backgrounds.spans))
    if backgrounds.mode == "fixed":
        typed = ", ".join(f"{name} {text}" for name, text in window.plume.fixed.items())
        others = f" Other species take theirs from {spans}." if backgrounds.spans else ""
        return f"Fixed backgrounds: {typed}. Their own error is not in the uncertainty.{others}"
    if backgrounds.mode == "cleanest":
        return "Background: the mean over the lowest tenth of CO within 20 min."
    text = f"Background ({backgrounds.mode}): {spans}."
    if backgrounds.mode == "before" or (backgrounds.mode == "auto" and window.record.kind == "burn"):
        if np.isnan(backgrounds.before[CO]):
            text += " There is no air before the fire, so the air after it is used."
        return text
    if backgrounds.mode == "auto" and len(backgrounds.spans) == 1:
        return f"{text} The other side has no clean air, so this one is used alone."
    rows = {"CO": CO, "CO2": window.analytes.co2}
    both = backgrounds.before + backgrounds.after
    if lopsided := [name for name, row in rows.items() if row is not None and np.isnan(both[row])]:
        text += f" For {' and '.join(lopsided)} there are data on one side only, and that side's mean is used."
    return text


def _air(window: Window) -> Iterator[str]:
    analytes = window.analytes
    ambient = ambient_rows(analytes, window.method)
    unstated = unstated_rows(analytes) & ~ambient
    if unstated.any():
        names = listing(analytes.labels[row] for row in np.flatnonzero(unstated))
        yield f"Taken as per standard m³ (273.15 K, 1013.25 hPa), as the unit does not say: {names}."
    temperature, pressure = ambient_conditions(window.record, window.method, window.plume.span)
    if ambient.any() and np.isfinite(temperature * pressure):
        names = listing(analytes.labels[row] for row in np.flatnonzero(ambient))
        yield f"Brought from ambient air ({temperature:.1f} K, {pressure / 100:.0f} hPa) to standard m³: {names}."
