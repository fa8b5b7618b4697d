"""Open data files, samples, projects and earlier work. A failure leaves the open work as it is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Literal

from smokelens import Record, SmokeLensError
from smokelens.plumes.suggestions import first_pick
from smokelens.projects.autosave import Saved, Slot
from smokelens.projects.disk import checksum
from smokelens.projects.files import is_project, load_project
from smokelens.projects.mappings import with_file_renamed
from smokelens.projects.project import DataFile, Entry, Project
from smokelens.projects.records import folder_entries, new_entry, with_checksums
from smokelens.projects.samples import samples
from smokelens.projects.serialising import with_files
from smokelens.readers import ChoiceNeededError
from smokelens_dashboard.state.saving import Saver
from smokelens_dashboard.state.session import Notice, Place, Session

Purpose = Literal["new", "another", "together"]
Adjust = Callable[[Entry], Entry]


def _as_it_is(entry: Entry) -> Entry:
    return entry


@dataclass
class Prepared:
    """What was read in the background, ready to be shown."""

    place: Place | None = None
    slot: Slot | None = None  # none: an edit of the open work
    held: object = None  # keeps the arrays alive until they are on show
    notices: list[Notice] = field(default_factory=list)
    project_file: tuple[Path, str] | None = None
    page: str = "Pick"


class Opener:
    def __init__(self, session: Session, saver: Saver) -> None:
        self.session, self.saver = session, saver

    def open(self, paths: Sequence[str | Path], purpose: Purpose = "new", adjust: Adjust = _as_it_is) -> None:
        files = [self.session.access.readable(path) for path in paths]
        self._in_background(f"Reading {files[0].name}…", lambda: self.prepare(files, purpose, adjust))

    def open_sample(self, name: str) -> None:
        self._in_background("Reading the sample…", lambda: self.prepare_sample(name))

    def open_saved(self, name: str) -> None:
        self._in_background("Reading…", lambda: self.prepare_saved(name))

    def finish(self, prepared: Prepared) -> None:
        session = self.session
        if prepared.place:
            session.dismiss("opening")
            if prepared.slot:
                left, name = self.saver.slot, session.entry.name
                self.saver.begin(prepared.slot, prepared.place, prepared.project_file)
                if left.revision and left.name != prepared.slot.name:
                    text = f"{name} is closed, and kept under Open, where a file can also be added to it."
                    session.tell(Notice(text, actions={"Go back": partial(self.open_saved, left.name)}, topic="closed"))
            else:
                session.commit(prepared.place.project, prepared.place.entry)
            record = session.record
            usable = (
                record
                and record.co
                and record.co2
                and all(table.has_header or record.mapping.columns for table in record.tables)
            )
            session.param.update(dialog="", page=prepared.page if usable else "Data")
        for notice in prepared.notices:
            session.tell(notice)

    def prepare(self, paths: Sequence[Path], purpose: Purpose = "new", adjust: Adjust = _as_it_is) -> Prepared:
        """Read files. `adjust` lays the user's flags or answers over whatever mapping they have."""
        projects = [path for path in paths if is_project(path)]
        if projects:
            return self._project(projects[0], [path for path in paths if path not in projects])
        if len(paths) == 1 and paths[0].is_dir():
            return self._folder(paths[0], purpose)
        entry = adjust(with_checksums(new_entry(paths)))
        try:
            if purpose == "new" or not self.session.project.entries:
                return self._restored(entry, adjust) or self._fresh(entry)
            return self._added(entry) if purpose == "another" else self._joined(entry)
        except ChoiceNeededError as error:
            if error.choice is None or not error.choice.answers:
                raise
            name = next((path.name for path in paths if path.name == error.source), paths[0].name)
            option, answers = error.choice.option, error.choice.answers

            def answered(answer: str, entry: Entry) -> Entry:
                return replace(entry, mapping=adjust(entry).mapping.with_file(name, **{option: answer}))

            actions = {one: partial(self.open, paths, purpose, partial(answered, one)) for one in answers}
            text = f"{error.source}: {error.cause} {error.choice.question}"
            return Prepared(notices=[Notice(text, "warning", dict(actions), "opening")])

    def prepare_sample(self, name: str) -> Prepared:
        sample = samples()[name]
        entry = with_checksums(new_entry(sample.paths))

        def fresh() -> Prepared:
            record = self.session.opener(entry)
            return Prepared(Place(sample.project(entry, record)), self._slot(entry), record)

        restored = self._restored(entry)
        if restored is None:
            return fresh()
        start_again = {"Start again": lambda: self._in_background("Reading the sample…", fresh)}
        restored.notices = [replace(notice, actions=dict(start_again)) for notice in restored.notices]
        return restored

    def prepare_saved(self, name: str) -> Prepared:
        saved = self.saver.autosaves.load(name)
        if saved is None:
            raise SmokeLensError("That work is no longer among the autosaves.", "Open its data or its project file.")
        return self._resumed(saved, saved.project, 0)

    def _in_background(self, message: str, prepare: Callable[[], Prepared]) -> None:
        self.saver.save()
        self.session.in_background(message, prepare, self.finish)

    def _slot(self, entry: Entry) -> Slot:
        return self.saver.autosaves.slot_for(entry.files[0].checksum)

    def _find(self, keys: Sequence[str], notices: list[Notice]) -> Saved | None:
        for key in keys:
            try:
                if saved := self.saver.autosaves.find(key):
                    return saved
            except SmokeLensError as error:
                notices.append(Notice(f"An autosave could not be used. {error}", "warning", topic="autosave"))
        return None

    def _read(self, entry: Entry, known: tuple[DataFile, ...] = ()) -> tuple[Entry, Record, list[Notice]]:
        for file in entry.files:
            self.session.access.readable(file.path)
        entry, notes, _held = self.saver.mappings.applied_to(entry, known)
        record = self.session.opener(entry)
        if not entry.plumes and record.co:
            entry = replace(entry, plumes=(first_pick(record),))
        return entry, record, [Notice(" ".join(notes), topic="mapping")] if notes else []

    def _fresh(self, entry: Entry) -> Prepared:
        entry, record, notices = self._read(entry)
        self._find([file.checksum for file in entry.files], notices)  # reports a damaged autosave
        earlier = self._find([file.path for file in entry.files], notices)
        if earlier and not {file.checksum for file in entry.files} & {file.checksum for file in earlier.project.files}:
            text = f"{entry.name} has changed or grown since you last worked on it. That work is kept."
            actions = {"Bring the picks over": partial(self._carry_over, earlier, entry)}
            notices.append(Notice(text, "warning", dict(actions), "opening"))
        return Prepared(Place(Project((entry,))), self._slot(entry), record, notices)

    def _carry_over(self, earlier: Saved, entry: Entry) -> None:
        now = {file.path: file for file in entry.files}
        project = with_files(earlier.project, lambda file: now.get(file.path, file))
        index = _entry_with(project, entry.files) or 0
        files = tuple(dict.fromkeys((*project.entries[index].files, *entry.files)))
        self.session.commit(project.with_entry(index, files=files), index)

    def _restored(self, entry: Entry, adjust: Adjust = _as_it_is) -> Prepared | None:
        saved = self._find([file.checksum for file in entry.files], [])
        project = _relocated(saved.project, entry.files) if saved else Project()
        index = _entry_with(project, entry.files)
        if saved is None or index is None:
            return None
        own = project.entries[index]
        more = tuple(file for file in entry.files if file not in own.files)
        own = adjust(replace(own, files=own.files + more))
        prepared = self._resumed(saved, project.with_entry(index, files=own.files, mapping=own.mapping), index)
        prepared.notices.append(Notice("Your earlier work on this data is back.", topic="opening"))
        return prepared

    def _resumed(self, saved: Saved, project: Project, index: int) -> Prepared:
        return Prepared(Place(project, index), saved.slot, self.session.preload(project.entries[index]))

    def _added(self, entry: Entry) -> Prepared:
        saved = self._find([file.checksum for file in entry.files], [])
        earlier = _relocated(saved.project, entry.files) if saved else Project()
        index = _entry_with(earlier, entry.files)
        if _entry_with(self.session.project, entry.files) is not None:
            raise SmokeLensError("This is in the project already.", "Choose it in the list at the top.", entry.name)
        known = () if index is None else earlier.entries[index].files
        entry, record, notices = self._read(entry if index is None else earlier.entries[index], known)
        project = self.session.project.adding(entry)
        return Prepared(Place(project, len(project.entries) - 1), None, record, notices)

    def _joined(self, entry: Entry) -> Prepared:
        session = self.session
        project = _relocated(session.project, entry.files)
        own = project.entries[session.place.entry]
        files = own.files + tuple(file for file in entry.files if file not in own.files)
        mapping = replace(own.mapping, files=own.mapping.files | entry.mapping.files)
        own, record, notices = self._read(replace(own, files=files, mapping=mapping), own.files)
        project = project.with_entry(session.place.entry, files=files, mapping=own.mapping, plumes=own.plumes)
        return Prepared(Place(project, session.place.entry), None, record, notices, page="Data")

    def _folder(self, folder: Path, purpose: Purpose) -> Prepared:
        access, notices = self.session.access, list[Notice]()
        found = [one for one in folder_entries(folder) if all(access.allows(Path(file.path)) for file in one.files)]
        entries, failures = list[Entry](), list[str]()
        for entry in map(with_checksums, found):
            restored = self._restored(entry) if purpose == "new" and not entries else None
            if restored and restored.place and len(restored.place.project.entries) > 1:
                return restored
            try:
                entries.append(self._read(entry)[0])
            except SmokeLensError as error:
                failures.append(str(error))
        if not entries:
            raise SmokeLensError("No file in this folder could be read.", " ".join(failures[:3]), folder.name)
        if failures:
            notices.append(Notice(f"Left out {len(failures)}: {' '.join(failures[:3])}", "warning", topic="opening"))
        project = Project() if purpose == "new" else self.session.project
        for entry in entries:
            project = project.adding(entry)
        place = Place(project, len(project.entries) - len(entries))
        slot = self._slot(entries[0]) if purpose == "new" else None
        return Prepared(place, slot, self.session.preload(entries[0]), notices)

    def _project(self, path: Path, data: list[Path]) -> Prepared:
        autosaves, notices = self.saver.autosaves, list[Notice]()
        given = with_checksums(new_entry(data)).files if data else ()
        project = _relocated(with_files(load_project(path), autosaves.relocated), given)
        if not project.entries:
            raise SmokeLensError("This project holds no flight or burn.", "Open a data file.", path.name)
        origin = (path, checksum(path))
        saved = self._find([origin[1]], notices)
        same_place = saved and [file.path for file in saved.project.files[:1]] == [project.files[0].path]
        if saved is None or not same_place or saved.project == project:
            slot = saved.slot if saved and same_place else autosaves.slot_for(origin[1])
            return Prepared(Place(project), slot, self.session.preload(project.entries[0]), notices, origin)
        text = f"Edits made after {path.name} was saved are back from the autosave. The file itself lacks them."
        notices.append(
            Notice(text, "warning", {"Go back to the file": partial(self.session.commit, project, 0)}, "opening")
        )
        return replace(self._resumed(saved, saved.project, 0), notices=notices, project_file=origin)


def _relocated(project: Project, files: Sequence[DataFile]) -> Project:
    """Return the project with its files at the places where their content has just been found."""
    found = {file.checksum: file for file in files}
    entries = []
    for entry in project.entries:
        mapping, moved = entry.mapping, tuple(found.get(file.checksum, file) for file in entry.files)
        for old, new in zip(entry.files, moved, strict=True):
            mapping = with_file_renamed(mapping, old, new)
        entries.append(replace(entry, files=moved, mapping=mapping))
    return replace(project, entries=tuple(entries))


def _entry_with(project: Project, files: Sequence[DataFile]) -> int | None:
    return next((index for index, entry in enumerate(project.entries) if set(entry.files) & set(files)), None)
