"""Emission factors of bags and canisters, against sums done by hand and a paper's table."""

import numpy as np
import pandas as pd
import pytest

import smokelens
from smokelens import SmokeLensError
from tests.made import CARBON, M_CH4, M_CO, M_CO2, STANDARD_DENSITY

BAG = {"CO2 (ppm)": [90.0], "CO (ppm)": [9.0], "CH4 (ppb)": [1000.0]}  # 100 ppm of carbon


def first_row(columns, **settings):
    return smokelens.emission_factors(pd.DataFrame(columns), **settings).iloc[0]


def test_by_hand():
    table = pd.DataFrame({"fuel": ["pine"], **BAG}, index=["bag 7"])
    row = smokelens.emission_factors(table, fuel_carbon=0.45).loc["bag 7"]
    expected = {"MCE": 90 / 99, "ER CO2 (ppm/ppm)": 10, "ER CH4 (ppb/ppm)": 1000 / 9}
    for name, mass, share in (("CO", M_CO, 0.09), ("CO2", M_CO2, 0.9), ("CH4", M_CH4, 0.01)):
        expected[f"EF {name} (g/kg)"] = 450 / CARBON * share * mass
    assert row.drop(["fuel", "note"]).to_dict() == pytest.approx(expected, rel=1e-4)
    assert (row["fuel"], row["note"]) == ("pine", "")


def test_hayden_2022_table_a1_north_plume():
    row = first_row({"CO (ppm)": [1], "CO2 (ppm)": [7.4], "CH4 (ppb)": [107], "NMOG carbon (ppbC)": [680]})
    found = [row[name] for name in ("EF CO2 (g/kg)", "EF CO (g/kg)", "EF CH4 (g/kg)", "EF NMOG carbon (g C/kg)")]
    assert found == pytest.approx([1481, 127, 7.8, 36.8], rel=0.03)


def test_particles_count_their_carbon_and_ambient_masses_need_the_airs_density():
    one_ppm_of_carbon = CARBON * STANDARD_DENSITY
    row = first_row(BAG | {"OC (µg/m³)": [25 * one_ppm_of_carbon]})
    assert row["EF OC (g/kg)"] == pytest.approx(500 * 25 / 125, rel=1e-4)
    thin = BAG | {"OC (µg/m³)": [12.5 * one_ppm_of_carbon]}
    row = first_row(thin, air="ambient", temperature=273.15, pressure=1013.25 / 2)
    assert row["EF OC (g/kg)"] == pytest.approx(100, rel=1e-4)
    with pytest.raises(SmokeLensError, match="temperature="):
        first_row(thin, air="ambient")


def test_total_hydrocarbons_hold_the_methane():
    row = first_row(BAG | {"THC (ppmC)": [26]})
    assert row["EF THC (g C/kg)"] == pytest.approx(500 * 26 / (99 + 26), rel=1e-4)


def test_other_methods():
    row = first_row({"CO (ppm)": [9], "CH4 (ppm)": [1]}, ef_method="co", co_factor=90)
    assert row["EF CH4 (g/kg)"] == pytest.approx(10 * M_CH4 / M_CO, rel=1e-4)
    row = first_row(BAG | {"total carbon (ppmC)": [200]}, method=smokelens.preset("hayden"), reference="CO2")
    assert row["EF CO2 (g/kg)"] == pytest.approx(500 / CARBON * 0.45 * M_CO2, rel=1e-4)
    assert row["ER CO to CO2 (ppb/ppm)"] == pytest.approx(100)


@pytest.mark.parametrize("heading", ["ΔCO (ppm)", "dCO_ppm", "excess CO [ppmv]", "CO_excess_ppm", "Delta CO (ppm)"])
def test_a_heading_may_say_that_it_is_an_excess(heading):
    assert first_row({heading: [1], "CO2 (ppm)": [9]})["MCE"] == pytest.approx(0.9)


def test_a_file_with_gaps(tmp_path):
    path = tmp_path / "bags.csv"
    lines = ["bag;CO (ppm);CO2 (ppm);CH4 (ppm)", "a;1,5;13,5;n.d.", "b;2;-3;1", "c;;9;1", "d;0;50;0", "e;0,1;420;2"]
    path.write_text("\n".join(lines), encoding="utf-8")
    table = smokelens.emission_factors(path).set_index("bag")
    assert table["MCE"][:4].tolist() == pytest.approx([0.9, np.nan, np.nan, 1], nan_ok=True)
    assert table["EF CO2 (g/kg)"][:4].tolist() == pytest.approx([1648.9, np.nan, np.nan, 1832.1], rel=1e-4, nan_ok=True)
    for bag, words in {"a": "lacks CH4", "b": "not above", "c": "missing", "e": "background subtracted"}.items():
        assert words in table["note"][bag]


def test_what_is_left_out_gives_a_warning():
    with pytest.warns(UserWarning, match="“NH3”, “mystery"):
        assert first_row(BAG | {"NH3": [5], "mystery (ppb)": [1]})["NH3"] == 5
    with pytest.warns(UserWarning, match="-9999 as missing"):
        assert np.isnan(first_row(BAG | {"CH4 (ppb)": [-9999]})["EF CH4 (g/kg)"])


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"CO": [1], "CO2": [9]}, "CO with its unit"),
        (BAG | {"CO (ppb)": [100]}, "Both"),
        (BAG | {"CO (ppm)": ["high"]}, "not a number"),
        ({"CO (ppm)": []}, "no rows"),
    ],
)
def test_refusals(columns, words):
    with pytest.raises(SmokeLensError, match=words):
        first_row(columns)


def test_reading_a_table_with_no_time_points_here():
    with pytest.raises(SmokeLensError, match="emission_factors"):
        smokelens.read(pd.DataFrame({"bag": ["a", "b", "c"], "CO (ppm)": [5, 1, 3], "CO2 (ppm)": [50, 9, 41]}))
