"""Fire radiative power and a model's emission rates, read from a table."""

import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from smokelens.arrays import Floats
from smokelens.campaign.user_tables import UserTable, split_heading
from smokelens.measurements.species import find_species

POWER_UNITS = {"MW": 1.0, "GW": 1e3, "kW": 1e-3, "W": 1e-6}
RATE_UNITS = {"t/h": 1.0, "kg/h": 1e-3, "g/h": 1e-6, "kg/s": 3.6, "g/s": 3.6e-3, "t/d": 1 / 24}
_TIME_HEADINGS = ("time", "datetime", "date_time", "timestamp", "time_utc", "utc")


def read_frp_series(path: Path, unit: str = "") -> pd.DataFrame:
    """Return time (UTC) and frp [MW]. Rows of one time are hot spots and are summed; an empty cell is NaN.

    `unit` is needed where the heading has none in brackets.
    """
    table = UserTable.read(path)
    frp = _converted(table, table.require("frp", "power"), unit, POWER_UNITS)
    if (frp < 0).any():
        table.refuse("The FRP column holds negative values.", "Leave a cell empty where nothing was detected.")
    series = pd.DataFrame({"time": _times(table), "frp": frp})
    return series.groupby("time")[["frp"]].sum(min_count=1).reset_index()


def read_model_rates(path: Path, unit: str = "") -> pd.DataFrame:
    """Return time (UTC), species and rate [t/h] from a table with a time column and a column a species."""
    table = UserTable.read(path)
    times = _times(table)
    others = (table.heading(*_TIME_HEADINGS), table.heading("date"), table.heading("frp"))
    headings = [heading for heading in table.cells.columns if heading not in others]
    if not headings:
        table.refuse("The table has no column of rates.", "Add one for each species, named like CO (t/h).")
    if times.duplicated().any():
        table.refuse("A time occurs twice.", "Sum the model's cells into one row for each time.")
    rates = []
    for heading in headings:
        label = split_heading(heading)[0]
        species = known.name if (known := find_species(label)) else label
        rate = _converted(table, heading, unit, RATE_UNITS)
        rates.append(pd.DataFrame({"time": times, "species": species, "rate": rate}).sort_values("time"))
    return pd.concat(rates, ignore_index=True)


def _converted(table: UserTable, heading: str, typed_unit: str, scales: Mapping[str, float]) -> Floats:
    unit = split_heading(heading)[1] or typed_unit
    unit = re.sub(r"tonnes?", "t", re.sub(r"[ /](h|s|d)(?:r|our|ay)?(?:\^?-1|⁻¹)?$", r"/\1", unit.strip()))
    if unit not in scales:
        table.refuse(
            f"The column {heading!r} has no unit that is known.",
            f"Choose its unit, or write it in brackets in the heading: {', '.join(scales)}.",
        )
    return table.numbers(heading) * scales[unit]


def _times(table: UserTable) -> "pd.Series[pd.Timestamp]":
    texts = table.texts(table.require(*_TIME_HEADINGS))
    texts = [f"{date[:10]} {text}".strip() for date, text in zip(table.texts("date"), texts, strict=True)]
    times = pd.to_datetime(pd.Series(texts, dtype=str), format="ISO8601", utc=True, errors="coerce")
    for text, missing in zip(texts, times.isna(), strict=True):
        if missing or not re.match(r"\d{4}-\d\d-\d\d", text):
            table.refuse(f"The time {text!r} cannot be read.", "Write UTC times like 2018-06-25 19:06.")
    return times.dt.tz_localize(None)
