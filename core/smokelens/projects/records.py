"""Open an entry's files. Everyone who has a file open shares its arrays."""

import threading
import weakref
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from smokelens.errors import SmokeLensError
from smokelens.measurements.assembly import assemble
from smokelens.measurements.mapping import Mapping
from smokelens.measurements.record import Record
from smokelens.projects.disk import checksum
from smokelens.projects.files import is_project
from smokelens.projects.project import DataFile, Entry, Project
from smokelens.readers import ReadOptions, Table, read_tables
from smokelens.readers.formats.revisions import with_revisions
from smokelens.readers.formats.workbooks import Workbook
from smokelens.readers.sources import as_source, is_system_file
from smokelens.words import file_name

_open: dict[tuple[Path, int, int, ReadOptions], list[weakref.ref[Table]]] = {}
_records: weakref.WeakKeyDictionary[Record, tuple[str, Mapping, list[Table]]] = weakref.WeakKeyDictionary()
_reading, _assembling = threading.Lock(), threading.Lock()


class MissingDataError(SmokeLensError):
    """A project's data file is not where it was."""


class ChangedDataError(SmokeLensError):
    """A project's data file is not what it was."""


def shared_tables(path: Path, options: ReadOptions) -> list[Table]:
    """Return a file's tables, reading it only if nobody holds them."""
    if not path.is_file():
        return read_tables(path, options)  # says what is wrong
    key = (*_version(path), options)
    with _reading:
        for stale in [known for known, held in _open.items() if any(table() is None for table in held)]:
            del _open[stale]
        tables = [table for reference in _open.get(key, ()) if (table := reference())]
        if not tables or len(tables) < len(_open[key]):
            tables = read_tables(path, options)
            _open[key] = [weakref.ref(table) for table in tables]
        return tables


def open_record(entry: Entry) -> Record:
    """Return an entry's record, after checking that its files are the ones that it was picked on."""
    tables = checked_tables(entry)
    made_from, paths = (entry.name, entry.mapping, tables), tuple(Path(file.path) for file in entry.files)
    with _assembling:
        record = next((record for record, known in _records.items() if known == made_from), None)
        if record is None:
            record = replace(assemble(tables, entry.mapping), name=entry.name, paths=paths)
            _records[record] = made_from
        return record


def checked_tables(entry: Entry) -> list[Table]:
    return [table for file in entry.files for table in _checked_tables(file, entry.mapping)]


def with_checksums(entry: Entry) -> Entry:
    """Return the entry with the checksums that its files have now."""
    return replace(entry, files=tuple(replace(file, checksum=_checksum(Path(file.path))) for file in entry.files))


def _checksum(path: Path) -> str:
    """A file that is open and unchanged need not be read for it again."""
    if path.is_file():
        version = _version(path)
        for key, held in list(_open.items()):
            if key[:-1] == version and (table := held[0]()):
                return table.checksum
    return checksum(path)


def _version(path: Path) -> tuple[Path, int, int]:
    status = path.stat()
    return path, status.st_mtime_ns, status.st_size


def attached_table(project: Project, purpose: str, readable: Callable[[str], Path]) -> Path | None:
    """Return the path of one of the user's own tables, after checking that it is allowed and still the same."""
    file = project.attachments.get(purpose)
    if file is None:
        return None
    path = readable(file.path)
    if checksum(path) != file.checksum:
        raise SmokeLensError("This table has changed since it was added.", "Add it again.", file.name)
    return path


def new_entry(paths: Iterable[Path]) -> Entry:
    """Return an entry for files that have not been read yet."""
    files = tuple(DataFile(str(path.absolute())) for path in dict.fromkeys(paths))
    return Entry(files[0].name + (f" + {len(files) - 1} more" if len(files) > 1 else ""), files)


def part_name(entry: Entry) -> str:
    """Return the name of a record that is one sheet, site or run of its only file; else its own."""
    file, *others = entry.files
    options = entry.mapping.file(file.name)
    parts = [*filter(None, [options.sheet]), *(f"{name} {value}" for name, value in options.select)]
    return f"{', '.join(parts)} in {file.name}" if parts and not others else entry.name


def with_sheets_named(entry: Entry) -> Entry:
    """Return the entry with a sheet that is given by its number, or in another case, under its own name."""
    mapping = entry.mapping
    for file in entry.files:
        if sheet := entry.sheet_of(file):
            with suppress(SmokeLensError):  # reading the file says what is wrong
                mapping = mapping.with_file(file.name, sheet=Workbook(as_source(file.path, file.name)).find(sheet))
    return replace(entry, mapping=mapping)


def data_files(folder: Path) -> list[Path]:
    """Return the files in a folder, without projects and what the system leaves there."""
    files = (path for path in folder.iterdir() if path.is_file() and not is_system_file(path.name))
    return sorted(path for path in files if not is_project(path))


def folder_entries(folder: Path) -> list[Entry]:
    """Return an entry for each file in a folder, with its earlier revisions, and one for each subfolder's files."""
    subfolders = sorted(path for path in folder.iterdir() if path.is_dir() and not path.name.startswith("."))
    entries = [replace(new_entry(paths), name=file_name(paths[0])) for paths in with_revisions(data_files(folder))]
    entries += [replace(new_entry(files), name=path.name) for path in subfolders if (files := data_files(path))]
    if not entries:
        raise SmokeLensError("This folder holds no files.", "Choose the folder of the data.", str(folder))
    return entries


def _checked_tables(file: DataFile, mapping: Mapping) -> list[Table]:
    path = Path(file.path)
    if file.checksum and not path.is_file():
        remedy = "Put it back or beside the project, or open it from its new place; the picks are kept."
        raise MissingDataError("The data file has moved or is gone.", remedy, file.path)
    tables = shared_tables(path, mapping.reading(file.name))
    if file.checksum and tables[0].checksum != file.checksum:
        remedy = "Restore the original, or open the project in the page and accept the changed file."
        raise ChangedDataError("The data file has changed since the picks were made.", remedy, file.path)
    return tables
