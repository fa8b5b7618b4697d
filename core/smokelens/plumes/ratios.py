"""Emission ratios: ∫ΔX / ∫Δreference over the time in which both are valid (Permar et al. 2021, 2.5)."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from smokelens.arrays import Floats, Ints, divide
from smokelens.measurements.stream import Stream
from smokelens.plumes.cells import cell_means, share_out
from smokelens.plumes.ledger import CO, Group
from smokelens.plumes.merged_samples import fills_around
from smokelens.plumes.noise import inflation, student_95
from smokelens.plumes.regression import Regression, fit_lines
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
    """Portions × ledger rows, in inside units."""

    value: Floats  # NaN unless the status is OK
    status: Ints
    integral: Floats  # ∫ΔX
    reference_integral: Floats  # ∫Δreference, over the time in which X is valid
    coverage: Floats
    mean_excess: Floats
    error: Floats  # the 95 % random error of ∫ΔX, over ∫Δreference
    with_no_background: Floats


def integrate(window: Window, shares: Floats, reference: int = CO) -> Ratios:
    """Return every row's ratio in each portion of the window."""
    excess = window.co if reference == CO else window.excess(reference, window.middles)
    valid = np.isfinite(excess)
    weights = shares * (window.weights * valid)
    amounts = np.concatenate([weights, weights * np.where(valid, excess, 0.0)])
    sums = np.empty((5, len(shares), len(window.ledger.rows)))
    for group in window.ledger.groups:
        rows, weight, paired = _cell_weights(window, group, amounts, reference)
        offset = group.stream.time[rows] - window.backgrounds.centre
        counted = np.concatenate([weight, weight * offset, weight**2, paired])
        totals, others = group.sums(rows, weight, counted, window.method.below_detection)
        sums[0][:, group.rows] = totals
        sums[1:, :, group.rows] = others.reshape(4, len(shares), -1)
        if group.merged and weight.size:
            sums[4][:, group.rows] = weight @ _reference_over_fills(window, group, reference)
    total, weight, moment, weight_squares, paired = sums
    backgrounds, noise = window.backgrounds, window.backgrounds.noise
    offset = divide(moment, weight)
    mean_excess = divide(total, weight) * window.scale - backgrounds.level(offset)
    mean_reference = divide(paired, weight)
    # CO may read exactly zero all through clean flaming. It cancels from MCE and the EFs, so a trace stands in.
    mean_reference[1:][mean_reference[1:] == 0] = _NEXT_TO_NOTHING
    variance = noise.variance_of_mean(divide(weight**2, weight_squares)) + backgrounds.variance(offset)

    trace = np.ones(len(window.ledger.rows), dtype=bool)
    trace[[CO, window.ledger.co2 or CO, reference]] = False
    # A ratio over time with hardly any smoke is noise divided by noise.
    usual = mean_reference[:, [reference]]
    status = np.zeros(total.shape, dtype=np.intp)
    status[trace & (np.abs(mean_excess) <= noise.sigma)] = Status.NOT_DETECTED
    status[~(mean_reference * usual > _FAINT_SAMPLE * usual**2)] = Status.MISSED_THE_SMOKE
    status[:, np.isnan(backgrounds.blend)] = Status.NO_BACKGROUND
    status[:, np.isnan(window.scale)] = Status.NO_AIR_DENSITY
    status[~(weight > 0)] = Status.NO_DATA
    over_reference = np.where(status == Status.OK, divide(1, mean_reference), np.nan)
    value = mean_excess * over_reference
    value[:, reference] = np.where(status[:, reference] == Status.OK, paired[:, reference] != 0, np.nan)
    return Ratios(
        value=value,
        status=status,
        integral=np.where((weight == 0) & (weight[WHOLE] > 0), 0.0, mean_excess * weight),
        reference_integral=np.where(weight > 0, mean_reference * weight, 0.0),
        coverage=np.clip(divide(paired, paired[:, [reference]]), 0, 1),
        mean_excess=mean_excess,
        error=student_95(noise.freedom) * np.sqrt(variance) * np.abs(over_reference),
        with_no_background=divide(total, weight) * window.scale * over_reference,
    )


def _cell_weights(window: Window, group: Group, amounts: Floats, reference: int) -> tuple[slice, Floats, Floats]:
    """Return a group's samples in the window, their weights, and the reference's integral over each."""
    stream = group.stream
    rows = stream.rows(*window.plume.span)
    start, stop = stream.start[rows], stream.stop[rows]
    shared = share_out(amounts, window.edges, start, stop)
    weight, paired = shared[: len(shared) // 2], shared[len(shared) // 2 :]
    channel = window.ledger.rows[reference].channel
    if stream.averaged and stream is not channel.stream and len(start):
        # A sample is compared with the reference over its whole fill, even where a marker cuts it.
        paired = weight * np.nan_to_num(_reference_in_cells(window, stream, rows, reference))
    return rows, weight, paired


def _reference_in_cells(window: Window, stream: Stream, rows: slice, reference: int) -> Floats:
    means = cell_means(window.ledger.rows[reference].channel, stream.start[rows], stream.stop[rows])
    level = window.backgrounds.level(stream.time[rows] - window.backgrounds.centre, reference)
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
    amounts = np.array([weights, weights * np.nan_to_num(excess)])
    rows, weight, paired = _cell_weights(window, group, amounts, reference)
    level = window.backgrounds.level(group.stream.time[rows, None] - window.backgrounds.centre, group.rows)
    values = group.take(rows, window.method.below_detection) * window.scale[group.rows] - level
    if group.merged and len(group.rows) == 1 and weight.size:
        return _reference_over_fills(window, group, reference)[:, 0], values, weight[0]
    return divide(paired[0], weight[0]), values, weight[0]


def by_regression(ratios: Ratios, window: Window, kind: Regression, reference: int = CO) -> Ratios:
    """Return the ratios with the whole window's replaced by slopes. Rows of under three samples keep theirs."""
    value, error = ratios.value.copy(), ratios.error.copy()
    for group in window.ledger.groups:
        if group.merged:
            continue  # its rows are not separate points
        x, y, weights = pairs(window, group, reference)
        lines = fit_lines(x, y, kind, weights)
        count = np.maximum(lines.count, 4.0)
        spread = student_95(count - 2) * np.sqrt(inflation(count, window.backgrounds.noise.correlation[group.rows]))
        fitted = np.isfinite(lines.slope) & np.isfinite(value[WHOLE, group.rows])
        value[WHOLE, group.rows[fitted]] = lines.slope[fitted]
        error[WHOLE, group.rows[fitted]] = (lines.slope_error * spread)[fitted]
    return replace(ratios, value=value, error=error)
