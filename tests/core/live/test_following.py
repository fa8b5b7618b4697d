from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import smokelens
from smokelens.live.records import extends
from smokelens.live.replaying import Replay
from smokelens.live.status import status_of
from smokelens.measurements.assembly import assemble
from smokelens.measurements.mapping import Mapping
from smokelens.readers import read_tables
from smokelens.simulator import simulate_transects
from tests.core.live.rig import HEADER, Rig, append, assert_same_rows, rows, watching

SAMPLES = Path(__file__).parents[3] / "sample_data"
FLIGHT = [SAMPLES / "wildfire_flight.ict", SAMPLES / "wildfire_canisters.ict"]


def assert_same_results(snapshot, finished):
    plumes = smokelens.suggest(finished)
    assert plumes and list(snapshot.proposals) == plumes
    for plume in plumes[::5]:
        ours, theirs = (smokelens.analyze(record, plume, others=plumes) for record in (snapshot.record, finished))
        assert (ours.mce, ours.flags) == (theirs.mce, theirs.flags)
        pd.testing.assert_frame_equal(ours.table(), theirs.table(), check_exact=True)


@pytest.mark.parametrize("paths", [FLIGHT, [SAMPLES / "pine_burn.csv"]])
def test_results_after_a_replay_equal_those_of_the_finished_files(paths):
    rig = Rig(Replay(paths, Mapping(), speed=400))
    while not (snapshot := rig.step()).ended:
        assert not status_of(snapshot, rig.now)[1]
    assert_same_results(snapshot, smokelens.read(*paths))


def test_results_after_watching_equal_those_of_the_finished_files(tmp_path):
    random, rig = np.random.default_rng(0), watching(*(tmp_path / path.name for path in FLIGHT))
    contents = [np.frombuffer(path.read_bytes(), np.uint8) for path in FLIGHT]
    for pieces in zip(*(np.split(one, np.sort(random.integers(len(one), size=15))) for one in contents), strict=True):
        for path, piece in zip(FLIGHT, pieces, strict=True):
            append(tmp_path / path.name, piece.tobytes())
        snapshot = rig.step()
    assert_same_rows(snapshot.record, smokelens.read(*FLIGHT))
    assert_same_results(rig.rest(), smokelens.read(*FLIGHT))


def test_a_replay_keeps_its_speed_in_any_format(tmp_path):
    path = tmp_path / "flight.parquet"
    simulate_transects(1).frame.to_parquet(path)
    rig = Rig(Replay([path], Mapping(), speed=20))
    start = rig.step().record.clock.last
    assert rig.step(3).record.clock.last - start == 60
    with pytest.raises(smokelens.SmokeLensError, match="speed"):
        Replay([path], Mapping(), speed=0)


def test_a_plume_is_proposed_as_its_closing_background_ends_and_not_before(tmp_path):
    path, flight = tmp_path / "flight.csv", simulate_transects(4, plumes=9, mce=0.9)
    flight.write_csv(path)
    rig = Rig(Replay([path], Mapping(), speed=1))
    rig.step()
    snapshot = rig.step(flight.plumes[-1].start - 20)
    earlier = snapshot.proposals
    while not snapshot.ended and len(snapshot.proposals) < 9:
        snapshot = rig.step(1 if snapshot.record.clock.last > flight.plumes[-1].end else 10)
    (plume,) = snapshot.proposals[8:]
    assert len(earlier) == 8 and snapshot.proposals[:8] == earlier
    assert 30 <= snapshot.record.clock.last - plume.end <= 31
    assert smokelens.analyze(snapshot.record, plume).mce == pytest.approx(flight.plumes[-1].mce, abs=0.002)


def test_a_plume_waits_for_co2_and_is_not_proposed_when_data_stop_inside_it(tmp_path):
    flight = simulate_transects(2)
    time, co, co2 = flight.frame.columns[:3]
    end = int(flight.plumes[0].end)
    rig = watching(tmp_path)

    def write(gas, last):
        flight.frame[[time, gas]][:last].to_csv(tmp_path / f"{gas}.csv", index=False)

    write(co, end - 20), write(co2, end - 20), rig.step()
    assert rig.rest().proposals == ()
    write(co, end + 50)
    assert rig.step().proposals == ()
    write(co2, end + 50)
    assert len(rig.step().proposals) == 1


def test_an_extended_record_equals_an_assembled_one_under_calibration_lag_and_zeros(tmp_path):
    second = np.arange(1300)
    zero = (second % 400 < 20) * 1
    counts = np.where(zero, 0, 50 + second % 7) + second / 10
    frame = pd.DataFrame({"time_s": second, "CO_ppb": 100.0 + second, "benzene_PTR": counts, "valve": zero})
    lines = frame.to_csv(index=False).splitlines(keepends=True)
    mapping = Mapping().with_column("CO_ppb", gain=1.1).with_instrument("gas", lag=2.5)
    mapping = mapping.with_column("benzene_PTR", instrument="PTR", sensitivities=((1.0, 8.0),))
    mapping = mapping.with_instrument("PTR", zero_column="valve", lag=-4)
    path = tmp_path / "gas.csv"
    append(path, "".join(lines[:1100]))
    rig, extended = watching(path, mapping=mapping), []
    before = rig.step().record
    for first in range(1100, 1300, 15):
        append(path, "".join(lines[first : first + 15]))
        record, whole = rig.step().record, assemble(read_tables(path, mapping.reading(path.name)), mapping)
        extended.append(extends(record, before))
        before = record
        assert record.clock == whole.clock
        np.testing.assert_array_equal(record.co.stream.stop, whole.co.stream.stop)
        if not 1200 < first + 14 <= 1220:  # a zero counts once it is over
            assert_same_rows(record, whole)
    assert extended.count(False) == 1


@pytest.mark.parametrize("begins", [0, 1000])
def test_interleaved_columns_give_the_numbers_of_the_opened_file_while_it_grows(tmp_path, begins):
    flight, path = simulate_transects(5, plumes=4), tmp_path / "gas.csv"
    frame, truth = flight.frame.copy(), flight.plumes[3]
    frame.loc[(frame.index % 3 > 0) | (frame.index < begins), "CO2_ppm"] = np.nan
    lines = frame.to_csv(index=False).splitlines(keepends=True)
    append(path, "".join(lines[:1000]))
    rig = watching(path)
    for first in range(1000, int(truth.end) + 60, 20):
        append(path, "".join(lines[first : first + 20]))
        record = rig.step().record
        assert record.co2.valid < 30 or len(record.co2.values) == record.co2.valid  # its pace is soon seen
    plume = smokelens.Plume(truth.start, truth.end)
    live, opened = (smokelens.analyze(one, plume) for one in (record, smokelens.read(path)))
    assert (live.mce, live.flags) == (opened.mce, opened.flags)
    assert live.mce == pytest.approx(truth.mce, abs=0.003)


def test_saturation_is_seen_in_new_rows_and_earlier_records_stay_as_they_were(tmp_path):
    path = tmp_path / "gas.csv"
    append(path, HEADER + rows(0, 200))
    rig = watching(path)
    first = rig.step().record
    for second in range(6):
        append(path, f"2024-07-01T12:03:{20 + second},5000,402\n")
        record = rig.step().record
    assert extends(record, first) and record.co.ceiling == 5000
    assert first.co.values.tolist() == list(range(100, 300))


def test_a_derived_channel_and_a_dried_one_grow_with_their_columns(tmp_path):
    second = np.arange(1300)
    gases = {
        "CO_ppb": 100.0 + second,
        "CO2_wet_ppm": 392.0,
        "H2O_ppm": 2e4,
        "O3_ppb": 40.0 + second % 9,
        "NO2_ppb": 2.0,
    }
    lines = pd.DataFrame({"time_s": second} | gases).to_csv(index=False).splitlines(keepends=True)
    path = tmp_path / "gas.csv"
    append(path, "".join(lines[:1200]))
    rig = watching(path)
    before = rig.step().record
    append(path, "".join(lines[1200:]))
    record = rig.step().record
    assert extends(record, before)
    np.testing.assert_allclose(record.series("Ox"), 42 + second % 9)
    np.testing.assert_allclose(record.series("CO2"), 400)


def test_calibration_gas_is_masked_as_it_arrives(tmp_path):
    second = np.arange(1500)
    calibrating = (second >= 1250) & (second < 1400)
    gases = {"CO_ppb": np.where(calibrating, 900, 100.0) + second / 10, "solenoid_valves": calibrating * 1}
    lines = pd.DataFrame({"time_s": second} | gases).to_csv(index=False).splitlines(keepends=True)
    path = tmp_path / "gas.csv"
    append(path, "".join(lines[:1200]))
    rig = watching(path)
    rig.step()
    for first in range(1200, 1501, 10):
        append(path, "".join(lines[first : first + 10]))
        values = rig.step().record.co.values
        np.testing.assert_array_equal(np.isnan(values), calibrating[: len(values)])
