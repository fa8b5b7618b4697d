"""Analyse many flights and burns. Each worker holds one record at a time and returns only summaries."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass, field, replace

from smokelens.campaign.summary import Summary, summarise
from smokelens.errors import SmokeLensError
from smokelens.measurements.record import Record
from smokelens.plumes.analysis import analyze
from smokelens.plumes.plume import Plume
from smokelens.projects.project import Entry, Project
from smokelens.projects.records import open_record

Opener = Callable[[Entry], tuple[Entry, Record, list[str]]]
Progress = Callable[[int, int, str], None]


@dataclass(frozen=True)
class Outcome:
    """One entry's results, or the error that kept it from having any."""

    entry: Entry
    summaries: list[Summary] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    error: SmokeLensError | None = None


def summarise_plume(project: Project, entry: Entry, record: Record, plume: Plume) -> Summary:
    result = analyze(record, plume, entry.fuel.applied_to(project.method), others=entry.plumes)
    return replace(summarise(result, project.fires), fuel=entry.fuel.name, fuel_nitrogen=entry.fuel.nitrogen)


def run_entry(project: Project, entry: Entry, opener: Opener | None = None) -> Outcome:
    """Open and analyse one entry. An `opener` opens it instead, and may give it a mapping, plumes and notes."""
    try:
        entry, record, notes = opener(entry) if opener else (entry, open_record(entry), [])
        notes = [*record.notes, *notes]
        return Outcome(entry, [summarise_plume(project, entry, record, plume) for plume in entry.plumes], notes)
    except SmokeLensError as error:
        return Outcome(entry, error=SmokeLensError(error.cause, error.remedy, error.source or entry.name))


def run_project(
    project: Project, executor: Executor | None = None, progress: Progress | None = None, opener: Opener | None = None
) -> list[Outcome]:
    """Return an outcome for each entry, in order. A bad file does not stop the rest."""
    settings = replace(project, entries=())
    finished: Iterable[tuple[int, Outcome]]
    if executor is None:
        finished = enumerate(run_entry(settings, entry, opener) for entry in project.entries)
    else:
        futures = {
            executor.submit(run_entry, settings, one, opener): index for index, one in enumerate(project.entries)
        }
        finished = ((futures[future], future.result()) for future in as_completed(futures))
    outcomes = {}
    for index, outcome in finished:
        outcomes[index] = outcome
        if progress:
            progress(len(outcomes), len(project.entries), outcome.entry.name)
    return [outcomes[index] for index in sorted(outcomes)]
