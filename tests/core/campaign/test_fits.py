import numpy as np
import pandas as pd
import pytest
from scipy import stats

from smokelens import SmokeLensError
from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.fits import least_squares, mce_fits
from smokelens.campaign.group_tables import between_studies, comparison_table
from smokelens.campaign.groups import Campaign, Grouping
from smokelens.campaign.literature import literature, literature_names
from smokelens.campaign.literature_import import read_emission_sets
from smokelens.campaign.pooling import pool_sets, quartiles
from smokelens.campaign.profiles import high_against_low, principal_components
from smokelens.simulator.transects import FUEL
from tests.core.campaign.made_up import simulated_campaign, summaries_of
from tests.real import real_file


def test_least_squares_agrees_with_scipy():
    random = np.random.default_rng(1)
    x = random.uniform(0.8, 0.98, 25)
    y = x[:, None] * [-50, 0, 3] + random.normal(size=(25, 3))
    x[0], y[5:12, 1] = np.nan, np.nan
    for column, fit in zip(y.T, least_squares(x, y, at=0.9).itertuples(), strict=True):
        kept = np.isfinite(x + column)
        line, shifted = (stats.linregress(x[kept] - origin, column[kept]) for origin in (0, 0.9))
        assert (fit.n, fit.slope, fit.intercept, fit.slope_error, fit.r_squared, fit.p) == pytest.approx(
            (kept.sum(), line.slope, line.intercept, line.stderr, line.rvalue**2, line.pvalue), rel=1e-9
        )
        assert (fit.predicted, fit.predicted_error) == pytest.approx((shifted.intercept, shifted.intercept_stderr))
        assert not fit.extrapolated
    assert least_squares(x, y, at=0.99)["extrapolated"].all()


@pytest.mark.parametrize("x", [[0.9, 0.8, np.nan], [0.7, 0.7, 0.7]])
def test_two_points_or_one_mce_give_no_line(x):
    assert least_squares(np.array(x), np.array([1.0, 2.0, 4.0]))[["slope", "p", "predicted"]].isna().all(axis=None)


def test_a_simulated_campaign_returns_its_lines():
    fits = mce_fits(Campaign(simulated_campaign(), Grouping()).overall, at=0.9)
    for name, line in FUEL.lines.items():
        assert fits.loc[name, "slope"] == pytest.approx(line.slope, rel=0.02), name
        assert fits.loc[name, "predicted"] == pytest.approx(line.at(0.9), rel=0.005), name


def test_the_methane_fit_of_selimovic_2018():
    fit = mce_fits(pool_sets("fires", read_emission_sets(real_file("neiva/rdb_selimovic18.csv")))).loc["CH4"]
    assert (round(fit["intercept"], 2), round(fit["slope"], 2), round(fit["r_squared"], 3)) == (78.06, -80.42, 0.878)


def test_quartiles_skip_gaps():
    assert list(quartiles(np.array([5, 1, np.nan, 2, 3, 4])).iloc[0]) == [5, 1, 2, 3, 4, 5]


def test_the_rank_sum_test_agrees_with_counting_and_with_scipy():
    benzene = np.array([9, 8, 7, 6, 2.5, 50, 5, 4, 3, 2, 1])
    summaries = summaries_of(np.linspace(0.8, 0.95, 11), {"benzene_ppb": benzene, "methanol_ppb": [10.0]})
    contrast = high_against_low(Campaign(summaries, Grouping()).overall)
    row = contrast.table.set_index("species").loc["benzene"]
    fractions = benzene * 78.112 / (benzene * 78.112 + 10 * 32.042)
    assert (row["low"], row["high"]) == pytest.approx((fractions[:5].mean(), fractions[6:].mean()), rel=1e-4)
    # U is 3, and 1 + 1 + 2 + 3 of the 252 ways to split ten ranks give no more.
    assert row["p"] == pytest.approx(2 * 7 / 252)
    assert row["p"] == pytest.approx(stats.mannwhitneyu(benzene[:5], benzene[6:]).pvalue)


def test_principal_components_are_the_correlation_matrixs_eigenvectors():
    fuels = [literature(name) for name in literature_names() if name.startswith("Afroz")]
    found = principal_components(pool_sets("fuels", fuels))
    factors = np.array([[fuel.value(name) for name in found.loadings.index] for fuel in fuels])
    sizes, vectors = np.linalg.eigh(np.corrcoef(factors.T))
    assert found.explained == pytest.approx(sizes[:-3:-1] / sizes.sum())
    assert np.abs(found.loadings.to_numpy()) == pytest.approx(np.abs(vectors[:, :-3:-1]))
    assert list(found.scores.var()) == pytest.approx(sizes[:-3:-1])
    assert all("peat" in name for name in found.scores["PC1"].nlargest(3).index)  # Afroz et al. 2026, 3.4


@pytest.mark.parametrize("analysis", [high_against_low, principal_components])
def test_profiles_say_what_they_lack(analysis):
    for ratios, lacking in (({}, "organic gases"), ({"benzene_ppb": [1.0], "methanol_ppb": [2.0]}, "3 or more")):
        with pytest.raises(SmokeLensError, match=lacking):
            analysis(Campaign(summaries_of([0.9, 0.8], ratios), Grouping()).overall)


def test_mass_fractions_against_mce():
    mces, benzene = [0.85, 0.9, 0.95], np.array([1.0, 2, 4])
    pool = Campaign(summaries_of(mces, {"benzene_ppb": benzene, "methanol_ppb": [5.0]}), Grouping()).overall
    fractions = 100 * benzene * 78.114 / (benzene * 78.114 + 5 * 32.042)
    slopes = mce_fits(pool, measure="mass fraction")["slope"]
    slope = stats.linregress(mces, fractions).slope
    assert slopes.to_dict() == pytest.approx({"benzene": slope, "methanol": -slope}, rel=1e-3)


def test_the_slope_between_studies_is_of_the_organic_gases():
    names, first, second = ["CO2", "CH4", "ethane", "benzene", "furan"], [1500, 5, 1, 2, 4], [900, 9, 2, 3, 9]
    sets = (EmissionSet("study", table=pd.DataFrame({"species": names, "ef": values})) for values in (first, second))
    slope, _, count = between_studies(comparison_table(*sets, "ef"))
    assert (slope, count) == pytest.approx((np.std(first[2:]) / np.std(second[2:]), 3))
