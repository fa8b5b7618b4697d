"""Emission sets from a user's table, from NEIVA's recommended EFs, or from a table of single fires."""

import math
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from smokelens.campaign.emissions import EmissionSet, resolve_species, with_derived_mce
from smokelens.campaign.user_tables import SPECIES_HEADINGS, UserTable, split_heading
from smokelens.errors import SmokeLensError
from smokelens.measurements.species import Species

_EF_UNITS = ("g/kg", "g kg-1")
_ER_UNITS = ("ppb/ppm", "ppbv/ppmv", "ppb ppm-1", "ppbv ppmv-1", "ppb/ppm CO", "mmol/mol")
_FRACTIONS = ("mce", "mce_sd", "fuel_carbon", "fuel_nitrogen")
_LOWEST_CO2_RATIO = 200  # ppb/ppm, an MCE of 0.17

_NEIVA_CITATION = "NEIVA (Binte Shahid et al. 2024)"
_NEIVA_GASES = ("inorganic gas", "methane", "NMOC_g")
_NEIVA_PARTICLES = {"PM2.5*": "PM2.5", "PM10": "PM10", "OA": "OA", "OC": "OC", "BC": "BC"} | {
    ion: f"particle {ion}" for ion in ("nitrate", "sulfate", "ammonium", "chloride")
}


def read_emission_sets(path: Path) -> list[EmissionSet]:
    """Return the sets in a table with a row a species. docs/literature.md gives the three layouts."""
    table = UserTable.read(path)
    table.require(*SPECIES_HEADINGS)
    if table.heading("ef", "er"):
        sets = _stacked_sets(table)
    else:
        sets = _side_by_side_sets(table, "EF_") or _side_by_side_sets(table, "AVG_")
    if not sets:
        table.refuse(
            "The table holds no emission factors or ratios.",
            "Give a column named ef (g/kg) or er (ppb/ppm), or one named EF_… for each fire.",
        )
    return [with_derived_mce(emissions) for emissions in sets]


def _stacked_sets(table: UserTable) -> list[EmissionSet]:
    rows = pd.DataFrame(
        {
            "species": table.texts(*SPECIES_HEADINGS),
            "formula": table.formulas(),
            **{column: table.texts(column) for column in ("set", "citation", "family", "instrument")},
            "phase": [text.casefold() for text in table.texts("phase")],
            "isomer_total": table.flags("isomer_total", default=False),
            "counted": table.flags("counted", default=True),
            **{column: table.numbers(column, _ER_UNITS) for column in ("er", "er_sd")},
            **{column: table.numbers(column, _EF_UNITS) for column in ("ef", "ef_sd", "ef_high")},
            **{column: table.numbers(column) for column in ("n", *_FRACTIONS)},
        }
    ).dropna(subset=["er", "ef"], how="all")
    if unknown := set(rows["phase"]) - {"", "gas", "particle"}:
        table.refuse(f"The phase {min(unknown)!r} is not known.", "Write gas or particle, or leave it empty.")
    sets = []
    for label, group in rows.groupby("set", sort=False):
        fractions = {column: _single_value(table, group[column]) for column in _FRACTIONS}
        citation = next(filter(None, group["citation"]), table.source)
        sets.append(_checked_set(table, str(label) or table.source, citation, group, fractions))
    return sets


def _single_value(table: UserTable, column: "pd.Series[float]") -> float:
    values = column.dropna().unique()
    if len(values) > 1:
        table.refuse(f"One set has several values of {column.name}.", "Name each fire or study in a column named set.")
    return float(values[0]) if len(values) else math.nan


def _side_by_side_sets(table: UserTable, prefix: str) -> list[EmissionSet]:
    headings = [heading for heading in table.cells.columns if heading.upper().startswith(prefix)]
    labels = np.array([text.casefold() for text in table.texts(*SPECIES_HEADINGS)])
    fire_numbers = table.cells[labels == "fire#"]
    table = UserTable(table.cells[labels != "fire#"], table.source)
    is_neiva = bool(table.heading("pollutant_category") and table.heading("id"))
    species = pd.DataFrame(
        _neiva_species(table) if is_neiva else list(zip(table.texts(*SPECIES_HEADINGS), table.formulas(), strict=True)),
        columns=["species", "formula"],
    )
    sets = []
    for heading in headings:
        label = split_heading(heading)[0][len(prefix) :]
        rows = species.assign(ef=table.numbers(heading, _EF_UNITS))
        if prefix == "AVG_":
            rows = rows.assign(ef_sd=table.numbers(f"STD_{label}"), n=table.numbers(f"N_{label}"))
        rows = rows.dropna(subset=["species", "ef"])
        if len(fire_numbers):
            label = f"{re.sub(r'_[0-9]*$', '', label)} {fire_numbers[heading].iloc[0]}"
        label = label.replace("_", " ").strip()
        recommended = is_neiva and prefix == "AVG_"
        if len(rows):
            name = f"NEIVA {label}" if recommended else label
            citation = f"{_NEIVA_CITATION}, {table.source}" if is_neiva else table.source
            sets.append(_checked_set(table, name, citation, _neiva_rows(rows) if is_neiva else rows, {}))
    return sets


def _neiva_species(table: UserTable) -> list[tuple[str | None, str]]:
    """Return each row's name and formula; no name for metals, optics and other detail of particles."""
    described: list[tuple[str | None, str]] = []
    columns = map(table.texts, ("compound", "formula", "pollutant_category", "id"))
    for name, formula, category, identifier, mass in zip(*columns, table.numbers("mm"), strict=True):
        if name == "MCE":
            described.append((name, ""))
        elif category not in _NEIVA_GASES:
            described.append((_NEIVA_PARTICLES.get(identifier, _NEIVA_PARTICLES.get(name)), ""))
        elif identifier == "NOx_as_NO":
            described.append(("NOx as NO", "NO"))
        else:
            formula = table.hill_formula(formula)
            inchi = re.match(r"InChI=1S?/(\w+)/", identifier)
            if inchi and abs(Species("", formula).molar_mass - mass) > 1:
                formula = table.hill_formula(inchi[1])  # the printed formula contradicts the row's mass
            described.append((f"unknown {formula}" if name.casefold() == "unknown" else name, formula))
    return described


def _neiva_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Name one set's rows so that they add up, as they do in NEIVA.

    A mixture that is alone with its formula is the isomer total. Beside listed isomers it is the rest.
    """
    species = list(map(resolve_species, rows["species"], rows["formula"]))
    present = {one.name for one in species}
    alone = ~rows["formula"].duplicated(keep=False)
    seen: Counter[str] = Counter()
    names = []
    for one, is_alone in zip(species, alone, strict=True):
        is_rest = not is_alone and (one.isomer_total or present.intersection(one.parts))
        name = f"other {one.name}" if is_rest else one.name
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name}, entry {seen[name]}")
    return rows.assign(
        species=names,
        isomer_total=alone & rows["species"].str.contains(r" \+ |isomers|^unknown"),
        counted=(rows["species"] != "NOx as NO") | present.isdisjoint({"NO", "NO2"}),
    )


def _checked_set(
    table: UserTable, name: str, citation: str, rows: pd.DataFrame, fractions: dict[str, float]
) -> EmissionSet:
    is_mce = rows["species"].str.casefold() == "mce"
    if is_mce.any():
        fractions = fractions | {"mce": _single_value(table, rows["ef"][is_mce].rename("mce"))}
    for column, value in fractions.items():
        if value < 0 or value > 1:
            table.refuse(f"The {column} of {name!r} is {value:g}.", "Give it as a fraction from 0 to 1.")
    rows = rows[~is_mce]
    rows = rows.assign(species=rows["species"].where(rows["species"] != "", rows["formula"]))
    if (rows["species"] == "").any():
        table.refuse(f"A row of {name!r} has a value but no species.", "Name the species or remove the row.")
    try:
        emissions = EmissionSet(name, citation, table=rows, **fractions)  # type: ignore[arg-type]
    except SmokeLensError as error:
        table.refuse(error.cause, error.remedy)
    if emissions.value("CO2", "er") < _LOWEST_CO2_RATIO:
        table.refuse(f"The CO2 ratio of {name!r} is too small to be in ppb/ppm.", "Multiply ppm/ppm values by 1000.")
    return emissions
