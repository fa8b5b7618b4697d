"""One unbroken run of a file's bytes, and its rows. A file that is written anew begins another part."""

from collections import deque
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from smokelens.errors import SmokeLensError
from smokelens.live.buffers import GrowingTable, recent_step, rows_of, shifted
from smokelens.live.feed import Piece, patience_for
from smokelens.live.tail import Tail
from smokelens.live.text import TextRows
from smokelens.readers import ReadOptions, Table
from smokelens.readers.timing.stamps import DAY

_KEPT_READINGS = 3
_RESTART_GAP = 60.0  # seconds left empty before a count that began again
_ROLLOVER_REACH = 3600.0


@dataclass
class _Reading:
    text: TextRows
    placed: GrowingTable | None = None  # where the rows had to be moved or cut
    basis: tuple[object, ...] = ()  # what `placed` was made from
    taken: int = 0
    piece: Piece | None = None


class FileRun:
    """The bytes are kept, so that other reading options can be applied to a file that has since gone."""

    def __init__(self, path: Path, now: float, earlier: "FileRun | None" = None, rewritten: bool = False) -> None:
        self.tail, self.name = Tail(path), path.name
        self.earlier, self.rewritten = earlier, rewritten  # the part before, from the same logger or the same file
        self.begun = self.written = now
        self.chunks: list[bytes] = []
        self._waits: deque[float] = deque(earlier._waits if earlier else (), maxlen=9)
        self._step = 0.0
        self._readings: dict[ReadOptions, _Reading] = {}

    @property
    def patience(self) -> float:
        """Allows for a slow instrument, and for one that writes in batches. A single long wait was an outage."""
        return patience_for(max(self._step, sorted([0.0, 0.0, *self._waits])[-2]))

    def resting(self, now: float) -> bool:
        return now - self.written > self.patience

    def poll(self, now: float) -> None:
        if new := self.tail.read():
            if self.chunks:
                self._waits.append(now - self.written)
            self.written = now if self.chunks else now - self.tail.idle
            self.chunks.append(new)

    def read(
        self, options: ReadOptions, now: float, before: Table | None
    ) -> tuple[Piece | None, SmokeLensError | None]:
        """Return the rows so far, placed after those `before`, and what is wrong with the text."""
        reading = self._readings.pop(options, None) or _Reading(TextRows(self.name, options, self._header(options)))
        self._readings = dict([*self._readings.items(), (options, reading)][-_KEPT_READINGS:])
        text, resting = reading.text, self.resting(now)
        text.catch_up(self.chunks, resting)
        # A single line may be a part of the header that looks like data.
        if text.table is None or (len(text.table.time) < 2 and not resting and reading.piece is None):
            return None, text.problem
        self._step = recent_step(text.table)
        table, known = self._placed(reading, text.table, before, options), reading.piece
        if not len(table.time):
            return None, text.problem
        if known is None or known.table is not table:
            grew = known is None or len(table.time) > len(known.table.time)
            arrived = known.arrived if known and not grew else self.written
            reading.piece = Piece(table, reading.basis, arrived, self.patience)
        return reading.piece, text.problem

    def _header(self, options: ReadOptions) -> bytes:
        earlier = self.earlier._readings.get(options) if self.earlier and self.rewritten else None
        return earlier.text.header() if earlier else b""

    def _placed(self, reading: _Reading, table: Table, before: Table | None, options: ReadOptions) -> Table:
        shift, note = self._shift(table, before, options) if before else (0.0, "")
        first = int(table.time.searchsorted(before.time[-1] - shift, "right")) if before and self.rewritten else 0
        basis = (reading.text.edition, shift, first)
        if basis != reading.basis or reading.placed is None:
            start = shifted(rows_of(table, slice(first, None)), shift)
            reading.basis, reading.placed = (
                basis,
                GrowingTable(replace(start, notes=(*table.notes, *filter(None, [note])))),
            )
        elif shift or first:
            reading.placed.append(shifted(rows_of(table, slice(reading.taken, None)), shift))
        reading.taken = len(table.time)
        return reading.placed.table if shift or first else table

    def _shift(self, table: Table, before: Table, options: ReadOptions) -> tuple[float, str]:
        """Return the seconds that carry a clock on where it has begun again, and a note of that."""
        behind = float(before.time[-1] - table.time[0])
        if behind < 0 or table.time_kind != before.time_kind:
            return 0.0, ""
        days = round(behind / DAY)
        if (table.time_kind == "clock" or options.date) and days and abs(behind - days * DAY) < _ROLLOVER_REACH:
            return days * DAY, "Its times have no date, and were carried on past midnight."
        if table.time_kind == "elapsed" and self.rewritten and not _holds(before, table):
            shift = float(np.ceil(behind + _RESTART_GAP))
            return shift, f"Warning: its count of seconds began again, so {shift:g} s were added to the new rows."
        return 0.0, ""


def _holds(before: Table, table: Table) -> bool:
    """Whether a table begins with a row that was already read, as a trimmed copy does."""
    row = int(before.time.searchsorted(table.time[0]))
    return bool(before.time[row] == table.time[0] and np.array_equal(before.values[row], table.values[0], True))
