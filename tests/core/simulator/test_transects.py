import numpy as np
import pandas as pd
import pytest

from smokelens.errors import SmokeLensError
from smokelens.simulator import simulate_transects
from smokelens.simulator.transects import FUEL
from tests.core.simulator.plain import GASES, excess


def integrals_ppb(frame, plume):
    return {
        column.split("_")[0]: excess(frame.time_s, frame[column], plume.start, plume.end).sum()
        * (1000 if column.endswith("ppm") else 1)
        for column in frame.columns[1:]
    }


@pytest.mark.parametrize("rate_hz", [0.2, 1, 10])
def test_truths_follow_from_the_noise_free_columns(rate_hz):
    wanted = [0.7, 0.9, 0.999]
    simulation = simulate_transects(4, plumes=3, mce=wanted, mce_spread=0.25, noise=0, rate_hz=rate_hz)
    for plume, mce in zip(simulation.plumes, wanted, strict=True):
        sums = integrals_ppb(simulation.frame, plume)
        carbon = sum(sums[name] * atoms for name, (_, atoms) in GASES.items())
        assert sums["CO2"] / (sums["CO2"] + sums["CO"]) == pytest.approx(mce)
        assert plume.mce == pytest.approx(mce)
        for name, (molar_mass, _) in GASES.items():
            assert plume.er[name] == pytest.approx(sums[name] / sums["CO"] * (1 if name == "CO2" else 1000))
            assert plume.ef[name] == pytest.approx(500 * molar_mass / 12.011 * sums[name] / carbon, rel=2e-4)


def test_emission_factors_lie_on_the_exposed_lines():
    plumes = simulate_transects(1, plumes=6, mce=np.linspace(0.8, 0.98, 6)).plumes
    assert set(FUEL.lines) == set(GASES) - {"CO", "CO2"}
    for name, line in FUEL.lines.items():
        fit = np.polyfit([p.mce for p in plumes], [p.ef[name] for p in plumes], 1)
        assert fit == pytest.approx([line.slope, line.intercept])


def test_ratios_at_mce_090_are_those_of_permar_table_2():
    ratios = simulate_transects(1, mce=0.9).plumes[0].er
    assert [ratios["CH4"], ratios["benzene"], ratios["furan"]] == pytest.approx([102, 1.8, 1.7])


def test_peaks_are_as_asked():
    simulation = simulate_transects(2, plumes=2, peak_co_ppb=[40, 900], noise=0)
    time, co = simulation.frame.time_s, simulation.frame.CO_ppb
    assert [excess(time, co, p.start, p.end).max() for p in simulation.plumes] == pytest.approx([40, 900])
    assert simulate_transects(2, peak_co_ppb=40, noise=2).plumes[0].peak == pytest.approx(10)


@pytest.mark.parametrize("coefficient", [0, 0.8])
def test_clean_air_has_the_noise_and_autocorrelation_asked(coefficient):
    simulation = simulate_transects(3, plumes=0, noise=3, autocorrelation=coefficient, rate_hz=20)
    assert simulation.plumes == ()
    assert simulation.frame.CO_ppb.std() == pytest.approx(6, rel=0.04)
    assert simulation.frame.CO_ppb.autocorr() == pytest.approx(coefficient, abs=0.02)


def test_drift_swings_the_background():
    co = simulate_transects(3, plumes=30, peak_co_ppb=0.001, noise=0, drift=2).frame.CO_ppb
    assert [co.min(), co.max()] == pytest.approx([80, 120], abs=0.01)


@pytest.mark.parametrize(("lagged", "expected"), [("CO2", [2.5, 0]), ("PTR", [0, 2.5]), ("both", [2.5, 2.5])])
def test_lag_delays_only_the_chosen_instrument(lagged, expected):
    frame = simulate_transects(5, noise=0, mce_spread=0, lag=2.5, lagged=lagged).frame
    center = {c: np.average(frame.time_s, weights=frame[c] - frame[c][0]) for c in frame.columns[1:]}
    delays = [center[c] - center["CO_ppb"] for c in ("CO2_ppm", "benzene_PTR_ppb", "CH4_ppb")]
    assert delays == pytest.approx([*expected, 0], abs=1e-6)


def test_a_seed_repeats_and_another_differs():
    assert simulate_transects(7).frame.equals(simulate_transects(7).frame)
    assert simulate_transects(7).plumes != simulate_transects(8).plumes
    assert simulate_transects(7, noise=5, drift=1).plumes[0].er == simulate_transects(7).plumes[0].er


def test_the_csv_says_synthetic_and_holds_the_frame(tmp_path):
    simulation = simulate_transects(1)
    path = tmp_path / "plume.csv"
    simulation.write_csv(path)
    assert "synthetic" in path.read_text(encoding="utf-8").splitlines()[0]
    np.testing.assert_allclose(pd.read_csv(path, comment="#"), simulation.frame, rtol=1e-9)


@pytest.mark.parametrize(
    "setting",
    [
        {"plumes": -1},
        {"mce": 1.2},
        {"mce": float("nan")},
        {"mce": [0.9, 0.8]},
        {"peak_co_ppb": 0},
        {"autocorrelation": 1},
        {"rate_hz": 0},
        {"lagged": "GC"},
    ],
)
def test_impossible_settings_are_refused(setting):
    with pytest.raises(SmokeLensError):
        simulate_transects(1, **setting)
