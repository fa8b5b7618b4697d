"""The results of plumes other than the one being dragged. Each is worked out again only when it changes."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from smokelens import Plume, Record, Result
from smokelens.plumes.analysis import analyze_rows
from smokelens.plumes.analytes import analytes_of
from smokelens.projects.batch import Outcome, run_entry
from smokelens.projects.project import Entry, Project
from smokelens_dashboard.state.session import Session


class PlumeResults:
    """MCE and flags for a list of the open record's plumes."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._known: dict[int, Result] = {}

    def of(self, plumes: Sequence[Plume]) -> list[Result]:
        record, method = self._session.record, self._session.method
        if record is None:
            self._known = {}
            return []
        analytes = analytes_of(record, method.instrument_rule).only([method.reference])
        results = []
        for plume in plumes:
            result = self._known.get(id(plume))
            if result is None or result.record is not record or result.method != method:
                result = analyze_rows(record, plume, method, analytes)
            results.append(result)
        self._known = {id(result.plume): result for result in results}
        return results


class ProjectResults:
    """Summaries of every plume of the project. Records that are not on show are read one at a time, and let go."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._known: dict[str, tuple[object, Outcome]] = {}

    def outcomes(self) -> list[Outcome]:
        """Return an outcome for each entry. This can be slow, so call it through `when_ready` or in a thread."""
        project = self._session.project
        known = {entry.name: self._outcome(project, entry) for entry in project.entries}
        self._known = known
        return [outcome for _, outcome in known.values()]

    def when_ready(self, then: Callable[[list[Outcome]], object]) -> None:
        """Work out what has changed in the background, with progress shown."""
        project = self._session.project
        if all(self._known.get(entry.name, (None,))[0] == _key(project, entry) for entry in project.entries):
            then(self.outcomes())
        else:
            self._session.in_background("Analysing all plumes…", self.outcomes, then)

    def _outcome(self, project: Project, entry: Entry) -> tuple[object, Outcome]:
        key, known = _key(project, entry), self._known.get(entry.name)
        if known and known[0] == key and not known[1].error and all(file.checksum for file in entry.files):
            return known
        return key, run_entry(project, entry, self._open) if entry.plumes else Outcome(entry)

    def _open(self, entry: Entry) -> tuple[Entry, Record, list[str]]:
        session = self._session
        shown, record = session.entry, session.record
        on_show = record is not None and replace(entry, plumes=()) == replace(shown, plumes=())
        return entry, record if record and on_show else session.opener(entry), []


def _key(project: Project, entry: Entry) -> object:
    return entry, project.method, project.fires
