"""Reading and writing that cannot leave half a file."""

import hashlib
import os
import shutil
import uuid
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import platformdirs

from smokelens.errors import SmokeLensError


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
        temporary.replace(path)
    except OSError as error:
        with suppress(OSError):
            temporary.unlink()
        raise write_failure(path, error) from None


def write_failure(path: Path, error: OSError) -> SmokeLensError:
    return SmokeLensError(
        f"It could not be written ({error.strerror}); what was there is intact.",
        "Free some space, or choose a folder that you can write to.",
        str(path),
    )
