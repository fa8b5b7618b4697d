"""Work of release 0.1.0, brought on to the times that its files are read with."""

from dataclasses import replace
from pathlib import Path

from smokelens.projects.former_times import on_true_times
from smokelens.projects.project import Entry, Project
from smokelens_dashboard.state.access import Access


def entry_on_true_times(entry: Entry, access: Access) -> Entry:
    readable = entry.on_former_times and all(access.allows(Path(file.path)) for file in entry.files)
    return on_true_times(entry)[0] if readable else entry


def project_on_true_times(project: Project, access: Access) -> Project:
    if not any(entry.on_former_times for entry in project.entries):
        return project
    return replace(project, entries=tuple(entry_on_true_times(entry, access) for entry in project.entries))
