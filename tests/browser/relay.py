"""A relay on loopback between the browser and the server, which can fail as a network does."""

import socket
import threading
from contextlib import suppress


class Relay:
    def __init__(self, port):
        self._port = port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}/"
        self._flowing = threading.Event()
        self._flowing.set()
        self._sockets, self._forgotten = [], set()
        threading.Thread(target=self._accept, daemon=True).start()

    def stall(self):
        """Pass nothing on, and close nothing, as with a pulled cable."""
        self._flowing.clear()

    def flow(self):
        self._flowing.set()

    def forget(self):
        """The open connections stay silent for good, as after a laptop's sleep. New ones work once it flows."""
        self._forgotten.update(self._sockets)

    def cut(self):
        for one in self._sockets:
            with suppress(OSError):
                one.shutdown(socket.SHUT_RDWR)

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._connect, args=self._listener.accept()[:1], daemon=True).start()

    def _connect(self, browser):
        self._flowing.wait()
        with browser, suppress(OSError), socket.create_connection(("127.0.0.1", self._port)) as server:
            self._sockets += [browser, server]
            back = threading.Thread(target=self._pass_on, args=(server, browser), daemon=True)
            back.start()
            self._pass_on(browser, server)
            back.join()

    def _pass_on(self, source, target):
        with suppress(OSError):
            while data := source.recv(2**16):
                self._flowing.wait()
                if source not in self._forgotten:
                    target.sendall(data)
        self._flowing.wait()
        if source not in self._forgotten:
            with suppress(OSError):
                target.shutdown(socket.SHUT_RDWR)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.flow()
        self.cut()
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
