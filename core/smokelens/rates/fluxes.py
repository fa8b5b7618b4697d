"""What the wind carries through a layer one metre deep along a pass."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from smokelens.arrays import Bools, Floats, divide
from smokelens.errors import SmokeLensError
from smokelens.measurements.record import Record
from smokelens.measurements.units import molar_density
from smokelens.plumes.air import ambient_conditions
from smokelens.plumes.analytes import CO, analytes_of
from smokelens.plumes.method import Method
from smokelens.plumes.plume import Plume
from smokelens.plumes.ratios import WHOLE, Status, integrate
from smokelens.plumes.reasons import against_ratios
from smokelens.plumes.window import Window, open_window
from smokelens.rates.transects import Plane, flown

_TONNES_PER_HOUR = 3600e-12  # in a µg/s
_LONGEST_CO_GAP = 0.1  # of a pass
_BOUNDS = {"wind_speed": (0.1, 100, "m/s"), "wind_from": (0, 360, "degrees"), "ground": (-500, 9000, "m")}


@dataclass(frozen=True)
class TypedConditions:
    """Typed values, which replace the record's columns. Temperature and pressure are typed in the `Method`."""

    wind_speed: float | None = None  # m/s
    wind_from: float | None = None  # degrees from true north
    ground: float | None = None  # m, on the altitude's datum

    def __post_init__(self) -> None:
        for name, (low, high, unit) in _BOUNDS.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise SmokeLensError(
                    f"“{name.replace('_', ' ')}” cannot be {value:g}.", f"Give {low:g} to {high:g} {unit}."
                )


@dataclass(frozen=True, eq=False)
class PassFlux:
    plume: Plume
    altitude: float  # m
    ground: float  # m
    wind: float  # m/s
    normal_wind: float  # m/s, signed by the plane's normal
    distance: Floats  # m along the plane
    co: Floats  # ΔCO [ppm] there
    co_gaps: bool
    smoky: bool
    # For each analyte:
    flux: Floats  # t/h per metre of height; NaN where it was not measured
    coverage: Floats  # the share of the pass's CO during which it was measured
    detected: Bools


def pass_flux(
    record: Record, plume: Plume, method: Method, plane: Plane, typed: TypedConditions, others: Sequence[Plume]
) -> PassFlux:
    """Return ∫ Δχ × M × P/(RT) × normal wind ds. A species with gaps is its ratio to CO times the flux of CO."""
    window = open_window(record, plume, method, analytes_of(record, method.instrument_rule), others)
    times, seconds = window.middles, window.seconds
    distance = plane.position(record, plume, window.edges) @ plane.along
    wind = _wind(record, plume, times, typed)
    normal_wind = wind @ plane.normal
    air = _density(window) * normal_wind * np.diff(distance)  # mol/s through each segment, per metre of height
    air *= np.sign(air.sum())
    co = _bridged_co(window)
    ratios = integrate(window, divide(air, window.weights)[None])
    status, excess = ratios.status[WHOLE], ratios.mean_excess[WHOLE]
    smoky = not against_ratios(window)
    if smoky:
        ratio = divide(ratios.integral[WHOLE], ratios.reference_integral[WHOLE])
        carried = np.where(status == Status.MISSED_THE_SMOKE, np.nan, ratio * (co @ air))
    else:
        carried = excess * air.sum()  # in clean air, as above the plume, a ratio to CO is noise
    return PassFlux(
        plume,
        altitude=float(np.average(flown(record, "altitude", plume, times), weights=seconds)),
        ground=_ground(record, plume, times, typed),
        wind=float(np.linalg.norm(np.average(wind, axis=0, weights=seconds))),
        normal_wind=float(np.average(normal_wind, weights=seconds)),
        distance=(distance[:-1] + distance[1:]) / 2,
        co=co,
        co_gaps=bool(np.isnan(window.co).any()),
        smoky=smoky,
        flux=carried * window.analytes.mass * _TONNES_PER_HOUR,
        coverage=np.where(np.isfinite(carried), np.nan_to_num(ratios.coverage[WHOLE]), 0.0),
        detected=(status == Status.OK) & smoky,
    )


def _lacking(what: str, record: Record) -> SmokeLensError:
    return SmokeLensError(f"A screen needs the {what}.", "Type it, or assign its column on the Data page.", record.name)


def _wind(record: Record, plume: Plume, times: Floats, typed: TypedConditions) -> Floats:
    """Return the wind's east and north components [m/s], a row a time."""
    roles = record.roles
    speed: Floats | float | None = typed.wind_speed
    source: Floats | float | None = typed.wind_from
    if "wind_east" in roles and "wind_north" in roles and (speed is None or source is None):
        east, north = flown(record, "wind_east", plume, times), flown(record, "wind_north", plume, times)
        speed = np.hypot(east, north) if speed is None else speed
        source = np.degrees(np.arctan2(-east, -north)) if source is None else source
    if speed is None and "wind_speed" in roles:
        speed = flown(record, "wind_speed", plume, times)
    if source is None and "wind_direction" in roles:
        source = flown(record, "wind_direction", plume, times)
    if speed is None or source is None:
        raise _lacking("wind speed" if speed is None else "wind direction", record)
    angle = np.broadcast_to(np.radians(source), times.shape)
    return -np.column_stack([speed * np.sin(angle), speed * np.cos(angle)])


def _density(window: Window) -> float:
    temperature, pressure = ambient_conditions(window.record, window.method, window.plume.span)
    for name, value in (("temperature", temperature), ("pressure", pressure)):
        if not value > 0:
            raise _lacking(f"air's {name} in “{window.plume.name}”", window.record)
    return molar_density(temperature, pressure)


def _ground(record: Record, plume: Plume, times: Floats, typed: TypedConditions) -> float:
    if typed.ground is not None:
        return typed.ground
    if "ground_elevation" not in record.roles:
        raise _lacking("ground's elevation", record)
    return float(flown(record, "ground_elevation", plume, times).mean())


def _bridged_co(window: Window) -> Floats:
    """Return ΔCO, joined by straight lines over short gaps."""
    name, valid = window.plume.name, np.isfinite(window.co)
    if np.isnan(window.backgrounds.blend[CO]):
        raise SmokeLensError(f"“{name}” has no background for CO.", "Give it one on the Pick page.")
    gaps = np.bincount(np.cumsum(valid), weights=window.seconds * ~valid)
    if gaps.max() > _LONGEST_CO_GAP * window.seconds.sum():
        raise SmokeLensError(f"CO is missing for {gaps.max():.0f} s of “{name}”.", "Leave that pass out.")
    return np.asarray(np.interp(window.middles, window.middles[valid], window.co[valid]))
