"""What the page computes, from Python: campaigns, literature, rates and projects."""

import json
import statistics
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import smokelens
from smokelens import Method, Plume, SmokeLensError
from smokelens.projects.files import load_project, save_project
from smokelens.projects.project import Fuel
from tests.made import CARBON, M_CO, WINDOW, analyzed, block, frame, record

CO2_PER_CO = {"pine": [9, 19], "peat": [4, 5]}
SAMPLES = json.loads((Path(__file__).parents[2] / "sample_data" / "samples.json").read_text(encoding="utf-8"))


def co_factor(co2_per_co, fuel_carbon=0.5):
    return fuel_carbon * 1000 / CARBON * M_CO / (1 + co2_per_co)


@pytest.fixture
def burns(tmp_path):
    results = []
    for fuel, ratios in CO2_PER_CO.items():
        for ratio in ratios:
            path = tmp_path / f"{fuel}{ratio}.csv"
            frame(CO2_ppm=400 + block(ratio)).to_csv(path, index=False)
            results.append(analyzed(smokelens.read(path), replace(WINDOW, label=fuel)))
    return results


def test_means_by_group_leave_out_a_rejected_plume(burns):
    rejected = analyzed(record(), replace(WINDOW, label="pine", accepted=False))
    table = smokelens.summarize([*burns, rejected], by="fuel")
    co = table.set_index(["species", "group"]).loc["CO"]
    for fuel, ratios in (CO2_PER_CO | {"All": [9, 19, 4, 5]}).items():
        factors = list(map(co_factor, ratios))
        expected = [len(factors), statistics.mean(factors), statistics.stdev(factors)]
        assert co.loc[fuel, ["EF n", "EF mean", "EF SD"]].tolist() == pytest.approx(expected, rel=1e-4)
    assert any("rejected" in note for note in table.attrs["notes"])


def test_a_plume_with_no_result_gives_a_warning(burns):
    with pytest.warns(UserWarning, match="Beyond.*Left out"):
        smokelens.summarize([*burns, analyzed(record(), Plume(900, 950, "Beyond"))])


def test_the_line_of_co_against_mce(burns):
    """With only CO and CO2, EF of CO = Fc × 1000 × M_CO / M_C × (1 − MCE)."""
    line = smokelens.fit_against_mce(burns, at=0.9).loc["CO"]
    assert [line["slope"], line["predicted"]] == pytest.approx([-co_factor(0), co_factor(9)], rel=1e-4)


def test_composition_holds_all_the_fuels_carbon():
    result = analyzed(record(CH4_ppm=2 + block(0.1), benzene_ppb=block(3)))
    summary = smokelens.composition(result)["composition summary"].set_index("quantity")
    assert summary.loc["carbon budget", "value"] == pytest.approx(500, rel=1e-4)
    assert "OH reactivity" in smokelens.composition("Permar 2021")


def test_literature(burns):
    """Permar et al. 2021, Table 2, has 99.3 g/kg of CO; Hayden et al. 2022, Table A1, 7.4 ppm of CO2 per ppm CO."""
    permar = smokelens.literature("permar")
    assert (permar.loc["CO", "ef"], permar.loc["CO", "ef_unit"]) == (99.3, "g/kg")
    assert "Permar" in permar.attrs["citation"]
    assert "Hayden 2022 north plume" in smokelens.literature().index
    north = smokelens.literature("north plume")
    assert north.loc["CO2", ["er", "er_unit"]].tolist() == [pytest.approx(7.4), "ppm/ppm"]
    assert smokelens.summarize(burns, compare_with="permar").set_index("species")["EF literature"]["CO"] == 99.3


def test_emission_rates_find_the_simulated_fires():
    flight, fire = smokelens.read_sample("wildfire_flight"), SAMPLES[0]["fires"][0]
    stacked = [one for one in SAMPLES[0]["plumes"] if one["name"] in fire["screen"]]
    passes = smokelens.analyze_all(
        flight, [smokelens.define_plume(flight, one["start"], one["end"]) for one in stacked]
    )
    rates = smokelens.emission_rates(passes)
    assert rates.loc["CO", "rate (t/h)"] == pytest.approx(fire["emission_rate_t_per_h"]["CO"], rel=0.15)


@pytest.mark.parametrize("given", [[], [WINDOW], "burn.csv", None])
def test_what_is_no_result_is_refused(given):
    with pytest.raises(SmokeLensError, match="results"):
        smokelens.summarize(given)


def test_a_project_comes_back_with_each_records_own_method_and_columns(burns, tmp_path):
    frame().rename(columns={"CO_ppm": "odd"}).to_csv(tmp_path / "odd.csv", index=False)
    odd = analyzed(smokelens.read(tmp_path / "odd.csv", columns={"odd": "CO:ppm"}), fuel_carbon=0.4)
    smokelens.save_project([burns[1], odd], tmp_path / "work.smokelens.json")
    project = smokelens.open_project(tmp_path / "work.smokelens.json")
    assert [one.ef("CO") for one in project.results] == pytest.approx([co_factor(19), co_factor(9, 0.4)], rel=1e-4)
    assert list(project.records) == ["pine19.csv", "odd.csv"]
    assert project.tables()["Groups"]["plumes"][0] == smokelens.summarize(project)["plumes"][0] == 2


def test_saving_one_records_results_keeps_the_rest_of_a_project(burns, tmp_path):
    path = tmp_path / "work.smokelens.json"
    smokelens.save_project(burns, path)
    from_the_page = load_project(path).with_entry(0, fuel=Fuel("needles", carbon=0.48))
    save_project(replace(from_the_page, settings={"group_by": "label"}), path)
    smokelens.save_project(smokelens.analyze(burns[0].record, Plume(150, 245), Method(fuel_carbon=0.4)), path)
    project = smokelens.open_project(path)
    assert [one.plume.end for one in project.results] == [245, 249.5, 249.5, 249.5]
    assert [one.method.fuel_carbon for one in project.results] == [0.4, 0.5, 0.5, 0.5]
    assert set(smokelens.summarize(project)["group"]) == {"All", "needles", "pine", "peat"}


def test_a_projects_missing_file_is_named(burns, tmp_path):
    smokelens.save_project(burns, tmp_path / "work.smokelens.json")
    (tmp_path / "peat4.csv").unlink()
    with pytest.warns(UserWarning, match=r"peat4\.csv"):
        assert smokelens.summarize(smokelens.open_project(tmp_path / "work.smokelens.json"))["plumes"][0] == 3


def test_exports_never_replace_data(burns, tmp_path):
    (path,) = smokelens.export(burns, tmp_path / "results.csv")
    table = pd.read_csv(path).query("portion == 'whole' and species == 'CO'")
    assert np.allclose(table["ef"], [co_factor(ratio) for ratio in (9, 19, 4, 5)], rtol=1e-4)
    for write in (smokelens.export, smokelens.save_project):
        with pytest.raises(SmokeLensError, match="another name"):
            write(burns, tmp_path / "pine9.csv")


def test_results_from_a_dataframe_export_but_make_no_project(tmp_path):
    result = analyzed(record())
    workbook, report, figure = (smokelens.export(result, tmp_path / f"a.{form}")[0] for form in ("xlsx", "html", "svg"))
    assert pd.read_excel(workbook, "plumes", engine="openpyxl")["mce"].tolist() == pytest.approx([0.9])
    assert all("0.9000 ±" in path.read_text(encoding="utf-8") for path in (report, figure))
    for name in ("a.py", "a.smokelens.json"):
        with pytest.raises(SmokeLensError, match="DataFrame"):
            smokelens.export(result, tmp_path / name)
