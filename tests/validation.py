"""The simulations behind docs/validation.md. `python -m tests.validation` prints them; tests run fewer seeds."""

from collections import Counter

import numpy as np

import smokelens
from smokelens.simulator import simulate_transects

PLUMES = 10
SEEDS = range(1000, 1200)  # none of them was used to set a threshold


def simulated(seed, autocorrelation, lowest_ppb, highest_ppb, plumes=PLUMES):
    random = np.random.default_rng(seed)
    peaks = np.exp(random.uniform(np.log(lowest_ppb), np.log(highest_ppb), plumes)).tolist()
    mce = random.uniform(0.85, 0.96, plumes).tolist()
    simulation = simulate_transects(
        seed, plumes=plumes, mce=mce, peak_co_ppb=peaks, drift=1.0, autocorrelation=autocorrelation
    )
    return smokelens.read(simulation.frame), simulation.plumes


def interval_coverage(autocorrelation, seeds):
    """Return how often the 95 % interval holds the true MCE, ER and EF."""
    held = {"MCE": [], "ER": [], "EF": []}
    for seed in seeds:
        record, truths = simulated(seed, autocorrelation, 300, 4000)
        for truth in truths:
            result = smokelens.analyze(record, smokelens.Plume(truth.start, truth.end))
            table = result.table()
            held["MCE"].append(abs(result.mce - truth.mce) <= result.mce_uncertainty)
            for name, true in (("er", truth.er), ("ef", truth.ef)):
                rows = table[table[f"{name}_uncertainty"] > 0]
                held[name.upper()] += list((rows[name] - rows.index.map(true)).abs() <= rows[f"{name}_uncertainty"])
    return {name: float(np.mean(hits)) for name, hits in held.items()}


def suggestion_counts(autocorrelation, seeds):
    """Count plumes from 10σ (20 ppb) up that have a useful MCE, those found, and proposals: false or in clean air."""
    counts = Counter()
    for seed in seeds:
        record, truths = simulated(seed, autocorrelation, 20, 200 if seed % 2 else 4000)
        proposals = smokelens.suggest(record)
        overlaps = np.array([[one.overlaps((truth.start, truth.end)) for truth in truths] for one in proposals])
        true_windows = smokelens.analyze_all(record, [smokelens.Plume(one.start, one.end) for one in truths])
        useful = np.array([one.mce_uncertainty < 0.1 for one in true_windows])
        found = overlaps.reshape(-1, len(truths)).any(axis=0) & useful
        counts.update(plumes=int(useful.sum()), found=int(found.sum()), proposals=len(proposals))
        counts.update(false=int((~overlaps.reshape(-1, len(truths)).any(axis=1)).sum()))
        counts.update(in_clean_air=len(smokelens.suggest(simulated(seed, autocorrelation, 20, 200, plumes=0)[0])))
    return counts


if __name__ == "__main__":
    for correlation in (0, 0.5, 0.8, 0.9):
        print(correlation, interval_coverage(correlation, SEEDS), dict(suggestion_counts(correlation, SEEDS)))
