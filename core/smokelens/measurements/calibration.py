"""From what an instrument wrote to mixing ratios: counts, zeros, linear calibration and masks."""

from collections.abc import Callable, Iterable

import numpy as np

from smokelens.arrays import Bools, Floats, divide
from smokelens.errors import SmokeLensError
from smokelens.measurements.clock import Span
from smokelens.measurements.mapping import ColumnSetting, InstrumentSetting

REAGENT_NORM = 1e6


def normalized_counts(counts: Floats, reagent_counts: Floats) -> Floats:
    """Return counts for each 10⁶ reagent ions [ncps] (Afroz et al. 2026, eq. 1)."""
    return divide(counts * REAGENT_NORM, np.where(reagent_counts > 0, reagent_counts, np.nan))


def isomer_weighted_sensitivity(isomers: Iterable[tuple[float, float]]) -> float:
    """Return 1 / Σ (share / sensitivity), the shares scaled to sum to 1 (Permar et al. 2021, 2.2.2)."""
    shares, sensitivities = np.array(list(isomers)).T
    return float(shares.sum() / (shares / sensitivities).sum())


def subtract_zeros(time: Floats, values: Floats, zeroing: Bools) -> Floats:
    """Subtract the line through the means of the instrument's zeros, and blank the zeros themselves."""
    period = np.cumsum(np.diff(zeroing, prepend=False) & zeroing)
    used = zeroing & np.isfinite(values)
    if not used.any():
        raise SmokeLensError(
            "An instrument's zero periods hold no data.",
            "Check its zero column or intervals on the Data page.",
        )
    _, member, count = np.unique(period[used], return_inverse=True, return_counts=True)
    zero = np.interp(time, np.bincount(member, time[used]) / count, np.bincount(member, values[used]) / count)
    return np.where(zeroing, np.nan, values - zero)


def within(time: Floats, spans: Iterable[Span]) -> Bools:
    inside = np.zeros(len(time), dtype=bool)
    for start, end in spans:
        inside |= (time >= start) & (time <= end)
    return inside


def instrument_for(column: ColumnSetting, instrument: InstrumentSetting, is_species: bool) -> InstrumentSetting:
    """Return what applies to a column. Zero air says nothing about a temperature or a flow."""
    return instrument if is_species or column.holds_counts else InstrumentSetting()


def alters(column: ColumnSetting, instrument: InstrumentSetting, is_species: bool) -> bool:
    """Whether `calibrate` would change the column."""
    own = column.holds_counts or column.masked or (column.gain, column.offset) != (1, 0)
    return bool(own or (is_species and (instrument.zero_column or instrument.zeros or instrument.busy_columns)))


def idle_rows(
    time: Floats, column: ColumnSetting, instrument: InstrumentSetting, neighbor: Callable[[str], Floats]
) -> tuple[Bools, Bools]:
    """Return the rows that are masked or busy, and the rows of zero air."""
    left_out, zeroing = within(time, column.masked), within(time, instrument.zeros)
    for name in instrument.busy_columns:
        left_out |= np.abs(neighbor(name)) > 0
    if instrument.zero_column:
        zeroing |= np.abs(neighbor(instrument.zero_column)) > 0
    return left_out, zeroing


def calibrate(
    time: Floats,
    values: Floats,
    column: ColumnSetting,
    instrument: InstrumentSetting,
    neighbor: Callable[[str], Floats],
) -> Floats:
    """Return the corrected values; counts come out in ppb. `neighbor` gives another column of the file.

    `time` is the file's own, so that masks and zeros stay on their samples whatever the lag and the zone.
    """
    if column.holds_counts and instrument.reagent_ions:
        reagent = np.sum([weight * neighbor(name) for name, weight in instrument.reagent_ions], axis=0)
        values = normalized_counts(values, reagent)
    left_out, zeroing = idle_rows(time, column, instrument, neighbor)
    values = np.where(left_out, np.nan, values)
    if (instrument.zero_column or instrument.zeros) and np.isfinite(values).any():
        values = subtract_zeros(time, values, zeroing)
    if column.holds_counts:
        values = values / _sensitivity(column, instrument)
    return values * column.gain + column.offset


def _sensitivity(column: ColumnSetting, instrument: InstrumentSetting) -> float:
    if column.sensitivities:
        return isomer_weighted_sensitivity(column.sensitivities)
    if not instrument.capture_slope or column.capture_rate is None:
        raise SmokeLensError(
            "A column has a k_cap, but its instrument has no sensitivity for each unit of k_cap.",
            "Give that slope for the instrument first, or a measured sensitivity for the column.",
        )
    return instrument.capture_slope * column.capture_rate
