"""The new bytes of a file that another program is writing."""

import time
from pathlib import Path
from typing import IO

from smokelens.errors import SmokeLensError
from smokelens.readers import limits
from smokelens.readers.formats.netcdf import NETCDF_MARKS
from smokelens.readers.formats.workbooks import WORKBOOK_MARKS
from smokelens.readers.text.decoding import detect_encoding

_MARK_BYTES = 256
_SNIFFED_BYTES = 4096
_NOT_TEXT = (*NETCDF_MARKS, *WORKBOOK_MARKS, b"PAR1", b"PK\x03\x04", b"\x1f\x8b", b"BZh", b"\xfd7zXZ")


class RewrittenError(Exception):
    """The file no longer holds the bytes that were read from it."""


class Tail:
    """The file is open only while it is read, so its writer stays free to rename or delete it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.offset = 0
        self.idle = 0.0  # seconds for which the file had lain unchanged when it was first read
        self._first = self._last = b""
        self._seen: tuple[int, int, int] | None = None

    def read(self) -> bytes:
        """Return the bytes added since the last call. Raises OSError while the file is away."""
        status = self.path.stat()
        seen = (status.st_ino, status.st_size, status.st_mtime_ns)
        if seen == self._seen:
            return b""
        limits.check_bytes(status.st_size, limits.MAX_BYTES)
        with self.path.open("rb", buffering=0) as file:
            if not self._continues(file):
                raise RewrittenError
            if not self.offset:
                self.require_text()
                self.idle = max(0.0, time.time() - status.st_mtime)
            file.seek(self.offset)
            new = file.read()
        # Some loggers, and network drives, reserve room with zeros and fill it in later, or leave it so.
        if new.endswith(bytes(4)):
            new = new.rstrip(b"\0")
        self._seen, self.offset = seen, self.offset + len(new)
        self._first = (self._first + new[:_MARK_BYTES])[:_MARK_BYTES]
        self._last = (self._last + new[-_MARK_BYTES:])[-_MARK_BYTES:]
        return new.lstrip(b"\0") if new.startswith(bytes(4)) else new

    def require_text(self) -> None:
        with self.path.open("rb") as file:
            head = file.read(_SNIFFED_BYTES)
        if head.startswith(_NOT_TEXT):
            raise SmokeLensError(
                "Only text and ICARTT files can be followed while they are written.",
                "Open this one when it is finished, or play it with `smokelens replay`.",
            )
        if head.strip(b"\0"):
            detect_encoding(head)

    def moved_to(self, path: Path) -> bool:
        """Whether the bytes read so far are now in another file, and no longer in this one."""
        return self.offset > 0 and self._found_in(path) and not self._found_in(self.path)

    def _found_in(self, path: Path) -> bool:
        try:
            with path.open("rb", buffering=0) as file:
                return self._continues(file)
        except OSError:
            return False

    def _continues(self, file: IO[bytes]) -> bool:
        """Compare the first and the last bytes read, since a replacement can be longer and reuse the inode."""
        first = file.read(len(self._first))
        file.seek(self.offset - len(self._last))
        return first == self._first and file.read(len(self._last)) == self._last
