import pytest

import smokelens
from smokelens import SmokeLensError
from smokelens.exports.contents import Contents
from smokelens.live.follower import Follower
from smokelens.live.replaying import Replay
from smokelens.live.watching import WatchedFiles
from smokelens.measurements.mapping import Mapping
from smokelens.simulator import simulate_transects
from smokelens_dashboard.cli import main
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.live import LiveSetup, LiveTab
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.pick.plume_list import PlumeList
from smokelens_dashboard.views.pick.traces import Traces
from tests.core.live.rig import append
from tests.dashboard.tabs import rows_of

FLIGHT = simulate_transects(5, plumes=4)
HEADER, *LINES = FLIGHT.frame.to_csv(index=False).splitlines(keepends=True)
AFTER = [int(plume.end) + 50 for plume in FLIGHT.plumes]


class Cabin:
    """A logger, a follower of its folder, and tabs."""

    def __init__(self, folder):
        self.folder, self.now, self.written = folder, 0.0, 0
        self.restart()

    def restart(self):
        self.follower, self.tabs = Follower("flight", WatchedFiles([self.folder]), lambda: self.now), []
        self.follower.poll()

    def tab(self, work=""):
        workspace = Workspace(Session())
        self.tabs.append(LiveTab(workspace, LiveSetup(self.follower), work))
        return workspace

    def write(self, last, name="gas_1.csv"):
        path = self.folder / name
        append(path, ("" if path.exists() else HEADER) + "".join(LINES[self.written : last]))
        self.written = last
        self.wait(1)

    def wait(self, seconds):
        self.now += seconds
        self.follower.poll()
        for tab in self.tabs * 2:
            tab.tick()


@pytest.fixture
def cabin(tmp_path):
    return Cabin(tmp_path)


def test_a_tab_waits_for_data_shows_them_and_warns_when_they_stop(cabin):
    session = cabin.tab().session
    assert (session.record, session.status.text) == (None, "Waiting for data")
    cabin.write(AFTER[0])
    assert (session.record.co.valid, len(session.proposals), session.status.level) == (AFTER[0], 1, "info")
    assert cabin.tab().session.record is session.record
    cabin.wait(20)
    assert (session.status.text, session.status.level) == ("No data for 20 s from gas_1.csv", "warning")


def test_traces_scroll_unless_zoomed_elsewhere_or_dragging(cabin):
    cabin.write(700)
    session = cabin.tab().session
    times = Traces(session).times
    picks.accept(session, session.proposals[-1:])
    cabin.write(800)
    assert times.start > 150 and times.end > 799
    session.drag(end=session.plume.end + 1)
    cabin.write(850)
    assert session.record.clock.last == 799 and times.end < 849
    session.release()
    cabin.wait(1)
    assert times.end > 849
    times.update(start=100, end=200)
    cabin.write(900)
    assert (times.start, times.end, session.record.clock.last) == (100, 200, 899)
    session.zoom_to("newest")
    cabin.write(950)
    assert times.start < 949 < times.end


def test_a_proposal_lists_the_factors_that_it_has_once_added(cabin):
    cabin.write(AFTER[0])
    session = cabin.tab().session
    listed = rows_of(PlumeList(session).view[1])
    picks.accept(session, session.proposals)
    cabin.wait(1)
    assert session.proposals == ()
    factor = session.result.ef("CO")
    assert f'data-exact="{factor:.6g}"' in listed
    session.undo()
    cabin.wait(1)
    assert len(session.proposals) == 1


def test_each_new_plume_takes_over_the_numbers_until_a_pick_is_chosen(cabin):
    def shows(index):
        cabin.wait(1)
        return abs(session.result.plume.middle - (FLIGHT.plumes[index].start + FLIGHT.plumes[index].end) / 2) < 20

    cabin.write(AFTER[0])
    session = cabin.tab().session
    assert shows(0) and session.entry.plumes == ()
    assert session.result.mce == pytest.approx(FLIGHT.plumes[0].mce, abs=0.002)
    picks.accept(session, session.proposals)
    cabin.write(AFTER[1])
    assert shows(1)
    with pytest.raises(SmokeLensError, match="only proposed"):  # and not the pick that is out of sight
        picks.delete(session)
    session.edit_method(fuel_carbon=0.25)
    assert shows(1) and session.result.ef("CO") == pytest.approx(FLIGHT.plumes[1].ef["CO"] / 2, rel=0.03)
    session.page = "Composition"
    assert session.result.plume == session.plume
    session.page = "Pick"
    assert shows(1)
    session.go_to(0, 0)
    assert shows(0)
    cabin.write(AFTER[2])
    assert shows(2)


def test_an_analysis_page_says_when_newer_rows_have_come(cabin):
    cabin.write(100)
    workspace = cabin.tab()
    session, drawn = workspace.session, []
    workspace.while_showing("Campaign", lambda: drawn.append(session.record.clock.last))
    session.param.update(page="Campaign", notices=())
    assert session.notices == ()
    cabin.write(110)
    (notice,) = session.notices
    assert "up to 99" in notice.text and notice.level == "warning"
    notice.actions["Update"]()
    assert (drawn, session.notices) == ([99, 109], ())


def test_an_export_of_live_data_says_so(cabin):
    cabin.write(AFTER[0])
    workspace = cabin.tab()
    session = workspace.session
    picks.accept(session, session.proposals)
    contents = Contents(session.project, workspace.results.outcomes(), session.opener)
    assert "still arriving" in " ".join(contents.warnings)


def test_a_longer_background_delays_the_proposal(cabin):
    cabin.write(20)
    session = cabin.tab().session
    session.edit_method(background_seconds=90)
    cabin.write(AFTER[0])
    assert session.proposals == ()
    cabin.write(AFTER[0] + 50)
    assert len(session.proposals) == 1


def test_a_mapping_edit_holds_for_new_rows_and_for_that_tab_alone(cabin):
    cabin.write(200)
    session, other = cabin.tab().session, cabin.tab().session
    session.edit_entry(mapping=session.entry.mapping.with_column(session.record.co.key, gain=2.0))
    cabin.write(210)
    assert session.record.co.values.tolist() == (2 * other.record.co.values).tolist()
    assert session.record.co.valid == 210


def test_picks_survive_rollover_and_a_restart_and_reach_the_finished_files(cabin):
    cabin.write(AFTER[0])
    session, onlooker = cabin.tab().session, cabin.tab().session
    picks.accept(session, session.proposals)
    cabin.write(AFTER[1], "gas_2.csv")
    picks.accept(session, session.proposals)
    plumes, mce = session.entry.plumes, session.result.mce
    assert (len(plumes), len(session.done)) == (2, 2)
    assert [notice.text for notice in onlooker.notices] == ["Following the new file gas_2.csv."]

    cabin.restart()
    cabin.write(AFTER[2], "gas_3.csv")
    session = cabin.tab().session
    cabin.wait(1)
    assert (session.entry.plumes, len(session.proposals)) == (plumes, 1)

    desk = Workspace(Session())
    desk.opener.open(sorted(cabin.folder.iterdir()))
    desk.session.notices[-1].actions["Bring the picks over"]()
    assert desk.session.entry.plumes == plumes
    assert smokelens.analyze(desk.session.record, plumes[1]).mce == mce


def test_other_work_opened_in_a_live_tab_is_left_alone(cabin):
    cabin.write(100)
    workspace = cabin.tab()
    workspace.opener.open_sample("pine_burn")
    record = workspace.session.record
    cabin.write(200)
    assert (workspace.session.record, workspace.session.live, workspace.session.status) == (record, False, None)


def test_a_rehearsal_leaves_the_real_picks_alone(tmp_path):
    FLIGHT.write_csv(path := tmp_path / "flight.csv")
    desk = Workspace(Session())
    desk.opener.open([path])
    desk.session.edit_plume(name="Real")
    rehearsal = Workspace(Session())
    LiveTab(rehearsal, LiveSetup(Follower("flight", Replay([path], Mapping(), 1)), resumes=False))
    picks.add_window(rehearsal.session, 2, 5)
    again = Workspace(Session())
    again.opener.open([path])
    assert [plume.name for plume in again.session.entry.plumes] == ["Real"]


def test_the_timers_of_a_closed_tab_stop(cabin):
    class Document:
        timers = []  # noqa: RUF012

        def add_timeout_callback(self, callback, _):
            self.timers.append(callback)

        def add_next_tick_callback(self, callback):
            callback()

    workspace = Workspace(Session())
    scheduler = workspace.session.scheduler
    scheduler.document, scheduler.now = Document(), lambda task: task()
    LiveTab(workspace, LiveSetup(cabin.follower))
    Document.timers.pop()()
    assert len(Document.timers) == 1
    workspace.close()
    Document.timers.pop()()
    assert Document.timers == []


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["watch", "a.xlsx"], "Only text"),
        (["replay", "b.csv"], "no file"),
        (["replay", "a.csv", "--speed", "0"], "speed"),
    ],
)
def test_bad_input_is_refused_in_the_terminal(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    append(tmp_path / "a.xlsx", b"PK\x03\x04")
    FLIGHT.write_csv(tmp_path / "a.csv")
    assert main(arguments) == 2
    assert message in capsys.readouterr().err
