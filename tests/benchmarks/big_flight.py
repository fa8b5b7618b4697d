"""A seeded, synthetic 8-hour flight of 500 species in ICARTT, cached in the temp folder."""

import tempfile
from pathlib import Path

import numpy as np
from filelock import FileLock

START = 61_200  # 17:00 UTC, so the flight crosses midnight
DURATION = 8 * 3600
MISSING = -9999
PLUME_WINDOWS = [(START + 200 + 285 * n, START + 200 + 285 * n + 100 + 10 * (n % 5)) for n in range(100)]

_FORMULAS = [
    f"C{carbon}H{hydrogen}{rest}"
    for carbon in range(2, 16)
    for hydrogen in range(4, 2 * carbon + 3, 2)
    for rest in ("", "O", "O2", "O3", "O4")
][:497]
_COLUMNS = [
    ("Latitude", "degrees_north", "%.5f"),
    ("Longitude", "degrees_east", "%.5f"),
    ("GPS_Altitude", "m", "%.1f"),
    ("CO_ppbv", "ppbv", "%.2f"),
    ("CO2_ppmv", "ppmv", "%.3f"),
    ("CH4_ppbv", "ppbv", "%.2f"),
    *((f"{formula}_PTR", "ppbv", "%.6g") for formula in _FORMULAS),
]
_BLOCK_SECONDS = 600


def big_flight(rate_hz=1):
    """Return the path of the flight, writing it on first use (about 130 MB for each hertz)."""
    return cached(f"smokelens_synthetic_flight_v1_{rate_hz}Hz.ict", lambda path: _write(path, rate_hz))


def cached(name, write):
    path = Path(tempfile.gettempdir()) / name
    with FileLock(path.with_suffix(".lock")):
        if not path.exists():
            partial = path.with_suffix(".partial")
            write(partial)
            partial.replace(path)
    return path


def _write(path, rate_hz):
    random = np.random.default_rng(2018)
    time = START + np.arange(DURATION * rate_hz) / rate_hz
    excess_co, excess_co2 = plumes_in(time, PLUME_WINDOWS, random)
    ratios = 10 ** random.uniform(-5, -2.5, len(_FORMULAS))
    formats = ["%.10g", *(style for _, _, style in _COLUMNS)]
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(_header(rate_hz))
        for rows in np.split(np.arange(len(time)), DURATION // _BLOCK_SECONDS):
            block = _block(time[rows], excess_co[rows], excess_co2[rows], ratios, random)
            np.savetxt(file, block, fmt=formats, delimiter=",")


def plumes_in(time, windows, random):
    """Return the excess CO [ppb] and CO2 [ppm]."""
    excess_co, excess_co2 = np.zeros((2, len(time)))
    for start, end in windows:
        inside = slice(time.searchsorted(start), time.searchsorted(end, side="right"))
        knots = np.linspace(start, end, 25)
        heights = random.lognormal(0, 0.7, 25) * np.sin(np.linspace(0, np.pi, 25))
        excess_co[inside] = random.uniform(300, 2500) * np.interp(time[inside], knots, heights)
        mce = random.uniform(0.86, 0.95)
        excess_co2[inside] = excess_co[inside] / 1000 * mce / (1 - mce)
    return excess_co, excess_co2


def _block(time, excess_co, excess_co2, ratios, random):
    rows, hours = len(time), (time - START) / 3600
    traces = ratios * (excess_co[:, None] + random.normal(60, 5, (rows, len(ratios))))
    for column in np.flatnonzero(random.random(len(ratios)) < 0.3):
        first = random.integers(rows - rows // 10)
        traces[first : first + rows // 10, column] = MISSING
    return np.column_stack(
        [
            time,
            44 + 0.1 * hours + 0.2 * np.sin(hours * 39.7),
            -115 + 0.15 * hours,
            4000 + 500 * np.sin(hours * 3),
            95 + hours + excess_co + random.normal(0, 1, rows),
            408 + 0.1 * hours + excess_co2 + random.normal(0, 0.05, rows),
            1890 + 0.1 * excess_co + random.normal(0, 1, rows),
            traces,
        ]
    )


def _header(rate_hz):
    comments = [
        "DATA_INFO: Synthetic data for benchmarks; nothing here was measured.",
        "ULOD_FLAG: -7777",
        "ULOD_VALUE: N/A",
        "LLOD_FLAG: -8888",
        "LLOD_VALUE: N/A",
        "REVISION: R0",
        "R0: Synthetic",
        ",".join(["Time_Start", *(name for name, _, _ in _COLUMNS)]),
    ]
    lines = [
        *("SmokeLens", "SmokeLens", "Synthetic flight", "Benchmark", "1, 1", "2018, 08, 03, 2018, 08, 03"),
        f"{1 / rate_hz:g}",
        "Time_Start, seconds",
        str(len(_COLUMNS)),
        ", ".join(["1"] * len(_COLUMNS)),
        ", ".join([str(MISSING)] * len(_COLUMNS)),
        *(f"{name}, {unit}" for name, unit, _ in _COLUMNS),
        "0",
        str(len(comments)),
        *comments,
    ]
    return "\n".join([f"{len(lines) + 1}, 1001", *lines, ""])
