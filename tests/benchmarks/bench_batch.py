"""A batch of synthetic flights: peak memory against one flight's, and two cores against one.

Run `python -m tests.benchmarks.bench_batch`. Each flight is a link to one 8-hour file of 500 species, read afresh.
Memory is the resident size of `smokelens analyze` and all of its workers.
"""

import argparse
import os
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from tests.benchmarks.big_flight import PLUME_WINDOWS, big_flight


def folder_of(root, flights):
    folder = root / f"{flights} flights"
    folder.mkdir()
    for number in range(flights):
        try:
            os.link(big_flight(), folder / f"flight {number}.ict")
        except OSError:
            shutil.copy(big_flight(), folder / f"flight {number}.ict")
    return folder


def resident(process):
    total = 0
    with suppress(psutil.Error):
        for one in (process, *process.children(recursive=True)):
            total += one.memory_info().rss
    return total


def measured(folder, cores, plumes):
    """Return the seconds and the peak bytes of one run. Where the system allows, it is held to its cores."""
    windows = [str(part) for span in PLUME_WINDOWS[:plumes] for part in ("--window", *span)]
    command = [sys.executable, "-m", "smokelens_dashboard", "analyze", folder, *windows, "--group-by", "all"]
    with tempfile.TemporaryFile() as output:
        start, peak = time.perf_counter(), 0
        environment = os.environ | {"SMOKELENS_HOME": str(folder.parent / "home")}
        process = psutil.Popen([*command, "--jobs", str(cores)], stdout=output, stderr=output, env=environment)
        if hasattr(process, "cpu_affinity"):
            process.cpu_affinity(process.cpu_affinity()[:cores])
        while process.poll() is None:
            peak = max(peak, resident(process))
            time.sleep(0.05)
        seconds = time.perf_counter() - start
        output.seek(0)
        printed = output.read().decode("utf-8")
    assert f"All: {plumes * len(list(folder.iterdir()))} plumes" in printed, printed[-2000:]
    return seconds, peak


def main(flights=50, plumes=10):
    with tempfile.TemporaryDirectory() as root:
        _, alone = measured(folder_of(Path(root), 1), 1, plumes)
        folder = folder_of(Path(root), flights)
        runs = {cores: measured(folder, cores, plumes) for cores in (1, 2)}
    print(f"One flight of {big_flight().stat().st_size / 1e6:.0f} MB and {plumes} plumes: {alone / 1e6:.0f} MB")
    for cores, (seconds, peak) in runs.items():
        print(f"{flights} flights on {cores}: {seconds:.1f} s, {peak / 1e6:.0f} MB, {peak / alone:.1f}× one flight's")
    print(f"Two cores give {runs[1][0] / runs[2][0]:.2f}× one (target 1.6×)")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, argument_default=argparse.SUPPRESS)
    parser.add_argument("--flights", type=int, help="default 50")
    parser.add_argument("--plumes", type=int, help="in each flight (default 10)")
    main(**vars(parser.parse_args()))
