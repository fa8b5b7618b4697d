"""A real server and a real browser, shared by the browser tests and the benchmarks."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlparse

from playwright.sync_api import expect

LAPTOP = {"width": 1366, "height": 768}
NO_BROWSER = "NO BROWSER: THE PAGE IS NOT TESTED. Install Chromium, or set SMOKELENS_CHROMIUM to its path."
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

_PIXEL = """([name, x, height]) => {
  const model = Bokeh.documents[0].get_model_by_name(name)
  const view = Bokeh.index.find_one(model)
  const corner = view.el.getBoundingClientRect(), frame = view.frame.bbox
  return [corner.left + view.frame.x_scale.compute(x), corner.top + frame.top + frame.height * height]
}"""
_READY = """(name) => {
  const model = window.Bokeh?.documents[0]?.get_model_by_name(name)
  const listening = document.title !== "SmokeLens" || location.search.includes("work=")
  return listening && model != null && Bokeh.documents[0].is_idle && Bokeh.index.find_one(model)?.frame.bbox.width > 100
}"""
# Numbers in tables whose text reaches past what clips it, where no scrollbar leads to the rest.
_CUT_NUMBERS = """() => {
  const within = (root) =>
    [...root.querySelectorAll("*")].flatMap((one) => [one, ...(one.shadowRoot ? within(one.shadowRoot) : [])])
  const isNumber = (text) => /^[-+−±]?[\\d.:]+(e[-+]?\\d+)?( ?%| ± \\S+)?$/.test(text.trim())
  const isCut = (cell) => {
    if (cell.matches("input")) return cell.scrollWidth > cell.clientWidth
    const range = document.createRange()
    range.selectNodeContents(cell)
    const text = range.getBoundingClientRect(), own = cell.getBoundingClientRect()
    if (text.left < own.left - 1 || text.right > own.right + 1) return true
    for (let box = cell; box; box = box.parentElement ?? box.getRootNode().host) {
      const {overflowX, contain} = getComputedStyle(box)
      const beyond = text.right > box.getBoundingClientRect().left + box.clientLeft + box.clientWidth + 1
      if (overflowX === "auto") return beyond && box.matches(".scroller")  // the species table is meant to fit
      if (beyond && (overflowX === "hidden" || contain === "strict")) return true
    }
    return false
  }
  const textOf = (cell) => (cell.matches("input") ? cell.value : cell.textContent)
  const cells = within(document).filter((one) => one.matches("td, [role=cell], td input") && one.checkVisibility())
  const numbers = cells.filter((cell) => isNumber(textOf(cell)))
  return [numbers.length, numbers.filter(isCut).map(textOf)]
}"""


def chromium_path(playwright):
    """Return the browser named by SMOKELENS_CHROMIUM, one on PATH, or Playwright's own; else None."""
    names = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
    found = [os.environ.get("SMOKELENS_CHROMIUM"), *map(shutil.which, names), playwright.chromium.executable_path]
    return next((path for path in found if path and Path(path).exists()), None)


def launch(playwright):
    """Scrollbars take their room, as on Windows."""
    return playwright.chromium.launch(
        executable_path=chromium_path(playwright), args=_QUIET, ignore_default_args=["--hide-scrollbars"]
    )


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    """The `smokelens` command, or another module that takes --port and --no-browser."""

    def __init__(self, *arguments, module="smokelens_dashboard", port=None, environment=None):
        self.port = port or free_port()
        self.url = f"http://localhost:{self.port}/"
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        command = [sys.executable, "-m", module, *map(str, arguments), "--port", str(self.port), "--no-browser"]
        self.process = subprocess.Popen(
            command, stdout=self._log, stderr=self._log, env=os.environ | (environment or {})
        )
        deadline = time.monotonic() + 180
        while not self._listening():
            assert self.process.poll() is None and time.monotonic() < deadline, self.output()
            time.sleep(0.02)

    def _listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def output(self):
        self._log.seek(0)
        return self._log.read().decode(errors="replace")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self._log.close()


class Tab:
    """A browser tab that records script errors, and blocks and records requests to other hosts."""

    def __init__(self, browser, viewport=LAPTOP, block_others=True, **options):
        self.context = browser.new_context(viewport=viewport, **options)
        self.context.set_default_timeout(30_000)
        self.errors, self.outside = [], []
        if block_others:
            self.context.route(lambda url: urlparse(url).hostname not in ("localhost", "127.0.0.1"), self._block)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))

    def _block(self, route):
        self.outside.append(route.request.url)
        route.abort()

    def open(self, url, plot="co_plot"):
        self.page.goto(url)
        if plot:
            self.ready(plot)
        return self

    def ready(self, plot="co_plot"):
        self.page.wait_for_function(_READY, arg=plot)

    def model(self, name, expression):
        """Evaluate a JavaScript expression on a Bokeh model, which it knows as `model`."""
        script = f"(name) => {{ const model = Bokeh.documents[0].get_model_by_name(name); return {expression} }}"
        return self.page.evaluate(script, name)

    def window(self, name="plume_window"):
        return tuple(self.model(name, "[model.left, model.right]"))

    def pixel(self, plot, x, height=0.5):
        return self.page.evaluate(_PIXEL, [plot, x, height])

    def grab(self, plot, x, by, steps=6):
        """Press at a time and move by some pixels, leaving the button down."""
        left, top = self.pixel(plot, x)
        self.page.mouse.move(left, top)
        self.page.mouse.down()
        self.page.mouse.move(left + by, top, steps=steps)

    def drag(self, plot, x, by):
        self.grab(plot, x, by)
        self.page.mouse.up()

    def press(self, label):
        self.page.get_by_role("button", name=label, exact=True).click()

    def fill(self, label, text):
        pattern = re.escape(label).replace("/", r"\/")
        box = self.page.get_by_role("textbox", name=re.compile(rf"^{pattern}\s*$"))
        box.fill(text)
        box.press("Enter")

    def value(self, test_id):
        return self.page.get_by_test_id(test_id).locator("visible=true")

    def number(self, test_id):
        """Return a number in full. The page shows only the digits that its ± supports, and those must agree."""
        shown, exact = self.value(test_id).evaluate("(one) => [one.innerText, one.dataset.exact ?? one.innerText]")
        decimals = len(shown.partition(".")[2])
        shown, exact = (float(text.replace("–", "nan")) for text in (shown, exact))
        assert not abs(shown - exact) > 0.51 * 10**-decimals
        return exact

    def expect_number(self, test_id, number, within):
        deadline = time.monotonic() + 30
        while not abs(self.number(test_id) - number) <= within * 1.0001:
            assert time.monotonic() < deadline, f"{test_id} is {self.value(test_id).inner_text()}, not {number}"
            self.page.wait_for_timeout(50)

    def sees(self, text):
        expect(self.page.get_by_text(text).locator("visible=true").first).to_be_visible(timeout=30_000)

    def cut_numbers(self):
        """Return the numbers in tables that are not shown whole. There must be some numbers."""
        count, cut = self.page.evaluate(_CUT_NUMBERS)
        assert count
        return cut

    def download(self, label, folder):
        with self.page.expect_download() as started:
            self.press(label)
        path = Path(folder) / started.value.suggested_filename
        started.value.save_as(path)
        return path
