"""Our constants and rules against an independent compilation. `pytest -s` prints the figures in docs/chemistry.md."""

import pandas as pd
import pytest
from molmass import Formula

from smokelens.campaign.emissions import resolve_species
from smokelens.chemistry.constants import find_constants
from smokelens.chemistry.formulas import element_class, log_saturation_concentration
from smokelens.chemistry.saprc import saprc_species
from tests.real import real_file


@pytest.fixture(scope="module")
def compared():
    theirs = pd.read_csv(real_file("neiva/Property_Surrogate.csv"))
    species = list(map(resolve_species, theirs["compound"], (Formula(f).formula for f in theirs["formula"])))
    rates = find_constants(species, "koh")
    return theirs.assign(
        name=[one.name for one in species],
        ratio=[rate.value for rate in rates] / theirs["kOH"],
        estimated=[rate.estimated for rate in rates],
        elements=list(map(element_class, species)),
        decades=list(map(log_saturation_concentration, species)) - theirs["cstar"],
        lumped=[saprc_species(one, rate.value) for one, rate in zip(species, rates, strict=True)],
    )


def test_rate_constants(compared):
    groups = compared.dropna(subset="ratio").groupby("estimated")["ratio"]
    figures = groups.agg(
        n="size",
        median="median",
        within_30_percent=lambda ratio: ratio.between(1 / 1.3, 1.3).mean(),
        within_twofold=lambda ratio: ratio.between(0.5, 2).mean(),
    )
    print(figures)
    assert figures.loc[False, "n"] > 120
    assert figures.loc[False, "within_30_percent"] > 0.85
    assert figures.loc[False, "within_twofold"] > 0.95
    assert figures.loc[True, "within_twofold"] > 2 / 3
    assert compared.query("name == 'n-nonane'")["ratio"].item() == pytest.approx(0.01)  # their slip


def test_volatility(compared):
    groups = compared.dropna(subset="decades").groupby("elements")["decades"]
    figures = groups.agg(n="size", median="median", within_a_decade=lambda gap: (gap.abs() <= 1).mean())
    print(figures)
    assert (figures.loc[["CH", "CHO", "CHN"], "median"].abs() < 1).all()
    assert figures.loc["CH", "within_a_decade"] > 0.85
    assert figures.loc["CHON", "median"] < -2  # the bias that results warn of


def test_mechanism_species(compared):
    both = compared.query("lumped != ''").dropna(subset="S07")
    agreement = (both["lumped"] == both["S07"]).mean()
    print(len(both), agreement)
    assert len(both) > 180
    assert agreement > 0.75
