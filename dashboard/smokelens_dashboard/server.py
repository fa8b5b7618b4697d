"""Serve the page."""

import errno
import gc
import logging
import secrets
import socket
import threading
import warnings
import webbrowser
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.server.auth_provider import AuthProvider
from panel.io.server import get_server
from tornado.netutil import bind_sockets
from tornado.web import Application
from tornado.websocket import WebSocketClosedError

from smokelens import SmokeLensError
from smokelens_dashboard.app import PAGES, App
from smokelens_dashboard.gate.routing import Gate
from smokelens_dashboard.hosting import LOOPBACK, Hosting
from smokelens_dashboard.internals import http_server, require_usable_libraries, send_without_delay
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
        visitor = document.session_context.request.visitor
        session = Session(document, self.hosting.access(visitor.name), dark)
        workspace = Workspace(session)
        try:
            self.start(workspace, asked.get("work", ""))
            _return_to(session, asked.get("entry", ""), asked.get("plume", ""))
        except SmokeLensError as error:
            session.report(error)
            session.dialog = "Open"
        if asked.get("page") in PAGES:
            session.page = asked["page"]
        apply_style(document, dark)
        document.on_session_destroyed(lambda _: workspace.close())
        return App(workspace).view


def apply_style(document: Document, dark: bool) -> None:
    """Set while a page is being built, Panel's settings hold for that page alone."""
    pn.config.theme = "dark" if dark else "default"  # type: ignore[misc]
    pn.config.respect_explicit_sizing = True
    pn.config.raw_css = [asset("widgets.css")]
    pn.config.global_css = [asset("page.css")]
    document.theme = theme(dark)


def _return_to(session: Session, *numbers: str) -> None:
    entry, plume = (int(text[:9]) if text.isdecimal() else 0 for text in numbers)
    if (entry or plume) and entry < len(session.project.entries):
        session.show(Place(session.project, entry, plume))


def _is_a_fault(record: logging.LogRecord) -> bool:
    """A tab that closes while a reply is on its way is none."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def _is_no_refusal(record: logging.LogRecord) -> bool:
    """A tab that waits to be let in again would fill the terminal."""
    return not record.getMessage().startswith("403 ")


class _VisitorNames(AuthProvider):  # type: ignore[misc]
    """Told the names, Panel lets no user join another's session."""

    login_url = "/login"

    @property
    def get_user(self) -> Callable[[Any], str]:
        return lambda handler: f"user {handler.request.visitor.name}"


def listen(page: Callable[[], Any], hosting: Hosting, port: int) -> tuple[Any, Gate]:
    """Start a server behind its gate, on this thread's event loop. Port 0 takes any that is free."""
    require_usable_libraries()
    logging.getLogger("bokeh").setLevel(logging.ERROR)
    logging.getLogger("asyncio").addFilter(_is_a_fault)
    logging.getLogger("tornado.access").addFilter(_is_no_refusal)
    # A browser sends a late-built part whole with its first message. Bokeh ignores the copy, but warns.
    warnings.filterwarnings("ignore", "reference already known")
    send_without_delay()
    twin = _ipv6_loopback(port) if port and hosting.address == LOOPBACK else []
    # Bokeh would copy the login's cookie into the page, where scripts can read it.
    options: dict[str, Any] = {"sign_sessions": True, "secret_key": secrets.token_bytes(32), "include_cookies": []}
    options |= {"include_headers": [], "auth_provider": _VisitorNames(), "location": False}
    try:
        server = get_server(page, port, hosting.address, title="SmokeLens", **options)
    except Exception:
        for one in twin:
            one.close()
        raise
    inner = http_server(server)
    assert isinstance(inner.request_callback, Application)
    gate = inner.request_callback = Gate(inner.request_callback, hosting, server.port or port)
    inner.add_sockets(twin)
    server.start()
    return server, gate


def _ipv6_loopback(port: int) -> list[socket.socket]:
    """Browsers try ::1 first for localhost. Were it left free, another account could listen there and get the token."""
    try:
        return bind_sockets(port, "::1")
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise
        return []


def serve(site: Site, port: int | None, show: bool) -> None:
    """Run until interrupted. With no port given, the first free one from the usual is taken."""
    for candidate in [port] if port else range(USUAL_PORT, USUAL_PORT + _SPARE_PORTS):
        try:
            server, gate = listen(site.page, site.hosting, candidate)
            break
        except (OSError, OverflowError) as error:
            if port or getattr(error, "errno", None) != errno.EADDRINUSE:
                cause = f"Cannot listen on {site.hosting.address}, port {candidate} ({error})."
                raise SmokeLensError(cause, "Check --host, or choose another --port.") from None
    else:
        raise SmokeLensError(f"Ports from {USUAL_PORT} on are all in use.", "Choose one with --port.")
    addresses = site.hosting.urls(candidate)
    lines = [f"SmokeLens is at {' and '.join(addresses)}  (Ctrl+C stops it)"]
    if not site.hosting.passwords:
        lines.append(f"If it asks for a token, as it may through a tunnel: {addresses[0]}/?token={gate.token}")
    print("\n".join(lines), flush=True)
    gc.freeze()  # what is loaded by now stays, and need not be looked through in the middle of a drag
    if show:  # without the token, since other accounts can read the browser's command line
        threading.Thread(target=webbrowser.open, args=addresses[:1], daemon=True).start()
    server.io_loop.start()
