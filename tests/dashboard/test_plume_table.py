"""The plume table and the review of proposals, without a browser."""

import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smokelens import Plume
from smokelens.plumes.picking.editing import overlapping
from smokelens.plumes.picking.evidence import assess
from smokelens.simulator import simulate_transects
from smokelens_dashboard.state import results, review
from smokelens_dashboard.views.frame.keys import keys_in_force
from smokelens_dashboard.views.pick import plume_columns
from smokelens_dashboard.views.pick.plume_list import PlumeList
from tests.dashboard.tabs import opened, rows_of, said

MCE = [0.92, 0.85, 0.95, 0.88, 0.90]


class Table:
    """A synthetic flight of five plumes, all picked or none."""

    def __init__(self, folder, picked):
        self.flight = simulate_transects(4, plumes=5, mce=MCE, peak_co_ppb=[3000, 2000, 1500, 2500, 1800])
        self.flight.write_csv(folder / "flight.csv")
        self.workspace, self.session = opened(folder / "flight.csv")
        plumes = [Plume(one.start, one.end, f"P{8 + index}") for index, one in enumerate(self.flight.plumes)]
        self.session.edit_entry(plumes=tuple(plumes) if picked else ())
        self.bar, self.rows = PlumeList(self.session).view

    def column(self, place):
        rows = [re.findall(r"<td.*?</td>", row, re.DOTALL) for row in rows_of(self.rows).split("</tr>")[:-1]]
        return [re.sub(r'<input[^>]* value="([^"]*)"[^>]*>|<[^>]*>', r"\1", row[place]) for row in rows]

    def keys(self, *names):
        for name in names:
            keys_in_force(self.session)[name].act(self.session)

    def each(self, field):
        return [getattr(plume, field) for plume in self.session.entry.plumes]


@pytest.fixture
def table(tmp_path):
    return Table(tmp_path, picked=True)


@pytest.fixture
def unpicked(tmp_path):
    return Table(tmp_path, picked=False)


def test_a_heading_sorts_up_down_and_back_and_the_keys_follow_the_order(table):
    table.rows.receive(["sort", "MCE"])
    assert table.column(1) == ["P9", "P11", "P12", "P8", "P10"]
    table.keys("n")
    assert table.session.plume.name == "P10"
    table.rows.receive(["sort", "Plume"])
    table.rows.receive(["sort", "Plume"])
    assert table.column(1) == ["P12", "P11", "P10", "P9", "P8"]
    table.rows.receive(["sort", "Plume"])
    assert table.column(1) == table.each("name")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("mce<0.89", ["P9", "P11"]),
        ("MCE > 0,86 MCE <= .93 p1", ["P11", "P12"]),
        ("MCE <", ["P8", "P9", "P10", "P11", "P12"]),
        ("rejected", ["P8"]),
        ("THICK", ["P8"]),
        ("([", []),
    ],
)
def test_filters(table, text, names):
    table.session.edit_plume(accepted=False, note="Thick smoke")
    table.bar.receive(["filter", "", text])
    assert table.column(1) == names


def test_any_ratio_or_factor_is_a_column_and_is_kept_with_the_project(table):
    plume_columns.choose(table.session, "EF CO", True)
    plume_columns.choose(table.session, "ER no such gas", True)
    assert "EF CO (g/kg)" in table.rows.markup
    truth = [one.ef["CO"] for one in table.flight.plumes]
    assert list(map(float, table.column(5))) == pytest.approx(truth, rel=0.02)
    assert "EF CO" in table.workspace.saver.autosaves.recent()[0].project.settings["plume_columns"]


def test_shift_and_ctrl_select_in_the_order_shown_and_each_bulk_edit_is_one_step(table):
    table.rows.receive(["sort", "MCE"])
    for index, held in ((1, ""), (4, "Shift"), (2, "Ctrl"), (3, "Ctrl")):
        table.rows.receive(["select", str(index), held])
    assert table.session.selected == {1, 4, 2}
    before = table.session.project
    table.bar.receive(["label", "", " Creek "])
    table.keys("x")
    assert table.each("label") == ["", "Creek", "Creek", "", "Creek"]
    assert table.each("accepted") == [True, False, False, True, False]
    table.keys("Delete")
    assert (table.each("name"), table.session.selected) == (["P8", "P11"], set())
    table.keys("Ctrl+z", "Ctrl+z", "Ctrl+z")
    assert table.session.project == before


def test_a_selection_never_holds_a_plume_that_the_filter_hides(table):
    table.keys("Ctrl+a")
    table.bar.receive(["filter", "", "MCE < 0.89"])
    assert not table.session.selected
    table.keys("Ctrl+a", "Delete")
    assert table.each("name") == ["P8", "P10", "P12"]


def test_only_a_window_that_changed_is_analyzed_again(table, monkeypatch):
    monkeypatch.setattr(results, "analyze_rows", None)
    table.keys("Ctrl+a")
    table.bar.receive(["label", "", "Creek"])
    table.keys("Escape")
    table.session.drag(end=table.session.plume.start - 5)
    assert table.column(4)[0] == "…"
    table.session.release()
    assert table.column(4)[0] == "–"
    assert list(map(float, table.column(4)[1:])) == pytest.approx(MCE[1:], abs=0.002)


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(1, 12), st.booleans()), max_size=8))
def test_overlaps_are_those_of_a_search_through_every_pair(windows):
    plumes = [Plume(start, start + length, accepted=accepted) for start, length, accepted in windows]
    kept = [(place, plume) for place, plume in enumerate(plumes) if plume.accepted]
    assert overlapping(plumes) == {a for a, one in kept for b, other in kept if a != b and one.overlaps(other.span)}


def test_a_proposal_under_review_has_numbers_and_takes_edits_but_is_no_pick(unpicked):
    session = unpicked.session
    unpicked.keys("r")
    end = session.plume.end
    session.drag(end=end + 4)
    session.release()
    assert (session.result.mce, session.entry.plumes) == (pytest.approx(MCE[0], abs=0.002), ())
    unpicked.keys("n", "p", "Shift+ArrowRight", "Enter")
    assert (unpicked.each("name"), unpicked.each("end")) == (["Plume 1"], [end + 5])
    assert session.result.mce == pytest.approx(MCE[1], abs=0.002)


def test_each_verdict_is_one_undo_step_and_the_last_ends_the_review(unpicked):
    session = unpicked.session
    unpicked.keys("r", "Enter", "x", "Ctrl+z")
    assert (len(session.proposals), session.result.mce) == (4, pytest.approx(MCE[1], abs=0.002))
    unpicked.keys("Ctrl+z")
    assert (len(session.proposals), session.entry.plumes) == (5, ())
    unpicked.keys("Ctrl+y", "Ctrl+y", "a", "Delete", "Enter")
    assert list(map(float, unpicked.column(4))) == pytest.approx(MCE[::2], abs=0.002)
    assert (session.place.trial, session.proposals) == (None, ())
    assert "last proposal" in said(session)
    review.begin(session)
    assert "nothing new" in said(session)


def test_proposals_are_ranked_and_explained_and_can_be_reviewed_best_first(unpicked):
    unpicked.bar.receive(["suggest", ""])
    unpicked.rows.receive(["sort", "Plume"])
    unpicked.keys("r")
    record, proposals = unpicked.session.record, unpicked.session.proposals
    best = next(one for one, evidence in zip(proposals, assess(record, proposals), strict=True) if evidence.rank == 1)
    assert unpicked.session.plume.span == best.span
    assert "Smoke: CO2 rises with CO" in unpicked.bar.markup
    unpicked.keys("ArrowLeft", "n", "x")
    assert unpicked.column(1) == ["Proposal 1", "Proposal 3", "Proposal 4", "Proposal 5"]


def test_the_likely_proposals_can_be_added_without_the_doubtful(tmp_path):
    simulate_transects(4, plumes=3, mce=[0.9, 0.995, 0.92], peak_co_ppb=[2000] * 3).frame.filter(
        regex="(?i)^(time|CO2?_)"
    ).to_csv(tmp_path / "town.csv", index=False)
    _, session = opened(tmp_path / "town.csv")
    session.edit_entry(plumes=())
    bar, rows = PlumeList(session).view
    bar.receive(["suggest", ""])
    assert "Add 2 likely" in bar.markup
    bar.receive(["accept_likely", ""])
    assert (len(session.entry.plumes), len(session.proposals)) == (2, 1)
    assert "Doubtful: it has as much CO2 as town air" in rows_of(rows)


def test_another_page_never_shows_a_proposal_as_a_pick(table):
    session = table.session
    session.edit_entry(plumes=session.entry.plumes[:1])
    table.keys("r")
    session.use_method(replace(session.method, fuel_carbon=0.45))
    assert session.result.plume.name == "Proposal"
    session.page = "Composition"
    assert (session.result.plume.name, len(session.proposals)) == ("P8", 4)
