"""Two measurements of the same air: each sample of the slower, with the faster averaged over that sample's time.

This compares instruments (Gilman et al. 2015, 3.1; Permar et al. 2021, section 4), and each species with a tracer
(Gilman et al. 2015, Table 3).
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from smokelens.arrays import Floats, divide
from smokelens.measurements.channel import LONGEST_FILL, Channel
from smokelens.measurements.record import Record
from smokelens.measurements.selection import Candidate, select
from smokelens.plumes.analysis import analyze
from smokelens.plumes.cells import edges_of
from smokelens.plumes.method import Method
from smokelens.plumes.plume import Plume
from smokelens.plumes.result import window_of
from smokelens.plumes.window import Window

COLUMNS = ["species", "unit", "first", "second", "plume", "start", "x", "y"]
_LEAST_OVERLAP = 0.8  # of a sample's time, in which the faster instrument must have data
_MOST_SAMPLES = 500_000  # of all species in one record; beyond it, neighbours are averaged
_BLOCK = 10.0  # seconds; continuous instruments are averaged over this, since they respond at different speeds


def instrument_samples(record: Record, plumes: Sequence[Plume], used: Sequence[int], method: Method) -> pd.DataFrame:
    """Return a row for each sample of a formula that two instruments took at one time, in the plumes at `used`.

    x is the `first` instrument's excess and y the `second`'s, in `unit`, each with its isomers summed.
    """
    parts = []
    for place, window in _windows(record, plumes, used, method):
        for contest, rows_of in _rows_by_instrument(window).items():
            for first, second in combinations(sorted(rows_of), 2):
                unit, scale = _shown_unit(window, rows_of[first][0])
                start, x, y = _matched(window, rows_of[first], rows_of[second], _BLOCK)
                parts.append((contest, unit, first, second, place, start, scale * x, scale * y))
    return _table(parts)


def tracer_samples(
    record: Record, plumes: Sequence[Plume], used: Sequence[int], method: Method, tracer: str
) -> pd.DataFrame:
    """Return a row for each sample of each species in the plumes at `used`; none if the record lacks the tracer.

    y is the species' excess in `unit`. x is the tracer's, in ppm for CO and CO2 and otherwise in its usual unit.
    `first` is the unit of x.
    """
    seconds = sum(plumes[place].end - plumes[place].start for place in used)
    block = seconds * sum(one.species is not None for one in record.channels) / _MOST_SAMPLES
    parts = []
    for place, window in _windows(record, plumes, used, method):
        rows: dict[str, int] = {}
        for index, row in enumerate(window.analytes.rows):
            if row.decision.use != "dropped":
                rows.setdefault(row.species.name, index)
        if tracer not in rows:
            break
        tracer_unit, tracer_scale = ("ppm", 1.0) if tracer == "CO" else _shown_unit(window, rows[tracer])
        for name, index in rows.items():
            if name != tracer:
                unit, scale = _shown_unit(window, index)
                start, x, y = _matched(window, [rows[tracer]], [index], block)
                instrument = window.analytes.rows[index].channel.instrument
                parts.append((name, unit, tracer_unit, instrument, place, start, tracer_scale * x, scale * y))
    return _table(parts)


def _windows(
    record: Record, plumes: Sequence[Plume], used: Sequence[int], method: Method
) -> Iterator[tuple[int, Window]]:
    for place in used:
        if window := window_of(analyze(record, plumes[place], method, others=plumes)):
            yield place, window


def _table(parts: Sequence[tuple[str, str, str, str, int, Floats, Floats, Floats]]) -> pd.DataFrame:
    """A sample that two windows share counts once."""
    counts = [len(part[-1]) for part in parts]
    described = pd.DataFrame([part[:5] for part in parts], columns=COLUMNS[:5]).astype({"plume": int})
    table = described.loc[described.index.repeat(counts)].reset_index(drop=True)
    for place, column in enumerate(COLUMNS[5:], start=5):
        table[column] = np.concatenate([np.empty(0), *(np.asarray(part[place]) for part in parts)])
    return table.drop_duplicates(["species", "first", "second", "start"])


def _shown_unit(window: Window, row: int) -> tuple[str, float]:
    """Return the unit of an excess, and the factor to it from the inside one."""
    unit = window.analytes.rows[row].er_unit.removesuffix("/ppm")
    return unit, 1000.0 if unit == "ppb" else 1.0


def _rows_by_instrument(window: Window) -> dict[str, dict[str, list[int]]]:
    """Return, for each formula or species, the rows that each instrument would count if it were alone."""
    offers: dict[str, dict[str, dict[int, Candidate]]] = defaultdict(lambda: defaultdict(dict))
    for index, row in enumerate(window.analytes.rows):
        candidate = Candidate(row.species, row.channel.instrument, (row.decision.use == "counted", row.channel.valid))
        offers[candidate.contest][candidate.instrument][index] = candidate

    def counted(own: dict[int, Candidate]) -> list[int]:
        decisions = select(list(own.values()), window.method.instrument_rule, lambda _: 1.0)
        return [index for index, one in zip(own, decisions, strict=True) if one.use == "counted"]

    rivals = {contest: by_instrument for contest, by_instrument in offers.items() if len(by_instrument) > 1}
    return {contest: {name: counted(own) for name, own in found.items()} for contest, found in rivals.items()}


def _matched(window: Window, first: list[int], second: list[int], block: float) -> tuple[Floats, Floats, Floats]:
    """Return each sample's start, and the mean excess of both sums of rows over the time in which both have data."""
    sides = first, second
    channels = [window.analytes.rows[rows[0]].channel for rows in sides]
    slower = max((0, 1), key=lambda side: (channels[side].discrete, channels[side].stream.step))
    slow, (start, end) = channels[slower], window.plume.span
    edges = edges_of((window.analytes.rows[row].channel.stream for row in (*first, *second)), *_reach(slow, start, end))
    middles, seconds = (edges[:-1] + edges[1:]) / 2, np.diff(edges)
    excesses = [np.sum([window.excess(row, middles) for row in rows], axis=0) for rows in sides]
    sampled = np.isfinite(excesses[slower])
    cell = slow.stream.at(middles)[0]
    if slow.discrete and not slow.stream.discrete:  # a fill is a run of rows in a merged file
        sample = np.cumsum(np.diff(sampled, prepend=False) & sampled)
    elif slow.discrete or slow.stream.step >= block:
        sample = cell - cell[0]
    else:
        sample = ((middles - edges[0]) // block).astype(np.intp)

    def total(amounts: Floats) -> Floats:
        return np.asarray(np.bincount(sample, amounts), dtype=float)

    both = np.isfinite(excesses[0] + excesses[1])
    shared, whole = total(seconds * both), total(seconds * sampled)
    in_window = total(seconds * (sampled & (middles > start) & (middles < end))) > 0
    kept = in_window & (shared >= _LEAST_OVERLAP * whole)
    x, y = (divide(total(np.where(both, excess * seconds, 0.0)), shared)[kept] for excess in excesses)
    starts = np.full(len(kept), np.inf)
    np.minimum.at(starts, sample[sampled], edges[:-1][sampled])
    return starts[kept], x, y


def _reach(slow: Channel, start: float, end: float) -> tuple[float, float]:
    """A sample is compared over its whole time, even where a marker cuts it."""
    if slow.discrete and not slow.stream.discrete:
        return start - LONGEST_FILL, end + LONGEST_FILL
    rows = slow.stream.rows(start, end)
    if slow.discrete or slow.stream.step >= _BLOCK:
        return float(slow.stream.start[rows].min(initial=start)), float(slow.stream.stop[rows].max(initial=end))
    return start, end
