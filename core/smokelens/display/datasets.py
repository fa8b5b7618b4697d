"""A result as an xarray Dataset, in which each variable has one unit."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from smokelens.campaign.summary import WHOLE
from smokelens.measurements.clock import Clock
from smokelens.plumes.analytes import PARTICLE_RATIO_UNIT
from smokelens.plumes.result import Result
from smokelens.version import __version__

_BY_MASS = {"g/kg": 1, "g C/kg": 1}
# Each variable's column in a result's table, the units there that it takes with their scales, its own, and its meaning.
_VARIABLES: dict[str, tuple[str, dict[str, int], str, str]] = {
    "er": ("er", {"ppb/ppm": 1, "ppm/ppm": 1000}, "ppb ppm-1", "emission ratio of a gas"),
    "particle_er": ("er", {PARTICLE_RATIO_UNIT: 1}, "ug m-3 ppm-1", "emission ratio of particle mass, standard air"),
    "optical_er": ("er", {"Mm⁻¹/ppm": 1}, "Mm-1 ppm-1", "emission ratio of an optical coefficient, standard air"),
    "number_er": ("er", {"cm⁻³/ppm": 1}, "cm-3 ppm-1", "emission ratio of particle number, standard air"),
    "ef": ("ef", _BY_MASS, "g kg-1", "emission factor by dry fuel; of carbon where the formula is C"),
    "optical_ef": ("ef", {"m²/kg": 1}, "m2 kg-1", "emission factor of an optical cross-section"),
    "number_ef": ("ef", {"particles/kg": 1}, "kg-1", "emission factor of particle number"),
}


def result_dataset(result: Result) -> xr.Dataset:
    portions = {WHOLE: result, **result.phases}
    tables = [portion.table() for portion in portions.values()]
    species = tables[0]

    def by_species(column: str, unit_column: str, scales: dict[str, int], units: str, long_name: str) -> Any:
        scale = [scales.get(unit, np.nan) for unit in species[unit_column]]
        values = np.array([table[column].to_numpy(dtype=float) * scale for table in tables])
        return ("portion", "species"), values, {"units": units, "long_name": long_name}

    variables: dict[str, Any] = {}
    for name, (column, scales, units, meaning) in _VARIABLES.items():
        for suffix, long_name in (("", meaning), ("_uncertainty", f"uncertainty of {name}")):
            variables[name + suffix] = by_species(column + suffix, f"{column}_unit", scales, units, long_name)
    variables["emitted"] = by_species("emitted", "ef_unit", _BY_MASS, "g", "mass that passed the duct")
    for name, units, long_name in (
        ("mce", "1", "modified combustion efficiency"),
        ("mce_uncertainty", "1", "uncertainty of mce"),
        ("carbon_share", "1", "share of the window's excess CO2 and CO"),
        ("duration", "s", "duration"),
    ):
        values = np.array([getattr(portion, name) for portion in portions.values()])
        variables[name] = ("portion", values, {"units": units, "long_name": long_name})
    # What differs between plumes is a variable or a coordinate, and so survives xarray.concat.
    for name in ("status", "mark"):
        variables[name] = (("portion", "species"), np.array([table[name].tolist() for table in tables], dtype=str))
    variables["interval"] = result.interval
    variables["flags"] = " ".join(flag.code for flag in result.flags)
    variables["reason"] = " ".join(filter(None, (result.reason, result.ef_reason)))
    plume, clock = result.plume, result.record.clock
    coordinates = {
        "portion": list(portions),
        "species": np.array(species.index, dtype=str),
        "formula": ("species", np.array(species["formula"], dtype=str)),
        "use": ("species", np.array(species["use"], dtype=str)),
        "plume": plume.name,
        "record": result.record.name,
        "reference": result.method.reference,
        "label": plume.label,
        "accepted": plume.accepted,
        "start": _time(clock, plume.start),
        "end": _time(clock, plume.end),
    }
    source = f"SmokeLens {__version__}{', from synthetic data' if result.record.synthetic else ''}"
    return xr.Dataset(
        variables,
        coordinates,
        {"source": source, "comment": "An uncertainty is half the 95 % interval, unless `interval` is rough."},
    )


def _time(clock: Clock, seconds: float) -> Any:
    if clock.kind == "dated":
        return pd.Timestamp(clock.stamp(seconds)).as_unit("ns")
    return (), seconds, {"units": "s"}
