import numpy as np
import pandas as pd
import pytest
from scipy import stats

import smokelens
from smokelens.measurements.assembly import assemble
from smokelens.plumes.uncertainty.budget import factor_budget
from smokelens.plumes.uncertainty.noise import inflation, student_95
from smokelens.plumes.uncertainty.sensitivity import compare_methods, edge_sensitivity
from tests.made import M_CO, M_CO2, TIME, WINDOW, analyzed, block, frame, record
from tests.validation import interval_coverage


@pytest.mark.parametrize("autocorrelation", [0, 0.8])
def test_the_95_percent_interval_holds_the_truth(autocorrelation):
    for quantity, share in interval_coverage(autocorrelation, seeds=range(30)).items():
        assert share >= 0.92, quantity


def test_in_white_noise_the_interval_is_near_the_textbook_one():
    """With σ = 0.5 ppm, means over 100 s and over 60 s of background differ by 0.5 × √(1/100 + 1/60) ppm."""
    time = np.arange(3000.0)
    bell = np.exp(-(((time - 1500) / 15) ** 2))
    textbook = 1.96 * 0.5 * np.sqrt(1 / 100 + 1 / 60) / (bell.sum() / 100)
    shown, held = [], []
    for seed in range(150):
        co2 = 400 + 9 * bell + np.random.default_rng(seed).normal(0, 0.5, len(time))
        flight = smokelens.read(pd.DataFrame({"time_s": time, "CO_ppm": 0.1 + bell, "CO2_ppm": co2}), kind="flight")
        result = analyzed(flight, smokelens.Plume(1449.5, 1549.5))
        shown.append(result.table().loc["CO2", "er_uncertainty"])
        held.append(abs(result.er("CO2") - 9) <= shown[-1])
    assert 1 <= np.median(shown) / textbook <= 1.3
    assert np.mean(held) >= 0.92


def test_with_too_little_clean_air_the_interval_is_not_called_95_percent():
    short = analyzed(smokelens.read(frame().iloc[115:285], kind="flight"))
    assert short.interval == "rough"
    assert any("not a 95 % interval" in note for note in short.notes)
    time = np.arange(3000.0)
    smoke = (time >= 160) & (time < 240)
    long = smokelens.read(
        pd.DataFrame({"time_s": time, "CO_ppm": 0.1 + smoke, "CO2_ppm": 400 + 9 * smoke}), kind="flight"
    )
    assert analyzed(long).interval == "95 %"


def test_each_regression_has_its_own_error_and_the_mce_that_goes_with_its_factors():
    bell = np.exp(-(((TIME - 200) / 15) ** 2))
    noise = np.random.default_rng(0).normal(0, 1, len(TIME))
    flight = record(CO_ppm=0.1 + bell, CO2_ppm=400 + 9 * bell + noise + block(3, 150, 250))
    results = [
        analyzed(flight, ratio=kind) for kind in ("integral", "least-squares", "orthogonal", "reduced-major-axis")
    ]
    assert len({round(one.mce_uncertainty, 5) for one in results}) == 4
    for one in results:
        co, co2 = one.ef("CO") / M_CO, one.ef("CO2") / M_CO2
        assert one.mce == pytest.approx(co2 / (co2 + co), abs=1e-4)


def test_the_budget_of_a_factor():
    flight = record()
    result = analyzed(assemble(flight.tables, flight.mapping.with_column("CO_ppm", accuracy=0.02)))
    sizes = {line.source: line.size / result.ef("CO") for line in factor_budget(result, "CO")}
    # CO is a tenth of the carbon sum, so nine tenths of its error reach its EF. Wildfire smoke adds 0.75 to that 10.
    expected = {"Background": 0, "Noise": 0, "Accuracy": 1.96 * 0.02 * 0.9, "Markers": 0, "Fuel carbon": 0.09}
    assert sizes == pytest.approx(expected | {"Unmeasured carbon": 0.75 / 10.75}, abs=1e-6)


def test_a_stated_accuracy_is_systematic_and_apart():
    flight = record(CH4_ppb=1900 + block(100))
    mapping = flight.mapping.with_column("CH4_ppb", accuracy=0.04).with_column("CO_ppm", accuracy=0.03)
    result = analyzed(assemble(flight.tables, mapping))
    row = result.table().loc["CH4"]
    assert row["er_systematic"] == pytest.approx(1.96 * 0.05 * 100)
    assert row["er_random"] == pytest.approx(0, abs=1e-6)
    assert result.mce_uncertainty == pytest.approx(1.96 * 0.03 * 0.9 * 0.1)


def test_a_factors_error_agrees_with_a_finite_difference():
    exact, off = record(), record(CO_ppm=0.1 + block(1.001))
    table = analyzed(assemble(exact.tables, exact.mapping.with_column("CO_ppm", accuracy=0.001))).table()
    change = (analyzed(off).table()["ef"] - analyzed(exact).table()["ef"]).abs()
    np.testing.assert_allclose(table["ef_systematic"], 1.96 * change, rtol=1e-3)


def test_noise_formulas():
    lags = np.abs(np.subtract.outer(np.arange(30), np.arange(30)))
    assert inflation(np.array(30.0), np.array(0.7)) == pytest.approx((0.7**lags).sum() / 30)
    freedom = np.array([2.0, 5, 60])
    np.testing.assert_allclose(student_95(freedom), stats.t.ppf(0.975, freedom), rtol=0.01)


def test_edge_curves_are_flat_on_a_plateau_and_move_inside_the_plume():
    flight = record(CO2_ppm=400 + block(9) + block(20, 200, 240))
    curves = edge_sensitivity(analyzed(flight, smokelens.Plume(*WINDOW.span, backgrounds=((0, 50),))))
    assert (curves.low, curves.high) == pytest.approx((0.95, 0.95))
    assert curves.start[curves.shifts == 50] == pytest.approx(29 / 30)
    assert curves.end[curves.shifts == -50] == pytest.approx(0.9)


def test_methods_side_by_side():
    rows = compare_methods(analyzed(record(CO2_ppm=400 + 0.01 * TIME + block(9))), "CO2").set_index("method")
    assert rows.loc[["linear background", "before background", "least-squares slope"], "er"].tolist() == pytest.approx(
        [9, 10, 9]
    )
    assert rows.index[rows["in_force"]].tolist() == ["auto background"]
