import numpy as np
import pandas as pd
import pytest

import smokelens
from smokelens.measurements.assembly import assemble, clock_shift
from tests.real import real_file

POLAR6 = ("CO_POLAR6_20150420_R1_L2_NETCARE", "CO2_POLAR6_20150420_R1_L2_NETCARE", "SP2_Polar6_20150420_R2_L2")


def test_the_three_polar6_files_open_as_one_record():
    paths = [real_file(f"aircraft/{name}.ict") for name in POLAR6]
    record = smokelens.read(*paths)
    co = record.series("CO")
    assert (str(co.index[0]), co.iloc[0]) == ("2015-04-20 21:46:09", 134.4)
    assert record.clock.stamp(record.clock.last) == "2015-04-21T01:36:34"
    assert [record.channel(name).source for name in ("CO", "CO2", "BC")] == [path.name for path in paths]
    assert len({record.channel(name).stream for name in ("CO", "CO2", "BC")}) == 3
    assert not [note for note in record.notes if note.startswith("Warning")]


def test_a_lag_moves_only_its_instrument_and_the_clock_spans_both():
    frame = pd.DataFrame({"time_s": np.arange(100.0), "CO_DACOM_ppb": 100.0, "CO2_LICOR_ppm": 420.0})
    record = smokelens.read(frame, lags={"LICOR": 7})
    assert (record.co.stream.time[0], record.co2.stream.time[0]) == (0, -7)
    assert (record.clock.first, record.clock.last) == (-7, 99)
    assert (clock_shift(record, record.co), clock_shift(record, record.co2)) == (0, -7)
    assert np.shares_memory(record.co2.values, record.tables[0].values)


def test_a_canister_is_set_against_co_over_its_fill_time():
    time = np.arange(600.0)
    excess = np.where((time >= 200) & (time < 400), time - 199, 0.0)
    continuous = pd.DataFrame({"time_s": time, "CO_ppm": 0.1 + excess, "CO2_ppm": 420 + 10 * excess})
    starts = np.array([175.0, 220, 370, 410]) - 0.5
    # Benzene is 2 ppb for each ppm of the CO that each canister saw.
    benzene = [0.05 + 2 * excess[int(start + 0.5) :][:10].mean() for start in starts]
    cans = pd.DataFrame({"start_s": starts, "stop_s": starts + 10, "benzene_ppb": benzene})
    record = smokelens.read(continuous, cans)
    assert record.channel("benzene").discrete
    result = smokelens.analyze(record, smokelens.define_plume(record, 199.5, 399.5))
    assert result.table().loc["benzene", "er"] == pytest.approx(2)


def test_the_user_overrides_what_is_recognized():
    record = smokelens.read(pd.DataFrame({"time_s": np.arange(9.0), "CO_ppm": 1.0, "CO2_ppm": 420.0, "x": 2.0}))
    mapping = record.mapping.assigning("x", "C6H6:ppt").assigning("CO2_ppm", "ignore")
    record = assemble(record.tables, mapping.with_instrument("DataFrame", discrete=True))
    one = record.channel("x")
    assert (one.species.formula, one.unit.symbol, one.unit_origin, one.discrete) == ("C6H6", "ppt", "assigned", True)
    assert record.co2 is None


def test_notes_name_inferred_missing_and_implausible_units():
    noise = np.linspace(1, 1.01, 50)
    columns = {"CO2": 420 * noise, "CH4": 1.9 * noise, "CO_ppb": 0.1 * noise, "benzene": noise, "furan": np.nan}
    notes = smokelens.read(pd.DataFrame({"time_s": np.arange(50.0), **columns})).notes
    assert "“CO2”, “CH4” state no unit; ppm was inferred from their size." in notes
    assert "Not used until a unit is set: benzene." in notes
    assert any(note.startswith("Warning: “CO_ppb”") for note in notes)


def test_a_duct_flow_in_plain_scfm_is_not_used_until_its_temperature_is_given():
    frame = pd.DataFrame({"time (s)": [0, 1, 2], "Duct flow (scfm)": 300.0})
    record = smokelens.read(frame)
    assert not record.roles and any(note.startswith("Warning") and "scfm@68F" in note for note in record.notes)
    flow = smokelens.read(frame, columns={"Duct flow (scfm)": ":scfm@68F"}).roles["duct_flow"]
    assert flow.mean(0, 2) == pytest.approx(5 * 0.0283168 * 273.15 / 293.15, rel=1e-5)  # m³/s at 0 °C
