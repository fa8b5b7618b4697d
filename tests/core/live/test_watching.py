import os
import time
from pathlib import Path

import numpy as np
import pytest

import smokelens
from smokelens.live.status import status_of
from smokelens.live.watching import WatchedFiles
from smokelens.measurements.mapping import Mapping
from tests.core.live.rig import HEADER, Rig, append, assert_same_rows, rows, seconds_of, watching
from tests.real import real_file


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "gas_12.csv"
    append(path, HEADER + rows(0, 100))
    return path


def test_a_file_may_be_absent_then_empty_then_only_a_header(tmp_path):
    path = tmp_path / "later" / "gas.csv"
    rig = watching(path)
    assert status_of(rig.step(), rig.now) == ("Waiting for data", True)
    path.parent.mkdir()
    for content in ("", HEADER[:7], HEADER[7:]):
        append(path, content)
        snapshot = rig.step()
        assert (snapshot.record, snapshot.problems) == (None, ())
    append(path, rows(0, 5))
    assert seconds_of(rig.step()) == [0, 1, 2, 3, 4]


def test_half_a_line_waits_for_its_end(log):
    rig = watching(log)
    line = rows(100, 101)
    append(log, line[:-3])  # every cell is there, but the last lacks digits
    assert seconds_of(rig.step())[-1] == seconds_of(rig.rest())[-1] == 99
    append(log, line[-3:])
    assert rig.step().record.co2.values[-1] == 401


def test_only_new_bytes_are_read(log, monkeypatch):
    append(log, rows(100, 5000))
    rig = watching(log)
    rig.step()
    sizes, real_open = [], Path.open

    def counting_open(path, *arguments, **options):
        file = real_open(path, *arguments, **options)
        read = file.read
        file.read = lambda *size: (content := read(*size), sizes.append(len(content)))[0]
        return file

    append(log, rows(5000, 5010))
    monkeypatch.setattr(Path, "open", counting_open)
    rig.step()
    assert seconds_of(rig.rest()) == list(range(5010))
    assert 0 < sum(sizes) < 1000 < log.stat().st_size / 100


def test_rollover_joins_the_new_file_and_reads_it_as_the_last(tmp_path):
    def lines(first, stop):
        return "a,CO_ppb\n" + "".join(f"{second},{100 + second}\n" for second in range(first, stop))

    append(tmp_path / "gas_09.csv", lines(0, 50))
    rig = watching(tmp_path, mapping=Mapping().with_file("gas_09.csv", time_column="a"))
    rig.step()
    append(tmp_path / "gas_10.csv", lines(50, 60))
    snapshot = rig.step()
    assert seconds_of(snapshot) == list(range(60))
    assert [pulse.name for pulse in snapshot.pulses] == ["gas_10.csv"]
    assert "new file gas_10.csv" in rig.said


def test_clock_times_go_on_past_midnight_in_the_next_file(tmp_path):
    append(tmp_path / "gas_23.csv", HEADER + "23:59:58,100,400\n23:59:59,101,400\n")
    rig = watching(tmp_path)
    rig.step()
    append(tmp_path / "gas_00.csv", HEADER + "00:00:00,102,400\n00:00:01,103,400\n")
    assert rig.step().record.co.stream.time.tolist() == [86398, 86399, 86400, 86401]


def test_rollover_by_renaming_repeats_and_loses_nothing(log):
    rig = watching(log.parent)
    rig.step()
    append(log, rows(100, 110))
    log.rename(log.with_name("old.csv"))
    append(log, HEADER + rows(110, 120))
    rig.step()
    snapshot = rig.step()
    assert (seconds_of(snapshot), len(snapshot.record.channels)) == (list(range(120)), 2)
    assert "renamed to old.csv" in rig.said


@pytest.mark.parametrize("first, stop", [(100, 103), (100, 400), (60, 130)])
def test_a_rewritten_file_adds_to_the_rows_already_read(log, first, stop):
    rig = watching(log)
    rig.step()
    log.write_text(HEADER + rows(first, stop), encoding="utf-8")
    rig.step()
    rig.step()
    append(log, rows(stop, stop + 2))
    snapshot = rig.step()
    assert (seconds_of(snapshot), len(snapshot.record.channels)) == (list(range(stop + 2)), 2)
    assert "cut short or replaced" in rig.said


def test_a_file_emptied_under_its_logger_goes_on_without_a_header(log):
    rig = watching(log)
    rig.step()
    log.write_bytes(b"")
    rig.step()
    append(log, rows(100, 105))
    snapshot = rig.step()
    assert (seconds_of(snapshot), len(snapshot.record.channels)) == (list(range(105)), 2)


def test_a_count_that_begins_again_is_put_after_the_rest_with_a_warning(tmp_path):
    path = tmp_path / "gas.csv"
    append(path, "time_s,CO_ppb\n0,100\n1,101\n2,102\n")
    rig = watching(path)
    rig.step()
    path.write_text("time_s,CO_ppb\n0,103\n1,104\n", encoding="utf-8")
    rig.step()
    snapshot = rig.step()
    assert seconds_of(snapshot) == [0, 1, 2, 3, 4]
    assert "began again" in " ".join(snapshot.record.notes)


def test_a_file_may_vanish_for_a_while(log):
    rig = watching(log)
    rig.step()
    away = log.rename(log.with_name("away"))
    assert seconds_of(rig.step()) == list(range(100))
    rig.step()
    append(away, rows(100, 110))
    away.rename(log)
    assert seconds_of(rig.step()) == list(range(110))
    assert (rig.said.count("has vanished"), rig.said.count("is back")) == (1, 1)


def test_other_files_in_a_folder_are_named_and_left_out(log):
    append(log.with_name("notes.txt"), "Took off late.\n")
    append(log.with_name("book.xlsx"), b"PK\x03\x04")
    append(log.with_name("private.csv"), HEADER + rows(0, 9))
    rig = Rig(WatchedFiles([log.parent], allows=lambda path: path.stem != "private"))
    rig.step()
    snapshot = rig.rest()
    assert (snapshot.paths, [error.source for error in snapshot.problems]) == ((log,), ["notes.txt"])
    assert "book.xlsx is not followed" in rig.said
    with pytest.raises(smokelens.SmokeLensError, match=r"book\.xlsx: Only text"):
        watching(log.with_name("book.xlsx"))


def test_a_change_of_columns_is_reported_and_the_rows_stay(log):
    rig = watching(log)
    rig.step()
    append(log, "time,CO2_ppm,CO_ppb,CH4_ppm\n2024-07-01T12:05:00,400,100,2\n")
    snapshot = rig.step()
    assert seconds_of(snapshot) == list(range(100))
    assert "columns change" in str(snapshot.problems[0])


def test_the_age_runs_from_arrival_and_names_the_instrument_that_stopped(log):
    other = log.with_name("methane.csv")
    append(other, "time,CH4_ppm\n2024-07-01T12:00:00,2\n2024-07-01T12:00:01,2\n")
    rig = watching(log, other)
    for second in range(100, 110):
        append(log, rows(second, second + 1))
        snapshot = rig.step()
        if second == 101:
            assert status_of(snapshot, rig.now + 1) == ("Newest sample 1 s old", False)
    assert status_of(snapshot, rig.now) == ("Newest 0 s old. No data for 9 s from methane.csv", True)
    append(log, "no row\n")
    assert status_of(rig.step(180), rig.now) == ("No data for 3 min from gas_12.csv, methane.csv", True)


def test_an_old_file_is_not_taken_for_fresh(log):
    os.utime(log, (time.time() - 600,) * 2)
    rig = watching(log)
    assert status_of(rig.step(), rig.now) == ("No data for 10 min from gas_12.csv", True)


def test_an_instrument_that_writes_in_batches_is_not_called_stopped(log):
    rig = watching(log)
    for first in range(100, 220, 30):
        append(log, rows(first, first + 30))
        snapshot = rig.step(30)
    assert [status_of(snapshot, rig.now + wait)[1] for wait in (29, 100)] == [False, True]


def _stamped(stamp, count=400, start="2024-04-30T23:57:00"):
    moments = (np.datetime64(start) + np.arange(count).astype("m8[s]")).tolist()
    return HEADER + "".join(f"{moment:{stamp}},{100 + row}.5,400\n" for row, moment in enumerate(moments))


_TEXTS = {
    "day first into a new month": _stamped("%d/%m/%Y %H:%M:%S").encode(),
    "clock past midnight": _stamped("%H:%M:%S").encode(),
    "twelve-hour clock": _stamped("%I:%M:%S", start="2024-04-30T12:57:00").encode(),
    "hhmmss": _stamped("%H%M%S", start="2024-04-30T12:57:00").encode(),
    "stamps by the minute": _stamped("%Y-%m-%d %H:%M", 840).encode(),
    "utf-16 with CR LF": (HEADER + rows(0, 300)).replace("\n", "\r\n").encode("utf-16"),
    "decimal commas": (HEADER + rows(0, 300)).replace(",", ";").replace(".", ",").encode(),
    "repeated header": (HEADER + rows(0, 200) + HEADER + rows(200, 300)).encode(),
    "rows out of order": (HEADER + rows(0, 200) + rows(230, 260) + rows(200, 230) + rows(260, 300)).encode(),
}


def _written_in_pieces(path, content, pieces=25):
    rig = watching(path)
    for piece in np.split(
        np.frombuffer(content, np.uint8), np.sort(np.random.default_rng(1).integers(len(content), size=pieces))
    ):
        append(path, piece.tobytes())
        snapshot = rig.step()
    return snapshot.record, rig.rest().record


@pytest.mark.parametrize("name", _TEXTS)
def test_text_in_random_pieces_gives_the_rows_of_the_finished_file(tmp_path, name):
    for record in _written_in_pieces(tmp_path / "gas.csv", _TEXTS[name]):
        assert_same_rows(record, smokelens.read(tmp_path / "gas.csv"))


@pytest.mark.parametrize(
    "name", ["analysers/G2508.dat", "analysers/LI7810.data", "aircraft/MER-WAS_DC8_20160806_R27.ict"]
)
def test_real_files_in_random_pieces(tmp_path, name):
    source = real_file(name)
    for record in _written_in_pieces(tmp_path / source.name, source.read_bytes(), 8):
        assert_same_rows(record, smokelens.read(source))
