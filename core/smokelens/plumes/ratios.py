"""Emission ratios: ∫ΔX / ∫Δreference over the time in which both are valid (Permar et al. 2021, 2.5)."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from smokelens import equations
from smokelens.arrays import Floats, Ints, divide, zero_for_nan
from smokelens.measurements.stream import Stream
from smokelens.plumes.analytes import CO, Group
from smokelens.plumes.cells import cell_means, share_out
from smokelens.plumes.merged_samples import fills_around
from smokelens.plumes.regression import Regression, fit_lines, slope_interval
from smokelens.plumes.uncertainty.noise import student_95
from smokelens.plumes.window import Window

WHOLE = 0  # the first portion is the whole window; the phases follow
_NEXT_TO_NOTHING = 1e-12  # ppm
_FAINT_SAMPLE = 0.05  # of the portion's mean reference excess


class Status(IntEnum):
    OK = 0
    NO_DATA = 1
    NO_AIR_DENSITY = 2
    NO_BACKGROUND = 3
    MISSED_THE_SMOKE = 4
    NOT_DETECTED = 5
    HIDDEN_BY_BACKGROUND = 6


STATUS_TEXT = ("", "no data", "needs T and P", "no background", "missed the smoke", "not detected", "smoky background")


@dataclass(frozen=True)
class Ratios:
    """Portions × analytes, in inside units."""

    value: Floats  # NaN unless the status is OK
    status: Ints
    integral: Floats  # ∫ΔX
    reference_integral: Floats  # ∫Δreference, over the time in which X is valid
    coverage: Floats
    mean_excess: Floats
    excess_noise: Floats  # the 95 % error that noise gives to the mean excess
    noise: Floats  # the same for the ratio, or a slope's own error
    per_excess: Floats  # how the ratio changes with an error of the background; a slope does not
    with_no_background: Floats


@dataclass(frozen=True)
class _Measured:
    """Weighted means over the time in which a species and the reference are both valid; portions × species."""

    weight: Floats  # that time, times the duct flow where there is one
    mean: Floats  # as measured, in inside units
    offset: Floats  # the mean time, in seconds from the window's centre
    samples: Floats  # the number of equal samples that would be as noisy
    reference_integral: Floats  # ∫Δreference


def integrate(window: Window, shares: Floats, reference: int = CO) -> Ratios:
    """Return every species' ratio in each portion of the window."""
    backgrounds, noise = window.backgrounds, window.backgrounds.noise
    measured = _measure(window, shares, reference)
    weight, paired = measured.weight, measured.reference_integral

    # 1. Subtract the background. It is a straight line, so its mean is its value at the samples' mean time.
    mean_excess = equations.excess(measured.mean, backgrounds.level(measured.offset))

    # 2. Divide by the excess of the reference over the same time.
    mean_reference = divide(paired, weight)
    # CO may read exactly zero all through clean flaming. It cancels from MCE and the EFs, so a trace stands in.
    mean_reference[1:][mean_reference[1:] == 0] = _NEXT_TO_NOTHING
    status = _status(window, reference, weight, mean_excess, mean_reference)
    usable_reference = np.where(status == Status.OK, mean_reference, np.nan)
    value = equations.emission_ratio(mean_excess, usable_reference)
    value[:, reference] = np.where(status[:, reference] == Status.OK, paired[:, reference] != 0, np.nan)

    variance = noise.variance_of_mean(measured.samples) + backgrounds.variance(measured.offset)
    excess_noise, per_excess = student_95(noise.freedom) * np.sqrt(variance), divide(1, usable_reference)
    return Ratios(
        value=value,
        status=status,
        integral=np.where((weight == 0) & (weight[WHOLE] > 0), 0.0, mean_excess * weight),
        reference_integral=np.where(weight > 0, mean_reference * weight, 0.0),
        coverage=np.clip(divide(paired, paired[:, [reference]]), 0, 1),
        mean_excess=mean_excess,
        excess_noise=excess_noise,
        noise=excess_noise * np.abs(per_excess),
        per_excess=per_excess,
        with_no_background=measured.mean * per_excess,
    )


def _measure(window: Window, shares: Floats, reference: int) -> _Measured:
    excess = window.co if reference == CO else window.excess(reference, window.middles)
    valid = np.isfinite(excess)
    weights = shares * (window.weights * valid)
    amounts = np.concatenate([weights, weights * np.where(valid, excess, 0.0)])
    total, weight, moment, weight_squares, paired = np.empty((5, len(shares), len(window.analytes.rows)))
    for group in window.analytes.groups:
        rows, cell_weight, cell_reference = _cell_weights(window, group, amounts, reference)
        offset = group.stream.time[rows] - window.backgrounds.center
        # One matrix product gives all four sums over each species' valid samples.
        counted = np.concatenate([cell_weight, cell_weight * offset, cell_weight**2, cell_reference])
        total[:, group.rows], sums = group.sums(rows, cell_weight, counted, window.method.below_detection)
        for whole, part in zip((weight, moment, weight_squares, paired), sums.reshape(4, len(shares), -1), strict=True):
            whole[:, group.rows] = part
        if group.merged and cell_weight.size:
            paired[:, group.rows] = cell_weight @ _reference_over_fills(window, group, reference)
    return _Measured(
        weight=weight,
        mean=divide(total, weight) * window.scale,
        offset=divide(moment, weight),
        samples=divide(weight**2, weight_squares),
        reference_integral=paired,
    )


def _status(window: Window, reference: int, weight: Floats, mean_excess: Floats, mean_reference: Floats) -> Ints:
    """Each later reason outranks those before it."""
    trace = np.ones(len(window.analytes.rows), dtype=bool)
    trace[[*window.analytes.main_gases, reference]] = False
    status = np.zeros(weight.shape, dtype=np.intp)
    status[trace & (np.abs(mean_excess) <= window.backgrounds.noise.sigma)] = Status.NOT_DETECTED
    # A ratio over time with hardly any smoke is noise divided by noise.
    usual = mean_reference[:, [reference]]
    status[~(mean_reference * usual > _FAINT_SAMPLE * usual**2)] = Status.MISSED_THE_SMOKE
    status[:, np.isnan(window.backgrounds.blend)] = Status.NO_BACKGROUND
    status[:, np.isnan(window.scale)] = Status.NO_AIR_DENSITY
    status[~(weight > 0)] = Status.NO_DATA
    return status


def _cell_weights(window: Window, group: Group, amounts: Floats, reference: int) -> tuple[slice, Floats, Floats]:
    """Return a group's samples in the window, their weights, and the reference's integral over each."""
    stream = group.stream
    rows = stream.rows(*window.plume.span)
    start, stop = stream.start[rows], stream.stop[rows]
    shared = share_out(amounts, window.edges, start, stop)
    weight, paired = shared[: len(shared) // 2], shared[len(shared) // 2 :]
    channel = window.analytes.rows[reference].channel
    if stream.averaged and stream is not channel.stream and len(start):
        # A sample is compared with the reference over its whole fill, even where a marker cuts it.
        paired = weight * zero_for_nan(_reference_in_cells(window, stream, rows, reference))
    return rows, weight, paired


def _reference_in_cells(window: Window, stream: Stream, rows: slice, reference: int) -> Floats:
    means = cell_means(window.analytes.rows[reference].channel, stream.start[rows], stream.stop[rows])
    level = window.backgrounds.level(stream.time[rows] - window.backgrounds.center, reference)
    return np.asarray(means * window.scale[reference] - level)


def _reference_over_fills(window: Window, group: Group, reference: int) -> Floats:
    """Return, for the window's rows × a merged group's columns, the mean Δreference over each whole fill."""
    stream, fills = group.stream, fills_around(group, window.plume.span, window.method.below_detection)
    near, inside = fills.rows, stream.rows(*window.plume.span)
    means = fills.mean(_reference_in_cells(window, stream, near, reference), stream.stop[near] - stream.start[near])
    return means[inside.start - near.start : inside.stop - near.start]


def pairs(window: Window, group: Group, reference: int = CO) -> tuple[Floats, Floats, Floats]:
    """Return Δreference over each of a group's cells, the group's excesses, and the cells' weights."""
    excess = window.co if reference == CO else window.excess(reference, window.middles)
    weights = window.weights * np.isfinite(excess)
    amounts = np.array([weights, weights * zero_for_nan(excess)])
    rows, weight, paired = _cell_weights(window, group, amounts, reference)
    level = window.backgrounds.level(group.stream.time[rows, None] - window.backgrounds.center, group.rows)
    values = equations.excess(group.take(rows, window.method.below_detection) * window.scale[group.rows], level)
    if group.merged and len(group.rows) == 1 and weight.size:
        return _reference_over_fills(window, group, reference)[:, 0], values, weight[0]
    return divide(paired[0], weight[0]), values, weight[0]


def by_regression(ratios: Ratios, window: Window, kind: Regression, reference: int = CO) -> Ratios:
    """Return the ratios with the whole window's replaced by slopes. Rows of under three samples keep theirs."""
    value, noise, per_excess = ratios.value.copy(), ratios.noise.copy(), ratios.per_excess.copy()
    for group in window.analytes.groups:
        if group.merged:
            continue  # its rows are not separate points
        x, y, weights = pairs(window, group, reference)
        lines = fit_lines(x, y, kind, weights)
        fitted = np.isfinite(lines.slope) & np.isfinite(value[WHOLE, group.rows])
        rows = group.rows[fitted]
        value[WHOLE, rows], per_excess[WHOLE, rows] = lines.slope[fitted], 0.0
        noise[WHOLE, rows] = slope_interval(x, y, kind, weights, lines)[fitted]
    value[WHOLE, reference], noise[WHOLE, reference] = ratios.value[WHOLE, reference], 0.0
    return replace(ratios, value=value, noise=noise, per_excess=per_excess)
