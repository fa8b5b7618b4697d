"""Pieces of messages."""

import os
import sys
from collections.abc import Iterable
from pathlib import PurePath

NEARLY_ALL = 0.995  # a share from which a message would say 100 %


def listing(names: Iterable[str], most: int = 6) -> str:
    """Return names for a message, cut short where there are many."""
    names = [name[:60] for name in names]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def file_name(path: str | os.PathLike[str]) -> str:
    """Return a file's name as text that can be printed and stored, whatever encoding it was made in."""
    return PurePath(path).name.encode("utf-8", sys.getfilesystemencodeerrors()).decode("utf-8", "replace")
