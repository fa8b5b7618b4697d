"""Puts rows in strictly rising time, and counts what that took."""

from dataclasses import dataclass

import numpy as np

from smokelens.arrays import Bools, Floats, Ints, divide
from smokelens.errors import SmokeLensError
from smokelens.readers.timing.stamps import DAY, HOUR
from smokelens.words import counted

_REPLICATE_SPACING = 6 * HOUR
_FEWEST_FOR_STRAYS = 10  # rows
_STRAY_GAP = 30 * DAY
_STRAY_LENGTHS = 100  # of the rest of the record


@dataclass(frozen=True, eq=False)
class Order:
    rows: Ints  # of the file, in the order to keep them
    time: Floats  # for those rows
    notes: tuple[str, ...]


def order_rows(time: Floats, values: Floats, columns: list[int]) -> Order:
    """Drop rows with no time, sort the rest, and settle repeated stamps by the values in `columns`."""
    notes = []
    rows = np.flatnonzero(np.isfinite(time))
    if timeless := int((~np.isnan(values[np.isnan(time)])).any(axis=1).sum()):
        notes.append(f"Dropped {counted(timeless, 'row')} with no readable time.")
    steps = np.diff(time[rows])
    if (steps < 0).any() and not (steps > 0).any():
        rows = rows[::-1]
        notes.append("The rows run backwards in time and were reversed.")
    elif (steps < 0).any():
        notes.append(
            f"Time steps back in {counted(int((steps < 0).sum()), 'place')}, by up to {-steps.min():.6g} s; "
            "the rows were sorted by time."
        )
    # A run is a set of neighbouring rows with one stamp.
    runs = np.cumsum(np.diff(time[rows], prepend=np.nan) != 0)
    order = np.argsort(time[rows], kind="stable")
    order = order[~_strays(time[rows[order]], notes)]
    rows, runs = rows[order], runs[order]
    if (np.diff(time[rows]) > 0).all():
        return Order(rows, time[rows], tuple(notes))
    if _holds_replicates(time[rows]):
        rows = _averaged(rows, time, values, columns, notes)
        return Order(rows, time[rows], tuple(notes))
    rows, settled = _settle_repeats(rows, runs, time[rows], _duplicates(rows, time, values, columns), notes)
    return Order(rows, settled, tuple(notes))


def _strays(time: Floats, notes: list[str]) -> Bools:
    """Mark a first or last stamp far from all the others, as an unset clock writes."""
    strays = np.zeros(len(time), bool)
    if len(time) >= _FEWEST_FOR_STRAYS:
        for end, gap in ((0, time[1] - time[0]), (-1, time[-1] - time[-2])):
            strays[end] = gap > max(_STRAY_GAP, _STRAY_LENGTHS * (time[-2] - time[1]))
    if strays.any():
        notes.append(f"Dropped {counted(int(strays.sum()), 'row')} dated far from all the others.")
    return strays


def _holds_replicates(time: Floats) -> bool:
    """Whether stamps hours apart give the time of day, so that a repeat is a second flask and no coarse stamp."""
    stamps = np.unique(time)
    return len(stamps) > 1 and bool(np.median(np.diff(stamps)) >= _REPLICATE_SPACING and (stamps % DAY).any())


def _averaged(rows: Ints, time: Floats, values: Floats, columns: list[int], notes: list[str]) -> Ints:
    """Write each time's mean into its first row, and return those rows."""
    _, first = np.unique(time[rows], return_index=True)
    block = values[np.ix_(rows, np.array(columns))]
    means = divide(np.add.reduceat(np.nan_to_num(block), first), np.add.reduceat(np.isfinite(block) * 1.0, first))
    values[np.ix_(rows[first], np.array(columns))] = means
    notes.append(f"Averaged {counted(len(rows) - len(first), 'row')} with others of the same time, as replicates.")
    return rows[first]


def _duplicates(rows: Ints, time: Floats, values: Floats, columns: list[int]) -> Bools:
    """Mark the rows that repeat an earlier one in both time and values."""
    same = np.diff(time[rows]) == 0
    duplicates = np.zeros(len(rows), bool)
    seen: set[bytes] = set()
    for place in np.flatnonzero(np.append(same, False) | np.insert(same, 0, False)).tolist():
        if place == 0 or not same[place - 1]:
            seen.clear()
        key = values[rows[place], columns].tobytes()
        duplicates[place] = key in seen
        seen.add(key)
    return duplicates


def _settle_repeats(rows: Ints, runs: Ints, time: Floats, duplicates: Bools, notes: list[str]) -> tuple[Ints, Floats]:
    _, first, group = np.unique(time, return_index=True, return_inverse=True)
    rivals = (runs != runs[first][group]) & ~duplicates
    if rivals.sum() > max(10, len(rows) / 5):
        raise SmokeLensError(
            f"The clock runs over the same times more than once, with other values in {rivals.sum():,} rows.",
            "Split the file where the clock starts again, or choose another time column.",
        )
    if duplicates.any():
        notes.append(f"Dropped {counted(int(duplicates.sum()), 'exact duplicate row')}.")
    if rivals.any():
        notes.append(
            f"Dropped {counted(int(rivals.sum()), 'row')} whose time had come earlier in the file with other values."
        )
    keep = ~rivals & ~duplicates
    shared = int(keep.sum()) - len(first)
    if not shared:
        return rows[keep], time[keep]
    if len(first) == 1:
        raise SmokeLensError(
            "Every row has the same time.",
            "Save the times with their seconds, or choose another time column.",
        )
    # Under coarse stamps an unchanged reading still took its turn, so it counts in the spacing.
    spaced = ~rivals if shared > len(first) / 4 else keep
    time = time.copy()
    time[spaced] = _spread(time[spaced])
    # An hour's stamp on two rows is more likely two instruments than a coarse clock.
    doubtful = HOUR / 6 <= np.median(np.diff(time[first])) < DAY and shared > len(first) / 4
    notes.append(
        f"{'Warning: ' if doubtful else ''}Kept {counted(shared, 'row')} with a repeated time stamp and new values, "
        "spaced evenly towards the next stamp."
    )
    keep[keep] = np.diff(time[keep], prepend=-np.inf) > 0
    return rows[keep], time[keep]


def _spread(time: Floats) -> Floats:
    stamps, first, group, counts = np.unique(time, return_index=True, return_inverse=True, return_counts=True)
    room = np.diff(stamps) / counts[:-1]
    whole = room[1:] if len(room) > 1 else np.diff(stamps) / counts.max()
    usual = float(np.median(whole))
    # Rows fill the time to the next stamp, unless that holds a gap in the record.
    steps = np.append(np.where(room <= 2 * usual, room, usual), usual)
    starts = stamps.copy()
    if room[0] > usual and np.median(counts) > 1 and room[0] * counts[0] <= 1.5 * usual * counts.max():
        # The record began part-way through its first stamp.
        steps[0], starts[0] = usual, stamps[1] - usual * counts[0]
    return np.asarray(starts[group] + (np.arange(len(time)) - first[group]) * steps[group])
