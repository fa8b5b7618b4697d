"""One synthetic record with a known answer, for writing in many layouts."""

import numpy as np
import pandas as pd
import pytest

import smokelens

START = pd.Timestamp("2023-08-21 09:56:00")  # day 233 of its year; the plume crosses the hour
SECONDS = np.arange(400)
STAMPS = START + pd.to_timedelta(SECONDS, "s")
SHAPE = np.exp(-(((SECONDS - 220) / 25) ** 2))
SPOILT = (SECONDS >= 200) & (SECONDS < 212)  # where a test puts calibration gas
AIR, M_CO, M_CH4 = 28.97, 28.010, 16.043  # g/mol
LITERS_AT_20_C = 8.314462618 * 293.15 / 101.325


def gases(mce=0.92, seed=0):
    """CO and CH4 in ppb and CO2 in ppm. There are 80 ppb of CH4 to each ppm of CO."""
    noise = np.random.default_rng(seed).normal(size=(3, len(SECONDS)))
    return pd.DataFrame(
        {
            "CO": 110 + 2000 * SHAPE + 0.3 * noise[0],
            "CO2": 415 + 2 * mce / (1 - mce) * SHAPE + 0.005 * noise[1],
            "CH4": 1920 + 160 * SHAPE + 0.05 * noise[2],
        }
    )


def spoilt():
    frame = gases()
    frame.loc[SPOILT, "CO2"] = 520.0
    return frame


def labeled(frame):
    return frame.rename(columns={"CO": "CO (ppb)", "CO2": "CO2 (ppm)", "CH4": "CH4 (ppb)"}).set_axis(
        STAMPS.rename("time")
    )


def opened(folder, content, name="data.txt", **options):
    text = content if isinstance(content, str) else content.to_csv()
    (folder / name).write_text(text, encoding="utf-8")
    return smokelens.read(folder / name, **options)


def result_of(record):
    start = record.clock.first
    return smokelens.analyze(record, smokelens.Plume(start + 120, start + 320), smokelens.Method(background="linear"))


def ratio(result, species):
    return result.table().loc[species, "er"]


def assert_known(record, mce=0.92, start=START):
    result = result_of(record)
    assert record.clock.first == pytest.approx(start.timestamp(), abs=1)
    assert result.mce == pytest.approx(mce, abs=2e-4)
    assert ratio(result, "CH4") == pytest.approx(80, abs=0.3)


def said(record):
    return " ".join(record.notes)
