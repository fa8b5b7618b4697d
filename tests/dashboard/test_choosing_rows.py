"""Sites, valves and flags are chosen in the page and on the command line, and old picks survive the question."""

import json
from dataclasses import replace

import pandas as pd
import pytest

from smokelens_dashboard.cli import main
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace
from tests.core.projects.test_former_times import WINDOW, ames_days, stored_by_the_first_release
from tests.core.readers.known import SPOILT, START, gases, labeled, spoilt
from tests.core.readers.test_series import both
from tests.dashboard.tabs import answer, opened
from tests.dashboard.test_data_page import Page


@pytest.fixture
def sites(tmp_path):
    both("site", ("Ridge", "Valley")).to_csv(tmp_path / "sites.csv")
    return tmp_path / "sites.csv"


def test_each_site_is_a_record_with_its_own_picks(sites):
    page = Page(sites)
    answer(page.session, "Ridge")
    page.session.edit_plume(note="kept")
    page.session.page = "Data"
    page.use("Which site is meant?", "Valley")
    entries = page.session.project.entries
    assert [one.name for one in entries] == ["site Ridge in sites.csv", "site Valley in sites.csv"]
    assert (entries[0].plumes[0].note, page.session.result.mce) == ("kept", pytest.approx(0.85, abs=1e-3))


def test_masked_rows_are_brought_back_and_a_flag_is_answered(tmp_path):
    labeled(spoilt()).assign(status=SPOILT * 7, DIAG=SPOILT * 0 + (labeled(gases()).index == START)).to_csv(
        tmp_path / "a.csv"
    )
    page = Page(tmp_path / "a.csv")
    assert page.record.co2.valid == 399
    page.use("Which status marks good data?", "0")
    assert page.record.co2.valid == 387
    page.use("Mask the values that are marked as invalid?", "keep")
    assert page.record.co2.valid == 388


def test_the_command_line_asks_and_takes_the_answer(sites, capsys):
    command = ["analyze", str(sites), "--window", "09:58:00", "10:01:20", "--format", "json"]
    assert main(command) == 2
    assert "--select site=VALUE takes “Ridge”, “Valley”" in capsys.readouterr().err
    assert main([*command, "--select", "site=Valley"]) == 0
    assert json.loads(capsys.readouterr().out)["plumes"][0]["mce"] == pytest.approx(0.85, abs=1e-3)


def test_an_old_project_whose_file_asks_a_question_keeps_its_picks(sites):
    page = Page(stored_by_the_first_release(sites, lambda second: START.timestamp() + second))
    picks = page.session.entry.plumes
    assert (page.record, len(picks)) == (None, 1)
    page.use("Which site is meant?", "Ridge")
    assert (page.session.entry.plumes, page.session.result.mce) == (picks, pytest.approx(0.92, abs=1e-3))


def test_an_old_project_opens_with_its_picks_on_the_corrected_date(tmp_path):
    session = opened(stored_by_the_first_release(*ames_days(tmp_path)))[1]
    assert [one.start - START.timestamp() for one in session.entry.plumes] == pytest.approx([WINDOW[0]])
    assert session.result.mce == pytest.approx(0.92, abs=1e-3)


def test_a_sheets_number_finds_the_work_saved_under_its_name(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        for sheet in ("first", "second"):
            labeled(gases()).to_excel(book, sheet_name=sheet)
    workspace, session = opened(path)
    answer(session, "first")
    session.edit_plume(note="found")
    workspace.saver.save()
    later = Workspace(Session())
    later.opener.open(
        [path], adjust=lambda entry: replace(entry, mapping=entry.mapping.with_file(path.name, sheet="1"))
    )
    assert later.session.project == session.project


def test_shift_click_ticks_a_range_of_columns(tmp_path):
    labeled(gases()).assign(a=1.5, b=2.5).to_csv(tmp_path / "a.csv")
    page = Page(tmp_path / "a.csv")
    page.use("Select a", True, "")
    page.use("Select CO2 (ppm)", True, "Shift")
    page.use("Instrument for all", "rack")
    assert [one.instrument == "rack" for one in page.record.channels] == [False, True, True, True, False]


def test_an_exported_script_makes_the_same_selection(sites, tmp_path):
    script, window = tmp_path / "again.py", ["--window", "09:58:00", "10:01:20"]
    assert main(["analyze", str(sites), *window, "--select", "site=Valley", "--export", str(script)]) == 0
    assert "select={'site': 'Valley'}" in script.read_text(encoding="utf-8")


def test_an_orifice_constant_and_an_efficiency_are_typed_on_the_data_page(tmp_path):
    more = {"Exh Press (Pa)": 128.0, "Stack TC (K)": 320.0, "Bscat (Mm-1)": 40.0}
    labeled(gases()).assign(**more).to_csv(tmp_path / "a.csv")
    page = Page(tmp_path / "a.csv")
    page.use("Exh Press (Pa)")
    page.use("Orifice constant C", "0.05")
    page.use("Bscat (Mm-1)")
    page.use("Mass scattering efficiency (m²/g)", "4")
    page.use("Instruments")
    assert page.record.roles["duct_flow"].values == pytest.approx(0.05 * 0.4**0.5)
    assert page.record.series("PM").unique().tolist() == [10]
