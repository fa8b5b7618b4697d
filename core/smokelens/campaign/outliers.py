"""Values so far from the rest that a mean misleads. They are named, and never dropped."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smokelens.arrays import Floats
from smokelens.campaign.emissions import Quantity, shown_unit
from smokelens.measurements.species import Species

_FENCE = 3  # interquartile ranges beyond the quartiles
_FEWEST = 5  # of fewer values, none can be that far out
_LEAST_PULL = 0.1  # of the mean


@dataclass(frozen=True)
class PulledMean:
    """One species' ER or EF. The numbers are in `unit`."""

    species: str
    quantity: str  # "ER" or "EF"
    unit: str
    mean: float
    median: float
    without: float  # the mean of the other values
    far_out: dict[int, float]  # by the sample's place, farthest first


def pulled_means(species: Sequence[Species], values: Floats, quantity: Quantity) -> Iterator[PulledMean]:
    """Yield the columns of samples × species whose far-out values together move the mean by over a tenth."""
    if len(values) < _FEWEST:
        return
    frame = pd.DataFrame(values)
    mean, (low, median, high) = frame.mean(), frame.quantile([0.25, 0.5, 0.75]).to_numpy()
    # Equal values have no range, and rounding alone must not put one of them outside it.
    reach = np.maximum(_FENCE * (high - low), _LEAST_PULL * np.abs(median))
    is_far = (values < low - reach) | (values > high + reach)
    without = frame.mask(is_far).mean()
    for column in map(int, np.flatnonzero((mean - without).abs() > _LEAST_PULL * mean.abs())):
        unit, scale = shown_unit(species[column], quantity)
        places = sorted(np.flatnonzero(is_far[:, column]), key=lambda at: -abs(values[at, column] - median[column]))
        far_out = {int(place): scale * values[place, column] for place in places}
        numbers = scale * mean[column], scale * median[column], scale * without[column]
        yield PulledMean(species[column].name, quantity.upper(), unit, *numbers, far_out)
