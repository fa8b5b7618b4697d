"""Sites, inlets, runs, revisions and repeated hours stay apart, and long tables are turned."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import smokelens
from smokelens import SmokeLensError
from smokelens.readers import ChoiceNeededError, read_tables, sources
from tests.core.readers.known import (
    SECONDS,
    SPOILT,
    STAMPS,
    assert_known,
    gases,
    labeled,
    opened,
    result_of,
    said,
    spoilt,
)
from tests.core.readers.samples import ICARTT


def both(column, labels, late=0):
    first, second = labeled(gases()), labeled(gases(0.85, seed=1))
    second.index += pd.Timedelta(seconds=late)
    return pd.concat([first.assign(**{column: labels[0]}), second.assign(**{column: labels[1]})])


@pytest.mark.parametrize("in_time_order", [True, False])
@pytest.mark.parametrize(
    ("column", "labels", "late"),
    [
        ("Site Name", ("Ridge", "Valley"), 0),
        ("station_id", (60195001, 60195002), 0),
        ("sensor", ("a1", "b2"), 0.4),
        ("SamplingHeight", (2.5, 50), 0),
        ("Plot", (1, 2), 0),
        ("Ort", ("Berg", "Tal"), 0),
        ("station", ("Ridge", "Valley"), 86400),
    ],
)
def test_two_sources_are_asked_about_and_each_can_be_chosen(tmp_path, column, labels, late, in_time_order):
    frame = both(column, labels, late)
    frame = frame.sort_index(kind="stable") if in_time_order else frame
    with pytest.raises(ChoiceNeededError, match="select=") as asked:
        opened(tmp_path, frame)
    assert (asked.value.choice.name, asked.value.choice.answers[:2]) == (column, tuple(map(str, labels)))
    assert_known(opened(tmp_path, frame, select={column: labels[0]}))
    assert result_of(opened(tmp_path, frame, select={column.upper(): labels[1]})).mce == pytest.approx(0.85, abs=2e-4)


def test_a_selection_that_would_do_nothing_is_refused(tmp_path):
    with pytest.raises(SmokeLensError, match=r"No row has “Hill”.*Ridge"):
        opened(tmp_path, both("site", ("Ridge", "Valley")), select={"site": "Hill"})
    with pytest.raises(SmokeLensError, match="no column “site”"):
        opened(tmp_path, labeled(gases()), select={"site": "Hill"})


def test_labels_that_follow_one_another_are_one_series(tmp_path):
    phases = np.where(SECONDS < 200, "flaming", "smoldering")
    assert_known(opened(tmp_path, labeled(gases()).assign(phase=phases, sensor=np.where(SECONDS < 50, "a", "b"))))


def test_a_valve_that_cycles_is_asked_about(tmp_path):
    frame = labeled(gases()).assign(MPVPosition=SECONDS // 50 % 2 + 1)
    with pytest.raises(ChoiceNeededError, match="switches between 1, 2"):
        opened(tmp_path, frame)
    assert opened(tmp_path, frame, select={"MPVPosition": 2}).series("CO").index.equals(STAMPS[SECONDS // 50 % 2 == 1])


@pytest.mark.parametrize("valve", ["solenoid_valves", "MIU_VALVE", "Inlet Number"])
def test_a_valves_brief_position_is_masked_counted_and_can_be_kept(tmp_path, valve):
    frame = labeled(spoilt()).assign(**{valve: 1 + SPOILT * 3})
    record = opened(tmp_path, frame)
    assert_known(record)
    assert "Masked 12 rows at 4" in said(record)
    for options in ({"invalid_rows": "keep"}, {"select": {valve: "all"}}):
        assert opened(tmp_path, frame, **options).series("CO2").max() == 520


@pytest.mark.parametrize("jitter", [0, 0.2])
def test_a_clock_that_starts_again_makes_runs(tmp_path, jitter):
    runs = [labeled(gases(mce, seed)) for seed, mce in enumerate((0.95, 0.85, 0.9))]
    frame = pd.concat(runs)
    frame.index = pd.Index(np.tile(SECONDS, 3) + np.random.default_rng(0).uniform(0, jitter, 1200), name="time (s)")
    with pytest.raises(ChoiceNeededError, match="starts again at row 401, 801"):
        opened(tmp_path, frame)
    found = [result_of(opened(tmp_path, frame, select={"run": run})).mce for run in (1, 2, 3)]
    assert found == pytest.approx([0.95, 0.85, 0.9], abs=2e-4)


def test_parts_out_of_order_or_written_twice_are_one_run(tmp_path):
    frame = labeled(gases())
    assert_known(opened(tmp_path, pd.concat([frame[200:], frame[:200]])))
    assert_known(opened(tmp_path, pd.concat([frame[:300], frame[100:]])))


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S %Z", "%Y-%m-%d %H:%M:%S%z", "%Y-%m-%d %H:%M:%S"])
@pytest.mark.parametrize(
    ("zone", "eve"),
    [("America/Denver", "2023-11-04"), ("Europe/Berlin", "2023-10-28"), ("Europe/London", "2023-10-28")],
)
@pytest.mark.parametrize("step", [60, 3600])
def test_the_hour_that_summer_time_repeats_is_kept(zone, eve, form, step):
    stamps = pd.date_range(f"{eve} 12:00", periods=86400 // step, freq=f"{step}s", tz=zone)
    (table,) = read_tables(pd.DataFrame({"time": stamps.strftime(form), "CO": 1.0 + np.arange(len(stamps))}))
    assert np.diff(table.time).tolist() == [step] * (len(stamps) - 1)
    assert table.time[0] == pd.Timestamp(f"{eve} 12:00").timestamp()


def long_table(frame):
    rows = frame.set_axis(STAMPS.rename("datetime")).melt(ignore_index=False, var_name="parameter")
    return rows.assign(unit=rows["parameter"].map({"CO": "ppb", "CO2": "ppm", "CH4": "ppb"}))


@pytest.mark.parametrize("names", [{}, {"parameter": "Stoff", "value": "Wert", "unit": "Einheit"}])
def test_a_long_table_gets_a_column_for_each_species(tmp_path, names):
    assert_known(opened(tmp_path, long_table(gases()).rename(columns=names)))


def test_a_long_table_of_two_sites_with_flags(tmp_path):
    rows = pd.concat([long_table(spoilt()).assign(site="A"), long_table(gases(0.8)).assign(site="B")])
    rows = rows.assign(qc=np.where(rows["value"] == 520, "invalid", "ok"), latitude=45.0, sd=rows["value"] / 100)
    with pytest.raises(ChoiceNeededError, match="each site: A, B"):
        opened(tmp_path, rows)
    record = opened(tmp_path, rows, select={"site": "a"})
    assert_known(record)
    assert (record.series("CO").count(), record.series("CO2").count()) == (400, 388)
    assert "latitude" in record.roles
    assert "flight" not in f"{record!r} {said(record)}"


def test_airnow_hours_and_its_api_have_no_header(tmp_path):
    readings = [("CO", "PPM", 0.3), ("PM2.5", "UG/M3", 12.5), ("OZONE", "PPB", 41), ("RHUM", "PERCENT", 60)]
    sites = [("000010001", "Elm St", 1), ("840MM0002", "Oak, Upper", 2)]
    rows = [(hour, *site, *one) for hour in range(6) for site in sites for one in readings]
    hourly = (
        f"07/21/23|{h:02}:00|{code}|{name}|-7|{what}|{unit}|{n * v}|Agency" for h, code, name, n, what, unit, v in rows
    )
    api = (
        f'"4{n}.5","-110.2","2023-07-21T{h:02}:00","{what}","{n * v}","{unit}","35","1","{name}","Agency","{code}"'
        for h, code, name, n, what, unit, v in rows
    )
    for text in ("\n".join(hourly), "\n".join(api)):
        with pytest.raises(ChoiceNeededError, match="Elm St"):
            opened(tmp_path, text)
        record = opened(tmp_path, text, select={"site": "Oak, Upper"})
        assert [record.series(name).tolist() for name in ("CO", "PM2.5", "O3")] == [[0.6] * 6, [25] * 6, [82] * 6]
        assert (record.co.unit.symbol, record.clock.stamp(record.clock.first)) == ("ppm", "2023-07-21T00:00:00")


def test_the_latest_revision_counts_by_name_or_by_header(tmp_path):
    def write(name, revision, first):
        text = ICARTT.replace("ULOD_VALUE: N/A", f"REVISION: {revision}").replace("1005", first)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    named = [write(f"GAS_VAN_20180803_{label}.ict", label, f"{n}000") for n, label in enumerate(("RB", "R10", "R2"), 1)]
    record = smokelens.read(*named)
    assert ([one.key for one in record.channels], record.series("CO").iloc[0]) == (["CO", "HCN"], 200)
    assert said(record).count("R10.ict is a later revision") == 2
    assert smokelens.read(write("old.ict", "R0", "1000"), write("new.ict", "R1", "2000")).series("CO").iloc[0] == 200
    assert len(smokelens.read(named[1], write("GAS_VAN_20180803_R0_L2.ict", "R0", "5")).channels) == 4


def test_a_folder_leaves_out_earlier_revisions_and_system_files(tmp_path):
    (tmp_path / "burn").mkdir()
    for name in ("desktop.ini", "burn/Thumbs.db"):
        (tmp_path / name).write_bytes(b"\x00\x01")
    labeled(gases()).to_csv(tmp_path / "burn" / "gases.csv")
    for label in ("R0", "R1"):
        (tmp_path / f"GAS_VAN_20180803_{label}.ict").write_text(ICARTT, encoding="utf-8")
    batch = smokelens.analyze_batch(
        tmp_path, pick=lambda record: [smokelens.Plume(record.clock.first, record.clock.last)]
    )
    assert (batch.errors, batch.plumes()["record"].tolist()) == ((), ["GAS_VAN_20180803_R1.ict", "burn"])


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize(("row", "word"), [(60, "widen"), (330, "widen"), (330, "narrow"), (60, "narrow")])
def test_columns_that_move_part_way_are_refused_at_their_row(tmp_path, monkeypatch, separator, row, word):
    monkeypatch.setattr(sources, "CHUNK_BYTES", 9000)
    lines = [["time_s", "CO_ppb", "CO2_ppm", "CH4_ppb"]]
    for second, values in gases().round(3).iterrows():
        lines.append([second, *values])
        if second >= row:
            lines[-1][2:3] = [333.0, values["CO2"]] if word == "widen" else []
    with pytest.raises(SmokeLensError, match=f"rows {word} at row {row + 1} "):
        opened(tmp_path, "".join(separator.join(map(str, line)) + "\n" for line in lines))


def test_a_cell_added_at_the_end_moves_nothing(tmp_path):
    lines = labeled(gases()).to_csv().splitlines()
    assert_known(opened(tmp_path, "\n".join([*lines[:60], *(f"{line},7.5" for line in lines[60:]), ""])))
    assert_known(opened(tmp_path, "\n".join([*lines[:300], *(f"{line},7.5" for line in lines[300:]), ""])))


def test_each_species_of_a_long_table_may_have_its_own_sensor(tmp_path):
    rows = long_table(gases())
    assert_known(opened(tmp_path, rows.assign(sensor_id=rows["parameter"].map({"CO": 7, "CO2": 8, "CH4": 9}))))


def test_a_count_within_the_second_is_no_label(tmp_path):
    frame = labeled(gases()).assign(part=SECONDS % 4).set_axis(STAMPS[SECONDS // 4].rename("time"))
    assert opened(tmp_path, frame).co.valid == 400


def test_a_long_table_asks_about_its_flags(tmp_path):
    rows = long_table(gases())
    assert "what the codes in Qualifier mean" in said(opened(tmp_path, rows.assign(Qualifier=["", "IT"] * 600)))


def test_readings_under_the_name_of_a_label_are_not_asked_about(tmp_path):
    levels = SECONDS // 50 % 3
    assert_known(opened(tmp_path, labeled(gases()).assign(sensor=levels, **{"Inlet (°C)": 20 + levels})))


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_the_stations_of_a_netcdf_file(tmp_path, form):
    frames = (gases(0.8), gases())
    variables = {
        name: (("station", "time"), [one[name] for one in frames], {"units": "ppm" if name == "CO2" else "ppb"})
        for name in frames[0]
    }
    dataset = xr.Dataset(variables | {"station_name": ("station", ["Hill", "Dale"])}, {"time": STAMPS})
    dataset.to_netcdf(tmp_path / "sites.nc", format=form)
    with pytest.raises(ChoiceNeededError, match="each station: Hill, Dale"):
        smokelens.read(tmp_path / "sites.nc")
    assert_known(smokelens.read(tmp_path / "sites.nc", select={"station": "Dale"}))


def test_the_sites_of_a_workbook_with_a_sheet_of_notes(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"note": ["none"]}).to_excel(book, sheet_name="notes")
        both("site", ("Ridge", "Valley")).to_excel(book, sheet_name="data")
    with pytest.raises(ChoiceNeededError, match="each site"):
        smokelens.read(tmp_path / "book.xlsx")
    assert_known(smokelens.read(tmp_path / "book.xlsx", select={"site": "Ridge"}))


def test_labels_of_any_name_that_take_turns_on_their_own_stamps(tmp_path):
    frame = both("Ort", ("Berg", "Tal"), late=0.5).sort_index()
    with pytest.raises(ChoiceNeededError, match="each Ort"):
        opened(tmp_path, frame)
    assert_known(opened(tmp_path, labeled(gases()).assign(laser=np.where(SECONDS % 2, "a", "b"))))
