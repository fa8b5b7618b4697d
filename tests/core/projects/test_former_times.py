"""Picks that release 0.1.0 stored on misread times stay on their plumes. The stored times are those that it wrote."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import smokelens
from smokelens.projects.disk import checksum
from smokelens.projects.files import load_project
from smokelens.projects.former_times import on_true_times
from smokelens.projects.records import open_record
from tests.core.readers.known import SECONDS, SPOILT, STAMPS, START, gases, labeled, spoilt
from tests.core.readers.test_declarations import ames, ebas, icartt, plain

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
WINDOW, BACKGROUND, MASK = (120, 320), (20, 100), (199.7, 211.7)


def stored_by_the_first_release(data, former, key=None):
    """`former` gives the time that it read for each second of the record. `key` is the CO2 column, to mask."""
    plume = {"start": former(WINDOW[0]), "end": former(WINDOW[1]), "backgrounds": [list(map(former, BACKGROUND))]}
    mapping = {"columns": {key: {"masked": [list(map(former, MASK))]}} if key else {}}
    files = [{"path": data.name, "checksum": checksum(data)}]
    entry = {"name": data.name, "files": files, "mapping": mapping, "plumes": [plume]}
    path = data.with_name("old.smokelens.json")
    path.write_text(json.dumps({"format": "smokelens-project", "format_version": 1, "entries": [entry]}), "utf-8")
    return path


def text_file(folder, text):
    (folder / "data.txt").write_text(text, encoding="utf-8")
    return folder / "data.txt"


def netcdf_file(folder, time, units, **more):
    gas = {name: ("time", values, {"units": "ppm" if name == "CO2" else "ppb"}) for name, values in spoilt().items()}
    xr.Dataset(gas | more, {"time": ("time", time, {"units": units})}).to_netcdf(folder / "data.nc")
    return folder / "data.nc"


def ames_days(folder):
    first_of_january = pd.Timestamp("2023-01-01 09:56").timestamp()
    return text_file(folder, ames(ebas(spoilt()))), lambda second: first_of_january + second, "carbon_dioxide, umol/mol"


def base_time(folder):
    base = ((), int(START.timestamp()), {"units": "seconds since 1970-01-01"})
    return netcdf_file(folder, SECONDS, "seconds", base_time=base), float, "CO2"


def microseconds(folder):
    return netcdf_file(folder, SECONDS * 10**6, "microseconds since 2023-08-21 09:56:00"), lambda s: s * 1e6, "CO2"


def calendar_and_clock(folder):
    frame = labeled(spoilt()).assign(year=2023, month=8, day=21, time=STAMPS.strftime("%H:%M:%S"))
    return text_file(folder, frame.to_csv(index=False)), lambda second: 35760 + second, "CO2 (ppm)"


def stop_only(folder):
    text = icartt(plain(spoilt()), "Time_Stop, seconds", late=1)
    return text_file(folder, text), lambda second: START.timestamp() + second + 0.5, None


@pytest.mark.parametrize("case", [ames_days, base_time, microseconds, calendar_and_clock, stop_only])
def test_picks_and_masks_move_with_their_rows(tmp_path, case):
    data, former, key = case(tmp_path)
    path = stored_by_the_first_release(data, former, key)
    entry, _ = on_true_times(load_project(path).entries[0])
    assert np.subtract(entry.plumes[0].span, START.timestamp()) == pytest.approx(WINDOW, abs=1e-3)
    assert np.subtract(entry.plumes[0].backgrounds[0], START.timestamp()) == pytest.approx(BACKGROUND, abs=1e-3)
    assert on_true_times(entry)[0] == entry
    if key:
        assert open_record(entry).series("CO2").isna().tolist() == SPOILT.tolist()
        assert smokelens.analyze_batch(path).plumes()["mce"].tolist() == pytest.approx([0.92], abs=1e-3)


def test_picks_after_the_repeated_hour_move_by_it(tmp_path):
    stamps = pd.date_range("2023-11-05 06:00", periods=400, freq="60s", tz="UTC").tz_convert("America/Denver")
    frame = labeled(gases()).set_axis(pd.Index(stamps.strftime("%Y-%m-%d %H:%M:%S %Z"), name="time"))
    midnight = pd.Timestamp("2023-11-05").timestamp()
    path = stored_by_the_first_release(
        text_file(tmp_path, frame.to_csv()), lambda row: midnight + 60 * (row - 60 * (row > 150))
    )
    (plume,) = on_true_times(load_project(path).entries[0])[0].plumes
    assert (plume.backgrounds[0][0] - midnight, plume.end - midnight) == (60 * 20, 60 * 320)
