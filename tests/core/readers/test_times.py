import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from smokelens.errors import SmokeLensError
from smokelens.readers import ChoiceNeededError, ReadOptions, parse_times, read_tables

MOMENTS = pd.date_range("2024-04-19 23:59:58", periods=4, freq="s")
UNIX = 1713571198 + np.arange(4)  # date -u -d "2024-04-19 23:59:58" +%s


def read(names, stamps, **options):
    text = f"{names};CO\n" + "".join(f"{stamp};{row}\n" for row, stamp in enumerate(stamps))
    (table,) = read_tables(text.encode(), ReadOptions(**options))
    return table


@pytest.mark.parametrize(
    ("names", "form"),
    [
        ("when", "%Y-%m-%dT%H:%M:%S"),
        ("when", "%Y/%m/%d %H:%M:%S,000"),
        ("when", "%d.%m.%Y %H:%M:%S"),
        ("when", "%d.%m.%Y %H.%M.%S"),
        ("when", "%m/%d/%y %I:%M:%S %p"),
        ("when", "%d-%b-%Y %H:%M:%S"),
        ("when", "%B %d, %Y %H:%M:%S"),
        ("when", "%a %b %d %H:%M:%S %Y"),
        ("when", "%Y%m%dT%H%M%S"),
        ("time", "%Y%m%d%H%M%S"),
        ("DATE;TIME", "%d/%m/%Y;%H:%M:%S"),
        ("Date;Time", "%Y-%m-%d 00:00:00;1899-12-30 %H:%M:%S"),
        ("Time;Date", "%H:%M:%S;%Y%m%d"),
        ("date;time (hhmmss)", "%Y%m%d;%H%M%S"),
        ("Year;Month;Day;Hour;Minute;Second", "%Y;%m;%d;%H;%M;%S"),
    ],
)
def test_written_dates(names, form):
    table = read(names, MOMENTS.strftime(form))
    assert_array_equal(table.time, UNIX)
    assert (table.time_kind, [column.name for column in table.columns]) == ("dated", ["CO"])
    assert table.seconds_zero == 1713484800


@pytest.mark.parametrize(
    ("name", "counts", "zero"),
    [
        ("time", UNIX, 0),
        ("epoch_ms", UNIX * 1000, 0),
        ("t_series", UNIX + 2082844800, -2082844800),
        ("time", UNIX / 86400 + 25569, 1713484800),
        ("time (seconds since 2024-04-19 12:00:00)", UNIX - 1713528000, 1713528000),
    ],
)
def test_counted_dates(name, counts, zero):
    table = read(name, counts)
    assert_allclose(table.time, UNIX, rtol=0, atol=1e-3)
    assert (table.time_kind, table.seconds_zero) == ("dated", zero)


def test_a_spreadsheet_writes_midnight_as_a_bare_date():
    assert_array_equal(read("time", [str(each).removesuffix(" 00:00:00") for each in MOMENTS]).time, UNIX)


def test_excel_day_numbers_beside_a_clock():
    assert_array_equal(read("Date;Time", ["45401;23:59:59", "45402;00:00:00"]).time, UNIX[1:3])


def test_a_clock_runs_past_midnight_and_takes_a_date():
    clock = MOMENTS.strftime("%H:%M:%S")
    assert read("time", clock).time_kind == "clock"
    assert_array_equal(read("time", clock).time, [86398, 86399, 86400, 86401])
    assert_array_equal(read("time", clock, date="2024-04-19").time, UNIX)
    assert_array_equal(read("UTC", [86398, 86399, 0, 1], date="2024-04-19").time, UNIX)


def test_a_twelve_hour_clock_with_no_am_or_pm_runs_on():
    table = read("time", ["12:59:58", "12:59:59", "1:00:00", "1:00:01"])
    assert_array_equal(table.time, 46798 + np.arange(4))
    assert "12-hour" in table.notes[0]


def test_elapsed_time_and_its_unit():
    assert_array_equal(read("Time (min)", [0, 0.5, 1]).time, [0, 30, 60])
    assert_array_equal(read("time", ["45:59.5", "46:00.0"]).time, [2759.5, 2760])
    assert_array_equal(read("time", [0, 1, 2], time_format="hours").time, [0, 3600, 7200])
    assumed = read("time", [40000, 40000.1, 40000.2])
    assert (assumed.time_kind, assumed.choices[0].taken) == ("elapsed", "seconds")


def test_zones_keep_the_wall_clock_of_the_first():
    table = read("time", ["2024-04-19T23:59:58-05:00", "2024-04-20T04:59:59Z"])
    assert_array_equal(table.time, UNIX[:2])
    assert table.utc_offset == -5 * 3600
    assert read("time_cst", MOMENTS).utc_offset is None
    assert read("time (UTC+5:30)", MOMENTS).utc_offset == 19800


def test_an_ambiguous_date_order_is_a_choice():
    stamps = ["03/07/2024 00:00:00", "03/07/2024 00:00:01"]
    assert [(choice.option, choice.taken) for choice in read("time", stamps).choices] == [("date_order", "month-first")]
    for table in (read("time", stamps, date_order="day-first"), read("time (dd/mm/yyyy)", stamps)):
        assert (table.time[0], table.choices) == (1719964800, ())
    assert_array_equal(np.diff(read("time", ["03/07/2024 23:59:59", "04/07/2024 00:00:00"]).time), [1])


def test_coarse_stamps_lose_no_rows():
    table = read("time", ["10:00:00", "10:00:01", "10:00:01", "10:00:02", "10:00:02", "10:00:03"])
    assert_array_equal(table.time - 36000, [0.5, 1, 1.5, 2, 2.5, 3])


def test_a_count_of_seconds_refines_stamps_saved_without_theirs():
    moments = pd.date_range("2024-04-19 23:59:58", periods=200, freq="s").strftime("%Y-%m-%d %H:%M")
    table = read("time;seconds", [f"{moment};{n + 5}" for n, moment in enumerate(moments)])
    assert_array_equal(table.time, UNIX[0] + np.arange(200))
    assert table.seconds_zero == UNIX[0] - 5


def test_bad_stamps_are_dropped_and_counted():
    stamps = ["1970-01-01 00:00:00", *map(str, pd.date_range("2024-04-19", periods=12, freq="s")), "garbled"]
    table = read("time", stamps)
    assert_array_equal(table.values[:, 0], np.arange(1, 13))
    assert [note[:13] for note in table.notes] == ["Dropped 1 row"] * 2


def test_a_clock_that_starts_again_is_asked_about():
    with pytest.raises(SmokeLensError, match="starts again at row 31"):
        read("time", [*range(30), *range(30)])


def test_start_and_stop():
    table = read("mid_time;start;end", ["23:50:30;23:50:00;23:51:00", "00:00:00;23:59:30;00:00:30"])
    assert_array_equal([table.time, table.stop], [[85800, 86370], [85860, 86430]])


def test_no_time_column_asks_with_the_rising_columns_first():
    with pytest.raises(ChoiceNeededError) as raised:
        read("T;n", ["300;0", "299;2", "301;4"])
    assert raised.value.choice.answers == ("n", "CO", "T")
    assert_array_equal(read("T;n", ["300;0", "299;2", "301;4"], time_column="n").time, [0, 2, 4])


def test_parse_times_leaves_each_row_in_its_place():
    times = parse_times(pd.Series(["2024-04-19T23:59:59", "", "2024-04-19 23:59:58"]))
    assert_array_equal(times.seconds, [UNIX[1], np.nan, UNIX[0]])
    assert_array_equal(parse_times(["11:00 PM", "1:30"]).seconds, [82800, 5400])
    assert (times.kind, parse_times(["1:30"]).kind, parse_times(["71420,5"]).kind) == (
        "dated",
        "clock",
        "elapsed",
    )


def test_two_part_times_may_be_minutes_and_seconds():
    stamps = ["00:58", "00:59", "01:00"]
    assumed, stated = read("time", stamps), read("time", stamps, time_format="minutes")
    assert (list(assumed.time), assumed.choices[0].answers) == ([3480, 3540, 3600], ("hours", "minutes"))
    assert (list(stated.time), stated.choices) == ([58, 59, 60], ())
    assert not read("time (hh:mm)", stamps).choices


def test_minutes_and_seconds_run_on_past_the_hour():
    table = read("time", ["59:58.0", "59:59.5", "00:01.0"])
    assert (list(table.time), list(table.values[:, 0])) == ([3598, 3599.5, 3601], [0, 1, 2])


def test_a_clock_that_stands_still_offers_the_other_columns():
    with pytest.raises(ChoiceNeededError, match="same time") as raised:
        read("time;count", [f"2024-04-19 10:00:00;{count}" for count in range(4)])
    assert "count" in raised.value.choice.answers
