"""What the server confirms to a page, and what it makes of the edits that a page kept."""

import json
from collections import OrderedDict

import pytest

from smokelens import SmokeLensError
from smokelens_dashboard.state import link, picks, review
from smokelens_dashboard.state.access import Access
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace
from tests.dashboard.tabs import answer, opened, said


def kept(workspace, *messages, others=False):
    context = workspace.link.context()
    edits = [{"message": message, "plume": context["plume"]} for message in messages]
    return json.dumps({"context": context, "project": workspace.link.project_text(), "edits": edits, "others": others})


@pytest.fixture
def lost(flight_file):
    """A tab with three plumes, on the second."""
    workspace, session = opened(flight_file)
    review.propose(session)
    review.accept_all(session)
    session.go_to(0, 1)
    return workspace


def test_nothing_is_confirmed_during_a_drag_or_while_the_autosave_fails(lost, monkeypatch):
    def refuse(*_):
        raise SmokeLensError("The disk is full.", "Free some space.")

    session = lost.session
    session.drag(end=session.plume.end + 3)
    assert not lost.link.answer(1)["saved"]
    session.release()
    assert lost.link.answer(2) == {"number": 2, "saved": True}
    with monkeypatch.context() as patch:
        patch.setattr(lost.saver.autosaves, "save", refuse)
        session.edit_plume(note="only in memory")
    assert not lost.link.answer(3)["saved"]
    left = kept(lost)
    monkeypatch.setattr(link, "_histories", OrderedDict())  # as after a restart
    again, later = opened(session.entry.files[0].path)
    again.link.resume(left, True)
    assert later.entry.plumes[1].note == "only in memory"


def test_every_kind_of_edit_comes_back_on_its_own_plume_in_one_step_and_only_once(lost, flight_file):
    before, (start, end) = lost.session.project, lost.session.plume.span
    left = kept(
        lost,
        ["sweep", 1, 9],
        ["text", "name", "Creek 1"],
        ["window", start - 2, end + 2],
        ["time", "end", str(end + 7)],
        ["drag_spans", [[start - 20, start - 10]]],
        ["drag_transition", start + 5],
        ["use", "2", False],
    )
    again, session = opened(flight_file)
    for _ in range(2):
        again.link.resume(left, True)
    swept, _, edited, last = session.entry.plumes
    assert (swept.span, edited.name, edited.span, last.accepted) == ((1, 9), "Creek 1", (start - 2, end + 7), False)
    assert (edited.backgrounds, edited.transition) == (((start - 20, start - 10),), start + 5)
    session.undo()
    assert session.project == before


def test_old_edits_are_only_offered_once_the_work_has_moved_on(lost, flight_file):
    name, left = lost.session.plume.name, kept(lost, ["text", "note", "old"])
    again, session = opened(flight_file)
    picks.delete(session)
    again.link.resume(left, False)
    assert [plume.note for plume in session.entry.plumes] == ["", ""]
    answer(session, "Apply them")
    assert [plume.name for plume in session.entry.plumes if plume.note == "old"] == [name]


def test_what_cannot_come_back_is_said(lost, flight_file):
    left = kept(lost, ["text", "note", "old"], others=True)
    picks.delete(lost.session)
    again, session = opened(flight_file)
    again.link.resume(left, True)
    assert "could not be applied" in said(session)
    assert "may not have arrived" in said(session)
    assert not any(plume.note for plume in session.entry.plumes)
    with pytest.raises(SmokeLensError, match="cannot be read"):
        again.link.resume(left[:40], True)


def test_on_a_shared_server_a_page_learns_no_path_and_gets_only_its_own_users_work(flight_file, tmp_path):
    ann, ann_again, bob = (
        Workspace(Session(access=Access(tmp_path / name, shared=True, folder=flight_file.parent)))
        for name in ("ann", "ann", "bob")
    )
    ann.opener.open([flight_file.name])
    left = kept(ann)
    assert tmp_path.name not in left
    for tab in (bob, ann_again):
        tab.link.resume(left, True)
    assert (bob.session.entry.name, ann_again.session.entry.name) == ("", "flight.csv")
