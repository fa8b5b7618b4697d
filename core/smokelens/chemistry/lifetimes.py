"""Every species' loss with age, fire by fire, and the OH that it implies."""

from contextlib import suppress

import numpy as np
import pandas as pd

from smokelens.campaign.ageing import ageing_fit
from smokelens.campaign.fits import unit_of, values_by_name
from smokelens.campaign.pooling import Pool
from smokelens.chemistry.constants import Constants, find_constants
from smokelens.errors import SmokeLensError
from smokelens.measurements.species import require_species


def lifetime_table(plumes: Pool, constants: Constants | None = None) -> pd.DataFrame:
    """Return a row for each fire and species whose ER to CO is known at three ages. `plumes` are single passes."""
    ages = np.array([one.age for one in plumes.samples])
    if np.isfinite(ages).sum() < 3:
        return pd.DataFrame()
    fires, ratios = np.array([one.plume.label for one in plumes.passes]), values_by_name(plumes, "ER")
    co, *rates = find_constants([require_species("CO"), *plumes.species], "koh", constants)
    rows = []
    for fire in dict.fromkeys(fires):
        for name, koh in zip(plumes.names, rates, strict=True):
            if name not in ratios:
                continue
            with suppress(SmokeLensError):  # too few ages
                fit = ageing_fit(ages[fires == fire], ratios[name][fires == fire], koh.value, co.value)
                rows.append(
                    {
                        "fire": str(fire),
                        "species": name,
                        "n": fit.n,
                        "ER at the fire": fit.at_fire,
                        "ER unit": unit_of(plumes, name, "ER"),
                        "loss rate (1/min)": fit.loss_rate,
                        "r²": fit.r_squared,
                        "p": fit.p,
                        "lifetime (min)": fit.lifetime,
                        "lifetime, 95 % low (min)": fit.lifetime_interval[0],
                        "lifetime, 95 % high (min)": fit.lifetime_interval[1],
                        "kOH (cm³/s)": koh.value,
                        "OH (1/cm³)": fit.oh,
                    }
                )
    return pd.DataFrame(rows)
