"""Serve the page."""

import errno
import gc
import logging
import threading
import warnings
import webbrowser
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.server.urls import per_app_patterns
from panel.io.server import get_server
from tornado.websocket import WebSocketClosedError

from smokelens import SmokeLensError
from smokelens_dashboard.app import PAGES, App
from smokelens_dashboard.hosting import Hosting
from smokelens_dashboard.plots.style import theme
from smokelens_dashboard.state.session import Place, Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.widgets.components import asset

USUAL_PORT = 5006
_SPARE_PORTS = 20

Starter = Callable[[Workspace, str], None]


@dataclass(frozen=True)
class Site:
    """`start` gives a new tab its first work; it is passed the work that the address names, if any."""

    hosting: Hosting
    start: Starter

    def page(self) -> Any:
        document = pn.state.curdoc
        assert isinstance(document, Document)
        asked = {name: values[0].decode(errors="replace") for name, values in pn.state.session_args.items() if values}
        dark = asked.get("theme", "dark" if self.hosting.dark else "") == "dark"
        session = Session(document, self.hosting.access(pn.state.user), dark)
        workspace = Workspace(session)
        try:
            self.start(workspace, asked.get("work", ""))
            _return_to(session, asked.get("entry", ""), asked.get("plume", ""))
        except SmokeLensError as error:
            session.report(error)
            session.dialog = "Open"
        if asked.get("page") in PAGES:
            session.page = asked["page"]
        pn.config.theme = "dark" if dark else "default"  # type: ignore[misc]  # for this session only
        document.theme = theme(dark)
        document.on_session_destroyed(lambda _: workspace.close())
        return App(workspace).view


def _return_to(session: Session, *numbers: str) -> None:
    entry, plume = (int(text[:9]) if text.isdecimal() else 0 for text in numbers)
    if (entry or plume) and entry < len(session.project.entries):
        session.show(Place(session.project, entry, plume))


def _is_a_fault(record: logging.LogRecord) -> bool:
    """A tab that closes while a reply is on its way is none."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def send_without_delay() -> None:
    """Turn off Nagle's algorithm on the websocket, where it holds the parts of a reply back by up to 40 ms."""
    for index, (route, handler, *rest) in enumerate(per_app_patterns):
        if route == "/ws":

            class PromptHandler(handler):  # type: ignore[valid-type, misc]
                def open(self, *arguments: Any, **named: Any) -> Any:
                    self.set_nodelay(True)
                    return super().open(*arguments, **named)

            per_app_patterns[index] = (route, PromptHandler, *rest)


def serve(site: Site, port: int | None, show: bool) -> None:
    """Run until interrupted. With no port given, the first free one from the usual is taken."""
    logging.getLogger("bokeh").setLevel(logging.ERROR)
    logging.getLogger("asyncio").addFilter(_is_a_fault)
    # A browser sends a late-built part whole with its first message. Bokeh ignores the copy, but warns.
    warnings.filterwarnings("ignore", "reference already known")
    pn.config.param.update(respect_explicit_sizing=True, raw_css=[asset("widgets.css")], global_css=[asset("page.css")])
    send_without_delay()
    for candidate in [port] if port else range(USUAL_PORT, USUAL_PORT + _SPARE_PORTS):
        try:
            server = get_server(site.page, candidate, title="SmokeLens", **site.hosting.options(candidate))
            break
        except (OSError, OverflowError) as error:
            if port or getattr(error, "errno", None) != errno.EADDRINUSE:
                cause = f"Cannot listen on {site.hosting.address}, port {candidate} ({error})."
                raise SmokeLensError(cause, "Check --host, or choose another --port.") from None
    else:
        raise SmokeLensError(f"Ports from {USUAL_PORT} on are all in use.", "Choose one with --port.")
    addresses = site.hosting.urls(candidate)
    print(f"SmokeLens is at {' and '.join(addresses)}  (Ctrl+C stops it)", flush=True)
    gc.freeze()  # what is loaded by now stays, and need not be looked through in the middle of a drag
    server.start()
    if show:
        threading.Thread(target=webbrowser.open, args=addresses[:1], daemon=True).start()
    server.io_loop.start()
