"""A project's emission rates and fire totals, from the transects, rates and tables that its settings name."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, fields
from datetime import UTC, datetime
from itertools import zip_longest
from pathlib import Path

import pandas as pd

from smokelens.errors import SmokeLensError
from smokelens.measurements.record import Record
from smokelens.measurements.species import find_species
from smokelens.projects.project import Entry, Project, screen_key
from smokelens.projects.records import attached_table
from smokelens.rates.fire_totals import FLAMING_THRESHOLD, FireTotals, MeasuredRate, fire_totals
from smokelens.rates.fluxes import TypedConditions
from smokelens.rates.screen import Screen, screen_rates
from smokelens.rates.series import read_frp_series, read_model_rates

Readable = Callable[[str], Path]

FRP, MODEL = "frp", "model"  # attachments
THRESHOLD, FLOOR = "totals.threshold", "totals.floor"
UNITS = {FRP: "totals.frp_unit", MODEL: "totals.model_unit"}  # for headings that give none
# The typed rates are kept as text, a setting a column, so that a half-typed row is not lost.
TYPED = {column: f"totals.rates.{column}" for column in ("species", "rate", "uncertainty", "time", "frp")}

ASSUMPTIONS = (
    "The rate is linear in height between passes, falls to zero at the ground, and counts nothing above the highest "
    "pass. The range holds the plumes that passes at these heights could have come from, and no error of the wind or "
    "the instruments."
)
_SCREEN_HEADS = {"rate": "rate (t/h)", "low": "low (t/h)", "high": "high (t/h)"}
_PASS_HEADS = {
    "name": "pass",
    "altitude": "altitude (m)",
    "height": "above ground (m)",
    "normal_wind": "normal wind (m/s)",
    "co_flux": "CO flux (t/h per m)",
}
_TOTAL_HEADS = {"tonnes": "total (t)", "uncertainty": "uncertainty (t)"}
_PHASE_HEADS = {"n": "rates", "ratio": "rate/FRP (t/h per MW)", "hours": "duration (h)", "energy": "energy (MWh)"}
_SERIES_HEADS = {"time": "time (UTC)", "hours": "duration (h)", "frp": "FRP (MW)", "rate": "rate (t/h)"}
_RATE_HEADS = _SERIES_HEADS | {"uncertainty": "uncertainty (t/h)"}


def number_setting(project: Project, key: str) -> float | None:
    value = project.settings.get(key)
    if value is not None and not isinstance(value, int | float):
        raise SmokeLensError(f"The setting “{key}” is not a number.", "Type it again.")
    return value


def chosen_passes(project: Project, entry: Entry) -> tuple[str, ...]:
    return _texts(project, screen_key(entry, "passes"))


def entry_screen(project: Project, entry: Entry, record: Record) -> Screen:
    """Return the screen through a flight's chosen passes."""
    names = chosen_passes(project, entry)
    for name in names:
        if (count := sum(plume.name == name for plume in entry.plumes)) != 1:
            cause = f"{count} passes are named “{name}”." if count else f"The pass “{name}” was renamed or deleted."
            raise SmokeLensError(cause, "Give each pass its own name, and choose the transects again.", entry.name)
    typed = TypedConditions(*(number_setting(project, screen_key(entry, one.name)) for one in fields(TypedConditions)))
    passes = [plume for plume in entry.plumes if plume.name in names]
    return screen_rates(record, passes, project.method_of(entry), typed, others=entry.plumes)


def counted_entries(project: Project) -> list[Entry]:
    """Return the flights whose screens enter the fire's totals."""
    chosen = (entry for entry in project.entries if chosen_passes(project, entry))
    return [entry for entry in chosen if not project.settings.get(screen_key(entry, "left_out"))]


def typed_rows(project: Project) -> list[dict[str, str]]:
    columns = (_texts(project, key) for key in TYPED.values())
    return [dict(zip(TYPED, row, strict=True)) for row in zip_longest(*columns, fillvalue="")]


def parse_time(text: str) -> datetime:
    """Return a typed date and time, in UTC."""
    try:
        if ":" in text:
            time = datetime.fromisoformat(text.strip())
            return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time
    except (ValueError, OverflowError):
        pass
    raise SmokeLensError(f"“{text}” is not a date and time.", "Write UTC like 2018-06-25 19:06.")


def measured_rates(project: Project, screens: Mapping[str, Screen]) -> list[MeasuredRate]:
    """Return the rates of the counted flights' screens, whose uncertainty is half their range, and the typed ones."""
    rates = []
    for entry in counted_entries(project):
        screen, frp = screens[entry.name], number_setting(project, screen_key(entry, "frp"))
        for row in screen.rates[screen.rates["rate"] >= 0].to_dict("records"):
            spread = (row["high"] - row["low"]) / 2
            rates.append(MeasuredRate(row["species"], row["rate"], screen.time, spread, frp or math.nan))
    return rates + [_typed_rate(row) for row in typed_rows(project)]


def project_totals(project: Project, rates: Sequence[MeasuredRate], readable: Readable) -> FireTotals:
    frp = _series(project, FRP, read_frp_series, readable)
    if frp is None:
        raise SmokeLensError(
            "Totals need the fire's radiative power (FRP).", "Add a table with the columns time (UTC) and frp (MW)."
        )
    threshold = number_setting(project, THRESHOLD)
    floor = number_setting(project, FLOOR) or 0.0
    return fire_totals(frp, rates, FLAMING_THRESHOLD if threshold is None else threshold, floor)


def model_rates(project: Project, readable: Readable) -> pd.DataFrame | None:
    return _series(project, MODEL, read_model_rates, readable)


def screen_tables(screen: Screen) -> dict[str, pd.DataFrame]:
    return {
        "emission rates": screen.rates.rename(columns=_SCREEN_HEADS),
        "screen passes": screen.passes[list(_PASS_HEADS)].rename(columns=_PASS_HEADS),
    }


def total_tables(totals: FireTotals) -> dict[str, pd.DataFrame]:
    phases = totals.phases[["species", "phase", *_PHASE_HEADS, *_TOTAL_HEADS]]
    return {
        "fire totals": totals.totals.rename(columns=_TOTAL_HEADS),
        "fire totals by phase": phases.rename(columns=_PHASE_HEADS | _TOTAL_HEADS),
        "fire rates over time": _with_heads(totals.series, _SERIES_HEADS),
    }


def rate_tables(project: Project, opener: Callable[[Entry], Record], readable: Readable) -> dict[str, pd.DataFrame]:
    """Return tables whose names can be sheet names; none where no screen and no totals were set up.

    "rate notes" gives the assumptions, and the reason for whatever could not be worked out.
    """
    parts: dict[str, list[pd.DataFrame]] = {}
    screens, notes = {}, []
    for entry in (one for one in project.entries if chosen_passes(project, one)):
        try:
            screen = screens[entry.name] = entry_screen(project, entry, opener(entry))
        except SmokeLensError as error:
            notes.append((entry.name, f"No rates. {error}"))
            continue
        notes += [(entry.name, note) for note in (*screen.warnings, ASSUMPTIONS, *screen.notes)]
        for name, table in screen_tables(screen).items():
            table.insert(0, "record", entry.name)
            parts.setdefault(name, []).append(table)
    tables = {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
    if FRP in project.attachments or MODEL in project.attachments or typed_rows(project):
        try:
            if (model := model_rates(project, readable)) is not None:
                tables["model rates"] = _with_heads(model, _RATE_HEADS)
            if lacking := [entry.name for entry in counted_entries(project) if entry.name not in screens]:
                raise SmokeLensError("Its screen gives no rates.", "Mend it, or leave it out.", lacking[0])
            rates = measured_rates(project, screens)
            totals = project_totals(project, rates, readable)
            tables |= total_tables(totals)
            tables["measured rates"] = _with_heads(pd.DataFrame(map(asdict, rates)), _RATE_HEADS)
            notes += [("fire totals", note) for note in (*totals.lacking.values(), *totals.notes)]
        except SmokeLensError as error:
            notes.append(("fire totals", f"No totals. {error}"))
    return tables | ({"rate notes": pd.DataFrame(notes, columns=["about", "note"])} if notes else {})


def _with_heads(table: pd.DataFrame, heads: dict[str, str]) -> pd.DataFrame:
    """Times become text, which every export format can hold."""
    return table.assign(time=pd.to_datetime(table["time"]).dt.strftime("%Y-%m-%dT%H:%M:%S")).rename(columns=heads)


def _texts(project: Project, key: str) -> tuple[str, ...]:
    value = project.settings.get(key)
    return value if isinstance(value, tuple) else ()


def _typed_rate(row: dict[str, str]) -> MeasuredRate:
    try:
        rate, uncertainty, frp = (float(row[column] or "nan") for column in ("rate", "uncertainty", "frp"))
    except ValueError:
        rate = uncertainty = frp = math.nan
    if not row["species"] or math.isnan(rate) or not (row["time"] or frp > 0):
        raise SmokeLensError("A typed rate is incomplete.", "Give its species, its rate, and its time or its FRP.")
    known, time = find_species(row["species"]), parse_time(row["time"]) if row["time"] else None
    return MeasuredRate(known.name if known else row["species"], rate, time, uncertainty, frp)


def _series(
    project: Project, purpose: str, read: Callable[[Path, str], pd.DataFrame], readable: Readable
) -> pd.DataFrame | None:
    path = attached_table(project, purpose, readable)
    return read(path, str(project.settings.get(UNITS[purpose]) or "")) if path else None
