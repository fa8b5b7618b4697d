"""Several files in one drop, and a table of windows for several records."""

import pandas as pd
import pytest

from smokelens_dashboard.state.prepared import as_it_is
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.sorting_files import open_at_start, open_sorted, sort_files
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.dialogs import import_dialog
from tests.dashboard.tabs import answer, said
from tests.made import frame
from tests.real import real_file


def write(path, start, columns=slice(None)):
    rows = frame().iloc[:, 1:].iloc[:, columns]
    rows.insert(0, "time", pd.date_range(start, periods=len(rows), freq="s"))
    rows.to_csv(path, index=False)
    return path


def windows(path, *starts):
    pd.DataFrame({"start": [f"{one}:02:00" for one in starts], "end": [f"{one}:05:00" for one in starts]}).to_csv(
        path, index=False
    )
    return path


@pytest.fixture
def flights(tmp_path):
    return [write(tmp_path / "b.csv", "2024-05-02 10:00"), write(tmp_path / "a.csv", "2024-05-01 10:00")]


def dropped(*paths):
    workspace = Workspace(Session())
    form = import_dialog.build(workspace)[1]
    open_sorted(workspace.opener, paths, "new")
    return workspace.session, form


def files_of(session):
    return [[file.name for file in entry.files] for entry in session.project.entries]


def test_each_window_goes_to_its_own_flight_in_one_undo_step(flights, tmp_path):
    session, form = dropped(*flights, windows(tmp_path / "legs.csv", "2024-05-02 10", "2024-05-01 10", "2024-05-03 10"))
    before = session.project
    form.receive(["import", ""])
    assert [[plume.name for plume in entry.plumes] for entry in session.project.entries] == [["Row 2"], ["Row 1"]]
    assert "1 of the table's 3 rows give no window" in said(session)
    assert "outside" not in said(session)
    session.undo()
    assert session.project == before


def test_a_flight_can_be_left_out_and_no_window_comes_twice(flights, tmp_path):
    session, form = dropped(*flights, windows(tmp_path / "legs.csv", "2024-05-02 10", "2024-05-01 10"))
    form.receive(["record", "0", False])
    form.receive(["import", ""])
    assert [entry.plumes[0].name for entry in session.project.entries] == ["Plume 1", "Row 1"]
    session.dialog = "Import"
    form.receive(["import", ""])
    assert [len(entry.plumes) for entry in session.project.entries] == [1, 1]
    assert "Imported 1 window. Left out 1 already there." in said(session)


def test_times_with_no_date_go_only_to_the_record_on_show(flights, tmp_path):
    session, form = dropped(*flights, windows(tmp_path / "legs.csv", "10"))
    form.receive(["import", ""])
    assert [entry.plumes[0].name for entry in session.project.entries] == ["Plume 1", "Row 1"]


def test_a_loggers_next_file_and_another_instrument_stay_in_their_record(flights, tmp_path):
    following = write(tmp_path / "a next.csv", "2024-05-01 10:07")
    gases = [write(tmp_path / f"gas {column}.csv", "2024-05-04 10:00", [column]) for column in (0, 1)]
    session, _ = dropped(*flights, following, *gases)
    assert files_of(session) == [["a.csv", "a next.csv"], ["b.csv"], ["gas 0.csv", "gas 1.csv"]]


def test_the_same_files_bring_the_same_work_back_and_can_be_joined_instead(flights):
    dropped(*flights)[0].edit_plume(note="kept")
    workspace = Workspace(Session())
    session = workspace.session
    open_at_start(workspace.opener, flights, as_it_is)
    assert [entry.plumes[0].note for entry in session.project.entries] == ["", "kept"]
    answer(session, "Open them as one")
    assert files_of(session) == [["a.csv", "b.csv"]]


def test_a_table_of_passes_with_their_winds_is_still_a_table_of_windows():
    data, passes = (real_file(f"smoke/{name}.csv") for name in ("wecan_incomplete", "plume_passes_table_exl_edit"))
    found = sort_files(Session(), [data, passes])
    assert (found.records, found.windows) == ([[data]], passes)
