"""Find the warnings on a result. One cause gives one flag. The thresholds are this project's own."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from smokelens.arrays import Floats, divide, zero_for_nan
from smokelens.equations import modified_combustion_efficiency
from smokelens.measurements.lag import best_shift
from smokelens.plumes.analytes import CO
from smokelens.plumes.backgrounds.span_means import SAME_AIR
from smokelens.plumes.cells import share_out
from smokelens.plumes.duct import Duct
from smokelens.plumes.phases import REAL_FLAMES, Split, late_flames
from smokelens.plumes.ratios import WHOLE, Ratios, Status
from smokelens.plumes.reasons import LEAST_CO2_COVERAGE
from smokelens.plumes.regression import fit_lines
from smokelens.plumes.window import Window
from smokelens.words import listing

_MISMATCH = 0.7  # of the mean excess
_CUT = 0.1  # of the peak
_CLEAN_AIR_VARIES = 0.2  # of its CO
_STILL_IN_SMOKE = 0.03  # of the peak
_BEYOND = 15.0  # seconds
_MOST_CO_IN_A_ROOM = 1.0  # ppm
_DRIFT_OF_CO2 = 10.0  # ppm that a room's air or a sensor may drift
_TIME_TO_DRIFT = 300.0  # seconds
_VAGUE_MCE = 0.035  # its random 95 % error
_LEAST_R_SQUARED = 0.5
_LEAST_VARIATION = 0.2  # of the mean ΔCO; along a flat top a slope means nothing
_FEWEST_IN_BACKGROUND = 3
_RECOVERY = (0.5, 1.2)
_FUEL_DISAGREEMENT = 0.1
_MCE_OF_FIRES = (0.65, 0.998)
_SLOPE_DISAGREEMENT = 0.03  # in MCE
_LEAST_DISAGREEMENT = 0.006  # the same, in air that varies enough to be its cause
_RESTLESS = 0.007  # the MCE's error in such air
_BEYOND_NOISE = 1.15
_MOST_SEARCHED_FOR_CEILINGS = 20  # species
_REACH_OF_AN_ERROR = 1.5  # of the MCE's 95 % error: the most that a wrong background explains
_CHANCE_SIGMAS = 3
_CLEAN_SIGMAS = 5
_LAG_CORRELATION = 0.6
_LAG_GAIN = 0.15  # in correlation, over that with no shift
_LEAST_LAG = 1.5  # steps
_FINEST_LAG_STEP = 0.5  # seconds
_LAG_SAMPLES = 600
_LAG_REACH = 30.0  # seconds
# In the tables of Permar et al. 2021 and Hayden et al. 2022 no trace gas holds 1 % of the carbon, and no sum 10 %.
_MOST_CARBON = 0.1
_MOST_CARBON_IN_A_SUM = 0.35
_MAIN_CARBON = ("CO2", "CO", "CH4", "total carbon")
_FEWEST_SAMPLES = 5
_LEAST_COVERAGE = 0.95
_SLOW = 0.25  # of the window


@dataclass(frozen=True)
class Flag:
    """A warning on a result, with what to do. It sits beside the numbers and never changes them."""

    code: str
    title: str
    detail: str

    @property
    def message(self) -> str:
        return f"{self.title}. {self.detail}"


_WEAK_CO2 = Flag(
    "weak_co2",
    "The CO2 excess is weak",
    "It is small against the way that CO2 varies here. Narrow the window to the thickest smoke, or rely on the ERs.",
)


@dataclass(frozen=True)
class Estimate:
    """The whole window's numbers, as far as a flag needs them."""

    mce: float
    mce_error: float  # random
    mce_noise: float  # what the instruments' noise alone would give
    carbon: Floats  # each species' term in the carbon sum


def find_flags(window: Window, ratios: Ratios, split: Split, estimate: Estimate, duct: Duct | None) -> tuple[Flag, ...]:
    """`ratios` are integrals, to CO."""
    flags = [*_saturation(window), *_gaps(window, ratios), *_gaps_in_fills(window), *_sparseness(window)]
    codes = {flag.code for flag in flags}
    # Each of these would also raise the ones after it, so only the first is told.
    causes = [
        _smoky_background(window),
        _one_side_of_a_burn(window, ratios),
        _other_air_mass(window, ratios),
        _mismatch(window, ratios),
    ]
    if "few_samples" not in codes:
        causes.append(_thin_background(window))
    if np.isfinite(estimate.mce):
        causes += [_unlike_a_fire(estimate), _lag(window), _weak_co2(estimate)]
        if not codes & {"saturated", "few_samples"}:
            causes.append(_off_the_line(window, ratios, estimate))
    flags += islice(chain(*causes), 1)
    # A background that is too high or too low makes the markers' places look wrong as well.
    if not any(flag.code in ("background_in_smoke", "background_mismatch") for flag in flags):
        flags += _cut(window)
    if np.isfinite(estimate.mce):
        flags += [*_late_flames(window, split), *_implausible_carbon(window, estimate)]
    if not has_reference(window, ratios):
        advice = f"So there are no ERs to {window.method.reference}. Choose another reference; EFs do not depend on it."
        flags.append(Flag("no_reference", "The reference gas is not detected", advice))
    if duct:
        flags += islice(_fuel(duct), 1)
    return tuple(flags)


def has_reference(window: Window, ratios: Ratios) -> bool:
    return bool(ratios.status[WHOLE, window.analytes.find(window.method.reference)] == Status.OK)


def _fuel(duct: Duct) -> Iterator[Flag]:
    if abs(duct.typed_over_weighed - 1) > _FUEL_DISAGREEMENT:
        yield Flag(
            "fuel_disagrees",
            "The typed fuel mass differs from the balance",
            f"It is {duct.typed_over_weighed:.2g} times the loss in this window. It may belong to another window.",
        )
    recovered = duct.carbon_recovered
    if recovered < _RECOVERY[0] or recovered > _RECOVERY[1]:
        advice = "Check the duct flow, the fuel burned in this window (kg) and the moisture: duct EFs are off as much."
        yield Flag("carbon_not_closed", f"The duct carried {recovered:.0%} of the fuel's carbon", advice)


def _main_rows(window: Window) -> dict[str, int]:
    return {"CO": CO} if window.analytes.co2 is None else {"CO": CO, "CO2": window.analytes.co2}


def _smoky_background(window: Window) -> Iterator[Flag]:
    if smoke := window.backgrounds.smoke:
        yield Flag(
            "background_in_smoke",
            "The background is in smoke",
            f"Its CO is {smoke:.3g} ppm above the nearest clean air. Move the spans, or use the automatic background.",
        )


def _one_side_of_a_burn(window: Window, ratios: Ratios) -> Iterator[Flag]:
    """With air on one side only, nothing shows whether that air stands for the whole burn."""
    backgrounds, excess, co2 = window.backgrounds, ratios.mean_excess[WHOLE], window.analytes.co2
    if window.record.kind != "burn" or backgrounds.mode != "auto" or not backgrounds.spans:
        return
    if not backgrounds.samples_before[CO] and backgrounds.after[CO] > max(_MOST_CO_IN_A_ROOM, _CUT * excess[CO]):
        yield Flag(
            "no_clean_air",
            "The record may have no clean air",
            f"It begins in the fire, and the background is its later air, with {backgrounds.after[CO]:.3g} ppm of CO. "
            "If the smoke had not cleared by then, type the backgrounds.",
        )
    seconds = window.plume.end - max(end for _, end in backgrounds.spans)
    if co2 is not None and seconds > _TIME_TO_DRIFT and 0 < excess[co2] < _DRIFT_OF_CO2:
        yield Flag(
            "drift_could_matter",
            "Drift could explain the CO2 excess",
            f"It is only {excess[co2]:.2g} ppm, up to {seconds / 60:.0f} min after the background was taken. Place a "
            "span on each side; or, if this is ambient air, set its kind to flight on the Data page.",
        )


def _other_air_mass(window: Window, ratios: Ratios) -> Iterator[Flag]:
    """The cleanest air within 20 min is often not the air that the plume is in."""
    row = window.analytes.co2
    if window.backgrounds.mode != "cleanest" or row is None:
        return
    step = window.backgrounds.doubt
    if abs(step[row] - ratios.value[WHOLE, row] * step[CO]) > _MISMATCH / 2 * abs(ratios.mean_excess[WHOLE, row]):
        yield Flag(
            "background_mismatch",
            "The cleanest air is another air mass",
            f"Its CO2 differs by {abs(step[row]):.3g} ppm from the air beside the plume, so the ratios can mislead "
            "(Yokelson et al. 2013). Use the automatic background.",
        )


def _mismatch(window: Window, ratios: Ratios) -> Iterator[Flag]:
    backgrounds, rows = window.backgrounds, _main_rows(window)
    step, excess = backgrounds.after - backgrounds.before, ratios.mean_excess[WHOLE]
    samples = np.maximum([backgrounds.samples_before, backgrounds.samples_after], 1)
    chance = _CHANCE_SIGMAS * backgrounds.noise.sigma * np.sqrt((1 / samples).sum(axis=0))
    for name, row in reversed(rows.items()):
        if abs(step[row]) > max(_MISMATCH * abs(excess[row]), chance[row]):
            yield Flag(
                "background_mismatch",
                f"{name} backgrounds differ",
                f"The two sides differ by {abs(step[row]):.3g} ppm, against a mean excess of {excess[row]:.3g} ppm. If "
                "the air mass changed, the ratios can mislead (Yokelson et al. 2013): move the spans or the markers.",
            )


def _thin_background(window: Window) -> Iterator[Flag]:
    samples = window.backgrounds.samples_before + window.backgrounds.samples_after
    thin = [
        name
        for name, row in _main_rows(window).items()
        if 0 < samples[row] < _FEWEST_IN_BACKGROUND and not window.analytes.rows[row].channel.discrete
    ]
    if thin:
        yield Flag(
            "thin_background",
            "The background rests on one or two samples",
            f"That is so for {' and '.join(thin)}. Place a longer span in clean air, or type the backgrounds.",
        )


def _cut(window: Window) -> Iterator[Flag]:
    excess = window.co[np.isfinite(window.co)]
    if len(excess) < _FEWEST_SAMPLES:
        return
    level, clock = float(window.backgrounds.level(0.0, CO)), window.record.clock
    clean = max(_CLEAN_AIR_VARIES * abs(level), _CLEAN_SIGMAS * float(zero_for_nan(window.backgrounds.noise.sigma[CO])))
    high = max(_CUT * excess.max(), clean)
    # Where the record stops there is nowhere to move a marker to.
    margin = 2 * window.surroundings.co_channel.stream.step
    # Smoke that goes on beyond a marker was cut. Where the record stops, the last samples must tell.
    start, end = window.plume.span
    outside = window.surroundings.co.over(np.array([start - _BEYOND, end]), np.array([start, end + _BEYOND]))
    outside = outside * window.scale[CO] - level
    ends = np.array([excess[:3].mean(), excess[-3:].mean()])
    goes_on = (np.where(np.isnan(outside), ends, outside) > high) & (ends > max(_STILL_IN_SMOKE * excess.max(), clean))
    at_the_edge = {"start": start <= clock.first + margin, "end": end >= clock.last - margin}
    cut = {marker: at_the_edge[marker] for marker, is_cut in zip(at_the_edge, goes_on, strict=True) if is_cut}
    if movable := [marker for marker, at_the_edge in cut.items() if not at_the_edge]:
        yield Flag(
            "marker_cuts_plume",
            "A marker cuts the plume",
            f"CO is still high at the {' and the '.join(movable)}. Move outwards, unless a part is what you want.",
        )
    elif cut:
        yield Flag(
            "record_cuts_plume",
            f"The record's {' and '.join(cut)} {'is' if len(cut) == 1 else 'are'} in smoke",
            "The numbers hold for the part that was measured. Say so when you report them.",
        )


def _unlike_a_fire(estimate: Estimate) -> Iterator[Flag]:
    if not _MCE_OF_FIRES[0] <= estimate.mce <= _MCE_OF_FIRES[1] and not estimate.mce_error > _VAGUE_MCE:
        yield Flag(
            "mce_out_of_range",
            "MCE is outside what fires give",
            "Check the units of CO and CO2, the backgrounds, and whether the source is a fire.",
        )


def _weak_co2(estimate: Estimate) -> Iterator[Flag]:
    if estimate.mce_error > _VAGUE_MCE:
        yield _WEAK_CO2


def _off_the_line(window: Window, ratios: Ratios, estimate: Estimate) -> Iterator[Flag]:
    co = window.co[window.paired]
    # CO and CO2 part ways as a burn moves from flaming to smoldering.
    if window.record.kind == "burn" or not co.std() > _LEAST_VARIATION * co.mean():
        return
    line = fit_lines(window.co, window.co2, weights=window.seconds)
    slope, r_squared = float(line.slope[0]), float(line.r_squared[0])
    row = window.analytes.co2
    if r_squared < _LEAST_R_SQUARED or slope <= 0:
        lost_in_noise = window.backgrounds.noise.sigma[row] ** 2 > _LEAST_R_SQUARED * window.co2[window.paired].var()
        advice = f"r² is {r_squared:.2f}. Look for a lag, another source of CO2, or two plumes in one window."
        yield _WEAK_CO2 if lost_in_noise else Flag("poor_correlation", "CO and CO2 correlate poorly", advice)
        return
    by_slope, by_integrals = modified_combustion_efficiency(np.array([slope, ratios.value[WHOLE, row]]), 1.0)
    apart = abs(by_slope - by_integrals)
    restless = estimate.mce_error > max(_RESTLESS, _BEYOND_NOISE * estimate.mce_noise)
    background_could_do_it = restless and _LEAST_DISAGREEMENT < apart < _REACH_OF_AN_ERROR * estimate.mce_error
    if background_could_do_it or apart > _SLOPE_DISAGREEMENT:
        yield Flag(
            "slope_disagrees",
            "Slope and integral disagree",
            f"The slope gives an MCE of {by_slope:.3f}, and the integrals {by_integrals:.3f}. "
            "Check the backgrounds; or the plume is a mixture.",
        )


def _late_flames(window: Window, split: Split) -> Iterator[Flag]:
    if split.transition is not None and (late := late_flames(window, split)) > REAL_FLAMES:
        yield Flag(
            "flames_after_transition",
            "Flaming goes on after the transition",
            f"{late:.0%} of the carbon is flaming smoke in the smoldering phase. "
            "Drag the transition, lengthen the hold, or use the threshold rule.",
        )


def _implausible_carbon(window: Window, estimate: Estimate) -> Iterator[Flag]:
    """The last guard against a column that was taken for the wrong species, or in the wrong unit."""
    analytes = window.analytes
    size = np.abs(zero_for_nan(estimate.carbon))
    shares = divide(size, size.sum())
    for row in np.flatnonzero(shares > _MOST_CARBON):
        species = analytes.rows[row].species
        is_a_sum = species.formula == "C" or species.phase == "particle"
        if species.name not in _MAIN_CARBON and (not is_a_sum or shares[row] > _MOST_CARBON_IN_A_SUM):
            yield Flag(
                "implausible_carbon",
                f"{species.name} holds {shares[row]:.0%} of the carbon",
                f"No fire gives that, and every EF is off as much. Check the species and the unit of the column "
                f"“{analytes.rows[row].channel.key}” on the Data page.",
            )
            return


def _lag(window: Window) -> Iterator[Flag]:
    step = max(window.analytes.rows[row].channel.stream.step for row in _main_rows(window).values())
    step = max(step, _FINEST_LAG_STEP)
    peak, half = window.middles[(window.co == np.fmax.reduce(window.co)).argmax()], step * _LAG_SAMPLES / 2
    times = np.arange(max(window.plume.start, peak - half) + step / 3, min(window.plume.end, peak + half), step)
    reach = min(int(_LAG_REACH / step), len(times) // 4)
    if reach < 2:
        return
    segments = window.edges.searchsorted(times) - 1
    found = best_shift(window.co[segments], window.co2[segments], reach)
    convincing = found.correlation > max(_LAG_CORRELATION, found.correlation_unshifted + _LAG_GAIN)
    if convincing and abs(found.seconds) >= _LEAST_LAG:
        yield Flag(
            "likely_lag",
            "CO and CO2 seem out of step",
            f"CO2 {'trails' if found.seconds > 0 else 'leads'} by about {abs(found.seconds) * step:.0f} s. "
            "Set the lag on the Data page: the phase split and the slopes depend on it.",
        )


# What the instruments did not see.


def _saturation(window: Window) -> Iterator[Flag]:
    analytes, span = window.analytes, window.plume.span
    clipped = np.zeros(len(analytes.rows), dtype=np.intp)
    for group in analytes.groups:
        clipped[group.rows] = group.flagged(group.stream.rows(*span))[1]
    # Finding a ceiling takes a pass over the whole column. Files of hundreds of species flag their own.
    few = len(analytes.rows) <= _MOST_SEARCHED_FOR_CEILINGS
    for row in range(len(analytes.rows)) if few else map(analytes.index, ("CO", "CO2", "CH4")):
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
    if samples < _FEWEST_SAMPLES:
        yield Flag(
            "few_samples",
            "Too few samples",
            f"The window holds {samples} of CO. Widen it, or use faster data.",
        )
