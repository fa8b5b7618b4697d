import io
import zipfile

import pytest

from smokelens import SmokeLensError
from smokelens.teaching.classroom import class_files
from smokelens.teaching.sandbox import DIALS, Settings
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.learn.page import LearnPage
from tests.dashboard.tabs import use

SANDBOX = 5


@pytest.fixture
def workspace():
    return Workspace(Session())


@pytest.fixture
def page(workspace):
    return LearnPage(workspace)


def finish_first_exercise(page):
    act = page.lessons[0].actions
    page.guest.drag(start=265, end=385)
    act["check"]("")
    for answer in ("100", "400"):
        act["next"]("")
        act["type"]("", answer)


def test_an_exercise_leaves_the_students_own_work_alone(workspace):
    workspace.opener.open_sample("pine_burn")
    session = workspace.session
    before = session.place, session.result, list(session.done)
    page = LearnPage(workspace)
    finish_first_exercise(page)
    assert "Why it matters" in page.lessons[0].view.markup
    assert (session.place, session.result, session.done) == before
    assert page.guest.dragging
    workspace.point(down=False)
    assert not page.guest.dragging


def test_a_task_cannot_be_skipped_and_a_typed_answer_stays_text(page):
    lesson = page.lessons[0]
    lesson.actions["check"]("")
    lesson.actions["next"]("")
    assert "Task 1 of 3" in lesson.view.markup and "Not yet" in lesson.view.markup
    page.guest.drag(start=265, end=385)
    lesson.actions["check"]("")
    lesson.actions["next"]("")
    lesson.actions["type"]("", '"><img src=x>')
    assert "Type a number" in lesson.view.markup and "<img" not in lesson.view.markup


def test_a_new_tab_opens_on_the_first_unfinished_exercise(page):
    finish_first_exercise(page)
    again = LearnPage(Workspace(Session()))
    assert "Find the plume ✓" in again.bar.markup
    assert again.guest.entry.name == "A bad background"


def test_each_exercise_keeps_its_one_window_until_it_is_started_again(page):
    opening = page.guest.plume
    picks.add_window(page.guest, 265, 385)
    page.show(2)
    assert page.guest.record.kind == "burn"
    page.show(0)
    assert [plume.span for plume in page.guest.entry.plumes] == [(265, 385)]
    page.lessons[0].actions["restart"]("")
    assert page.guest.plume == opening


def test_the_lag_slider_moves_co2(page):
    page.show(4)
    assert page.guest.result.phases["smoldering"].carbon_share > 0.1
    page.lessons[4].actions["lag"]("CO2 analyser", "12")
    assert page.guest.result.phases["smoldering"].carbon_share < 0.01


def test_errors_reach_the_main_notices(workspace, page):
    page.guest.report(SmokeLensError("It broke.", "Try again."))
    assert [notice.text for notice in workspace.session.notices] == ["It broke. Try again."]


def test_the_sandbox_follows_its_sliders_under_the_same_window(page):
    page.show(SANDBOX)
    guest, sandbox = page.guest, page.sandbox
    assert not guest.result.flags and guest.result.ef("furan") > 0
    guest.drag(start=215, end=310)
    assert f"<td>{guest.result.mce:.4f}</td><td>0.9200</td>" in sandbox.scores.markup
    sandbox.sliders["mce"].value = 0.8
    assert guest.plume.span == (215, 310)
    assert guest.result.mce == pytest.approx(0.8, abs=0.005)
    sandbox.sliders["dilution"].value = 2
    assert guest.record.series("CO").max() == pytest.approx(5100, rel=0.01)
    co = guest.record.series("CO")
    sandbox.new_fire()
    assert not guest.record.series("CO").equals(co)
    assert "<td>0.8000</td>" in sandbox.scores.markup


def test_the_sandbox_survives_the_ends_of_its_sliders_and_every_species(page):
    page.show(SANDBOX)
    for end in ("low", "high"):
        for name, slider in page.sandbox.sliders.items():
            slider.value = getattr(DIALS[name], end)
        for species in ("CO", "CO2", "furan"):
            page.guest.species = species
            assert f"EF {species} " in page.sandbox.scores.markup and "nan" not in page.sandbox.scores.markup


def test_the_zip_is_the_commands_set(workspace, page):
    sent = []
    workspace.session.param.watch(lambda event: sent.append(event.new), "outgoing")
    page.sandbox.sliders["noise"].value = 3.0
    use(page.class_set.form, "How many students, or their names, one on each line", "Ada\nBo")
    use(page.class_set.form, "Seed, to make a set again", "5")
    page.class_set.download()
    with zipfile.ZipFile(io.BytesIO(sent[0][1])) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    assert files == class_files(["Ada", "Bo"], 5, Settings(noise=3.0))
    use(page.class_set.form, "Seed, to make a set again", "five")
    with pytest.raises(SmokeLensError, match="not a whole number"):
        page.class_set.download()


@pytest.mark.parametrize("panel", ["Working", "Compare"])
def test_every_scene_draws_in_each_side_tab(workspace, page, panel):
    page.guest.panel = panel
    for index in range(SANDBOX + 1):
        page.guest.scheduler.now(lambda index=index: page.show(index))
        assert page.guest.species in page.guest.result.table().index
    assert workspace.session.notices == ()
