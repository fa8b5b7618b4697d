"""ICARTT files, read back by the independent `icartt` package."""

import hashlib
import re
from dataclasses import replace

import icartt
import numpy as np
import pytest

import smokelens
from smokelens.exports.icartt import icartt_files, name_after
from smokelens.exports.icartt_format import Variable
from tests.core.exports.exported import EF_CO, ER_CH4, MCE, awkward, contents, picked, write_data

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # the reader warns of what breaks the standard


def read_back(made, folder):
    datasets = []
    for name, content in icartt_files(made).items():
        assert content.isascii()
        (folder / name).write_bytes(content)
        datasets.append(icartt.Dataset(folder / name))
        assert datasets[-1].isValidFileName(name)
    return datasets


def column(dataset, name):
    return np.atleast_1d(dataset.data[name]).tolist()


def comment(dataset, keyword):
    return dataset.normalComments.keywords[keyword].data[0]


def test_values_and_times_across_midnight(tmp_path):
    path = write_data(tmp_path / "flight.csv")
    [dataset] = read_back(contents(picked(path)), tmp_path)
    assert dataset.dateOfCollection == (2024, 7, 1)
    assert column(dataset, "Time_Start") == [86250, 86450]
    assert column(dataset, "Time_Stop") == [86320, 86520]
    assert column(dataset, "MCE") == pytest.approx(MCE)
    assert column(dataset, "ER_CH4") == pytest.approx(ER_CH4)
    assert column(dataset, "EF_CO") == pytest.approx(EF_CO, rel=1e-4)
    assert np.isnan(column(dataset, "EF_benzene")).all()
    assert [dataset.variables[name].units for name in ("ER_CH4", "ER_CO2", "EF_CO")] == ["ppb/ppm", "ppm/ppm", "g/kg"]
    assert dataset.PIName == dataset.PIAffiliation == "N/A"
    assert smokelens.__version__ in dataset.dataSourceDescription
    assert "synthetic" not in dataset.dataSourceDescription
    assert hashlib.sha256(path.read_bytes()).hexdigest() in comment(dataset, "ASSOCIATED_DATA")


def test_local_time_becomes_utc_on_the_next_day(tmp_path):
    [dataset] = read_back(contents(picked(write_data(tmp_path / "a.csv", "2024-07-01T20:00:00-05:00"))), tmp_path)
    assert dataset.times[0] == np.datetime64("2024-07-02T01:01:30")


@pytest.mark.parametrize(("start", "warning", "first"), [(None, "NO DATE", 90), ("2024-07-01", "NO TIME ZONE", 90)])
def test_a_clock_that_is_not_utc_says_so(tmp_path, start, warning, first):
    [dataset] = read_back(contents(picked(write_data(tmp_path / "burn.csv", start))), tmp_path)
    assert warning in dataset.specialComments[0]
    assert column(dataset, "Time_Start")[0] == first


def test_overlapping_plumes_go_to_another_volume_and_the_rejected_one_gives_way(tmp_path):
    windows = [(290, 360), (80, 170), (90, 160), (160, 200)]
    entry = picked(write_data(tmp_path / "a.csv"), windows, [{}, {"accepted": False}])
    first, second = read_back(contents(entry), tmp_path)
    assert (column(first, "Plume"), column(second, "Plume")) == ([3, 4, 1], [2])
    assert (second.fileVolumeNumber, second.totalNumberOfFileVolumes, column(second, "Accepted")) == (2, 2, [0])
    assert np.isnan(column(first, "MCE")[1])  # clean air
    assert "reason = " in first.specialComments[2]


def test_each_flight_has_a_file_even_where_names_collide(tmp_path):
    paths = [write_data(tmp_path / f"{day}.csv", f"2024-07-0{day}T12:00:00Z") for day in (1, 1, 3)]
    entries = [picked(path, name=name) for path, name in zip(paths, ("RF 1", "rf_1", "RF 2"), strict=True)]
    assert [one.dateOfCollection[2] for one in read_back(contents(*entries), tmp_path)] == [1, 1, 3]


def test_a_name_keeps_its_fields_under_any_stem(tmp_path):
    (name,) = icartt_files(contents(picked(write_data(tmp_path / "a.csv"), name="RF_1 día")))
    assert re.fullmatch(r"[A-Za-z0-9-]+_[A-Za-z0-9-]+_20240701_R0\.ict", name_after("my_results é", name))


def test_total_carbon_is_in_grams_of_carbon(tmp_path):
    path = write_data(tmp_path / "a.csv")
    header, *rows = path.read_text(encoding="utf-8").splitlines()
    lines = [f"{header},total carbon (ppmC)", *(f"{row},{row.split(',')[2]}" for row in rows)]
    path.write_text("\n".join(lines), encoding="utf-8")
    [dataset] = read_back(contents(picked(path)), tmp_path)
    assert [dataset.variables[name].units for name in ("EF_total_carbon", "EF_total_carbon_unc")] == ["g C/kg"] * 2


def test_awkward_names_stay_in_their_lines(tmp_path):
    [dataset] = read_back(contents(awkward(tmp_path)), tmp_path)
    assert column(dataset, "ER_CH4") == pytest.approx(ER_CH4)
    assert column(dataset, "Accepted") == [1, 0]
    assert dataset.specialComments[1].startswith('Plume 2 (rejected): name = Rio \'alpha\' """ import os;')
    assert "synthetic" in comment(dataset, "STIPULATIONS_ON_USE")


def test_species_names_are_legal_and_distinct(tmp_path):
    names = ["1,3-butadiene", "α-pinene", "C8H10_PTR", "ethylbenzene_WAS", "1,2,4-trimethylbenzene", "OA"]
    path = write_data(tmp_path / "a.csv")
    header, *rows = path.read_text(encoding="utf-8").splitlines()
    header += "".join(f',"{name} ({"ug/m3" if name == "OA" else "ppb"})"' for name in names)
    path.write_text("\n".join([header, *(row + f",{row.split(',')[1]}" * len(names) for row in rows)]), "utf-8")
    [dataset] = read_back(contents(picked(path)), tmp_path)
    ratios = [name for name in dataset.variables if name.startswith("ER_") and not name.endswith("_unc")]
    assert len(ratios) == 4 + len(names)
    assert column(dataset, "ER_1_3_butadiene") == pytest.approx([1, 1])
    assert dataset.variables["ER_1_3_butadiene"].longname == "Emission ratio of 1;3-butadiene to CO"
    assert dataset.variables["ER_OA"].units == "ug sm-3/ppm"


def test_the_missing_flag_is_never_a_value():
    assert Variable("x", "none", np.array([-9999.0, np.nan, np.inf])).cells() == ["-9999", "-99999", "-99999"]


def test_rough_intervals_and_marked_species_are_named(tmp_path):
    made = contents(picked(write_data(tmp_path / "a.csv", methane="O3_ppb")))
    first, second = made.analyzed[0].summaries
    made.analyzed[0].summaries[:] = [replace(first, interval="95 %"), replace(second, interval="rough")]
    [dataset] = read_back(made, tmp_path)
    assert "rough guide for plume 2." in comment(dataset, "UNCERTAINTY")
    assert "marked = O3 (forms in the plume)" in dataset.specialComments[0]


def test_light_has_its_own_units(tmp_path):
    [dataset] = read_back(contents(picked(write_data(tmp_path / "a.csv", methane="Babs_405 (Mm-1)"))), tmp_path)
    assert [dataset.variables[f"{kind}_absorption_405_nm"].units for kind in ("ER", "EF")] == ["Mm-1/ppm", "m2/kg"]
