"""One 300 s window of 500 species: everything that the page shows, against a pandas loop's bare integrals."""

import numpy as np
import pandas as pd

import smokelens
from tests.benchmarks.bench_loading import seconds
from tests.benchmarks.big_flight import PLUME_WINDOWS, big_flight

ROUNDS = 40


def pandas_ratios(frame, start, end):
    """The loop of an analyst's script: a mean background from each side, and a sum for each column."""
    inside = frame.loc[start:end]
    outside = pd.concat([frame.loc[start - 30 : start], frame.loc[end : end + 30]])
    integrals = {name: (inside[name] - outside[name].mean()).sum() for name in frame.columns}
    return pd.Series(integrals) / integrals["CO_ppbv"]


def as_frame(record):
    table = record.tables[0]
    return pd.DataFrame(table.values, index=table.time, columns=[column.name for column in table.columns])


def main():
    record = smokelens.read(big_flight())
    frame, ours, loop = as_frame(record), [], []
    for first, _ in PLUME_WINDOWS[:ROUNDS]:
        start = record.clock.parse(first - 100)
        loop.append(seconds(pandas_ratios, frame, start, start + 300))
        ours += [
            seconds(smokelens.analyze, record, smokelens.Plume(start + step, start + step + 300)) for step in range(3)
        ]
    assert not smokelens.analyze(record, smokelens.Plume(start, start + 300)).reason
    ours, loop = np.median(ours), np.median(loop)
    print(
        f"with phases, flags and uncertainty {ours * 1e3:.2f} ms; "
        f"pandas loop {loop * 1e3:.1f} ms: {loop / ours:.1f}x faster (target 10x)"
    )
