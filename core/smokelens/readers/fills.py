"""Finds numbers such as -9999 that stand for a missing value without being declared."""

import numpy as np

from smokelens.arrays import Floats
from smokelens.words import counted, listing

_NINES = [float("9" * whole + "." + "9" * decimals) for whole in range(2, 11) for decimals in range(5)]
_ALWAYS = [-n for n in _NINES if n >= 9999] + [-float(d * n) for d in "78" for n in range(4, 8)]
# These can be real readings, so they count only where they lie far outside the rest of their column.
_IF_LOW = [-n for n in _NINES if n < 9999]
_IF_HIGH = [n for n in _NINES if n >= 9999]
_HUGE = 1e30  # netCDF's 9.97e36, a multimeter's 9.9e37, infinity


def blank_fills(values: Floats, names: list[str], declared: bool) -> tuple[str, ...]:
    """Replace fill numbers by NaN in place, and return a note.

    Where a format has `declared` its own, only numbers far below the rest of a column are doubted.
    """
    lowest, highest = np.fmin.reduce(values, axis=0), np.fmax.reduce(values, axis=0)
    found: set[float] = set()
    columns, count = [], 0
    for index in np.flatnonzero((lowest <= -99) | (highest >= (_HUGE if declared else 9999))).tolist():
        column = values[:, index].copy()
        always, low, high = (np.isin(column, numbers) for numbers in (_ALWAYS, _IF_LOW, _IF_HIGH))
        fills = np.abs(column) >= _HUGE
        rest = column[~(fills | always | low | high | np.isnan(column))]
        below = column < 2 * rest.min() if rest.size else column <= -999
        if declared:
            fills |= (always | low) & below & (column <= -999)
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
