"""The page is driven as the browser drives it: through the controls that its markup holds."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from smokelens.measurements.mapping import Mapping
from smokelens.projects.samples import samples
from smokelens.simulator import simulate_transects
from smokelens_dashboard.cli import main
from smokelens_dashboard.state.mapping_edits import apply_mapping_file
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.data.columns import PAGE_ROWS
from smokelens_dashboard.views.data.page import build
from tests.dashboard.tabs import control, parts_on_show, use
from tests.real import real_file


class Page:
    def __init__(self, *paths):
        self.workspace = Workspace(Session())
        self.session = self.workspace.session
        self.view = build(self.workspace)
        self.open(*paths)

    def open(self, *paths, purpose="new"):
        if paths:
            self.workspace.opener.open(paths, purpose)
        self.landed, self.session.page = self.session.page, "Data"

    def control(self, label):
        return control(self.view, label)

    def use(self, label, *entered):
        use(self.view, label, *entered)

    def shows(self, label):
        return self.control(label)[1].get("value")

    @property
    def text(self):
        return "".join(part.markup for part in parts_on_show(self.view))

    @property
    def said(self):
        return " ".join(notice.text for notice in self.session.notices)

    @property
    def record(self):
        return self.session.record


@pytest.fixture
def write(tmp_path):
    def file(name, frame=None, **columns):
        frame = simulate_transects(len(name)).frame if frame is None else frame
        frame.assign(**columns).to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return file


def primary(capsys, *arguments):
    assert main(["inspect", *map(str, arguments), "--format", "json"]) == 0
    return json.loads(capsys.readouterr().out)["primary"]


def test_the_headerless_log_is_assigned_once_for_the_page_and_the_command_line(tmp_path, capsys):
    log, following = real_file("smoke/20231010_B9.txt"), tmp_path / "next.txt"
    following.write_bytes(b"".join(log.read_bytes().splitlines(keepends=True)[:900]))
    page = Page(log)
    assert page.landed == "Data" and "no column names" in page.text and not page.session.entry.plumes
    page.use("CO column", "22")
    assert page.shows("CO unit") == "Choose…" and page.record.co is None
    page.use("CO unit", "ppm")
    page.use("CO2 column", "21")
    assert page.shows("CO2 unit") == "ppm (inferred)"
    assert len(page.session.done) == 3 and 0 < page.session.result.mce < 1
    page.use("Go to Pick")
    assert page.session.page == "Pick"

    later = Page(following)
    assert (later.landed, later.record.co.key, later.record.co2.key) == ("Pick", "22", "21")
    assert primary(capsys, following) == {"CO": "22", "CO2": "21"}


def test_another_choice_of_co_releases_the_first_and_takes_no_unit_along(write):
    frame = simulate_transects(1).frame
    page = Page(write("a.csv", frame[["time_s"]], x=5 * frame.CO_ppb.to_numpy()[::-1], y=5 * frame.CO_ppb))
    for label, value in (("CO column", "x"), ("CO unit", "ppb"), ("CO column", "y")):
        page.use(label, value)
    assert page.record.channel("x").species is None and page.shows("CO unit") == "Choose…"


def test_cells_edit_their_column_in_one_undo_step_each(write):
    page = Page(write("a.csv", x=1.0))
    edits = {"Formula": "C5H8", "Unit": "pptv", "Instrument": "GC", "Accuracy": "15 %"}
    for label, text in edits.items():
        page.use(f"{label} of x", text)
    one = page.record.channel("x")
    assert (one.species.formula, one.unit.symbol, one.instrument, one.accuracy) == ("C5H8", "ppt", "GC", 0.15)
    assert len(page.session.done) == len(edits)
    page.use("Species of x", "unobtainium")
    assert "not known" in page.said and len(page.session.done) == len(edits)
    page.use("Role of x", "duct_flow")
    page.use("Species of NH3_ppb", "")
    assert (page.record.channel("x").role, page.record.channel("NH3_ppb").species) == ("duct_flow", None)


def test_units_are_set_in_bulk_for_the_rows_that_they_suit():
    page = Page(real_file("smoke/wecan_incomplete.csv"))
    gases = [one.key for one in page.record.channels if one.species and one.species.phase == "gas" and not one.unit]
    page.use("Show", "Gases with no unit")
    page.use("Unit for all", "ppt")
    assert len(gases) > 80 and {page.record.channel(key).unit.symbol for key in gases} == {"ppt"}
    assert page.record.channel("OA_AMS").unit is None and len(page.session.done) == 1
    page.use("Show", "Needs attention")
    page.use("Search the columns", "CO")
    page.use("Unit for all", "ppb")
    assert page.record.co2.unit.symbol == "ppm" and page.record.co.unit_origin == "assigned"
    page.use("Search the columns", "")
    page.use("Select altitude", True)
    page.use("Select pressure", True)
    page.use("Unit for all", "hPa")
    assert page.record.channel("pressure").unit.symbol == "hPa"
    assert page.record.channel("altitude").unit is None and "altitude" in page.said


def test_a_wide_file_is_drawn_a_page_at_a_time_and_its_names_stay_text(write):
    wide = pd.DataFrame({"time_s": np.arange(9.0)} | {f"<i>v{n}": 1.0 + n for n in range(650)})
    page = Page(write("wide.csv", wide))
    assert page.text.count('data-testid="column"') == PAGE_ROWS and "<i>" not in page.text
    page.use("Later columns")
    assert "51–100 of 650" in page.text
    page.use("Search the columns", "V64")
    assert page.text.count('data-testid="column"') == 11


def test_the_user_overrides_the_choice_among_rivals(write):
    frame = simulate_transects(1).frame
    page = Page(write("a.csv", frame, CO2_dry_ppm=frame.CO2_ppm + 1))
    assert page.record.co2.key == "CO2_dry_ppm" and "Decided by" in page.text
    page.use("Use CO2_ppm")
    assert page.record.co2.key == "CO2_ppm"
    page.use("Use CO2_dry_ppm")
    assert [one.key for one in page.record.channels if one.preferred] == ["CO2_dry_ppm"]


def test_answering_a_question_keeps_the_picks_and_gives_a_window(write):
    frame = simulate_transects(1).frame
    stamps = pd.date_range("2024-03-07 10:00", periods=len(frame), freq="s").strftime("%m/%d/%Y %H:%M:%S")
    page = Page(write("a.csv", frame.drop(columns="time_s"), time=stamps))
    (pick,) = page.session.entry.plumes
    question = page.record.tables[0].choices[0].question
    page.use(question, "day-first")
    assert page.record.clock.stamp(page.record.clock.first) == "2024-07-03T10:00:00"
    assert page.session.entry.plumes[0] == pick and page.session.plume.start == pick.start + 118 * 86400
    page.session.undo()
    assert page.session.entry.plumes == (pick,) and page.shows(question) == "Assumed: month-first"


def test_every_sheet_stays_on_offer(write):
    page = Page(write("a.csv"))
    page.open(real_file("smoke/EPA_Carbon_Data_Request_JA.xlsx"))
    page.session.notices[-1].actions["S26 FF"]()
    page.use("Which sheet holds the data?", "K20A")
    assert page.record.clock.label(page.record.clock.first) == "11:46:00"


def test_a_failed_load_leaves_the_open_work_untouched(write, tmp_path):
    page = Page(write("a.csv"))
    page.use("Accuracy of CO_ppb", "5")
    before = page.session.place, page.record, list(page.session.done)
    (tmp_path / "bad.csv").write_bytes(b"\x00\x01 no data")
    attempts = [
        lambda: page.open(tmp_path / "bad.csv"),
        lambda: page.open(tmp_path / "bad.csv", purpose="together"),
        lambda: page.use("Encoding", "no-such-encoding"),
        lambda: page.session.scheduler.now(lambda: apply_mapping_file(page.session, tmp_path / "bad.csv")),
    ]
    for attempt in attempts:
        page.session.notices = ()
        attempt()
        assert page.said and (page.session.place, page.record, page.session.done) == before


def test_the_saved_mapping_follows_undo_redo_and_forgetting(write):
    page, following = Page(write("a.csv", x=1.0)), write("next.csv", x=2.0)

    def meaning():
        return Page(following).record.mapping.column("x").meaning

    page.use("Species of x", "HCN")
    assert meaning() == "HCN"
    page.session.page = "Pick"
    page.session.undo()
    assert meaning() is None
    page.session.redo()
    assert meaning() == "HCN"
    page.session.page = "Data"
    page.use("Forget corrections")
    assert meaning() is None and page.session.entry.mapping == Mapping()


def test_a_sample_saves_no_mapping_and_a_failed_save_keeps_the_edit(write):
    page = Page()
    page.workspace.opener.open_sample(next(iter(samples())))
    page.session.page = "Data"
    page.use("Kind", "burn")
    folder = page.workspace.saver.mappings.folder
    assert page.record.kind == "burn" and not folder.exists()
    folder.write_text("in the way", encoding="utf-8")
    page.open(write("a.csv"))
    page.use("Kind", "burn")
    assert page.record.kind == "burn" and "was not kept for the next file" in page.said


def test_a_downloaded_mapping_serves_the_command_line_and_the_page(write, tmp_path, capsys):
    frame = simulate_transects(1).frame.rename(columns={"CO_ppb": "x"})
    page, path = Page(write("a.csv", frame)), tmp_path / "mapping.json"
    page.session.param.watch(lambda event: event.new and path.write_bytes(event.new[1]), "outgoing")
    page.use("CO column", "x")
    page.use("Download mapping")
    page.use("Forget corrections")
    assert primary(capsys, write("b.csv", frame), "--mapping", path)["CO"] == "x"
    assert page.record.co is None
    apply_mapping_file(page.session, path)
    assert page.record.co.key == "x"


def test_a_lag_is_estimated_and_a_typed_mask_keeps_its_samples(write):
    page = Page(write("a.csv", simulate_transects(1, plumes=3, lag=7, lagged="PTR").frame))
    page.use("benzene_PTR_ppb")
    page.use("Mask an interval", "100 to 109")
    page.use("Instruments")
    page.use("Estimate the lag")
    lag = float(page.shows("Lag (s)"))
    assert lag == pytest.approx(7, abs=1)
    page.use("Lag (s)", "7")
    page.use("Columns")
    page.use("Mask an interval", "200 to 201")
    assert np.flatnonzero(np.isnan(page.record.channel("benzene").values)).tolist() == [*range(100, 110), 207, 208]
    page.use("Remove 93–102 s")
    page.use("Instruments")
    page.use("a")
    page.use("Estimate the lag")
    assert "would move both" in page.said and page.record.channel("benzene").valid == page.record.co.valid - 2


def test_counts_become_mixing_ratios(write):
    time = np.arange(30.0)
    counts = pd.DataFrame({"time_s": time, "ion": np.where(time < 5, 20.0, 100), "source": 4e3, "key": time // 25})
    page = Page(write("ms.csv", counts))
    page.use("Species of ion", "benzene")
    page.use("ion")
    page.use("Sensitivity (ncps/ppb)", "25: 4; 75: 12")
    page.use("Instruments")
    page.use("Add a reagent ion", "source")
    page.use("Weight of source", "500")
    page.use("Add a zero interval", "0 to 4")
    page.use("Add a calibration key", "key")
    # (100 − 20) cps for 2 × 10⁶ reagent ions is 40 ncps, at 8 ncps/ppb.
    np.testing.assert_allclose(page.record.channel("ion").values, np.where((time < 5) | (time >= 25), np.nan, 5))


def test_removing_a_file_leaves_each_correction_on_its_own_column(write):
    frame = simulate_transects(1).frame
    page = Page(write("a.csv", frame[["time_s", "CO_ppb", "NH3_ppb"]]))
    page.open(write("b.csv", frame[["time_s", "CO_ppb", "CO2_ppm"]]), purpose="together")
    page.use("Accuracy of CO_ppb", "50")
    page.use("Instrument of CO_ppb (b.csv)", "second")
    picks = page.session.entry.plumes
    page.use("Remove a.csv")
    assert (page.record.co.accuracy, page.record.co.instrument, page.session.entry.plumes) == (0, "second", picks)


def test_a_record_is_renamed_and_removed(write):
    page = Page(write("a.csv"))
    page.open(write("bb.csv"), purpose="another")
    page.use("Name of the record", "a.csv")
    assert "name of its own" in page.said
    page.use("Name of the record", "Second")
    page.use("Remove the record")
    assert page.record.name == "a.csv"
    page.use("Remove the record")
    assert "No flight or burn is open" in page.text
    page.session.undo()
    page.session.undo()
    assert page.record.name == "Second"


def test_moved_changed_and_lost_files_are_mended_one_by_one_with_every_pick(write, tmp_path):
    frame = simulate_transects(1).frame
    paths = [write(f"{name}.csv", frame[["time_s", name]]) for name in ("CO_ppb", "CO2_ppm", "NH3_ppb")]
    page = Page(*paths)
    entry = replace(page.session.entry, mapping=Mapping().with_instrument("CO_ppb", lag=2))
    project = replace(page.session.project, entries=(entry,))
    moved = paths[0].rename(tmp_path / "moved.csv")
    write("CO2_ppm.csv", frame[["time_s", "CO2_ppm"]].iloc[1:])
    paths[2].unlink()
    page.session.start(replace(page.session.place, project=project))
    assert page.record is None and "CO_ppb.csv: The data file has moved" in page.text
    page.use("New place of the file", str(paths[1]))
    assert "differs" in page.said and page.session.entry == entry
    page.use("New place of the file", str(moved))
    page.use("Accept the changed file")
    page.use("Go on without this file")
    assert [one.source for one in page.record.channels] == ["moved.csv", "CO2_ppm.csv"]
    assert (page.record.co.stream.time[0], page.session.entry.plumes) == (-2, entry.plumes)
    assert len(page.session.done) == 3


def test_only_the_command_line_names_flags(tmp_path, capsys):
    path = tmp_path / "a.csv"
    path.write_text("time,CO (ppb)\n" + "".join(f"03/07/2024 10:00:0{i},{i}\n" for i in range(9)), "utf-8")
    assert "--" not in " ".join(Page(path).record.notes)
    assert main(["inspect", str(path), "--kind", "Burn"]) == 0
    printed = capsys.readouterr().out
    assert "a burn" in printed and "--date-order takes “day-first”, “month-first”" in printed and "--column" in printed
    assert main(["inspect", str(path), "--date-order", "day-first"]) == 0
    assert "--date-order" not in capsys.readouterr().out
    assert main(["inspect", str(path), "--time-column", "when"]) == 2
    assert "--time-column takes “time”" in capsys.readouterr().err
