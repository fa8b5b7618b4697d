"""Twenty users on one loopback server, five of them dragging; then memory after fifty tabs have come and gone.

Twenty browsers would swamp two cores, so each user is a logged-in websocket that sends what a browser would.
An update is timed from a marker's move to the message that holds its numbers.
"""

import asyncio
import json
import random
import re
import time
import uuid
from urllib.parse import urlencode

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from tests.benchmarks.bench_drag import project_of
from tests.benchmarks.big_flight import big_flight
from tests.browser.driver import Server

MOVES, MOVES_A_SECOND = 200, 20
CLEAN_UP_SECONDS = 45  # Bokeh drops a closed tab's session within about 35 s


class User:
    async def connect(self, server, name):
        web, form = AsyncHTTPClient(), urlencode({"username": name, "password": "benchmark"})
        login = await web.fetch(
            f"{server.url}login", method="POST", body=form, follow_redirects=False, raise_error=False
        )
        headers = {"Cookie": "; ".join(cookie.split(";")[0] for cookie in login.headers.get_list("Set-Cookie"))}
        page = (await web.fetch(server.url, headers=headers, request_timeout=120)).body.decode()
        request = HTTPRequest(f"ws://localhost:{server.port}/ws", headers=headers | {"Origin": server.url.rstrip("/")})
        token = re.search(r'"token":\s*"([^"]+)"', page)[1]
        self.socket = await websocket_connect(request, subprotocols=["bokeh", token], max_message_size=2**28)
        self.socket.protocol.set_nodelay(True)  # as a browser does
        await self.until("ACK")
        self.send("PULL-DOC-REQ", {})
        document = await self.until('"plume_window"')
        self.box = re.search(r'"id":\s*"(\w+)",\s*"attributes":\s*\{"name":\s*"plume_window"', document)[1]
        self.end = float(re.search(r'data-end=\\"([\d.]+)', document)[1])
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map", "entries": []}}
        self.send("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready}]})
        return self

    def send(self, kind, content):
        for part in ({"msgid": uuid.uuid4().hex, "msgtype": kind}, {}, content):
            self.socket.write_message(json.dumps(part))

    async def until(self, words):
        async with asyncio.timeout(60):
            while True:
                message = await self.socket.read_message()
                assert message is not None, "the server closed the websocket"
                if isinstance(message, str) and words in message:
                    return message

    async def drag(self):
        latencies = []
        for move in range(1, MOVES + 1):
            end, began = self.end - move / 4, time.perf_counter()
            change = {"kind": "ModelChanged", "model": {"id": self.box}, "attr": "right", "new": end}
            self.send("PATCH-DOC", {"events": [change]})
            await self.until(f'data-end=\\"{end}\\"')
            latencies.append(time.perf_counter() - began)
            await asyncio.sleep(max(0, random.uniform(0.5, 1.5) / MOVES_A_SECOND - latencies[-1]))
        return latencies


async def crowd(server):
    memory = psutil.Process(server.process.pid).memory_info
    users = [await User().connect(server, "user 0")]
    lone, first = np.percentile(await users[0].drag(), 95), memory().rss
    users += [await User().connect(server, f"user {number}") for number in range(1, 20)]
    print(f"each further user adds {(memory().rss - first) / 19e6:.1f} MB to {first / 1e6:.0f} MB")
    crowded = np.percentile(np.concatenate(await asyncio.gather(*(user.drag() for user in users[1:6]))), 95)
    print(f"95th percentile: {lone * 1e3:.0f} ms alone, {crowded * 1e3:.0f} ms with 20 users and 5 dragging")
    print(f"  {crowded / lone:.1f}x (target 3x)")
    for user in users:
        user.socket.close()
    await asyncio.sleep(CLEAN_UP_SECONDS)
    before = memory().rss
    for number in range(50):
        (await User().connect(server, f"guest {number}")).socket.close()
    await asyncio.sleep(CLEAN_UP_SECONDS)
    after = memory().rss
    print(f"memory {before / 1e6:.0f} MB before 50 tabs and {after / 1e6:.0f} MB after: {after / before:.2f}x")


def main():
    project = project_of(big_flight())
    environment = {"SMOKELENS_PASSWORD": "benchmark"}
    with Server(project, big_flight(), environment=environment) as server:
        asyncio.run(crowd(server))
