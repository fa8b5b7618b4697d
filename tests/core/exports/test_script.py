"""The script, run as a user would run it, gives the CSV."""

import ast
import io
import runpy
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

import smokelens
from smokelens import Method
from smokelens.exports.catalog import EXPORTS
from smokelens.exports.script import script_text
from smokelens.measurements.mapping import Mapping
from smokelens.projects.project import Fuel
from tests.core.exports.exported import awkward, contents, picked, write_data


@pytest.fixture
def run(tmp_path, monkeypatch, capsysbinary):
    def start(text, *arguments):
        (tmp_path / "again.py").write_text(text, encoding="utf-8")
        monkeypatch.setattr(sys, "argv", ["again.py", *map(str, arguments)])
        runpy.run_path(str(tmp_path / "again.py"))
        return capsysbinary.readouterr().out

    return start


def assert_same_table(output, made):
    tables = (pd.read_csv(io.BytesIO(one), dtype=str) for one in (output, EXPORTS[".csv"].make(made)))
    pd.testing.assert_frame_equal(*tables)


def test_awkward_flight_and_burn_in_a_process_of_their_own(tmp_path):
    details = [
        {"backgrounds": ((10.0, 40.25), (170.0, 200.0)), "transition": 120.5, "age": 12.0},
        {"fixed": {"CO": "0.2 ppm", "CO2": "401 ppm"}, "background_mode": "fixed", "fuel_burned": 0.1},
    ]
    path = write_data(tmp_path / "burns" / "burn.csv", None)
    burn = picked(path, details=details, fuel=Fuel("peat", 0.4, 0.01, 0.2), mapping=Mapping(kind="burn"))
    made = contents(awkward(tmp_path / "flights"), burn, method=Method(background_seconds=20, carbon=("CO2", "CO")))
    text = script_text(made)
    script = tmp_path / "again.py"
    script.write_text(text, encoding="utf-8")
    assert_same_table(subprocess.run([sys.executable, script], capture_output=True, check=True).stdout, made)
    nodes = list(ast.walk(ast.parse(text)))
    imported = {alias.name for node in nodes if isinstance(node, ast.Import | ast.ImportFrom) for alias in node.names}
    assert imported == {"hashlib", "sys", "Path", "pandas", "smokelens"}
    reached = [node for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name)]
    assert {node.attr for node in reached if node.value.id == "smokelens"} <= set(smokelens.__all__)
    assert not {"record", "plumes", "method", "results"} & {node.value.id for node in reached}
    assert "columns={'=1+1 <b>': 'CH4:ppb'}" in text
    assert "synthetic" in ast.get_docstring(ast.parse(text))


@pytest.mark.parametrize(
    ("mapping", "argument"),
    [
        (Mapping().with_instrument("a", lag=2.0, time_zone="-05:00").with_file("a.csv", decimal="."), "lags="),
        (Mapping().with_column("CO_ppm", gain=2.0, accuracy=0.05, masked=((110.0, 120.0),)), "mapping="),
        (Mapping().assigning("a column of another file", "CO:ppb"), "mapping="),
    ],
)
def test_mappings(tmp_path, run, mapping, argument):
    made = contents(picked(write_data(tmp_path / "a.csv", "2024-07-01T12:00:00"), mapping=mapping))
    assert argument in script_text(made)
    assert_same_table(run(script_text(made)), made)


def test_dragged_times_and_unused_fixed_backgrounds_come_back_exactly(tmp_path, run):
    entry = picked(write_data(tmp_path / "a.csv"))
    first, second = entry.plumes
    plumes = replace(first, start=first.start + 20 + 1 / 3), replace(second, fixed={"CO": "0.5 ppm"})
    made = contents(replace(entry, plumes=plumes))
    assert_same_table(run(script_text(made)), made)


def test_many_plumes(tmp_path, run):
    made = contents(picked(write_data(tmp_path / "a.csv"), [(80 + shift, 160) for shift in range(12)]))
    assert_same_table(run(script_text(made)), made)


def test_moved_data_are_found_and_changed_data_refused(tmp_path, run):
    path = write_data(tmp_path / "old" / "a.csv")
    made = contents(picked(path), options={"private_paths": True})
    text, table = script_text(made), EXPORTS[".csv"].make(made)
    assert "old" not in text.replace("folder", "")
    folder = path.parent.rename(tmp_path / "new")
    assert run(text, folder) == table
    write_data(folder / "a.csv", synthetic=True)
    with pytest.raises(SystemExit, match=r"a\.csv is missing or has changed"):
        run(text, folder)
