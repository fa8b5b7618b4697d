"""The cost of a live update, late in a synthetic 10-hour flight against early in it.

Run `python -m tests.benchmarks.bench_live`. An update takes one new row of a 1 Hz file through the follower (bytes,
record, proposals) and then through a tab's Pick page, as far as its Bokeh models. The two flights take turns.
"""

import argparse
import os
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np

from smokelens.live.follower import Follower
from smokelens.live.watching import WatchedFiles
from smokelens.simulator import simulate_transects
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.live import LiveSetup, LiveTab
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.pick import page
from tests.benchmarks.big_flight import big_flight

HOURS = (1, 10)


class Flight:
    """A watched file with some rows already written, and a tab in which every other proposal was added."""

    def __init__(self, path, header, lines, written):
        self.path, self.lines, self.written, self.now = path, lines, written, 0.0
        path.write_bytes(header + b"".join(lines[:written]))
        self.follower = Follower(path.name, WatchedFiles([path]), lambda: self.now)
        self.follower.poll()
        workspace = Workspace(Session())
        self.tab, self.page = LiveTab(workspace, LiveSetup(self.follower)), page.build(workspace)
        self.session = workspace.session
        picks.accept(self.session, self.session.proposals[::2])
        self.session.zoom_to("newest")

    def update(self):
        with self.path.open("ab") as file:
            file.write(self.lines[self.written])
        self.written, self.now = self.written + 1, self.now + 1
        start = time.process_time()
        self.follower.poll()
        followed = time.process_time()
        self.tab.tick()
        assert len(self.session.record.co.values) == self.written
        return followed - start, time.process_time() - followed


def compare(title, header, lines, hours, updates):
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, SMOKELENS_HOME=folder):
        flights = [Flight(Path(folder, f"{hour}.txt"), header, lines, hour * 3600 - updates) for hour in hours]
        costs = 1000 * np.array([[flight.update() for flight in flights] for _ in range(updates)])
    print(f"{title}: processor time over {updates} updates, at hour {hours[0]} and at hour {hours[1]}")
    for name, part in (("follower", costs[..., 0]), ("page", costs[..., 1]), ("both", costs.sum(axis=2))):
        (early, late), worst = part.mean(axis=0), part.max(axis=0)
        means = f"mean {early:.1f} and {late:.1f} ms: {late / early:.2f}×"
        medians = np.median(part, axis=0)
        print(f"  {name:9} {means}; median {medians[1] / medians[0]:.2f}×; worst {worst[0]:.0f} and {worst[1]:.0f} ms")


def main(wide=False):
    header, *lines = simulate_transects(1, plumes=125).frame.to_csv(index=False).encode().splitlines(keepends=True)
    compare(f"{header.count(b',')} columns of CSV", header, lines, HOURS, 400)
    if wide:
        lines = big_flight().read_bytes().splitlines(keepends=True)
        count = int(lines[0].split(b",")[0])
        compare(f"{lines[-1].count(b',')} columns of ICARTT", b"".join(lines[:count]), lines[count:], (1, 8), 100)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wide", action="store_true", help="add the big 8-hour flight")
    main(parser.parse_args().wide)
