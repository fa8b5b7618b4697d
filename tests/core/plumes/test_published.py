"""The papers' carbon balances, run through the whole analysis."""

import numpy as np
import pandas as pd
import pytest

import smokelens
from smokelens.campaign.literature import literature
from smokelens.plumes.uncertainty.budget import OTHER_CARBON_PER_CO
from tests.made import CARBON, STANDARD_DENSITY, TIME, analyzed, block, record


@pytest.mark.parametrize(
    ("ratios", "factors", "ce"),
    [
        ((7.4, 107, 680), {"CO2": 1481, "CO": 127, "CH4": 7.8, "NMOG carbon": 36.8}, 0.82),
        ((9.4, 146, 580), {"CO2": 1511, "CO": 104, "CH4": 8.7, "NMOG carbon": 25.5}, 0.84),
    ],
    ids=["north", "south"],
)
def test_hayden_table_a1(ratios, factors, ce):
    co2, methane, nmog = ratios
    columns = {"CO2_ppm": 400 + block(co2), "CH4_ppb": 1900 + block(methane), "nmog": block(nmog)}
    result = analyzed(record(settings={"nmog": "NMOG carbon:ppbC"}, **columns))
    assert {name: result.ef(name) for name in factors} == pytest.approx(factors, rel=0.03)
    assert result.ce == pytest.approx(ce, rel=0.03)


def test_hayden_north_plume_by_total_carbon():
    total = 402.1 + block(7.4 + 1 + 0.107 + 0.680)
    flight = record(settings={"tc": "total carbon:ppmC"}, CO2_ppm=400 + block(7.4), tc=total)
    result = smokelens.analyze(flight, smokelens.Plume(149.5, 249.5), smokelens.preset("hayden"))
    assert (result.ef("CO2"), result.ef("CO")) == pytest.approx((1481, 127), rel=0.03)


def test_permar_table_2_carbon_balance():
    """Permar's means of 1413 and 99.3 are means of ratios; the ratio of his mean ERs gives 1415 and 94.6."""
    table = literature("Permar 2021").table.query("counted and er.notna()")
    columns, meanings = {"time_s": TIME}, {}
    for index, row in enumerate(table.itertuples()):
        name = row.species if row.species in ("CO", "CO2", "CH4", "OC", "BC") else row.formula
        key = next((key for key, meaning in meanings.items() if meaning.startswith(f"{name}:")), f"c{index}")
        columns[key] = columns.get(key, 0) + block(row.er)
        meanings[key] = f"{name}:{'µg/sm³' if row.phase == 'particle' else 'ppb'}"
    result = analyzed(smokelens.read(pd.DataFrame(columns), columns=meanings, kind="flight"), fuel_carbon=0.457)
    assert (result.ef("CO2"), result.ef("CO")) == pytest.approx((1415, 94.6), rel=0.003)


def test_permar_table_2_particles_through_the_known_co_factor():
    flight = record(settings={"oc": "OC:µg/sm³", "bc": "BC:µg/sm³"}, oc=block(145), bc=block(4.95))
    result = analyzed(flight, ef_method="co", co_factor=99.3)
    assert (result.ef("OC"), result.ef("BC")) == pytest.approx((11.6, 0.389), rel=0.02)


def test_presets_follow_the_papers():
    assert smokelens.preset("permar").fuel_carbon == 0.457
    assert smokelens.preset("Permar 2021").background == "linear"
    assert (smokelens.preset("hayden").background, smokelens.preset("hayden").fuel_carbon) == ("mean", 0.5)
    assert (smokelens.preset("gilman").background, smokelens.preset("gilman").before_seconds) == ("before", 60)
    assert smokelens.preset("hatch").instrument_rule == "hatch"
    afroz = smokelens.preset("afroz", fuel_carbon=0.48)
    assert (afroz.ef_method, afroz.phase_threshold, afroz.phase_hold, afroz.fuel_carbon) == ("duct", 0.9, 180, 0.48)


def test_the_budgets_other_carbon_is_that_of_permars_table():
    emissions = literature("Permar 2021")
    rows = zip(emissions.table.itertuples(), emissions.species, strict=True)
    others = [(row, one) for row, one in rows if row.counted and np.isfinite(row.er) and one.name not in ("CO", "CO2")]
    gases = sum(row.er / 1000 * one.carbon_atoms for row, one in others if one.phase == "gas")
    particles = sum(row.er for row, one in others if one.name in ("OC", "BC")) / CARBON / STANDARD_DENSITY
    assert gases + particles == pytest.approx(OTHER_CARBON_PER_CO, abs=0.01)
