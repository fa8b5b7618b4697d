"""Where the server listens, and who may use it."""

import ipaddress
import secrets
import socket
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from smokelens import SmokeLensError
from smokelens.projects.disk import digest, home
from smokelens_dashboard.state.access import Access

LOOPBACK = "127.0.0.1"
_EVERYWHERE = ("0.0.0.0", "::", "")
_LOGIN = str(Path(__file__).parent / "widgets" / "assets" / "login.html")


@dataclass(frozen=True)
class Hosting:
    """With `passwords`, one for all or one for each name, the server is shared and its users are confined."""

    address: str = LOOPBACK
    dark: bool = False
    passwords: str | dict[str, str] | None = field(default=None, repr=False)
    folder: Path | None = None
    named: tuple[Path, ...] = ()
    origins: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.passwords and (self.folder or self.origins or not _is_loopback(self.address)):
            raise SmokeLensError(
                "A server that others can reach needs a password.", "Give --password-file, or set SMOKELENS_PASSWORD."
            )
        if any("*" in origin or "/" in origin for origin in self.origins):
            raise SmokeLensError("An origin is not one host.", "Give it as in lab-server or lab-server:443.")
        if self.folder and not self.folder.is_dir():
            raise SmokeLensError("This is not a folder.", "Give --share a folder of data.", str(self.folder))
        if self.passwords and any(home().resolve().is_relative_to(one.resolve()) for one in self._readable):
            raise SmokeLensError(
                f"The shared folder holds {home()}, so users could read each other's work.", "Share only the data."
            )

    def access(self, user: str | None) -> Access:
        if not self.passwords:
            return Access(home())
        if not user:
            raise PermissionError("a page of a shared server was asked for without a login")
        return Access(home() / "users" / digest(user)[:24], True, self.folder, self.named)

    def urls(self, port: int) -> list[str]:
        hosts = ["localhost"] if self.address == LOOPBACK else [self.address]
        if self.address in _EVERYWHERE:
            hosts = ["localhost", *_own_addresses()]
        return [f"http://{f'[{host}]' if ':' in host else host}:{port}" for host in hosts]

    def options(self, port: int) -> dict[str, Any]:
        """Return the server's settings. Only pages that it served itself may open its websocket."""
        hosts = {"localhost", LOOPBACK, self.address}
        if not _is_loopback(self.address):
            hosts |= {socket.gethostname().lower(), f"{socket.gethostname().lower()}.local", *_own_addresses()}
        origins = [f"{host}:{port}" for host in hosts - set(_EVERYWHERE) if ":" not in host]
        origins += [origin if ":" in origin else f"{origin}:{port}" for origin in self.origins]
        options: dict[str, Any] = {"address": self.address, "websocket_origin": origins, "location": False}
        if self.passwords:
            options |= {"basic_auth": self.passwords, "cookie_secret": secrets.token_hex(32)}
            options |= {"sign_sessions": True, "secret_key": secrets.token_bytes(32)}
            options |= {"login_template": _LOGIN, "logout_template": _LOGIN}
        return options

    @property
    def _readable(self) -> tuple[Path, ...]:
        return (*self.named, self.folder) if self.folder else self.named


def _is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"


def _own_addresses() -> list[str]:
    import psutil

    cards = psutil.net_if_addrs().values()
    return [
        one.address for card in cards for one in card if one.family == socket.AF_INET and not _is_loopback(one.address)
    ]
