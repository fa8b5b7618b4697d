import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from smokelens.errors import SmokeLensError
from smokelens.readers import Column, read_tables
from tests.core.readers.samples import ICARTT

MIDNIGHT = 1533254400  # date -u -d 2018-08-03 +%s
VALUES = [[100.5, np.nan], [np.nan, 12], [np.nan, np.nan], [np.nan, 14]]


def read(text):
    (table,) = read_tables(text.encode())
    return table


@pytest.mark.parametrize(
    "text",
    [
        ICARTT,
        ICARTT.replace(", V02_2016", ""),
        ICARTT.replace("21, 1001", "7, 1001"),
        ICARTT.replace("21, 1001", "23, 1001"),
        ICARTT.replace(", ", " "),
        ICARTT.replace("\n", ",,\r\n"),
        ICARTT.replace("86400", "0").replace("86410", "10"),
        ICARTT + "86420, 10",
    ],
    ids=["V2", "V1", "short count", "long count", "spaces", "spreadsheet", "wraps", "cut off"],
)
def test_flags_are_masked_before_scaling_and_time_runs_past_midnight(text):
    table = read(text)
    assert_allclose(table.values, VALUES)
    assert_array_equal(table.flags, [[0, 1], [0, 0], [2, 0], [1, 0]])
    assert_array_equal(table.time - MIDNIGHT, [86380, 86390, 86400, 86410])


def test_header_facts():
    table = read(ICARTT)
    assert table.columns == (Column("CO", "ppbv", "Carbon monoxide"), Column("HCN", "pptv", "", 2.5))
    assert (table.interval, table.utc_offset, table.seconds_zero) == (10, 0, MIDNIGHT)
    assert (table.synthetic, table.notes) == (True, ())


def test_only_a_start_time_has_an_interval():
    assert read(ICARTT.replace("Time_Start", "Time_Mid")).interval is None


def test_the_line_of_names_gives_the_order():
    table = read(ICARTT.replace("Time_Start, CO, HCN", "Time_Start, HCN, CO"))
    assert [column.name for column in table.columns] == ["HCN", "CO"]
    assert_allclose(table.values[[0, 1], [0, 1]], [1005, 1.2])


def test_nasa_ames_rows_may_run_over_lines():
    header = "19 1001\na\nb\nc\nd\n1 1\n2018 8 3 2018 8 3\n0\nTime (UT hours)\n3\n1 1\n0.1\n99 99\n999\n"
    table = read(header + "A (m)\nB (m)\nC (m)\n0\n0\n1 5 99\n70\n2 6 7\n999\n")
    assert table.format == "NASA Ames"
    assert_allclose(table.values, [[5, np.nan, 7], [6, 7, np.nan]])
    assert_array_equal(table.time - MIDNIGHT, [3600, 7200])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1001", "2310", "format 2310"),
        ("2018, 08", "2018, 13", "Line 7"),
        ("0.1, 1\n", "0.1\n", "2 scale factors"),
        ("\n86", "\n1, 86", "lists 3 columns, but the rows have 4"),
        (ICARTT[ICARTT.index("86380") :], "", "no data"),
    ],
)
def test_broken_files_are_refused(old, new, cause):
    with pytest.raises(SmokeLensError, match=cause):
        read(ICARTT.replace(old, new))
