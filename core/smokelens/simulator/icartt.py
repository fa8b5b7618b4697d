"""The ICARTT text of a simulated flight."""

from collections.abc import Sequence
from datetime import date

from smokelens.exports.icartt_format import Header, Variable, file_text


def icartt_text(day: date, interval: int, variables: Sequence[Variable], about: str) -> str:
    """Return a whole file. The first variable is the start time in seconds from the midnight of `day`."""
    header = Header(
        investigator="Simulator, SmokeLens",
        organization="SmokeLens",
        source="This file is synthetic data from the SmokeLens simulator",
        mission="SYNTHETIC",
        day=day,
        revised=day,
        interval=interval,
        keywords={
            "PLATFORM": "Simulated aircraft",
            "LOCATION": "Invented fires; the aircraft's position is in wildfire_flight.ict",
            "ASSOCIATED_DATA": "samples.json holds the true answers",
            "INSTRUMENT_INFO": "Simulated instruments",
            "DATA_INFO": about,
            "UNCERTAINTY": "Random noise only; no calibration error",
            "PROJECT_INFO": "SmokeLens sample data",
            "STIPULATIONS_ON_USE": "These data are synthetic. Do not cite them as measurements.",
            "OTHER_COMMENTS": "Ratios follow Permar et al. (2021) Table 2 and Hayden et al. (2022) Table A1",
            "R0": "Written by the simulator",
        },
    )
    return file_text(header, variables)
