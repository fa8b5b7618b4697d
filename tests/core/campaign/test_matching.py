"""The ratio to CO triples across the plume, so a canister's ER differs from the PTR's though both read true."""

import numpy as np
import pandas as pd
import pytest

import smokelens
from smokelens.campaign.instruments import agreement
from smokelens.campaign.matching import instrument_samples, tracer_samples

SECONDS = np.arange(600)
CO = 1000.0 * np.sin(np.pi * np.clip((SECONDS - 200) / 200, 0, 1)) ** 2
BENZENE = CO / 1000 * np.interp(SECONDS, [200, 400], [1, 3])
FILLS = [(170, 180), (225, 235), (250, 262), (280, 290), (420, 430)]
PLUME = smokelens.Plume(195, 405)


def frame(**columns):
    base = {"time_s": SECONDS + 0.5, "CO_ppb": 100 + CO, "CO2_ppm": 400 + CO / 100, "benzene_PTR_ppb": 0.1 + BENZENE}
    return pd.DataFrame(base | columns)


def canisters(bias):
    return [0.1 + bias * BENZENE[start:stop].mean() for start, stop in FILLS]


def merged(bias):
    column = np.full(len(SECONDS), np.nan)
    for (start, stop), value in zip(FILLS, canisters(bias), strict=True):
        column[start:stop] = value
    return smokelens.read(frame(benzene_WAS_ppb=column), kind="flight")


def samples_of(record, *plumes):
    return instrument_samples(record, plumes, range(len(plumes)), smokelens.Method())


@pytest.mark.parametrize("own_file", [False, True])
def test_matched_times_show_the_bias_alone(own_file, tmp_path):
    record = merged(0.8)
    if own_file:
        frame().to_csv(tmp_path / "fast.csv", index=False)
        cans = pd.DataFrame(FILLS, columns=["start_s", "stop_s"]).assign(benzene_WAS_ppb=canisters(0.8))
        cans.to_csv(tmp_path / "cans.csv", index=False)
        record = smokelens.read(tmp_path / "fast.csv", tmp_path / "cans.csv", kind="flight")
    samples = samples_of(record, PLUME)
    assert list(samples["x"]) == pytest.approx([BENZENE[start:stop].mean() for start, stop in FILLS[1:4]], rel=1e-3)
    assert agreement(samples, "orthogonal", through_origin=True)["slope"][0] == pytest.approx(0.8, rel=1e-3)
    ratios = smokelens.analyze(record, PLUME).table().set_index("instrument")["er"]
    assert ratios["WAS"] / ratios["PTR"] < 0.7


def test_a_fill_that_a_marker_cuts_is_whole_and_counts_once():
    background = {"backgrounds": ((160.0, 190.0),)}
    samples = samples_of(merged(1), smokelens.Plume(195, 255, **background), smokelens.Plume(255, 405, **background))
    assert len(samples) == 3
    assert list(samples["x"]) == pytest.approx(list(samples["y"]), rel=1e-3)


def test_continuous_instruments_are_compared_where_both_have_data():
    other = np.where((SECONDS > 240) & (SECONDS < 300), np.nan, 0.1 + 1.2 * BENZENE)
    samples = samples_of(smokelens.read(frame(benzene_FTIR_ppb=other), kind="flight"), PLUME)
    assert set(zip(samples["first"], samples["second"], strict=True)) == {("FTIR", "PTR")}
    assert list(samples["x"]) == pytest.approx(list(1.2 * samples["y"]), abs=1e-6)


def test_every_species_against_a_tracer():
    record = smokelens.read(frame(acetonitrile_ppb=0.2 + CO / 500), kind="flight")
    samples = tracer_samples(record, [PLUME], [0], smokelens.Method(), "acetonitrile")
    fits = agreement(samples, "least-squares").set_index("species")
    x, y = CO[195:405] / 500, BENZENE[195:405]
    assert list(fits.loc["benzene", ["n", "slope", "r"]]) == pytest.approx(
        [210, np.polyfit(x, y, 1)[0], np.corrcoef(x, y)[0, 1]]
    )
    assert fits.loc["CO", "slope"] == pytest.approx(500)
    assert tracer_samples(record, [PLUME], [0], smokelens.Method(), "furan").empty
