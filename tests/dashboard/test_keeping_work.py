"""No work is lost: undo, autosaves, rival tabs, moved data and failing disks."""

import errno
import json
import os
import shutil
from types import SimpleNamespace

import pytest

from smokelens.projects.files import load_project
from smokelens.projects.records import ChangedDataError, MissingDataError
from smokelens.simulator import simulate_transects
from smokelens_dashboard.cli import main
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.scheduling import Debounced
from tests.dashboard.tabs import answer, opened, said


def test_one_drag_is_one_undo_step(flight_file):
    _, session = opened(flight_file)
    before = session.plume
    for moved in range(1, 6):
        session.drag(end=before.end + moved)
    session.release()
    session.drag(start=before.start - 1)
    session.release()
    session.undo()
    assert session.result.plume.span == (before.start, before.end + 5)
    session.undo()
    assert session.plume == before
    session.redo()
    assert session.plume.end == before.end + 5


def test_a_move_that_is_still_waiting_at_release_belongs_to_the_drag(flight_file):
    _, session = opened(flight_file)
    before = session.plume
    session.drag(end=before.end + 1)
    never = SimpleNamespace(later=lambda *_: None)
    session.moves.append(Debounced(never, 0, lambda: session.drag(end=before.end + 2)))
    session.moves[-1]()
    session.release()
    assert session.plume.end == before.end + 2
    session.undo()
    assert session.plume == before


def test_the_same_data_brings_the_work_back_wherever_it_is(flight_file, tmp_path):
    content = flight_file.read_bytes()
    _, session = opened(flight_file)
    picks.add_next(session)
    session.edit_plume(note="thick <b>smoke</b>")
    session.edit_method(fuel_carbon=0.45)
    assert [path.name for path in flight_file.parent.iterdir()] == ["flight.csv"]
    assert flight_file.read_bytes() == content
    _, again = opened(shutil.move(flight_file, tmp_path / "renamed.csv"))
    assert (again.entry.plumes, again.method.fuel_carbon) == (session.entry.plumes, 0.45)
    assert again.result.mce > 0.8


def test_two_tabs_cannot_overwrite_each_other(flight_file):
    (_, first), (workspace, second) = opened(flight_file), opened(flight_file)
    first.edit_plume(note="first")
    second.edit_plume(note="second")
    assert "Another tab" in said(second)
    assert {saved.project.entries[0].plumes[0].note for saved in workspace.saver.autosaves.recent()} == {
        "first",
        "second",
    }
    assert opened(flight_file)[1].plume.note == "first"
    answer(second, "Go on with this one")
    assert opened(flight_file)[1].plume.note == "second"


def test_a_full_disk_is_told_and_destroys_nothing(flight_file, monkeypatch):
    workspace, session = opened(flight_file)
    session.edit_plume(note="safe")

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        session.edit_plume(note="newer")
        assert "No space left" in said(session)
        assert (session.saving, opened(flight_file)[1].plume.note) == ("Not saved", "safe")
        workspace.opener.open_sample("pine_burn")
        assert session.plume.note == "newer"
    answer(session, "Try again")
    assert opened(flight_file)[1].plume.note == "newer"


def test_a_home_that_cannot_be_written_still_lets_one_work(flight_file, monkeypatch):
    monkeypatch.setenv("SMOKELENS_HOME", str(flight_file / "not a folder"))
    _, session = opened(flight_file)
    session.edit_plume(note="here")
    assert "Autosave failed" in said(session)
    assert session.result.plume.note == "here"


def test_a_damaged_autosave_is_told_and_left(flight_file, private_home):
    opened(flight_file)[1].edit_plume(note="x")
    (autosave,) = (private_home / "autosaves").glob("*.json")
    autosave.write_bytes(broken := autosave.read_bytes()[:200])
    _, session = opened(flight_file)
    assert "damaged" in said(session)
    session.edit_plume(note="y")
    assert autosave.read_bytes() == broken


def test_changed_data_keeps_the_picks_and_asks(flight_file):
    opened(flight_file)[1].edit_plume(note="before the change")
    with flight_file.open("a", encoding="utf-8") as file:
        file.write("# a remark\n")
    _, session = opened(flight_file)
    assert session.plume.note == ""
    answer(session, "Bring the picks over")
    assert session.plume.note == "before the change"


@pytest.mark.parametrize(
    ("harm", "problem"), [(os.remove, MissingDataError), (simulate_transects(9).write_csv, ChangedDataError)]
)
def test_a_project_whose_data_is_gone_or_changed_shows_no_number(flight_file, tmp_path, harm, problem):
    workspace, session = opened(flight_file)
    workspace.saver.save_to(tmp_path / "work.smokelens.json")
    harm(flight_file)
    _, again = opened(tmp_path / "work.smokelens.json")
    assert (type(again.problem), again.result, again.page) == (problem, None, "Data")
    assert again.entry.plumes == session.entry.plumes
    assert main(["analyze", str(tmp_path / "work.smokelens.json")]) == 2


def test_the_command_line_gives_exactly_the_pages_numbers(flight_file, tmp_path, capsys):
    workspace, session = opened(flight_file)
    session.edit_method(background="mean", fuel_carbon=0.47)
    session.edit_entry(mapping=session.entry.mapping.with_column("CO_ppb", gain=1.1))
    session.drag(end=session.plume.end - 7.13)
    workspace.saver.save_to(flight_file.parent / "work.smokelens.json")
    moved = shutil.move(flight_file.parent, tmp_path / "elsewhere")
    assert main(["analyze", os.fspath(moved / "work.smokelens.json"), "--format", "json"]) == 0
    (plume,) = json.loads(capsys.readouterr().out)["plumes"]
    assert (plume["mce"], plume["species"]["CH4"]["ef"]) == (session.result.mce, session.result.ef("CH4"))


def test_a_project_file_is_not_replaced_unasked_and_data_never(flight_file, tmp_path):
    (first, _), (second, session) = opened(flight_file), opened(flight_file)
    path, content = tmp_path / "work.smokelens.json", flight_file.read_bytes()
    first.saver.save_to(path)
    session.edit_plume(note="second")
    second.saver.save_to(path)
    assert load_project(path).entries[0].plumes[0].note == ""
    answer(session, "Replace it")
    assert load_project(path).entries[0].plumes[0].note == "second"
    session.scheduler.now(lambda: second.saver.save_to(flight_file, replacing=True))
    assert flight_file.read_bytes() == content


def test_edits_after_a_save_come_back_with_the_project(flight_file, tmp_path):
    workspace, session = opened(flight_file)
    workspace.saver.save_to(tmp_path / "work.smokelens.json")
    session.edit_plume(note="unsaved")
    _, again = opened(tmp_path / "work.smokelens.json")
    assert again.plume.note == "unsaved"
    answer(again, "Go back to the file")
    assert again.plume.note == ""


def test_a_project_holds_many_records_and_only_one_in_memory(flight_file):
    simulate_transects(2, mce=0.8).write_csv(flight_file.with_name("second.csv"))
    flight_file.with_name("readme.txt").write_text("no data here", encoding="utf-8")
    workspace, session = opened(flight_file.parent)
    assert [entry.name for entry in session.project.entries] == ["flight.csv", "second.csv"]
    assert "readme.txt" in said(session)
    session.go_to(1)
    assert session.result.mce == pytest.approx(0.8, abs=0.003)
    assert [one.summaries[0].record for one in workspace.results.outcomes()] == ["flight.csv", "second.csv"]


def test_a_question_is_asked_where_a_file_cannot_be_read_without_its_answer(tmp_path):
    path = tmp_path / "bare.csv"
    path.write_text(
        "a,CO_ppm,CO2_ppm\n" + "".join(f"{(7 * n) % 50},{n % 3},{400 + n % 5}\n" for n in range(50)), encoding="utf-8"
    )
    _, session = opened(path)
    assert session.record is None
    answer(session, "a")
    assert session.record.tables[0].time_column == "a"
