import numpy as np
import pandas as pd
import pytest
from scipy import stats

import smokelens
from smokelens.plumes.regression import fit_lines
from tests.made import TIME, WINDOW, analyzed, block, codes, frame, record

RAMP = block(1) * (TIME - 159)


def second_file(tmp_path, **columns):
    path = tmp_path / "other.csv"
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def test_mce_comes_from_the_integrals_not_from_each_sample():
    result = analyzed(
        record(CO_ppm=block(1, 160, 200) + block(9, 200, 240), CO2_ppm=400 + block(99, 160, 200) + block(11, 200, 240))
    )
    assert result.mce == pytest.approx(110 / 120)  # the samples' own are 0.99 and 0.55


def test_a_marker_inside_a_cell_takes_its_share():
    plume = smokelens.Plume(149.5, 170.25, backgrounds=((0, 100),))
    assert analyzed(record(), plume).table().loc["CO", "integral"] == pytest.approx(10.75)


def test_a_ratio_uses_only_the_time_in_which_both_are_valid():
    benzene = np.where((TIME >= 200) & (TIME < 245), np.nan, 2 * RAMP)
    table = analyzed(record(CO_ppm=RAMP, CO2_ppm=400 + 9 * RAMP, benzene_ppb=benzene)).table()
    assert table.loc["benzene", "er"] == pytest.approx(2)
    assert table.loc["benzene", "coverage"] == pytest.approx(sum(range(41)) / sum(range(81)))


def test_a_gap_in_co_is_left_out_of_every_ratio_and_flagged():
    result = analyzed(record(CO_ppm=np.where((TIME > 180) & (TIME < 200), np.nan, RAMP), CO2_ppm=400 + 9 * RAMP))
    assert result.mce == pytest.approx(0.9)
    assert "gaps" in codes(result)


def test_rows_that_are_absent_are_a_gap_not_a_long_cell():
    rows = frame().drop(range(180, 220))
    assert analyzed(smokelens.read(rows)).table().loc["CO", "integral"] == pytest.approx(40)


def test_a_fast_instrument_keeps_its_own_clock(tmp_path):
    time = np.arange(0.05, 399, 0.1)
    path = second_file(tmp_path, time_s=time, CH4_ppb=1900 + 100 * ((time > 159.5) & (time < 239.5)))
    assert analyzed(record(path)).er("CH4") == pytest.approx(100)


@pytest.mark.parametrize("end", [249.5, 204.5], ids=["inside", "cut by the marker"])
def test_a_canister_is_compared_with_co_over_its_fill(tmp_path, end):
    # CO averages 45.5 ppm from 199.5 to 209.5 s.
    starts = np.array([20, 199.5, 380])
    path = second_file(tmp_path, start_s=starts, stop_s=starts + 10, ethane_ppb=[1, 1 + 10 * 45.5, 1])
    flight = record(path, CO_ppm=RAMP, CO2_ppm=400 + 9 * RAMP)
    table = analyzed(flight, smokelens.Plume(149.5, end, backgrounds=((100, 130), (260, 290)))).table()
    assert table.loc["ethane", "er"] == pytest.approx(10)
    assert table.loc["ethane", "er_with_no_background"] == pytest.approx(10 + 1 / 45.5)


def test_a_canister_in_other_smoke_is_no_background(tmp_path):
    starts = np.array([20, 80, 199.5])
    path = second_file(tmp_path, start_s=starts, stop_s=starts + 10, ethane_ppb=[1, 50, 11])
    unpicked = record(path, CO_ppm=block(1) + block(5, 70, 100))
    assert analyzed(unpicked).er("ethane") == pytest.approx(10)
    picked = smokelens.analyze_all(record(path), [WINDOW, smokelens.Plume(70, 100)])[0]
    assert picked.er("ethane") == pytest.approx(10)


def test_a_canister_that_missed_the_smoke_gives_no_ratio(tmp_path):
    starts = np.array([20, 150, 380])
    path = second_file(tmp_path, start_s=starts, stop_s=starts + 5, ethane_ppb=[1, 1.5, 1])
    row = analyzed(record(path)).table().loc["ethane"]
    assert np.isnan(row["er"])
    assert row["status"] == "missed the smoke"


def test_a_species_within_its_scatter_is_not_detected_and_a_loss_is_kept():
    wobble = np.tile([-1.0, 1.0], 200)
    table = analyzed(record(benzene_ppb=5 + wobble + block(0.5), O3_ppb=50 + wobble - block(20))).table()
    assert table.loc["benzene", "status"] == "not detected"
    assert np.isnan(table.loc["benzene", "ef"])
    assert table.loc["CO2", "carbon_share"] == pytest.approx(0.9)
    assert table.loc["O3", "er"] == pytest.approx(-20, rel=1e-3)


@pytest.mark.parametrize(("rule", "expected"), [("zero", 4), ("half", 4.05), ("missing", 8)])
def test_below_detection(tmp_path, rule, expected):
    cells = np.where((TIME >= 200) & (TIME < 240), "<0.2", block(8).astype(str))
    result = analyzed(record(second_file(tmp_path, time_s=TIME, benzene_ppb=cells)), below_detection=rule)
    assert result.er("benzene") == pytest.approx(expected)
    assert any("benzene (40)" in note for note in result.notes)


def test_another_reference_changes_the_ratios_but_not_the_factors():
    flight = record(CH4_ppb=1900 + block(90))
    result = analyzed(flight, reference="CO2")
    assert result.er("CH4") == pytest.approx(10)
    assert result.ef("CH4") == analyzed(flight).ef("CH4")
    assert "not measured" in analyzed(flight, reference="acetonitrile").reason


def test_a_slope_ignores_an_offset_that_the_integral_takes_in():
    flight = record(CO_ppm=RAMP, CO2_ppm=400 + 9 * RAMP, CH4_ppb=100 * RAMP + block(405, 150, 250))
    assert analyzed(flight, ratio="least-squares").er("CH4") == pytest.approx(100)
    assert analyzed(flight).er("CH4") == pytest.approx(100 + 405 * 100 / RAMP.sum())


def test_regressions_agree_with_separate_calculations():
    random = np.random.default_rng(1)
    x = random.normal(size=80)
    y = 3 * x + random.normal(size=80)
    plain, fitted = stats.linregress(x, y), fit_lines(x, y)
    assert (fitted.slope[0], fitted.slope_error[0], fitted.r_squared[0]) == pytest.approx(
        (plain.slope, plain.stderr, plain.rvalue**2)
    )
    assert fit_lines(x, y, "reduced-major-axis").slope[0] == pytest.approx(y.std() / x.std())
    for first, second in ((x, y), (y, x)):
        axis = np.linalg.eigh(np.cov(first, second)).eigenvectors[:, -1]
        assert fit_lines(first, second, "orthogonal").slope[0] == pytest.approx(axis[1] / axis[0])


@pytest.mark.parametrize(
    ("span", "words"),
    [
        ((250, 150), "crossed"),
        ((200, 200), "empty"),
        ((40, 90), "does not stand out"),
        ((900, 950), "outside the record"),
        ((305, 315), "gap"),
    ],
)
def test_a_bad_window_gives_a_reason_and_no_number(span, words):
    result = analyzed(record(CO_ppm=np.where((TIME > 300) & (TIME < 320), np.nan, block(1))), smokelens.Plume(*span))
    assert words in result.reason
    assert np.isnan(result.mce)
    assert result.table()[["er", "ef"]].isna().all(axis=None)


@pytest.mark.parametrize("co2", [np.where(block(1), np.nan, 400), 400 - block(3)], ids=["missing", "falling"])
def test_without_co2_there_are_ratios_but_no_mce_or_factors(co2):
    result = analyzed(record(CO2_ppm=co2, CH4_ppb=1900 + block(100)))
    assert "No MCE" in result.reason
    assert result.er("CH4") == pytest.approx(100)
    assert np.isnan([result.mce, result.ef("CO"), result.ef("CH4"), result.ce]).all()
