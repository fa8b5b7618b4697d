"""The flags that write results to files."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from smokelens.campaign.emissions import EmissionSet
from smokelens.errors import SmokeLensError
from smokelens.exports.contents import Contents
from smokelens.exports.writing import (
    SUFFIXES,
    inputs_of,
    is_destination,
    is_for_project,
    require_replaceable,
    write_export,
)
from smokelens.measurements.species import find_species
from smokelens.projects.batch import Outcome
from smokelens.projects.files import save_project
from smokelens.projects.project import Project
from smokelens.projects.records import with_checksums


def add_export_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("exports").add_argument
    kinds = f"by its ending: {SUFFIXES}; a .zip or a folder takes all figures; repeatable"
    add("--export", type=_destination, action="append", default=[], metavar="PATH", help=kinds)
    add("--figure-species", default="", metavar="SPECIES", help="drawn with CO and CO2; default: the first other")


def write_exports(
    flags: Namespace, project: Project, outcomes: Sequence[Outcome], compared: EmissionSet | None = None
) -> None:
    """Write what --export names. Projects come first, so that the picks are safe if another export fails."""
    paths: list[Path] = list(dict.fromkeys(flags.export))
    entries = tuple(outcome.entry for outcome in outcomes)
    project = replace(project, entries=entries)
    inputs = [*inputs_of(project), *filter(None, (flags.windows, flags.mapping))]
    for path in paths:
        require_replaceable(path, inputs)
    for path in filter(is_for_project, paths):
        save_project(_checksummed(project), path)
        print(f"Wrote {path}", file=sys.stderr)
    for path in (path for path in paths if not is_for_project(path)):
        contents = Contents(project, outcomes, species=_species(flags, outcomes), progress=_progress, compared=compared)
        for target in write_export(path, contents, inputs):
            print(f"Wrote {target}", file=sys.stderr)


def _destination(text: str) -> Path:
    path = Path(text).expanduser()
    if not is_destination(path):
        raise ArgumentTypeError(f"“{text}” is not a folder, and does not end in one of {SUFFIXES}")
    return path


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
