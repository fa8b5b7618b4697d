import html
import re
from dataclasses import replace

import holoviews as hv
import pytest

from smokelens.campaign.literature import literature_names
from smokelens.exports.charts import Boxes
from smokelens.projects.samples import samples
from smokelens.rates.stored import rate_tables
from smokelens_dashboard.plots.style import LIGHT
from smokelens_dashboard.state.file_edits import rename_record
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.analysis import analysis_page
from smokelens_dashboard.views.analysis.chart_overlay import overlay
from smokelens_dashboard.views.composition import subject
from smokelens_dashboard.views.composition.page import CompositionPage

OF_THE_SMOKE = [
    "Carbon budget",
    "Reactive nitrogen",
    "Chemical classes",
    "Species properties",
    "Volatility",
    "Mass emitted",
    "OH reactivity",
    "SOA potential",
    "Reactive carbon",
    "Model profile",
]
OWN_SUBJECTS = ["whole", "flaming", "smoldering", "mean", "group"]
FRP = "time,frp (MW)\n2024-08-14 23:00,400\n2024-08-15 00:00,400\n2024-08-15 01:00,2000\n"


class Page:
    """The page on show with no browser. `answer` is the open analysis's, and `text` is what the user reads."""

    def __init__(self, sample=None, path=None):
        self.workspace = Workspace(Session())
        self.session = self.workspace.session
        if sample:
            self.workspace.opener.open_sample(sample)
        if path:
            self.workspace.opener.open([path])
        self.session.page = "Composition"
        self.page = CompositionPage(self.workspace)

    def ask(self, title):
        self.page.analyses._ask(title)
        return self.text

    def act(self, control, *message):
        control.receive(message)
        return self.text

    def choose(self, key):
        return self.act(self.page.subject.view, "subject", "", key)

    def use_the_screen(self):
        self.ask("Emission rates")
        return self.act(self.page.screen.controls, "use", "0")

    def type_rate(self, **cells):
        for column, text in cells.items():
            self.act(self.page.totals.controls, "cell", f"0 {column}", text)
        return self.text

    @property
    def answer(self):
        return self.page.analyses.current.answer()

    @property
    def text(self):
        return html.unescape(re.sub("<[^>]*>", "", self.page.analyses._words.markup))

    @property
    def explains(self):
        return 'data-testid="explanation"' in self.page.analyses._words.markup

    @property
    def errors(self):
        return " ".join(notice.text for notice in self.session.notices if notice.level == "error")

    def number(self, before):
        return float(re.search(before + r" (-?[\d.]+)", self.text)[1])


@pytest.fixture
def table(tmp_path):
    def write(text, name="table.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return [tmp_path / name]

    return write


@pytest.fixture
def without_charts(monkeypatch):
    """Charts take most of the time, and other tests draw each kind."""
    monkeypatch.setattr(analysis_page, "overlay", lambda *_: None)
    monkeypatch.setattr(analysis_page, "frame_markup", lambda *_: "")


@pytest.mark.parametrize("sample", ["wildfire_flight", "pine_burn", "peat_burn"])
def test_every_analysis_on_every_subject_of_a_sample(sample, without_charts):
    page = Page(sample)
    if sample == "wildfire_flight":
        assert "taken as mixed" in page.choose("flaming")
        page.session.edit_method(phase_rule="threshold")
    for key in OWN_SUBJECTS:
        page.ask(OF_THE_SMOKE[0])
        page.choose(key)
        for title in OF_THE_SMOKE:
            text = page.ask(title)
            assert not page.explains and "nan" not in text.split() and " – " not in text, (key, title, text)
    for title in ("Emission rates", "Fire totals"):
        assert re.search("screen|need", page.ask(title))
    assert not page.errors


def test_every_analysis_on_the_literature_with_no_data(without_charts):
    page = Page()
    assert page.number("carbon is") == pytest.approx(457, rel=0.01)  # Permar's fuel
    for name in {name[:5]: name for name in reversed(literature_names())}.values():
        page.choose(f"literature:{name}")
        for title in OF_THE_SMOKE:
            text = page.ask(title)
            assert not page.explains and " – " not in text, (name, title, text)


def test_every_chart_renders_and_its_bars_add_up():
    page = Page()
    page.choose("literature:Hayden 2022 both plumes")
    assert "51 % to 53 %, over the cartridges' range" in page.text
    for title in OF_THE_SMOKE:
        page.ask(title)
        assert hv.render(overlay(page.answer.chart, LIGHT)).renderers
    page.ask("OH reactivity")
    for by in ("species", "family", "elements", "carbon_number"):
        page.act(page.page.strip, "choose", "Split", by)
        drawn = sum(
            (one.top - one.bottom if by == "carbon_number" else one.right - one.left).sum()
            for one in page.answer.chart.marks
            if isinstance(one, Boxes)
        )
        assert drawn == pytest.approx(page.number("radical, is"), rel=0.005)


def test_a_file_with_only_co_and_co2_says_what_to_load(table):
    rows = (f"{t},{0.1 + (90 < t < 110) * 5 + t % 3 / 1e3},{420 + (90 < t < 110) * 60}" for t in range(200))
    page = Page(path=table("\n".join(["time (s),CO (ppm),CO2 (ppm)", *rows]))[0])
    assert page.session.result.mce == pytest.approx(60 / 65, abs=1e-3)
    for key in OWN_SUBJECTS:
        page.choose(key)
        for title in (*OF_THE_SMOKE, "Emission rates", "Fire totals"):
            text = page.ask(title)
            assert page.explains and re.search(
                "Load a file|Open one|Add a table|no smoldering phase|taken as mixed", text
            ), text


def test_groups_follow_the_campaigns_grouping(without_charts):
    page = Page("wildfire_flight")
    page.choose("group")
    page.act(page.page.subject.view, "group_by", "group_by", "label")
    page.act(page.page.subject.view, "group", "", "Creek fire")
    truth = [one["mce"] for one in samples()["wildfire_flight"].truth["plumes"] if one["fire"] == "Creek fire"]
    assert page.page.subject.emissions().mce == pytest.approx(sum(truth) / len(truth), abs=0.005)


def test_a_hidden_page_computes_nothing_during_a_drag(monkeypatch):
    page = Page("pine_burn")
    page.ask("Mass emitted")
    calls, summary_of = [], subject.summary_of
    monkeypatch.setattr(subject, "summary_of", lambda result: calls.append(result) or summary_of(result))
    monkeypatch.setattr(page.workspace.results, "when_ready", pytest.fail)
    session, before = page.session, page.text
    session.page = "Pick"
    for _ in range(5):
        session.drag(end=session.plume.end - 120)
    session.release()
    assert not calls and page.text == before
    session.page = "Composition"
    assert calls == [session.result] and page.text != before


def test_typed_fuel_nitrogen_gives_the_share():
    page = Page()
    assert "type the fuel's content" in page.ask("Reactive nitrogen")
    page.act(page.page.strip, "nitrogen", "", "50")
    assert "cannot be 50 %" in page.errors
    page.act(page.page.strip, "nitrogen", "", "0,5")
    assert page.number("That is") == pytest.approx(page.number(r"N2O\) is") / 5 * 100, abs=0.6)


def test_own_constants_are_added_refused_and_removed(table):
    page = Page()
    page.choose("literature:Gilman 2015 northern fuels")
    before = page.ask("OH reactivity")
    total, own = page.number("radical, is"), page.page.constants
    page.session.scheduler.now(lambda: own.add(table("species,koh\npropene,26\n", "bad.csv")))
    assert "too large" in page.errors and not own.name
    own.add(table("species,koh,source\npropene,52e-12,<b>mine</b>\n"))
    assert page.number("radical, is") == pytest.approx(total + 5.44, abs=0.11)  # twice Gilman's constant
    assert "&lt;b&gt;mine" in page.page.analyses._rows.markup
    own.remove()
    assert page.text == before


def test_the_profile_follows_the_users_mapping_and_downloads(table):
    page, sent = Page(), []
    page.session.param.watch(lambda event: sent.append(event.new), "outgoing")
    page.ask("Model profile")
    page.page.lumping.add(table("species,mechanism_species\nmethane,MINE\n"))
    page.act(page.page.analyses._words, "download", "")
    lines = sent[0][1].decode("utf-8-sig").splitlines()
    fractions = {line.split(",")[0]: float(line.split(",")[1]) for line in lines[1:]}
    assert fractions == pytest.approx({"MINE": 5.9 / 32.0, "unassigned": 26.1 / 32.0}, abs=0.005)  # Permar, Table 2


def test_transects_are_proposed_chosen_and_undone():
    page = Page("wildfire_flight")
    page.use_the_screen()
    rate, screen = page.number("screen at"), page.page.screen.controls
    assert rate == pytest.approx(181.47, rel=0.1) and "above the highest pass" in page.text
    assert hv.render(overlay(page.answer.chart, LIGHT)).renderers
    assert "not stacked: “Ridge 42 km”" in page.act(screen, "tick", "Ridge 42 km", True)
    page.session.undo()
    page.act(screen, "type", "wind_from", "400")
    assert "cannot be 400" in page.errors
    page.act(screen, "type", "wind_from", "315")  # 60° off the true wind
    assert page.number("screen at") == pytest.approx(rate / 2, rel=0.05)


def test_a_renamed_flight_keeps_its_screen():
    page = Page("wildfire_flight")
    page.use_the_screen()
    page.act(page.page.screen.controls, "type", "wind_from", "315")  # 60° off the true wind
    rename_record(page.session, "RF07")
    page.session.page = "Composition"
    assert "In RF07" in page.text and page.number("screen at") == pytest.approx(181.47 / 2, rel=0.1)


def test_totals_from_a_screen_and_a_satellite_match_the_export(table):
    page = Page("wildfire_flight")
    page.use_the_screen()
    page.ask("Fire totals")
    page.page.totals.frp.add(table(FRP, "goes.csv"))
    assert "No CO rate falls in the flaming phase" in page.text
    assert "incomplete" in page.type_rate(species="CO", rate="500", time="yesterday")
    assert "not a date" in page.errors
    page.type_rate(time="2024-08-15 01:30")
    assert page.number("an estimated") == pytest.approx(500 + 2 * 181.47, rel=0.05)
    page.page.totals.model.add(table("time,CO\n2024-08-14 23:00,100\n2024-08-15 00:00,200\n", "model.csv"))
    assert "no unit" in page.text
    page.act(page.page.totals.controls, "unit", "totals.model_unit", "kg/s")
    answer, session = page.answer, page.session
    assert [list(one.y) for one in answer.chart.marks if one.label == "model"] == [[360, 720]]
    assert hv.render(overlay(answer.chart, LIGHT)).renderers
    assert answer.table.equals(
        rate_tables(session.project, session.opener, session.access.readable)["fire totals by phase"]
    )

    before = page.text
    session.commit(session.project.adding(replace(session.entry, plumes=())), entry=1)
    assert page.text == before  # the screen is now in a flight that is not on show


def test_a_total_that_lacks_a_phase_says_so_first(table):
    page = Page()
    page.ask("Fire totals")
    page.page.totals.frp.add(table(FRP))
    text = page.type_rate(species="CO", rate="100", frp="400")
    assert "In one of its two phases, the fire emitted an estimated 200 t" in text
    assert '<p class="warning">No CO rate falls in the flaming phase' in page.page.analyses._words.markup


def test_a_screen_follows_its_flights_own_method():
    page = Page("wildfire_flight")
    page.use_the_screen()
    page.session.edit_entry(method=replace(page.session.method, background="fixed"))  # with no value typed
    assert "has no background for CO" in page.text


def test_every_analysis_with_sets_side_by_side(without_charts):
    page = Page()
    page.choose("paper:Afroz 2026")
    for title in OF_THE_SMOKE:
        page.ask(title)
        assert not page.explains and page.answer.chart.marks, title
    page.ask("Chemical classes")
    totals = page.answer.table.set_index("elements (g/kg)").loc["total (g/kg)"]
    assert list(totals[["mulch (dry)", "peat with moss (dry)"]]) == pytest.approx([1.95, 24.75], rel=0.006)  # Table 1


def test_groups_stand_side_by_side_with_the_sd_of_their_totals(without_charts):
    page = Page("wildfire_flight")
    page.choose("group")
    page.act(page.page.subject.view, "group_by", "group_by", "label")
    page.ask("Reactive nitrogen")
    table = page.answer.table.set_index("species (g N/kg)")
    creek = [one["ef"]["NH3"] for one in samples()["wildfire_flight"].truth["plumes"] if one["fire"] == "Creek fire"]
    assert list(table.columns) == ["Ridge fire", "Creek fire"]
    assert table.loc["NH3", "Creek fire"] == pytest.approx(sum(creek) / len(creek) * 14.007 / 17.031, rel=0.06)
    assert (table.loc["SD of the total"] > 0).all()


def test_any_property_against_any_other_colored_by_instrument():
    page = Page("wildfire_flight")
    page.ask("Species properties")
    for label, key in (("Across", "molar_mass"), ("Up", "log_c0"), ("Colour", "instrument")):
        page.act(page.page.strip, "choose", label, key)
    by_instrument = {one.label: one for one in page.answer.chart.marks}
    assert set(by_instrument) == {"PTR", "WAS", "CIMS"}
    ptr = by_instrument["PTR"]
    benzene = ptr.names.index("benzene")
    assert (ptr.x[benzene], ptr.y[benzene]) == pytest.approx((78.11, 8.653), abs=0.005)  # Li et al. 2016
    assert page.answer.chart.caption.startswith("Synthetic data")


def test_a_burn_folds_away_what_needs_a_flight():
    folded = Page("pine_burn").page.analyses._list.markup.partition("<details")[2]
    assert re.findall(r'data-value="([^"]*)"', folded) == ["Emission rates", "Fire totals"]
