import numpy as np
import pandas as pd
import pytest

import smokelens
from smokelens import SmokeLensError
from smokelens.measurements.lag import estimate_lag
from smokelens.simulator import simulate_transects


@pytest.mark.parametrize("rate_hz", [1, 5])
@pytest.mark.parametrize("lag", [7, -7, 0])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_simulated_lag_is_recovered_within_one_sample(seed, lag, rate_hz):
    record = smokelens.read(simulate_transects(seed, plumes=3, lag=lag, lagged="both", rate_hz=rate_hz).frame)
    for species in ("CO2", "benzene"):
        assert estimate_lag(record.co, record.channel(species)).seconds == pytest.approx(lag, abs=1 / rate_hz)


@pytest.mark.parametrize("typed", [7, 3.4])
def test_what_is_left_after_a_typed_lag_is_found(typed):
    record = smokelens.read(simulate_transects(1, plumes=3, lag=7, lagged="PTR").frame, lags={"PTR": typed})
    assert estimate_lag(record.co, record.channel("benzene")).seconds == pytest.approx(7 - typed, abs=0.2)


def test_a_slower_instrument_on_its_own_clock():
    frame = simulate_transects(4, plumes=3, lag=7).frame
    record = smokelens.read(frame[["time_s", "CO_ppb"]], frame[["time_s", "CO2_ppm"]].iloc[1::3])
    assert estimate_lag(record.co, record.co2).seconds == pytest.approx(7, abs=1)


def test_noise_gives_no_lag():
    frame = simulate_transects(1, plumes=3).frame
    record = smokelens.read(frame.assign(O3_ppb=np.random.default_rng(0).normal(40, 1, len(frame))))
    with pytest.raises(SmokeLensError, match="does not follow"):
        estimate_lag(record.co, record.channel("O3"))


def test_instruments_that_never_ran_together_give_no_lag():
    time = np.arange(100.0)
    record = smokelens.read(
        pd.DataFrame({"time_s": time, "CO_ppm": time}), pd.DataFrame({"time_s": time + 500, "CO2_ppm": time})
    )
    with pytest.raises(SmokeLensError, match="too few"):
        estimate_lag(record.co, record.co2)
