"""The --export flag."""

from argparse import ArgumentParser
from dataclasses import replace

import pandas as pd
import pytest

from smokelens import SmokeLensError
from smokelens.projects.batch import run_project
from smokelens.projects.files import load_project
from smokelens.projects.project import Project
from smokelens.projects.records import new_entry
from smokelens_dashboard.commands.exporting import add_export_arguments, write_exports
from smokelens_dashboard.commands.picking import Picking, add_picking_arguments
from smokelens_dashboard.commands.reading import add_reading_arguments
from tests.core.exports.exported import MCE, picked, write_data


@pytest.fixture
def export(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    project = Project((new_entry([write_data(tmp_path / "burn.csv", None)]),))
    parser = ArgumentParser()
    parser.set_defaults(background_mode=None)
    for add in (add_picking_arguments, add_reading_arguments, add_export_arguments):
        add(parser)

    def run(*paths, more=()):
        flags = parser.parse_args(["--window", "90", "160", *more, *(f"--export={path}" for path in paths)])
        write_exports(flags, project, run_project(project, opener=Picking(flags)))

    return run


def test_each_kind_by_its_suffix_and_again_over_itself(export, tmp_path):
    starts = {"a.csv": b"\xef\xbb\xbfrecord,", "a.XLSX": b"PK", "a.html": b"<!DOCTYPE", "a.py": b'"""', "a.zip": b"PK"}
    export(*starts, "a.ict", "out/a.smokelens.json")
    export("a.csv", "a.XLSX", "a.ict", "out/a.smokelens.json")
    assert all((tmp_path / name).read_bytes().startswith(start) for name, start in starts.items())
    assert pd.read_csv("a.csv")["mce"][0] == pytest.approx(MCE[0])
    assert b", 1001, " in (tmp_path / "a.ict").read_bytes()[:20]
    expected = picked(tmp_path / "burn.csv", [(90, 160)])
    assert load_project("out/a.smokelens.json") == replace(Project(), entries=(expected,))


def test_figures_go_to_a_folder_or_take_the_stem(export, tmp_path):
    export("figures")
    assert sorted(path.name for path in tmp_path.glob("figures/*")) == ["001_Plume-1.png", "001_Plume-1.svg"]
    export("a.svg", more=["--window", "290", "360", "--figure-species", "Benzene"])
    assert "benzene" in (tmp_path / "a_002_Plume-2.svg").read_text(encoding="utf-8")
    with pytest.raises(SmokeLensError, match="not among the species"):
        export("a.svg", more=["--figure-species", "furan"])


@pytest.mark.parametrize("name", ["burn.csv", "sub/../burn.csv", "other.csv", "other.ict", "other.xlsx", "other.zip"])
def test_no_data_file_is_overwritten(export, tmp_path, name):
    (tmp_path / "sub").mkdir()
    before = write_data(tmp_path / name, None).read_bytes()
    with pytest.raises(SmokeLensError, match="Export to another name"):
        export("first.py", name)
    assert (tmp_path / name).read_bytes() == before
    assert not (tmp_path / "first.py").exists()


def test_an_unknown_suffix_is_refused_before_any_work(export, capsys):
    with pytest.raises(SystemExit, match="2"):
        export("a.pdf")
    assert ".xlsx" in capsys.readouterr().err
