"""Where the server listens, and who may use it."""

from dataclasses import dataclass
from typing import Any

from smokelens.projects.disk import home
from smokelens_dashboard.state.access import Access

LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Hosting:
    address: str = LOOPBACK
    dark: bool = False

    def access(self, user: str | None) -> Access:
        return Access(home())

    def url(self, port: int | None) -> str:
        return f"http://localhost:{port}"

    def options(self, port: int) -> dict[str, Any]:
        origins = [f"{host}:{port or '*'}" for host in ("localhost", LOOPBACK)]
        return {"address": self.address, "websocket_origin": origins}
