"""Reading and writing that cannot leave half a file."""

import errno
import hashlib
import os
import shutil
import time
import uuid
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import platformdirs

from smokelens.errors import SmokeLensError

_RETRY_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.3, 0.4)  # s; brief, since the page waits
_HELD_ON_WINDOWS = (32, 33)  # ERROR_SHARING_VIOLATION, ERROR_LOCK_VIOLATION


class _HeldError(PermissionError):
    """A file stayed in another program's hands."""


def home() -> Path:
    """Return the folder for autosaves, mappings and uploads. SMOKELENS_HOME overrides it."""
    return Path(os.environ.get("SMOKELENS_HOME") or platformdirs.user_data_dir("SmokeLens", appauthor=False))


def digest(content: str | bytes) -> str:
    return hashlib.sha256(content.encode("utf-8", "replace") if isinstance(content, str) else content).hexdigest()


def checksum(path: Path) -> str:
    try:
        if path.is_dir():
            raise SmokeLensError("This is a folder.", "Name the files in it.", str(path))
        status = path.stat()
        return _checksum(path, status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise SmokeLensError(f"It cannot be read ({error.strerror}).", "Check the path.", str(path)) from None


@lru_cache(maxsize=1024)
def _checksum(path: Path, _modified: int, _size: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace a file in one step. On failure the old one is untouched."""
    temporary = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("xb") as file:
            file.write(content.encode("utf-8") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            with suppress(OSError):  # a memory stick has no permissions
                shutil.copymode(path, temporary)
        replace_patiently(temporary, path)
    except OSError as error:
        with suppress(OSError):
            temporary.unlink()
        raise write_failure(path, error) from None


def replace_patiently(source: Path, target: Path) -> None:
    """Move a file over another. Windows denies this while any program has either of them open."""
    for pause in (*_RETRY_PAUSES, None):
        try:
            source.replace(target)
            return
        except PermissionError as error:
            if target.is_dir():
                raise
            if pause is None:
                raise _HeldError(error.errno, error.strerror) from error
            time.sleep(pause)


def write_failure(path: Path, error: OSError) -> SmokeLensError:
    if isinstance(error, _HeldError) or getattr(error, "winerror", None) in _HELD_ON_WINDOWS:
        cause = "another program holds it, such as Excel, OneDrive or a virus scanner, or it is read-only"
        remedy = "Close it there or wait a moment, and try again; or choose another name."
    elif error.errno in (errno.ENOSPC, errno.EDQUOT):
        cause, remedy = str(error.strerror), "Free some space, or choose another disk."
    else:
        cause, remedy = error.strerror or str(error), "Choose a name and a folder that you can write to."
    return SmokeLensError(f"It could not be written ({cause}); what was there is intact.", remedy, str(path))
