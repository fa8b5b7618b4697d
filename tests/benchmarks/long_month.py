"""A seeded, synthetic month at 1 Hz with six gases and 1,000 plumes, cached in the temp folder."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from tests.benchmarks.big_flight import cached, plumes_in

DURATION = 30 * 86_400
MONTH_WINDOWS = [(1200 + 2590 * n, 1200 + 2590 * n + 100 + 10 * (n % 5)) for n in range(1000)]  # seconds into it
_TO_CO = {"CH4_ppb": (1890, 0.1), "HCN_ppb": (0.3, 0.004), "NH3_ppb": (1, 0.012), "CH3CN_ppb": (0.1, 0.002)}


def long_month():
    """Return the path of the month, writing it on first use (about 170 MB)."""
    return cached("smokelens_synthetic_month_v1.csv", _write)


def _write(path):
    random = np.random.default_rng(2019)
    time = np.arange(DURATION)
    excess_co, excess_co2 = plumes_in(time, MONTH_WINDOWS, random)
    daily = np.sin(2 * np.pi * time / 86_400)
    columns = {
        "time": (pd.Timestamp("2019-08-01") + pd.to_timedelta(time, unit="s")).as_unit("s"),
        "CO_ppb": (95 + 5 * daily + excess_co + random.normal(0, 1, DURATION)).round(2),
        "CO2_ppm": (408 + daily + excess_co2 + random.normal(0, 0.05, DURATION)).round(3),
    }
    for name, (level, ratio) in _TO_CO.items():
        columns[name] = (level + ratio * (excess_co + random.normal(0, 5, DURATION))).round(3)
    pyarrow.csv.write_csv(pa.table(columns), path)
