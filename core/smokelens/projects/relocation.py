"""Find a project's files and records again, by their content."""

from collections.abc import Sequence
from dataclasses import replace

from smokelens.projects.mappings import with_file_renamed
from smokelens.projects.project import DataFile, Entry, Project


def relocated(project: Project, files: Sequence[DataFile]) -> Project:
    """Return the project with its files at the places where their content has just been found."""
    found = {file.checksum: file for file in files if file.checksum}
    entries = []
    for entry in project.entries:
        mapping, moved = entry.mapping, tuple(found.get(file.checksum, file) for file in entry.files)
        for old, new in zip(entry.files, moved, strict=True):
            mapping = with_file_renamed(mapping, old, new)
        entries.append(replace(entry, files=moved, mapping=mapping))
    attachments = {purpose: found.get(file.checksum, file) for purpose, file in project.attachments.items()}
    return replace(project, entries=tuple(entries), attachments=attachments)


def entry_with(project: Project, wanted: Entry) -> int | None:
    """Return the place of the first entry that is the same flight or burn as another."""
    return next((index for index, entry in enumerate(project.entries) if _same_record(entry, wanted)), None)


def _same_record(entry: Entry, wanted: Entry) -> bool:
    """One must have all the files of the other, since two flights can share a file of canisters.

    Where `wanted` names a workbook's sheet, that must be the same too; a site or a run, if both name one.
    """
    own, other = ({file.checksum or file.path: one.part_of(file) for file in one.files} for one in (entry, wanted))
    nested = own.keys() <= other.keys() or other.keys() <= own.keys()
    return nested and all(
        own[content].get(name, value if name else None) == value
        for content in own.keys() & other.keys()
        for name, value in other[content].items()
    )
