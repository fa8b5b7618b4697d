import html
import json
import math
import re
from dataclasses import replace

import holoviews as hv
import pytest

from smokelens import Plume
from smokelens.exports.charts import Segments
from smokelens.projects.project import Fuel, Project
from smokelens.projects.records import new_entry, with_checksums
from smokelens.projects.samples import sample_folder
from smokelens_dashboard.plots.style import LIGHT
from smokelens_dashboard.state import library
from smokelens_dashboard.state.session import Place, Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.analysis.chart_overlay import overlay
from smokelens_dashboard.views.campaign.page import CampaignPage
from tests.core.campaign.made_up import SPACING, plume_frame
from tests.dashboard.tabs import use
from tests.real import real_file

SAMPLES = json.loads((sample_folder() / "samples.json").read_text(encoding="utf-8"))


class Page:
    def __init__(self, workspace):
        self.session = workspace.session
        self.session.page = "Campaign"
        self.page = CampaignPage(workspace)
        self.analyses = self.page.analyses.by_title

    def ask(self, title, **choices):
        self.page._data.choices |= choices
        answer = self.analyses[title].answer()
        return replace(answer, text=html.unescape(re.sub("<.*?>", " ", answer.text)))

    def use(self, title, label, entered):
        self.ask(title)
        use(self.analyses[title].controls[0], label, entered)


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


def test_every_analysis_answers_for_the_sample_flight():
    workspace = Workspace(Session())
    workspace.opener.open_sample("wildfire_flight")
    page = Page(workspace)
    for title in page.analyses:
        answer = page.ask(title)
        assert len(answer.table), title
        assert answer.chart is None or hv.render(overlay(answer.chart, LIGHT)).name == "analysis_plot"
    true_mce = {one["name"]: one["mce"] for one in SAMPLES[0]["plumes"]}
    points = page.ask("EF against MCE").table.set_index("sample")["MCE"]
    assert points.to_dict() == pytest.approx(true_mce, abs=0.003)


def test_every_analysis_says_what_it_lacks(entry):
    empty = page_of()
    assert [title for title in empty.analyses if empty.ask(title).table is not None] == ["One to one"]
    bare = page_of(entry("bare", [0.9]))
    answers = {title: bare.ask(title) for title in bare.analyses}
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
    text = page.page.analyses._words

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
    page.use("Campaign table", "Form", "MCE of each group")
    assert "MCE median" in page.page.analyses._rows.markup
    assert (page.session.project.settings, page.session.done) == ({}, [])


def test_an_added_table_can_be_removed(tmp_path):
    page = page_of()
    (tmp_path / "mine.csv").write_text("species,ef\nCH4,5\n", encoding="utf-8")
    library.add_literature(page.session, tmp_path / "mine.csv")
    page.ask("One to one")
    added = page.analyses["One to one"].controls[-1]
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
    page.use("Which instrument counts", "Instrument that counts", "WAS")
    assert benzene() == pytest.approx(1.5)
    page.session.undo()
    assert benzene() == pytest.approx(2)


def test_a_table_of_single_fires_is_fitted():
    page = page_of()
    library.add_literature(page.session, real_file("neiva/rdb_selimovic18.csv"))
    text = page.ask("EF against MCE", source="rdb_selimovic18").text
    assert "EF CH4 (g/kg) = 78.06 − 80.42 × MCE; r² 0.878" in text


def listed(page):
    """Return the analyses in the open list, and those that are folded away."""
    shown, _, folded = page.page.analyses._list.markup.partition("<details")
    return [re.findall(r'data-action="ask" data-value="([^"]*)"', part) for part in (shown, folded)]


def test_analyses_that_the_data_cannot_answer_are_folded_away(entry):
    shown, folded = listed(page_of(entry("bare", [0.9, 0.8, 0.85])))
    assert {"EF against MCE", "Fits of all species"} <= set(shown)
    assert {"Ratio against age", "Cumulative mass", "Instruments compared", "Isomer shares"} <= set(folded)
    workspace = Workspace(Session())
    workspace.opener.open_sample("wildfire_flight")
    assert listed(Page(workspace))[1] == []


def test_two_flights_open_side_by_side_with_no_literature(entry):
    page = page_of(entry("a", [0.90, 0.92], {"CH4_ppb": [90.0, 110]}), replace(entry("b", [0.8, 0.84]), fuel=Fuel()))
    shown = page.ask("Campaign table").shown.set_index("quantity")
    assert list(shown.columns) == ["unit", "a.csv (n = 2)", "b.csv (n = 2)", "All (n = 4)"]
    assert list(shown.loc["MCE"][1:3]) == ["0.910 ± 0.014", "0.820 ± 0.028"]
    assert list(shown.loc["ER CH4"]) == ["ppb/ppm", "100 ± 14", "–", "100 ± 14 (n = 2)"]
    assert {one.label for one in page.ask("EF against MCE", species="CO").chart.marks} == {
        "",
        "least squares",
        "a.csv",
        "b.csv",
    }


def test_group_means_have_their_sds_and_the_literature_its_range(entry):
    page = page_of(entry("pine", [0.90, 0.92]), entry("peat", [0.7, 0.8]))
    chart = page.ask("EF against MCE", species="CO", mce_points="group means ± SD", literature="all sets").chart
    *_, peat = (one for one in chart.marks if isinstance(one, Segments))
    assert (peat.x0[0], peat.x1[0]) == pytest.approx((0.75 - 0.05 * 2**0.5, 0.75 + 0.05 * 2**0.5))
    (published,) = (
        one for one in page.ask("Box plots", box_species="CO").chart.marks if one.label == "literature range"
    )
    assert (list(published.bottom), list(published.top)) == ([99.3] * 2, [127] * 2)  # Permar, and Hayden's north plume


def test_the_page_gives_a_lifetime_and_its_oh(entry):
    ages = [20, 60, 100, 140]
    flight = entry("aged", [0.9] * 4, {"furan_ppb": [2 * math.exp(-age / 80) for age in ages]})
    plumes = tuple(replace(one, age=age) for one, age in zip(flight.plumes, ages, strict=True))
    text = page_of(replace(flight, plumes=plumes)).ask("Ratio against age", species="furan").text
    assert "lifetime is 80.0 min" in text and "At the fire it is 2.00 ppb/ppm" in text
    assert "OH is 5.2e+06" in text  # 1 / (4800 s × 3.985e-11 cm³/s)


def test_instruments_are_compared_across_records_and_a_ptr_is_marked_as_calibrated(entry):
    page = page_of(
        *(
            entry(name, [0.9], {"furan_PTR_ppb": [er], "furan_TOGA_ppb": [er / 2]})
            for name, er in (("a", 2.0), ("b", 4.0))
        )
    )
    fits = page.ask("Instruments compared").table
    assert list(fits[["species", "slope"]].iloc[0]) == ["C4H4O", pytest.approx(0.5)]
    assert "geometric mean of 0.500" in page.ask("Instruments compared", pair_view="histogram of ratios").text
    page.ask("Which instrument counts")
    page.use("Which instrument counts", "The PTR's calibration", "by a gas standard")
    assert page.ask("Campaign table").table.set_index("quantity").loc["ER furan", "All mean"] == pytest.approx(3)


def test_fuels_by_phase_share_a_color_with_their_whole_burns(entry):
    page = page_of(entry("pine", [0.95, 0.85]), entry("peat", [0.7, 0.8]))
    page.session.edit_setting("then_by", "phase")
    assert "taken as mixed" in page.ask("Campaign table").text
    page.session.edit_method(phase_rule="threshold")
    answer = page.ask("EF against MCE", species="CO", mce_points="means, with whole plumes")
    mces = {
        "pine, flaming": 0.95,
        "pine, smoldering": 0.85,
        "peat, smoldering": 0.75,
        "pine, whole": 0.9,
        "peat, whole": 0.75,
    }
    assert answer.table.set_index("sample")["MCE"].to_dict() == pytest.approx(mces)
    drawn = [one for one in answer.chart.marks if one.label in mces]
    assert (len({one.color for one in drawn}), len({one.marker for one in drawn})) == (2, 3)
