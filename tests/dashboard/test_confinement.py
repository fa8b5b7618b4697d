"""On a shared server a user reaches only their own uploads and the shared folder."""

import json
import shutil

import pytest

from smokelens import SmokeLensError
from smokelens.projects.files import project_text
from smokelens_dashboard.cli import main
from smokelens_dashboard.hosting import Hosting
from smokelens_dashboard.state import library
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.widgets.uploads import Uploader


@pytest.fixture
def login(flight_file):
    hosting = Hosting(passwords="secret", folder=flight_file.parent)
    return lambda name: Workspace(Session(access=hosting.access(name)))


@pytest.fixture
def private_file(flight_file, tmp_path):
    return shutil.copy(flight_file, tmp_path / "private.csv")


def refused(workspace, path):
    workspace.session.scheduler.now(lambda: workspace.opener.open([path]))
    texts = [str(workspace.session.problem), *(notice.text for notice in workspace.session.notices)]
    return workspace.session.record is None and any("outside the folder" in text for text in texts)


def upload(workspace, name, content):
    arrived = []
    uploader = Uploader(workspace.session, arrived.extend)
    uploader.receive(["piece", name, 0, len(content), content])
    uploader.receive(["finish"])
    return arrived[0]


def test_typed_paths(login, private_file):
    assert all(refused(login("a"), path) for path in (private_file, "../private.csv", "../absent.csv", ".."))
    assert not refused(login("a"), "flight.csv")


def test_links(login, flight_file, private_file):
    try:
        flight_file.with_name("link.csv").symlink_to(private_file)
    except OSError:
        pytest.skip("this system allows no links")
    assert refused(login("a"), "link.csv")
    workspace = login("a")
    workspace.opener.open(["."])
    assert [entry.name for entry in workspace.session.project.entries] == ["flight.csv"]


def test_a_project_file_that_points_outside(login, flight_file, private_file):
    local = Workspace(Session())
    local.opener.open([private_file])
    library.attach(local.session, "constants", private_file)
    project = json.loads(project_text(local.session.project, flight_file.parent))
    workspace = login("a")
    project["entries"][0]["files"][0]["path"] = project["attachments"]["constants"]["path"] = str(private_file)
    assert refused(workspace, upload(workspace, "work.smokelens.json", json.dumps(project).encode()))
    with pytest.raises(SmokeLensError, match="outside the folder"):
        library.attachment(workspace.session, "constants")
    assert "outside the folder" in str(workspace.results.outcomes()[0].error)


def test_uploads_stay_in_their_owners_folder(login, flight_file):
    owner = login("a")
    path = upload(owner, "../../up.csv", flight_file.read_bytes())
    assert path.resolve().is_relative_to(owner.session.access.uploads.resolve())
    assert refused(login("b"), path)
    assert not refused(owner, path)


def test_users_have_their_own_picks_and_share_the_arrays(login):
    first, second = login("a"), login("b")
    first.opener.open(["flight.csv"])
    first.session.edit_plume(note="mine")
    second.opener.open(["flight.csv"])
    assert (second.session.plume.note, second.saver.autosaves.recent()) == ("", [])
    assert second.session.record.co.stream.values is first.session.record.co.stream.values


def test_a_server_that_others_can_reach_needs_a_password(capsys, monkeypatch):
    monkeypatch.delenv("SMOKELENS_PASSWORD", raising=False)
    with pytest.raises(SmokeLensError, match="needs a password"):
        Hosting(address="0.0.0.0")
    assert main(["--share", ".", "--no-browser"]) == 2
    assert "needs a password" in capsys.readouterr().err


def test_the_shared_folder_may_not_hold_the_users_work(private_home):
    with pytest.raises(SmokeLensError, match="each other's work"):
        Hosting(passwords="secret", folder=private_home.parent)
