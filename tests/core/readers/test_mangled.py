"""Whatever the input, the outcome is tables that keep their contract, or our own error."""

import contextlib
import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smokelens.errors import SmokeLensError
from smokelens.readers import ReadOptions, parse_numbers, parse_times, read_tables, read_text_table
from tests.core.readers.samples import ICARTT, IGOR

FRAME = pd.DataFrame({"time": pd.date_range("2024-04-09", periods=5, freq="s"), "CO": np.arange(5) / 2})
FRAME.to_excel(WORKBOOK := io.BytesIO())
SEEDS = {
    "ICARTT": ICARTT.encode(),
    "Igor": IGOR.encode(),
    "CSV": FRAME.assign(seconds=range(5)).to_csv().encode(),
    "European": b"Burn\nDate;Start;Stop;CO\n;;;ppm\n" + b"03.07.24;10:00:01;10:00:09;1,5\n" * 2,
    "spaces": b'time "CO dry" CO2\n43591.61128 <0.5 400\n43591.61129 2 -9999\n43591.61129 3 410\n',
    "gzip": gzip.compress(ICARTT.encode(), mtime=0),
    "Parquet": FRAME.to_parquet(),
    "Excel": WORKBOOK.getvalue(),
}
SCRAPS = [
    *(bytes([code]) for code in b'\n\r,;\t "#:/-.09\x00\xff'),
    *(b"1e999", b"1e308", b"-1e18", b"nan", b"9" * 30, b"PM", b"+02:00", b"time", b"\xff\xfe", b""),
]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 0, 1, 2, 5, 30, 10**6]), st.sampled_from(SCRAPS) | st.binary()),
    min_size=1,
    max_size=5,
)
OPTIONS = st.just(ReadOptions()) | st.builds(
    ReadOptions,
    time_column=st.sampled_from([None, "1", "2", "CO"]),
    time_format=st.sampled_from([None, "excel", "hours", "seconds-from-midnight"]),
    date_order=st.sampled_from([None, "day-first"]),
    date=st.sampled_from([None, "2024-04-09", "soon"]),
    decimal=st.sampled_from([None, ","]),
    encoding=st.sampled_from([None, None, None, "utf-16", "hex", "cp1252"]),
)


def check(content, options):
    with contextlib.suppress(SmokeLensError):
        assert all(isinstance(cell, str) for cell in read_text_table(content).to_numpy().ravel())
    with contextlib.suppress(SmokeLensError):
        for table in read_tables(content, options):
            assert table.values.shape == (len(table.time), len({column.name for column in table.columns}))
            assert table.values.size and not np.isinf(table.values).any()
            assert np.isfinite([*table.time, table.seconds_zero]).all() and (np.diff(table.time) > 0).all()
            assert table.stop is None or (table.stop > table.time).all()
            assert table.flags is None or np.isnan(table.values[table.flags != 0]).all()


@pytest.mark.parametrize("kind", SEEDS)
@given(edits=EDITS, options=OPTIONS)
def test_mangled_files(kind, edits, options):
    content = SEEDS[kind]
    for place, removed, inserted in edits:
        start = int(place * len(content))
        content = content[:start] + inserted + content[start + removed :]
    check(content, options)


@given(st.binary() | st.lists(st.sampled_from(SCRAPS), max_size=40).map(b"".join), OPTIONS)
def test_arbitrary_bytes(content, options):
    check(content, options)


@given(st.lists(st.text("0123456789:/-.,+ TZPMe", max_size=22) | st.text() | st.none()))
def test_arbitrary_cells(cells):
    assert len(parse_numbers(cells)) == len(parse_times(cells).seconds) == len(cells)
