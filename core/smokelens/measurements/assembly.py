"""Build a record from tables and a mapping. The tables' arrays are shared, so a new mapping is cheap."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from smokelens.arrays import Floats
from smokelens.errors import SmokeLensError
from smokelens.measurements import calibration
from smokelens.measurements.alignment import join_consecutive, placement, reference_table, zone_offset
from smokelens.measurements.assumptions import column_notes, likely_kind
from smokelens.measurements.channel import Channel
from smokelens.measurements.clock import Clock
from smokelens.measurements.interpretation import interpret, with_inferred_units
from smokelens.measurements.mapping import Mapping
from smokelens.measurements.record import Record
from smokelens.measurements.stream import Stream, stream_of
from smokelens.readers.table import Table

_streams: WeakKeyDictionary[Table, Stream] = WeakKeyDictionary()


def assemble(tables: Sequence[Table], mapping: Mapping) -> Record:
    """Return the record that these files make together."""
    joined = join_consecutive(tables)
    by_table = dict(zip(joined, _interpreted(joined, mapping), strict=True))
    reference = reference_table(joined)
    record_offset = _file_offset(reference, by_table[reference], mapping)
    named = len(tables) > 1
    notes = [
        f"{table.name}: {note}" if named else note
        for table in dict.fromkeys([*tables, *joined])
        for note in table.notes
    ]
    channels: list[Channel] = []
    for table, raw in by_table.items():
        shift, note = placement(table, reference)
        notes += [note] if note else []
        offset = _file_offset(table, raw, mapping)
        if table is not reference and table.time_kind != "elapsed":
            notes += _zone_notes(table, offset, reference, record_offset)
        channels += _placed(table, raw, mapping, shift, offset, record_offset)
    if not channels:
        raise SmokeLensError("There are no columns of numbers.", "Open a file of measurements.", reference.name)
    channels = with_inferred_units(channels)
    extents = {one.source: (float(one.stream.time[0]), float(one.stream.time[-1])) for one in channels}
    first, last = min(span[0] for span in extents.values()), max(span[1] for span in extents.values())
    notes += _overlap_notes(extents)
    if reference.stop is not None or reference.interval:
        first = min(first, float(reference.time[0]))
    clock = Clock(reference.time_kind, first, last, reference.seconds_zero, record_offset)
    name = tables[0].name + (f" + {len(tables) - 1} more" if named else "")
    record = Record(name, mapping.kind or "flight", clock, tuple(channels), tuple(tables), mapping, ())
    if mapping.kind is None:
        kind, why = likely_kind(record)
        notes.append(f"Taken as a {kind}, since {why}.")
        record = replace(record, kind=kind)
    return replace(record, notes=(*notes, *column_notes(record)))


def _interpreted(tables: Sequence[Table], mapping: Mapping) -> Iterator[list[Channel]]:
    taken: set[str] = set()
    for table in tables:
        if table not in _streams:
            _streams[table] = stream_of(table)
        channels = []
        for index, column in enumerate(table.columns):
            key = column.name
            while key in taken:
                key = f"{key} ({table.name})"
            taken.add(key)
            channels.append(interpret(table, index, key, _streams[table], mapping.column(key)))
        yield channels


def _file_offset(table: Table, channels: list[Channel], mapping: Mapping) -> float | None:
    """The zone that the file states, unless the user has set one for all its instruments."""
    zones = {mapping.instrument(channel.instrument).time_zone for channel in channels}
    zone = zones.pop() if len(zones) == 1 else None
    return zone_offset(zone, table.time[0]) if zone else table.utc_offset


def _zone_notes(table: Table, offset: float | None, reference: Table, record_offset: float | None) -> list[str]:
    if offset == record_offset:
        return []
    if offset is None or record_offset is None:
        unknown = table if offset is None else reference
        return [
            f"{unknown.name} states no time zone, so {table.name} and {reference.name} were taken to show "
            "the same clock. Set the zone if they do not."
        ]
    return [f"{table.name} was moved by {(record_offset - offset) / 3600:+g} h to the clock of {reference.name}."]


def _overlap_notes(extents: dict[str, tuple[float, float]]) -> list[str]:
    (name, (start, end)), *others = extents.items()
    return [
        f"Warning: {other} and {name} do not overlap in time. Check their time zones, and that they belong together."
        for other, span in others
        if span[0] > end or span[1] < start
    ]


def _placed(
    table: Table,
    channels: list[Channel],
    mapping: Mapping,
    shift: float,
    file_offset: float | None,
    record_offset: float | None,
) -> list[Channel]:
    """Move each channel to its instrument's clock, and calibrate those that need it."""
    streams: dict[tuple[float, bool], Stream] = {}
    placed: dict[str, Channel] = {}
    altered: dict[Stream, list[Channel]] = {}
    for channel in channels:
        instrument = mapping.instrument(channel.instrument)
        offset = zone_offset(instrument.time_zone, table.time[0]) if instrument.time_zone else file_offset
        to_zone = 0.0 if offset is None or record_offset is None else record_offset - offset
        discrete = channel.stream.discrete if instrument.discrete is None else instrument.discrete
        form = (shift + to_zone - instrument.lag, discrete)
        if form not in streams:
            stream = channel.stream.shifted(form[0])
            streams[form] = stream if discrete == stream.discrete else replace(stream, discrete=discrete)
        if streams[form] is not channel.stream:
            channel = replace(channel, stream=streams[form])
        placed[channel.key] = channel
        if calibration.alters(mapping.column(channel.key), instrument, channel.species is not None):
            altered.setdefault(channel.stream, []).append(channel)
    raw = {channel.key: channel for channel in channels}
    for stream, members in altered.items():
        placed |= _calibrated(stream, members, raw, mapping)
    return list(placed.values())


def _calibrated(
    stream: Stream, channels: list[Channel], raw: dict[str, Channel], mapping: Mapping
) -> dict[str, Channel]:
    def neighbour(key: str) -> Floats:
        if key not in raw:
            raise SmokeLensError(
                f"There is no column “{key}”.",
                "Name reagent ions and keys of the same file.",
                channels[0].source,
            )
        return raw[key].values

    settings = [mapping.column(one.key) for one in channels]
    values = np.column_stack(
        [
            calibration.calibrate(stream.time, one.values, setting, mapping.instrument(one.instrument), neighbour)
            for one, setting in zip(channels, settings, strict=True)
        ]
    )
    flags = None
    if stream.flags is not None:
        flags = stream.flags[:, [one.index for one in channels]]
        for index, setting in enumerate(settings):
            flags[calibration.within(stream.time, setting.masked), index] = 0
    corrected = replace(stream, values=values, flags=flags)
    return {one.key: replace(one, stream=corrected, index=index) for index, one in enumerate(channels)}
