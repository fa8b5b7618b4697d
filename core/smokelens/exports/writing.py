"""Write exports to the user's folders, and never over data."""

import zipfile
from collections.abc import Sequence
from pathlib import Path

from smokelens.errors import SmokeLensError
from smokelens.exports import icartt, workbook
from smokelens.exports.catalog import EXPORTS, all_figures
from smokelens.exports.contents import Contents
from smokelens.exports.figures import Format, figure_files
from smokelens.projects.disk import write_atomically
from smokelens.projects.files import PROJECT_SUFFIX, is_project
from smokelens.projects.project import Project

_FIGURES: dict[str, Format] = {".svg": "svg", ".png": "png"}
SUFFIXES = ", ".join((*EXPORTS, *_FIGURES, PROJECT_SUFFIX))
# Data come in these formats too, so only a file with the mark of an export is replaced.
_MARKS = {".csv": ",smokelens_version,", ".ict": icartt.SOURCE, ".xlsx": workbook.CREATOR}


def write_export(path: Path, contents: Contents, inputs: Sequence[Path]) -> list[Path]:
    """Write what a path's ending asks for, and return the files. None of `inputs` is replaced."""
    files = _files(path, contents)
    for target in files:
        require_replaceable(target, inputs)
    for target, content in files.items():
        write_atomically(target, content)
    return list(files)


def inputs_of(project: Project) -> list[Path]:
    return [Path(file.path) for file in (*project.files, *project.attachments.values())]


def is_destination(path: Path) -> bool:
    return _is_for_figures(path) or is_for_project(path) or path.suffix.lower() in (*EXPORTS, *_FIGURES)


def is_for_project(path: Path) -> bool:
    return path.name.endswith(PROJECT_SUFFIX)


def _is_for_figures(path: Path) -> bool:
    return not path.suffix or path.is_dir()


def _files(path: Path, contents: Contents) -> dict[Path, bytes]:
    """Where one path stands for several files, their own names follow its stem."""
    if _is_for_figures(path):
        return {path / name: content for name, content in all_figures(contents).items()}
    suffix = path.suffix.lower()
    made = figure_files(contents, [_FIGURES[suffix]]) if suffix in _FIGURES else EXPORTS[suffix].make(contents)
    if isinstance(made, bytes):
        return {path: made}
    if len(made) == 1:
        (content,) = made.values()
        return {path: content}
    if suffix == ".ict":
        return {path.with_name(icartt.name_after(path.stem, name)): content for name, content in made.items()}
    return {path.with_name(f"{path.stem}_{name}"): content for name, content in made.items()}


def require_replaceable(path: Path, inputs: Sequence[Path]) -> None:
    if not path.is_file():
        return
    if any(one.is_file() and one.samefile(path) for one in inputs):
        raise SmokeLensError("This is one of the files being analysed.", "Export to another name.", str(path))
    if not (is_project(path) if is_for_project(path) else _holds_no_data(path)):
        raise SmokeLensError("This file exists and may hold data.", "Export to another name, or delete it.", str(path))


def _holds_no_data(path: Path) -> bool:
    suffix = path.suffix.lower()
    try:
        if suffix not in (*_MARKS, ".zip") or not path.stat().st_size:
            return True
        if suffix in (".xlsx", ".zip"):
            with zipfile.ZipFile(path) as archive:
                if suffix == ".zip":
                    return all(Path(name).suffix in _FIGURES for name in archive.namelist())
                return _MARKS[suffix].encode() in archive.read("docProps/core.xml")
        with path.open("rb") as file:
            return _MARKS[suffix].encode() in file.read(2000)
    except (OSError, KeyError, zipfile.BadZipFile):
        return False
