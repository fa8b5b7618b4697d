"""Emission rates through a screen of stacked passes: ∬ Δχ × M × P/(RT) × normal wind ds dz.

This is a single-screen estimate with linear interpolation. It is not the algorithm that Hayden et al. 2022 used.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from smokelens.arrays import Floats, divide
from smokelens.errors import SmokeLensError
from smokelens.measurements.clock import EPOCH
from smokelens.measurements.record import Record
from smokelens.plumes.analytes import CO, Analytes, analytes_of
from smokelens.plumes.method import Method
from smokelens.plumes.plume import Plume
from smokelens.rates.fluxes import PassFlux, TypedConditions, pass_flux
from smokelens.rates.sampling import sampling_range
from smokelens.rates.transects import common_plane
from smokelens.words import NEARLY_ALL, listing

_SAME_LEVEL = 0.04  # of the screen's depth
_WIDEST_WIND_ANGLE = 75.0  # degrees off the normal
_LEAST_DEPTH = 0.25  # of the height of the lowest pass
_LEAST_SEEN = 0.25  # of the CO flux, in the passes that measured a species
_OPEN_TOP = 0.25  # of the strongest level's flux
_UNRESOLVED = 2.5  # the top of the range, over its bottom
_GRID = 160, 100
_DEFAULT_METHOD, _NOTHING_TYPED = Method(), TypedConditions()


@dataclass(frozen=True, eq=False)
class CrossSection:
    """ΔCO [ppm] on the screen, a row an altitude [m] from the ground up and a column a distance [m]."""

    distance: Floats
    altitude: Floats
    co: Floats


@dataclass(frozen=True, eq=False)
class Screen:
    """`rates` has species, rate, low and high [t/h], coverage (the share of the CO flux that it saw) and note.

    `rate` is linear in height between passes, falls to zero at the ground, and counts nothing above the highest pass.
    `low` and `high` hold the plumes that the passes could have come from (`sampling_range`), and reach at least from
    no smoke beneath the lowest pass to its flux all the way down.
    """

    rates: pd.DataFrame
    passes: pd.DataFrame  # name, altitude, height above ground, start and end [m], normal_wind [m/s], co_flux [t/h/m]
    section: CrossSection
    wind_angle: float  # degrees off the normal
    minutes: float
    time: datetime | None  # the middle, in UTC; none where the record has no dates
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def screen_rates(
    record: Record,
    passes: Sequence[Plume],
    method: Method = _DEFAULT_METHOD,
    typed: TypedConditions = _NOTHING_TYPED,
    *,
    others: Sequence[Plume] = (),
) -> Screen:
    """Return each species' rate through stacked passes. Each pass has its own background.

    others: the record's other plumes, whose canisters must not serve as background.
    """
    plane = common_plane(record, passes)
    if record.co is None:
        raise SmokeLensError("A screen needs CO.", record.why_missing("CO"), record.name)
    fluxes = [pass_flux(record, one, method, plane, typed, [*passes, *others]) for one in passes]
    fluxes.sort(key=lambda one: one.altitude)
    wind_angle = _wind_angle(fluxes)
    blend = _levels(np.array([one.altitude for one in fluxes]))
    altitudes = blend @ [one.altitude for one in fluxes]
    ground = float(blend[0] @ [one.ground for one in fluxes])
    _require_depth(altitudes, ground)
    # Metres of height that each pass stands for, with none, half and all of the layer beneath.
    between = np.convolve(np.diff(altitudes), [0.5, 0.5]) @ blend
    depths = between + np.outer([0, 0.5, 1], blend[0] * (altitudes[0] - ground))
    co_flux = np.array([one.flux[CO] for one in fluxes])
    if not (any(one.smoky for one in fluxes) and depths[1] @ co_flux > 0):
        raise SmokeLensError("The passes hold no excess of CO.", "Check their windows and backgrounds.", record.name)
    level_depths = (blend > 0) @ depths[1]
    least, most = sampling_range(altitudes - ground, blend @ co_flux, level_depths)
    start, end = min(one.start for one in passes), max(one.end for one in passes)
    middle = (start + end) / 2 - (record.clock.utc_offset or 0)
    return Screen(
        rates=_rates(analytes_of(record, method.instrument_rule), fluxes, depths, (least, most)),
        passes=_pass_table(fluxes),
        section=_section(fluxes, blend, altitudes, ground),
        wind_angle=wind_angle,
        minutes=(end - start) / 60,
        time=EPOCH + timedelta(seconds=round(middle)) if record.clock.kind == "dated" else None,
        notes=_notes(record, fluxes, typed),
        warnings=_warnings(blend @ co_flux, float(np.diff(altitudes).max()), most / least),
    )


def _wind_angle(fluxes: Sequence[PassFlux]) -> float:
    normal = np.array([one.normal_wind for one in fluxes])
    square = float(np.nan_to_num(divide(abs(normal.sum()), sum(one.wind for one in fluxes))))
    angle = float(np.degrees(np.arccos(min(square, 1.0))))
    if angle > _WIDEST_WIND_ANGLE or normal.min() * normal.max() <= 0:
        raise SmokeLensError(
            "The wind is calm, blows nearly along the screen, or reverses between passes.",
            "Choose passes across a steady wind, or check the wind's columns.",
        )
    return angle


def _levels(altitudes: Floats) -> Floats:
    """Return levels × passes: the weights that average repeated passes at one height."""
    floors = [altitudes[0]]
    for altitude in altitudes:
        if altitude - floors[-1] > _SAME_LEVEL * np.ptp(altitudes):
            floors.append(altitude)
    members = np.searchsorted(floors, altitudes, side="right") - 1 == np.arange(len(floors))[:, None]
    return np.asarray(members / members.sum(axis=1, keepdims=True))


def _require_depth(altitudes: Floats, ground: float) -> None:
    below, depth = altitudes[0] - ground, np.ptp(altitudes)
    if below < 0:
        raise SmokeLensError(
            f"The lowest pass, at {altitudes[0]:.0f} m, is under the ground, at {ground:.0f} m.",
            "Give both above sea level. If the altitude is above the ground, type 0 for the ground.",
        )
    if depth < _LEAST_DEPTH * below:
        raise SmokeLensError(
            f"The passes span only {depth:.0f} m of height, with {below:.0f} m unsampled beneath them.",
            "Add lower passes, or check the ground's elevation.",
        )


def _rates(
    analytes: Analytes, fluxes: Sequence[PassFlux], depths: Floats, sampling: tuple[float, float]
) -> pd.DataFrame:
    flux = np.array([one.flux for one in fluxes])
    measured = np.isfinite(flux)
    co = depths[1] * flux[:, CO]
    ratio = divide(depths[1] @ np.nan_to_num(flux), co @ measured)
    totals = depths @ np.where(measured, flux, np.outer(flux[:, CO], ratio))
    shares = np.fmax(co, 0) / np.fmax(co, 0).sum()
    coverage = shares @ np.array([one.coverage for one in fluxes])
    seen, detected = shares @ measured, np.any([one.detected for one in fluxes], axis=0)
    rows = []
    for index, row in enumerate(analytes.rows):
        rate = totals[1, index]
        ends = [*totals[:, index], *(rate * factor for factor in sampling)]
        low, high = min(ends), max(ends)
        lacking = listing([one.plume.name for one, has in zip(fluxes, measured[:, index], strict=True) if not has])
        if seen[index] < _LEAST_SEEN or not detected[index]:
            low = rate = high = np.nan
            note = f"no value in {lacking}" if seen[index] < _LEAST_SEEN else "not detected"
        elif lacking:
            note = f"no value in {lacking}: scaled there by CO"
        else:
            note = "scaled by CO between samples" if coverage[index] < NEARLY_ALL else ""
        if row.decision.use != "dropped":
            rows.append((row.label, rate, low, high, coverage[index], note))
    return pd.DataFrame(rows, columns=["species", "rate", "low", "high", "coverage", "note"])


def _pass_table(fluxes: Sequence[PassFlux]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "name": one.plume.name,
            "altitude": one.altitude,
            "height": one.altitude - one.ground,
            "start": one.distance.min(),
            "end": one.distance.max(),
            "normal_wind": abs(one.normal_wind),
            "co_flux": one.flux[CO],
        }
        for one in fluxes
    )


def _section(fluxes: Sequence[PassFlux], blend: Floats, altitudes: Floats, ground: float) -> CrossSection:
    flown = np.concatenate([one.distance for one in fluxes])
    distance = np.linspace(flown.min(), flown.max(), _GRID[0])
    altitude = np.linspace(ground, altitudes[-1], _GRID[1])
    lines = []
    for one in fluxes:
        order = one.distance.argsort()
        lines.append(np.interp(distance, one.distance[order], one.co[order], left=0, right=0))
    columns = [np.interp(altitude, [ground, *altitudes], [0, *column]) for column in (blend @ lines).T]
    return CrossSection(distance, altitude, np.array(columns).T)


def _notes(record: Record, fluxes: Sequence[PassFlux], typed: TypedConditions) -> tuple[str, ...]:
    given = [name.replace("_", " ") for name, value in vars(typed).items() if value is not None]
    given += [role for role in ("temperature", "pressure") if role not in record.roles]
    notes = [f"Typed, and the same for every pass: {', '.join(given)}."] if given else []
    if gappy := [one.plume.name for one in fluxes if one.co_gaps]:
        notes.append(f"Short gaps in CO are bridged by straight lines in {listing(gappy)}.")
    if record.clock.kind == "dated" and record.clock.utc_offset is None:
        notes.append("The record states no time zone, so its times are taken as UTC.")
    return tuple(notes)


def _warnings(levels: Floats, widest_gap: float, range_factor: float) -> tuple[str, ...]:
    warnings = []
    if (top := levels[-1] / levels.max()) > _OPEN_TOP:
        warnings.append(
            f"The highest pass still carries {100 * top:.0f} % of the strongest one's CO, so the rates are too low."
        )
    if levels.argmax() == 0:
        warnings.append("The lowest pass is the strongest, so the true rates may lie above the range.")
    if range_factor > _UNRESOLVED:
        warnings.append(
            f"These passes, up to {widest_gap:.0f} m apart, do not resolve the plume's depth: quote the range, "
            "not the rate."
        )
    return tuple(warnings)
