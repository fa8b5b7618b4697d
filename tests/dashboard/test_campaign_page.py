import html
import re
from dataclasses import replace

import holoviews as hv
import pytest

from smokelens import Plume
from smokelens.projects.project import Fuel, Project
from smokelens.projects.records import new_entry, with_checksums
from smokelens_dashboard.plots.style import LIGHT
from smokelens_dashboard.state import library
from smokelens_dashboard.state.session import Place, Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.campaign.page import CampaignPage
from smokelens_dashboard.views.chart_overlay import overlay
from tests.core.campaign.made_up import SPACING, plume_frame
from tests.real import real_file


class Page:
    def __init__(self, workspace):
        self.session = workspace.session
        self.session.page = "Campaign"
        self.page = CampaignPage(workspace)
        self.questions = self.page.questions.questions

    def ask(self, title, **choices):
        self.page._data.choices |= choices
        answer = self.questions[title].answer()
        return replace(answer, text=html.unescape(re.sub("<.*?>", " ", answer.text)))


def page_of(*entries):
    workspace = Workspace(Session())
    if entries:
        workspace.session.start(Place(Project(entries)))
    return Page(workspace)


@pytest.fixture
def entry(tmp_path):
    def make(name, mces, ratios=None):
        path = tmp_path / f"{name}.csv"
        plume_frame(mces, ratios or {}).to_csv(path, index=False)
        plumes = tuple(Plume(SPACING * n + 90, SPACING * n + 210, f"P{n}") for n in range(len(mces)))
        return replace(with_checksums(new_entry([path])), plumes=plumes, fuel=Fuel(name))

    return make


def test_every_question_answers_for_the_sample_flight():
    workspace = Workspace(Session())
    workspace.opener.open_sample("wildfire_flight")
    page = Page(workspace)
    for title in page.questions:
        answer = page.ask(title)
        assert len(answer.table), title
        assert answer.chart is None or hv.render(overlay(answer.chart, LIGHT)).name == "analysis_plot"


def test_every_question_says_what_it_lacks(entry):
    empty = page_of()
    assert [title for title in empty.questions if empty.ask(title).table is not None] == ["One to one"]
    bare = page_of(entry("bare", [0.9]))
    answers = {title: bare.ask(title) for title in bare.questions}
    answered = [title for title, answer in answers.items() if answer.table is not None]
    assert answered == ["Campaign table", "Box plots", "One to one", "EF against MCE", "Against a tracer"]
    assert "This project over Permar 2021" in answers["One to one"].text
    assert "needs three samples" in answers["EF against MCE"].text
    assert "Map tab" in answers["Ratio against age"].text


def test_a_record_that_cannot_be_read_is_named(entry, tmp_path):
    entries = entry("here", [0.9]), entry("gone", [0.8])
    (tmp_path / "gone.csv").unlink()
    page = page_of(*entries)
    assert all("Left out: gone.csv" in page.ask(title).text for title in ("Campaign table", "Isomer shares"))
    assert "median 0.9000" in page.ask("Campaign table").text


def test_a_click_opens_the_plume_in_its_own_record(entry):
    page = page_of(entry("a", [0.9]), entry("b", [0.8, 0.85]))
    plot = hv.render(overlay(page.ask("EF against MCE").chart, LIGHT))
    (second_record,) = (one for one in plot.select(name="plume_points") if len(one.data_source.data["x"]) == 2)
    second_record.data_source.selected.indices = [1]
    assert (page.session.page, page.session.entry.name, page.session.plume.name) == ("Pick", "b.csv", "P1")


def test_a_far_out_plume_is_opened_rejected_and_accepted_again(entry):
    page = page_of(
        entry("a", [0.9] * 3, {"CH4_ppb": [90.0, 100, 110]}), entry("b", [0.9] * 2, {"CH4_ppb": [100.0, 700]})
    )
    page.session.edit_setting("group_by", "all")
    text = page.page.questions._words

    def press(label):
        text.receive(re.search(rf'data-action="(\w+)" data-value="([^"]*)"[^>]*>{label}<', text.markup).groups())
        return page.ask("Campaign table")

    assert "220 ppb/ppm, but 100 without P1 of b.csv" in page.ask("Campaign table").text
    answer = press("Reject")
    assert "1 rejected" in answer.text and "Far-out" not in answer.text
    assert answer.table.set_index("species").loc["CH4", "ER mean"] == pytest.approx(100)
    assert "1 far out" in press("Accept").text
    press("P1 of b.csv")
    assert (page.session.page, page.session.entry.name, page.session.plume.name) == ("Pick", "b.csv", "P1")


def test_choosing_a_view_is_no_edit(entry):
    page = page_of(entry("a", [0.9]))
    page.questions["Campaign table"].controls[0].value = "MCE of each group"
    assert "MCE median" in page.page.questions._rows.markup
    assert (page.session.project.settings, page.session.done) == ({}, [])


def test_an_added_table_can_be_removed(tmp_path):
    page = page_of()
    (tmp_path / "mine.csv").write_text("species,ef\nCH4,5\n", encoding="utf-8")
    library.add_literature(page.session, tmp_path / "mine.csv")
    page.ask("One to one")
    added = page.questions["One to one"].controls[-1]
    added.receive(re.search(r'data-action="(\w+)" data-value="([^"]*)"', added.markup).groups())
    assert page.session.project.attachments == {}


def test_burns_group_by_fuel(entry):
    amounts = {"pine": (1, 9), "peat": (5, 4), "grass": (2, 2)}
    page = page_of(*(entry(fuel, [0.9], {"benzene_ppb": [a], "methanol_ppb": [b]}) for fuel, (a, b) in amounts.items()))
    assert "Over 3 profiles of 2 organic gases" in page.ask("Principal components").text
    page.session.edit_setting("group_by", "fuel")
    assert list(page.ask("Box plots", box_species="benzene").table["group"]) == list(amounts)
    assert "peat SD" in page.ask("Campaign table", table_form="As Afroz Table 1").table
    table = page.ask("Campaign table", table_form="Statistics", table_group="peat").table
    assert table.set_index("species").loc["benzene", "ER mean"] == pytest.approx(5)


def test_the_override_reaches_every_record_and_is_undone(entry):
    ratios = {"benzene_PTR_ppb": [2.0], "benzene_WAS_ppb": [1.5]}
    page = page_of(entry("a", [0.9], ratios), entry("b", [0.9], ratios))

    def benzene():
        return page.ask("Campaign table", table_form="Statistics").table.set_index("species").loc["benzene", "ER mean"]

    page.ask("Which instrument counts")
    page.questions["Which instrument counts"].controls[1].value = "WAS"
    assert benzene() == pytest.approx(1.5)
    page.session.undo()
    assert benzene() == pytest.approx(2)


def test_a_table_of_single_fires_is_fitted():
    page = page_of()
    library.add_literature(page.session, real_file("neiva/rdb_selimovic18.csv"))
    text = page.ask("EF against MCE", source="rdb_selimovic18").text
    assert "EF CH4 (g/kg) = 78.06 − 80.42 × MCE; r² 0.878" in text
