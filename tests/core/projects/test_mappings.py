import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from smokelens.measurements.mapping import Mapping
from smokelens.projects.mappings import SavedMappings, mapping_text, read_mapping, underlaid
from smokelens.projects.records import new_entry, open_record
from smokelens_dashboard.cli import main
from tests.real import real_file

ASSIGNED = Mapping().assigning("a", "CO:ppm").assigning("b", "CO2:ppm")


@pytest.fixture
def store(private_home):
    return SavedMappings(private_home)


@pytest.fixture
def write(tmp_path):
    def file(name, start=0, time="time_s", **columns):
        columns = columns or {"a": 2.0, "b": 420.0}
        pd.DataFrame({time: start + np.arange(20.0), **columns}).to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return file


def opened(paths, mapping):
    return open_record(replace(new_entry(paths), mapping=mapping))


def reopened(store, *paths, mapping=None):
    entry, notes, _ = store.applied_to(replace(new_entry(paths), mapping=mapping or Mapping()))
    return open_record(entry), " ".join(notes)


def test_a_mapping_is_reused_for_the_same_columns_only_and_without_its_masks(store, write):
    store.save(opened([write("one.csv")], ASSIGNED.with_column("a", masked=((0, 5),))))
    record, note = reopened(store, write("two.csv"))
    assert (record.co.key, record.co2.key, record.co.valid) == ("a", "b", 20)
    assert "was applied" in note
    other, note = reopened(store, write("three.csv", a=2.0, c=1.0))
    assert (other.co, note) == (None, "")


def test_an_instrument_that_is_named_after_its_file_keeps_its_settings(store, write):
    counts = Mapping().with_column("a", meaning="benzene", sensitivities=((1, 4),))
    store.save(opened([write("one.csv")], counts.with_instrument("one", lag=7, reagent_ions=(("b", 1),))))
    record, note = reopened(store, write("two.csv", a=100.0, b=2e6))
    benzene = record.channel("benzene")
    assert (benzene.instrument, benzene.stream.time[0], benzene.values[0]) == ("two", -7, 12.5)
    assert "calibrations and lags" in note and "Moved by the lag of two, 7 s: a, b." in record.notes
    retimed, _ = reopened(store, write("six.csv", a=100.0, b=2e6), mapping=Mapping().with_instrument("six", lag=2))
    assert (retimed.channel("a").stream.time[0], retimed.channel("a").values[0]) == (-2, 12.5)


def test_corrections_follow_their_own_file_where_two_share_a_column_name(store, write):
    first, second = write("first.csv", a=1.0, x=1.0), write("second.csv", a=2.0, y=1.0)
    store.save(opened([first, second], Mapping().assigning("a (second.csv)", "CO:ppm")))
    first, second = write("third.csv", a=1.0, x=1.0), write("fourth.csv", a=2.0, y=1.0)
    for paths in ([first, second], [second, first], [second]):
        assert reopened(store, *paths)[0].co.source == "fourth.csv"
    assert reopened(store, first)[0].co is None


def test_the_mapping_of_joined_files_is_saved(store, write):
    store.save(opened([write("one.csv"), write("two.csv", 20)], ASSIGNED))
    assert reopened(store, write("three.csv", 99))[0].co.key == "a"


def test_a_later_choice_of_time_column_replaces_the_earlier_mapping(store, write):
    columns = {"a": 2.0, "b": 420.0, "other": 500 + np.arange(20.0)}
    path = write("one.csv", **columns)
    store.save(opened([path], Mapping().assigning("b", "CO:ppb")))
    store.save(opened([path], ASSIGNED.with_file("one.csv", time_column="other")))
    record, _ = reopened(store, write("two.csv", **columns))
    assert (record.clock.first, record.co.key) == (500, "a")


def test_a_file_with_no_known_time_column_opens_with_the_saved_answer(store, write):
    columns = {"a": np.sin(np.arange(20.0)), "b": 420.0, "q": np.arange(20.0) ** 2}
    store.save(opened([write("one.csv", time="p", **columns)], ASSIGNED.with_file("one.csv", time_column="q")))
    assert reopened(store, write("two.csv", time="p", **columns))[0].clock.last == 361


def test_a_saved_mapping_that_is_damaged_or_does_not_fit_does_not_stop_the_file(store, write):
    zeroed = ASSIGNED.with_instrument("one", zero_column="key")
    store.save(opened([write("one.csv", a=2.0, b=420.0, key=np.arange(20) // 15)], zeroed))
    never_zeroed = write("two.csv", a=2.0, b=420.0, key=0)
    record, note = reopened(store, never_zeroed)
    assert record.mapping == Mapping() and "not applied" in note and "hold no data" in note
    for path in store.folder.iterdir():
        path.write_text("{", encoding="utf-8")
    assert "damaged" in reopened(store, never_zeroed)[1]


def test_a_mapping_file_of_several_files_moves_only_the_instrument_that_lagged(write, tmp_path):
    mapping = ASSIGNED.with_instrument("co2", lag=7).with_file("co2.csv", time_format="seconds")
    path = tmp_path / "mapping.json"
    path.write_text(mapping_text(opened([write("co.csv", a=2.0), write("co2.csv", b=420.0)], mapping)), "utf-8")
    paths = [write("next_co.csv", a=2.0), write("next_co2.csv", b=420.0)]
    record = opened(paths, underlaid(Mapping(), read_mapping(path), [one.name for one in paths]))
    assert (record.co.stream.time[0], record.co2.stream.time[0]) == (0, -7)


def test_the_command_line_reuses_the_mapping_of_the_headerless_log(tmp_path, capsys):
    def primary(*arguments):
        assert main(["inspect", *map(str, arguments), "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out)["primary"]

    log, following = real_file("smoke/20231010_B9.txt"), tmp_path / "next.txt"
    following.write_bytes(b"".join(log.read_bytes().splitlines(keepends=True)[:900]))
    assert primary(following) == {"CO": None, "CO2": None}
    primary(log, "--column", "1=time", "--column", "21=CO2:ppm", "--column", "22=CO:ppm", "--save-mapping")
    assert primary(following) == {"CO": "22", "CO2": "21"}
    assert primary(following, "--no-saved-mapping") == {"CO": None, "CO2": None}
