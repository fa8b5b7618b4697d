"""Carry a page between a server in the kernel and a frame in the notebook.

All of it passes through the notebook's own connection, so it works where the browser can reach no other port.
"""

import asyncio
import secrets
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import anywidget
import panel as pn
import traitlets
from tornado.httpclient import AsyncHTTPClient
from tornado.httputil import url_concat
from tornado.websocket import WebSocketClientConnection, WebSocketClosedError, websocket_connect

from smokelens_dashboard.hosting import LOOPBACK, Hosting
from smokelens_dashboard.server import listen

_LONGEST_WAIT = 600  # s, for a page of a large record on a busy computer
_MOST_BYTES = 2**30


class _KernelServer:
    """One for all the cells. Its own thread keeps it apart from whatever event loop the kernel has."""

    def __init__(self) -> None:
        self.relays: WeakValueDictionary[str, Relay] = WeakValueDictionary()
        self.loop = asyncio.new_event_loop()
        threading.Thread(target=self.loop.run_forever, name="smokelens", daemon=True).start()
        self._port, self._token = asyncio.run_coroutine_threadsafe(self._listen(), self.loop).result()

    async def _listen(self) -> tuple[int, str]:
        server, gate = listen(self._page, Hosting(), 0)
        return server.port, gate.token

    def _page(self) -> Any:
        asked = pn.state.session_args
        relay = self.relays.get(asked.get("relay", [b""])[0].decode())
        return relay.page(asked.get("theme") == [b"dark"]) if relay else pn.Spacer()

    def url(self, scheme: str, path: str, **query: str) -> str:
        return url_concat(f"{scheme}://{LOOPBACK}:{self._port}/{path}", {"token": self._token, **query})


_kernel_server = cache(_KernelServer)


class Relay(anywidget.AnyWidget):
    """Shows `page(dark)` in one frame at a time. `frame.js` sends the requests that `_serve` answers."""

    _esm = (Path(__file__).parent / "frame.js").read_text(encoding="utf-8")
    height = traitlets.Int().tag(sync=True)

    def __init__(self, page: Callable[[bool], Any], height: int) -> None:
        super().__init__(height=height)
        self.page = page
        self._server = _kernel_server()
        self._name = secrets.token_hex(8)
        self._server.relays[self._name] = self
        self._frame = ""
        self._socket: WebSocketClientConnection | None = None
        self._in_order = asyncio.Lock()
        self.on_msg(self._receive)

    def _receive(self, _: object, request: dict[str, Any], buffers: list[memoryview]) -> None:
        def report(done: Future[None]) -> None:
            if error := done.exception():
                self.send({"frame": request["frame"], "ended": f"The picker failed ({error})."})

        asyncio.run_coroutine_threadsafe(self._serve(request, buffers), self._server.loop).add_done_callback(report)

    async def _serve(self, request: dict[str, Any], buffers: list[memoryview]) -> None:
        async with self._in_order:
            match request:
                case {"fetch": path, "frame": frame, "theme": theme}:
                    url = self._server.url("http", path, relay=self._name, theme=theme)
                    reply = await AsyncHTTPClient().fetch(url, request_timeout=_LONGEST_WAIT, raise_error=not path)
                    self.send({"frame": frame, "fetched": path}, [reply.body])
                case {"connect": protocols, "frame": frame}:
                    await self._connect(frame, protocols)
                case {"parts": parts, "frame": self._frame} if self._socket:
                    binary = iter(buffers)
                    with suppress(WebSocketClosedError):
                        for text in parts:
                            await self._socket.write_message(
                                bytes(next(binary)) if text is None else text, text is None
                            )
                case {"leave": True, "frame": self._frame}:
                    self._disconnect("")

    async def _connect(self, frame: str, protocols: list[str]) -> None:
        def pass_on(message: str | bytes | None) -> None:
            if message is None and frame == self._frame:
                self._disconnect("The picker lost its link. The picks are kept.")
            elif isinstance(message, bytes):
                self.send({"frame": frame, "part": None}, [message])
            elif message is not None:
                self.send({"frame": frame, "part": message})

        self._disconnect("This picker is on show elsewhere.")
        self._frame = frame
        self._socket = await websocket_connect(
            self._server.url("ws", "ws"),
            on_message_callback=pass_on,
            subprotocols=protocols,
            max_message_size=_MOST_BYTES,
        )

    def _disconnect(self, reason: str) -> None:
        frame, socket, self._frame, self._socket = self._frame, self._socket, "", None
        if socket:
            socket.close()
            self.send({"frame": frame, "ended": reason})
