import bz2
import datetime
import gzip
import io
import lzma
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import smokelens
from smokelens.errors import SmokeLensError
from smokelens.readers import ChoiceNeededError, ReadOptions, limits, read_tables
from tests.core.readers.samples import ICARTT, IGOR

FRAME = pd.DataFrame({"CO": [1.5, np.nan, 3.5], "CO2": [400, 410, 420]})
FRAME.index = pd.date_range("2019-08-07 23:26:12", periods=3, freq="2s", name="time")
TIMES = 1565220372 + np.arange(0, 6, 2)  # date -u -d "2019-08-07 23:26:12" +%s
CSV = FRAME.to_csv().encode()

# The netCDF4 wheel warns of NumPy's struct sizes when it is first imported.
pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")


def assert_frame(table):
    assert_array_equal(table.values, FRAME.to_numpy())
    assert_array_equal(table.time, TIMES)


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "source",
    [
        gzip.compress(CSV),
        bz2.compress(CSV),
        lzma.compress(CSV),
        FRAME.to_parquet(),
        gzip.compress(FRAME.to_parquet()),
        IGOR.encode(),
        Path(__file__).with_name("fixtures") / "frame.xls",  # FRAME under a title, written with xlwt
        FRAME,
        FRAME.rename_axis(None),
        FRAME.reset_index().astype(str),
        FRAME.tz_localize("America/Denver"),
    ],
    ids=range(11),
)
def test_containers_give_the_same_table(source):
    assert_frame(*read_tables(source))


def test_a_frame_keeps_its_zone_and_is_not_changed():
    frame = FRAME.tz_localize("America/Denver").fillna(-9999)
    (table,) = read_tables(frame)
    assert (table.utc_offset, frame.iloc[1, 0]) == (-6 * 3600, -9999)
    (elapsed,) = read_tables(FRAME.set_axis(pd.to_timedelta([0, 1, 2], "min")))
    assert_array_equal(elapsed.time, [0, 60, 120])


def test_igor_units():
    (table,) = read_tables(IGOR.encode())
    assert [(column.name, column.unit) for column in table.columns] == [("CO", "ppb"), ("CO2 dry", "ppm")]


def test_a_zip_gives_each_data_file_and_names_the_rest():
    members = {"a.csv": CSV, "b.ict.gz": gzip.compress(ICARTT.encode()), "README": "Hi", "__MACOSX/._a": "x"}
    first, second = read_tables(zipped(members), name="flight.zip")
    assert_frame(first)
    assert (second.name, second.format) == ("flight.zip/b.ict.gz", "ICARTT")
    assert [note.split(":")[0] for note in first.notes] == ["Left out flight.zip/README"]
    with pytest.raises(ChoiceNeededError, match=r"z\.csv"):
        read_tables(zipped({"README": "Hi", "z.csv": "a,CO\n5,1\n3,2\n4,3\n"}))


def test_a_workbook_opens_its_only_time_series():
    log = [["Date", "Pilot", "Site", "Flight"], *([datetime.date(2019, 8, d), "A", "B", d] for d in range(1, 6))]
    rows = FRAME.astype(object).where(FRAME.notna(), None).itertuples()
    book = workbook(log=log, burn=[["Burn 7"], ["time", "CO", "CO2"], *map(list, rows)])
    (table,) = read_tables(book)
    assert_frame(table)
    assert (table.choices[0].taken, table.choices[0].answers) == ("burn", ("Sheet", "log", "burn"))
    assert len(read_tables(book, ReadOptions(sheet="LOG"))[0].time) == 5
    with pytest.raises(ChoiceNeededError, match="no sheet named"):
        read_tables(book, ReadOptions(sheet="other"))


def test_a_workbook_of_several_time_series_asks_which():
    rows = [["time (s)", "CO"], [0, 1], [1, 2], [2, 3]]
    with pytest.raises(ChoiceNeededError, match="Several sheets") as raised:
        read_tables(workbook(first=rows, second=rows))
    assert raised.value.choice.answers == ("Sheet", "first", "second")


def test_opendocument():
    def row(*cells):
        return f"<table:table-row>{''.join(f'<table:table-cell {cell}/>' for cell in cells)}</table:table-row>"

    rows = row(*(f'office:value-type="string" office:string-value="{name}"' for name in ("time", "CO", "CO2")))
    for time, *values in FRAME.itertuples():
        numbers = ("" if np.isnan(x) else f'office:value-type="float" office:value="{x}"' for x in values)
        rows += row(f'office:value-type="date" office:date-value="{time.isoformat()}"', *numbers)
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<office:spreadsheet><table:table table:name="burn">{rows}</table:table></office:spreadsheet>',
    }
    (table,) = read_tables(zipped(members, zipfile.ZIP_STORED))
    assert_frame(table)
    assert table.format == "OpenDocument"


def test_netcdf_groups_keep_to_their_own_clocks(tmp_path):
    path = tmp_path / "groups.nc"
    groups = {"picarro": FRAME[["CO"]], "licor": FRAME[["CO2"]], "late": FRAME[["CO"]].shift(freq="1h")}
    for name, frame in groups.items():
        dataset = xr.Dataset.from_dataframe(frame)
        dataset[frame.columns[0]].attrs["units"] = "ppm"
        dataset.to_netcdf(path, group=name, mode="a" if path.exists() else "w")
    record = smokelens.read(path)
    assert_frame(*record.tables)
    assert (record.co.instrument, record.co2.instrument) == ("picarro", "licor")
    assert "CO@late" in record.notes[0] and record.tables[0].choices[0].answers == ("time@picarro", "time@late")
    late = smokelens.read(path, time_column="time@late")
    assert_array_equal(late.co.stream.time, TIMES + 3600)
    assert late.co2 is None


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_netcdf_is_unpacked_and_a_cut_file_refused(tmp_path, kind):
    dataset = xr.Dataset.from_dataframe(FRAME).assign(sizes=(("time", "bin"), np.ones((3, 40))))
    dataset["CO"].attrs["units"] = "ppb"
    packing = {"CO": {"dtype": "int16", "scale_factor": 0.5, "_FillValue": -1}}
    path = tmp_path / "flight.dat"
    dataset[["sizes", "CO", "CO2"]].to_netcdf(path, format=kind, encoding=packing)
    for source in (path, path.read_bytes()):
        (table,) = read_tables(source)
        assert_frame(table)
        assert (table.columns[0].unit, table.utc_offset) == ("ppb", 0)
        assert "sizes" in table.notes[0]
    with pytest.raises(SmokeLensError, match="damaged"):
        read_tables(path.read_bytes()[:-8])


def test_a_tiny_classic_netcdf_opens(tmp_path):
    xr.Dataset.from_dataframe(FRAME).to_netcdf(tmp_path / "a.nc", format="NETCDF3_CLASSIC")
    assert_frame(*read_tables(tmp_path / "a.nc"))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda text: zipped({"a.csv": text})])
def test_the_byte_limit_holds_after_decompression(monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    with pytest.raises(SmokeLensError, match="more than 1 MiB"):
        read_tables(pack(b"time,CO\n" + b"1,2\n" * 2**19))


def test_other_limits():
    with pytest.raises(SmokeLensError, match="line is longer"):
        read_tables(b"time,CO\n1," + b"2" * 2**21 + b"\n")
    with pytest.raises(SmokeLensError, match="20,001 columns"):
        read_tables((b"1," * 20_000 + b"1\n") * 2)
    with pytest.raises(SmokeLensError, match="stray cells"):
        read_tables(workbook(far=[{"A": 1}, *[[]] * 9999, {"XFD": 1}]))


def test_missing_and_cut_files(tmp_path):
    for source, cause in ((tmp_path, "folder"), (tmp_path / "x", "no file"), (gzip.compress(CSV)[:-9], "read")):
        with pytest.raises(SmokeLensError, match=cause):
            read_tables(source)
