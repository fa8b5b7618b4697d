"""Columns that have a value only every few rows, as when instruments of different rates are joined in one table."""

from dataclasses import replace

import numpy as np

from smokelens.arrays import Ints
from smokelens.measurements.channel import Channel
from smokelens.measurements.stream import Stream, halfway_cells
from smokelens.words import listing

_FEWEST_SAMPLES = 10
_MOST_FILLED = 0.7  # of the rows
_LONGEST_STEP = 30.0  # seconds; lone values that are further apart are discrete samples
_REGULAR = 0.8  # of the steps
_LEAST_SCATTERED = 0.4  # the share of a column's values that are followed by an empty row


def on_own_clocks(channels: list[Channel]) -> tuple[list[Channel], list[str]]:
    """Give such columns cells of their own, so that the rows between are not taken for gaps."""
    groups: dict[tuple[Stream, bytes], list[Channel]] = {}
    for channel in channels:
        if (channel.species or channel.role) and (rows := _regular_rows(channel)) is not None:
            groups.setdefault((channel.stream, rows.tobytes()), []).append(channel)
    moved: dict[Channel, Channel] = {}
    for (stream, packed), members in groups.items():
        rows = np.frombuffer(packed, dtype=np.intp)
        cells, time = np.ix_(rows, np.array([one.index for one in members])), stream.time[rows]
        flags = None if stream.flags is None else stream.flags[cells]
        own = Stream(time, *halfway_cells(time), stream.values[cells], flags, taken_from=stream)
        moved |= {one: replace(one, stream=own, index=index) for index, one in enumerate(members)}
    names = listing(one.key for one in moved)
    note = f"These fill only some rows, at a steady pace, and keep their own clocks: {names}."
    return [moved.get(channel, channel) for channel in channels], [note] if moved else []


def _regular_rows(channel: Channel) -> Ints | None:
    stream = channel.stream
    if stream.discrete or not _FEWEST_SAMPLES <= channel.valid <= _MOST_FILLED * len(stream.time):
        return None
    present = np.isfinite(channel.values)
    rows = np.flatnonzero(present if stream.flags is None else present | (stream.flags[:, channel.index] != 0))
    steps = np.diff(stream.time[rows])
    usual = float(np.median(steps))
    steady = np.mean(np.abs(steps - usual) <= usual / 4) >= _REGULAR
    # A merged canister, or an instrument that ran for part of the record, fills rows that follow one another.
    scattered = np.mean(np.diff(rows) > 1) > _LEAST_SCATTERED
    return rows if steady and scattered and usual <= _LONGEST_STEP else None
