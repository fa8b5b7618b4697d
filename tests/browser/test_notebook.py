"""The picker in JupyterLab, dragged with the mouse."""

import json
import os
import secrets
import subprocess
import sys
import time
from urllib.parse import urlparse

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser.driver import Tab, free_port
from tests.server.clients import listens

SHOW = """
import json, smokelens
from smokelens_dashboard import picker
record = smokelens.read_sample("wildfire_flight")
plume = smokelens.define_plume(record, "23:11:22", "23:12:55")
picks = picker(record, [plume], height=600)
picks
"""
ASK = 'print("answer", json.dumps([picks.plumes[0].end - plume.end, picks.results[0].mce]))'


@pytest.fixture
def lab(tmp_path):
    """Yield the address of a notebook in a JupyterLab that reads none of the developer's settings."""
    cells = [nbformat.v4.new_code_cell(code.strip()) for code in (SHOW, ASK)]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "pick.ipynb")
    port, token = free_port(), secrets.token_hex()
    folders = {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    flags = [f"--port={port}", "--ip=127.0.0.1", "--no-browser", "--allow-root", "--expose-app-in-browser"]
    offline = ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    offline.append("--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate")
    environment = os.environ | folders | {"JUPYTER_TOKEN": token, "IPYTHONDIR": str(tmp_path / "ipython")}
    with subprocess.Popen([sys.executable, "-m", "jupyterlab", *flags, *offline], cwd=tmp_path, env=environment) as lab:
        try:
            while not listens(port):
                assert lab.poll() is None
                time.sleep(0.1)
            yield f"http://localhost:{port}/lab/tree/pick.ipynb?token={token}"
        finally:
            lab.terminate()  # it then stops its kernel


def run_cell(page, number):
    page.wait_for_function("window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'")
    script = """async (number) => {
      jupyterapp.shell.currentWidget.content.activeCellIndex = number
      await jupyterapp.commands.execute("notebook:run-cell")
    }"""
    page.evaluate(script, number)


def test_drags_come_back_to_python_over_jupyters_own_port(browser, lab, private_home):
    tab = Tab(browser, viewport={"width": 1366, "height": 1000})
    with tab.context:
        page, ports = tab.page, set()
        page.set_default_timeout(90_000)
        page.on("request", lambda request: ports.add(urlparse(request.url).port))
        page.on("websocket", lambda socket: ports.add(urlparse(socket.url).port))
        page.goto(lab)
        run_cell(page, 0)
        holder = page.wait_for_selector("iframe[title=SmokeLens]")
        tab.page = holder.content_frame()  # the driver's questions now go to the picker
        tab.page.get_by_test_id("mce").wait_for()
        tab.expect_number("mce", 0.908, 0.002)  # the simulator's
        before = tab.value("mce").inner_text()

        holder.scroll_into_view_if_needed()
        box, (start, end) = holder.bounding_box(), tab.window()
        scale = box["width"] / tab.page.evaluate("innerWidth")
        (x, y), (middle, _) = tab.pixel("co_plot", end), tab.pixel("co_plot", (start + end) / 2)
        page.mouse.move(box["x"] + x * scale, box["y"] + y * scale)
        page.mouse.down()
        page.mouse.move(box["x"] + middle * scale, box["y"] + y * scale, steps=6)
        page.mouse.up()
        expect(tab.value("mce")).not_to_have_text(before)
        expect(tab.page.get_by_role("button", name="Undo")).to_be_enabled()

        run_cell(page, 1)
        printed = page.locator(".jp-OutputArea-output", has_text="answer").inner_text()
        moved, mce = json.loads(printed.removeprefix("answer"))
        assert moved == pytest.approx(-93 / 2, abs=2)
        tab.expect_number("mce", mce, 0.0005)
        assert (ports - {None}, tab.outside, tab.errors) == ({urlparse(lab).port}, [], [])
        assert len(list((private_home / "autosaves").glob("*.json"))) == 1
