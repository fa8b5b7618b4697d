from dataclasses import replace
from pathlib import Path

import pytest

from smokelens.projects.disk import checksum
from smokelens.projects.project import DataFile, Project, screen_key
from smokelens.projects.records import new_entry, open_record
from smokelens.projects.samples import samples
from smokelens.projects.serializing import from_json, to_json
from smokelens.rates.stored import FLOOR, FRP, MODEL, TYPED, rate_tables

SERIES = "time,frp (MW)\n2024-08-14 22:00,\n2024-08-14 23:00,400\n2024-08-15 00:00,400\n2024-08-15 01:00,2000\n"


@pytest.fixture(scope="module")
def flight():
    sample = samples()["wildfire_flight"]
    entry = new_entry(sample.paths)
    record = open_record(entry)
    project = sample.project(entry, record)
    passes = {screen_key(project.entries[0], "passes"): tuple(sample.truth["fires"][0]["screen"])}
    return replace(project, settings=passes), lambda _: record


def attached(project, purpose, path, text):
    path.write_text(text, encoding="utf-8")
    return replace(project, attachments=project.attachments | {purpose: DataFile(str(path), checksum(path))})


def with_typed(project, **columns):
    return replace(project, settings=project.settings | {TYPED[name]: texts for name, texts in columns.items()})


def notes(tables):
    return " ".join(tables["rate notes"]["note"])


def test_nothing_set_up_gives_no_table_and_opens_no_record(flight):
    assert rate_tables(replace(flight[0], settings={}), pytest.fail, pytest.fail) == {}


def test_a_saved_screen_and_a_satellite_give_totals_by_phase(flight, tmp_path):
    project = attached(flight[0], FRP, tmp_path / "goes.csv", SERIES)
    project = attached(project, MODEL, tmp_path / "model.csv", "time,CO (kg/s)\n2024-08-14 23:00,10\n")
    project = with_typed(project, species=("carbon monoxide",), rate=("500",), time=("2024-08-14T19:30-06:00",))
    tables = rate_tables(from_json("project", Project, to_json("project", project), "saved"), flight[1], Path)
    assert tables["emission rates"].set_index("species").loc["CO", "rate (t/h)"] == pytest.approx(181.47, rel=0.1)
    phases = tables["fire totals by phase"].query("species == 'CO'").set_index("phase")["total (t)"]
    assert phases["flaming"] == pytest.approx(500)
    assert phases["smoldering"] == pytest.approx(2 * 181.47, rel=0.1)
    assert list(tables["model rates"]["rate (t/h)"]) == [36]
    assert "above the highest pass" in notes(tables) and "flaming" in notes(tables)


def test_typed_rates_need_no_record_and_the_floor_applies(tmp_path):
    project = attached(Project(settings={FLOOR: 150.0}), FRP, tmp_path / "goes.csv", SERIES)
    tables = rate_tables(with_typed(project, species=("CO",), rate=("100",), frp=("200",)), pytest.fail, Path)
    assert tables["fire totals"]["total (t)"][0] == pytest.approx((150 + 400 + 400) / 2)


def test_a_deleted_pass_gives_a_reason_and_no_numbers(flight, tmp_path):
    project = attached(flight[0], FRP, tmp_path / "goes.csv", SERIES)
    project = project.with_entry(0, plumes=project.entries[0].plumes[3:])
    tables = rate_tables(project, flight[1], Path)
    assert list(tables) == ["rate notes"]
    assert "“Screen 250 m” was renamed or deleted" in notes(tables) and "No totals" in notes(tables)


def test_a_changed_series_or_a_half_typed_rate_gives_no_totals(tmp_path):
    project = with_typed(attached(Project(), FRP, tmp_path / "goes.csv", SERIES), species=("CO",), rate=("1",))
    assert "incomplete" in notes(rate_tables(project, pytest.fail, Path))
    (tmp_path / "goes.csv").write_text(SERIES + "\n", encoding="utf-8")
    assert "has changed" in notes(rate_tables(with_typed(project, frp=("5",)), pytest.fail, Path))
