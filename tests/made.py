"""Small records whose answers can be worked out on paper."""

import numpy as np
import pandas as pd

import smokelens

# IUPAC conventional atomic weights, to keep expected values apart from the species table.
CARBON, OXYGEN, HYDROGEN = 12.011, 15.999, 1.008
M_CO, M_CO2, M_CH4 = CARBON + OXYGEN, CARBON + 2 * OXYGEN, CARBON + 4 * HYDROGEN
STANDARD_DENSITY = 101325 / (8.314462618 * 273.15)

TIME = np.arange(400.0)
WINDOW = smokelens.Plume(149.5, 249.5)


def block(height, start=160, end=240):
    """An excess of `height` for the samples from `start` up to `end`."""
    return np.where((start <= TIME) & (end > TIME), float(height), 0.0)


def frame(**columns):
    """CO 1 ppm and CO2 9 ppm over their backgrounds, so MCE 0.9, unless other columns are given."""
    return pd.DataFrame({"time_s": TIME, "CO_ppm": 0.1 + block(1), "CO2_ppm": 400 + block(9)} | columns)


def record(*more, kind="flight", settings=None, **columns):
    return smokelens.read(frame(**columns), *more, kind=kind, columns=settings)


def analyzed(record, plume=WINDOW, **method):
    return smokelens.analyze(record, plume, smokelens.Method(**method))


def codes(result):
    return {flag.code for flag in result.flags}
