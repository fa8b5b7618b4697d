"""The page through a real TLS proxy and through tunnels, all on loopback."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest
import trustme
from playwright.sync_api import expect

from tests.browser.driver import Tab, chromium_path, free_port
from tests.server.clients import listens, printed_token, tunnel

MANUAL = (Path(__file__).parents[2] / "docs" / "sharing.md").read_text(encoding="utf-8")
TEMPORARY_FOLDERS = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@contextmanager
def nginx(folder, site):
    """Run nginx with the `server` block of a site, and yield its port."""
    program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if not program:
        (pytest.fail if os.environ.get("CI") and sys.platform == "linux" else pytest.skip)("nginx is not installed")
    port = free_port()
    trustme.CA().issue_cert("lab.test").private_key_and_cert_chain_pem.write_to_path(folder / "lab.test.pem")
    folders = "".join(f"{name}_temp_path {name};" for name in TEMPORARY_FOLDERS)
    site = site.replace("listen 443", f"listen 127.0.0.1:{port}")
    settings = f"daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {folders} {site} }}"
    (folder / "nginx.conf").write_text(settings, encoding="utf-8")
    with subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            while not listens(port):
                assert process.poll() is None
                time.sleep(0.05)
            yield port
        finally:
            process.kill()


def follows_a_drag(tab):
    tab.ready()
    before = tab.value("mce").inner_text()
    start, end = tab.window()
    tab.drag("co_plot", end, (tab.pixel("co_plot", start)[0] - tab.pixel("co_plot", end)[0]) * 0.7)
    expect(tab.value("mce")).not_to_have_text(before)


@pytest.mark.parametrize(("origin", "keeps_host"), [("LAB.test", True), ("lab.test:443", False)])
def test_the_manuals_tls_proxy(browser, serve, tmp_path, origin, keeps_host):
    server = serve("sample_data/pine_burn.csv", "--origin", origin, environment={"SMOKELENS_PASSWORD": "secret"})
    site = re.search(r"```nginx\n(.*?)```", MANUAL, re.DOTALL)[1].replace("5006", str(server.port))
    with nginx(tmp_path, site if keeps_host else re.sub(r".*Host.*", "", site)) as port:
        rules = f"--host-resolver-rules=MAP lab.test:443 127.0.0.1:{port}, MAP * ~NOTFOUND"
        engine = browser.browser_type
        with engine.launch(executable_path=chromium_path(SimpleNamespace(chromium=engine)), args=[rules]) as mapped:
            tab = Tab(mapped, block_others=False, ignore_https_errors=True)
            tab.page.goto("https://lab.test")
            tab.page.get_by_label("Name").fill("ada")
            tab.page.get_by_label("Password").fill("secret")
            with tab.page.expect_websocket() as opened:
                tab.press("Log in")
            follows_a_drag(tab)
            assert (opened.value.url.split("?")[0], tab.errors) == ("wss://lab.test/ws", [])

            with opened.value.expect_event("close"):
                tab.context.new_page().goto("https://lab.test/logout")
            expect(tab.page.get_by_label("Password")).to_be_visible()


def test_a_tunnel_of_another_account_needs_the_token_once_even_across_a_restart(browser, serve):
    server = serve("sample_data/pine_burn.csv")
    with tunnel(server.port, other_account=True) as port:
        tab = Tab(browser)
        with tab.context:
            tab.page.goto(f"http://localhost:{port}")
            tab.sees("Only the user who started SmokeLens")
            tab.page.get_by_label("Token").fill(printed_token(server))
            tab.press("Open")
            follows_a_drag(tab)
            tab.page.goto("about:blank")
            server.kill()
            serve("sample_data/pine_burn.csv", port=server.port)
            tab.open(f"http://localhost:{port}")
