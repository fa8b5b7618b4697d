from dataclasses import replace

import numpy as np
import pytest

from tests.made import CARBON, M_CH4, M_CO, M_CO2, STANDARD_DENSITY, TIME, WINDOW, analyzed, block, record


def close(value):
    return pytest.approx(value, rel=2e-4)


def co2_factor(carbon):
    return close(500 * M_CO2 / CARBON * 9 / carbon)


def test_the_carbon_sum_can_be_narrowed():
    flight = record(CH4_ppb=1900 + block(500))
    assert analyzed(flight).ef("CO2") == co2_factor(10.5)
    assert analyzed(flight, carbon=("CO2", "CO")).ef("CO2") == co2_factor(10)
    assert analyzed(flight, carbon=("CO2", "CO")).ef("CH4") == close(500 * M_CH4 / CARBON * 0.5 / 10)


def test_each_carbon_atom_is_held_once():
    twice = {"C5H8_PTR_ppb": block(100), "isoprene_TOGA_ppb": block(90), "CO2_wet_ppm": 400 + block(9)}
    assert analyzed(record(**twice)).ef("CO2") == co2_factor(10.45)


def test_particle_carbon_is_held_once():
    one_ppm = STANDARD_DENSITY * CARBON  # µg of carbon in a standard m³
    columns = {"oa": block(1.73 * one_ppm), "bc": block(0.1 * one_ppm), "wsoc": block(one_ppm), "pm": block(5000)}
    settings = {"oa": "OA:µg/sm³", "bc": "BC:µg/sm³", "wsoc": "WSOC:µg/sm³", "pm": "PM2.5:µg/sm³"}
    assert analyzed(record(settings=settings, **columns)).ef("CO2") == co2_factor(11.1)
    with_oc = record(settings=settings | {"oc": "OC:µg/sm³"}, oc=block(0.5 * one_ppm), **columns)
    assert analyzed(with_oc).ef("CO2") == co2_factor(10.6)


def test_an_ambient_mass_needs_the_airs_density():
    flight = record(settings={"pm": "PM2.5:µg/m³"}, pm=block(100))
    assert analyzed(flight).er("PM2.5") == close(100)
    assert any("standard m³" in note for note in analyzed(flight).notes)
    assert analyzed(flight, air="ambient").table().loc["PM2.5", "status"] == "needs T and P"
    thin = analyzed(flight, air="ambient", temperature=273.15, pressure=1013.25 / 2)
    assert thin.er("PM2.5") == close(200)


@pytest.mark.parametrize(
    ("unit", "moles_per_second"),
    [("kg/s", 1000 / 28.97), ("sm³/s", STANDARD_DENSITY), ("m³/s", STANDARD_DENSITY / 2)],
)
def test_duct_factor(unit, moles_per_second):
    burn = record(kind="burn", settings={"q": f"duct_flow:{unit}"}, q=1 + block(2, 200, 400))
    plume = replace(WINDOW, fuel_burned=0.012)
    result = analyzed(burn, plume, ef_method="duct", moisture=0.2, temperature=546.3, pressure=1013.25)
    moles_of_co = 1e-6 * (40 + 3 * 40) * moles_per_second
    assert result.ef("CO") == close(moles_of_co * M_CO / 0.01)
    assert result.carbon_recovered == close(10 * moles_of_co * CARBON / 5)


def test_the_flow_weights_every_integral():
    burn = record(
        settings={"q": "duct_flow:kg/s"}, q=1 + block(2, 200, 400), CO2_ppm=400 + block(9) + block(10, 200, 240)
    )
    assert analyzed(burn).er("CO2") == pytest.approx((9 + 3 * 19) / 4)


def test_a_phases_duct_factor_divides_by_its_own_fuel_where_there_is_a_balance():
    mass = np.interp(TIME, [160, 190, 210, 240], [50, 20, 20, 10])
    settings = {"q": "duct_flow:kg/s", "m": "fuel_mass:g"}
    result = analyzed(
        record(kind="burn", settings=settings, q=TIME * 0 + 1, m=mass),
        replace(WINDOW, transition=199.5),
        ef_method="duct",
    )
    grams = 40e-6 * M_CO * 1000 / 28.97
    assert [one.ef("CO") for one in (result, *result.phases.values())] == close(
        [2 * grams / 0.04, grams / 0.03, grams / 0.01]
    )


@pytest.mark.parametrize(
    ("method", "settings", "words"),
    [
        ("duct", {}, "need a duct flow"),
        ("duct", {"q": "duct_flow:kg/s"}, "need the fuel burned"),
        ("duct", {"q": "duct_flow:m³/s"}, "temperature and pressure"),
        ("co", {}, "known EF of CO"),
        ("total-carbon", {}, "No total carbon"),
    ],
)
def test_a_method_that_lacks_its_input_says_so(method, settings, words):
    result = analyzed(record(settings=settings, q=TIME * 0 + 1), ef_method=method)
    assert words in result.ef_reason
    assert np.isnan(result.ef("CO"))
    assert result.mce == pytest.approx(0.9)


def test_a_duct_with_no_fuel_mass_gives_the_mass_emitted_its_rate_and_grams_per_megajoule():
    burn = record(kind="burn", settings={"q": "duct_flow:kg/s"}, q=np.full(400, 2.0))
    row = analyzed(burn, replace(WINDOW, energy=4.0)).table().loc["CO"]
    grams = 80e-6 * 2000 / 28.97 * M_CO
    expected = [grams, grams / 100 * 60, grams / 4]
    assert list(row[["emitted", "emitted_per_min", "emitted_per_mj"]]) == pytest.approx(expected, rel=1e-4)
    assert np.isnan(row["ef_duct"])
    assert analyzed(record()).table()["emitted"].isna().all()


@pytest.mark.parametrize(
    ("columns", "carbon"),
    [
        ({"THC (ppmC)": 0.5}, 10.5),
        ({"THC (ppmC)": 0.5, "CH4 (ppm)": 0.1, "benzene (ppm)": 0.01, "methanol (ppm)": 0.02}, 10.52),
        ({"NMHC (ppmC)": 0.3, "CH4 (ppm)": 0.1, "benzene (ppm)": 0.01}, 10.4),
        ({"THC (ppm)": 0.5}, 10),
    ],
    ids=["alone", "holds every hydrocarbon", "non-methane", "a ppm of what is not said"],
)
def test_total_hydrocarbons_count_once_in_the_carbon_sum(columns, carbon):
    result = analyzed(record(**{name: block(excess) for name, excess in columns.items()}))
    assert result.ef("CO") == pytest.approx(500 * M_CO / CARBON / carbon, rel=1e-4)
