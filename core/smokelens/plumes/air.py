"""The density and the flow of the air that carries the smoke."""

import numpy as np

from smokelens.arrays import Bools, Floats
from smokelens.measurements.clock import Span
from smokelens.measurements.record import Record
from smokelens.measurements.units import AIR_MOLAR_MASS, PER_VOLUME, STANDARD_MOLAR_DENSITY, molar_density
from smokelens.plumes.analytes import Analytes
from smokelens.plumes.method import Method

_PASCALS_PER_HECTOPASCAL = 100


def ambient_conditions(record: Record, method: Method, span: Span) -> tuple[float, float]:
    """Return the mean temperature [K] and pressure [Pa] over a span: measured, else typed, else NaN."""
    temperature, pressure = record.roles.get("temperature"), record.roles.get("pressure")
    return (
        temperature.mean(*span) if temperature else method.temperature or np.nan,
        pressure.mean(*span) if pressure else (method.pressure or np.nan) * _PASCALS_PER_HECTOPASCAL,
    )


def unstated_rows(analytes: Analytes) -> Bools:
    """Return which rows are given for a volume of air that their unit calls neither standard nor ambient."""
    return np.isin(analytes.quantities, PER_VOLUME)


def ambient_rows(analytes: Analytes, method: Method) -> Bools:
    """Return which rows are given for a volume of ambient air."""
    stated = np.char.startswith(analytes.quantities, "ambient_")
    return np.asarray(stated | unstated_rows(analytes) if method.air == "ambient" else stated)


def unit_scales(record: Record, analytes: Analytes, method: Method, span: Span) -> Floats:
    """Return the factor from each channel's unit to ppm or µg per standard m³; NaN where T or P is lacking."""
    ambient = ambient_rows(analytes, method)
    if not ambient.any():
        return analytes.scale
    density = molar_density(*ambient_conditions(record, method, span))
    return np.where(ambient, analytes.scale * STANDARD_MOLAR_DENSITY / density, analytes.scale)


def duct_molar_flow(record: Record, method: Method, times: Floats) -> Floats | None:
    """Return the duct's flow [mol/s], or None with no flow, or an actual volume without its T and P."""
    duct = record.roles.get("duct_flow")
    if duct is None or duct.unit is None:
        return None
    flow = duct.at(times)
    if duct.unit.quantity == "mass_flow":
        return flow * 1000 / AIR_MOLAR_MASS
    if duct.unit.quantity == "standard_volume_flow":
        return flow * STANDARD_MOLAR_DENSITY
    ambient, pressure = ambient_conditions(record, method, (times[0] - 1, times[-1] + 1))
    thermometer = record.roles.get("duct_temperature")
    temperature: Floats = thermometer.at(times) if thermometer else np.full(len(times), ambient)
    density = molar_density(temperature, np.full(len(times), pressure))
    return flow * density if np.isfinite(density).any() else None
