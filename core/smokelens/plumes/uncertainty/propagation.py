"""Carry the errors of the excesses through the ratios, the factors and the MCE.

Every error is half a 95 % interval. Arrays are portions × species unless they say otherwise.
"""

from dataclasses import dataclass, replace

import numpy as np

from smokelens.arrays import Floats, divide, zero_for_nan
from smokelens.plumes.analytes import CO, Analytes
from smokelens.plumes.ratios import WHOLE, Ratios
from smokelens.plumes.uncertainty.noise import Z95
from smokelens.plumes.uncertainty.wander import Wander

_SKEW = 0.35  # of the error of ΔCO2; set on real flights, since the interval is lopsided and a ± is not
_LEAST_SHARE = 0.33


@dataclass(frozen=True)
class Errors:
    random: Floats  # the background's wander and the instruments' noise
    systematic: Floats  # the stated accuracies
    noise: Floats  # the part of `random` that noise alone would give

    @classmethod
    def none(cls, shape: int | tuple[int, ...]) -> "Errors":
        blank = np.full(shape, np.nan)
        return cls(blank, blank, blank)

    @property
    def total(self) -> Floats:
        return np.asarray(np.hypot(self.random, self.systematic))

    def __getitem__(self, index: int | tuple[int | slice, ...]) -> "Errors":
        return Errors(self.random[index], self.systematic[index], self.noise[index])

    def times(self, factor: Floats | float) -> "Errors":
        size = np.abs(factor)
        return Errors(self.random * size, self.systematic * size, self.noise * size)


def ratio_errors(analytes: Analytes, wander: Wander, ratios: Ratios, reference: int) -> Errors:
    """Return the errors of ∫ΔX / ∫Δreference. The reference's own ratio is exact."""
    only_the_reference = np.zeros(ratios.value.shape)
    only_the_reference[:, reference] = 1.0
    return quotient_errors(analytes, wander, ratios, only_the_reference)


def quotient_errors(analytes: Analytes, wander: Wander, ratios: Ratios, divisor_slopes: Floats) -> Errors:
    """Return the errors of each ratio once it is divided by a sum of ratios, such as the carbon sum.

    To first order, a change δ of the ratios changes such a quotient by δ_X − ER_X Σ slope_j δ_j, times a constant
    that the caller applies. `divisor_slopes` is the relative change of the divisor with each ratio.
    """
    value, false_excess = ratios.value, wander.false_excess
    # In a trial every species has its false excess at once, so smoke that is left in the air cancels as it should.
    gain = zero_for_nan(ratios.per_excess)
    of_divisor = (divisor_slopes * gain) @ false_excess.T  # portions × trials
    of_species = np.einsum("ts,ts->s", false_excess, false_excess)
    variance = gain**2 * of_species - 2 * gain * value * (of_divisor @ false_excess)
    variance += value**2 * (of_divisor**2).sum(axis=1, keepdims=True)
    # The trials hold the noise of the whole window already. A phase is shorter, and so noisier.
    noise_in_trials = np.minimum(of_species, ratios.excess_noise[WHOLE] ** 2) * gain**2
    more_noise = np.sqrt(np.maximum(ratios.noise**2 - noise_in_trials, 0))
    random = np.sqrt(np.maximum(variance, 0) + _independent(more_noise, value, divisor_slopes) ** 2)
    exact = (divisor_slopes * value == 1) & ((divisor_slopes != 0).sum(axis=1, keepdims=True) == 1)
    random[exact] = 0.0
    return Errors(
        random=random,
        systematic=_independent(Z95 * analytes.accuracy * np.abs(value), value, divisor_slopes),
        noise=np.minimum(_independent(ratios.noise, value, divisor_slopes), random),
    )


def _independent(errors: Floats, ratios: Floats, divisor_slopes: Floats) -> Floats:
    """The same for errors that no two species share, allowing for X being part of the sum that divides it."""
    in_divisor = np.where(np.isnan(errors), 0.0, divisor_slopes * errors) ** 2
    of_the_rest = np.maximum(in_divisor.sum(axis=-1, keepdims=True) - in_divisor, 0)
    own = errors * (1 - divisor_slopes * ratios)
    return np.asarray(np.sqrt(own**2 + ratios**2 * of_the_rest))


def mce_errors(wander: Wander, ratios: Ratios, ratio_errors: Errors, co2: int) -> Errors:
    """u(MCE) = u(ER_CO2) / (1 + ER_CO2)², for each portion.

    That holds for small errors. Where the true ΔCO2 may be much less than the one found, MCE errs by more.
    """
    errors = ratio_errors[:, co2].times(1 / (1 + ratios.value[:, co2]) ** 2)
    of_co2 = np.fmax(np.linalg.norm(wander.false_excess[:, co2]), ratios.excess_noise[:, co2])
    least_share = 1 - _SKEW * divide(of_co2, ratios.mean_excess[:, co2] + ratios.mean_excess[:, CO])
    return replace(errors, random=errors.random / np.maximum(np.fmin(least_share, 1), _LEAST_SHARE))
