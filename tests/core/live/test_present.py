import numpy as np
import pandas as pd
import pytest

import smokelens
from smokelens.live.present import present_air
from tests.real import real_file


def so_far(frame, seconds):
    record = smokelens.read(frame.iloc[:seconds], kind="flight")
    return record, present_air(record, smokelens.Method())


def test_smoke_is_told_within_seconds_and_no_longer_once_it_has_passed():
    time, noise = np.arange(400.0), np.random.default_rng(0).normal(size=(2, 400))
    smoke = np.interp(time, [100, 110, 190, 200], [0, 1, 1, 0])
    gases = {"CO_ppb": 100 + 1000 * smoke + 2 * noise[0], "CO2_ppm": 400 + 9 * smoke + 0.02 * noise[1]}
    frame = pd.DataFrame({"time_s": time, **gases})
    assert [so_far(frame, seconds)[1].smoke for seconds in (20, 100, 210)] == [None] * 3
    record, now = so_far(frame, 106)
    assert (now.co, now.co2) == pytest.approx((0.6, 404.5), abs=0.05)
    assert smokelens.analyze(record, now.smoke).mce == pytest.approx(0.9, abs=0.003)


def test_a_drone_in_smoke_has_an_mce_so_far():
    """The whole flight's is near 0.96."""
    record = smokelens.read(real_file("smoke/K20A.csv"))
    frame = pd.DataFrame({"CO_ppm": record.co.values, "CO2_ppm": record.co2.values}).rename_axis("time_s").reset_index()
    moments = [so_far(frame, seconds) for seconds in range(190, len(frame), 40)]
    found = [smokelens.analyze(part, now.smoke).mce for part, now in moments if now.smoke]
    assert len(found) >= 0.9 * len(moments)
    assert found == pytest.approx([0.96] * len(found), abs=0.02)
