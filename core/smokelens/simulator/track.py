"""An aircraft's track through straight legs, and the ground and air along it.

Positions are metres downwind (x), to the left of the wind (y) and above sea level (z).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from smokelens.arrays import Floats
from smokelens.measurements.units import molar_density
from smokelens.simulator.turbulence import eddies

SPEED = 100.0  # m/s over the ground
GROUND = 1200.0  # m, the mean elevation
WIND_FROM = 255.0  # degrees
_ORIGIN = (44.9, -115.4)
_METERS_PER_DEGREE = math.radians(6_371_000)
_TURN = 2500.0  # m flown past a leg's end


@dataclass(frozen=True)
class Leg:
    """A level line through (x, y), turned by `angle` degrees from square to the wind."""

    x: float
    y: float
    height: float  # m above the mean ground
    length: float
    angle: float = 0.0


@dataclass(frozen=True, eq=False)
class Track:
    """Positions at 1 Hz, and the rows of each leg."""

    x: Floats
    y: Floats
    z: Floats
    legs: tuple[slice, ...]


def fly(legs: Sequence[Leg]) -> Track:
    """Join the legs with turns. A leg that lies ahead keeps the heading; any other is flown back."""
    points: list[Floats] = []
    ends = []
    for leg in legs:
        center = np.array([leg.x, leg.y, GROUND + leg.height])
        angle = math.radians(leg.angle)
        heading = np.array([math.sin(angle), math.cos(angle), 0.0])
        if points and np.dot(center - points[-1], heading) < 0:
            heading = -heading
        half = heading * leg.length / 2
        entry = center - half - heading * _TURN
        if points and math.dist(entry[:2], points[-1][:2]) < _TURN:
            # A loop to one side leaves room to turn back along the same line.
            side = np.array([heading[1], -heading[0], 0.0]) * _TURN
            middle = (entry + points[-1]) / 2
            points += [middle - heading * _TURN + side * 0.6, middle - heading * _TURN - side * 0.6]
        ends.append(len(points) + 1)
        points += [entry, center - half, center + half, center + half + heading * _TURN]
    corners = np.array(points)
    times = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(corners[:, :2], axis=0).T))]) / SPEED
    # Averaging over 21 s rounds the corners and leaves the legs straight.
    seconds = np.arange(-10, math.floor(times[-1]) + 10)
    x, y, z = (np.convolve(np.interp(seconds, times, c), np.ones(21) / 21, "valid") for c in corners.T)
    return Track(x, y, z, tuple(slice(round(times[end]), round(times[end + 1])) for end in ends))


def coordinates(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return latitude and longitude [degrees]."""
    bearing = math.radians(WIND_FROM + 180)
    latitude = _ORIGIN[0] + (x * math.cos(bearing) + y * math.sin(bearing)) / _METERS_PER_DEGREE
    east = x * math.sin(bearing) - y * math.cos(bearing)
    return latitude, _ORIGIN[1] + east / (_METERS_PER_DEGREE * np.cos(np.radians(latitude)))


def air(altitude: Floats) -> tuple[Floats, Floats, Floats]:
    """Return temperature [K], pressure [Pa] and wind speed [m/s] on a warm day with some shear."""
    temperature = 305 - 0.0065 * altitude
    return temperature, 101325 * (temperature / 305) ** 5.256, 8 * ((altitude - GROUND) / 1000) ** 0.14


def air_flux(altitude: Floats) -> Floats:
    """Return the air [mol/s] that the wind carries through a square metre facing it."""
    temperature, pressure, wind = air(altitude)
    return molar_density(temperature, pressure) * wind


def navigation(random: Generator, track: Track) -> dict[tuple[str, str], Floats]:
    """Return the aircraft's own readings by (column, unit)."""
    latitude, longitude = coordinates(track.x, track.y)
    temperature, pressure, wind = air(track.z)
    gusts = [eddies(random, len(wind), 6) for _ in range(4)]
    hills = 35 * np.sin(track.x / 2900) + 25 * np.sin(track.y / 4300 + track.x / 5000)
    return {
        ("Latitude", "degN"): latitude.round(5),
        ("Longitude", "degE"): longitude.round(5),
        ("GPS_Altitude", "m"): (track.z + 3 * gusts[0]).round(),
        ("Ground_Elevation", "m"): (GROUND + hills).round(),
        ("Static_Air_Temp", "K"): (temperature + 0.1 * gusts[1]).round(1),
        ("Static_Pressure", "hPa"): (pressure / 100 - 0.28 * gusts[0]).round(1),
        ("Wind_Speed", "m/s"): (wind + 0.4 * gusts[2]).round(1),
        ("Wind_Direction", "degrees"): (WIND_FROM + 3 * gusts[3]).round(),
    }
