"""Stored formats. A fixture of each version stays here for good, and must open whole."""

import json
from dataclasses import asdict
from pathlib import Path

import pytest

import smokelens
from smokelens import SmokeLensError
from smokelens.projects.files import load_project, project_text, save_project
from smokelens.projects.mappings import read_mapping
from smokelens.projects.serializing import FORMAT_VERSION

FIXTURES = Path(__file__).parent / "fixtures"
PROJECT = FIXTURES / "version_1.smokelens.json"
VERSIONS = range(1, FORMAT_VERSION + 1)


def holds(stored, written):
    """Whether all that was stored is written again; a later version may add more."""
    if isinstance(stored, dict):
        content = {key: value for key, value in stored.items() if key not in ("written_by", "format_version")}
        return all(key in written and holds(value, written[key]) for key, value in content.items())
    if isinstance(stored, list):
        return len(stored) == len(written) and all(map(holds, stored, written))
    return stored == written


@pytest.mark.parametrize("version", VERSIONS)
def test_a_project_opens_whole(version):
    path = FIXTURES / f"version_{version}.smokelens.json"
    assert holds(json.loads(path.read_bytes()), json.loads(project_text(load_project(path), FIXTURES.resolve())))


@pytest.mark.parametrize("version", VERSIONS)
def test_a_project_gives_its_numbers(version):
    """The synthetic data have 1 ppm of CO for 9 of CO2, and the mapping triples the CO."""
    batch = smokelens.analyze_batch(FIXTURES / f"version_{version}.smokelens.json")
    assert (batch.errors, batch.plumes()["mce"].tolist()) == ((), pytest.approx([0.75, 0.75]))


@pytest.mark.parametrize(
    ("version", "data", "select"), [(1, "synthetic.csv", {}), (2, "synthetic_sites.csv", {"site": "B"})]
)
def test_a_mapping_opens_whole(version, data, select):
    path = FIXTURES / f"version_{version}.mapping.json"
    stored = {key: value for key, value in json.loads(path.read_bytes()).items() if not key.startswith("format")}
    assert holds(stored, json.loads(json.dumps(asdict(read_mapping(path)))))
    assert smokelens.read(FIXTURES / data, mapping=path, select=select).series("CO").max() == pytest.approx(3.3)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"format_version": 1', '"format_version": 99', "newer SmokeLens"),
        ('"entries": [', '"entries": [[', "not valid JSON"),
        ('"fuel_carbon": 0.47', '"fuel_carbon": 47', "fuel carbon cannot be"),
        ('"note":', '"notes":', "notes"),
        ('"start": "2024', '"start": "x024', "times cannot be read"),
        ('"plumes": [', '"plumes": [3, ', "damaged"),
    ],
)
def test_a_damaged_or_newer_project_is_refused_and_never_replaced(tmp_path, old, new, words):
    path, text = tmp_path / "work.smokelens.json", PROJECT.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")
    with pytest.raises(SmokeLensError, match=words):
        load_project(path)
    with pytest.raises(SmokeLensError, match="not replaced"):
        save_project(load_project(PROJECT), path)
    assert path.read_text(encoding="utf-8") == text.replace(old, new)
