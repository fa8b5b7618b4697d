"""What a cell shows, and what `help` tells."""

import inspect
import re
from dataclasses import fields, replace

import numpy as np
import pytest
import xarray as xr

import smokelens
from smokelens import Method, Plume
from tests.made import CARBON, M_CH4, STANDARD_DENSITY, WINDOW, analyzed, block, frame, record

TAG = "<img src=x>"


@pytest.fixture(scope="module")
def result():
    flight = smokelens.read_sample("wildfire_flight")
    return smokelens.analyze(flight, smokelens.define_plume(flight, "23:11:22", "23:12:55"))


def test_clock_times_and_units(result):
    for text in (repr(result.plume), result.plume._repr_html_(), result._repr_html_()):
        assert "2024-08-14 23:11:22–23:12:55 (93 s)" in text
    assert all(words in result._repr_html_() for words in ("ppb/ppm", "g/kg", "synthetic", "0.908"))
    assert "2024-08-14 23:" in result.record._repr_html_()
    assert "149.5–249.5 s" in repr(WINDOW)
    assert re.search(r"phase_hold.*?<b>60</b>.*?>s<", Method(phase_hold=60)._repr_html_())


def test_a_rough_interval_is_not_called_95_percent():
    result = analyzed(smokelens.read(frame()[140:260]))
    assert result.interval == result.to_xarray()["interval"] == "rough"
    assert "rough" in result._repr_html_() and "95 % interval" not in result._repr_html_().split("<details>")[0]


def test_names_stay_text():
    named = replace(smokelens.read(frame(**{TAG: block(1)})), name=TAG)
    result = analyzed(named, replace(WINDOW, name=TAG, note=TAG))
    for shown in (named, result.plume, result):
        assert "&lt;img" in shown._repr_html_() and "<img" not in shown._repr_html_()


@pytest.mark.parametrize("columns", [{}, {"CO_ppm": np.nan}])
def test_a_result_with_no_numbers_shows_why(columns):
    result = analyzed(record(**columns), Plume(900, 950))
    assert result.reason[:20] in result._repr_html_()
    assert result.reason[:20] in " ".join(text.get_text() for text in result.figure().texts)
    assert np.isnan(result.to_xarray()["mce"]).all()


def test_each_figure_is_the_callers_own(result):
    first, second = result.figure("methane"), result.figure("NH3")
    assert any("CH4" in axes.get_ylabel().replace("₄", "4") and axes.lines for axes in first.axes)
    assert first is not second


def test_xarray_has_one_unit_for_each_variable(tmp_path):
    result = analyzed(record(CH4_ppm=2 + block(0.1), **{"PM2.5 (ug/sm3)": block(80)}))
    result.to_xarray().to_netcdf(tmp_path / "result.nc")
    whole = xr.load_dataset(tmp_path / "result.nc", decode_timedelta=False).sel(portion="whole")
    assert whole["er"].sel(species=["CO2", "CH4", "PM2.5"]).values == pytest.approx([9000, 100, np.nan], nan_ok=True)
    assert whole["particle_er"].sel(species="PM2.5").item() == pytest.approx(80)
    assert whole["ef"].sel(species="CH4").item() == pytest.approx(500 / CARBON * M_CH4 * 0.1 / 10.1, rel=1e-4)
    units = {name: whole[name].attrs["units"] for name in ("er", "particle_er", "ef", "mce")}
    assert units == {"er": "ppb ppm-1", "particle_er": "ug m-3 ppm-1", "ef": "g kg-1", "mce": "1"}


def test_xarray_keeps_absorption_out_of_the_masses():
    absorbing = record(settings={"b": "absorption 870 nm:Mm-1"}, b=block(50))
    whole = analyzed(absorbing).to_xarray().sel(portion="whole", species="absorption 870 nm")
    assert np.isnan([whole["ef"], whole["particle_er"]]).all()
    cubic_meters_per_kg = 500 / CARBON / 10e-6 / STANDARD_DENSITY  # of air with 10 ppm of carbon
    assert [whole["optical_er"], whole["optical_ef"]] == pytest.approx([50, 50e-6 * cubic_meters_per_kg], rel=1e-4)


@pytest.mark.parametrize("kind", [smokelens.Record, Plume, Method, smokelens.Result])
def test_help_explains_every_field(kind):
    words = re.findall(r"\w+", inspect.getdoc(kind))
    assert [one.name for one in fields(kind) if one.name not in words and not one.name.startswith("_")] == []
