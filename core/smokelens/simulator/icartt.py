"""The ICARTT 1001 (V2.0) text of a simulated flight."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from smokelens.arrays import Floats

_MISSING, _BELOW_DETECTION = "-9999", "-8888"


@dataclass(frozen=True, eq=False)
class Variable:
    """One column. NaN is written as missing, and a value under `detection_limit` as below detection."""

    name: str
    unit: str
    values: Floats
    detection_limit: float | None = None

    def cells(self) -> list[str]:
        limit = -np.inf if self.detection_limit is None else self.detection_limit
        return [
            _MISSING if np.isnan(value) else _BELOW_DETECTION if value < limit else f"{value + 0.0:.10g}"
            for value in self.values
        ]


def icartt_text(day: date, interval: int, variables: Sequence[Variable], about: str) -> str:
    """Return a whole file. The first variable is the start time in seconds from the midnight of `day`."""
    dependent = variables[1:]
    limits = ("N/A" if v.detection_limit is None else f"{v.detection_limit:g}" for v in dependent)
    comments = [
        "PI_CONTACT_INFO: N/A",
        "PLATFORM: Simulated aircraft",
        "LOCATION: Invented fires; the aircraft's position is in wildfire_flight.ict",
        "ASSOCIATED_DATA: samples.json holds the true answers",
        "INSTRUMENT_INFO: Simulated instruments",
        f"DATA_INFO: {about}",
        "UNCERTAINTY: Random noise only; no calibration error",
        "ULOD_FLAG: -7777",
        "ULOD_VALUE: N/A",
        f"LLOD_FLAG: {_BELOW_DETECTION}",
        f"LLOD_VALUE: {', '.join(limits) if any(v.detection_limit for v in dependent) else 'N/A'}",
        "DM_CONTACT_INFO: N/A",
        "PROJECT_INFO: SmokeLens sample data",
        "STIPULATIONS_ON_USE: These data are synthetic. Do not cite them as measurements.",
        "OTHER_COMMENTS: Ratios follow Permar et al. (2021) Table 2 and Hayden et al. (2022) Table A1",
        "REVISION: R0",
        "R0: Written by the simulator",
        ",".join(v.name for v in variables),
    ]
    declared = [f"{v.name}, {v.unit}, {v.name}" for v in variables]
    header = [
        "Simulator, SmokeLens",
        "SmokeLens",
        "This file is synthetic data from the SmokeLens simulator",
        "SYNTHETIC",
        "1, 1",
        f"{day:%Y, %m, %d}, {day:%Y, %m, %d}",
        str(interval),
        declared[0],
        str(len(dependent)),
        ", ".join("1" for _ in dependent),
        ", ".join(_MISSING for _ in dependent),
        *declared[1:],
        "0",
        str(len(comments)),
        *comments,
    ]
    rows = (",".join(row) for row in zip(*(v.cells() for v in variables), strict=True))
    return "\n".join([f"{len(header) + 1}, 1001, V02_2016", *header, *rows, ""])
