"""MCE, ERs and EFs of separate samples, from a table of their excess mixing ratios."""

import os
import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from smokelens.arrays import Floats
from smokelens.campaign.user_tables import UserTable
from smokelens.equations import emission_ratio, factor_by_carbon_balance, factor_from_co, modified_combustion_efficiency
from smokelens.errors import SmokeLensError
from smokelens.measurements.channel import Channel
from smokelens.measurements.naming.recognition import recognize
from smokelens.measurements.selection import Candidate, Decision, select
from smokelens.measurements.stream import Stream
from smokelens.measurements.units import CONCENTRATIONS, STANDARD_MOLAR_DENSITY, molar_density
from smokelens.plumes import factors
from smokelens.plumes.air import ambient_rows, unstated_rows
from smokelens.plumes.analytes import CO, Analyte, Analytes, as_counted
from smokelens.plumes.method import Method
from smokelens.readers.fills import blank_fills
from smokelens.readers.table import Column
from smokelens.words import listing

_SAYS_EXCESS = re.compile(r"^[Δ∆][\s_]*|^d_?(?=[A-Z])|(?i:(?<![a-z])(?:excess|delta(?![\s_-]*\d))[\s_]*)")
_CLEAN_AIR_CO2 = (370, 500)  # ppm
_CLEAN_AIR_CO = 0.5  # ppm, at most


def emission_factors(
    table: pd.DataFrame | str | os.PathLike[str], method: Method | None = None, **settings: Any
) -> pd.DataFrame:
    """Return the MCE, ERs and EFs of each bag, canister or burn in a table of excess mixing ratios.

    table: a DataFrame or a file, with a row for each sample and columns such as "CO (ppm)", "CH4 (ppb)" or
        "PM2.5 (µg/m³)". The background must have been subtracted. No time is needed.
    method, settings: a `Method`, or its fields, such as fuel_carbon=0.46.

    The result keeps the index and the columns that hold no species. It adds "MCE", columns such as
    "ER CH4 (ppb/ppm)" and "EF CH4 (g/kg)", and a "note" on each row that lacks something.
    `attrs["notes"]` says what was assumed.
    """
    method = replace(method or Method(), **settings)
    cells = _cells(table)
    analytes, excess, notes = _measured(cells, method)
    reference = analytes.find(method.reference)
    problems = [_problem(analytes, sample) for sample in excess]
    usable = np.where(np.array([not problem for problem in problems], dtype=bool)[:, None], excess, np.nan)
    co2 = np.nan if analytes.co2 is None else usable[:, analytes.co2]
    divisor = np.where(excess[:, [reference]] > 0, excess[:, [reference]], np.nan)
    ratios = emission_ratio(excess, divisor) * analytes.er_scale
    emitted, in_sum = _factors(analytes, excess if method.ef_method == "co" else usable, method)

    columns: dict[str, Any] = {"MCE": modified_combustion_efficiency(co2, usable[:, CO])}
    for index, row in enumerate(analytes.rows):
        if index != reference:
            to = "" if reference == CO else f" to {method.reference}"
            columns[f"ER {row.label}{to} ({row.er_unit})"] = ratios[:, index]
    columns |= {f"EF {row.label} ({row.ef_unit})": emitted[:, index] for index, row in enumerate(analytes.rows)}
    columns["note"] = [
        problem or _doubt(analytes, sample, in_sum) for problem, sample in zip(problems, excess, strict=True)
    ]

    others = cells.cells.drop(columns=[row.channel.key for row in analytes.rows])
    others = others.rename(columns={name: f"{name} (as given)" for name in columns})
    answer = pd.concat([others, pd.DataFrame(columns, index=others.index)], axis="columns")
    if in_sum:
        notes.append(f"The carbon sum holds {', '.join(in_sum)}, and the fuel is {method.fuel_carbon:.1%} carbon.")
    answer.attrs = {"notes": notes}
    return answer


def _cells(table: pd.DataFrame | str | os.PathLike[str]) -> UserTable:
    if isinstance(table, str | os.PathLike):
        cells = UserTable.read(Path(table).expanduser())
    else:
        cells = UserTable(pd.DataFrame(table).rename(columns=str), "")
    if cells.cells.empty:
        cells.refuse("The table has no rows.", "Give a row for each sample.")
    if len(repeated := cells.cells.columns[cells.cells.columns.duplicated()]):
        cells.refuse(f"Two columns are named “{repeated[0]}”.", "Keep one of them.")
    return cells


def _measured(cells: UserTable, method: Method) -> tuple[Analytes, Floats, list[str]]:
    """Return the species, samples × species in ppm or µg per standard m³, and what was assumed."""
    rows = _rows(cells)
    excess = np.column_stack([row.channel.values for row in rows])
    fills = blank_fills(excess, [row.channel.key for row in rows], declared=True)
    for note in fills:
        warnings.warn(note, stacklevel=3)
    # Here too a sum and its parts, or two instruments, must not count their carbon twice.
    candidates = [Candidate(row.species, row.channel.instrument) for row in rows]
    decisions = select(candidates, method.instrument_rule, lambda at: np.nansum(excess[:, at]) * rows[at].scale)
    analytes = Analytes([replace(row, decision=decision) for row, decision in zip(rows, decisions, strict=True)])
    scales, ambient = analytes.scale.copy(), ambient_rows(analytes, method)
    if ambient.any():
        if method.temperature is None or method.pressure is None:
            cells.refuse("Amounts in ambient air need its density.", "Give temperature=… in K and pressure=… in hPa.")
        scales[ambient] *= STANDARD_MOLAR_DENSITY / molar_density(method.temperature, method.pressure * 100)
    notes = list(fills)
    if unstated_rows(analytes).any() and method.air == "standard":
        notes.append('Volumes are taken as of air at 273.15 K and 1013.25 hPa. If they are not, give air="ambient".')
    return analytes, excess * scales, notes


def _rows(cells: UserTable) -> list[Analyte]:
    rows: dict[str, Analyte] = {}
    left_out = []
    for heading in cells.cells.columns:
        found = recognize(Column(_SAYS_EXCESS.sub("", heading.strip())))
        if not (found.species and found.unit):
            if found.species or (found.unit and found.unit.quantity in CONCENTRATIONS and found.unit.symbol != "%"):
                left_out.append(f"“{heading}”")
            continue
        name, order = found.species.name, np.arange(len(cells.cells), dtype=float)
        stream = Stream(order, order, order + 1, _numbers(cells, heading)[:, None], discrete=True)
        channel = Channel(
            heading, cells.source, stream, 0, found.species, None, found.unit, instrument=found.instrument
        )
        if channel.problem:
            cells.refuse(f"The column “{heading}” {channel.problem}.", "Give it in a unit such as ppm or µg/m³.")
        if name in rows:
            cells.refuse(f"Both “{rows[name].channel.key}” and “{heading}” hold {name}.", "Keep the one of its excess.")
        rows[name] = Analyte(channel, as_counted(found.species, found.unit), found.unit, name, Decision())
    if "CO" not in rows:
        cells.refuse("No column holds CO with its unit.", "Name the columns as in “CO (ppm)” and “CO2 (ppm)”.")
    if left_out:
        warnings.warn(f"Left out, for want of a known species or a unit: {', '.join(left_out)}.", stacklevel=4)
    return [rows.pop("CO"), *rows.values()]


def _numbers(cells: UserTable, heading: str) -> Floats:
    column = cells.cells[heading]
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(dtype=float, na_value=np.nan)
    return UserTable(column.astype("string").to_frame(), cells.source).numbers(heading)


def _factors(analytes: Analytes, excess: Floats, method: Method) -> tuple[Floats, list[str]]:
    """Return the EFs, and the species in the carbon sum."""
    if method.ef_method == "co":
        if method.co_factor is None:
            raise SmokeLensError("This method needs the known EF of CO.", "Give co_factor=… in g/kg.")
        to_co = emission_ratio(excess, np.where(excess[:, [CO]] > 0, excess[:, [CO]], np.nan))
        return factor_from_co(to_co, analytes.mass, analytes.mass[CO], method.co_factor), []
    if method.ef_method == "duct":
        raise SmokeLensError("The duct method needs a flow against time.", 'Give ef_method="carbon-balance".')
    by_total = method.ef_method == "total-carbon"
    main = analytes.find("total carbon") if by_total else analytes.co2
    if main is None:
        return np.full(excess.shape, np.nan), []
    weights = factors.carbon_weights(analytes, excess, method, by_total)
    carbon = factors.carbon_sum(weights, excess)
    carbon = np.where((weights[:, main] > 0) & (carbon > 0), carbon, np.nan)
    emitted = factor_by_carbon_balance(excess, analytes.mass, carbon[:, None], method.fuel_carbon)
    return emitted, [analytes.labels[index] for index in np.flatnonzero(weights.any(axis=0))]


def _problem(analytes: Analytes, sample: Floats) -> str:
    if analytes.co2 is None:
        return "No MCE or carbon balance: there is no column of CO2."
    if np.isnan(sample[[CO, analytes.co2]]).any():
        return "No MCE or carbon balance: CO or CO2 is missing."
    if sample[analytes.co2] <= 0 or sample[CO] < 0:
        return "No MCE or carbon balance: CO or CO2 is not above its background."
    return ""


def _doubt(analytes: Analytes, sample: Floats, in_sum: list[str]) -> str:
    lowest, highest = _CLEAN_AIR_CO2
    if lowest < sample[analytes.co2] < highest and sample[CO] < _CLEAN_AIR_CO:
        return "This looks like clean air. Was the background subtracted?"
    missing = [label for label in in_sum if np.isnan(sample[analytes.find(label)])]
    return f"The carbon sum lacks {listing(missing)}." if missing else ""
