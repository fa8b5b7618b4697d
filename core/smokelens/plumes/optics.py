"""What follows from the excesses of absorption and scattering together."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from smokelens import equations
from smokelens.arrays import Floats
from smokelens.plumes.analytes import Analytes

_NAME = re.compile(r"(absorption|scattering|extinction) (\d+(?:\.\d+)?) nm")
_SAME_LIGHT = 0.01  # of a wavelength


@dataclass(frozen=True)
class OpticalProperty:
    name: str  # such as "SSA 870 nm" or "AAE 401–870 nm"
    value: float
    uncertainty: float  # as if the two coefficients erred independently


@dataclass(frozen=True)
class _Coefficient:
    wavelength: float  # nm
    ratio: float
    error: float


def optical_properties(analytes: Analytes, ratios: Floats, errors: Floats) -> tuple[OpticalProperty, ...]:
    """Return the SSA at each wavelength that has two of the three coefficients, and the AAE over the widest pair."""
    measured: dict[str, list[_Coefficient]] = {"absorption": [], "scattering": [], "extinction": []}
    for row in analytes.optical_rows:
        name = _NAME.fullmatch(analytes.rows[row].species.name)
        if name and analytes.counted[row] and ratios[row] > 0:
            measured[name[1]].append(_Coefficient(float(name[2]), float(ratios[row]), float(errors[row])))
    return (*_albedos(**measured), *_angstrom_exponent(measured["absorption"]))


def _at(coefficients: list[_Coefficient], wavelength: float) -> _Coefficient | None:
    return next((one for one in coefficients if abs(one.wavelength / wavelength - 1) <= _SAME_LIGHT), None)


def _albedos(
    absorption: list[_Coefficient], scattering: list[_Coefficient], extinction: list[_Coefficient]
) -> Iterator[OpticalProperty]:
    alone = [one for one in absorption if not _at(scattering, one.wavelength)]
    for part in sorted([*scattering, *alone], key=lambda one: one.wavelength):
        wavelength = part.wavelength
        absorbed, scattered, total = (_at(kind, wavelength) for kind in (absorption, scattering, extinction))
        if absorbed and scattered:
            albedo = float(equations.single_scattering_albedo(scattered.ratio, absorbed.ratio))
            error = albedo * (1 - albedo) * _relative_error(scattered, absorbed)
        elif total and part.ratio < total.ratio:
            share = part.ratio / total.ratio
            albedo, error = share if part is scattered else 1 - share, share * _relative_error(part, total)
        else:
            continue
        yield OpticalProperty(f"SSA {wavelength:g} nm", albedo, error)


def _angstrom_exponent(absorption: list[_Coefficient]) -> Iterator[OpticalProperty]:
    in_order = sorted(absorption, key=lambda one: one.wavelength)
    if len(in_order) < 2:
        return
    short, long = in_order[0], in_order[-1]
    exponent = equations.angstrom_exponent(short.ratio, long.ratio, short.wavelength, long.wavelength)
    error = _relative_error(short, long) / math.log(long.wavelength / short.wavelength)
    yield OpticalProperty(f"AAE {short.wavelength:g}–{long.wavelength:g} nm", float(exponent), error)


def _relative_error(first: _Coefficient, second: _Coefficient) -> float:
    """Of the quotient of two coefficients."""
    return math.hypot(first.error / first.ratio, second.error / second.ratio)
