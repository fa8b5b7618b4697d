"""The workbook, read back by openpyxl, and the CSV."""

import hashlib
import io
import zipfile
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

import smokelens
from smokelens.exports.catalog import EXPORTS
from smokelens.exports.workbook import workbook_file
from smokelens.projects.disk import checksum
from smokelens.projects.project import DataFile, screen_key
from tests.core.exports.exported import AWKWARD, EF_CO, ER_CH4, MCE, awkward, contents, picked, write_data


def sheets(made):
    return pd.read_excel(io.BytesIO(workbook_file(made)), sheet_name=None, engine="openpyxl")


def about(book):
    return " ".join(book["about"]["text"])


def test_sheets_hold_the_numbers_with_their_units(tmp_path):
    path = write_data(tmp_path / "flight.csv")
    book = sheets(contents(picked(path), method=smokelens.Method(phase_threshold=0.92, phase_rule="threshold")))
    assert book["plumes"]["mce"].tolist() == pytest.approx(MCE)
    assert book["ERs"]["CH4 (ppb/ppm CO)"].tolist() == pytest.approx(ER_CH4)
    assert book["EFs"]["CO (g/kg)"].tolist() == pytest.approx(EF_CO, rel=1e-4)
    assert book["EFs"]["benzene (g/kg)"].tolist() == ["no data"] * 2
    phases = book["phases"].query("portion != 'undefined'")
    assert phases[["portion", "duration_s"]].to_numpy().tolist() == [["smoldering", 50], ["flaming", 50]]
    assert book["phase EFs"]["CO (g/kg)"][phases.index].tolist() == pytest.approx(EF_CO, rel=1e-4)
    method = book["method"].set_index("setting")["value"]
    assert (method["phase_threshold"], method["background"]) == (0.92, "auto")
    assert hashlib.sha256(path.read_bytes()).hexdigest() in about(book)
    assert smokelens.__version__ in about(book)
    assert "synthetic" not in about(book)


def test_means_leave_the_rejected_plume_out(tmp_path):
    book = sheets(contents(awkward(tmp_path)))
    assert book["EFs"]["accepted"].tolist() == [True, False]
    assert book["Campaign means"].set_index("species")["EF (g/kg)"]["CO"] == pytest.approx(EF_CO[0], rel=1e-4)
    assert "carbon budget" in book
    assert "synthetic data" in about(book)


def test_texts_stay_text(tmp_path):
    entry = awkward(tmp_path)
    first, second = entry.plumes
    texts = ["https://example.org", "<r><t>bold</t></r>", "{=1+1}", "007"]
    plumes = replace(first, note=texts[0], label=texts[1]), replace(second, note=texts[2], label=texts[3])
    content = workbook_file(contents(replace(entry, plumes=plumes)))
    book = openpyxl.load_workbook(io.BytesIO(content))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {AWKWARD[0], "=1+1 <b>", *texts} <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert not [name for name in zipfile.ZipFile(io.BytesIO(content)).namelist() if "worksheets/_rels" in name]


def test_the_csv_starts_no_cell_with_a_formula(tmp_path):
    table = pd.read_csv(io.BytesIO(EXPORTS[".csv"].make(contents(awkward(tmp_path)))))
    assert table["plume"].unique().tolist() == ["'" + AWKWARD[0], AWKWARD[1]]
    assert "'=1+1 <b>" in table["column"].tolist()


def test_own_constants_are_used_only_if_unchanged_and_allowed(tmp_path):
    path, own = write_data(tmp_path / "a.csv", methane="toluene_ppb"), tmp_path / "own.csv"
    own.write_text("species,koh\ntoluene,1e-10\n", encoding="utf-8")
    fields = {"attachments": {"constants": DataFile(str(own), checksum(own))}}
    book = sheets(contents(picked(path), **fields))
    reactivity = book["composition summary"].set_index("quantity")["value"]["OH reactivity"]
    assert reactivity == pytest.approx(75 * 1e-10 * 2.46e10, rel=0.01)
    assert checksum(own) in about(book)

    def refuse(_):
        raise smokelens.SmokeLensError("It is outside the shared folder.", "Upload it.")

    assert "outside the shared folder" in about(sheets(contents(picked(path), options={"readable": refuse}, **fields)))
    own.write_text("species,koh\ntoluene,2e-10\n", encoding="utf-8")
    book = sheets(contents(picked(path), **fields))
    assert "composition summary" not in book
    assert "has changed since it was added" in about(book)


def test_rates_that_were_set_up_are_carried(tmp_path):
    entry = picked(write_data(tmp_path / "a.csv"))
    assert "rate notes" not in sheets(contents(entry))
    book = sheets(contents(entry, settings={screen_key(entry, "passes"): ("Plume 1", "Plume 2")}))
    assert book["rate notes"]["note"][0].startswith("No rates.")  # the file has no positions


def test_a_project_with_no_usable_plume_still_exports(tmp_path):
    entry = picked(write_data(tmp_path / "a.csv"), [(200, 240), (1000, 1100)])
    made = contents(entry, replace(entry, name="gone", files=(DataFile(str(tmp_path / "gone.csv"), "0"),)))
    files = {suffix: export.make(made) for suffix, export in EXPORTS.items()}
    assert pd.read_csv(io.BytesIO(files[".csv"]))["mce"].isna().all()
    assert b"does not stand out" in files[".html"]
    with zipfile.ZipFile(io.BytesIO(files[".zip"])) as figures:
        assert b"does not stand out" in figures.read("001_Plume-1.svg")
    book = sheets(made)
    assert book["plumes"]["reason"].notna().all()
    assert "Left out: " in about(book)
    with pytest.raises(smokelens.SmokeLensError, match="no plume to export"):
        contents(replace(entry, plumes=()))
