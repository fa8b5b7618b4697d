from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest

import smokelens
from smokelens import SmokeLensError
from smokelens.measurements.alignment import zone_offset
from smokelens.measurements.assembly import assemble


def log(path, start, rows, column="CO_ppm", first=0, stamp="%Y-%m-%d %H:%M:%S"):
    """Write a 1 Hz file whose values count up from `first`."""
    times = pd.date_range(start, periods=rows, freq="s").strftime(stamp)
    pd.DataFrame({"time": times, column: np.arange(first, first + rows) + 0.5}).to_csv(path, index=False)
    return path


def seconds(*moment):
    return datetime(*moment, tzinfo=UTC).timestamp()


def test_consecutive_logger_files_join_in_any_order(tmp_path):
    files = [log(tmp_path / f"{n}.csv", f"2024-04-09 11:0{n}:00", 60, first=60 * n) for n in (2, 0, 1)]
    record = smokelens.read(*files)
    assert len(record.channels) == 1
    assert record.co.values.tolist() == (np.arange(180) + 0.5).tolist()
    assert record.co.stream.time.tolist() == (seconds(2024, 4, 9, 11) + np.arange(180)).tolist()
    assert np.shares_memory(assemble(record.tables, record.mapping).co.values, record.co.values)


def test_a_row_that_both_files_hold_is_dropped_and_counted(tmp_path):
    first = log(tmp_path / "a.csv", "2024-04-09 11:00:00", 10)
    record = smokelens.read(first, log(tmp_path / "b.csv", "2024-04-09 11:00:09", 10, first=9))
    assert record.co.values.tolist() == (np.arange(19) + 0.5).tolist()
    assert any("1 overlapping" in note for note in record.notes)


def test_files_of_the_same_time_are_rivals_and_do_not_join(tmp_path):
    record = smokelens.read(*(log(tmp_path / name, "2024-04-09 11:00:00", 60) for name in ("a.csv", "b.csv")))
    assert [one.key for one in record.channels] == ["CO_ppm", "CO_ppm (b.csv)"]


def test_undated_logger_files_join_across_midnight(tmp_path):
    late = log(tmp_path / "late.csv", "2024-04-09 23:59:00", 60, stamp="%H:%M:%S")
    early = log(tmp_path / "early.csv", "2024-04-10 00:00:00", 60, first=60, stamp="%H:%M:%S")
    co = smokelens.read(early, late).co
    assert co.values.tolist() == (np.arange(120) + 0.5).tolist()
    assert co.stream.time.tolist() == list(range(86340, 86460))


def test_an_undated_instrument_that_starts_after_midnight_lies_on_the_next_day(tmp_path):
    co = log(tmp_path / "co.csv", "2024-04-09 23:59:00", 180, stamp="%H:%M:%S")
    co2 = log(tmp_path / "co2.csv", "2024-04-10 00:00:30", 60, "CO2_ppm", stamp="%H:%M:%S")
    assert smokelens.read(co, co2).co2.stream.time[0] == 86430


@pytest.mark.parametrize(
    ("zone", "month", "hours"),
    [("America/Chicago", 1, -6), ("America/Chicago", 7, -5), ("UTC", 7, 0), ("−05:00", 1, -5), ("UTC+5:30", 1, 5.5)],
)
def test_zones_by_name_and_by_offset(zone, month, hours):
    assert zone_offset(zone, seconds(2024, month, 15)) == hours * 3600


@pytest.mark.parametrize("zone", ["Mars/Olympus", "+25", "America"])
def test_what_is_no_zone_is_refused(zone):
    with pytest.raises(SmokeLensError, match="not a time zone"):
        zone_offset(zone, 0.0)


@pytest.mark.parametrize(
    ("zone", "local", "stamp"),
    [
        ("America/Chicago", "2024-07-09 11:00:00", "%Y-%m-%d %H:%M:%S"),
        ("America/Chicago", "2024-07-09 11:00:00", "%H:%M:%S"),  # summer time, by the other file's date
        ("+13:00", "2024-07-10 05:00:00", "%H:%M:%S"),
    ],
)
def test_a_local_clock_is_moved_to_the_zone_of_the_record(tmp_path, zone, local, stamp):
    co = log(tmp_path / "co.csv", "2024-07-09 16:00:00", 60, stamp="%Y-%m-%dT%H:%M:%SZ")
    co2 = log(tmp_path / "co2.csv", local, 60, "CO2_ppm", stamp=stamp)
    assert any("do not overlap" in note for note in smokelens.read(co, co2).notes)
    record = smokelens.read(co, co2, time_zones={"co2": zone})
    assert record.co2.stream.time[0] == record.co.stream.time[0] == seconds(2024, 7, 9, 16)
    assert not any("do not overlap" in note for note in record.notes)


def test_the_zone_of_one_instrument_holds_for_a_file_that_states_none(tmp_path):
    local = tmp_path / "local.csv"
    pd.read_csv(log(local, "2024-07-09 11:00:00", 60, "CO_DACOM_ppm")).assign(other=1.0).to_csv(local, index=False)
    co2 = log(tmp_path / "co2.csv", "2024-07-09 16:00:00", 60, "CO2_ppm", stamp="%Y-%m-%dT%H:%M:%SZ")
    record = smokelens.read(local, co2, time_zones={"DACOM": "-05:00"})
    assert record.co2.stream.time[0] == seconds(2024, 7, 9, 11)


def test_a_named_zone_needs_a_date(tmp_path):
    undated = log(tmp_path / "co.csv", "2024-07-09 11:00:00", 60, stamp="%H:%M:%S")
    with pytest.raises(SmokeLensError, match="depends on the date"):
        smokelens.read(undated, time_zones={"co": "America/Chicago"})


def test_elapsed_time_starts_with_the_record_and_says_so(tmp_path):
    co = log(tmp_path / "co.csv", "2024-07-09 11:00:00", 60)
    record = smokelens.read(co, pd.DataFrame({"time_s": np.arange(30.0), "CO2_ppm": 420.0}))
    assert record.co2.stream.time[0] == seconds(2024, 7, 9, 11)
    assert any("only elapsed time" in note for note in record.notes)
