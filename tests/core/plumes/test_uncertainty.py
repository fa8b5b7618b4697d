import numpy as np
import pytest
from scipy import stats

import smokelens
from smokelens.measurements.assembly import assemble
from smokelens.plumes.noise import inflation, student_95
from smokelens.plumes.sensitivity import compare_methods, edge_sensitivity
from tests.made import TIME, WINDOW, analyzed, block, record
from tests.validation import interval_coverage


@pytest.mark.parametrize("autocorrelation", [0, 0.8])
def test_the_95_percent_interval_holds_the_truth(autocorrelation):
    for quantity, share in interval_coverage(autocorrelation, seeds=range(60)).items():
        assert 0.90 <= share <= 0.98, quantity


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
    assert rows.index[rows["in_force"]].tolist() == ["linear background"]
