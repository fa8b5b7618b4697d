"""Open files that come in one drop but are not one record: several flights, and perhaps a table of their windows."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from smokelens import Record, SmokeLensError
from smokelens.plumes.picking.importing import guess_columns
from smokelens.projects.files import is_project
from smokelens.projects.records import new_entry, with_checksums
from smokelens.projects.relocation import entry_with
from smokelens.readers import read_text_table
from smokelens.words import listing
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.opening import Opener, Purpose
from smokelens_dashboard.state.prepared import Adjust, Prepared, as_it_is
from smokelens_dashboard.state.scheduling import Task
from smokelens_dashboard.state.session import Session

_BETWEEN_RECORDS = 1800.0  # seconds with no row in any file, which part one flight or burn from the next
_LARGEST_WINDOW_TABLE = 2**20  # bytes


@dataclass
class Sorted:
    records: list[list[Path]]
    windows: Path | None = None
    held: list[Record | None] = field(default_factory=list)  # so that the files are not read twice


def open_sorted(opener: Opener, paths: Sequence[str | Path], purpose: Purpose) -> None:
    files = [opener.session.access.readable(path) for path in paths]
    if purpose == "together" or not _may_be_several(files):
        opener.open(files, purpose)
    else:
        opener.saver.save()
        _Sequence(opener, opener.session.in_background).begin(files, purpose)


def open_at_start(opener: Opener, paths: Sequence[Path], adjust: Adjust) -> None:
    """Open the files of the command line, before there is a page to show progress on."""
    if _may_be_several(paths):
        _Sequence(opener, lambda _, work, then: then(work()), adjust).begin(paths, "new")
    else:
        opener.finish(opener.prepare(paths, adjust=adjust))


def _may_be_several(paths: Sequence[Path]) -> bool:
    return len(paths) > 1 and not any(path.is_dir() or is_project(path) for path in paths)


def sort_files(session: Session, paths: Sequence[Path], adjust: Adjust = as_it_is) -> Sorted:
    """Files are parted only where each has dates, and each part has CO. Otherwise they are one record."""
    records = {path: _alone(session, path, adjust) for path in paths}
    tables = [path for path, record in records.items() if _holds_windows(path, record)]
    windows = tables[0] if len(tables) == 1 else None
    data = {path: record for path, record in records.items() if path != windows}
    together = Sorted([list(data)], windows, list(records.values()))
    dated = {path: record for path, record in data.items() if record and record.clock.kind == "dated"}
    if len(dated) < len(data) or len({record.clock.utc_offset for record in dated.values()}) > 1:
        return together
    parts, latest = list[list[Path]](), -math.inf
    for path, record in sorted(dated.items(), key=lambda pair: pair[1].clock.first):
        if record.clock.first - latest > _BETWEEN_RECORDS:
            parts.append([])
        parts[-1].append(path)
        latest = max(latest, record.clock.last)
    each_has_co = all(any(dated[path].co for path in part) for part in parts)
    return Sorted(parts, windows, together.held) if len(parts) > 1 and each_has_co else together


def _alone(session: Session, path: Path, adjust: Adjust) -> Record | None:
    with suppress(SmokeLensError):  # it is told when the file is opened
        return session.opener(adjust(with_checksums(new_entry([path]))))
    return None


def _holds_windows(path: Path, record: Record | None) -> bool:
    # A table of passes may give each one's wind or height, but not a series of them.
    measures = record is not None and any(one.species or (one.role and not one.discrete) for one in record.channels)
    with suppress(SmokeLensError, OSError):
        if not measures and path.stat().st_size <= _LARGEST_WINDOW_TABLE:
            return {"start", "end"} <= guess_columns(read_text_table(path)).keys()
    return False


@dataclass(frozen=True)
class _Sequence:
    """Opens the records one after another, since each is added to the project that the last one left."""

    opener: Opener
    run: Callable[[str, Callable[[], Any], Callable[[Any], object]], object]  # as `Session.in_background`
    adjust: Adjust = as_it_is

    def begin(self, paths: Sequence[Path], purpose: Purpose) -> None:
        sort = partial(sort_files, self.opener.session, paths, self.adjust)
        self.run(f"Reading {len(paths)} files…", sort, lambda found: self._open(found, 0, purpose))

    def _open(self, found: Sorted, place: int, purpose: Purpose) -> None:
        session, paths = self.opener.session, found.records[place]

        def prepare() -> Prepared | None:
            """Earlier work on the first record may hold the others already."""
            if purpose == "another" and entry_with(session.project, with_checksums(new_entry(paths))) is not None:
                return None
            return self.opener.prepare(paths, purpose, self.adjust)

        def finish(prepared: Prepared | None) -> None:
            if prepared:
                self.opener.finish(prepared)
            later = [path.name for part in found.records[place + 1 :] for path in part]
            if prepared and prepared.place is None:  # a question comes first
                if waiting := [*later, *([found.windows.name] if found.windows else [])]:
                    text = f"Not opened: {listing(waiting)}. Add them under Open."
                    session.tell(Notice(text, "warning", topic="left out"))
            elif later:
                self._open(found, place + 1, "another")
            else:
                self._conclude(found)

        self.run(f"Reading {paths[0].name}…", prepare, finish)

    def _conclude(self, found: Sorted) -> None:
        session = self.opener.session
        session.dialog = ""
        if len(found.records) > 1:
            text = f"The files are from different times, so they are {len(found.records)} records of one project."
            every = [path for part in found.records for path in part]
            actions: dict[str, Task] = {"Open them as one": partial(self.opener.open, every, "afresh", self.adjust)}
            session.tell(Notice(text, actions=actions, topic="sorted"))
        if found.windows:
            session.param.update(dialog="Import", windows=found.windows)
