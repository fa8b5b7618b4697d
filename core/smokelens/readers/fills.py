"""Finds numbers such as -9999, or zeros, that stand for a missing value without being declared."""

import re

import numpy as np

from smokelens.arrays import Floats, Ints
from smokelens.readers.grid import Grid
from smokelens.words import counted, listing

_NINES = [float("9" * whole + "." + "9" * decimals) for whole in range(2, 11) for decimals in range(5)]
_LONG_NINES = 9999
_ALWAYS = [-n for n in _NINES if n >= _LONG_NINES] + [-float(d * n) for d in "78" for n in range(4, 8)]
# These can be real readings, so they count only where they lie far outside the rest of their column.
_IF_LOW = [-n for n in _NINES if n < _LONG_NINES]
_IF_HIGH = [n for n in _NINES if n >= _LONG_NINES]
_HIGHEST_NEGATIVE_FILL = -99
_UNLIKE_A_READING = -999  # and below; -99 may well be one
_HUGE = 1e30  # netCDF's 9.97e36, a multimeter's 9.9e37, infinity
_CONCENTRATION = re.compile(
    r"(?i)pp[mbt]|mol\b|g ?[/_ ] ?s?m|1e-\d|kg\W+kg|co2|ch4|n2o|^\W*(co|carbon.\w+oxide|methane)(?![a-z\d])"
)
_NOT_A_LEVEL = re.compile(r"(?i)delta|excess|enh|(?<![a-z])(sd|std|stdev|unc|err|flag|zero|cal)")
_MOST_DROPOUTS = 1 / 3  # of the rows
_DROPOUT_STEPS = 10  # usual steps between zero and the lowest other value


def blank_fills(values: Floats, names: list[str], declared: bool) -> tuple[str, ...]:
    """Replace fill numbers by NaN in place, and return a note.

    Where a format has `declared` its own, only numbers far below the rest of a column are doubted.
    """
    lowest, highest = np.fmin.reduce(values, axis=0), np.fmax.reduce(values, axis=0)
    found: set[float] = set()
    columns, count = [], 0
    may_hold_fills = (lowest <= _HIGHEST_NEGATIVE_FILL) | (highest >= (_HUGE if declared else _LONG_NINES))
    for index in np.flatnonzero(may_hold_fills).tolist():
        column = values[:, index].copy()
        always, low, high = (np.isin(column, numbers) for numbers in (_ALWAYS, _IF_LOW, _IF_HIGH))
        fills = np.abs(column) >= _HUGE
        rest = column[~(fills | always | low | high | np.isnan(column))]
        below = column < 2 * rest.min() if rest.size else column <= _UNLIKE_A_READING
        if declared:
            fills |= (always | low) & below & (column <= _UNLIKE_A_READING)
        else:
            fills |= always | (low & below) | (high & (column > 3 * rest.max(initial=0)))
        if fills.any():
            found.update(np.unique(column[fills]).tolist())
            values[fills, index] = np.nan
            columns.append(names[index])
            count += int(fills.sum())
    if not count:
        return ()
    numbers = listing((f"{number:.12g}" for number in sorted(found)), 4)
    return (f"Read the fill number {numbers} as missing in {counted(count, 'cell')} of {listing(columns)}.",)


def dropouts(grid: Grid, columns: list[int]) -> dict[int, Ints]:
    """Return, by column, the rows in which a concentration falls to exactly zero from far above it."""
    lowest = np.fmin.reduce(grid.cells.values, axis=0)
    found = {}
    for index in columns:
        heading = grid.columns[index]
        label = f"{heading.stands_for or heading.name} {heading.unit}"
        if lowest[index] == 0 and _CONCENTRATION.search(label) and not _NOT_A_LEVEL.search(label):
            column = grid.cells.values[:, index]
            if _drops_out(column[np.isfinite(column)]):
                found[index] = np.flatnonzero(column == 0)
    return found


def _drops_out(values: Floats) -> bool:
    """A sensor that is cut off at zero, or that counts in whole steps, also has values just above zero."""
    rest = values[values > 0]
    steps = np.abs(np.diff(rest))
    if len(rest) < (1 - _MOST_DROPOUTS) * len(values) or not steps.any():
        return False
    # Zeros at the ends of a record with no noise are its baseline.
    if (values[0] == 0 or values[-1] == 0) and not np.median(steps):
        return False
    far = rest.min() > _DROPOUT_STEPS * np.median(steps)
    return bool(far and rest.min() > min(_DROPOUT_STEPS * steps[steps > 0].min(), np.median(rest) / 2))
