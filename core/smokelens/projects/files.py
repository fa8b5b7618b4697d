"""Project files on disk. Their data paths are relative, so a folder can be moved or shared whole."""

import os
from dataclasses import replace
from pathlib import Path

from smokelens.errors import SmokeLensError
from smokelens.projects.disk import checksum, write_atomically
from smokelens.projects.project import DataFile, Project
from smokelens.projects.serializing import from_json, to_json, with_files

PROJECT_SUFFIX = ".smokelens.json"


def is_project(path: Path) -> bool:
    """Whether a file is meant as a project, even a damaged one."""
    try:
        with path.open("rb") as file:
            return b'"smokelens-project"' in file.read(200) or path.name.endswith(PROJECT_SUFFIX)
    except OSError:
        return False


def relative_path(file: DataFile, folder: Path) -> str:
    """Return a file's path from a folder, in a form that every system reads."""
    try:
        return Path(os.path.relpath(file.path, folder)).as_posix()
    except ValueError:  # another drive
        return Path(file.path).as_posix()


def project_text(project: Project, folder: Path) -> str:
    """Return the JSON of a project that will be kept in `folder`."""
    return to_json("project", with_files(project, lambda file: replace(file, path=relative_path(file, folder))))


def save_project(project: Project, path: str | os.PathLike[str]) -> None:
    """Write a project. An existing file is replaced only if it is a project that this version can read."""
    path = Path(path).resolve()
    if path.exists():
        try:
            load_project(path)
        except SmokeLensError:
            cause = "This file exists and is not a project that can be read here, so it was not replaced."
            raise SmokeLensError(cause, "Choose another name.", str(path)) from None
    write_atomically(path, project_text(project, path.parent))


def load_project(path: str | os.PathLike[str]) -> Project:
    """Read a project file. Its data files are not opened until they are analysed."""
    path = Path(path).resolve()
    if not is_project(path):
        checksum(path)  # says why, if it cannot be read at all
        if path.stat().st_size > 2**26:
            raise SmokeLensError("This is not a SmokeLens project.", "Choose a project file.", str(path))
    project = from_json("project", Project, path.read_bytes(), path.name)

    def absolute(file: DataFile) -> DataFile:
        stated, beside = Path(os.path.normpath(path.parent / file.path)), path.parent / file.name
        return replace(file, path=str(beside if beside.is_file() and not stated.is_file() else stated))

    return with_files(project, absolute)
