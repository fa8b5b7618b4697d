"""A wheel holds all that the product needs, and runs from another folder."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.build import build_wheel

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


def test_the_wheel_runs_from_another_folder_in_an_ascii_locale(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    with zipfile.ZipFile(tmp_path / build_wheel(str(tmp_path))) as wheel:
        wheel.extractall(tmp_path / "installed")
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONPATH": str(tmp_path / "installed")}
    run = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=tmp_path, env=os.environ | locale, capture_output=True, check=False
    )
    assert run.returncode == 0, run.stderr.decode()
    assert json.loads(run.stdout)["plumes"][0]["mce"] == pytest.approx(0.93, abs=0.002)
