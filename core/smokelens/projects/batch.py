"""Analyse many flights and burns. Each worker holds one record at a time and returns only summaries."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, as_completed
from contextlib import suppress
from dataclasses import dataclass, field, replace

from smokelens.campaign.summary import Summary, summary_of
from smokelens.errors import SmokeLensError
from smokelens.measurements.record import Record
from smokelens.plumes.analysis import analyze
from smokelens.plumes.result import Result
from smokelens.projects.former_times import on_true_times
from smokelens.projects.project import Entry, Project
from smokelens.projects.records import open_record
from smokelens.projects.workers import WorkerProcesses

Opener = Callable[[Entry], tuple[Entry, Record, list[str]]]
Progress = Callable[[int, int, str], None]


@dataclass(frozen=True)
class Outcome:
    """One entry's results, or the error that kept it from having any."""

    entry: Entry
    summaries: list[Summary] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    error: SmokeLensError | None = None


def summary_in_project(result: Result, project: Project, entry: Entry) -> Summary:
    return replace(summary_of(result, project.fires), fuel=entry.fuel.name, fuel_nitrogen=entry.fuel.nitrogen)


def run_entry(project: Project, entry: Entry, opener: Opener | None = None) -> Outcome:
    """Open and analyse one entry. An `opener` opens it instead, and may give it a mapping, plumes and notes."""
    try:
        entry, _held = on_true_times(entry)
        entry, record, notes = opener(entry) if opener else (entry, open_record(entry), [])
        notes = [*record.notes, *notes]
        results = (analyze(record, plume, project.method_of(entry), others=entry.plumes) for plume in entry.plumes)
        return Outcome(entry, [summary_in_project(result, project, entry) for result in results], notes)
    except Exception as error:  # whatever one file does, the others still run
        return failed_outcome(entry, error)


def run_project(
    project: Project, executor: Executor | None = None, progress: Progress | None = None, opener: Opener | None = None
) -> list[Outcome]:
    """Return an outcome for each entry, in order. A bad file does not stop the rest."""
    settings = replace(project, entries=())
    finished: Iterable[tuple[int, Outcome]]
    if executor is None:
        finished = enumerate(run_entry(settings, entry, opener) for entry in project.entries)
    else:
        finished = _run_on(executor, settings, dict(enumerate(project.entries)), opener)
    outcomes = {}
    for index, outcome in finished:
        outcomes[index] = outcome
        if progress:
            progress(len(outcomes), len(project.entries), outcome.entry.name)
    return [outcomes[index] for index in sorted(outcomes)]


def _run_on(
    executor: Executor, settings: Project, entries: dict[int, Entry], opener: Opener | None
) -> Iterator[tuple[int, Outcome]]:
    """A worker's crash breaks an ordinary pool, so what the pool leaves undone runs where a crash harms one entry."""
    undone, futures = dict(entries), {}
    try:
        with suppress(BrokenExecutor):
            for index, entry in entries.items():
                futures[executor.submit(run_entry, settings, entry, opener)] = index
        for future in as_completed(futures):
            index, error = futures[future], future.exception()
            if not isinstance(error, BrokenExecutor) or isinstance(executor, WorkerProcesses):
                entry = undone.pop(index)
                yield index, failed_outcome(entry, error) if error else future.result()
    finally:
        for future in futures:
            future.cancel()
    if undone:
        with WorkerProcesses(1) as workers:
            yield from _run_on(workers, settings, undone, opener)


def failed_outcome(entry: Entry, error: BaseException) -> Outcome:
    if isinstance(error, SmokeLensError):
        return Outcome(entry, error=SmokeLensError(error.cause, error.remedy, error.source or entry.name))
    if isinstance(error, BrokenExecutor | MemoryError):
        cause = "Its analysis crashed, or ran out of memory."
        remedy = "Check the file, and run it alone or with fewer jobs."
    else:
        cause = f"Its analysis failed unexpectedly ({type(error).__name__}: {error})."
        remedy = "Check the file, and report this if it is sound."
    return Outcome(entry, error=SmokeLensError(cause, remedy, entry.name))
