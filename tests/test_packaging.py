"""A wheel holds all that the product needs, and runs from another folder."""

import json
import os
import subprocess
import sys
import zipfile
from contextlib import chdir
from pathlib import Path

import nbformat
import pytest
from hatchling.build import build_wheel
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]

PROGRAM = """
import smokelens, smokelens_dashboard.app
from smokelens.campaign.literature import literature
from smokelens.projects.samples import samples
from smokelens_dashboard.cli import main
path = samples()["pine_burn"].paths[0]
assert "installed" in smokelens.__file__ and "installed" in str(path) and literature("Permar 2021")
main(["analyze", str(path), "--suggest", "--format", "json"])
"""


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    with chdir(ROOT), zipfile.ZipFile(folder / build_wheel(str(folder))) as wheel:
        wheel.extractall(folder / "installed")
    return folder / "installed"


def test_the_wheel_runs_from_another_folder_in_an_ascii_locale(installed, tmp_path):
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONPATH": str(installed)}
    run = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=tmp_path, env=os.environ | locale, capture_output=True, check=False
    )
    assert run.returncode == 0, run.stderr.decode()
    assert json.loads(run.stdout)["plumes"][0]["mce"] == pytest.approx(0.93, abs=0.002)


@pytest.mark.parametrize(
    ("name", "true_mce", "written"), [("flight", 0.908, "flight.xlsx"), ("burn", 0.93, "burn.html")]
)
def test_the_wheel_runs_the_example_notebooks(installed, tmp_path, monkeypatch, name, true_mce, written):
    monkeypatch.setenv("PYTHONPATH", str(installed))
    for variable in ("JUPYTER_DATA_DIR", "IPYTHONDIR"):  # or a kernel of the developer's could be taken
        monkeypatch.setenv(variable, str(tmp_path / variable))
    notebook = nbformat.read(ROOT / "docs" / "examples" / f"{name}.ipynb", as_version=4)
    first = "results[0]" if name == "flight" else "result"
    notebook.cells.append(nbformat.v4.new_code_cell(f'assert "installed" in smokelens.__file__\nfloat({first}.mce)'))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": str(tmp_path)}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert float(outputs[-1].data["text/plain"]) == pytest.approx(true_mce, abs=0.003)
    assert {"text/html", "image/png"} <= {kind for output in outputs for kind in output.get("data", ())}
    assert (tmp_path / written).exists()
