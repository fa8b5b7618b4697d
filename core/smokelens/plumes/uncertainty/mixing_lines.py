"""How each species follows CO through a window: the straight line through the means of a dozen parts of it.

The means hold little noise and hide a small lag, so the line shows the shape of the plume and not the instrument's.
"""

from dataclasses import dataclass

import numpy as np

from smokelens import equations
from smokelens.arrays import Floats, divide
from smokelens.plumes.analytes import Group
from smokelens.plumes.window import Window

_PARTS = 12
_FEWEST_PARTS = 6
_LEAST_VARIATION = 0.25  # of the mean ΔCO; along a flat top nothing can be seen to follow


@dataclass(frozen=True)
class MixingLines:
    """For each species; NaN where no line can be drawn."""

    r_squared: Floats
    intercept: Floats  # the excess where there is no smoke, in inside units: zero, if the background is right


def mixing_lines(window: Window) -> MixingLines:
    """In a burn a species may follow the flames, and so CO2; and its changing MCE leaves an intercept no meaning."""
    r_squared, intercept = np.full((2, len(window.analytes.rows)), np.nan)
    for group in window.analytes.groups:
        rows = group.stream.rows(*window.plume.span)
        if group.discrete or rows.stop - rows.start < _FEWEST_PARTS:
            continue
        excess, co, co2 = _means_of_parts(window, group, rows)
        line = _fit(co, excess)
        if window.record.kind == "burn":
            r_squared[group.rows] = np.maximum(line.r_squared, _fit(co2, excess).r_squared)
        else:
            r_squared[group.rows], intercept[group.rows] = line.r_squared, line.intercept
    return MixingLines(r_squared, intercept)


def _means_of_parts(window: Window, group: Group, rows: slice) -> tuple[Floats, Floats, Floats]:
    """Return the group's mean excesses in each part, and those of CO and of CO2."""
    stream, samples = group.stream, rows.stop - rows.start
    parts = min(_PARTS, samples)
    part_of_sample = np.arange(samples) * parts // samples
    firsts = part_of_sample.searchsorted(np.arange(parts))
    means = group.means_of_parts(rows, firsts, window.method.below_detection) * window.scale[group.rows]
    offset = np.add.reduceat(stream.time[rows] - window.backgrounds.center, firsts) / np.bincount(part_of_sample)
    excess = equations.excess(means, window.backgrounds.level(offset[:, None], group.rows))
    part = part_of_sample.take(stream.at(window.middles)[0] - rows.start, mode="clip")

    def mean_of(gas: Floats) -> Floats:
        valid = np.isfinite(gas)
        seconds = window.seconds[valid]
        return divide(np.bincount(part[valid], gas[valid] * seconds, parts), np.bincount(part[valid], seconds, parts))

    return excess, mean_of(window.co), mean_of(window.co2)


def _fit(tracer: Floats, excess: Floats) -> MixingLines:
    valid = np.isfinite(excess) & np.isfinite(tracer)[:, None]
    tracer, excess = np.where(np.isnan(tracer), 0.0, tracer), np.where(valid, excess, 0.0)
    count, sum_x, sum_xx = np.array([np.ones(len(tracer)), tracer, tracer**2]) @ valid
    count = np.where(count >= _FEWEST_PARTS, count, np.nan)
    sum_y = excess.sum(axis=0)
    xx = sum_xx - sum_x**2 / count
    yy = np.einsum("ij,ij->j", excess, excess) - sum_y**2 / count
    xy = tracer @ excess - sum_x * sum_y / count
    slope = xy / np.where(xx * count > (_LEAST_VARIATION * sum_x) ** 2, xx, np.nan)
    return MixingLines(divide(slope * xy, yy), (sum_y - slope * sum_x) / count)
