from datetime import datetime, timedelta, timezone

import pytest

from smokelens.errors import SmokeLensError
from smokelens.rates.fire_totals import DETECTION_LIMIT, MeasuredRate, fire_totals
from smokelens.rates.series import read_frp_series, read_model_rates

# Synthetic: 2 h at 400 MW, 1 h undetected, 2 h at 3000 MW in two hot spots, a gap of 3 h, 1 h at 200 MW.
SERIES = b"""time,FRP (GW)
2018-06-25 10:00,0.4
2018-06-25 11:00,0.4
2018-06-25 12:00,
2018-06-25 13:00,1
2018-06-25 13:00,2
2018-06-25 14:00,3
2018-06-25 18:00,0.2
"""
AIRCRAFT = MeasuredRate("CO", 400, datetime(2018, 6, 25, 11, 30), uncertainty=40)
SATELLITE = MeasuredRate("CO", 1500, datetime(2018, 6, 25, 7, 10, tzinfo=timezone(timedelta(hours=-6))), 600)


def test_totals_by_phase(saved):
    result = fire_totals(read_frp_series(saved(SERIES)), [AIRCRAFT, SATELLITE])
    phases = result.phases.set_index("phase")[["hours", "energy", "ratio", "tonnes"]]
    assert phases.loc["smoldering"].tolist() == pytest.approx([3, 1000, 1.0, 1000])
    assert phases.loc["flaming"].tolist() == pytest.approx([2, 6000, 0.5, 3000])
    assert result.totals.iloc[0].tolist() == pytest.approx(["CO", 4000, 100 + 1200, 1])
    assert (result.series["rate"] * result.series["hours"]).sum() == pytest.approx(4000)


def test_the_floor_fills_empty_cells_and_gaps_as_smoldering(saved):
    result = fire_totals(read_frp_series(saved(SERIES)), [AIRCRAFT, SATELLITE], floor=DETECTION_LIMIT)
    assert result.totals["tonnes"][0] == pytest.approx(4000 + 4 * 150)
    assert "4 h" in result.notes[0]


def test_a_phase_with_no_rate_is_left_out_and_said(saved):
    result = fire_totals(read_frp_series(saved(SERIES)), [AIRCRAFT])
    assert result.totals[["tonnes", "coverage"]].iloc[0].tolist() == pytest.approx([1000, 1 / 7])
    assert "No CO rate falls in the flaming phase" in result.lacking["CO"]
    assert result.series.query("phase == 'flaming'")["rate"].isna().all()


def test_typed_overpasses_of_one_phase_are_averaged(saved):
    rates = [MeasuredRate("CO", 470, frp=1000), MeasuredRate("CO", 860, frp=2000)]
    phases = fire_totals(read_frp_series(saved(SERIES)), rates).phases.set_index("phase")
    assert phases.loc["flaming", ["ratio", "n"]].tolist() == pytest.approx([0.45, 2])


@pytest.mark.parametrize("hour", [9, 12, 16, 20])
def test_a_rate_needs_an_observed_frp(hour, saved):
    with pytest.raises(SmokeLensError, match="no FRP at the time"):
        fire_totals(read_frp_series(saved(SERIES)), [MeasuredRate("CO", 1, datetime(2018, 6, 25, hour))], floor=150)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"time,frp\n2018-06-25 10:00,4\n", "no unit"),
        (b"time,frp (MW)\n06/07/2018 10:00,4\n", "cannot be read"),
        (b"time,frp (MW)\n2018-06-25 10:00,-999\n", "negative"),
    ],
)
def test_a_series_is_never_guessed(text, message, saved):
    with pytest.raises(SmokeLensError, match=message):
        read_frp_series(saved(text))


def test_model_rates_in_tonnes_per_hour(saved):
    rates = read_model_rates(
        saved(b"date,time,CO (kg s-1),ammonia\n2018-06-25,10:00,10,2\n2018-06-25,11:00,20,3\n"), unit="t/h"
    )
    assert rates[["species", "rate"]].to_numpy().tolist() == [["CO", 36], ["CO", 72], ["NH3", 2], ["NH3", 3]]
    assert rates["time"][1] == datetime(2018, 6, 25, 11)
