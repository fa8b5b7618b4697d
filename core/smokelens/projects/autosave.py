"""Autosaves: a project file for each piece of work, found again through the data that it was made on."""

import uuid
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from smokelens.errors import SmokeLensError
from smokelens.projects.disk import digest, write_atomically, write_failure
from smokelens.projects.project import DataFile, Entry, Project
from smokelens.projects.serializing import from_json, to_json

_LOCK_SECONDS = 5


class ConflictError(SmokeLensError):
    """Another tab has saved the same work since this one read it."""


@dataclass(frozen=True)
class Slot:
    """Where a tab saves, and what it last saw there."""

    name: str
    revision: str = ""


@dataclass(frozen=True)
class Saved:
    slot: Slot
    project: Project
    time: float


class Autosaves:
    def __init__(self, home: Path) -> None:
        self.folder = home / "autosaves"
        self._index = self.folder / "index"

    def slot_for(self, key: str) -> Slot:
        """Return a slot for new work. Two tabs that start on the same data get one slot, so notice each other."""
        name = digest(key)[:16]
        return self.spare_slot() if self._path(name).exists() else Slot(name)

    def slot_for_entry(self, entry: Entry) -> Slot:
        return self.slot_for(content_keys(entry)[0])

    def spare_slot(self) -> Slot:
        return Slot(uuid.uuid4().hex[:16])

    def load(self, name: str) -> Saved | None:
        """Return a slot's work, or None where there is none. A damaged one raises, and stays as it is."""
        path = self._path(name)
        if not name.isalnum() or not path.is_file():
            return None
        content = path.read_bytes()
        project = _parsed(content, path)
        return Saved(Slot(name, digest(content)), project, path.stat().st_mtime)

    def holding(self, key: str) -> Iterator[Saved]:
        """Yield the work that holds the data with this key, the latest first. Work that has let go of them does not."""
        return (saved for saved in map(self.load, self._slots_of(key)) if saved and key in keys_of(saved.project))

    def find(self, key: str) -> Saved | None:
        return next(self.holding(key), None)

    def following(self, project_checksum: str) -> Saved | None:
        """Return the latest work that went on from a project file."""
        return next(filter(None, map(self.load, self._slots_of(project_checksum))), None)

    def recent(self, most: int = 12) -> list[Saved]:
        paths = sorted(self.folder.glob("*.json"), key=lambda path: -path.stat().st_mtime)
        found = []
        for path in paths[:most]:
            try:
                found.append(self.load(path.stem))
            except SmokeLensError:
                continue  # reported when its data are opened
        return [saved for saved in found if saved and saved.project.entries]

    def save(self, slot: Slot, project: Project, keys: Iterable[str]) -> Slot:
        """Write the work and point the keys at it, unless someone else has written to the slot."""
        from filelock import FileLock

        path, text = self._path(slot.name), to_json("project", project)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / "lock", timeout=_LOCK_SECONDS):
                if path.exists() and digest(path.read_bytes()) not in (slot.revision, digest(text)):
                    raise ConflictError("Another tab has changed this work.", "Choose which to keep.")
                self._point(keys, slot)
                write_atomically(path, text)
        except OSError as error:
            raise write_failure(path, error) from None
        return Slot(slot.name, digest(text))

    def relocated(self, file: DataFile) -> DataFile:
        """Return a file that is not at its path with the path under which it was last opened here, if any."""
        if Path(file.path).is_file() or not file.checksum:
            return file
        try:
            saved = self.find(file.checksum)
        except SmokeLensError:
            return file
        known = [*saved.project.files, *saved.project.attachments.values()] if saved else []
        found = [one for one in known if (one.checksum, one.name) == (file.checksum, file.name)]
        return replace(file, path=found[0].path) if found and Path(found[0].path).is_file() else file

    def _point(self, keys: Iterable[str], slot: Slot) -> None:
        for key in keys:
            names = self._slots_of(key)
            if names[:1] != [slot.name]:
                write_atomically(self._pointer(key), "\n".join(dict.fromkeys([slot.name, *names])))

    def _slots_of(self, key: str) -> list[str]:
        """Return the slots that have been saved with a key, the latest first."""
        pointer = self._pointer(key)
        return pointer.read_text(encoding="utf-8", errors="replace").split() if pointer.is_file() else []

    def _pointer(self, key: str) -> Path:
        return self._index / digest(key)[:32]

    def _path(self, name: str) -> Path:
        return self.folder / f"{name}.json"


@lru_cache(maxsize=4)
def _parsed(content: bytes, path: Path) -> Project:
    """Each record of a folder leads to the same autosave."""
    return from_json("project", Project, content, str(path))


def content_keys(entry: Entry) -> list[str]:
    """Return what identifies an entry's data wherever they lie, the most exact first."""
    sheets = [f"{file.checksum}/{sheet}" for file in entry.files if (sheet := entry.sheet_of(file))]
    return [*sheets, *(file.checksum for file in entry.files if file.checksum)]


def keys_of(project: Project) -> list[str]:
    """Return what should lead back to this work: each file's content, and its path."""
    return [*(key for entry in project.entries for key in content_keys(entry)), *(file.path for file in project.files)]


def keys_of_changes(before: Project, after: Project) -> list[str]:
    """Return the keys of what an edit touched. Other work may hold later picks on the records that it left alone."""
    if replace(before, entries=()) != replace(after, entries=()):
        return keys_of(after)
    return keys_of(replace(after, entries=tuple(entry for entry in after.entries if entry not in before.entries)))
