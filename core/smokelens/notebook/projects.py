"""Open, save and export the projects that the page works on."""

import os
import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, final

import pandas as pd

from smokelens.campaign.summary import summary_of
from smokelens.errors import SmokeLensError
from smokelens.exports.analyses import analysis_tables
from smokelens.exports.contents import Contents
from smokelens.exports.writing import SUFFIXES, inputs_of, is_destination, is_for_project, write_export
from smokelens.measurements.record import Record
from smokelens.measurements.species import require_species
from smokelens.plumes.analysis import analyze_all
from smokelens.plumes.method import Method
from smokelens.plumes.plume import Plume
from smokelens.plumes.result import Result
from smokelens.projects import files
from smokelens.projects import project as stored
from smokelens.projects.batch import Outcome, run_project
from smokelens.projects.disk import checksum
from smokelens.projects.records import open_record
from smokelens.words import counted

FilePath = str | os.PathLike[str]


@final
class Project:
    """Flights and burns with their picks, as the page saves them. Make it with `smokelens.open_project`."""

    def __init__(self, project: stored.Project) -> None:
        self._stored = project

    def __repr__(self) -> str:
        entries = self._stored.entries
        plumes = sum(len(entry.plumes) for entry in entries)
        return f"<Project: {counted(len(entries), 'record')}, {counted(plumes, 'plume')}>"

    @cached_property
    def records(self) -> dict[str, Record]:
        """Each flight or burn by its name. All are held in memory."""
        return {entry.name: open_record(entry) for entry in self._stored.entries}

    @property
    def results(self) -> list[Result]:
        """A result for each plume of each record, the rejected ones too."""
        results = []
        for entry in self._stored.entries:
            results += analyze_all(self.records[entry.name], entry.plumes, self._stored.method_of(entry))
        return results

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the tables of the Campaign and Composition pages by title, with the settings made there.

        They include emission rates and fire totals where those were set up. The last, "notes", describes them.
        """
        sections = analysis_tables(contents_of(self))
        notes = pd.DataFrame([(section.title, section.note) for section in sections], columns=["about", "note"])
        return {title: table for section in sections for title, table in section.tables.items()} | {"notes": notes}

    @cached_property
    def _outcomes(self) -> list[Outcome]:
        return run_project(self._stored)


Work = Project | Result | Iterable[Result]


def open_project(path: FilePath) -> Project:
    """Return the project in a file that the page, the command or `save_project` wrote. Its data are read on use."""
    return Project(files.load_project(Path(path).expanduser()))


def save_project(results: Work, path: FilePath) -> None:
    """Write results or a project as a file that the page opens; by custom its name ends in .smokelens.json.

    Results that are saved to an existing project replace the plumes and method of their own records there.
    Its other records, fires and settings stay.
    """
    path = Path(path).expanduser()
    if isinstance(results, Project):
        files.save_project(results._stored, path)
        return
    new = contents_of(results).project
    _require_files(new, "A project")
    files.save_project(_laid_over(files.load_project(path), new) if files.is_project(path) else new, path)


def export(results: Work, path: FilePath, *, species: str = "") -> list[Path]:
    """Write results or a project in the format of the path's ending, and return the files. Data are never replaced.

    path: ends in .csv, .xlsx, .ict, .html (a report), .py (a script), or for figures .svg, .png, .zip or a folder.
    species: drawn in the figures beside CO and CO2; by default the first other.
    """
    path = Path(path).expanduser()
    if not is_destination(path):
        raise SmokeLensError("This ending is no export's.", f"Give a folder, or one of {SUFFIXES}.", str(path))
    if is_for_project(path):
        save_project(results, path)
        return [path]
    contents = contents_of(results)
    if path.suffix.lower() == ".py":
        _require_files(contents.project, "A script")
    if species:
        contents = replace(contents, species=_label(species, contents))
    return write_export(path, contents, inputs_of(contents.project))


def results_of(given: Result | Iterable[Result]) -> list[Result]:
    results = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(result, Result) for result in results):
        raise SmokeLensError("These are not results.", "Give what smokelens.analyze or analyze_all returns.")
    if not results:
        raise SmokeLensError("There are no results.", "Pick a plume first.")
    return results


def contents_of(work: Work) -> Contents:
    """Return a project's results, or loose results as those of a project of their own."""
    if isinstance(work, Project):
        errors = [outcome.error for outcome in work._outcomes if outcome.error]
        if errors and not any(outcome.summaries for outcome in work._outcomes):
            raise errors[0]
        for error in errors:
            warnings.warn(f"Left out: {error}", stacklevel=3)
        return Contents(work._stored, work._outcomes)
    results = results_of(work)
    alike: dict[tuple[Record, Method], list[Result]] = defaultdict(list)
    for result in results:
        alike[result.record, result.method].append(result)
    project = stored.Project(method=results[0].method)
    outcomes, records = [], {}
    for (record, method), own in alike.items():
        entry = entry_of(record, [result.plume for result in own])
        project = project.adding(replace(entry, method=None if method == project.method else method))
        entry = project.entries[-1]  # with a name of its own
        records[entry.name] = record
        summaries = [replace(summary_of(result), record=entry.name) for result in own]
        outcomes.append(Outcome(entry, summaries, list(record.notes)))
    return Contents(project, outcomes, opener=lambda entry: records[entry.name])


def entry_of(record: Record, plumes: Sequence[Plume]) -> stored.Entry:
    """Return a record as a project keeps it. It has no files if a DataFrame went into it."""
    checksums = {table.name: table.checksum for table in record.tables}
    data = tuple(stored.DataFile(str(path), checksums.get(path.name) or checksum(path)) for path in record.paths)
    return stored.Entry(record.name, data, record.mapping, tuple(plumes))


def _require_files(project: stored.Project, what: str) -> None:
    for entry in project.entries:
        if not entry.files:
            cause = f"{what} names its data files, and this record was read from a DataFrame."
            raise SmokeLensError(cause, "Write the DataFrame to a file, and read that.", entry.name)


def _label(species: str, contents: Contents) -> str:
    labels = [label for outcome in contents.analyzed for label in outcome.summaries[0].whole.species.index]
    label = species if species in labels else require_species(species).name
    if label not in labels:
        raise SmokeLensError(f"“{species}” is not among the species measured.", "A result's table() lists them.")
    return label


def _laid_over(old: stored.Project, new: stored.Project) -> stored.Project:
    def data_of(entry: stored.Entry) -> set[tuple[str, str | None]]:
        return {(file.checksum, entry.sheet_of(file)) for file in entry.files}

    unmatched = dict(enumerate(old.entries))
    for number, entry in enumerate(new.entries):
        same_data = [index for index, one in unmatched.items() if data_of(one) == data_of(entry)]
        if not same_data:
            old = old.adding_from(new, number)
            continue
        index = next((index for index in same_data if unmatched[index].name == entry.name), same_data[0])
        before, method = unmatched.pop(index), new.method_of(entry)
        changes: dict[str, Any] = {"files": entry.files, "mapping": entry.mapping, "plumes": entry.plumes}
        if method != old.method_of(before):
            changes["method"] = method
            if before.fuel.applied_to(method) != method:  # a burn's own fuel would outrank the new method
                changes["fuel"] = replace(before.fuel, carbon=method.fuel_carbon, moisture=method.moisture)
        old = old.with_entry(index, **changes)
    return old
