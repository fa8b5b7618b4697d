"""A stock Firefox, driven by WebDriver BiDi. Playwright drives only its own build, which must be downloaded."""

import json
import os
import shutil
import subprocess
import time
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from websockets.sync.client import connect

from tests.browser.driver import LAPTOP, Tab, free_port

NO_FIREFOX = "NO FIREFOX: THE DRAG IS NOT TESTED IN IT. Install Firefox, or set SMOKELENS_FIREFOX to its path."
_PATIENCE = 90  # seconds


def firefox_path():
    found = [os.environ.get("SMOKELENS_FIREFOX"), *map(shutil.which, ("firefox-esr", "firefox"))]
    return next((path for path in found if path and Path(path).exists()), None)


class Page:
    """As much of Playwright's page as a drag needs."""

    def __init__(self, socket):
        self._socket, self._numbers, self.errors = socket, count(1), []
        self.mouse = Mouse(self)
        self._ask("session.new", capabilities={})
        self._ask("session.subscribe", events=["log.entryAdded"])
        self._context = self._ask("browsingContext.create", type="tab")["context"]
        self.command("browsingContext.setViewport", viewport=LAPTOP)

    def _ask(self, method, **params):
        number = next(self._numbers)
        self._socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (reply := json.loads(self._socket.recv(_PATIENCE))).get("id") != number:
            if reply["params"].get("level") == "error":
                self.errors.append(reply["params"]["text"])
        assert reply["type"] == "success", reply
        return reply["result"]

    def command(self, method, **params):
        return self._ask(method, context=self._context, **params)

    def goto(self, url):
        self.command("browsingContext.navigate", url=url, wait="complete")

    def evaluate(self, function, arg=None):
        expression = f"JSON.stringify(({function})({json.dumps(arg)}) ?? null)"
        answer = self._ask(
            "script.evaluate", expression=expression, target={"context": self._context}, awaitPromise=False
        )
        assert answer["type"] == "success", answer["exceptionDetails"]["text"]
        return json.loads(answer["result"]["value"])

    def wait_for_function(self, function, arg=None):
        deadline = time.monotonic() + _PATIENCE
        while not self.evaluate(function, arg):
            assert time.monotonic() < deadline, function
            time.sleep(0.05)


class Mouse:
    def __init__(self, page):
        self._page, self._x, self._y = page, 0, 0

    def _do(self, *actions):
        self._page.command("input.performActions", actions=[{"type": "pointer", "id": "mouse", "actions": actions}])

    def move(self, x, y, steps=1):
        shares = [step / steps for step in range(1, steps + 1)]
        path = [(self._x + share * (x - self._x), self._y + share * (y - self._y)) for share in shares]
        self._do(*({"type": "pointerMove", "x": round(left), "y": round(top)} for left, top in path))
        self._x, self._y = x, y

    def down(self):
        self._do({"type": "pointerDown", "button": 0})

    def up(self):
        self._do({"type": "pointerUp", "button": 0})


class FirefoxTab(Tab):
    def __init__(self, page):
        self.page, self.errors = page, page.errors


@contextmanager
def firefox_tab(profile):
    """Start Firefox with a profile in an empty folder, and give a tab of it."""
    port = free_port()
    command = [firefox_path(), "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", str(port)]
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        deadline = time.monotonic() + _PATIENCE
        while not (profile / "WebDriverBiDiServer.json").exists():
            assert process.poll() is None and time.monotonic() < deadline, "Firefox did not start"
            time.sleep(0.1)
        with connect(f"ws://127.0.0.1:{port}/session", proxy=None, max_size=None, open_timeout=_PATIENCE) as socket:
            yield FirefoxTab(Page(socket))
    finally:
        process.terminate()
        process.wait()
