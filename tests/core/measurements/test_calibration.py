from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import smokelens
from smokelens import SmokeLensError
from smokelens.measurements.assembly import assemble
from smokelens.measurements.mapping import Mapping
from smokelens.readers.table import BELOW_DETECTION
from tests.real import real_file

TIME = np.arange(100.0)
ZEROING = (TIME < 10) | (TIME >= 90)
TRUE_PPB = np.where(ZEROING, 0, 3 + np.sin(TIME / 7))
IONS = (("primary", 500.0), ("cluster", 1.0))


def spectrometer(column, **instrument):
    """Counts made from known ppb at 8 ncps/ppb, with a fading ion source and a drifting zero."""
    primary, cluster = 4000 - 10 * TIME, 1e5 + 100 * TIME
    counts = (8 * TRUE_PPB + 20 + 0.1 * TIME) * (500 * primary + cluster) / 1e6
    columns = {"signal": counts, "primary": primary, "cluster": cluster, "key": ZEROING * 1.0, "T_K": 290.0}
    tables = smokelens.read(pd.DataFrame({"time_s": TIME, **columns})).tables
    mapping = Mapping().with_column("signal", meaning="benzene", **column).with_column("T_K", offset=1.0)
    return assemble(tables, mapping.with_instrument("DataFrame", **instrument))


@pytest.mark.parametrize("zeros", [{"zero_column": "key"}, {"zeros": ((0, 9), (90, 99))}])
@pytest.mark.parametrize(
    "column",
    [
        {"sensitivities": ((1, 8),)},
        {"capture_rate": 2.0},  # × 4
        {"sensitivities": ((25, 4), (75, 12))},  # 1 / (0.25 / 4 + 0.75 / 12)
    ],
)
def test_counts_give_back_the_true_mixing_ratio(column, zeros):
    record = spectrometer(column, reagent_ions=IONS, capture_slope=4.0, **zeros)
    benzene = record.channel("benzene")
    assert benzene.unit.symbol == "ppb"
    np.testing.assert_allclose(benzene.values, np.where(ZEROING, np.nan, TRUE_PPB))


def test_zero_air_leaves_a_temperature_alone():
    assert spectrometer({}, zero_column="key").channel("T_K").values.tolist() == [291.0] * 100


def test_steps_that_were_skipped_are_noted():
    notes = " ".join(spectrometer({"sensitivities": ((1, 8),), "masked": ((500, 600),)}).notes)
    assert "not normalised" in notes and "No instrument zero" in notes and "masked interval holds no sample" in notes


@pytest.mark.parametrize(
    ("column", "instrument", "cause"),
    [
        ({"capture_rate": 2.0}, {}, "k_cap"),
        ({}, {"zeros": ((500, 600),)}, "hold no data"),
        ({}, {"zero_column": "absent"}, "no column “absent”"),
    ],
)
def test_a_calibration_that_cannot_be_done_is_refused(column, instrument, cause):
    with pytest.raises(SmokeLensError, match=f"signal.*{cause}"):
        spectrometer(column, **instrument)


def test_a_mask_stays_on_its_samples_when_the_lag_changes():
    plain = spectrometer({}).channel("signal").values
    corrected = spectrometer({"gain": 2.0, "offset": -1.0, "masked": ((20, 29),)}, lag=7).channel("signal").values
    np.testing.assert_allclose(corrected, np.where((TIME >= 20) & (TIME <= 29), np.nan, 2 * plain - 1))


def test_a_below_detection_flag_does_not_outlast_a_calibration_period():
    frame = pd.DataFrame({"time_s": TIME, "benzene_ppb": np.where(TIME % 2, 1.0, np.nan), "cal": (TIME < 50) * 1.0})
    table = smokelens.read(frame).tables[0]
    table = replace(table, flags=np.isnan(table.values).astype(np.int8) * BELOW_DETECTION)
    benzene = assemble([table], Mapping().with_instrument("DataFrame", busy_columns=("cal",))).channel("benzene")
    assert np.flatnonzero(benzene.stream.flags[:, benzene.index]).tolist() == list(range(50, 100, 2))


def test_real_iodide_counts_against_a_separate_calculation():
    path = real_file("aircraft/2019_08_07_HNO3Data.csv")
    raw = pd.read_csv(path).set_index("time")
    ncps = (1e6 * raw.HNO3_190_Hz / (raw.I_127_Hz + raw.IH20_145_Hz)).where((raw.CalKey == 0) & (raw.N2ZeroKey == 0))
    zeroing = raw.ScrubberZeroKey == 1
    period = (zeroing != zeroing.shift()).cumsum()
    zeros = ncps[zeroing].dropna().rename("level").reset_index()
    zeros = zeros.groupby(period[zeros.time].to_numpy()).mean().set_index("time").level
    line = zeros.reindex(zeros.index.union(raw.index)).interpolate("index", limit_direction="both")
    expected = ((ncps - line[raw.index]) / 4000).where(~zeroing)  # any sensitivity serves

    mapping = Mapping().with_column("HNO3_190_Hz", meaning="HNO3", sensitivities=((1, 4000),))
    mapping = mapping.with_instrument(
        path.stem,
        reagent_ions=(("I_127_Hz", 1), ("IH20_145_Hz", 1)),
        zero_column="ScrubberZeroKey",
        busy_columns=("CalKey", "N2ZeroKey"),
    )
    found = assemble(smokelens.read(path).tables, mapping).channel("HNO3")
    assert len(zeros) > 5 and expected.count() > 11_000
    np.testing.assert_allclose(found.values, expected, atol=1e-8)
