"""The flags that write results to files."""

import sys
import zipfile
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from smokelens.campaign.emissions import EmissionSet
from smokelens.errors import SmokeLensError
from smokelens.exports import icartt, workbook
from smokelens.exports.catalogue import EXPORTS, all_figures
from smokelens.exports.contents import Contents
from smokelens.exports.figures import Format, figure_files
from smokelens.measurements.species import find_species
from smokelens.projects.batch import Outcome
from smokelens.projects.disk import write_atomically
from smokelens.projects.files import PROJECT_SUFFIX, is_project, save_project
from smokelens.projects.project import Project
from smokelens.projects.records import with_checksums

_FIGURES: dict[str, Format] = {".svg": "svg", ".png": "png"}
_SUFFIXES = ", ".join((*EXPORTS, *_FIGURES, PROJECT_SUFFIX))
# Data come in these formats too, so only a file with the mark of an export is replaced.
_MARKS = {".csv": ",smokelens_version,", ".ict": icartt.SOURCE, ".xlsx": workbook.CREATOR}


def add_export_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("exports").add_argument
    kinds = f"by its ending: {_SUFFIXES}; a .zip or a folder takes all figures; repeatable"
    add("--export", type=_destination, action="append", default=[], metavar="PATH", help=kinds)
    add("--figure-species", default="", metavar="SPECIES", help="drawn with CO and CO2; default: the first other")


def write_exports(
    flags: Namespace, project: Project, outcomes: Sequence[Outcome], compared: EmissionSet | None = None
) -> None:
    """Write what --export names. Projects come first, so that the picks are safe if another export fails."""
    paths: list[Path] = list(dict.fromkeys(flags.export))
    entries = tuple(outcome.entry for outcome in outcomes)
    project = replace(project, entries=entries)
    inputs = [Path(file.path) for file in (*project.files, *project.attachments.values())]
    inputs += filter(None, (flags.windows, flags.mapping))
    for path in paths:
        _require_replaceable(path, inputs)
    for path in filter(_is_for_project, paths):
        save_project(_checksummed(project), path)
        print(f"Wrote {path}", file=sys.stderr)
    for path in (path for path in paths if not _is_for_project(path)):
        files = _files(
            path, Contents(project, outcomes, species=_species(flags, outcomes), progress=_progress, compared=compared)
        )
        for target in files:
            _require_replaceable(target, inputs)
        for target, content in files.items():
            write_atomically(target, content)
            print(f"Wrote {target}", file=sys.stderr)


def _destination(text: str) -> Path:
    path = Path(text).expanduser()
    if not (_is_for_figures(path) or _is_for_project(path) or path.suffix.lower() in (*EXPORTS, *_FIGURES)):
        raise ArgumentTypeError(f"“{text}” is not a folder, and does not end in one of {_SUFFIXES}")
    return path


def _is_for_project(path: Path) -> bool:
    return path.name.endswith(PROJECT_SUFFIX)


def _is_for_figures(path: Path) -> bool:
    return not path.suffix or path.is_dir()


def _checksummed(project: Project) -> Project:
    """A checksum that is there stays, so that a changed file is still noticed."""
    entries = list(project.entries)
    for index, entry in enumerate(entries):
        if not all(file.checksum for file in entry.files):
            with suppress(SmokeLensError):  # it was reported when the analysis could not read it
                entries[index] = with_checksums(entry)
    return replace(project, entries=tuple(entries))


def _species(flags: Namespace, outcomes: Sequence[Outcome]) -> str:
    typed: str = flags.figure_species
    labels = {label for outcome in outcomes for one in outcome.summaries[:1] for label in one.whole.species.index}
    known = find_species(typed) if typed and typed not in labels else None
    label = known.name if known else typed
    if label and labels and label not in labels:
        raise SmokeLensError(f"“{typed}” is not among the species measured.", "`smokelens inspect` lists them.")
    return label


def _progress(done: int, total: int, _: str) -> None:
    if done % 10 == 0:
        print(f"[{done}/{total}] figures", file=sys.stderr, flush=True)


def _files(path: Path, contents: Contents) -> dict[Path, bytes]:
    """Where one path stands for several files, their own names follow its stem."""
    if _is_for_figures(path):
        return {path / name: content for name, content in all_figures(contents).items()}
    suffix = path.suffix.lower()
    made = figure_files(contents, [_FIGURES[suffix]]) if suffix in _FIGURES else EXPORTS[suffix].make(contents)
    if isinstance(made, bytes):
        return {path: made}
    return {path.with_name(f"{path.stem}_{name}") if len(made) > 1 else path: made[name] for name in made}


def _require_replaceable(path: Path, inputs: Sequence[Path]) -> None:
    if not path.is_file():
        return
    if any(one.is_file() and one.samefile(path) for one in inputs):
        raise SmokeLensError("This is one of the files being analysed.", "Export to another name.", str(path))
    if not (is_project(path) if _is_for_project(path) else _holds_no_data(path)):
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
