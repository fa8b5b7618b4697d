"""The trials behind docs/validation.md. `python -m tests.validation` prints them; tests run fewer seeds."""

from collections import Counter

import numpy as np
import pandas as pd

import smokelens
from smokelens.simulator import simulate_transects
from tests.real import real_file

PLUMES = 10
SEEDS = range(1000, 1100)  # none of them was used to set a threshold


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


# Real air with no smoke in it: the files, how to read them, and the stretch by their own clocks.
_ARCTIC = tuple(f"aircraft/{gas}_POLAR6_20150420_R1_L2_NETCARE.ict" for gas in ("CO", "CO2"))
_LOGGER = {"columns": {"1": "time", "21": "CO2:ppm", "22": "CO:ppm"}}
CLEAN_AIR = {
    "Arctic flight, early": (_ARCTIC, {}, "21:52", "22:55"),
    "Arctic flight, late": (_ARCTIC, {}, "23:35", "00:35"),
    "Drone logger": (("smoke/20231010_B9.txt",), _LOGGER, "19:56", "20:45"),
    # From 11:24:40 this sheet holds smoke, with up to 95 ppm of CO.
    "Drone sampler": (("smoke/EPA_Carbon_Data_Request_JA.xlsx",), {"sheet": "Ambient"}, "11:05", "11:24"),
    "Stove hood": (("smoke/6.5full_RawData_Shifted.csv",), {}, "11:12", "11:46"),
}


def coverage_on_clean_air(name, plumes):
    """Add one synthetic plume of MCE 0.9 at a time, at 30 to 1000 times CO's scatter. Return which intervals held."""
    files, options, *stretch = CLEAN_AIR[name]
    record, random = smokelens.read(*map(real_file, files), **options), np.random.default_rng(7)
    first, last = map(record.clock.parse, stretch)
    time = record.co.stream.time[record.co.stream.rows(first, last)]
    co, co2, held = record.co.at(time), record.co2.at(time), []
    while len(held) < plumes:
        length = random.choice([60, 180, 420])
        start = random.uniform(first + 90, last - length - 90)
        through = np.clip((time - start) / length, 0, 1)
        ripples = 1 + 0.6 * np.sin(random.uniform(8, 20) * through + random.uniform(0, 6))
        smoke = np.sin(np.pi * through) ** 2 * ripples * np.nanstd(co) * np.exp(random.uniform(*np.log([30, 1000])))
        frame = pd.DataFrame({"time_s": time - first, "CO_ppm": co + smoke, "CO2_ppm": co2 + 9 * smoke})
        window = smokelens.Plume(start - first, start - first + length)
        result = smokelens.analyze(smokelens.read(frame, kind=record.kind), window)
        if not result.reason:
            held.append(abs(result.mce - 0.9) <= result.mce_uncertainty)
    return held


if __name__ == "__main__":
    for air in CLEAN_AIR:
        print(air, np.mean(coverage_on_clean_air(air, 200)))
    for correlation in (0, 0.5, 0.8, 0.9):
        print(correlation, interval_coverage(correlation, SEEDS), dict(suggestion_counts(correlation, SEEDS)))
