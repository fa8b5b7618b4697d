import numpy as np
import pandas as pd
import pytest

from smokelens.measurements.plausibility import infer_unit, unit_warning
from smokelens.measurements.species import require_species
from smokelens.measurements.units import require_unit
from tests.real import real_file


def trace(baseline, peak, noise=0.0):
    """Return a synthetic record: a baseline, a gap, and a plume in its last third."""
    values = baseline + noise * np.random.default_rng(1).standard_normal(900)
    values[600:] += (peak - baseline) * np.hanning(300)
    values[100:120] = np.nan
    return values


def inferred(name, values, co2=None):
    unit = infer_unit(require_species(name), values, co2)
    return unit and unit.symbol


def warning(name, unit, values):
    return unit_warning(require_species(name), require_unit(unit), values)


def real_column(path, column, **options):
    return pd.read_csv(real_file(path), encoding="latin-1", **options)[column].to_numpy(float)


@pytest.mark.parametrize(
    ("name", "values", "unit"),
    [
        ("CO2", trace(420, 9000), "ppm"),
        ("CO2", trace(4.2e-4, 5e-3), "mol/mol"),
        ("CO2", trace(0.042, 1.5), "%"),
        ("CO2", trace(0, 300, noise=1), None),
        ("CO2", trace(0.1, 0.15), None),
        ("CH4", trace(1.95, 60), "ppm"),
        ("CH4", trace(1950, 2600), "ppb"),
        ("N2O", trace(0.33, 0.34), "ppm"),
        ("CO", trace(95, 4000, noise=5), "ppb"),
        ("CO", trace(0.1, 4), "ppm"),
        ("CO", trace(0, 800, noise=0.5), None),
        ("CO", trace(10, 300, noise=1), None),
        ("CO", np.r_[np.full(10, 2.0), trace(60, 220)], None),
        ("CO", np.full(50, np.nan), None),
        ("CO", np.array([]), None),
        ("benzene", trace(0.1, 4), None),
    ],
)
def test_inference(name, values, unit):
    assert inferred(name, values) == unit


def test_co2_tells_a_trimmed_burn_from_a_flight():
    co = trace(60, 220)
    assert inferred("CO", co, co2=trace(1200, 5000)) is None
    assert inferred("CO", co, co2=trace(410, 412)) == "ppb"


@pytest.mark.parametrize(
    ("name", "unit", "values", "words"),
    [
        ("CO2", "ppb", trace(420, 900), "ordinary air in ppm"),
        ("CO", "ppm", trace(95, 4000), "ordinary air in ppb"),
        ("CO", "%", trace(5, 900), "above 100 %"),
        ("H2O", "ppt", trace(12, 14), "far below"),
    ],
)
def test_implausible_units(name, unit, values, words):
    assert words in warning(name, unit, values)


def test_an_excess_over_background_gets_no_warning():
    assert warning("CO2", "ppm", trace(0, 12, noise=0.1)) is None
    assert warning("CO", "ppb", trace(0, 900, noise=2)) is None


def test_wecan_units_are_inferred():
    columns = {name: real_column("smoke/wecan_incomplete.csv", name) for name in ("CO", "CO2", "CH4", "Benzene")}
    assert [inferred(name, values) for name, values in columns.items()] == ["ppb", "ppm", "ppb", None]


@pytest.mark.parametrize("name", ["CO", "CH4"])
def test_calakmul_states_ppb_for_ppm(name):
    values = real_column("analysers/2024-03_CMUL_L1.dat", f"{name}_Avg", skiprows=[*range(7), 8])
    assert "ordinary air in ppm" in warning(name, "ppb", values)


@pytest.mark.parametrize(
    ("file", "suffix", "unit", "skipped"),
    [
        ("K20A.csv", "_ppm", "ppm", []),
        ("S26FF.csv", "_ppm", "ppm", []),
        ("6.5full_RawData_Shifted.csv", "", "ppm", [1]),
        ("super_pot_RawData_Recalibrated.csv", "", "ppm", [1]),
        ("Pine_50kW_hor_R1.csv", " (Vol fr)", "Vol fr", []),
    ],
)
def test_real_smoke_gets_no_warning_and_no_wrong_unit(file, suffix, unit, skipped):
    for name in ("CO", "CO2"):
        values = real_column(f"smoke/{file}", name + suffix, skiprows=skipped)
        assert warning(name, unit, values) is None
        assert inferred(name, values * require_unit(unit).scale) in ("ppm", None)
