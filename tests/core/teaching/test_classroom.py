import io
import re
import sys

import pandas as pd
import pytest

from smokelens import Plume, analyze, read, suggest
from smokelens.teaching.classroom import KEY, class_files
from smokelens.teaching.sandbox import Settings
from smokelens_dashboard.cli import main


def classroom(folder, *flags):
    return main(["classroom", str(folder), *map(str, flags)])


def test_analyzing_each_file_recovers_the_key(tmp_path):
    assert classroom(tmp_path, "--students", 6, "--seed", 7, "--dilution", 5) == 0
    key = pd.read_csv(tmp_path / KEY)
    assert sorted(path.name for path in (tmp_path / "students").iterdir()) == list(key["file"])
    assert key["true_mce"].nunique() == key["start_s"].nunique() == 6
    assert key["true_mce"].between(0.89, 0.95).all()
    for row in key.to_dict("records"):
        record = read(tmp_path / "students" / row["file"])
        (found,) = suggest(record)  # as a student would, without the key's window
        result = analyze(record, found)
        assert record.synthetic
        assert result.mce == pytest.approx(row["true_mce"], abs=0.001)
        for species in ("CO2", "CO", "CH4", "NH3", "benzene"):
            assert result.ef(species) == pytest.approx(row[f"true_ef_{species}_g_per_kg"], rel=0.02)
        assert result.er("CH4") == pytest.approx(row["true_er_CH4_ppb_per_ppm"], rel=0.02)
        assert result.er("CO2") == pytest.approx(row["true_er_CO2_ppm_per_ppm"], rel=0.02)


@pytest.mark.parametrize("lag", [-25, 25])
def test_the_keys_window_holds_a_lagged_plume(tmp_path, lag):
    classroom(tmp_path, "--students", 1, "--seed", 1, "--lag", lag, "--mce", 0.85, "--mce-range", 0, "--noise", 0)
    (row,) = pd.read_csv(tmp_path / KEY).to_dict("records")
    result = analyze(read(tmp_path / "students" / row["file"]), Plume(row["start_s"], row["end_s"]))
    assert [result.mce, row["true_mce"], row["analysed_mce"]] == pytest.approx([0.85] * 3, abs=1e-4)


def test_a_file_holds_measurements_and_no_answer():
    files = class_files(["Ada"], 123456, Settings())
    lines = files["students/Ada_smoke.csv"].decode().splitlines()
    comments = [line for line in lines if line.startswith("#")]
    assert not re.search(r"\d|MCE|seed", " ".join(comments))
    assert all(re.fullmatch(r"time_s|\w+_pp[bm]", name) for name in lines[len(comments)].split(","))


def test_a_seed_repeats_and_a_latecomer_changes_nothing():
    first = class_files(["Ada", "Bo"], 1, Settings())
    assert class_files(["Cy", "Ada", "Bo"], 1, Settings())["students/Bo_smoke.csv"] == first["students/Bo_smoke.csv"]
    assert class_files(["Bo"], 2, Settings())["students/Bo_smoke.csv"] != first["students/Bo_smoke.csv"]


def test_with_no_seed_each_set_differs_and_records_its_own(tmp_path):
    for name in "ab":
        classroom(tmp_path / name, "--students", 1)
    classroom(tmp_path / "c", "--students", 1, "--seed", pd.read_csv(tmp_path / "a" / KEY)["class_seed"][0])
    a, b, c = ((tmp_path / name / KEY).read_bytes() for name in "abc")
    assert a == c != b


def test_names_stay_text_and_make_safe_distinct_files():
    names = ["../../up", "=1+1", "CON", "Zoë O'Neil", "zoë o neil", "李明", "???", "x" * 400, "Smith, Jo", "Smith, Jo"]
    files = class_files(names, 1, Settings())
    key = pd.read_csv(io.BytesIO(files.pop(KEY)))
    assert list(key["student"]) == [f"'{name}" if name == "=1+1" else name for name in names]
    assert len({path.casefold() for path in files}) == len(set(files.values())) == len(names)
    assert all(re.fullmatch(r"students/\w{1,60}_smoke\.csv", path) for path in files)


@pytest.mark.skipif(sys.getfilesystemencoding() == "ascii", reason="this locale has no accents in file names")
def test_nothing_is_overwritten(tmp_path, capsys):
    (tmp_path / "names.txt").write_text("Zoë\n\nBo\n", encoding="utf-8-sig")
    assert classroom(tmp_path, "--names", tmp_path / "names.txt") == 0
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.csv")}
    assert {path.name for path in before} == {KEY, "Zoë_smoke.csv", "Bo_smoke.csv"}
    assert classroom(tmp_path, "--students", 3) == 2
    assert "already holds" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.csv")} == before


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--students", 0], "cannot have 0 students"),
        (["--students", 2, "--mce", 92], "Give 0.75 to 0.99"),
        (["--students", 2, "--noise", "nan"], "noise cannot be nan"),
        (["--students", 2, "--mce-range", -1], "range of MCE"),
        (["--names", "absent.txt"], "absent.txt: It cannot be read"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, capsys, flags, message):
    assert classroom(tmp_path / "set", *flags) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "set").exists()
