"""A record that is extended as rows arrive, and assembled afresh only now and then."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary

from smokelens.errors import SmokeLensError
from smokelens.live.buffers import rows_of
from smokelens.live.extension import GrowingSource
from smokelens.live.feed import Piece
from smokelens.live.sources import InstrumentFiles, sources_of
from smokelens.measurements.alignment import join_consecutive
from smokelens.measurements.assembly import assemble
from smokelens.measurements.derivation import derived_channels
from smokelens.measurements.interleaving import on_own_clocks
from smokelens.measurements.mapping import Mapping
from smokelens.measurements.record import Record

_GROWTH = 1.25  # of a source's rows between assemblies, which keeps their cost for each new row constant

_editions: WeakKeyDictionary[Record, object] = WeakKeyDictionary()


def extends(later: Record | None, earlier: Record | None) -> bool:
    """Whether a live record is an earlier one with, at most, more rows."""
    edition = later and _editions.get(later)
    return edition is not None and earlier is not None and _editions.get(earlier) is edition


class LiveRecord:
    """What is judged from all rows (units, kind, noise, interleaving) is renewed at each assembly."""

    def __init__(self, name: str, mapping: Mapping) -> None:
        self.sources: list[InstrumentFiles] = []
        self._name, self._mapping = name, mapping
        self._record: Record | None = None
        self._pieces: Sequence[Piece] = ()
        self._growing: list[GrowingSource] = []
        self._extended = self._interleaved = False

    def update(self, pieces: Sequence[Piece], exact: bool = False) -> Record:
        """Return the record of these pieces. If `exact`, it is the one that `assemble` makes of them."""
        known, record, self._record = self._pieces, self._record, None
        if record and [piece.edition for piece in pieces] == [piece.edition for piece in known]:
            counts = {place: len(old.table.time) for place, old in enumerate(known)}
            grown = {place: count for place, count in counts.items() if len(pieces[place].table.time) > count}
            if not grown and not (exact and self._extended):
                self._record = record
            elif not exact:
                with suppress(SmokeLensError):  # a calibration that needs more than the new rows
                    self._record = self._extend(record, pieces, grown)
        self._record, self._pieces = self._record or self._assemble(pieces), pieces
        return self._record

    def _assemble(self, pieces: Sequence[Piece]) -> Record:
        tables = [piece.table for piece in pieces]
        record = assemble(tables, self._mapping, growing=True)
        self.sources, self._extended = sources_of(record), False
        pairs = zip(self.sources, join_consecutive(tables), strict=True)
        self._growing = [GrowingSource(source, joined, self._mapping) for source, joined in pairs]
        self._interleaved = on_own_clocks(record.own_channels)[0] != record.own_channels
        record = replace(assemble(tables, self._mapping) if self._interleaved else record, name=self._name)
        _editions[record] = object()
        return record

    def _extend(self, record: Record, pieces: Sequence[Piece], grown: dict[int, int]) -> Record | None:
        """`grown` gives the rows that were known of each piece that has more. None asks for an assembly."""
        if not grown.keys() <= {source.members[-1] for source in self.sources}:
            return None
        for source, growing in zip(self.sources, self._growing, strict=True):
            if (place := source.members[-1]) in grown:
                new = rows_of(pieces[place].table, slice(grown[place], None))
                if growing.rows + len(new.time) > _GROWTH * len(source.axis.time) or not growing.append(new):
                    return None
        channels = [channel for growing in self._growing for channel in growing.channels]
        last = max(float(stream.time[-1]) for stream in {channel.stream for channel in channels})
        if self._interleaved:
            channels, _ = on_own_clocks(channels)
        channels += derived_channels(channels, self._mapping)[0]
        tables = tuple(piece.table for piece in pieces)
        later = replace(record, channels=tuple(channels), tables=tables, clock=replace(record.clock, last=last))
        _editions[later], self._extended = _editions[record], True
        return later
