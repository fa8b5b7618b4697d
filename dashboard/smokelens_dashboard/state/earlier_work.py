"""Bring work back from autosaves and project files."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from smokelens import SmokeLensError
from smokelens.projects.autosave import Autosaves, Saved, content_keys
from smokelens.projects.disk import checksum
from smokelens.projects.files import load_project
from smokelens.projects.project import Entry, Project
from smokelens.projects.records import new_entry, with_checksums, with_sheets_named
from smokelens.projects.relocation import entry_with, relocated
from smokelens.projects.serializing import with_files
from smokelens_dashboard.state.former_work import project_on_true_times
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.prepared import Adjust, Prepared, as_it_is
from smokelens_dashboard.state.scheduling import Task
from smokelens_dashboard.state.session import Place, Session


@dataclass(frozen=True)
class Found:
    """An autosave that holds some record. Its project points at that record's files where they now lie."""

    saved: Saved
    project: Project
    index: int


class EarlierWork:
    def __init__(self, session: Session, autosaves: Autosaves) -> None:
        self.session, self.autosaves = session, autosaves

    def named(self, name: str) -> Prepared:
        saved = self.autosaves.load(name)
        if saved is None:
            raise SmokeLensError("That work is no longer among the autosaves.", "Open its data or its project file.")
        return self.resumed(saved, saved.project, 0)

    def resumed(self, saved: Saved, project: Project, index: int) -> Prepared:
        project = project_on_true_times(project, self.session.access)
        return Prepared(Place(project, index), saved.slot, self.session.preload(project.entries[index]))

    def all_on(self, entry: Entry) -> Iterator[Found]:
        """Yield the work that was done on an entry's files, wherever they lay then, the latest first."""
        for saved in self._holding(content_keys(entry), []):
            project = relocated(saved.project, entry.files)
            if any(map(entry.sheet_of, entry.files)):
                named = (with_sheets_named(one) if one.files == entry.files else one for one in project.entries)
                project = replace(project, entries=tuple(named))
            if (index := entry_with(project, entry)) is not None:
                own = project.entries[index].files
                files = (*own, *(file for file in entry.files if file not in own))
                yield Found(saved, project.with_entry(index, files=files), index)

    def on_data(self, entry: Entry, start_again: Task, adjust: Adjust = as_it_is) -> Prepared | None:
        if (found := next(self.all_on(entry), None)) is None:
            return None
        mapping = adjust(found.project.entries[found.index]).mapping
        prepared = self.resumed(found.saved, found.project.with_entry(found.index, mapping=mapping), found.index)
        prepared.notices.append(
            Notice("Your earlier work on this data is back.", "info", {"Start again": start_again}, "opening")
        )
        return prepared

    def on_folder(self, folder: Path, entries: Sequence[Entry]) -> Saved | None:
        """Return the fullest work that holds nothing but records of a folder, pointed at their files."""
        files = [file for entry in entries for file in entry.files]
        every = {found.saved.slot.name: found.saved for entry in entries for found in self.all_on(entry)}
        moved = (replace(saved, project=relocated(saved.project, files)) for saved in every.values())
        inside = (one for one in moved if all(Path(file.path).is_relative_to(folder) for file in one.project.files))
        return max(inside, key=lambda saved: (len(saved.project.entries), saved.time), default=None)

    def notices_for(self, entry: Entry) -> list[Notice]:
        """Return what to tell of work on an entry that cannot simply come back: it is damaged, or the data changed."""
        notices: list[Notice] = []
        now = {file.path: file for file in entry.files}
        for saved in self._holding([*content_keys(entry), *now], notices):
            project = with_files(saved.project, lambda file: now.get(file.path, file))
            if (index := entry_with(project, entry)) is not None:
                files = tuple(dict.fromkeys((*project.entries[index].files, *entry.files)))
                carried = project_on_true_times(project.with_entry(index, files=files), self.session.access)
                carry_over = partial(self.session.commit, carried, index)
                text = f"{entry.name} has changed or grown since you last worked on it. That work is kept."
                return [*notices, Notice(text, "warning", {"Bring the picks over": carry_over}, "opening")]
        return notices

    def in_project_file(self, path: Path, data: list[Path]) -> Prepared:
        """Read a project, with any later edits from its autosave. `data` are its files, where they have moved."""
        autosaves, notices = self.autosaves, list[Notice]()
        given = with_checksums(new_entry(data)).files if data else ()
        project = relocated(with_files(load_project(path), autosaves.relocated), given)
        if not project.entries:
            raise SmokeLensError("This project holds no flight or burn.", "Open a data file.", path.name)
        origin, saved = (path, checksum(path)), None
        with _noting_damage(notices):
            saved = autosaves.following(origin[1])
        later = relocated(saved.project, [*project.files, *project.attachments.values()]) if saved else project
        project = project_on_true_times(project, self.session.access)
        if saved is None or project_on_true_times(later, self.session.access) == project:
            slot = saved.slot if saved else autosaves.slot_for(origin[1])
            return Prepared(Place(project), slot, self.session.preload(project.entries[0]), notices, origin, project)
        text = f"Edits made after {path.name} was saved are back from the autosave. The file itself lacks them."
        notices.append(
            Notice(text, "warning", {"Go back to the file": partial(self.session.commit, project, 0)}, "opening")
        )
        return replace(self.resumed(saved, later, 0), notices=notices, project_file=origin, in_file=project)

    def _holding(self, keys: Sequence[str], notices: list[Notice]) -> Iterator[Saved]:
        for key in keys:
            with _noting_damage(notices):
                yield from self.autosaves.holding(key)


@contextmanager
def _noting_damage(notices: list[Notice]) -> Iterator[None]:
    try:
        yield
    except SmokeLensError as error:
        notices.append(Notice(f"An autosave could not be used. {error}", "warning", topic="autosave"))
