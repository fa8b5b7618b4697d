"""What a file says of itself wins: its dates, units, statistics, air and flags."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import smokelens
from smokelens.readers import read_tables
from tests.core.readers.known import (
    AIR,
    LITERS_AT_20_C,
    M_CH4,
    M_CO,
    SECONDS,
    SHAPE,
    SPOILT,
    STAMPS,
    START,
    assert_known,
    gases,
    labeled,
    opened,
    ratio,
    result_of,
    said,
    spoilt,
)

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
OF_DAY = (STAMPS - START.normalize()).total_seconds().to_numpy()


def ames(variables, time="days from file reference point", date="2023 01 01", days=232, comments=()):
    """`variables` maps each header line to its values."""
    start = days + OF_DAY / 86400
    variables = {"end_time of measurement, days from the file reference point": start + 1 / 86400} | variables
    count = len(variables)
    header = ["Nobody", "Nowhere", "Nobody", "TEST", "1 1", f"{date} 2024 02 02", "0", time, str(count), "1 " * count]
    header += ["99999.9 " * count, *variables, "0", str(len(comments) + 1), *comments, "starttime endtime more"]
    rows = (" ".join(f"{value:.6f}" for value in row) for row in zip(start, *variables.values(), strict=True))
    return "\n".join([f"{len(header) + 1} 1001", *header, *rows, ""])


def ebas(frame):
    names = ("carbon_monoxide, nmol/mol", "carbon_dioxide, umol/mol", "methane, nmol/mol")
    return dict(zip(names, frame.T.to_numpy(), strict=True))


def icartt(variables, time="Time_Start, seconds", late=0):
    count = len(variables)
    header = ["Nobody", "Nowhere", "Test", "TEST", "1, 1", "2023, 08, 21, 2024, 01, 01", "1", time, str(count)]
    header += [", ".join(["1"] * count), ", ".join(["-9999"] * count), *variables, "0", "1", "names"]
    rows = (", ".join(map(str, row)) for row in zip(OF_DAY + late, *variables.values(), strict=True))
    return "\n".join([f"{len(header) + 1}, 1001, V02_2016", *header, *rows, ""])


def plain(frame):
    return dict(zip(("CO, ppbv", "CO2, ppmv", "CH4, ppbv"), frame.T.to_numpy(), strict=True))


def netcdf(tmp_path, frame=None, time=None, options=None, attributes=None, **variables):
    frame = gases() if frame is None else frame
    usual = {name.lower(): (frame[name], {"units": "ppm" if name == "CO2" else "ppb"}) for name in frame}
    every = {"time": time or (OF_DAY, {"units": "seconds since 2023-08-21"})} | usual | variables
    dataset = xr.Dataset(
        {name: (("time",)[: np.ndim(one[0])], np.asarray(one[0]), one[1]) for name, one in every.items() if one},
        attrs=attributes,
    )
    dataset.to_netcdf(tmp_path / "data.nc", encoding={name: {"_FillValue": None} for name in dataset.variables})
    return smokelens.read(tmp_path / "data.nc", **(options or {}))


@pytest.mark.parametrize(
    ("time", "date", "days"),
    [
        ("days from file reference point", "2023 01 01", 232),
        ("days from file reference point", "2023 08 20", 1),
        ("Day of year (days)", "2023 08 21", 233),
        ("Day of year (days)", "2023 01 01", 233),
        ("days since 2023-08-01 00:00", "2023 01 01", 20),
    ],
)
def test_days_count_from_the_reference_that_the_file_names(tmp_path, time, date, days):
    text = ames(ebas(gases()), time, date, days).replace("days from the file reference point", time)
    assert_known(opened(tmp_path, text))


@pytest.mark.parametrize(("flag", "masked"), [(0.456, 12), (0.559683, 12), (0.559, 0), (0.4561, 0), (0.999, 12)])
def test_ebas_flags(tmp_path, flag, masked):
    record = opened(tmp_path, ames(ebas(spoilt()) | {"numflag, no unit": SPOILT * flag}))
    assert record.series("CO2").isna().sum() == masked


def test_each_ebas_flag_speaks_of_the_columns_before_it(tmp_path):
    co, co2, ch4 = ebas(spoilt()).items()
    flags = [("numflag carbon_monoxide, no unit", SECONDS * 0), ("numflag, no unit", SPOILT * 0.456)]
    record = opened(tmp_path, ames(dict([co, flags[0], co2, ch4, flags[1]])))
    assert [record.series(name).count() for name in ("CO", "CO2", "CH4")] == [400, 388, 388]


def test_ebas_statistics_and_reference_air(tmp_path):
    ozone = (30 + 40 * SHAPE) * 47.997 / LITERS_AT_20_C
    ammonia = 20 * SHAPE * 14.007 / (LITERS_AT_20_C * 273.15 / 293.15)
    more = {
        "methane, nmol/mol, Statistics=percentile:84.13": 1920 + 500 * SHAPE,
        "ozone, ug/m3, Volume std. temperature=293.15 K, Volume std. pressure=1013.25 hPa": ozone,
        "ammonia, ug N/m3": ammonia,
    }
    comments = ["Statistics: arithmetic mean", "Volume std. temperature: 273.15 K"]
    record = opened(tmp_path, ames(more | ebas(gases()), comments=comments))
    assert_known(record)
    assert [ratio(result_of(record), name) for name in ("O3", "NH3")] == pytest.approx([20, 10], rel=2e-3)


def test_icartt_standard_names(tmp_path):
    frame, wet = gases(), 0.99 - 0.002 * SHAPE
    variables = {
        "a, ppbv, Gas_CO_InSitu_S_DVMR, carbon monoxide": frame["CO"],
        "CO2, ppmv, Gas_CO2_InSitu_S_AMF": frame["CO2"] * wet,
        "CH4, ppbv, Gas_CH4_InSitu_S_DMF": frame["CH4"],
        "H2O, ppmv": (1 - wet) * 1e6,
        "OA, ug m-3, AerComp_OrganicAerosol_InSitu_VacuumAerodynamic_Accu_MassAMB": 100 * SHAPE,
        "BC, ug m-3, AerComp_BC_InSitu_LII_Accu_MassSTP": 10 * SHAPE,
        "Static_Pressure, hPa": SHAPE * 0 + 1013.25 / 2,
        "Static_Air_Temp, K": SHAPE * 0 + 273.15,
    }
    record = opened(tmp_path, icartt(variables))
    assert_known(record)
    assert [ratio(result_of(record), name) for name in ("OA", "BC")] == pytest.approx([100, 5], rel=2e-3)


def test_an_icartt_file_timed_by_its_stop(tmp_path):
    (table,) = opened(tmp_path, icartt(plain(gases()), "Time_Stop, seconds", late=1)).tables
    assert (table.time[0], table.stop[0]) == (START.timestamp(), START.timestamp() + 1)


def test_a_flag_is_asked_about_until_its_meaning_is_stated(tmp_path):
    def read(description, **options):
        return opened(tmp_path, icartt(plain(spoilt()) | {f"CO2_flag, none, {description}": SPOILT * 2}), **options)

    assert "Warning: The file does not say what the codes in CO2_flag mean" in said(read("flag"))
    assert read("flag").series("CO2").count() == 400
    for record in (read("flag", select={"CO2_flag": 0}), read("0 = good; 2 = in calibration")):
        assert (record.series("CO2").count(), record.series("CO").count()) == (388, 400)
        assert "Warning" not in said(record)


@pytest.mark.parametrize(
    ("column", "good", "bad"),
    [
        ("INST_STATUS", 963, 3),
        ("DIAG", 0, 8),
        ("Status", "OK", "Error"),
        ("cal", 0, 1),
        ("MIU_DESC", "Ambient", "Cal gas"),
        ("mode", "sample", "span"),
        ("valid", True, False),
        ("qcflag", "..P", "*.."),
    ],
)
def test_an_analyzers_status(tmp_path, column, good, bad):
    frame = labeled(spoilt()).assign(**{column: np.where(SPOILT, bad, good)})
    record = opened(tmp_path, frame)
    assert_known(record)
    assert "Masked 12 rows" in said(record)
    assert opened(tmp_path, frame, invalid_rows="keep").series("CO2").max() == 520


def test_a_date_in_the_header_dates_the_times_of_day(tmp_path):
    assert_known(opened(tmp_path, "# Date: 2023-08-21\n" + labeled(gases()).to_csv(date_format="%H:%M:%S")))


def test_icos(tmp_path):
    header = (
        "# TITLE: test\n# MEASUREMENT UNIT: nmol/mol\n#Site;SamplingHeight;Year;Month;Day;Hour;Minute;DecimalDate;"
        "co;Stdev;NbPoints;Flag\n"
    )
    rows = [
        f"ABC;50.0;2023;08;21;{hour:02};00;2023.6;{400 + hour}.5;1.5;20;{flag}" for hour, flag in enumerate("OUNKRHO")
    ]
    record = opened(tmp_path, header + "\n".join(rows) + "\n")
    assert record.series("CO").dropna().tolist() == [400.5, 401.5, 404.5, 406.5]
    assert (record.co.unit.symbol, record.co.unit_origin) == ("ppb", "stated")


@pytest.mark.parametrize(
    "header",
    [
        "# dataset_parameter : co\n# value:units : nanomol mol-1\n"
        "site_code year month day hour minute second id parameter value value_unc qcflag",
        "# data_fields: sample_site_code sample_year sample_month sample_day sample_hour sample_minute sample_seconds "
        "sample_id parameter_formula analysis_value analysis_uncertainty analysis_flag",
    ],
)
def test_noaa_flask_pairs(tmp_path, header):
    rows = [
        f"ABC 2021 05 {day:02} 14 20 00 {day}{pair}-99 co "
        f"{100 + day + 2 * pair}.00 0.5 {'N..' if day + pair == 9 else '...'}"
        for day in (1, 8, 15, 22)
        for pair in (0, 1)
    ]
    series = opened(tmp_path, "\n".join([header, *rows, ""])).series("CO")
    assert series.to_dict() == {
        pd.Timestamp(2021, 5, day, 14, 20): value for day, value in ((1, 102), (8, 108), (15, 116), (22, 123))
    }


@pytest.mark.parametrize(
    ("attributes", "of_file"),
    [
        ({"flag_masks": [1, 2], "flag_meanings": "a b", "flag_assessments": "Indeterminate Bad"}, {}),
        ({"bit_1_assessment": "Indeterminate", "bit_2_assessment": "Bad"}, {}),
        ({}, {"qc_bit_1_assessment": "Indeterminate", "qc_bit_2_assessment": "Bad"}),
        ({"flag_values": [0, 1, 2], "flag_meanings": "data_good valid_but_noisy in_calibration"}, {}),
    ],
)
def test_quality_variables(tmp_path, attributes, of_file):
    flag = (np.where(SPOILT, 2, SECONDS % 2), attributes)
    record = netcdf(tmp_path, spoilt(), attributes=of_file, qc_co2=flag)
    assert (record.series("CO2").count(), record.series("CO").count()) == (388, 400)
    assert "Warning" not in said(record)


def test_an_ancillary_variable_of_any_name(tmp_path):
    co2 = (spoilt()["CO2"], {"units": "ppm", "ancillary_variables": "checks"})
    checks = (SPOILT * 1, {"flag_values": [0, 1], "flag_meanings": "good bad"})
    assert_known(netcdf(tmp_path, co2=co2, checks=checks))


def test_valid_ranges_and_default_fills(tmp_path):
    co2 = (spoilt()["CO2"], {"units": "ppm", "valid_max": 500.0})
    packed = (
        np.where(SECONDS == 215, -32767, np.round(gases()["CO"] * 10)).astype("i2"),
        {"units": "ppb", "scale_factor": 0.1},
    )
    record = netcdf(tmp_path, co2=co2, co=packed)
    assert_known(record)
    assert "Masked 12 values outside the valid range of co2" in said(record)
    kept = netcdf(tmp_path, co2=co2, co=packed, options={"invalid_rows": "keep"})
    assert (kept.series("CO2").max(), kept.series("CO").count()) == (520, 399)


@pytest.mark.parametrize(
    "time",
    [
        (SECONDS * 10**6, {"units": "microseconds since 2023-08-21 09:56:00"}),
        (SECONDS * 10**9, {"units": "nanoseconds since 2023-08-21T09:56:00"}),
        (START.toordinal() - 1 + OF_DAY / 86400, {"units": "days since 1-1-1", "calendar": "proleptic_gregorian"}),
        # The Julian year 1 began two days before the Gregorian one.
        (24 * (START.toordinal() + 1) + OF_DAY / 3600, {"units": "hours since 0001-01-01 00:00:0.0"}),
    ],
)
def test_cf_times(tmp_path, time):
    assert_known(netcdf(tmp_path, time=time))


def test_a_base_time(tmp_path):
    base = (int(START.timestamp()), {"units": "seconds since 1970-1-1 0:00:00 0:00"})
    assert_known(netcdf(tmp_path, time=(SECONDS, {"units": "seconds"}), base_time=base))


@pytest.mark.parametrize(
    ("factor", "units", "kind"),
    [
        (1, "1e-09", "mole_fraction"),
        (1e-9, "1", "mole_fraction"),
        (1, "nmol+1mol-1", "mole_fraction"),
        (M_CH4 / AIR, "1e-9", "mass_fraction"),
        (1e-9 * M_CH4 / AIR, "kg kg-1", "mass_fraction"),
        (1e-9 * M_CH4 / 22.414, "kg m-3", "mass_concentration"),
    ],
)
def test_cf_standard_names_and_units(tmp_path, factor, units, kind):
    named = {"units": units, "standard_name": f"{kind}_of_methane_in_air"}
    spread = (SHAPE, named | {"cell_methods": "time: standard_deviation"})
    assert_known(netcdf(tmp_path, ch4=None, v0=spread, var1=(gases()["CH4"] * factor, named)))


@pytest.mark.parametrize("beside", [{"status": "R", "unit": "mgm-3"}, {"Status": "V mgm-3 (Ref.eq)"}])
def test_units_in_cells(tmp_path, beside):
    frame = labeled(gases())
    frame = frame.drop(columns="CO (ppb)").assign(CO=frame["CO (ppb)"] * M_CO / LITERS_AT_20_C / 1000, **beside)
    record = opened(tmp_path, frame)
    assert (record.co.unit.symbol, "converted at 0 °C" in said(record)) == ("mg/m³", True)
    assert_known(opened(tmp_path, frame, columns={"CO": ":mg/m3 at 20 °C"}))


def test_wet_gases_are_dried_unless_they_have_a_dry_twin_or_there_is_no_water(tmp_path):
    water = 2 + 0.5 * SHAPE
    wet = labeled(gases()).mul(1 - water / 100, axis=0).rename(columns={"CO2 (ppm)": "CO2_wet (ppm)"})
    assert_known(opened(tmp_path, wet.assign(**{"H2O (%)": water})))
    assert "not dried" in said(opened(tmp_path, wet))
    twinned = labeled(gases()).rename(columns={"CO2 (ppm)": "CO2_dry (ppm)"})
    assert_known(opened(tmp_path, twinned.assign(**{"CO2_wet (ppm)": wet["CO2_wet (ppm)"], "H2O (%)": water})))


def test_zeros_for_dropouts_but_not_a_baseline_of_zero(tmp_path):
    frame = labeled(gases()).assign(**{"NO (ppb)": np.round(9 * SHAPE), "PM2.5 (ug/m3)": np.maximum(SHAPE * 90 - 1, 0)})
    frame.iloc[[0, 30, 31, 215], :3] = 0
    record = opened(tmp_path, frame)
    assert_known(record)
    assert [record.series(name).count() for name in ("CO2", "NO", "PM2.5")] == [396, 400, 400]


def test_numbers_as_text_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [("time", "CO (ppb)"), (0, "998,5"), (1, "1.308,7"), (2, "2.513"), (3, 2.513), (4, "1.204,25")]:
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    assert read_tables(tmp_path / "book.xlsx")[0].values.ravel().tolist() == [998.5, 1308.7, 2513, 2.513, 1204.25]


def test_what_a_description_says_of_air_mass_and_statistic(tmp_path):
    frame = gases()
    variables = {
        "CO_b, ppbv, Standard deviation of CO": SHAPE,
        "CO_p95, ppbv": 2 * frame["CO"],
        "CO, ppbv": frame["CO"],
        "CO2, ppmv": frame["CO2"],
        "CH4, ppb, methane mass mixing ratio": frame["CH4"] * M_CH4 / AIR,
        "OA, ug m-3, Organic aerosol at ambient conditions": 100 * SHAPE,
        "BC, ug m-3, Black carbon at 298.15 K": 10 * SHAPE,
        "Static_Pressure, hPa": SHAPE * 0 + 1013.25 / 2,
        "Static_Air_Temp, K": SHAPE * 0 + 273.15,
    }
    record = opened(tmp_path, icartt(variables))
    assert_known(record)
    ratios = [ratio(result_of(record), name) for name in ("OA", "BC")]
    assert ratios == pytest.approx([100, 5 * 298.15 / 273.15], rel=2e-3)
