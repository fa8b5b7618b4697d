"""Ordinary files of unusual layout open, and any mixture of layouts gives the one result or a question."""

import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import smokelens
from smokelens.plumes.picking.importing import guess_columns, windows_from_table
from smokelens.readers import ChoiceNeededError
from tests.core.readers.known import (
    AIR,
    M_CH4,
    SECONDS,
    SHAPE,
    SPOILT,
    STAMPS,
    START,
    assert_known,
    gases,
    labeled,
    opened,
    said,
)

TIMES = {
    "iso": {"time": "%Y-%m-%dT%H:%M:%S"},
    "date and time": {"Date": "%d/%m/%Y", "Time": "%H:%M:%S"},
    "day of year": {"Year": "%Y", "DOY": "%j", "HHMM": "%H%M", "Seconds": "%S"},
    "day of year and clock": {"year": "%Y", "jday": "%j", "time": "%H:%M:%S"},
    "calendar": {
        f"sample_{part}": f"%{code}"
        for part, code in zip(("year", "month", "day", "hour", "minute", "seconds"), "YmdHMS", strict=True)
    },
    "six digits": {"date": "%y%m%d", "time": "%H%M%S"},
    "ordinal": {"time": "%Y-%jT%H:%M:%S"},
    "zone": {"timestamp": "%Y-%m-%d %H:%M:%S CDT"},
}
NAMES = ("{}", "{}stack", "Duct{}", "{}hi", "{}_dry", "{}_high_range")
MARKS = {
    "none": None,
    "ebas": ("numflag", "0.000", "0.456"),
    "noaa": ("qcflag", "...", "C.."),
    "words": ("status", "ok", "calibration"),
    "valve": ("MPVPosition", "1", "5"),
    "zeros": None,
}


def times(form):
    return pd.DataFrame({name: STAMPS.strftime(code) for name, code in TIMES[form].items()})


def one_source(mce, time, name, by_mass, marks, shape):
    frame, units = gases(mce, seed=round(mce * 100)), {"CO": "ppb", "CO2": "umol/mol", "CH4": "1e-09"}
    if by_mass:
        frame["CH4"], units["CH4"] = frame["CH4"] * 1e-9 * M_CH4 / AIR, "kg/kg"
    if marks != "none":
        frame.loc[SPOILT] *= 0 if marks == "zeros" else [0.5, 1.3, 2]
    rows = times(time)
    if mark := MARKS[marks]:
        rows[mark[0]] = np.where(SPOILT, mark[2], mark[1])
    if shape == "long":
        parts = [rows.assign(parameter=name.format(gas), value=frame[gas], unit=units[gas]) for gas in frame]
        return pd.concat(parts).sort_index(kind="stable")
    for gas in frame:
        if shape == "unit cells":
            rows[name.format(gas)], rows[f"{name.format(gas)}_Unit"] = frame[gas], units[gas]
        else:
            rows[f"{name.format(gas)} ({units[gas]})"] = frame[gas]
    return rows


@settings(max_examples=60, phases=[Phase.generate])
@given(
    time=st.sampled_from(list(TIMES)),
    name=st.sampled_from(NAMES),
    by_mass=st.booleans(),
    marks=st.sampled_from(list(MARKS)),
    shape=st.sampled_from(["wide", "long", "unit cells"]),
    company=st.sampled_from(["alone", "sites in turn", "sites in blocks", "runs"]),
    dialect=st.sampled_from(["comma", "semicolon", "tab", "R"]),
)
def test_any_mixture_of_layouts_gives_the_result_or_a_question_that_leads_to_it(
    tmp_path_factory, time, name, by_mass, marks, shape, company, dialect
):
    rows, other = (one_source(mce, time, name, by_mass, marks, shape) for mce in (0.92, 0.8))
    answers = {"alone": {}, "runs": {"run": 1}}.get(company, {"site": "ours"})
    if company == "runs":
        rows = pd.concat([rows, other])
    elif company != "alone":
        rows = pd.concat([other.assign(site="theirs"), rows.assign(site="ours")])
        rows = rows.sort_index(kind="stable") if company == "sites in turn" else rows
    if dialect == "R":
        rows.index = [str(number + 1) for number in range(len(rows))]
        text = rows.to_csv(sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC)
    else:
        separator, decimal = {"comma": ",.", "semicolon": ";,", "tab": "\t."}[dialect]
        text = rows.to_csv(sep=separator, decimal=decimal, index=False)
    folder = tmp_path_factory.mktemp("layout")
    if answers:
        with pytest.raises(ChoiceNeededError) as asked:
            opened(folder, text)
        assert asked.value.choice.name in answers
    assert_known(opened(folder, text, select=answers))


@pytest.mark.parametrize("quoting", [csv.QUOTE_NONNUMERIC, csv.QUOTE_NONE])
@pytest.mark.parametrize("separator", [" ", "\t"])
def test_r_writes_no_name_above_its_row_names(tmp_path, separator, quoting):
    frame = gases().set_axis(["CO_ppb", "CO2_ppm", "CH4_ppb"], axis=1).set_axis((SECONDS + 1).astype(str))
    frame.insert(0, "time", START.timestamp() + SECONDS)
    assert_known(opened(tmp_path, frame.to_csv(sep=separator, index_label=False, quoting=quoting)))


def test_r_writes_a_date_and_its_time_unquoted(tmp_path):
    rows = (f'"{n + 7}" {STAMPS[n]} {co} {co2} {ch4}' for n, co, co2, ch4 in gases().itertuples())
    assert_known(opened(tmp_path, "\n".join(['"time" "CO_ppb" "CO2_ppm" "CH4_ppb"', *rows, ""])))


def test_a_fractional_day_of_year(tmp_path):
    days = 233 + (STAMPS - START.normalize()).total_seconds() / 86400
    assert_known(opened(tmp_path, labeled(gases()).assign(Year=2023, DOY=days).to_csv(index=False)))


def test_species_above_their_statistics(tmp_path):
    lines = [
        "Created: by a test",
        "- - - - " + "co " * 3 + "co2 " * 3 + "ch4 " * 3,
        "date time type port" + " C stdev N" * 3,
    ]
    for n, *values in gases().itertuples():
        kind, values = ("std 9", [300, 450, 2100]) if SPOILT[n] else ("air 7", values)
        lines.append(f"{STAMPS[n]:%y%m%d %H%M%S} {kind} " + " ".join(f"{one:.3f} {SHAPE[n]:.3f} 20" for one in values))
    record = opened(tmp_path, "\n".join([*lines, ""]))
    assert_known(record)
    assert [one.key for one in record.channels if one.species] == ["co", "co2", "ch4"]


def test_merged_cells_above_statistics(tmp_path):
    lines = ["time,CO (ppb),,CO2 (ppm),,CH4 (ppb),", ",sd,mean,sd,mean,sd,mean"]
    lines += [f"{STAMPS[n]:%y%m%d %H%M%S},1.5,{co},0.1,{co2},2.5,{ch4}" for n, co, co2, ch4 in gases().itertuples()]
    assert_known(opened(tmp_path, "\n".join([*lines, ""])))


def test_an_ae33(tmp_path):
    names = (
        "Date(yyyy/MM/dd); Time(hh:mm:ss); Timebase; Pressure (Pa); BB (%); Status; BC11; BC1; BC61; BC62; BC6;"
        " BC7; K6; TapeAdvCount;"
    )
    rows = [
        f"2023/08/21 10:{n:02}:00 60 101325 12.5 {(0, 128, 1, 2)[n % 4]} 1900 2000 880 890 {900 + n} 850 0.004 31 0 2 0"
        for n in range(8)
    ]
    record = opened(tmp_path, "\n".join(["AETHALOMETER", "Serial number = none", "", names, "", "", *rows, ""]))
    assert record.series("BC").dropna().tolist() == [900, 901, 904, 905]
    assert (record.channel("BC").unit.symbol, "Taken to be in ng/m³" in said(record)) == ("ng/m³", True)


def test_an_ma200(tmp_path):
    names = (
        "Serial number,Datum ID,Session ID,Date / time local,Timezone offset (mins),Date local (yyyy/MM/dd),"
        "Time local (hh:mm:ss),GPS lat (ddmm.mmmmm),Timebase (s),Status,Readable status,UV BC1,UV BCc,IR ATN1,"
        "IR BC1,IR BC2,IR BCc"
    )
    rows = [
        f"MA200-0000,{n},3,2023-08-21T10:{n:02}:00,-360,2023/08/21,10:{n:02}:00,"
        f"4512.3456,60,131072,DualSpot on,1900,2000,3.5,880,890,{900 + n}"
        for n in range(8)
    ]
    record = opened(tmp_path, "\n".join([names, *rows, ""]))
    assert (record.series("BC").tolist(), record.channel("BC").unit.symbol) == (list(range(900, 908)), "ng/m³")
    assert record.clock.stamp(record.clock.first) == "2023-08-21T10:00:00"
    assert "latitude" not in record.roles


def test_a_purpleair_card(tmp_path):
    names = (
        "UTCDateTime,mac_address,firmware_ver,current_temp_f,pressure,pm1_0_cf_1,pm2_5_cf_1,pm2_5_atm,pm10_0_atm,"
        "pm2.5_aqi_atm,p_2_5_um,pm2_5_atm_b,gas"
    )
    rows = [
        f"2023/08/21T10:{2 * n:02}:11z,aa:bb:1:22:cc:3,7.02,71,850.2,9,30,{20 + n},25,68,1.5,19,nan" for n in range(8)
    ]
    record = opened(tmp_path, "\n".join([names, *rows, ""]))
    assert record.series("PM2.5").tolist() == list(range(20, 28))
    assert {one.key: one.unit.symbol for one in record.channels if one.species} == dict.fromkeys(
        ("pm1_0_cf_1", "pm2_5_cf_1", "pm2_5_atm", "pm10_0_atm", "pm2_5_atm_b"), "µg/m³"
    )
    assert record.clock.utc_offset == 0


@pytest.mark.parametrize("day", [45159, 0])
def test_windows_in_a_spreadsheets_day_numbers(day):
    record = smokelens.read(labeled(gases()))
    edges = {name: [f"{day + (35760 + second) / 86400:.10f}"] for name, second in (("start", 120), ("end", 320))}
    table = pd.DataFrame(edges)
    (plume,) = windows_from_table(record, table, guess_columns(table)).plumes
    assert plume.span == pytest.approx((START.timestamp() + 120, START.timestamp() + 320), abs=1e-3)
