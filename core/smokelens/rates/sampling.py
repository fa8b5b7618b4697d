"""How far a screen's rate can be out because the plume was sampled at only a few heights.

Passes far apart can straddle a thin plume or hit its core, and their fluxes cannot tell the two from a deep one.
So Gaussian plumes of every depth and height, reflected at the ground, are weighed by how well they fit the passes.
"""

import numpy as np

from smokelens.arrays import Floats, divide

_THINNEST, _DEEPEST = 50.0, 2000.0  # m, of σz
_PASS_SCATTER = 0.18  # of a pass's flux: smoke is ragged, and a fire is not steady
_FLOOR = 0.02  # of the strongest pass's flux: less than this is not told from none
_FAINTEST_SEEN = 0.02  # of the core's flux: the strongest pass is taken to have met at least this
_TAIL = 0.025  # of the weight, left out at each end
_DEPTHS, _HEIGHTS = 60, 400


def sampling_range(heights: Floats, fluxes: Floats, depths: Floats) -> tuple[float, float]:
    """Return the least and the most that the true rate may be, as multiples of Σ flux × depth.

    Each level has its height above the ground [m], its flux, and the depth [m] that it stands for.
    """
    seen = np.maximum(fluxes, 0) / fluxes.max()
    reach = heights[-1] + max(np.diff(heights).max(), heights[0])
    grids = np.meshgrid(np.geomspace(_THINNEST, _DEEPEST, _DEPTHS), np.linspace(0, reach, _HEIGHTS))
    sigma, center = (grid.reshape(-1, 1) for grid in grids)
    shapes = np.exp(-(((heights - center) / sigma) ** 2) / 2) + np.exp(-(((heights + center) / sigma) ** 2) / 2)
    met = shapes.max(axis=1) >= _FAINTEST_SEEN
    shapes, whole = shapes[met], np.sqrt(2 * np.pi) * sigma[met, 0]
    errors = np.hypot(_PASS_SCATTER * seen, _FLOOR)
    scaled, target = shapes / errors, seen / errors
    amplitudes = scaled @ target / (scaled**2).sum(axis=1)
    misfit = ((amplitudes[:, None] * scaled - target) ** 2).sum(axis=1)
    # Where no Gaussian fits, as with two layers, the passes scatter more than was assumed.
    excess_scatter = max(misfit.min() / max(np.count_nonzero(seen > _FLOOR) - 3, 1), 1.0)
    weights = np.exp(-(misfit - misfit.min()) / (2 * excess_scatter))
    weights *= np.sqrt(shapes.max(axis=1))  # crews aim for the core, so a near miss is likelier than a wide one
    ratios = whole / (shapes @ depths)
    order = np.argsort(ratios)
    low, high = np.interp([_TAIL, 1 - _TAIL], np.cumsum(weights[order]) / weights.sum(), ratios[order])
    scatter = 2 * float(divide(np.linalg.norm(_PASS_SCATTER * seen * depths), seen @ depths))
    scatter *= min(np.sqrt(excess_scatter), 2.0)
    below, above = np.hypot(np.log([min(low, 1.0), max(high, 1.0)]), scatter)
    return float(np.exp(-below)), float(np.exp(above))
