"""Synthetic plumes whose ratios are exact by construction."""

from dataclasses import replace

import numpy as np
import pandas as pd

import smokelens
from smokelens.campaign.summary import summary_of
from smokelens.measurements.assembly import assemble
from smokelens.simulator import simulate_transects

SPACING = 300


def plume_frame(mces, ratios):
    """Return a square plume of 1 ppm CO for each MCE. `ratios` gives each column's ppb/ppm, by plume."""
    seconds = np.arange(SPACING * len(mces))
    plume, inside = seconds // SPACING, (seconds % SPACING >= 100) & (seconds % SPACING < 200)
    mce = np.array(mces)[plume]
    columns = {"time_s": seconds, "CO_ppb": 100 + 1000.0 * inside, "CO2_ppm": 400 + inside * mce / (1 - mce)}
    traces = {name: 1 + inside * np.resize(values, len(mces))[plume] for name, values in ratios.items()}
    return pd.DataFrame(columns | traces)


def summaries_of(mces, ratios=None, name="flight", settings=None, method=None, **details):
    """Return the summaries of `plume_frame`. `settings` are by column, and each detail has a value for each plume."""
    record = smokelens.read(plume_frame(mces, ratios or {}), kind="flight")
    mapping = record.mapping
    for column, changes in (settings or {}).items():
        mapping = mapping.with_column(column, **changes)
    record = replace(assemble(record.tables, mapping), name=name)
    plumes = [
        smokelens.Plume(SPACING * n + 90, SPACING * n + 210, f"P{n}", **{key: one[n] for key, one in details.items()})
        for n in range(len(mces))
    ]
    return [
        summary_of(smokelens.analyze(record, plume, method or smokelens.Method(phase_rule="threshold")))
        for plume in plumes
    ]


def simulated_campaign():
    simulation = simulate_transects(5, plumes=14, mce=np.linspace(0.84, 0.96, 14), peak_co_ppb=4000)
    record = smokelens.read(simulation.frame, kind="flight")
    plumes = [smokelens.Plume(one.start, one.end, one.name) for one in simulation.plumes]
    return [summary_of(smokelens.analyze(record, plume)) for plume in plumes]
