"""Find the warnings on a result: of its backgrounds, its markers and its combustion efficiency."""

from collections.abc import Iterable, Iterator

import numpy as np

from smokelens.measurements.lag import best_shift
from smokelens.plumes.duct import Duct
from smokelens.plumes.flag import Flag
from smokelens.plumes.ledger import CO
from smokelens.plumes.phases import REAL_FLAMES, Split
from smokelens.plumes.ratios import WHOLE, Ratios, Status
from smokelens.plumes.regression import fit_lines
from smokelens.plumes.sampling_flags import FEWEST_SAMPLES, sampling_flags
from smokelens.plumes.window import Window

_MISMATCH = 0.5  # of the mean excess
_SMOKY_BACKGROUND = 0.1  # of the mean excess
_CUT = 0.15  # of the peak
_WEAK_CO2 = 0.25  # relative 95 % error
_LEAST_R_SQUARED = 0.5
_FEWEST_IN_BACKGROUND = 3
_RECOVERY = (0.5, 1.2)
_FUEL_DISAGREEMENT = 0.1
_MCE_OF_FIRES = (0.65, 0.998)
_SLOPE_DISAGREEMENT = 0.02  # in MCE
_LAG_SAMPLES = 600
_LAG_REACH = 30.0  # seconds


def find_flags(window: Window, ratios: Ratios, split: Split, mce: float, duct: Duct | None) -> tuple[Flag, ...]:
    """`ratios` are integrals, to CO."""
    flags = [*sampling_flags(window, ratios), *_mismatch(window, ratios), *_smoke_outside(window, ratios)]
    if window.ledger.co2 is not None and np.isfinite(mce):
        flags += [*_efficiency(window, ratios, window.ledger.co2, mce), *_lag(window)]
        flags += _late_flames(window, split)
    if not has_reference(window, ratios):
        advice = f"So there are no ERs to {window.method.reference}. Choose another reference; EFs do not depend on it."
        flags.append(Flag("no_reference", "The reference gas is not detected", advice))
    flags += _fuel(duct) if duct else ()
    # A smoky background scatters widely, which makes any excess look weak.
    return tuple(flag for flag in flags if not (flag.code == "weak_co2" and has_smoky_background(flags)))


def has_reference(window: Window, ratios: Ratios) -> bool:
    return bool(ratios.status[WHOLE, window.ledger.find(window.method.reference)] == Status.OK)


def has_smoky_background(flags: Iterable[Flag]) -> bool:
    return any(flag.code == "background_in_smoke" for flag in flags)


def _fuel(duct: Duct) -> Iterator[Flag]:
    recovered = duct.carbon_recovered
    if recovered < _RECOVERY[0] or recovered > _RECOVERY[1]:
        advice = "Check the duct flow, the fuel burned in this window (kg) and the moisture: duct EFs are off as much."
        yield Flag("carbon_not_closed", f"The duct carried {recovered:.0%} of the fuel's carbon", advice)
    if abs(duct.typed_over_weighed - 1) > _FUEL_DISAGREEMENT:
        yield Flag(
            "fuel_disagrees",
            "The typed fuel mass differs from the balance",
            f"It is {duct.typed_over_weighed:.2g} times the loss in this window. It may belong to another window.",
        )


def _main_rows(window: Window) -> dict[str, int]:
    return {"CO": CO} if window.ledger.co2 is None else {"CO": CO, "CO2": window.ledger.co2}


def _mismatch(window: Window, ratios: Ratios) -> Iterator[Flag]:
    backgrounds = window.backgrounds
    thin = [
        name
        for name, row in _main_rows(window).items()
        if 0 < backgrounds.counts[:, row].sum() < _FEWEST_IN_BACKGROUND and not window.ledger.rows[row].channel.discrete
    ]
    if thin:
        yield Flag(
            "thin_background",
            "The background rests on one or two samples",
            f"That is so for {' and '.join(thin)}. Place a longer span in clean air, or type the backgrounds.",
        )
    for name, row in _main_rows(window).items():
        step, excess = (
            abs(backgrounds.means[1, row] - backgrounds.means[0, row]),
            ratios.mean_excess[WHOLE, row],
        )
        chance = 3 * backgrounds.noise.sigma[row] * np.sqrt((1 / np.maximum(backgrounds.counts[:, row], 1)).sum())
        if step > _MISMATCH * abs(excess) and step > chance:
            yield Flag(
                "background_mismatch",
                f"{name} backgrounds differ",
                f"The two sides differ by {step:.3g} ppm, against a mean excess of {excess:.3g} ppm. If the air "
                "mass changed, the ratios can mislead (Yokelson et al. 2013): move the spans or the markers.",
            )


def _smoke_outside(window: Window, ratios: Ratios) -> Iterator[Flag]:
    backgrounds, co = window.backgrounds, window.ledger.rows[CO].channel
    clean, _ = window.surrounding_co
    # Clean air itself varies by about a fifth, and its lowest tenth lies under its mean.
    allowance = max(0.2 * abs(clean), 5 * np.nan_to_num(co.stream.noise[co.index] * window.scale[CO]))
    smoke = np.fmax.reduce(backgrounds.means[:, CO]) - clean
    if backgrounds.mode != "fixed" and smoke > max(_SMOKY_BACKGROUND * ratios.mean_excess[WHOLE, CO], allowance):
        yield Flag(
            "background_in_smoke",
            "The background is in smoke",
            f"Its CO is {smoke:.3g} ppm above the cleanest air nearby, which widens every ± and hides weak species. "
            "Move the spans, or use the cleanest mode.",
        )
    valid = np.isfinite(window.co)
    rise = window.co[valid] + np.maximum(backgrounds.level(window.middles[valid] - backgrounds.centre, CO) - clean, 0)
    ends = {"start": rise[:3].mean(), "end": rise[-3:].mean()}
    cut = [marker for marker, value in ends.items() if value > max(_CUT * rise.max(), allowance)]
    if cut and len(rise) >= FEWEST_SAMPLES:
        yield Flag(
            "marker_cuts_plume",
            "A marker cuts the plume",
            f"CO is still high at the {' and the '.join(cut)}. Move outwards, unless a part is what you want.",
        )


def _efficiency(window: Window, ratios: Ratios, co2: int, mce: float) -> Iterator[Flag]:
    faint = ratios.mean_excess[WHOLE, co2] < 2 * window.backgrounds.noise.sigma[co2]
    if faint or ratios.error[WHOLE, co2] > _WEAK_CO2 * ratios.value[WHOLE, co2]:
        yield Flag(
            "weak_co2",
            "The CO2 excess is weak",
            "It is small against its background's scatter. Use longer, cleaner backgrounds, or trust only the ERs.",
        )
    if not _MCE_OF_FIRES[0] <= mce <= _MCE_OF_FIRES[1]:
        yield Flag(
            "mce_out_of_range",
            "MCE is outside what fires give",
            "Check the units of CO and CO2, the backgrounds, and whether the source is a fire.",
        )
    if window.record.kind == "burn":
        return  # CO and CO2 part ways as a burn moves from flaming to smoldering
    line = fit_lines(window.co, window.co2, weights=window.seconds)
    slope, r_squared = float(line.slope[0]), float(line.r_squared[0])
    if r_squared < _LEAST_R_SQUARED or slope <= 0:
        yield Flag(
            "poor_correlation",
            "CO and CO2 correlate poorly",
            f"r² is {r_squared:.2f}. Look for a lag, another source of CO2, or two plumes in one window.",
        )
    elif abs(slope / (1 + slope) - mce) > _SLOPE_DISAGREEMENT:
        yield Flag(
            "slope_disagrees",
            "Slope and integral disagree",
            f"The slope gives an MCE of {slope / (1 + slope):.3f}. Check the backgrounds; or the plume is a mixture.",
        )


def _late_flames(window: Window, split: Split) -> Iterator[Flag]:
    if split.transition is None:
        return
    carbon = window.carbon * np.isfinite(window.mce)
    late = carbon @ (split.shares[2] * (window.mce >= window.method.phase_threshold))
    if late > REAL_FLAMES * carbon.sum():
        yield Flag(
            "flames_after_transition",
            "Flaming goes on after the transition",
            f"{late / carbon.sum():.0%} of the carbon is flaming smoke in the smoldering phase. "
            "Drag the transition, lengthen the hold, or use the threshold rule.",
        )


def _lag(window: Window) -> Iterator[Flag]:
    step = max(window.ledger.rows[row].channel.stream.step for row in _main_rows(window).values())
    step = max(step, 0.5)
    peak, half = window.middles[np.nanargmax(window.co)], step * _LAG_SAMPLES / 2
    times = np.arange(max(window.plume.start, peak - half) + step / 3, min(window.plume.end, peak + half), step)
    reach = min(int(_LAG_REACH / step), len(times) // 4)
    if reach < 2:
        return
    segments = window.edges.searchsorted(times) - 1
    found = best_shift(window.co[segments], window.co2[segments], reach)
    convincing = found.correlation > max(0.6, found.correlation_unshifted + 0.15)
    if convincing and abs(found.seconds) >= 1.5:
        yield Flag(
            "likely_lag",
            "CO and CO2 seem out of step",
            f"CO2 {'trails' if found.seconds > 0 else 'leads'} by about {abs(found.seconds) * step:.0f} s. "
            "Set the lag on the Data page: the phase split and the slopes depend on it.",
        )
