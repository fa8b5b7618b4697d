"""A finished record, handed out as if its instruments were measuring it now."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from smokelens.arrays import Floats
from smokelens.errors import SmokeLensError
from smokelens.live.buffers import rows_of
from smokelens.live.feed import Event, Intake, Piece, patience_for
from smokelens.live.sources import sources_of
from smokelens.measurements.assembly import assemble
from smokelens.measurements.mapping import Mapping
from smokelens.projects.records import shared_tables
from smokelens.readers import ReadOptions, Table

_FIRST_ROWS = 10  # are there from the start, so that the page opens on something


@dataclass(frozen=True, eq=False)
class _Track:
    table: Table
    due: Floats  # the seconds of the replay at which each row is written
    step: float


class Replay:
    """A feed. Its clock starts at the first poll."""

    def __init__(self, paths: Sequence[Path], mapping: Mapping, speed: float) -> None:
        if not 0 < speed < np.inf:
            raise SmokeLensError(f"The speed cannot be {speed:g}.", "Give --speed a number above zero, such as 10.")
        self.events: list[Event] = []
        self._paths, self._speed = tuple(dict.fromkeys(path.absolute() for path in paths)), speed
        self._start: float | None = None
        self._elapsed = 0.0
        self._tracks: dict[tuple[ReadOptions, ...], list[_Track]] = {}
        self._tracks_for(mapping)

    def covers(self, path: Path) -> bool:
        return path in self._paths

    def poll(self, now: float) -> None:
        self._start = now if self._start is None else self._start
        self._elapsed = now - self._start

    def intake(self, mapping: Mapping) -> Intake:
        pieces, ended = [], True
        for track in self._tracks_for(mapping):
            count = int(track.due.searchsorted(self._elapsed, "right"))
            ended &= count == len(track.due)
            if count:
                arrived = (self._start or 0.0) + max(float(track.due[count - 1]), 0.0)
                pieces.append(Piece(rows_of(track.table, slice(count)), track, arrived, patience_for(track.step)))
        return Intake(tuple(pieces), self._paths, resting=ended, ended=ended)

    def _tracks_for(self, mapping: Mapping) -> list[_Track]:
        options = tuple(mapping.reading(path.name) for path in self._paths)
        if options not in self._tracks:
            tables = [table for file in zip(self._paths, options, strict=True) for table in shared_tables(*file)]
            written = _times_written(tables, mapping)
            start = np.sort(np.concatenate([times[:_FIRST_ROWS] for times in written]))[:_FIRST_ROWS][-1]
            dues = [(times - start) / self._speed for times in written]
            self._tracks[options] = [
                _Track(replace(table, checksum=""), due, float(np.median(np.diff(due))) if len(due) > 1 else 0.0)
                for table, due in zip(tables, dues, strict=True)
            ]
        return self._tracks[options]


def _times_written(tables: list[Table], mapping: Mapping) -> list[Floats]:
    """Return the moment on the record's clock at which each row of each table is complete."""
    sources = sources_of(assemble(tables, mapping, growing=True))
    shifts = {place: source.shift(source.channels[0].stream) for source in sources for place in source.members}
    return [
        np.maximum.accumulate(table.time if table.stop is None else table.stop) + shifts.get(place, 0.0)
        for place, table in enumerate(tables)
    ]
