"""From a mouse move to the frame that shows its numbers, on the 500-species flight with 100 plumes.

The time is taken in the page, so the test driver's own is left out. The pages take turns.
"""

import os
import random
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import smokelens
from smokelens.projects.files import save_project
from smokelens.projects.project import Project
from smokelens.projects.records import new_entry, with_checksums
from tests.benchmarks.big_flight import PLUME_WINDOWS, big_flight
from tests.browser.driver import Server, Tab, launch

ROUNDS, STEPS = 5, 40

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
  })
}"""


def opening_window(record):
    start = record.clock.parse(PLUME_WINDOWS[0][0] - 100)
    return start, start + 300


def project_of(path):
    record = smokelens.read(path)
    plumes = [smokelens.define_plume(record, *span, name=f"Plume {n}") for n, span in enumerate(PLUME_WINDOWS)]
    plumes[0] = smokelens.Plume(*opening_window(record))
    target = Path(os.environ["SMOKELENS_HOME"]) / f"{path.stem}.smokelens.json"
    save_project(Project((replace(with_checksums(new_entry([path])), plumes=tuple(plumes)),)), target)
    return target


def drag(tab):
    """Return the latency of each of some single moves, and the lag after a fast sweep [ms]."""
    page = tab.page
    page.bring_to_front()
    left, top = tab.pixel("co_plot", tab.window()[1])
    tab.grab("co_plot", tab.window()[1], -12, steps=3)
    page.evaluate("probe.latency()")
    page.wait_for_timeout(200)
    steps = []
    for step in range(STEPS):
        page.mouse.move(left - 14 - 2 * step, top)
        steps.append(page.evaluate("probe.latency()"))
        page.wait_for_timeout(random.uniform(10, 30))
    page.mouse.move(left, top, steps=60)
    lag = page.evaluate("probe.latency()")
    page.mouse.up()
    page.wait_for_timeout(700)
    return steps, lag


def measure(servers):
    with sync_playwright() as playwright, ExitStack() as stack:
        browser, tabs = launch(playwright), {}
        for name, start in servers.items():
            tabs[name] = Tab(browser, block_others=False)
            tabs[name].context.set_default_timeout(180_000)
            tabs[name].open(stack.enter_context(start()).url)
            tabs[name].page.locator("[data-end]").evaluate(WATCH)
        runs = [{name: drag(tab) for name, tab in tabs.items()} for _ in range(ROUNDS)]
    figures = {}
    for name in servers:
        median, slow = np.percentile([step for run in runs for step in run[name][0]], [50, 95])
        figures[name] = median, slow, np.median([run[name][1] for run in runs])
        print(
            f"{name:>10}: median {median:.0f} ms, 95th percentile {slow:.0f} ms, "
            f"lag after a fast drag {figures[name][2]:.0f} ms"
        )
    return figures


def main():
    figures = measure(
        {
            "SmokeLens": lambda: Server(project_of(big_flight())),
            "echo page": lambda: Server("echo", module="tests.benchmarks.baselines"),
            "plain app": lambda: Server("plain", module="tests.benchmarks.baselines"),
            "at 10 Hz": lambda: Server(project_of(big_flight(10))),
        }
    )
    ours, echo, plain, fast = figures.values()
    print(
        f"against the echo page: median {ours[0] / echo[0]:.2f}x (target 1.5x), "
        f"95th percentile {ours[1] / echo[1]:.2f}x (target 1.25x)"
    )
    print(f"against the plain app, 95th percentile: {plain[1] / ours[1]:.1f}x faster (target 3x)")
    print(
        f"10 Hz against 1 Hz: median {fast[0] / ours[0]:.2f}x, 95th percentile {fast[1] / ours[1]:.2f}x (target 1.5x)"
    )
