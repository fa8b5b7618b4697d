from datetime import UTC, datetime

import pandas as pd
import pytest

from smokelens import SmokeLensError
from smokelens.measurements.clock import Clock

MIDNIGHT = datetime(2024, 4, 9, tzinfo=UTC).timestamp()
NIGHT_FLIGHT = Clock("dated", MIDNIGHT + 82800, MIDNIGHT + 93600, seconds_zero=MIDNIGHT, utc_offset=0)


@pytest.mark.parametrize(
    "typed",
    [
        "00:30:00",
        "0:30",
        "12:30 am",
        "24:30:00",
        "2024-04-10T00:30",
        "2024-04-09T19:30-05:00",
        88200,
        "88200",
        MIDNIGHT + 88200,
        pd.Timestamp("2024-04-10 00:30"),
    ],
)
def test_every_way_to_type_a_time_after_midnight(typed):
    assert NIGHT_FLIGHT.parse(typed) == MIDNIGHT + 88200


@pytest.mark.parametrize(
    "clock",
    [NIGHT_FLIGHT, Clock("elapsed", 0, 900), Clock("clock", 82800, 93600), Clock("dated", MIDNIGHT, MIDNIGHT + 1e6)],
)
def test_labels_and_stamps_read_back(clock):
    time = clock.last - 0.25
    assert clock.parse(clock.label(time)) == clock.parse(clock.stamp(time)) == time


@pytest.mark.parametrize(
    ("clock", "typed", "words"),
    [
        (NIGHT_FLIGHT, "noon", "not a time"),
        (NIGHT_FLIGHT, "nan", "not a time"),
        (Clock("dated", MIDNIGHT, MIDNIGHT + 1e6), "12:00", "several days"),
        (Clock("dated", MIDNIGHT, MIDNIGHT + 60), "2024-04-09T00:00Z", "states none"),
        (Clock("elapsed", 0, 900), "2024-04-09T00:00", "no dates"),
    ],
)
def test_a_doubtful_time_is_refused(clock, typed, words):
    with pytest.raises(SmokeLensError, match=words):
        clock.parse(typed)


@pytest.mark.parametrize(
    "typed", ["23:30 to 00:30", "00:30 - 23:30", "23:30–00:30", "23:30-00:30", "84600 to 2024-04-10T00:30"]
)
def test_every_way_to_type_a_span(typed):
    assert NIGHT_FLIGHT.parse_span(typed) == (MIDNIGHT + 84600, MIDNIGHT + 88200)


def test_a_hyphen_that_may_be_a_minus_parts_no_times():
    clock = Clock("elapsed", -100, 900)
    assert clock.parse_span("-60 to -1") == (-60, -1)
    with pytest.raises(SmokeLensError, match=r"not two times.*-100 to -70"):
        clock.parse_span("-60--1")
