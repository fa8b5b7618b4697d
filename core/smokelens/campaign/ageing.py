"""A ratio that falls with the smoke's age: its lifetime, its value at the fire, and the OH that it implies."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from smokelens.arrays import Floats
from smokelens.campaign.fits import least_squares
from smokelens.errors import SmokeLensError

Interval = tuple[float, float]  # 95 %


@dataclass(frozen=True)
class Ageing:
    """ratio = at_fire × exp(−loss_rate × age). A ratio that grows has a negative loss rate."""

    n: int
    at_fire: float  # in the ratios' unit
    at_fire_interval: Interval
    loss_rate: float  # per minute
    loss_rate_interval: Interval
    r_squared: float
    p: float
    oh: float  # molecules/cm³; NaN unless a loss is shown and the two kOH explain one
    oh_interval: Interval

    @property
    def decays(self) -> bool:
        """Whether the whole interval of the loss rate lies above zero."""
        return self.loss_rate_interval[0] > 0

    @property
    def grows(self) -> bool:
        return self.loss_rate_interval[1] < 0

    @property
    def lifetime(self) -> float:
        """The minutes in which the ratio falls by a factor of e, or NaN where no loss is shown."""
        return 1 / self.loss_rate if self.decays else math.nan

    @property
    def lifetime_interval(self) -> Interval:
        slowest, fastest = self.loss_rate_interval
        return (1 / fastest, 1 / slowest) if self.decays else (math.nan, math.nan)

    def at(self, ages: ArrayLike) -> Floats:
        return np.asarray(self.at_fire * np.exp(-self.loss_rate * np.asarray(ages, dtype=float)))


def ageing_fit(ages: ArrayLike, ratios: ArrayLike, koh: float = math.nan, reference_koh: float = 0.0) -> Ageing:
    """Fit ln(ratio) against age [min] by least squares. Ratios that are not above zero are left out.

    If OH alone removes both gases, [OH] = loss rate / (koh − reference_koh), with both in cm³ molecule⁻¹ s⁻¹.
    Photolysis, ozone and NO3 would make that an upper limit.
    """
    from scipy.special import stdtrit

    ages, ratios = np.asarray(ages, dtype=float), np.asarray(ratios, dtype=float)
    if ages.ndim != 1 or ages.shape != ratios.shape:
        raise SmokeLensError("The ages and the ratios are not two lists of one length.", "Give one age for each ratio.")
    fit = least_squares(ages, np.log(np.where(ratios > 0, ratios, np.nan)), at=0.0).iloc[0]
    if np.isnan(fit["slope"]):
        raise SmokeLensError(
            f"A fit needs three plumes of different ages with a ratio above zero, and there are {fit['n']}.",
            "Pick passes at several distances from the fire.",
        )
    student = float(stdtrit(fit["n"] - 2, 0.975))
    loss, loss_error = -float(fit["slope"]), student * float(fit["slope_error"])
    log_at_fire, log_error = float(fit["intercept"]), student * float(fit["predicted_error"])
    with np.errstate(over="ignore"):
        at_fire, lowest, highest = np.exp([log_at_fire, log_at_fire - log_error, log_at_fire + log_error]).tolist()
    reacts_faster = koh > reference_koh and loss > loss_error
    oh_per_loss = 1 / (60 * (koh - reference_koh)) if reacts_faster else math.nan
    return Ageing(
        n=int(fit["n"]),
        at_fire=at_fire,
        at_fire_interval=(lowest, highest),
        loss_rate=loss,
        loss_rate_interval=(loss - loss_error, loss + loss_error),
        r_squared=float(fit["r_squared"]),
        p=float(fit["p"]),
        oh=loss * oh_per_loss,
        oh_interval=((loss - loss_error) * oh_per_loss, (loss + loss_error) * oh_per_loss),
    )
