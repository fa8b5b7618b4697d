"""Loading the big synthetic flight: time beside other readers, peak memory, and growth to 10× the rows (1.4 GB)."""

import multiprocessing
import threading
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import icartt
import pandas as pd
import psutil

from smokelens.readers import read_tables
from tests.benchmarks.big_flight import big_flight


def seconds(action, *arguments):
    start = time.perf_counter()
    action(*arguments)
    return time.perf_counter() - start


def read_bare_block(path):
    with path.open(encoding="ascii") as file:
        header_lines = int(file.readline().split(",")[0])
    return pd.read_csv(path, skiprows=header_lines, header=None)


def watched_load(path):
    """Return the seconds, the peak growth of resident memory and the size of the numeric array."""
    process, done = psutil.Process(), threading.Event()
    samples = [process.memory_info().rss]

    def watch():
        while not done.wait(0.005):
            samples.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    start = time.perf_counter()
    (table,) = read_tables(path)
    elapsed = time.perf_counter() - start
    done.set()
    return elapsed, max(samples) - samples[0], table.values.nbytes


def in_fresh_process(path):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(watched_load, path).result()


def main():
    path = big_flight()
    rounds = [(seconds(lambda: read_tables(path)), seconds(lambda: read_bare_block(path))) for _ in range(5)]
    ours, theirs = map(min, zip(*rounds, strict=True))
    print(f"Loading {path.stat().st_size / 1e6:.0f} MB of ICARTT: {ours:.2f} s, checksum included")
    print(f"  {ours / theirs:.2f}× the time of pandas.read_csv on the bare block ({theirs:.2f} s)")
    warnings.filterwarnings("ignore", module="icartt")
    slow = seconds(lambda: icartt.Dataset(path))
    print(f"  {slow / ours:.1f}× faster than icartt ({slow:.1f} s)")
    elapsed, peak, size = in_fresh_process(path)
    print(f"  peak memory {peak / size:.2f}× the numeric array ({size / 1e6:.0f} MB)")
    long_elapsed, long_peak, long_size = in_fresh_process(big_flight(10))
    print(f"10× the rows: {long_elapsed / elapsed:.1f}× the time, {long_peak / peak:.1f}× the memory")
    print(f"  peak memory {long_peak / long_size:.2f}× the numeric array ({long_size / 1e6:.0f} MB)")
