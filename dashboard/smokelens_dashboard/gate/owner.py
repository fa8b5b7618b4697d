"""Trace a loopback connection to the account that opened it."""

import ipaddress
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

End = tuple[ipaddress.IPv4Address | ipaddress.IPv6Address, int]

_LINUX_TABLES = (Path("/proc/net/tcp"), Path("/proc/net/tcp6"))
_ESTABLISHED = "01"


def is_own_connection(client: tuple[Any, ...], server: tuple[Any, ...]) -> bool:
    """Tell whether the account that runs this program holds the client's end. What cannot be traced is not its own."""
    ends = _end(*client[:2]), _end(*server[:2])
    if sys.platform == "linux" and (user := _user_in_linux_tables(ends)) is not None:
        return user == os.geteuid()
    with suppress(psutil.Error, OSError):
        me = psutil.Process().username()
        return any(psutil.Process(pid).username() == me for pid in _holders(ends, me))
    return False


def _end(address: str | bytes, port: int) -> End:
    parsed = ipaddress.ip_address(address)
    return getattr(parsed, "ipv4_mapped", None) or parsed, port


def _user_in_linux_tables(ends: tuple[End, End]) -> int | None:
    """Linux names the user of each socket, even of sshd or a sandboxed browser, whose processes psutil may not read."""
    client_port = f":{ends[0][1]:04X} "
    for table in _LINUX_TABLES:
        with suppress(OSError), table.open(encoding="ascii") as lines:
            for line in lines:
                if client_port not in line:
                    continue
                _, local, remote, state, _, _, _, user, _, inode, *_ = line.split()
                # A socket that was closed has no inode, and is listed as root's.
                if (_linux_end(local), _linux_end(remote)) == ends and state == _ESTABLISHED and inode != "0":
                    return int(user)
    return None


def _linux_end(text: str) -> End:
    """Read "0100007F:138E": an address as 32-bit words in the machine's byte order, and a port."""
    address, port = text.split(":")
    words = [int(address[start : start + 8], 16) for start in range(0, len(address), 8)]
    return _end(b"".join(word.to_bytes(4, sys.byteorder) for word in words), int(port, 16))


def _holders(ends: tuple[End, End], me: str) -> Iterator[int]:
    for pid, one in _connections(me):
        if pid and one.status == psutil.CONN_ESTABLISHED and (_end(*one.laddr), _end(*one.raddr)) == ends:
            yield pid


def _connections(me: str) -> Iterator[tuple[int | None, Any]]:
    try:
        yield from ((one.pid, one) for one in psutil.net_connections("tcp"))
    except psutil.AccessDenied:  # macOS gives the whole list only to root
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError, RuntimeError):
                if process.username() == me:
                    yield from ((process.pid, one) for one in process.net_connections("tcp"))
