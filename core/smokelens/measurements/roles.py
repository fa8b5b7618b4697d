"""Columns that are not species but that the analysis uses: flow, fuel, position and the state of the air."""

import re
from typing import Literal

from smokelens.measurements.units import Quantity, Unit

Role = Literal[
    "duct_flow",
    "duct_temperature",
    "fuel_mass",
    "latitude",
    "longitude",
    "altitude",
    "ground_elevation",
    "temperature",
    "pressure",
    "wind_speed",
    "wind_direction",
    "wind_east",
    "wind_north",
    "smoke_flag",
]
ROLE_QUANTITIES: dict[Role, tuple[Quantity, ...]] = {
    "duct_flow": ("mass_flow", "volume_flow", "standard_volume_flow"),
    "duct_temperature": ("temperature",),
    "fuel_mass": ("mass",),
    "latitude": ("angle",),
    "longitude": ("angle",),
    "altitude": ("length",),
    "ground_elevation": ("length",),
    "temperature": ("temperature",),
    "pressure": ("pressure",),
    "wind_speed": ("speed",),
    "wind_direction": ("angle",),
    "wind_east": ("speed",),
    "wind_north": ("speed",),
    "smoke_flag": (),
}
_PATTERNS: dict[Role, str] = {
    "duct_flow": "mfr|(duct|stack|exhaust)flow",
    "duct_temperature": "tduct|ducttemp(erature)?",
    "fuel_mass": "(fuel)?mass",
    "latitude": "lat(itude)?",
    "longitude": "lon(gitude)?",
    "altitude": "(gps)?alt(itude)?",
    "ground_elevation": "groundelevation",
    "temperature": "(static)?(air)?temp(erature)?",
    "pressure": "(static)?pressure",
    "wind_speed": "windspeed",
    "wind_direction": "winddirection",
    "smoke_flag": "smokeflag",
}


def find_role(words: list[str], unit: Unit | None) -> Role | None:
    for role, pattern in _PATTERNS.items():
        fits = unit.quantity in ROLE_QUANTITIES[role] if unit else role == "smoke_flag"
        if fits and re.fullmatch(pattern, "".join(words).lower()):
            return role
    return None
