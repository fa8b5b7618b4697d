"""Picks that release 0.1.0 stored on wrongly read times, moved with their rows to the right ones."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from smokelens.errors import SmokeLensError
from smokelens.measurements.alignment import join_consecutive, placement, reference_table
from smokelens.measurements.assembly import assemble, clock_shift
from smokelens.measurements.clock import Span
from smokelens.measurements.interpretation import column_keys
from smokelens.measurements.mapping import Mapping
from smokelens.measurements.record import Record
from smokelens.plumes.plume import Plume
from smokelens.projects.project import Entry
from smokelens.projects.records import checked_tables
from smokelens.readers import Table

Move = Callable[[float], float]
_SAME_RATE = 0.5  # a wrong unit of time is off by far more


def on_true_times(entry: Entry) -> tuple[Entry, list[Table]]:
    """Return the entry with its picks, masks and zeros on their rows, and the tables read, to hold for reuse.

    One that cannot be read yet waits as it is.
    """
    if not entry.on_former_times:
        return entry, []
    try:
        tables = checked_tables(entry)
        if not any(table.former_times for table in tables):
            return replace(entry, on_former_times=False), tables
        record = assemble(tables, _without_intervals(entry.mapping))
    except SmokeLensError:
        return entry, []
    joined = column_keys(join_consecutive(tables))
    table_of = {key: table for table, keys in joined.items() for key in keys.values()}
    move = _of_picks(record, table_of)
    plumes = tuple(_moved(plume, move) for plume in entry.plumes)
    mapping = _with_intervals_moved(entry.mapping, record, table_of)
    return replace(entry, plumes=plumes, mapping=mapping, on_former_times=False), tables


def _true_time(table: Table, time: float) -> float:
    """Between rows a time keeps its place, and beyond them its distance."""
    if table.former_times is None:
        return time
    former, true = table.former_times.former, table.former_times.true
    row = int(np.abs(former - time).argmin())
    rate = float(np.median(np.diff(true) / np.diff(former))) if len(former) > 1 else 1.0
    if abs(rate - 1) < _SAME_RATE:  # only the zero was wrong; day numbers also jitter by some milliseconds
        return time + round(float(true[row] - former[row]), 1)
    return round(float(true[row] + (time - former[row]) * rate), 6)


def _as_formerly_read(table: Table) -> Table:
    former = table.former_times
    return table if former is None else replace(table, time=former.former, time_kind=former.kind)


def _of_picks(record: Record, table_of: dict[str, Table]) -> Move:
    """Picks were made on CO, so they go where its rows went."""
    anchor = record.co or record.channels[0]
    shift, lag = clock_shift(record, anchor), record.mapping.instrument(anchor.instrument).lag
    table = table_of[anchor.key]
    earlier = {one: _as_formerly_read(one) for one in table_of.values()}
    reference = reference_table(list(earlier.values()))
    zone = shift + lag if earlier[table].time_kind == "dated" else 0.0
    former_shift = placement(earlier[table], reference, zone)[0] - lag
    return lambda time: _true_time(table, time - former_shift) + shift


def _moved(plume: Plume, move: Move) -> Plume:
    return replace(
        plume,
        start=move(plume.start),
        end=move(plume.end),
        backgrounds=_moved_spans(plume.backgrounds, move),
        transition=None if plume.transition is None else move(plume.transition),
    )


def _moved_spans(spans: tuple[Span, ...], move: Move) -> tuple[Span, ...]:
    return tuple((move(start), move(end)) for start, end in spans)


def _without_intervals(mapping: Mapping) -> Mapping:
    """Zeros on the former times would hold no data."""
    return replace(mapping, instruments={name: replace(one, zeros=()) for name, one in mapping.instruments.items()})


def _with_intervals_moved(mapping: Mapping, record: Record, table_of: dict[str, Table]) -> Mapping:
    """Masks and zeros lie on their own file's stamps."""
    for key, column in mapping.columns.items():
        if column.masked and key in table_of:
            mapping = mapping.with_column(key, masked=_moved_spans(column.masked, partial(_true_time, table_of[key])))
    own_table = {channel.instrument: table_of[channel.key] for channel in record.own_channels}
    for name, instrument in mapping.instruments.items():
        if instrument.zeros and name in own_table:
            zeros = _moved_spans(instrument.zeros, partial(_true_time, own_table[name]))
            mapping = mapping.with_instrument(name, zeros=zeros)
    return mapping
