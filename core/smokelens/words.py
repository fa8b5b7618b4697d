"""Pieces of messages."""

from collections.abc import Iterable


def listing(names: Iterable[str], most: int = 6) -> str:
    """Return names for a message, cut short where there are many."""
    names = [name[:60] for name in names]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
