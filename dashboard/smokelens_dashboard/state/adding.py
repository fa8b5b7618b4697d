"""Add flights and burns to a project, singly or by the folder, each with the work that was last done on it."""

from dataclasses import replace
from pathlib import Path

from smokelens import Record, SmokeLensError
from smokelens.plumes.picking.suggestions import first_pick
from smokelens.projects.former_times import on_true_times
from smokelens.projects.mappings import SavedMappings
from smokelens.projects.project import DataFile, Entry, Project
from smokelens.projects.records import folder_entries, with_checksums
from smokelens.projects.relocation import entry_with, relocated
from smokelens.readers import ChoiceNeededError
from smokelens.words import counted
from smokelens_dashboard.state.earlier_work import EarlierWork, Found
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.prepared import Prepared
from smokelens_dashboard.state.session import Place, Session

_FAILURES_TOLD = 3


class Adder:
    def __init__(self, session: Session, earlier: EarlierWork, mappings: SavedMappings) -> None:
        self.session, self.earlier, self.mappings = session, earlier, mappings

    def read(self, entry: Entry, known: tuple[DataFile, ...] = ()) -> tuple[Entry, Record, list[Notice]]:
        """Open an entry with the mappings saved for its columns, and give it a first pick if it has none."""
        for file in entry.files:
            self.session.access.readable(file.path)
        entry, _tables = on_true_times(entry)
        entry, notes, _held = self.mappings.applied_to(entry, known)
        record = self.session.opener(entry)
        if not entry.plumes and record.co:
            entry = replace(entry, plumes=(first_pick(record),))
        return entry, record, [Notice(" ".join(notes), topic="mapping")] if notes else []

    def another(self, entry: Entry) -> Prepared:
        present = entry_with(self.session.project, entry)
        file = entry.files[0]
        # Of a workbook or a file of several sites, another part than the one in the project can still be chosen.
        known = self.session.project.entries[present].part_of(file) if present is not None else {}
        part_to_choose = bool(known.keys() - entry.part_of(file).keys())
        if present is not None and not part_to_choose:
            raise SmokeLensError("This is in the project already.", "Choose it in the list at the top.", entry.name)
        found = None if part_to_choose else next(self.earlier.all_on(entry), None)
        project, record, notices = self._with(self.session.project, entry, found)
        return Prepared(Place(project, len(project.entries) - 1), None, record, notices)

    def together(self, entry: Entry) -> Prepared:
        session = self.session
        project = relocated(session.project, entry.files)
        own = project.entries[session.place.entry]
        files = own.files + tuple(file for file in entry.files if file not in own.files)
        mapping = replace(own.mapping, files=own.mapping.files | entry.mapping.files)
        own, record, notices = self.read(replace(own, files=files, mapping=mapping), own.files)
        project = project.with_entry(session.place.entry, **vars(own))
        return Prepared(Place(project, session.place.entry), None, record, notices, page="Data")

    def folder(self, folder: Path, as_new_work: bool) -> Prepared:
        """Each file of the folder is a record, and so is each subfolder."""
        allows = self.session.access.allows
        entries = [
            with_checksums(one) for one in folder_entries(folder) if all(allows(Path(f.path)) for f in one.files)
        ]
        saved = self.earlier.on_folder(folder, entries) if as_new_work else None
        blank_or_open = Project() if as_new_work else self.session.project
        before = saved.project if saved else blank_or_open
        project, notices, failures = self._with_all(self._up_to_date(before, entries) if saved else before, entries)
        first_new, told = len(before.entries), " ".join(failures[:_FAILURES_TOLD])
        if failures:
            notices.append(Notice(f"Left out {len(failures)}: {told}", "warning", topic="left out"))
        if saved:
            more = len(project.entries) - first_new
            text = "Your earlier work on this folder is back" + (
                f", with {counted(more, 'more record')}." if more else "."
            )
            return replace(self.earlier.resumed(saved, project, 0), notices=[Notice(text, topic="opening"), *notices])
        if len(project.entries) == first_new and entries and not failures:
            raise SmokeLensError("This is in the project already.", "Choose it in the list at the top.", folder.name)
        if len(project.entries) == first_new:
            raise SmokeLensError("No file in this folder could be read.", told or "Choose another.", folder.name)
        slot = self.earlier.autosaves.slot_for_entry(project.entries[0]) if as_new_work else None
        return Prepared(Place(project, first_new), slot, self.session.preload(project.entries[first_new]), notices)

    def _up_to_date(self, project: Project, entries: list[Entry]) -> Project:
        """A record may have been worked on by itself since the folder was."""
        updated = list(project.entries)
        for entry in entries:
            found, place = next(self.earlier.all_on(entry), None), entry_with(project, entry)
            if found and place is not None and entry_with(project, found.project.entries[found.index]) == place:
                updated[place] = replace(project.entry_from(found.project, found.index), name=updated[place].name)
        return replace(project, entries=tuple(updated))

    def _with_all(self, project: Project, entries: list[Entry]) -> tuple[Project, list[Notice], list[str]]:
        """Add those that the project lacks. One whose file has changed is there already, and says so when shown."""
        notices, failures = list[Notice](), list[str]()
        for entry in entries:
            paths = {file.path for file in entry.files}
            if entry_with(project, entry) is None and not paths <= {file.path for file in project.files}:
                try:
                    project, _, said = self._with(project, entry, next(self.earlier.all_on(entry), None))
                    notices += said
                except ChoiceNeededError as error:
                    failures.append(f"{error.source}: {error.cause} Open it by itself, as another record, to choose.")
                except SmokeLensError as error:
                    failures.append(str(error))
        return project, notices, failures

    def _with(self, project: Project, entry: Entry, found: Found | None) -> tuple[Project, Record, list[Notice]]:
        """Return a project with one more record, as it was last worked on or else afresh."""
        project = project.adding_from(found.project, found.index) if found else project.adding(entry)
        added = project.entries[-1]
        added, record, notices = self.read(added, added.files if found else ())
        if added.method:
            text = f"{added.name} keeps the settings that it was picked with, which differ from the others'."
            notices.append(Notice(f"{text} See Method.", "warning", topic="method"))
        return replace(project, entries=(*project.entries[:-1], added)), record, notices
