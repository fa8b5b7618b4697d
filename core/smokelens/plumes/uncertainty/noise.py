"""How far a mean can be trusted when its samples are autocorrelated. The model is first-order autoregressive."""

from dataclasses import dataclass

import numpy as np

from smokelens.arrays import Floats, divide, zero_for_nan

Z95 = 1.96
_MOST_CORRELATION = 0.97
_FEWEST_FOR_CORRELATION = 8


@dataclass(frozen=True)
class Noise:
    sigma: Floats
    correlation: Floats  # between neighbouring samples
    freedom: Floats  # the degrees of freedom behind sigma

    def variance_of_mean(self, count: Floats) -> Floats:
        count = np.maximum(count, 1.0)
        return self.sigma**2 * inflation(count, self.correlation) / count


def inflation(count: Floats, correlation: Floats) -> Floats:
    """Return the variance of a mean of n samples over that of n independent ones.

    g = (1 + ρ)/(1 − ρ) − 2ρ(1 − ρⁿ) / (n (1 − ρ)²)
    """
    rest = 1 - correlation
    return (1 + correlation) / rest - 2 * correlation * (1 - correlation**count) / (count * rest**2)


def estimate_noise(squares: Floats, neighbor_products: Floats, count: Floats, spans: Floats) -> Noise:
    """Return the noise behind residuals about the means of a few spans.

    Short spans hide slow noise: the raw correlation is about (1 + 4ρ)/n too low, and so is the scatter.
    """
    each = np.maximum(count / np.maximum(spans, 1), 1.0)
    raw = zero_for_nan(divide(neighbor_products, squares))
    unbiased = np.clip((raw * each + 1) / np.maximum(each - 4, 1), 0, _MOST_CORRELATION)
    correlation = np.where(each >= _FEWEST_FOR_CORRELATION, unbiased, 0.0)
    spread = inflation(each, correlation)
    sigma = np.sqrt(divide(squares, np.maximum(count - spans * spread, 0)))
    return Noise(sigma, correlation, np.maximum(count / spread - spans, 2.0))


def student_95(freedom: Floats) -> Floats:
    """Return Student's t for a 95 % interval, by its expansion in 1/ν (within 1 % from ν = 2)."""
    inverse = 1 / freedom
    return Z95 + inverse * (2.372 + inverse * (2.823 + inverse * (2.556 + inverse * 1.59)))
