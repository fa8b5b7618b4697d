"""Where a plume was crossed, how far that is from its fire, and how old the smoke is."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from smokelens.arrays import Floats, divide
from smokelens.errors import SmokeLensError
from smokelens.measurements.record import Record
from smokelens.plumes.result import Result, window_of

EARTH_RADIUS = 6371.0088  # km, the mean


@dataclass(frozen=True)
class Fire:
    """A plume belongs to the fire whose name is its label."""

    name: str
    latitude: float
    longitude: float

    def __post_init__(self) -> None:
        if not (abs(self.latitude) <= 90 and abs(self.longitude) <= 360):
            raise SmokeLensError(f"The position of {self.name} is not on Earth.", "Give decimal degrees.")


@dataclass(frozen=True)
class Location:
    """NaN for what is not known."""

    latitude: float = np.nan
    longitude: float = np.nan
    altitude: float = np.nan  # m
    distance: float = np.nan  # km
    age: float = np.nan  # minutes


def great_circle(latitude: ArrayLike, longitude: ArrayLike, to_latitude: float, to_longitude: float) -> Floats:
    """Return the distance [km] by the haversine formula."""
    north, east = np.radians(np.subtract(latitude, to_latitude)), np.radians(np.subtract(longitude, to_longitude))
    across = np.cos(np.radians(latitude)) * np.cos(np.radians(to_latitude)) * np.sin(east / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.sin(north / 2) ** 2 + across)))


def wrapped(longitude: ArrayLike, around: float = 0.0) -> Floats:
    """Return longitudes within 180° of `around`."""
    return np.asarray((np.subtract(longitude, around) + 180) % 360 - 180 + around)


def wind_speed(record: Record, times: Floats) -> Floats:
    roles = record.roles
    if "wind_speed" in roles:
        return roles["wind_speed"].at(times)
    if "wind_east" in roles and "wind_north" in roles:
        return np.hypot(roles["wind_east"].at(times), roles["wind_north"].at(times))
    return np.full(len(times), np.nan)


def locate(result: Result, fires: tuple[Fire, ...] = ()) -> Location:
    """Return the ΔCO-weighted position. Physical age is distance over wind speed (Permar et al. 2021, 2.5)."""
    window, plume, roles = window_of(result), result.plume, result.record.roles
    typed_age = np.nan if plume.age is None else plume.age
    if window is None or "latitude" not in roles or "longitude" not in roles:
        return Location(age=typed_age)
    smoke = window.seconds * np.fmax(window.co, 0)
    weights = smoke if smoke.any() else window.seconds

    def mean(values: Floats) -> float:
        return float(divide(np.nansum(values * weights), weights[np.isfinite(values)].sum()))

    east = roles["longitude"].at(window.middles)
    latitude = mean(roles["latitude"].at(window.middles))
    longitude = float(wrapped(mean(wrapped(east, np.fmax.reduce(east)))))
    altitude = mean(roles["altitude"].at(window.middles)) if "altitude" in roles else np.nan
    fire = next((fire for fire in fires if fire.name == plume.label), None)
    if fire is None:
        return Location(latitude, longitude, altitude, age=typed_age)
    distance = float(great_circle(latitude, longitude, fire.latitude, fire.longitude))
    age = float(divide(distance * 1000 / 60, mean(wind_speed(result.record, window.middles))))
    return Location(latitude, longitude, altitude, distance, age if plume.age is None else plume.age)
