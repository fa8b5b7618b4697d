"""The files and folders that instruments are writing."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from smokelens.errors import SmokeLensError
from smokelens.live.feed import Event, Intake, Piece
from smokelens.live.file_runs import FileRun
from smokelens.live.tail import RewrittenError, Tail
from smokelens.measurements.mapping import Mapping
from smokelens.projects.files import is_project
from smokelens.readers import ChoiceNeededError, ReadOptions, Table
from smokelens.readers.table import NO_OPTIONS


class WatchedFiles:
    """A feed. `options` hold for a file of which a mapping says nothing; only files that `allows` passes are read."""

    def __init__(
        self, paths: Sequence[Path], options: ReadOptions = NO_OPTIONS, allows: Callable[[Path], bool] = lambda _: True
    ) -> None:
        self._allows = allows
        self.events: list[Event] = []
        self._paths, self._options = list(dict.fromkeys(path.absolute() for path in paths)), options
        self._parts: list[FileRun] = []
        self._current: dict[Path, FileRun] = {}
        self._left_out: set[Path] = set()
        self._away: set[Path] = set()
        self._now: float | None = None
        for path in self._paths:
            try:
                with suppress(OSError):
                    Tail(path).require_text()
            except SmokeLensError as error:
                raise SmokeLensError(error.cause, error.remedy, path.name) from None

    def covers(self, path: Path) -> bool:
        return path in self._paths or path.parent in self._paths

    def poll(self, now: float) -> None:
        for path in self._new_files():
            self._add(path, now)
        for path, part in list(self._current.items()):
            self._read(path, part, now)
        self._now = now

    def intake(self, mapping: Mapping) -> Intake:
        now = self._now or 0.0
        pieces: list[Piece] = []
        problems: list[SmokeLensError] = []
        paths: dict[Path, None] = {}
        newest: dict[FileRun | None, Table | None] = {None: None}
        for part in self._parts:
            options = mapping.keeping_zeros(inherited_options(mapping, part.name) or self._options)
            piece, problem = part.read(options, now, newest[part.earlier])
            newest[part] = piece.table if piece else newest[part.earlier]
            pieces += [piece] if piece else []
            # Until a new file has rested or grown long, its header may just be incomplete.
            lasting = piece or part.resting(now) or now - part.begun > part.patience
            if problem and lasting and part.chunks and self._current.get(part.tail.path) is part:
                problems.append(problem)
            if piece or (lasting and isinstance(problem, ChoiceNeededError)):
                paths[part.tail.path] = None
        resting = all(part.resting(now) for part in self._parts)
        return Intake(tuple(pieces), tuple(paths), tuple(problems), resting)

    def _new_files(self) -> list[Path]:
        found: dict[Path, None] = {}
        for path in self._paths:
            with suppress(OSError):  # a drive that is away
                for file in sorted(path.iterdir()) if path.is_dir() else [path]:
                    known = file in self._current or file in self._left_out
                    hidden = file != path and file.name.startswith((".", "~$"))
                    if not (known or hidden) and file.is_file():
                        found[file] = None
        self._left_out.update(file for file in found if not self._allows(file) or is_project(file))
        return [file for file in found if file not in self._left_out]

    def _add(self, path: Path, now: float) -> None:
        if moved := next((part for part in self._current.values() if part.tail.moved_to(path)), None):
            old = moved.tail.path
            self._current[path], moved.tail.path = self._current.pop(old), path
            self._away.discard(old)
            self.events.append(Event(f"{old.name} was renamed to {path.name}.", old.name, warning=False))
            return
        earlier = latest_like(path.name, (part.name for part in self._parts if part.tail.path.parent == path.parent))
        self._begin(FileRun(path, now, next((part for part in self._parts[::-1] if part.name == earlier), None)))
        if self._now is not None:
            self.events.append(Event(f"Following the new file {path.name}.", "new file", warning=False))

    def _begin(self, part: FileRun) -> None:
        self._parts.append(part)
        self._current[part.tail.path] = part

    def _read(self, path: Path, part: FileRun, now: float) -> None:
        try:
            part.poll(now)
        except RewrittenError:
            self._away.discard(path)
            text = f"{path.name} was cut short or replaced. The rows already read are kept, and later ones are added."
            self.events.append(Event(text, path.name))
            self._begin(FileRun(path, now, part, rewritten=True))
        except SmokeLensError as error:
            self._left_out.add(path)
            del self._current[path]
            self.events.append(Event(f"{path.name} is not followed. {error.cause} {error.remedy}", path.name))
        except OSError as error:
            if path not in self._away:
                self._away.add(path)
                cause = "has vanished" if isinstance(error, FileNotFoundError) else f"cannot be read ({error.strerror})"
                self.events.append(Event(f"{path.name} {cause}. Its rows are kept, and it is awaited.", path.name))
        else:
            if path in self._away:
                self._away.remove(path)
                self.events.append(Event(f"{path.name} is back.", path.name, warning=False))


def inherited_options(mapping: Mapping, name: str) -> ReadOptions | None:
    """Return a file's own reading options, or those of the logger's last file that has any."""
    return mapping.files.get(name) or mapping.files.get(latest_like(name, mapping.files))


def latest_like(name: str, names: Iterable[str]) -> str:
    """A logger's files have names that differ only in their digits."""
    pattern = re.sub(r"\d+", "0", name)
    return next((one for one in reversed(list(names)) if re.sub(r"\d+", "0", one) == pattern), "")
