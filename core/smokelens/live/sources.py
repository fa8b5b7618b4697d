"""Which of a record's files and channels belong together: one instrument's consecutive files are one source."""

from dataclasses import dataclass, replace

import numpy as np

from smokelens.live.buffers import rows_of
from smokelens.measurements.alignment import join_consecutive
from smokelens.measurements.channel import Channel
from smokelens.measurements.record import Record
from smokelens.measurements.stream import Stream, stream_of
from smokelens.readers import Table


@dataclass(frozen=True, eq=False)
class InstrumentFiles:
    members: tuple[int, ...]  # places among the record's tables, in time order
    channels: tuple[Channel, ...]  # in the order of the columns
    axis: Table  # the joined times, without the values

    def shift(self, stream: Stream) -> float:
        """Return the seconds from the files' own times to those of one of their streams."""
        return float(stream.time[0] - stream_of(rows_of(self.axis, slice(2))).time[0])


def sources_of(record: Record) -> list[InstrumentFiles]:
    # With each table's place as its only values, the joined tables show what went into them.
    marked = [
        replace(table, values=np.full((len(table.time), 1), float(place)), flags=None)
        for place, table in enumerate(record.tables)
    ]
    sources, channels = [], record.channels
    for joined in join_consecutive(marked):
        places = joined.values[:, 0]
        members = places[np.diff(places, prepend=-1) != 0].astype(int).tolist()
        sources.append(InstrumentFiles(tuple(members), channels[: len(joined.columns)], joined))
        channels = channels[len(joined.columns) :]
    return sources
