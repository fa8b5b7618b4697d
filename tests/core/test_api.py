"""What a notebook is given for loose or wrong arguments."""

import os
import sys
from dataclasses import replace

import numpy as np
import pytest

import smokelens
from smokelens import Plume, SmokeLensError
from smokelens.projects.files import load_project, save_project
from smokelens.projects.project import Project
from smokelens.projects.records import new_entry, open_record
from tests.made import WINDOW, analyzed, frame, record


def test_what_is_set_on_a_plume_outranks_the_method():
    typed = replace(WINDOW, fixed={"CO": "0 ppm", "CO2": "400 ppm"})
    assert analyzed(record(), typed, background="linear").mce == pytest.approx(720 / (720 + 80 + 10))
    assert analyzed(record(), replace(WINDOW, transition=200), phase_rule="threshold").transition == 200


def test_a_plume_takes_numpy_numbers_and_can_be_a_key():
    assert {Plume(np.int64(1), np.int64(5)): "found"}[Plume(1.0, 5.0)] == "found"


def test_a_window_with_no_result_has_phases_with_no_numbers():
    assert np.isnan(analyzed(record(), Plume(10, 50)).phases["flaming"].ef("CO"))


def test_columns_without_names_are_given_by_number(tmp_path):
    frame().to_csv(tmp_path / "bare.csv", index=False, header=False)
    bare = smokelens.read(tmp_path / "bare.csv", time_column=1, columns={2: "CO:ppm", 3: "CO2:ppm"})
    assert analyzed(bare).mce == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: smokelens.read(frame(), colums=None), TypeError, "colums"),
        (lambda: smokelens.read(frame(), date_order="dayfirst"), SmokeLensError, "day-first"),
        (lambda: smokelens.Method(carbon="CO2,CO"), SmokeLensError, "list of species"),
        (lambda: Plume(1, 5, backgrounds=(0, 1)), SmokeLensError, "pairs"),
        (lambda: Plume(1, 5, transition="12:00"), SmokeLensError, "not numbers"),
        (lambda: smokelens.analyze_batch("a.smokelens.json", pick=list), SmokeLensError, "own plumes"),
    ],
)
def test_a_wrong_argument_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has file names that are not text")
def test_a_file_named_in_another_encoding_is_read_and_saved(tmp_path):
    path = tmp_path / os.fsdecode(b"br\xfbl\xe9.csv")
    frame().to_csv(path, index=False)
    save_project(Project((new_entry([path]),)), tmp_path / "a.smokelens.json")
    (entry,) = load_project(tmp_path / "a.smokelens.json").entries
    assert analyzed(open_record(entry)).mce == pytest.approx(0.9)
    assert entry.name == "br\ufffdl\ufffd.csv"
