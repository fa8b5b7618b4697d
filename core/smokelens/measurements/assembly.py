"""Build a record from tables and a mapping. The tables' arrays are shared, so a new mapping is cheap."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from smokelens.arrays import Floats
from smokelens.errors import SmokeLensError
from smokelens.measurements import calibration
from smokelens.measurements.alignment import join_consecutive, placement, reference_table, zone_offset
from smokelens.measurements.assumptions import column_notes, correction_notes, flag_notes, likely_kind
from smokelens.measurements.channel import Channel
from smokelens.measurements.clock import Clock, Span
from smokelens.measurements.derivation import derived_channels
from smokelens.measurements.drying import with_water
from smokelens.measurements.interleaving import on_own_clocks
from smokelens.measurements.interpretation import column_keys, interpret, with_inferred_units
from smokelens.measurements.mapping import Mapping
from smokelens.measurements.record import Record
from smokelens.measurements.stream import Stream, stream_of
from smokelens.readers.formats.revisions import superseded
from smokelens.readers.table import Table

_streams: WeakKeyDictionary[Table, Stream] = WeakKeyDictionary()
# The last assembly's streams by (shift, discrete). Reusing them saves counting every column's values again.
_moved: WeakKeyDictionary[Table, dict[tuple[float, bool], Stream]] = WeakKeyDictionary()


def assemble(tables: Sequence[Table], mapping: Mapping, growing: bool = False) -> Record:
    """Return the record that these files make together. In a `growing` one, every column keeps all rows."""
    joined = join_consecutive(tables)
    mapping = _under_present_names(mapping, joined)
    by_table = dict(zip(joined, _interpreted(joined, mapping), strict=True))
    reference = reference_table(joined)
    record_offset = _file_offset(reference, reference, by_table[reference], mapping)
    named = len(tables) > 1
    replaced = superseded(tables)
    notes = [f"Left out {old.name}, since {new.name} is a later revision of it." for old, new in replaced.items()]
    notes += [
        _of_file(note, table.name) if named else note
        for table in dict.fromkeys([*tables, *joined])
        if table not in replaced
        for note in table.notes
    ]
    channels: list[Channel] = []
    for table, raw in by_table.items():
        offset = _file_offset(table, reference, raw, mapping)
        _, note = placement(table, reference, _ahead(record_offset, offset))
        notes += [note] if note else []
        if table is not reference and table.time_kind != "elapsed":
            notes += _zone_notes(table, offset, reference, record_offset)
        raw, dried = with_water(raw, mapping)
        notes += [*dried, *correction_notes(raw, mapping), *flag_notes(table, raw)]
        channels += _placed(table, reference, raw, mapping, offset, record_offset)
    if not channels:
        raise SmokeLensError("There are no columns of numbers.", "Open a file of measurements.", reference.name)
    channels = with_inferred_units(channels)
    extents = _extents(channels)
    first, last = min(span[0] for span in extents.values()), max(span[1] for span in extents.values())
    notes += _overlap_notes(extents)
    if not growing:
        channels, interleaved = on_own_clocks(channels)
        notes += interleaved
    derived, how = derived_channels(channels, mapping)
    channels, notes = channels + derived, notes + how
    if reference.stop is not None or reference.interval:
        first = min(first, float(reference.time[0]))
    clock = Clock(reference.time_kind, first, last, reference.seconds_zero, record_offset)
    name = tables[0].name + (f" + {len(tables) - 1} more" if named else "")
    record = Record(name, mapping.kind or "flight", clock, tuple(channels), tuple(tables), mapping, ())
    if mapping.kind is None:
        kind, why = likely_kind(record)
        record = replace(record, kind=kind)
        notes.append(f"Taken as a {record.noun}, since {why}.")
    return replace(record, notes=(*notes, *column_notes(record)))


def _of_file(note: str, name: str) -> str:
    return f"Warning: {name}: {note.removeprefix('Warning: ')}" if note.startswith("Warning: ") else f"{name}: {note}"


def _under_present_names(mapping: Mapping, tables: Sequence[Table]) -> Mapping:
    """A mapping of release 0.1.0 may know a column by only a part of its heading."""
    names = {column.name for table in tables for column in table.columns}
    former = {one.former_name: one.name for table in tables for one in table.columns if one.former_name not in names}
    renamed = {former[key]: setting for key, setting in mapping.columns.items() if key and key in former}
    others = {key: setting for key, setting in mapping.columns.items() if key not in former}
    return replace(mapping, columns=renamed | others) if renamed else mapping


def clock_shift(record: Record, channel: Channel) -> float:
    """Return the seconds from a channel's own stamps, on which its masks and zeros lie, to the record's clock."""
    channel = record.channel(channel.derived_from[0]) if channel.derived_from else channel
    keys = column_keys(join_consecutive(record.tables))
    table = next(table for table, own in keys.items() if channel.key in own.values())
    return float((channel.stream.taken_from or channel.stream).time[0] - _stream(table).time[0])


def _stream(table: Table) -> Stream:
    if table not in _streams:
        _streams[table] = stream_of(table)
    return _streams[table]


def _interpreted(tables: Sequence[Table], mapping: Mapping) -> Iterator[list[Channel]]:
    for table, keys in column_keys(tables).items():
        stream = _stream(table)
        yield [interpret(table, index, key, stream, mapping.column(key)) for index, key in enumerate(keys.values())]


def _offset(zone: str, table: Table, reference: Table) -> float:
    """A table with no date of its own has summer time or not by the reference's."""
    dated = next((one for one in (table, reference) if one.time_kind == "dated"), None)
    return zone_offset(zone, float(dated.time[0]) if dated else None)


def _ahead(record_offset: float | None, offset: float | None) -> float:
    return 0.0 if offset is None or record_offset is None else record_offset - offset


def _file_offset(table: Table, reference: Table, channels: list[Channel], mapping: Mapping) -> float | None:
    """The zone that the file states, unless the user has set one for all its instruments or it states none."""
    zones = dict.fromkeys(mapping.instrument(channel.instrument).time_zone for channel in channels)
    zone = next(filter(None, zones), None)
    if zone and (len(zones) == 1 or table.utc_offset is None):
        return _offset(zone, table, reference)
    return table.utc_offset


def _extents(channels: list[Channel]) -> dict[str, Span]:
    extents: dict[str, Span] = {}
    for source, stream in dict.fromkeys((one.source, one.stream) for one in channels):
        first, last = extents.get(source, (np.inf, -np.inf))
        extents[source] = min(first, float(stream.time[0])), max(last, float(stream.time[-1]))
    return extents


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


def _overlap_notes(extents: dict[str, Span]) -> list[str]:
    (name, (start, end)), *others = extents.items()
    return [
        f"Warning: {other} and {name} do not overlap in time. Check their time zones, and that they belong together."
        for other, span in others
        if span[0] > end or span[1] < start
    ]


def _placed(
    table: Table,
    reference: Table,
    channels: list[Channel],
    mapping: Mapping,
    file_offset: float | None,
    record_offset: float | None,
) -> list[Channel]:
    """Move each channel to its instrument's clock, and calibrate those that need it."""
    streams: dict[tuple[float, bool], Stream] = {}
    placed: dict[str, Channel] = {}
    altered: dict[Stream, list[Channel]] = {}
    for channel in channels:
        instrument = mapping.instrument(channel.instrument)
        offset = _offset(instrument.time_zone, table, reference) if instrument.time_zone else file_offset
        shift, _ = placement(table, reference, _ahead(record_offset, offset))
        discrete = channel.stream.discrete if instrument.discrete is None else instrument.discrete
        form = (shift - instrument.lag, discrete)
        if form not in streams:
            stream = _moved.get(table, {}).get(form) or channel.stream.shifted(form[0])
            streams[form] = stream if discrete == stream.discrete else replace(stream, discrete=discrete)
        if streams[form] is not channel.stream or instrument.discrete is False:
            channel = replace(channel, stream=streams[form], continuous=instrument.discrete is False)
        placed[channel.key] = channel
        if channel.water or calibration.alters(mapping.column(channel.key), instrument, channel.species is not None):
            altered.setdefault(channel.stream, []).append(channel)
    _moved[table] = streams
    raw = {channel.key: channel for channel in channels}
    for stream, members in altered.items():
        placed |= _calibrated(stream, members, raw, mapping)
    return list(placed.values())


def _calibrated(
    stream: Stream, channels: list[Channel], raw: dict[str, Channel], mapping: Mapping
) -> dict[str, Channel]:
    def neighbor(key: str) -> Floats:
        if key not in raw:
            raise SmokeLensError(f"There is no column “{key}”.", "Name reagent ions and keys of the same file.")
        return raw[key].values

    own_time = raw[channels[0].key].stream.time
    values = np.empty((len(own_time), len(channels)))
    flags = None if stream.flags is None else stream.flags[:, [one.index for one in channels]]
    for index, one in enumerate(channels):
        column = mapping.column(one.key)
        instrument = calibration.instrument_for(column, mapping.instrument(one.instrument), one.species is not None)
        try:
            values[:, index] = calibration.calibrate(own_time, one.values, column, instrument, neighbor)
        except SmokeLensError as error:
            raise SmokeLensError(f"Correcting “{one.key}”: {error.cause}", error.remedy, one.source) from None
        if one.water:
            values[:, index] = one.water.dried(values[:, index], neighbor(one.water.key))
        if flags is not None:  # a below-detection flag would otherwise bring the row back as a zero
            flags[np.logical_or(*calibration.idle_rows(own_time, column, instrument, neighbor)), index] = 0
    corrected = replace(stream, values=values, flags=flags)
    return {one.key: replace(one, stream=corrected, index=index) for index, one in enumerate(channels)}
