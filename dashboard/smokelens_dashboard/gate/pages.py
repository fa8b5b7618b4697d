"""The pages that are shown in place of the dashboard: logging in and out, and refusals."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

import jinja2
from tornado.web import RequestHandler

from smokelens_dashboard.gate.logins import Logins
from smokelens_dashboard.widgets.components import asset

_TEMPLATE = jinja2.Template(asset("login.html"), autoescape=True)


class _Page(RequestHandler):
    def show(self, **parts: Any) -> None:
        self.set_header("Cache-Control", "no-store")
        self.finish(_TEMPLATE.render(parts))

    def address(self, route: str, **more: str) -> str:
        """Return a relative address that keeps the work and the plume that were asked for."""
        names = [name for name in self.request.query_arguments if name not in ("error", "next", "token")]
        query = urlencode({name: self.get_query_argument(name) for name in names} | more)
        return f"./{route}?{query}" if query else f"./{route}"


class Refusal(_Page):
    def initialize(self, reason: str, ask_for_token: bool = False) -> None:
        self._parts = {"reason": reason, "ask_for_token": ask_for_token}

    def prepare(self) -> None:
        self.set_status(403)
        self.show(**self._parts)


class ToLogin(_Page):
    def get(self) -> None:
        self.redirect(self.address("login"))


class Login(_Page):
    def initialize(self, logins: Logins, admit: Callable[[str], None]) -> None:
        self._logins, self._admit = logins, admit

    def get(self) -> None:
        wrong = "That name or password is wrong." if self.get_query_argument("error", "") else ""
        self.show(reason=wrong, login=self.address("login"))

    def post(self) -> None:
        name = self.get_argument("username", "")
        if self._logins.accepts(name, self.get_argument("password", "")):
            self._admit(name)
            self.redirect(self.address(""))
        else:
            self.redirect(self.address("login", error="1"))


class Logout(_Page):
    def initialize(self, dismiss: Callable[[], None], shared: bool) -> None:
        self._dismiss, self._shared = dismiss, shared

    def get(self) -> None:
        self._dismiss()
        self.show(reason="You are logged out.", login=self._shared and self.address("login"))

    post = get
