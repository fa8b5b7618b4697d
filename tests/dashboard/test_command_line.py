import io
import json
import subprocess
import sys

import pandas as pd
import pytest

from smokelens.projects.samples import samples
from smokelens_dashboard.cli import main
from tests.made import block, frame
from tests.real import real_file
from tests.real_results import CASES

PINE = str(samples()["pine_burn"].paths[0])


@pytest.fixture
def run(capsys):
    def document(*arguments):
        assert main([*map(str, arguments), "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out)

    return document


def plumes_of(run, name):
    return run("analyze", real_file(CASES[name].file), *CASES[name].arguments)["plumes"]


def codes(plume):
    return {flag["code"] for flag in plume["flags"]}


@pytest.mark.parametrize("name", CASES)
def test_real_files_give_their_published_results(run, name):
    case, plumes = CASES[name], plumes_of(run, name)
    assert [plume["mce"] for plume in plumes] == pytest.approx(case.mce, abs=case.mce_within)
    factors = {species: plumes[0]["species"][species]["ef"] for species in case.factors}
    assert factors == pytest.approx(case.factors, rel=case.factors_within)


def test_real_faults_are_flagged(run):
    assert any(
        "CO (107 rows)" in flag["message"]
        for flag in plumes_of(run, "stove")[0]["flags"]
        if flag["code"] == "saturated"
    )
    assert ["background_mismatch" in codes(plume) for plume in plumes_of(run, "aircraft")] == [False, True]


def test_the_pine_transition_skips_the_dip_after_ignition(run):
    assert plumes_of(run, "pine")[0]["transition"] == 626


def test_the_workbook_gives_the_csvs_result(run):
    workbook = real_file("smoke/EPA_Carbon_Data_Request_JA.xlsx")
    (plume,) = run("analyze", workbook, "--sheet", "K20A", *CASES["drone"].arguments)["plumes"]
    assert plume["mce"] == pytest.approx(0.96040, abs=1e-5)


def test_windows_outside_the_record_are_skipped_with_a_note(run):
    document = run("analyze", real_file("smoke/S26FF.csv"), "--windows", real_file("smoke/K4_Leland_Intervals.csv"))
    assert [plume["start"] for plume in document["plumes"]] == ["2024-04-08T12:30:00"]
    assert any("13 of 14 windows lie outside" in note for note in document["notes"])


def test_a_spike_with_no_co2_gives_the_reason(run):
    plume = run("analyze", real_file("aircraft/discoveraq-mrg10-p3b_merge_20140720_R2.ict"), "--suggest")["plumes"][-1]
    assert plume["mce"] is None
    assert "CO2 is missing" in plume["reason"]


def test_inspect(run):
    document = run("inspect", real_file("smoke/K20A.csv"))
    assert (document["start"], document["primary"]) == ("2024-04-09T11:46:00", {"CO": "CO_ppm", "CO2": "CO2_ppm"})
    species = {channel["column"]: channel["species"] for channel in document["channels"]}
    assert (species["deltaCO_mg.m3"], species["PM2.5_mg.m3"]) == (None, "PM2.5")


def test_a_column_can_be_corrected(run, tmp_path):
    frame(other=100 + block(3000)).to_csv(tmp_path / "a.csv", index=False)
    (plume,) = run("analyze", tmp_path / "a.csv", "--window", 150, 250, "--column", "other=CO:ppb")["plumes"]
    assert plume["mce"] == pytest.approx(0.75)
    assert (plume["species"]["CO2"]["er"], plume["species"]["CO2"]["er_unit"]) == (pytest.approx(3), "ppm/ppm")
    assert set(plume["phases"]["smoldering"]) >= {"mce", "carbon_share", "species"}


def test_csv_and_table_formats(capsys):
    truth = samples()["pine_burn"].truth["plumes"][0]
    window = ["--window", str(truth["start"]), str(truth["end"])]
    assert main(["analyze", PINE, *window, "--format", "csv"]) == 0
    rows = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert rows.query("portion == 'whole'")["mce"].iloc[0] == pytest.approx(truth["mce"], abs=0.001)
    assert main(["analyze", PINE, *window]) == main(["inspect", PINE]) == 0
    assert capsys.readouterr().out.count("synthetic") >= 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["inspect", "absent.csv"], "absent.csv"),
        (["absent.csv", "--no-browser"], "absent.csv"),
        (["analyze", PINE], "--window"),
        (["analyze", PINE, "--window", "500", "200"], "start first"),
        (["analyze", PINE, "--window", "90000", "90100"], "outside the record"),
        (["analyze", PINE, "--window", "soon", "200"], "not a time"),
        (["analyze", PINE, "--suggest", "--column", "nothing=CO:ppm"], "no column"),
        (["analyze", PINE, "--suggest", "--column", "CO_ppm=CO:furlongs"], "furlongs"),
        (["analyze", PINE, "--suggest", "--fuel-carbon", "50"], "0.01 to 1"),
        (["analyze", PINE, "--suggest", "--fixed", "CO=0.1"], "with its unit"),
        (["analyze", PINE, "--suggest", "--where", "fire=A"], "no effect without --windows"),
        (["analyze", PINE, "--suggest", "--transition", "90000"], "outside the record"),
    ],
)
def test_bad_input_ends_with_one_message_that_names_the_file(capsys, arguments, words):
    assert main(arguments) == 2
    output = capsys.readouterr()
    assert (output.out, output.err.count("\n")) == ("", 1)
    assert words in output.err
    assert ".csv" in output.err


def test_analysis_does_not_import_the_page():
    code = f"import sys; from smokelens_dashboard.cli import main; main(['analyze', {PINE!r}, '--suggest']); "
    code += f"main(['inspect', {PINE!r}]); "
    code += "sys.exit(bool({'panel', 'bokeh', 'holoviews'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=False).returncode == 0
