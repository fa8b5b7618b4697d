"""Put several files on one time axis: join a logger's consecutive files, and shift the rest by their zones."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise
from weakref import WeakKeyDictionary
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from smokelens.errors import SmokeLensError
from smokelens.measurements.clock import EPOCH
from smokelens.readers.formats.revisions import superseded
from smokelens.readers.table import Table
from smokelens.readers.timing.stamps import DAY, written_offset
from smokelens.words import counted

_JOIN_OVERLAP = 0.05  # share of a file's rows that may repeat the end of the one before

_joins: WeakKeyDictionary[Table, tuple[list[Table], Table]] = WeakKeyDictionary()
_LATEST_ELAPSED_START = 60.0  # seconds; a count that begins later may be from midnight


def join_consecutive(tables: Sequence[Table]) -> list[Table]:
    """Join tables that have the same columns and follow one another. Others stay as they are, in order.

    A file of which a later revision is among them is left out.
    """
    replaced = superseded(tables)
    tables = [table for table in tables if table not in replaced]
    chains: list[list[Table]] = []
    for table in sorted(tables, key=lambda table: table.time[0]):
        chain = next((chain for chain in chains if _continues(chain[-1], table)), None)
        if chain is None:
            chains.append([table])
        else:
            chain.append(table)
    chains.sort(key=lambda chain: min(tables.index(table) for table in chain))
    return [_joined_once(*chain) if len(chain) > 1 else chain[0] for chain in chains]


def _continues(earlier: Table, later: Table) -> bool:
    def form(table: Table) -> tuple[object, ...]:
        names = [(column.name, column.unit, column.stands_for) for column in table.columns]
        return names, table.time_kind, table.utc_offset, table.stop is None

    repeated, rows = np.count_nonzero(later.time <= earlier.time[-1]), len(later.time)
    return form(earlier) == form(later) and bool(repeated < rows and repeated <= max(1, _JOIN_OVERLAP * rows))


def _joined_once(first: Table, *rest: Table) -> Table:
    """Joining copies every value, so an edit of the mapping must not repeat it."""
    if first not in _joins or _joins[first][0] != list(rest):
        _joins[first] = list(rest), _joined(_across_midnight([first, *rest]))
    return _joins[first][1]


def _across_midnight(chain: list[Table]) -> list[Table]:
    """With no dates, the longest pause is where the record ends: 00:10 then follows 23:50."""
    pauses = [later.time[0] - earlier.time[-1] for earlier, later in pairwise(chain)]
    if chain[0].time_kind != "clock" or not 0 <= chain[0].time[0] + DAY - chain[-1].time[-1] < max(pauses):
        return chain
    cut = int(np.argmax(pauses)) + 1
    next_day = [replace(t, time=t.time + DAY, stop=None if t.stop is None else t.stop + DAY) for t in chain[:cut]]
    return chain[cut:] + next_day


def _joined(chain: list[Table]) -> Table:
    firsts = [0] + [int(b.time.searchsorted(a.time[-1], "right")) for a, b in pairwise(chain)]
    parts = list(zip(chain, firsts, strict=True))
    flags = None
    if any(table.flags is not None for table in chain):
        blocks = [np.zeros(t.values.shape, np.int8) if t.flags is None else t.flags for t in chain]
        flags = np.concatenate([block[first:] for block, first in zip(blocks, firsts, strict=True)])
    stops = [table.stop[first:] for table, first in parts if table.stop is not None]
    note = f"Joined with {counted(len(chain) - 1, 'later file')} of the same columns"
    note += f", less {counted(sum(firsts), 'overlapping row')}." if sum(firsts) else "."
    return replace(
        chain[0],
        time=np.concatenate([table.time[first:] for table, first in parts]),
        values=np.concatenate([table.values[first:] for table, first in parts]),
        stop=np.concatenate(stops) if stops else None,
        flags=flags,
        notes=(note,),
    )


def zone_offset(zone: str, wall_time: float | None) -> float:
    """Return the seconds east of UTC for a zone's name or a written offset, at a wall-clock time if known."""
    if not np.isnan(written := written_offset(zone)):
        return written
    try:
        rules = ZoneInfo(zone.strip())
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise SmokeLensError(
            f"“{zone}” is not a time zone.",
            "Give a name such as America/Chicago or UTC, or an offset such as -05:00.",
        ) from None
    offset = rules.utcoffset(None if wall_time is None else EPOCH + timedelta(seconds=wall_time))
    if offset is None:
        raise SmokeLensError(
            f"The offset of {zone} depends on the date, and the record has none.",
            "Give the file's date, or an offset such as -05:00.",
        )
    return offset.total_seconds()


def reference_table(tables: Sequence[Table]) -> Table:
    """Return the table whose clock the record takes: the first of those that know the most about time."""
    rank = {"dated": 0, "clock": 1, "elapsed": 2}
    return min(tables, key=lambda table: rank[table.time_kind])


def placement(table: Table, reference: Table, to_zone: float = 0.0) -> tuple[float, str]:
    """Return the seconds that bring a table onto the reference's axis, and what was assumed.

    `to_zone` is how far the reference's zone is ahead of the table's.
    """
    if table.time_kind == reference.time_kind != "clock":
        return to_zone, ""
    middle = (reference.time[0] + reference.time[-1]) / 2
    shift = to_zone + DAY * round((middle - to_zone - (table.time[0] + table.time[-1]) / 2) / DAY)
    if table.time_kind == "clock":
        assumed = reference.time_kind == "dated" or shift != to_zone
        note = f"{table.name} has no date; it was placed nearest in time to {reference.name}."
        return shift, note if assumed else ""
    overlaps = table.time[0] + shift < reference.time[-1] and table.time[-1] + shift > reference.time[0]
    if table.time[0] > _LATEST_ELAPSED_START and overlaps:
        return shift, f"The seconds of {table.name} were taken to count from midnight, as they then overlap."
    return float(reference.time[0]), (
        f"{table.name} has only elapsed time; its zero was put at the start of {reference.name}. "
        "Set its lag if it began at another moment."
    )
