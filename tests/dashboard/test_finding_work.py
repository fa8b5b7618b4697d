"""Earlier work comes back to its own data, and to no other: by file, sheet, folder and project."""

import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import smokelens
from smokelens.projects.disk import home
from smokelens.projects.files import load_project
from smokelens_dashboard.state import file_edits, mapping_edits
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace
from tests.dashboard.tabs import answer, opened, said
from tests.made import CARBON, M_CO2, block, frame


def flight(path, co2):
    """Write a flight whose MCE is co2 / (co2 + 1)."""
    path.parent.mkdir(exist_ok=True)
    frame(CO2_ppm=400 + block(co2)).to_csv(path, index=False)
    return path


def notes(session):
    return {entry.name: entry.plumes[0].note for entry in session.project.entries}


def test_each_sheet_of_a_workbook_is_a_flight_with_its_own_work(tmp_path):
    path = tmp_path / "flights.xlsx"
    with pd.ExcelWriter(path) as book:
        for sheet, co2 in (("first", 9), ("second", 19)):
            frame(CO2_ppm=400 + block(co2)).to_excel(book, sheet_name=sheet, index=False)
    workspace, session = opened(path)
    answer(session, "first")
    session.edit_plume(note="on the first")
    workspace.opener.open([path], "another")
    answer(session, "second")
    assert [entry.name for entry in session.project.entries] == ["first in flights.xlsx", "second in flights.xlsx"]
    assert (session.result.mce, session.plume.note) == (pytest.approx(19 / 20), "")
    workspace.opener.open([path], "another")
    answer(session, "second")
    assert "in the project already" in said(session)

    def on_second(entry):
        return replace(entry, mapping=entry.mapping.with_file(path.name, sheet="second"))

    later = Workspace(Session())
    later.opener.open([path], adjust=on_second)
    assert later.session.place == session.place

    file_edits.remove_record(session)
    mapping_edits.set_option(session, path.name, "sheet", "second")
    assert notes(session) == {"first in flights.xlsx": "on the first", "second in flights.xlsx": ""}


@pytest.fixture
def two_files(tmp_path):
    return flight(tmp_path / "data" / "a.csv", 9), flight(tmp_path / "data" / "b.csv", 19)


def test_work_comes_back_after_its_file_was_added_to_other_work_and_taken_out(two_files):
    first, second = two_files
    workspace, session = opened(first)
    session.edit_plume(note="on a")
    workspace.opener.open([second])
    session.edit_plume(note="on b")
    workspace.opener.open([first], "another")
    session.undo()
    for path, note in ((first, "on a"), (second, "on b")):
        later = opened(path)[1]
        assert ([entry.name for entry in later.project.entries], later.plume.note) == ([path.name], note)
        assert "changed" not in said(later)


def test_an_added_file_keeps_the_method_that_it_was_picked_with(two_files, tmp_path):
    first, second = two_files
    workspace, session = opened(first)
    session.edit_method(fuel_carbon=0.25)
    workspace.opener.open([second])
    workspace.opener.open([first], "another")
    assert "keeps the settings" in said(session)
    session.edit_method(fuel_carbon=0.4)
    workspace.saver.save_to(tmp_path / "both.smokelens.json")

    def co2_factors(*method):
        table = smokelens.analyze_batch(tmp_path / "both.smokelens.json", *method).table()
        return table.query("species == 'CO2' and portion == 'whole'")["ef"].tolist()

    per_carbon = 1000 * M_CO2 / CARBON
    assert co2_factors() == pytest.approx([0.5 * 0.95 * per_carbon, 0.4 * 0.9 * per_carbon], rel=1e-4)
    assert co2_factors(smokelens.Method()) == pytest.approx([0.475 * per_carbon, 0.45 * per_carbon], rel=1e-4)


def test_the_sample_offers_the_latest_work(two_files):
    opened(two_files[0])[1].edit_plume(note="mine")
    workspace = Workspace(Session())
    workspace.opener.open_sample("pine_burn")
    workspace.opener.offer_latest()
    answer(workspace.session, "Go on with it")
    assert workspace.session.plume.note == "mine"


def test_flights_that_share_a_file_of_canisters_stay_apart(two_files, tmp_path):
    first, second = two_files
    canisters = tmp_path / "canisters.csv"
    canisters.write_text("start_s,stop_s,ethane_ppb\n20,40,1\n180,200,3\n350,370,1\n", encoding="utf-8")
    workspace, session = opened(first, canisters)
    session.edit_plume(note="on a")
    other = opened(second, canisters)[1]
    assert (other.result.mce, other.plume.note) == (pytest.approx(0.95), "")
    workspace.opener.open([second, canisters], "another")
    assert list(notes(session).values()) == ["on a", ""]

    flight(first, 14)
    changed = opened(first, canisters)[1]
    answer(changed, "Bring the picks over")
    assert (changed.result.mce, changed.plume.note, len(changed.entry.files)) == (pytest.approx(14 / 15), "on a", 2)


def test_a_folder_brings_back_the_latest_picks_of_each_file_and_takes_in_new_ones(two_files):
    first, second = two_files
    opened(first)[1].edit_plume(note="alone")
    session = opened(first.parent)[1]
    session.edit_method(fuel_carbon=0.45)
    opened(second)[1].edit_plume(note="in the folder")
    flight(first.with_name("0.csv"), 12)
    later = opened(first.parent)[1]
    assert notes(later) == {"a.csv": "alone", "b.csv": "in the folder", "0.csv": ""}
    assert later.method.fuel_carbon == 0.45


def test_the_same_data_do_not_enter_a_project_twice(two_files, tmp_path):
    workspace, session = opened(two_files[0])
    workspace.opener.open([shutil.copy(two_files[0], tmp_path / "copy.csv")], "another")
    assert "in the project already" in said(session)
    workspace.opener.open([two_files[0].parent], "another")
    assert list(notes(session)) == ["a.csv", "b.csv"]


def test_a_stale_copy_in_other_work_does_not_hide_later_picks(two_files):
    first, second = two_files
    own = opened(first)[1]
    own.edit_plume(note="old")
    workspace, both = opened(second)
    workspace.opener.open([first], "another")
    own.edit_plume(note="new")
    both.go_to(0)
    both.edit_plume(note="on b")
    assert opened(first)[1].plume.note == "new"


def test_edits_after_a_save_follow_a_project_whose_folder_is_renamed(two_files):
    folder = two_files[0].parent
    workspace, session = opened(two_files[0])
    workspace.saver.save_to(folder / "p.smokelens.json")
    session.edit_plume(note="later")
    moved = opened(folder.rename(folder.with_name("moved")) / "p.smokelens.json")[1]
    assert (moved.plume.note, moved.result.mce) == ("later", pytest.approx(0.9))


def test_a_project_file_is_known_to_be_older_until_it_is_saved_again(two_files, tmp_path):
    workspace, session = opened(two_files[0])
    path = tmp_path / "p.smokelens.json"
    workspace.saver.save_to(path)
    assert session.older_file is None
    session.edit_plume(note="later")
    assert session.older_file == opened(path)[1].older_file == path
    workspace.saver.save_to(path)
    assert session.older_file is opened(path)[1].older_file is None


def test_earlier_work_can_be_set_aside(two_files):
    opened(two_files[0])[1].edit_plume(note="first try")
    workspace, session = opened(two_files[0])
    answer(session, "Start again")
    assert session.plume.note == ""
    session.edit_plume(note="second try")
    kept = {saved.project.entries[0].plumes[0].note for saved in workspace.saver.autosaves.recent()}
    assert kept == {"first try", "second try"}


@pytest.mark.parametrize(("version", "data"), [(1, "synthetic.csv"), (2, "synthetic_sites.csv")])
def test_the_autosave_and_the_saved_mapping_of_each_version_are_found(tmp_path, version, data):
    """The synthetic data have 1 ppm of CO for 9 of CO2, and the mapping triples the CO."""
    fixtures = Path(__file__).parents[1] / "core" / "projects" / "fixtures"
    shutil.copytree(fixtures / f"version_{version}_home", home(), dirs_exist_ok=True)
    session = opened(fixtures / data)[1]
    stored = load_project(fixtures / f"version_{version}.smokelens.json")
    assert session.project == stored.with_entry(0, on_former_times=False)

    next_day = (fixtures / data).read_bytes().replace(b"2024-04-09", b"2024-04-10")
    (tmp_path / "next.csv").write_bytes(next_day)
    session = opened(tmp_path / "next.csv")[1]
    if version == 2:
        answer(session, "B")
    assert session.result.mce == pytest.approx(0.75)
