"""Find a project's files again, by their content."""

from collections.abc import Sequence
from dataclasses import replace

from smokelens.projects.mappings import with_file_renamed
from smokelens.projects.project import DataFile, Entry, Project


def relocated(project: Project, files: Sequence[DataFile]) -> Project:
    """Return the project with its files at the places where their content has just been found."""
    found = {file.checksum: file for file in files}
    entries = []
    for entry in project.entries:
        mapping, moved = entry.mapping, tuple(found.get(file.checksum, file) for file in entry.files)
        for old, new in zip(entry.files, moved, strict=True):
            mapping = with_file_renamed(mapping, old, new)
        entries.append(replace(entry, files=moved, mapping=mapping))
    return replace(project, entries=tuple(entries))


def entry_with(project: Project, wanted: Entry) -> int | None:
    """Return the place of the first entry that has any of another's files, on the same sheet if it names one."""

    def matches(entry: Entry) -> bool:
        return any(wanted.sheet_of(file) in (None, entry.sheet_of(file)) for file in {*entry.files} & {*wanted.files})

    return next((index for index, entry in enumerate(project.entries) if matches(entry)), None)
