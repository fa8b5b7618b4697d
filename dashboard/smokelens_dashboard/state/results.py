"""The results of plumes other than the one being dragged. Each is worked out again only when it may have changed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from smokelens import Method, Plume, Record, Result
from smokelens.campaign.summary import Summary
from smokelens.live.proposals import still_holds
from smokelens.plumes.analysis import analyze_rows
from smokelens.plumes.analytes import analytes_of
from smokelens.projects.batch import Outcome, failed_outcome, summary_in_project
from smokelens.projects.project import Entry, Project
from smokelens_dashboard.state.former_work import entry_on_true_times
from smokelens_dashboard.state.session import Session

Digest = TypeVar("Digest")


@dataclass
class _Shelf(Generic[Digest]):
    """What is kept of one flight or burn."""

    basis: object
    digests: dict[Plume, Digest] = field(default_factory=dict)
    # A file with no checksum may still be growing. Its results are kept whole, to tell whether they hold.
    growing: dict[Plume, Result] = field(default_factory=dict)
    # By a plume's id: itself and its key, which is slow to make.
    keys: dict[int, tuple[Plume, Plume]] = field(default_factory=dict)


class ResultCache(Generic[Digest]):
    """Keeps what a view needs of each result, its digest, and lets go of the arrays.

    A digest holds while the files, the mapping, the method, the window and the view's `depends_on` stay as they are.
    With `by_name`, a plume's name, label, note and tick count too. `main_gases_only` is quicker.
    """

    def __init__(self, session: Session, *, by_name: bool = False, main_gases_only: bool = False) -> None:
        self._session, self._by_name, self._main_gases_only = session, by_name, main_gases_only
        self._shelves: dict[str, _Shelf[Digest]] = {}

    def known(
        self, project: Project, entry: Entry, plumes: Sequence[Plume], depends_on: object = None
    ) -> list[Digest | None]:
        """Return the digests that hold, and None for the others. Those of other plumes are forgotten."""
        shelf = self._tidied(project, entry, plumes, depends_on)
        return [shelf.digests.get(shelf.keys[id(plume)][1]) for plume in plumes]

    def complete(
        self, project: Project, entry: Entry, digest: Callable[[Result], Digest], depends_on: object = None
    ) -> list[Digest]:
        """Return a digest for each of an entry's plumes. Its record is read only if one is missing."""
        shelf, record = self._tidied(project, entry, entry.plumes, depends_on), None
        keys = [shelf.keys[id(plume)][1] for plume in entry.plumes]
        for plume, key in zip(entry.plumes, keys, strict=True):
            if key not in shelf.digests:
                record = record or self._session.record_of(entry)
                result = self.analyze(record, plume, project.method_of(entry), entry.plumes)
                self._put(shelf, entry, result, digest(result))
        return [shelf.digests[key] for key in keys]

    def analyze(self, record: Record, plume: Plume, method: Method, others: Sequence[Plume]) -> Result:
        analytes = analytes_of(record, method.instrument_rule)
        wanted = analytes.only([method.reference]) if self._main_gases_only else analytes
        return analyze_rows(record, plume, method, wanted, others)

    def keep(self, entry: Entry, result: Result, digest: Digest) -> None:
        """Add a digest that `known` lacked."""
        self._put(self._shelves[entry.name], entry, result, digest)

    def is_outdated(self, entry: Entry) -> bool:
        """Whether new rows have come that change a result."""
        shelf = self._shelves.get(entry.name)
        return shelf is not None and not all(self._holds(entry, result) for result in shelf.growing.values())

    def _put(self, shelf: _Shelf[Digest], entry: Entry, result: Result, digest: Digest) -> None:
        key = self._key(result.plume)
        shelf.digests[key] = digest
        if not all(file.checksum for file in entry.files):
            shelf.growing[key] = result

    def _tidied(self, project: Project, entry: Entry, plumes: Sequence[Plume], depends_on: object) -> _Shelf[Digest]:
        """Return a new shelf, so that work on the old one in another thread is not disturbed."""
        basis = entry.files, entry.mapping, project.method_of(entry), depends_on
        old, new = self._shelves.get(entry.name, _Shelf(None)), _Shelf[Digest](basis)
        new.keys = {id(plume): old.keys.get(id(plume)) or (plume, self._key(plume)) for plume in plumes}
        for _, key in new.keys.values() if old.basis == basis else ():
            digest, result = old.digests.get(key), old.growing.get(key)
            if digest is not None and (result is None or self._holds(entry, result)):
                new.digests[key] = digest
                if result is not None:
                    new.growing[key] = result
        names = {one.name for one in project.entries}
        self._shelves = {name: shelf for name, shelf in self._shelves.items() if name in names} | {entry.name: new}
        return new

    def _holds(self, entry: Entry, result: Result) -> bool:
        record = self._session.record
        return record is not None and entry.name == self._session.entry.name and still_holds(result, record)

    def _key(self, plume: Plume) -> Plume:
        return plume if self._by_name else replace(plume, name="", label="", note="", accepted=True)


class ProjectResults:
    """Summaries of every plume of the project. Records that are not on show are read one at a time, and let go."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._cache: ResultCache[tuple[Summary, tuple[str, ...]]] = ResultCache(session, by_name=True)

    def outcomes(self) -> list[Outcome]:
        """Return an outcome for each entry. This can be slow, so call it through `when_ready` or in a thread."""
        project = self._session.project
        return [self._outcome(project, entry) for entry in project.entries]

    def when_ready(self, then: Callable[[list[Outcome]], object]) -> None:
        """Work out what has changed in the background, with progress shown."""
        project = self._session.project
        known = (self._cache.known(project, one, one.plumes, self._depends_on(project, one)) for one in project.entries)
        if all(None not in digests for digests in known):
            then(self.outcomes())
        else:
            self._session.in_background("Analysing all plumes…", self.outcomes, then)

    def _outcome(self, project: Project, entry: Entry) -> Outcome:
        def digest(result: Result) -> tuple[Summary, tuple[str, ...]]:
            return summary_in_project(result, project, entry), result.record.notes

        try:
            entry = entry_on_true_times(entry, self._session.access)
            digests = self._cache.complete(project, entry, digest, self._depends_on(project, entry))
        except Exception as error:  # whatever one file does, the others still run
            return failed_outcome(entry, error)
        summaries = [summary for summary, _ in digests]
        return Outcome(entry, summaries, notes=list(digests[0][1]) if digests else [])

    def _depends_on(self, project: Project, entry: Entry) -> object:
        """A canister inside another plume is no background. Exports use these, so any new row of a live file counts."""
        session = self._session
        live_record = session.record if session.live and entry.name == session.entry.name else None
        return {plume.span for plume in entry.plumes}, project.fires, entry.fuel, live_record
