"""A result as an xarray Dataset, in which each variable has one unit."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from smokelens.campaign.summary import WHOLE
from smokelens.measurements.clock import Clock
from smokelens.plumes.ledger import PARTICLE_RATIO_UNIT
from smokelens.plumes.result import Result
from smokelens.version import __version__

_TO_PPB_PER_PPM = {"ppb/ppm": 1.0, "ppm/ppm": 1000.0}


def result_dataset(result: Result) -> xr.Dataset:
    portions = {WHOLE: result, **result.phases}
    tables = [portion.table() for portion in portions.values()]
    species, reference = tables[0], result.method.reference
    gases = np.array([_TO_PPB_PER_PPM.get(unit, np.nan) for unit in species["er_unit"]])
    particles = np.where(species["er_unit"] == PARTICLE_RATIO_UNIT, 1.0, np.nan)
    variables: dict[str, Any] = {}
    for name, column, scale, units, meaning in (
        ("er", "er", gases, "ppb ppm-1", f"emission ratio of a gas to {reference}"),
        ("particle_er", "er", particles, "ug m-3 ppm-1", f"emission ratio of particles to {reference}, standard air"),
        ("ef", "ef", 1.0, "g kg-1", "emission factor, by dry fuel; of carbon where the formula is C"),
    ):
        for suffix, long_name in (("", meaning), ("_uncertainty", f"uncertainty of {name}")):
            values = np.array([table[column + suffix].to_numpy(dtype=float) * scale for table in tables])
            variables[name + suffix] = (("portion", "species"), values, {"units": units, "long_name": long_name})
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
