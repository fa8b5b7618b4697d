"""What went into one window's numbers, in words."""

from collections.abc import Iterator

import numpy as np

from smokelens.arrays import Floats
from smokelens.plumes.air import ambient_conditions, ambient_rows
from smokelens.plumes.ledger import CO
from smokelens.plumes.window import Window
from smokelens.words import listing

_BELOW_DETECTION = {
    "zero": "as zero",
    "half": "as half the limit, where one is stated",
    "missing": "as missing",
}


def describe(window: Window, carbon: Floats) -> Iterator[str]:
    yield _background(window)
    ledger, method = window.ledger, window.method
    if window.plume.backgrounds and window.backgrounds.mode in ("cleanest", "fixed"):
        yield f"The background spans that were given are not used in the {window.backgrounds.mode} mode."
    if method.co_factor and method.ef_method != "co":
        yield f"The known EF of CO is not used, since the EF method is {method.ef_method}."
    if np.nansum(carbon):
        terms = [row for row in np.argsort(-np.nan_to_num(carbon)) if np.nan_to_num(carbon[row])]
        shares = (f"{ledger.labels[row]} {carbon[row] / np.nansum(carbon):.1%}" for row in terms)
        yield f"The carbon sum holds {listing(shares)}. The fuel is taken as {method.fuel_carbon:.1%} carbon."
    yield from _air(window)
    below = [
        f"{ledger.labels[row]} ({count})"
        for group in ledger.groups
        for row, count in zip(group.rows, group.flagged(group.stream.rows(*window.plume.span))[0], strict=True)
        if count
    ]
    if below:
        yield f"Samples below detection count {_BELOW_DETECTION[method.below_detection]}: {listing(below)}."
    if method.phase_rule_for(window.record.kind, window.plume) == "threshold":
        yield "Flaming and smoldering are portions of the smoke, sample by sample, not stages of the fire."
    if method.ratio != "integral":
        yield f"ERs and EFs rest on {method.ratio} slopes. MCE, phases and rows of under three samples use integrals."


def _background(window: Window) -> str:
    backgrounds, clock = window.backgrounds, window.record.clock
    if backgrounds.mode == "fixed":
        typed = ", ".join(f"{name} {text}" for name, text in window.plume.fixed.items())
        return f"Fixed backgrounds: {typed}. Their own error is not in the uncertainty."
    if backgrounds.mode == "cleanest":
        return "Background: the mean over the lowest tenth of CO within 20 min."
    text = f"Background ({backgrounds.mode}): {listing(map(clock.describe, backgrounds.spans))}."
    if backgrounds.mode == "before" and np.isnan(backgrounds.means[0, CO]):
        text += " There are no data before the window, so the air after it is used."
    rows = {"CO": CO, "CO2": window.ledger.co2}
    lopsided = [name for name, row in rows.items() if row is not None and np.isnan(backgrounds.means[:, row]).any()]
    if lopsided and backgrounds.mode != "before":
        text += f" For {' and '.join(lopsided)} there are data on one side only, and that side's mean is used."
    return text


def _air(window: Window) -> Iterator[str]:
    ledger = window.ledger
    ambient = ambient_rows(ledger, window.method)
    unstated = (ledger.quantities == "mass_concentration") & ~ambient
    if unstated.any():
        names = listing(ledger.labels[row] for row in np.flatnonzero(unstated))
        yield f"Taken as per standard m³ (273.15 K, 1013.25 hPa), as the unit does not say: {names}."
    temperature, pressure = ambient_conditions(window.record, window.method, window.plume.span)
    if ambient.any() and np.isfinite(temperature * pressure):
        names = listing(ledger.labels[row] for row in np.flatnonzero(ambient))
        yield f"Brought from ambient air ({temperature:.1f} K, {pressure / 100:.0f} hPa) to standard m³: {names}."
