"""The paths of passes through a plume, and the vertical plane that stacked ones share."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from smokelens.arrays import Floats
from smokelens.errors import SmokeLensError
from smokelens.measurements.record import Record
from smokelens.measurements.roles import Role
from smokelens.plumes.geography import EARTH_RADIUS, wrapped
from smokelens.plumes.plume import Plume

_METERS_PER_DEGREE = float(np.radians(EARTH_RADIUS * 1000))
_POINTS = 100
_LONGEST_GAP = 0.25  # of a pass
_LEAST_STRAIGHTNESS = 0.8  # the distance between the ends, over the distance flown
_WIDEST_ANGLE = 25.0  # degrees between a pass and the plane
_THICKEST = 0.25  # the distance between parallel passes, over their median length
_LEAST_DEPTH = 10.0  # m
_LONGEST_PAUSE = 1800.0  # seconds between the passes of a proposal
_CHOOSE = "Choose straight, level passes flown over one line at different heights."


@dataclass(frozen=True, eq=False)
class Plane:
    """A vertical plane. Vectors are east and north."""

    latitude: float
    longitude: float
    along: Floats

    @property
    def normal(self) -> Floats:
        return np.array([self.along[1], -self.along[0]])

    def position(self, record: Record, plume: Plume, times: Floats) -> Floats:
        """Return metres east and north of the plane's origin, a row a time."""
        east = wrapped(flown(record, "longitude", plume, times) - self.longitude) * np.cos(np.radians(self.latitude))
        return np.column_stack([east, flown(record, "latitude", plume, times) - self.latitude]) * _METERS_PER_DEGREE


def flown(record: Record, role: Role, plume: Plume, times: Floats) -> Floats:
    """Return a role's values along a pass, joined by straight lines over short gaps."""
    name = role.replace("_", " ")
    channel = record.roles.get(role)
    if channel is None:
        raise SmokeLensError(f"A screen needs the {name}.", "Assign its column on the Data page.", record.name)
    duration = plume.end - plume.start
    stamps = channel.stream.time[channel.stream.rows(plume.start - duration, plume.end + duration)]
    values = channel.at(stamps)
    stamps, values = stamps[np.isfinite(values)], values[np.isfinite(values)]
    steps = np.diff(np.clip([plume.start, *stamps, plume.end], *plume.span))
    if not len(stamps) or steps.max() > _LONGEST_GAP * duration + channel.stream.step:
        raise SmokeLensError(f"The {name} is missing for much of “{plume.name}”.", "Leave that pass out.", record.name)
    turns = role in ("longitude", "wind_direction")
    return np.asarray(np.interp(times, stamps, np.unwrap(values, period=360) if turns else values))


def common_plane(record: Record, passes: Sequence[Plume]) -> Plane:
    """Return the plane of stacked passes, or raise with the reason that they are not stacked."""
    plane = _plane_through(record, passes)
    heights = [flown(record, "altitude", one, _times(one)) for one in passes]
    depth = float(np.ptp([height.mean() for height in heights]))
    if depth < _LEAST_DEPTH:
        raise SmokeLensError("The passes are not stacked: they are all at one height.", _CHOOSE)
    for one, height in zip(passes, heights, strict=True):
        if np.ptp(height) > depth / 2:
            cause = f"“{one.name}” is not level: it spans {np.ptp(height):.0f} m of a screen {depth:.0f} m deep."
            raise SmokeLensError(cause, _CHOOSE)
    return plane


def stacked_passes(record: Record, plumes: Sequence[Plume]) -> list[list[Plume]]:
    """Return the runs of accepted passes that form screens, longest first."""
    runs: list[list[Plume]] = []
    for plume in sorted((one for one in plumes if one.accepted), key=lambda one: one.start):
        recent = [
            run for run in runs[-2:] if plume.start - run[-1].end < _LONGEST_PAUSE and run[0].label == plume.label
        ]
        for run in recent:
            with suppress(SmokeLensError):
                _plane_through(record, [*run, plume])
                run.append(plume)
                break
        else:
            runs.append([plume])
    screens = []
    for run in runs:
        with suppress(SmokeLensError):
            common_plane(record, run)
            screens.append(run)
    return sorted(screens, key=len, reverse=True)


def _times(plume: Plume) -> Floats:
    if plume.end <= plume.start:
        raise SmokeLensError(f"The window of “{plume.name}” is empty.", "Put its start before its end.")
    return np.linspace(plume.start, plume.end, _POINTS)


def _plane_through(record: Record, passes: Sequence[Plume]) -> Plane:
    if len(passes) < 2:
        raise SmokeLensError("A screen needs two passes or more.", _CHOOSE)
    latitude = float(flown(record, "latitude", passes[0], _times(passes[0])).mean())
    longitude = float(flown(record, "longitude", passes[0], _times(passes[0])).mean())
    origin = Plane(latitude, longitude, np.array([1.0, 0.0]))
    paths = np.array([origin.position(record, one, _times(one)) for one in passes])
    chords = paths[:, -1] - paths[:, 0]
    lengths = np.linalg.norm(chords, axis=1)
    for one, path, length in zip(passes, paths, lengths, strict=True):
        if not length > _LEAST_STRAIGHTNESS * np.linalg.norm(np.diff(path, axis=0), axis=1).sum():
            raise SmokeLensError(f"“{one.name}” is not a straight pass.", _CHOOSE)
    # The main axis of the chords does not depend on which way each was flown.
    along = np.linalg.svd(chords, full_matrices=False)[2][0]
    plane = Plane(latitude, longitude, along * np.sign(along[np.abs(along).argmax()]))
    _require_stacked(passes, paths.mean(axis=1), chords, plane)
    return plane


def _require_stacked(passes: Sequence[Plume], centers: Floats, chords: Floats, plane: Plane) -> None:
    def refuse(index: np.intp, fault: str) -> None:
        raise SmokeLensError(f"The passes are not stacked: “{passes[int(index)].name}” {fault}.", _CHOOSE)

    lengths = np.abs(chords @ plane.along)
    angles = np.degrees(np.arctan2(np.abs(chords @ plane.normal), lengths))
    if angles.max() > _WIDEST_ANGLE:
        refuse(angles.argmax(), f"runs {angles.max():.0f}° off their common line")
    across, along = centers @ plane.normal, centers @ plane.along
    if np.ptp(across) > _THICKEST * np.median(lengths):
        refuse(np.abs(across - np.median(across)).argmax(), f"lies {np.ptp(across) / 1000:.3g} km from another")
    apart = np.abs(along[:, None] - along) > (lengths[:, None] + lengths) / 2
    np.fill_diagonal(apart, True)
    if apart.all(axis=1).any():
        refuse(apart.all(axis=1).argmax(), "lies above or below none of the others")
