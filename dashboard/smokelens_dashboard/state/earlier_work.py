"""Bring work back from autosaves and project files."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from smokelens import Method, SmokeLensError
from smokelens.projects.autosave import Autosaves, Saved, content_keys
from smokelens.projects.disk import checksum
from smokelens.projects.files import load_project
from smokelens.projects.project import Entry, Project
from smokelens.projects.records import new_entry, with_checksums
from smokelens.projects.relocation import entry_with, relocated
from smokelens.projects.serialising import with_files
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.prepared import Adjust, Prepared, as_it_is
from smokelens_dashboard.state.session import Place, Session


class EarlierWork:
    def __init__(self, session: Session, autosaves: Autosaves) -> None:
        self.session, self.autosaves = session, autosaves

    def named(self, name: str) -> Prepared:
        saved = self.autosaves.load(name)
        if saved is None:
            raise SmokeLensError("That work is no longer among the autosaves.", "Open its data or its project file.")
        return self._resumed(saved, saved.project, 0)

    def on_data(self, entry: Entry, adjust: Adjust = as_it_is) -> Prepared | None:
        """Return the work last done on an entry's files, wherever they lay then."""
        if (found := self._project_with(entry)) is None:
            return None
        saved, project, index = found
        own = project.entries[index]
        more = tuple(file for file in entry.files if file not in own.files)
        own = adjust(replace(own, files=own.files + more))
        prepared = self._resumed(saved, project.with_entry(index, files=own.files, mapping=own.mapping), index)
        prepared.notices.append(Notice("Your earlier work on this data is back.", topic="opening"))
        return prepared

    def entry_for(self, entry: Entry, method: Method) -> Entry | None:
        """Return the work last done on an entry's files, for a project with this method. It keeps its own."""
        if (found := self._project_with(entry)) is None:
            return None
        _, project, index = found
        earlier = project.entries[index]
        own = earlier.method or project.method
        return replace(earlier, method=None if own == method else own)

    def remarks(self, entry: Entry) -> list[Notice]:
        """Return what to tell of work on an entry that cannot simply come back: it is damaged, or the data changed."""
        notices: list[Notice] = []
        self._find(content_keys(entry), notices)
        earlier = self._find([file.path for file in entry.files], notices)
        if earlier and not {file.checksum for file in entry.files} & {file.checksum for file in earlier.project.files}:
            text = f"{entry.name} has changed or grown since you last worked on it. That work is kept."
            actions = {"Bring the picks over": partial(self._carry_over, earlier, entry)}
            notices.append(Notice(text, "warning", dict(actions), "opening"))
        return notices

    def in_project_file(self, path: Path, data: list[Path]) -> Prepared:
        """Read a project, with any later edits from its autosave. `data` are its files, where they have moved."""
        autosaves, notices = self.autosaves, list[Notice]()
        given = with_checksums(new_entry(data)).files if data else ()
        project = relocated(with_files(load_project(path), autosaves.relocated), given)
        if not project.entries:
            raise SmokeLensError("This project holds no flight or burn.", "Open a data file.", path.name)
        origin = (path, checksum(path))
        saved = self._find([origin[1]], notices, autosaves.following)
        same_place = saved and [file.path for file in saved.project.files[:1]] == [project.files[0].path]
        if saved is None or not same_place or saved.project == project:
            slot = saved.slot if saved and same_place else autosaves.slot_for(origin[1])
            return Prepared(Place(project), slot, self.session.preload(project.entries[0]), notices, origin)
        text = f"Edits made after {path.name} was saved are back from the autosave. The file itself lacks them."
        notices.append(
            Notice(text, "warning", {"Go back to the file": partial(self.session.commit, project, 0)}, "opening")
        )
        return replace(self._resumed(saved, saved.project, 0), notices=notices, project_file=origin)

    def _project_with(self, entry: Entry) -> tuple[Saved, Project, int] | None:
        saved = self._find(content_keys(entry), [])
        project = relocated(saved.project, entry.files) if saved else Project()
        index = entry_with(project, entry)
        return None if saved is None or index is None else (saved, project, index)

    def _find(
        self, keys: Sequence[str], notices: list[Notice], find: Callable[[str], Saved | None] | None = None
    ) -> Saved | None:
        for key in keys:
            try:
                if saved := (find or self.autosaves.find)(key):
                    return saved
            except SmokeLensError as error:
                notices.append(Notice(f"An autosave could not be used. {error}", "warning", topic="autosave"))
        return None

    def _carry_over(self, earlier: Saved, entry: Entry) -> None:
        now = {file.path: file for file in entry.files}
        project = with_files(earlier.project, lambda file: now.get(file.path, file))
        index = entry_with(project, entry) or 0
        files = tuple(dict.fromkeys((*project.entries[index].files, *entry.files)))
        self.session.commit(project.with_entry(index, files=files), index)

    def _resumed(self, saved: Saved, project: Project, index: int) -> Prepared:
        return Prepared(Place(project, index), saved.slot, self.session.preload(project.entries[index]))
