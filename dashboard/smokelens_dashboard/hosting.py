"""Where the server listens, and who may use it."""

import ipaddress
import re
import socket
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from urllib.parse import urlsplit

from smokelens import SmokeLensError
from smokelens.projects.disk import digest, home
from smokelens_dashboard.state.access import Access

LOOPBACK = "127.0.0.1"
_EVERYWHERE = ("0.0.0.0", "::", "")
_USUAL_PORTS = {"http": 80, "https": 443}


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
        if not all(split_host(origin)[0] for origin in self.origins):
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
            hosts = ["localhost", *_own_addresses(socket.AF_INET)]
        return [f"http://{f'[{host}]' if ':' in host else host}:{port}" for host in hosts]

    def answers_to(self, host: str) -> bool:
        """Tell whether a Host header names this server. Another site can point its own name at this address."""
        name, _ = split_host(host)
        return name in self._own_names or any(name == split_host(origin)[0] for origin in self.origins)

    def trusts_page(self, origin: str, host: str, port: int) -> bool:
        """Tell whether a page at `origin` came from this server, which listens on `port` and was asked as `host`."""
        scheme, _, address = origin.partition("://")
        if scheme not in _USUAL_PORTS:
            return False
        name, page_port = split_host(address)
        page_port = page_port or _USUAL_PORTS[scheme]
        # Through a tunnel, the port that the browser asked for is not the one that we listen on.
        if self.answers_to(address) and page_port == (split_host(host)[1] or _USUAL_PORTS[scheme]):
            return True
        declared = {split_host(one) for one in self.origins}
        return (name, page_port) in declared or ((name, None) in declared and page_port in (port, _USUAL_PORTS[scheme]))

    @cached_property
    def _own_names(self) -> set[str]:
        names = {"localhost", LOOPBACK, "::1", self.address.lower()}
        if not _is_loopback(self.address):
            computer = socket.gethostname().lower()
            names |= {computer, f"{computer}.local", *_own_addresses(socket.AF_INET, socket.AF_INET6)}
        return names - set(_EVERYWHERE)

    @property
    def _readable(self) -> tuple[Path, ...]:
        return (*self.named, self.folder) if self.folder else self.named


def split_host(host: str) -> tuple[str, int | None]:
    """Return the name, in small letters, and the port of "name[:port]". The name is empty if the text is no host."""
    try:
        parts = urlsplit(f"//{host}" if re.fullmatch(r"[\w.:\[\]-]+", host) else "")
        return parts.hostname or "", parts.port
    except ValueError:
        return "", None


def _is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address.lower() == "localhost"


def _own_addresses(*families: int) -> list[str]:
    import psutil

    cards = psutil.net_if_addrs().values()
    return [one.address for card in cards for one in card if one.family in families and not _is_loopback(one.address)]
