"""Ways to reach a server that a test started on loopback."""

import http.client
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlencode

import pytest

NOBODY = 65534
WEBSOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==",
}


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def ask(port, path="/", form=None, **headers):
    """Return the reply, with its body as `text`."""
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    if form:
        headers["Content-Type"] = "application/x-www-form-urlencoded"
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("POST" if form else "GET", path, form and urlencode(form), headers)
        reply = connection.getresponse()
        reply.text = reply.read().decode(errors="replace")
    return reply


def page_token(reply):
    """Return what a page presents to open its websocket."""
    return re.search(r'"token":\s*"([^"]+)"', reply.text)[1]


def handshake(port, token="x", **headers):
    return ask(port, "/ws", **WEBSOCKET, Sec_WebSocket_Protocol=f"bokeh, {token}", **headers).status


def cookie_of(reply):
    return reply.headers["Set-Cookie"].split(";")[0]


def printed_token(server):
    deadline = time.monotonic() + 60
    while not (found := re.search(r"\?token=(\w+)", server.output())):
        assert time.monotonic() < deadline, server.output()
        time.sleep(0.05)
    return found[1]


@contextmanager
def tunnel(port, other_account=False):
    """Yield a port that leads to `port`, through a program of this account or of another."""
    if other_account and not (hasattr(os, "geteuid") and os.geteuid() == 0):
        pytest.skip("only root can act as a second account")
    command = [sys.executable, "-I", Path(__file__).with_name("tunnel.py"), str(port)]
    with subprocess.Popen([*command, *([str(NOBODY)] if other_account else [])], stdout=subprocess.PIPE) as process:
        try:
            yield int(process.stdout.readline())
        finally:
            process.kill()
