"""The samples that a chart shows, in their groups, and the literature beside them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from smokelens.arrays import Floats
from smokelens.campaign.emissions import EmissionSet, published_values
from smokelens.campaign.fits import ORGANIC_TOTAL, Measure, values_by_name
from smokelens.campaign.pooling import Pool
from smokelens.exports.charts import INK, Marker
from smokelens_dashboard.views.analysis import chart_marks
from smokelens_dashboard.views.campaign.data import OURS, CampaignData


@dataclass(frozen=True, eq=False)
class Series:
    """A group as it is drawn: coloured by the first grouping, and shaped by the second."""

    pool: Pool
    label: str
    color: str
    marker: Marker

    def values(self, name: str, measure: Measure) -> Floats:
        return values_by_name(self.pool, measure).get(name, np.full(len(self.pool.samples), np.nan))


def series_of(data: CampaignData, source: str) -> list[Series]:
    """Return the groups of this project, or a table's samples as one. Too many for their colours go unnamed."""
    if source != OURS or not data.campaign().grouping.levels:
        return [Series(data.pool(source), source, chart_marks.OWN_COLOR, "circle")]
    campaign = data.campaign()
    campaign.require_groups()
    colors = chart_marks.group_colors([keys[0] for keys in campaign.group_keys])
    seconds = list(dict.fromkeys(keys[1:] for keys in campaign.group_keys))
    if len(colors) >= chart_marks.MOST_CLASSES:
        return [Series(pool, OURS, chart_marks.OWN_COLOR, "circle") for pool in campaign.groups]
    return [
        Series(
            pool, pool.name, colors[keys[0]], chart_marks.MARKERS[seconds.index(keys[1:]) % len(chart_marks.MARKERS)]
        )
        for pool, keys in zip(campaign.groups, campaign.group_keys, strict=True)
    ]


def whole_plumes(data: CampaignData) -> list[Series]:
    """Return the groups before they are split by phase, to draw beside their phases (Afroz et al. 2026, Fig. 4)."""
    others = [by for by in data.grouping.levels if by != "phase"]
    pools = data.campaign(others[0] if others else "all").groups
    colors = chart_marks.group_colors([keys[0] for keys in data.campaign().group_keys])
    return [Series(pool, f"{pool.name}, whole", colors.get(pool.name, INK), chart_marks.MARKERS[-1]) for pool in pools]


def published(sets: list[EmissionSet], pool: Pool, name: str, measure: Measure) -> pd.DataFrame:
    """Return `published_values`. Other studies' sums and fractions are of other gases, so there are none of those."""
    comparable = name != ORGANIC_TOTAL and measure != "mass fraction"
    species = pool.species[pool.names.index(name) if comparable else 0]
    return published_values(sets if comparable else [], species, "ef" if measure == "EF" else "er")
