"""Warnings of what the instruments did not see: saturation, gaps and too few samples."""

from collections.abc import Iterator

import numpy as np

from smokelens.plumes.analytes import CO
from smokelens.plumes.backgrounds.span_means import SAME_AIR
from smokelens.plumes.cells import share_out
from smokelens.plumes.flag import Flag
from smokelens.plumes.ratios import WHOLE, Ratios
from smokelens.plumes.reasons import LEAST_CO2_COVERAGE
from smokelens.plumes.window import Window
from smokelens.words import listing

FEWEST_SAMPLES = 5
_LEAST_COVERAGE = 0.95
_SLOW = 0.25  # of the window


def sampling_flags(window: Window, ratios: Ratios) -> list[Flag]:
    return [*_saturation(window), *_gaps(window, ratios), *_gaps_in_fills(window), *_sparseness(window)]


def _saturation(window: Window) -> Iterator[Flag]:
    analytes, span = window.analytes, window.plume.span
    clipped = np.zeros(len(analytes.rows), dtype=np.intp)
    for group in analytes.groups:
        clipped[group.rows] = group.flagged(group.stream.rows(*span))[1]
    for row in map(analytes.index, ("CO", "CO2", "CH4")):
        if row is not None and np.isfinite((channel := analytes.rows[row].channel).ceiling):
            clipped[row] += np.count_nonzero(channel.values[channel.stream.rows(*span)] == channel.ceiling)
    if clipped.any():
        counts = listing(f"{analytes.labels[row]} ({clipped[row]} rows)" for row in np.flatnonzero(clipped))
        yield Flag(
            "saturated",
            "A sensor is saturated",
            f"At the top of its range: {counts}. The true peak is higher; treat its results as bounds.",
        )


def _gaps(window: Window, ratios: Ratios) -> Iterator[Flag]:
    seen = window.seconds[np.isfinite(window.co) & (window.weights > 0)].sum() / window.seconds.sum()
    co2_seen = 0.0 if window.analytes.co2 is None else ratios.coverage[WHOLE, window.analytes.co2]
    # With hardly any CO2 there is no MCE, and its reason says so.
    has_co2 = co2_seen >= LEAST_CO2_COVERAGE
    lost = window.unmeasured.with_co2 if has_co2 else window.unmeasured.without_co2
    if seen < _LEAST_COVERAGE or (has_co2 and co2_seen < _LEAST_COVERAGE) or lost > 1 - _LEAST_COVERAGE:
        yield Flag(
            "gaps",
            "The data have gaps",
            f"CO covers {seen:.0%} of the window, and about {lost:.0%} of the carbon passed in a gap. "
            "Check that the part measured is typical of the plume.",
        )


def _gaps_in_fills(window: Window) -> Iterator[Flag]:
    """A canister goes on filling while CO is missing, so the two then stand for different air."""
    missing = np.isnan(window.co)
    blind: list[str] = []
    for group in window.analytes.groups if missing.any() else ():
        stream = group.stream
        if group.discrete or (stream.averaged and stream.step > SAME_AIR and CO not in group.rows):
            rows = stream.rows(*window.plume.span)
            amounts = np.array([window.seconds * missing, window.seconds])
            seconds = share_out(amounts, window.edges, stream.start[rows], stream.stop[rows])
            unseen, filling = seconds @ np.isfinite(group.take(rows, window.method.below_detection))
            blind += [window.analytes.labels[row] for row in group.rows[unseen > (1 - _LEAST_COVERAGE) * filling]]
    if blind:
        yield Flag(
            "gap_in_fill",
            "CO is missing while a sample fills",
            f"The ratios of {listing(blind)} are to CO over the rest of the fill, and can be far off.",
        )


def _sparseness(window: Window) -> Iterator[Flag]:
    analytes, span = window.analytes, window.plume.span
    slow = [
        analytes.labels[row]
        for group in analytes.groups
        if not group.stream.averaged
        and group.stream.step > max(_SLOW * window.seconds.sum(), 2 * analytes.groups[0].stream.step)
        for row in group.rows
    ]
    if slow:
        yield Flag(
            "slow_instrument",
            "An instrument is too slow for this window",
            f"Each sample of {listing(slow)} is taken to stand for the time halfway to the next. "
            "For canisters, give the file a start and a stop column.",
        )
    co = analytes.rows[CO].channel
    samples = np.count_nonzero(np.isfinite(co.values[co.stream.rows(*span)]))
    if samples < FEWEST_SAMPLES:
        yield Flag(
            "few_samples",
            "Too few samples",
            f"The window holds {samples} of CO. Widen it, or use faster data.",
        )
