"""Which exercises a student has finished. It is kept apart from their projects."""

from pathlib import Path

from smokelens.projects.disk import write_atomically

_FILE = "finished_exercises.txt"


def finished(home: Path) -> set[str]:
    """Return the titles. A file that cannot be read costs only the ticks."""
    try:
        return set((home / _FILE).read_text(encoding="utf-8", errors="replace").splitlines())
    except OSError:
        return set()


def note_finished(home: Path, title: str) -> None:
    write_atomically(home / _FILE, "\n".join(sorted(finished(home) | {title})))
