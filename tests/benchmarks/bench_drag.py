"""From a mouse move to the frame that shows its numbers, on the 500-species flight with 100 plumes.

Each move is timed twice: by the test driver, with its own time included, and inside the page. The pages take turns.
"""

import os
import random
import tempfile
import time
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import smokelens
from smokelens.projects.files import save_project
from smokelens.projects.project import Project
from smokelens.projects.records import new_entry, with_checksums
from smokelens_dashboard.state.layout import LAYOUT_FILE, Arrangement, TraceChoice
from tests.benchmarks.big_flight import PLUME_WINDOWS, big_flight
from tests.benchmarks.long_month import MONTH_WINDOWS, long_month
from tests.browser.driver import Server, Tab, launch

ROUNDS, STEPS = 6, 40
SLOW_STEPS = 8  # the plain app takes most of a second for each
ALL_ON = {
    "traces": (
        TraceChoice("co", log=True),
        TraceChoice("co2"),
        TraceChoice("chosen"),
        TraceChoice("ratio", "CH4"),
        TraceChoice("column", "GPS_Altitude"),
        TraceChoice("mce"),
    ),
    "overlays": ("CH4",),
}

WATCH = """(element) => {
  const root = element.getRootNode(), box = Bokeh.documents[0].get_model_by_name("plume_window")
  const plots = [...Bokeh.index.all_views()].filter((view) => "_needs_paint" in view)
  const answered = () => Math.abs(root.querySelector("[data-end]").dataset.end - box.right) < 0.011
  const probe = (window.probe = {moved: 0, shown: 0})
  let waiting = false
  // A message posted in an animation frame arrives once that frame has been painted.
  const afterFrame = new MessageChannel()
  afterFrame.port1.onmessage = ({data: wasAnswered}) => {
    if (wasAnswered && answered() && !plots.some((view) => view._needs_paint && view.is_displayed)) {
      [probe.shown, waiting] = [performance.now(), false]
      probe.done?.()
    } else nextFrame()
  }
  const nextFrame = () => requestAnimationFrame(() => afterFrame.port2.postMessage(answered()))
  window.addEventListener("pointermove", () => {
    probe.moved = performance.now()
    if (!waiting) nextFrame()
    waiting = true
  }, true)
  probe.latency = () => new Promise((resolve) => {
    probe.done = () => resolve(probe.shown - probe.moved)
    if (!waiting) probe.done()
    setTimeout(() => resolve(Infinity), 20_000)
  })
}"""


def opening_window(record, windows=PLUME_WINDOWS):
    start = record.clock.parse(windows[0][0] - 100)
    return start, start + 300


def project_of(path, windows=PLUME_WINDOWS):
    record = smokelens.read(path)
    plumes = [smokelens.define_plume(record, *span, name=f"Plume {n}") for n, span in enumerate(windows)]
    plumes[0] = smokelens.Plume(*opening_window(record, windows))
    target = Path(os.environ["SMOKELENS_HOME"]) / f"{path.stem}.smokelens.json"
    save_project(Project((replace(with_checksums(new_entry([path])), plumes=tuple(plumes)),)), target)
    return target


def drag(tab, moves):
    """Return the two latencies of each of some single moves, and the lag after a fast sweep [ms]."""
    page = tab.page
    page.bring_to_front()
    left, top = tab.pixel("co_plot", tab.window()[1])
    tab.grab("co_plot", tab.window()[1], -12, steps=3)
    page.evaluate("probe.latency()")
    page.wait_for_timeout(200)
    steps = []
    for step in range(moves):
        began = time.perf_counter()
        page.mouse.move(left - 14 - 2 * step, top)
        inside = page.evaluate("probe.latency()")
        steps.append((1000 * (time.perf_counter() - began), inside))
        assert np.isfinite(inside), "the page did not answer a move"
        page.wait_for_timeout(random.uniform(10, 30))
    page.mouse.move(left, top, steps=2 * moves)
    lag = page.evaluate("probe.latency()")
    page.mouse.up()
    page.wait_for_timeout(700)
    return steps, lag


def measure(servers, rounds=ROUNDS):
    with sync_playwright() as playwright, ExitStack() as stack:
        browser, tabs = launch(playwright), {}
        for name, start in servers.items():
            tabs[name] = Tab(browser, block_others=False)
            tabs[name].context.set_default_timeout(180_000)
            tabs[name].open(stack.enter_context(start()).url)
            tabs[name].page.locator("[data-end]").evaluate(WATCH)
        runs = [
            {name: drag(tab, SLOW_STEPS if name == "plain app" else STEPS) for name, tab in tabs.items()}
            for _ in range(rounds)
        ]
    figures = {}
    print("ms, by the driver (in the page):")
    for name in servers:
        median, slow = figures[name] = np.percentile([step for run in runs for step in run[name][0]], [50, 95], axis=0)
        lag = np.median([run[name][1] for run in runs])
        print(f"{name:>12}: median {pair(median, 0)}, 95th percentile {pair(slow, 0)}; lag after a fast drag {lag:.0f}")
    return figures


def pair(values, decimals=2):
    return f"{values[0]:.{decimals}f} ({values[1]:.{decimals}f})"


def dashboard(project, **layout):
    """Start SmokeLens with a data folder of its own, and perhaps a layout in it."""
    home = Path(tempfile.mkdtemp(dir=os.environ["SMOKELENS_HOME"]))
    Arrangement(home / LAYOUT_FILE).change(**layout)
    return Server(project, environment={"SMOKELENS_HOME": str(home)})


def main():
    baselines = {"module": "tests.benchmarks.baselines"}
    project = project_of(big_flight())
    ours, all_on, echo = measure(
        {
            "SmokeLens": lambda: dashboard(project),
            "all on": lambda: dashboard(project, **ALL_ON),
            "echo page": lambda: Server("echo", **baselines),
        }
    ).values()
    beside_large, fast, month = measure(
        {
            "SmokeLens": lambda: dashboard(project),
            "at 10 Hz": lambda: dashboard(project_of(big_flight(10))),
            "the month": lambda: dashboard(project_of(long_month(), MONTH_WINDOWS)),
        }
    ).values()
    # Apart from the others, since the plain app goes on working after its turn.
    beside_plain, plain = measure(
        {"SmokeLens": lambda: dashboard(project), "plain app": lambda: Server("plain", **baselines)}, rounds=2
    ).values()
    for title, ratios, targets in (
        ("over the echo page", ours / echo, "for the median 1.57, and towards 1.3"),
        ("with six traces, a log axis and an overlay, over the echo page", all_on / echo, "for the median 1.57"),
        ("10 Hz over 1 Hz", fast / beside_large, "1.5"),
        ("the month with 1,000 plumes over the flight", month / beside_large, "1.5"),
        ("the plain app over SmokeLens", plain / beside_plain, "3 or more"),
    ):
        print(f"{title}: median {pair(ratios[0])}, 95th percentile {pair(ratios[1])}; target {targets}")
