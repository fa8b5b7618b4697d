import io
import json

import pandas as pd
import pytest

from smokelens.projects.samples import samples
from smokelens_dashboard.cli import main
from tests.core.campaign.made_up import plume_frame
from tests.real import real_file


def analyze(capsys, *arguments, status=0):
    assert main(["analyze", *map(str, arguments)]) == status
    return capsys.readouterr()


def wecan(capsys, *arguments):
    passes = ["--windows", real_file("smoke/plume_passes_table_exl_edit.csv"), "--where", "IsEmissionPass=1"]
    return analyze(
        capsys, real_file("smoke/wecan_incomplete.csv"), *passes, "--background-mode", "cleanest", *arguments
    ).out


def test_wecan_emission_passes_against_permar(capsys):
    """An independent calculation gives 27 passes, a median MCE of 0.893 and CH4 of 109 ppb/ppm."""
    document = json.loads(wecan(capsys, "--group-by", "all", "--compare-with", "permar", "--format", "json"))
    (group,) = document["groups"]
    assert len(document["plumes"]) == len(group["plumes"]) == 27
    assert group["mce"]["median"] == pytest.approx(0.893, abs=0.0005)
    assert group["species"]["CH4"]["er"]["median"] == pytest.approx(109, rel=0.01)
    assert group["species"]["CH4"]["er"]["literature"] == 102
    remarks = document["campaign"]["remarks"]
    assert sum(remark["code"] == "no_mce" for remark in remarks) == 4
    highest = max(document["plumes"], key=lambda plume: plume["species"]["CH4"]["er"] or 0)
    assert highest["name"] in [remark["name"] for remark in remarks if remark["code"] == "far_out"]
    assert group["species"]["CH4"]["er"]["far_out"] and not group["species"]["CO"]["er"]["far_out"]


def test_wecan_unique_fires_are_the_authors(capsys):
    """The pass table gives each pass the name of its unique fire, such as Carr_Fire_a; repeats are numbered."""
    groups = json.loads(wecan(capsys, "--group-by", "fire", "--format", "json"))["groups"]
    names = [sorted({plume["name"].split()[0] for plume in group["plumes"]}) for group in groups]
    assert all(len(one) == 1 for one in names)
    assert len({one[0] for one in names}) == len(groups) == 20


def test_the_three_formats_agree(capsys, tmp_path):
    path = tmp_path / "flight.csv"
    plume_frame([0.8, 0.9], {"CH4_ppb": [80.0, 120.0]}).to_csv(path, index=False)
    arguments = [path, "--window", 90, 210, "--window", 390, 510, "--group-by", "record"]
    assert "MCE: median 0.8500, mean 0.8500, SD 0.0707, n = 2" in analyze(capsys, *arguments).out
    table = pd.read_csv(io.StringIO(analyze(capsys, *arguments, "--format", "csv").out)).set_index(["group", "species"])
    assert list(table.loc["flight.csv", "CH4"][["MCE mean", "ER mean"]]) == pytest.approx([0.85, 100])
    document = json.loads(analyze(capsys, *arguments, "--format", "json").out)
    assert document["groups"][0]["species"]["CO2"]["er"]["mean"] == pytest.approx(6.5)
    assert document["campaign"]["ef_against_mce"]["CH4"]["slope"] is None
    assert "2: Left out, with no age to set against the limit" in analyze(capsys, *arguments, "--max-age", 130).out


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--compare-with", "hayden"], "3 literature sets"),
        (["--max-age", "-5"], "age limit"),
        (["--jobs", "0"], "jobs"),
    ],
)
def test_bad_flags_are_refused(capsys, flight_file, flags, said):
    assert said in analyze(capsys, flight_file, "--suggest", *flags, status=2).err


def test_a_folder_runs_on_past_a_bad_file(capsys, flight_file):
    flight_file.with_name("bad.csv").write_bytes(b"")
    printed = analyze(capsys, flight_file.parent, "--suggest", "--group-by", "all", "--jobs", 1, status=2)
    assert "All: 3 plumes" in printed.out
    assert "Left out, not analysed: bad.csv" in printed.out
    assert "[2/2]" in printed.err


def test_the_workbook_holds_the_comparison_and_both_fuels_carbon(tmp_path):
    flight, path = samples()["wildfire_flight"].paths[0], tmp_path / "a.xlsx"
    arguments = ["--window", "23:11:22", "23:12:53", "--compare-with", "Permar", "--export", str(path)]
    assert main(["analyze", str(flight), *arguments]) == 0
    sheets = pd.read_excel(path, sheet_name=None, engine="openpyxl")
    assert sheets["Group statistics"].set_index("species").loc["CO2", "EF literature"] == 1413  # Permar's Table 2
    assert "50.0% here and 45.7% there" in " ".join(sheets["Campaign notes"]["note"])
