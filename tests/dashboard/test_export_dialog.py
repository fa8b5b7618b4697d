import io
import zipfile
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from smokelens.projects.files import load_project
from smokelens_dashboard.state.access import Access
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.dialogs.export_dialog import build
from tests.core.exports.exported import MCE, picked, write_data


class Dialog:
    def __init__(self, access=None):
        self.workspace = Workspace(Session(access=access))
        self.session, self.view, self.downloads = self.workspace.session, build(self.workspace), {}
        self.session.param.watch(lambda event: self.downloads.update([event.new] if event.new else []), "outgoing")

    def open(self, path):
        self.workspace.opener.open([path])
        self.session.edit_entry(plumes=picked(path).plumes)
        self.session.dialog = "Export"
        return self

    def act(self, *message):
        self.view.receive(message)
        return " ".join(notice.text for notice in self.session.notices)


@pytest.fixture
def data(tmp_path):
    return write_data(tmp_path / "flight.csv")


def test_downloads_cover_the_project_and_are_named_after_the_data(data):
    dialog = Dialog().open(data)
    dialog.session.commit(dialog.session.project.adding(picked(write_data(data.with_name("burn.csv"), None))))
    for message in (("results", ".csv"), ("results", ".ict"), ("results", ".py"), ("figure", "svg")):
        dialog.act(*message)
    table, archive, _, _ = dialog.downloads.values()
    assert list(dialog.downloads) == [
        "flight_results.csv",
        "flight_icartt.zip",
        "flight_script.py",
        "flight_Plume-1.svg",
    ]
    whole = pd.read_csv(io.BytesIO(table)).query("portion == 'whole' and species == 'CO'")
    assert whole["mce"].tolist() == pytest.approx(MCE * 2)
    assert len(zipfile.ZipFile(io.BytesIO(archive)).namelist()) == 2
    assert "4 plumes in 2 flights or burns" in dialog.view.markup
    assert not dialog.session.busy


def test_a_figure_is_named_after_its_own_record_and_says_so(data):
    dialog = Dialog().open(data)
    dialog.session.commit(dialog.session.project.adding(picked(write_data(data.with_name("burn.csv"), None))), entry=1)
    dialog.act("figure", "svg")
    assert "Plume 1 · burn.csv" in dialog.downloads["burn_Plume-1.svg"].decode()


def test_an_unreadable_record_stops_the_results_but_not_the_project(data):
    dialog, other = Dialog().open(data), write_data(data.with_name("other.csv"), None)
    dialog.session.commit(dialog.session.project.adding(picked(other)))
    other.unlink()
    assert "moved or is gone" in dialog.act("results", ".csv")
    dialog.act("project", "")
    assert list(dialog.downloads) == ["flight.smokelens.json"]


def test_a_downloaded_project_finds_its_data_from_another_folder(data, tmp_path):
    dialog = Dialog().open(data)
    dialog.act("project", "")
    saved = tmp_path / "Downloads" / "flight.smokelens.json"
    saved.parent.mkdir()
    saved.write_bytes(dialog.downloads[saved.name])
    other = Workspace(Session())
    other.opener.open([saved])
    assert other.session.result.mce == pytest.approx(MCE[0])


def test_saving_beside_the_data_and_to_a_typed_path(data, tmp_path):
    dialog, before = Dialog().open(data), data.read_bytes()
    dialog.act("save", "")
    assert load_project(tmp_path / "flight.smokelens.json") == dialog.session.project
    for typed, saved in ((tmp_path / "new" / "mine", "new/mine"), (tmp_path / "new", "new/mine"), (data, "flight.csv")):
        dialog.act("path", "", str(typed))
        assert "Saved" in dialog.act("save", "")
        assert load_project(tmp_path / f"{saved}.smokelens.json") == dialog.session.project
    assert data.read_bytes() == before
    dialog.act("path", "", " ")
    assert "No path" in dialog.act("save", "")


def test_the_default_path_is_never_among_the_samples_or_uploads():
    dialog = Dialog()
    dialog.workspace.opener.open_sample("pine_burn")
    dialog.session.dialog = "Export"
    assert str(Path.home() / "pine_burn.smokelens.json") in dialog.view.markup
    dialog.open(write_data(dialog.session.access.uploads / "0a" / "flight.csv"))
    assert str(Path.home() / "flight.smokelens.json") in dialog.view.markup


def test_a_shared_server_writes_no_file_and_names_no_folder(data, tmp_path, private_home):
    dialog = Dialog(Access(private_home, shared=True, folder=tmp_path)).open(data)
    assert "Save project" not in dialog.view.markup
    assert "saves no project" in dialog.act("save", "")
    dialog.act("results", ".py")
    assert tmp_path.name.encode() not in dialog.downloads["flight_script.py"]
    assert list(tmp_path.iterdir()) == [data]


def test_with_no_plume_it_says_what_to_do(data):
    dialog = Dialog().open(data)
    dialog.session.commit(replace(dialog.session.project, entries=(replace(dialog.session.entry, plumes=()),)))
    assert "Drag across the CO trace" in dialog.view.markup
    assert "no plume to export" in dialog.act("results", ".xlsx")
