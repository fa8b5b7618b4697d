"""The one door: every request to the server, for whatever route, passes here first."""

import secrets
import sys
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

from tornado.httputil import HTTPHeaders, HTTPMessageDelegate, HTTPServerRequest
from tornado.iostream import IOStream
from tornado.routing import Router
from tornado.web import Application, OutputTransform, RequestHandler

from smokelens.projects.disk import home
from smokelens_dashboard.gate import pages
from smokelens_dashboard.gate.logins import LOGIN_SECONDS, OWNER, Logins, same_secret
from smokelens_dashboard.gate.owner import is_own_connection
from smokelens_dashboard.hosting import Hosting, split_host

_HEADERS = {
    "Content-Security-Policy": "frame-ancestors 'self'",
    "X-Frame-Options": "SAMEORIGIN",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
}
# A proxy that the owner runs passes on other people's requests.
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-Ip", "Via")
_MOST_WARNINGS = 20

_Diversion = tuple[type[RequestHandler], dict[str, Any]]


@dataclass
class Visitor:
    """What is known of a request's sender. It travels as `request.visitor`."""

    name: str | None = None  # None until they are let in
    key: str = ""  # of their login, if they have one
    cookie: str = ""  # to be set by the reply


class Gate(Router):
    def __init__(self, application: Application, hosting: Hosting, port: int) -> None:
        self.token = secrets.token_hex(24)
        self._application, self._hosting, self._port = application, hosting, port
        self._logins = Logins(home() / "logins", hosting.passwords)
        self._traced: WeakKeyDictionary[IOStream, bool] = WeakKeyDictionary()
        self._websockets: defaultdict[str, WeakSet[IOStream]] = defaultdict(WeakSet)
        self._warned: set[str] = set()
        application.add_transform(_ReplyHeaders)

    def find_handler(self, request: HTTPServerRequest, **kwargs: Any) -> HTTPMessageDelegate:
        visitor = request.visitor = Visitor()  # type: ignore[attr-defined]
        if diversion := self._refuse_other_sites(request) or self._divert_strangers(request, visitor):
            return self._application.get_handler_delegate(request, *diversion)
        if visitor.key and "Upgrade" in request.headers:
            self._websockets[visitor.key].add(_stream(request))
        # The origin has passed. Bokeh's own check knows only fixed ports, and takes https for port 80.
        request.headers.pop("Origin", None)
        return self._application.find_handler(request, **kwargs)

    def _refuse_other_sites(self, request: HTTPServerRequest) -> _Diversion | None:
        origin = request.headers.get("Origin")
        if not self._hosting.answers_to(request.host):
            stranger = request.host
        elif origin is not None and not self._hosting.trusts_page(origin, request.host, self._port):
            stranger = origin.rpartition("//")[2]
        else:
            return None
        reason = f"SmokeLens does not answer to {stranger[:100]!a}. If that is its name, give it with --origin."
        if reason not in self._warned and len(self._warned) < _MOST_WARNINGS:
            self._warned.add(reason)
            print(reason, file=sys.stderr, flush=True)  # a refused websocket shows only as a blank page
        return pages.Refusal, {"reason": reason}

    def _divert_strangers(self, request: HTTPServerRequest, visitor: Visitor) -> _Diversion | None:
        shared = bool(self._hosting.passwords)
        cookie = request.cookies.get(_cookie_name(request))
        if cookie and (name := self._logins.name_of(cookie.value)) is not None:
            visitor.name, visitor.key = name, cookie.value
        if request.path == "/logout":
            return pages.Logout, {"dismiss": partial(self._dismiss, request, visitor), "shared": shared}
        if request.path == "/login" and shared:
            return pages.Login, {"logins": self._logins, "admit": partial(self._admit, request, visitor)}
        if visitor.name is not None:
            return None
        if shared:
            return (pages.ToLogin, {}) if request.path == "/" else (pages.Refusal, {"reason": "Log in first."})
        if self._is_from_owner(request):
            visitor.name = OWNER  # with no cookie, which a browser would also send to other ports of this host
        elif self._has_token(request):
            visitor.name = OWNER
            if request.path == "/":
                self._admit(request, visitor, OWNER)
        else:
            return pages.Refusal, {"reason": "Only the user who started SmokeLens may open it.", "ask_for_token": True}
        return None

    def _has_token(self, request: HTTPServerRequest) -> bool:
        given = request.query_arguments.get("token", [b""])[-1]
        return same_secret(given.decode(errors="replace").strip(), self.token)

    def _is_from_owner(self, request: HTTPServerRequest) -> bool:
        if any(header in request.headers for header in _PROXY_HEADERS):
            return False
        stream = _stream(request)
        if stream not in self._traced:
            try:
                self._traced[stream] = is_own_connection(stream.socket.getpeername(), stream.socket.getsockname())
            except (OSError, AttributeError):  # it has closed already
                return False
        return self._traced[stream]

    def _admit(self, request: HTTPServerRequest, visitor: Visitor, name: str) -> None:
        self._dismiss(request, visitor)
        visitor.name, visitor.key = name, self._logins.begin(name)
        visitor.cookie = _cookie(request, visitor.key, LOGIN_SECONDS)

    def _dismiss(self, request: HTTPServerRequest, visitor: Visitor) -> None:
        """End a login here, so that a copy of its cookie is worthless, and cut off its open tabs."""
        if visitor.key:
            self._logins.end(visitor.key)
            for stream in list(self._websockets.pop(visitor.key, ())):
                stream.close()
        visitor.cookie = _cookie(request, "", 0)


class _ReplyHeaders(OutputTransform):
    def __init__(self, request: HTTPServerRequest) -> None:
        self._visitor: Visitor = request.visitor  # type: ignore[attr-defined]

    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        headers.update(_HEADERS)
        if self._visitor.cookie:
            headers.add("Set-Cookie", self._visitor.cookie)
        return status_code, headers, chunk


def _stream(request: HTTPServerRequest) -> IOStream:
    stream: IOStream = request.connection.stream  # type: ignore[union-attr]
    return stream


def _cookie_name(request: HTTPServerRequest) -> str:
    """A browser has one set of cookies for all the ports of a host."""
    return f"smokelens-{split_host(request.host)[1] or 'login'}"


def _cookie(request: HTTPServerRequest, key: str, seconds: int) -> str:
    cookie = f"{_cookie_name(request)}={key}; Max-Age={seconds}; Path=/; HttpOnly; SameSite=Lax"
    return f"{cookie}; Secure" if request.headers.get("Origin", "").startswith("https:") else cookie
