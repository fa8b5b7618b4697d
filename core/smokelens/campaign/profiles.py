"""Profiles of organic gases: at high against low MCE, and the principal components of several."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from smokelens.campaign.pooling import Pool
from smokelens.errors import SmokeLensError

FEWEST = 3
_NEEDS_GASES = "Load a file with VOCs, and set their species and units on the Data page."


@dataclass(frozen=True, eq=False)
class Contrast:
    high: list[int]  # the samples of each profile
    low: list[int]
    table: pd.DataFrame  # species, high and low (mean mass fractions), n_high, n_low and p


@dataclass(frozen=True, eq=False)
class Components:
    scores: pd.DataFrame  # sample × component
    loadings: pd.DataFrame  # species × component, as unit vectors
    explained: list[float]  # each component's share of the variance
    left_out: list[str]  # gases that some sample lacks, or that do not vary


def high_against_low(pool: Pool, count: int = 5) -> Contrast:
    """Compare the mass fractions of the `count` highest and lowest MCEs (Permar et al. 2021, section 8).

    p is the two-sided Wilcoxon rank-sum test's: exact for small samples without ties, NaN for under three a side.
    """
    from scipy.stats import mannwhitneyu

    if pool.organic.sum() < 2:
        raise SmokeLensError("A profile needs the EFs of two or more organic gases.", _NEEDS_GASES)
    ranked = [int(index) for index in np.argsort(pool.mce) if pool.mce[index] > 0 and pool.organic_total[index] > 0]
    count = min(count, len(ranked) // 2)
    if count < FEWEST:
        raise SmokeLensError(
            f"The test needs {FEWEST} or more samples on each side, and {len(ranked)} have an MCE and organic gases.",
            "Pick more plumes, or group them otherwise.",
        )
    rows = []
    for name, fractions, organic in zip(pool.names, pool.mass_fractions.T, pool.organic, strict=True):
        high, low = (side[np.isfinite(side)] for side in (fractions[ranked[-count:]], fractions[ranked[:count]]))
        if organic and len(high) and len(low):
            p = mannwhitneyu(high, low).pvalue if min(len(high), len(low)) >= FEWEST else np.nan
            rows.append((name, high.mean(), low.mean(), len(high), len(low), p))
    table = pd.DataFrame(rows, columns=["species", "high", "low", "n_high", "n_low", "p"])
    return Contrast(ranked[-count:], ranked[:count], table)


def principal_components(pool: Pool) -> Components:
    """Return the first two components of the samples' EFs of organic gases (after Afroz et al. 2026, 3.4).

    Each gas is scaled to unit variance, so that the largest do not decide alone. No gap is filled.
    """
    factors = pd.DataFrame(pool.values["ef"], [one.name for one in pool.samples], pool.names).loc[:, pool.organic]
    if factors.shape[1] < 2:
        raise SmokeLensError("Principal components need the EFs of two or more organic gases.", _NEEDS_GASES)
    factors = factors.dropna(how="all")
    if len(factors) < FEWEST:
        raise SmokeLensError(
            f"Principal components need {FEWEST} or more profiles, and {len(factors)} can be used.",
            "Add more burns or plumes, or group them otherwise.",
        )
    usable = factors.notna().all() & (factors.max() > factors.min())
    if usable.sum() < 2:
        raise SmokeLensError("Fewer than two organic gases have an EF in every group.", "Group the plumes otherwise.")
    kept = factors.loc[:, usable]
    scaled = ((kept - kept.mean()) / kept.std()).to_numpy()
    _, sizes, axes = np.linalg.svd(scaled, full_matrices=False)
    loadings = axes[:2].T
    # The signs are otherwise arbitrary.
    loadings = loadings * np.sign(loadings[np.abs(loadings).argmax(axis=0), [0, 1]])
    names = ["PC1", "PC2"]
    return Components(
        pd.DataFrame(scaled @ loadings, kept.index, names),
        pd.DataFrame(loadings, kept.columns, names),
        list(sizes[:2] ** 2 / (sizes**2).sum()),
        list(factors.columns[~usable]),
    )
