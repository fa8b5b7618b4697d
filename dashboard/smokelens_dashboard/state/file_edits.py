"""What can be done to a record's files and to the record as a whole. No pick is lost, and each is one undo step."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from smokelens import Record, SmokeLensError
from smokelens.measurements.alignment import join_consecutive
from smokelens.measurements.interpretation import column_keys
from smokelens.measurements.mapping import Mapping
from smokelens.projects.mappings import file_of, with_file_renamed, with_keys
from smokelens.projects.project import DataFile, Entry, Project, with_entry_renamed
from smokelens.projects.records import with_checksums
from smokelens_dashboard.state.former_work import project_on_true_times
from smokelens_dashboard.state.mapping_edits import offer_window
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.session import Place, Session


def rename_record(session: Session, name: str) -> None:
    name = name.strip()
    if not name or any(entry.name == name for entry in session.project.entries if entry is not session.entry):
        raise SmokeLensError("Each flight or burn needs a name of its own.", "Type another name.")
    session.commit(with_entry_renamed(session.project, session.place.entry, name))


def remove_record(session: Session) -> None:
    index, entries = session.place.entry, session.project.entries
    name, left = entries[index].name, entries[:index] + entries[index + 1 :]
    _read_and_commit(session, replace(session.project, entries=left), max(0, min(index, len(left) - 1)))
    session.tell(Notice(f"Removed {name} from the project. Undo brings it back; its files are untouched."))


def remove_file(session: Session, file: DataFile) -> None:
    entry, record = session.entry, session.record
    files = tuple(one for one in entry.files if one != file)
    if not files:
        raise SmokeLensError("This is the record's only file.", "Remove the record instead.", file.name)
    mapping = _without(record, file) if record else _unsuffixed(entry.mapping, files)
    _edit(session, replace(entry, files=files, mapping=mapping))
    if record is None and mapping.columns:
        text = f"Check the columns: a correction made for {file.name} now holds for any column of the same name."
        session.tell(Notice(text, "warning", topic="files"))


def accept_changed(session: Session, file: DataFile) -> None:
    find_moved(session, replace(file, checksum=""), file.path)


def find_moved(session: Session, file: DataFile, typed: str | Path) -> None:
    """Take a file from another place. Other content than the picks were made on needs the user's word."""
    entry, path = session.entry, session.access.readable(typed)
    if path.is_dir():
        path = session.access.readable(path / file.name)

    def finish(found: Entry) -> None:
        new = found.files[0]
        if session.entry.files != entry.files:
            return
        if file.checksum and new.checksum != file.checksum:
            text = f"{new.name} differs from the file that the picks were made on."
            anyway = partial(find_moved, session, replace(file, checksum=""), path)
            session.tell(Notice(text, "warning", {"Use it anyway": anyway}, "files"))
            return
        files = tuple(new if one.path == file.path else one for one in entry.files)
        _edit(session, replace(session.entry, files=files, mapping=with_file_renamed(session.entry.mapping, file, new)))

    wanted = replace(entry, files=(DataFile(str(path)),))
    session.in_background(f"Checking {path.name}…", lambda: with_checksums(wanted), finish)


def _without(record: Record, file: DataFile) -> Mapping:
    """A column's key depends on the files before it, so each correction follows its own column."""
    old = column_keys(join_consecutive(record.tables))
    new = column_keys(join_consecutive([table for table in record.tables if file_of(table) != file.name]))
    keys: dict[str, str] = {}
    for table, own in new.items():
        # Of joined files, the one that stood for them all may be the one that goes.
        same = [one for one in old if one.columns == table.columns]
        earlier = old[next((one for one in same if one.name == table.name), same[0])]
        keys |= {earlier[name]: key for name, key in own.items()}
    return with_keys(record.mapping, keys)


def _unsuffixed(mapping: Mapping, files: tuple[DataFile, ...]) -> Mapping:
    """The columns of a file that cannot be read are not known, but the first file's keys never have its name."""
    suffix = f" ({files[0].name})"
    own = {key.removesuffix(suffix): key for key in sorted(mapping.columns, key=len)}
    return with_keys(mapping, {old: new for new, old in own.items()})


def _edit(session: Session, entry: Entry) -> None:
    project = session.project.with_entry(session.place.entry, files=entry.files, mapping=entry.mapping)
    _read_and_commit(session, project, session.place.entry)


def _read_and_commit(session: Session, project: Project, index: int) -> None:
    """An edit that leaves another file still to be mended must hold too."""
    before = session.project

    def finish(held: Record | None) -> None:
        if session.project != before:
            raise SmokeLensError("The work was changed while the files were being read.", "Please do that again.")
        if held or not project.entries:
            session.commit(project, index)
            offer_window(session, None)
        else:
            session.commit_unreadable(Place(project, index))

    def read() -> Record | None:
        nonlocal project
        project = project_on_true_times(project, session.access)
        return session.preload(project.entries[index]) if project.entries else None

    session.in_background("Reading…", read, finish)
