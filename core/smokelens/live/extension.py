"""Add rows to one instrument's channels, without going over the earlier ones."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from smokelens.arrays import Bools, Floats, Ints
from smokelens.live.buffers import GrowingArray, GrowingTable, rows_of
from smokelens.live.sources import InstrumentFiles
from smokelens.measurements import calibration
from smokelens.measurements.channel import Channel
from smokelens.measurements.mapping import ColumnSetting, InstrumentSetting, Mapping
from smokelens.measurements.stream import RunningTotals, Stream, stream_of
from smokelens.readers import Table

Flags = NDArray[np.int8]

_CELL_CONTEXT = 50  # earlier rows, from which the usual step is taken
_FEW_VALUES = 10


class GrowingSource:
    def __init__(self, source: InstrumentFiles, joined: Table, mapping: Mapping) -> None:
        self.channels = self._originals = source.channels
        self._raw, self._mapping = GrowingTable(joined), mapping
        self._columns = {channel.key: index for index, channel in enumerate(source.channels)}
        members: dict[Stream, list[Channel]] = {}
        for channel in source.channels:
            members.setdefault(channel.stream, []).append(channel)
        self._streams = {stream: _GrowingStream(stream, ones, source.shift(stream)) for stream, ones in members.items()}
        self._calibrated = {stream: ones for stream, ones in members.items() if self._is_altered(ones[0])}
        instruments = {self._instrument(one) for ones in self._calibrated.values() for one in ones}
        self._last_zeros = {one: _last_run(self._idle(joined, ColumnSetting(), one)[1]) for one in instruments}

    @property
    def rows(self) -> int:
        return len(self._raw.table.time)

    def append(self, new: Table) -> bool:
        """Add rows. Return False if all must be gone over again.

        That is so when a zero ends, which changes the rows since the zero before, and when a column that was
        nearly empty fills, as its unit and its pace can only then be judged.
        """
        known, context = self.rows, min(self.rows, _CELL_CONTEXT)
        self._raw.append(new)
        raw = self._raw.table
        for instrument in self._last_zeros:
            _, zeroing = self._idle(rows_of(raw, slice(known - 1, None)), ColumnSetting(), instrument)
            if (zeroing[:-1] & ~zeroing[1:]).any():
                return False
        cells = stream_of(rows_of(raw, slice(known - context, None)))
        for original, growing in self._streams.items():
            growing.add_cells(cells, context - 1)
            if original in self._calibrated:
                growing.add_values(*self._calibrate(self._calibrated[original], known))
            else:
                growing.take(raw.values, raw.flags)
        self.channels = tuple(replace(one, stream=self._streams[one.stream].stream) for one in self._originals)
        pairs = zip(self.channels, self._originals, strict=True)
        return all(now.valid <= 2 * then.valid + _FEW_VALUES for now, then in pairs)

    def _is_altered(self, channel: Channel) -> bool:
        settings = self._mapping.column(channel.key), self._instrument(channel)
        return bool(channel.water) or calibration.alters(*settings, bool(channel.species))

    def _instrument(self, channel: Channel) -> InstrumentSetting:
        column, instrument = self._mapping.column(channel.key), self._mapping.instrument(channel.instrument)
        return calibration.instrument_for(column, instrument, bool(channel.species))

    def _column(self, table: Table, key: str) -> Floats:
        return table.values[:, self._columns[key]]

    def _idle(self, table: Table, column: ColumnSetting, instrument: InstrumentSetting) -> tuple[Bools, Bools]:
        return calibration.idle_rows(stream_of(table).time, column, instrument, partial(self._column, table))

    def _calibrate(self, channels: list[Channel], known: int) -> tuple[Floats, Flags | None]:
        """Calibrate the new rows behind those of the last zero, which holds until the next."""
        raw, new = self._raw.table, np.arange(known, self.rows)
        blocks = {one: rows_of(raw, np.concatenate([zero, new])) for one, zero in self._last_zeros.items()}
        times = {one: stream_of(block).time for one, block in blocks.items()}
        values = np.empty((len(new), len(channels)))
        flags = None if raw.flags is None else raw.flags[known:, [self._columns[one.key] for one in channels]]
        for index, channel in enumerate(channels):
            instrument = self._instrument(channel)
            column = partial(self._column, blocks[instrument])
            settings = (self._mapping.column(channel.key), instrument, column)
            values[:, index] = calibration.calibrate(times[instrument], column(channel.key), *settings)[-len(new) :]
            if channel.water:
                values[:, index] = channel.water.dried(values[:, index], column(channel.water.key)[-len(new) :])
            if flags is not None:
                flags[np.logical_or(*calibration.idle_rows(times[instrument], *settings))[-len(new) :], index] = 0
        return values, flags


class _GrowingStream:
    """Carries on what a stream and its channels would otherwise work out from all their rows."""

    def __init__(self, stream: Stream, channels: list[Channel], shift: float) -> None:
        self.stream, self._shift = stream, shift
        self._discrete_columns = frozenset(one.index for one in channels if one.discrete)
        self._time, self._start, self._stop = map(GrowingArray, (stream.time, stream.start, stream.stop))
        self._values = GrowingArray(stream.values)
        self._flags = None if stream.flags is None else GrowingArray(stream.flags)
        self._top = np.fmax.reduce(stream.values, axis=0)
        self._at_top = (stream.values == self._top).sum(axis=0)

    def add_cells(self, cells: Stream, last_known: int) -> None:
        """The last known cell is replaced, since the next row decides where it stops."""
        for array, new in ((self._time, cells.time), (self._start, cells.start), (self._stop, cells.stop)):
            array.append(new[last_known:] + self._shift, replacing=1)

    def add_values(self, values: Floats, flags: Flags | None) -> None:
        if flags is not None:
            self._flags = self._flags or GrowingArray(np.zeros(self._values.rows.shape, np.int8))
        self.take(self._values.append(values), self._flags.append(flags) if self._flags and flags is not None else None)

    def take(self, values: Floats, flags: Flags | None) -> None:
        """Become a stream of all these values, of which only the last are new."""
        before = self.stream
        new = values[len(before.time) :]
        top = np.fmax(self._top, np.fmax.reduce(new, axis=0))
        self._top, self._at_top = top, np.where(top == self._top, self._at_top, 0) + (new == top).sum(axis=0)
        time, start, stop = self._time.rows, self._start.rows, self._stop.rows
        valid_rows = before.valid_rows + (~np.isnan(new)).sum(axis=0)
        totals = RunningTotals(before.step, before.noise, valid_rows, self._at_top, self._discrete_columns)
        self.stream = replace(before, time=time, start=start, stop=stop, values=values, flags=flags, totals=totals)


def _last_run(on: Bools) -> Ints:
    rows = np.flatnonzero(on)
    return rows[np.flatnonzero(np.diff(rows, prepend=-2) > 1)[-1] :] if len(rows) else rows
