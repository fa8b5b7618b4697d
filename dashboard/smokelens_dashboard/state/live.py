"""A tab that shows a growing record. All tabs share one follower, and each has its own picks."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from smokelens import Plume, Record, SmokeLensError
from smokelens.live.follower import Follower, Snapshot
from smokelens.live.proposals import is_finished
from smokelens.live.status import status_of
from smokelens.live.watching import inherited_options, latest_like
from smokelens.measurements.clock import Span
from smokelens.projects.autosave import Saved
from smokelens.projects.project import DataFile, Entry, Project
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.newest import NewestProposal, NewRowsNotice
from smokelens_dashboard.state.prepared import Adjust
from smokelens_dashboard.state.session import Place
from smokelens_dashboard.state.workspace import Workspace

_TICK_SECONDS = 0.5


@dataclass(frozen=True)
class LiveSetup:
    follower: Follower
    adjust: Adjust = lambda entry: entry  # lays the flags over an entry's mapping
    check: Callable[[Record], None] = lambda _: None  # raises where the flags name what a record lacks
    resumes: bool = True  # whether earlier picks on the same paths come back
    saved_mappings: bool = True


class LiveTab:
    """`work` is the autosave that the tab's address names. With no document, as in tests, call `tick` to update."""

    def __init__(self, workspace: Workspace, setup: LiveSetup, work: str = "") -> None:
        self._session, self._saver = workspace.session, workspace.saver
        self._setup, self._follower = setup, setup.follower
        self._first = setup.adjust(Entry(setup.follower.name, ()))  # stands in until there are data
        self._offered: set[Span] = set()
        self._events = 0
        self._problems: dict[str, str] = {}
        self._session.opener = self._open
        self._session.watch(self._note_live, "opened")  # before the traces, which then open on the newest sample
        self._newest = NewestProposal(self._session)
        NewRowsNotice(self._session)
        with suppress(SmokeLensError):
            if work:
                workspace.opener.finish(workspace.opener.earlier.named(work))
        self._session.scheduler.now(self.tick)
        self._session.scheduler.once_loaded(self._tick_later)

    def tick(self) -> None:
        session = self._session
        if session.project.entries and not session.live:
            session.status = None
            return
        snapshot = self._follower.latest((session.entry if session.live else self._first).mapping)
        self._tell(snapshot)
        if not session.live:
            self._first = self._with_files(self._first, snapshot.paths)
            if snapshot.paths:
                self._begin(snapshot.paths)
        if session.live and not session.dragging:
            self._catch_up(self._follower.latest(session.entry.mapping))

    def _tick_later(self) -> None:
        """A chain of timers, which never queue up behind a slow update, and which ends when the tab closes."""

        def run() -> None:
            try:
                self.tick()
            finally:
                self._tick_later()

        if self._session.scheduler.document is not None:
            self._session.scheduler.later(_TICK_SECONDS, run)

    def _follows(self, entry: Entry) -> bool:
        return any(not file.checksum and self._follower.feed.covers(Path(file.path)) for file in entry.files)

    def _note_live(self) -> None:
        self._session.live = self._follows(self._session.entry)

    def _open(self, entry: Entry) -> Record:
        if not self._follows(entry):
            return self._session.open_entry(entry)
        if any(file.checksum for file in entry.files):
            raise SmokeLensError("A file cannot be added to a live record.", "Start again with it in the command.")
        snapshot = self._follower.latest(entry.mapping)
        if snapshot.record is None:
            waiting = SmokeLensError("No rows have arrived yet.", "They are shown when they do.", entry.name)
            raise next(iter(snapshot.problems), waiting)
        return snapshot.record

    def _begin(self, paths: Sequence[Path]) -> None:
        saved = self._earlier_work(paths) if self._setup.resumes else None
        if saved is None:
            self._start_afresh()
            return
        index = next(i for i, entry in enumerate(saved.project.entries) if self._was_on(entry, paths))
        entry = saved.project.entries[index]
        # Work on the finished files stays as it is, and this goes on beside it.
        slot = saved.slot if self._follows(entry) else self._saver.autosaves.spare_slot()
        entry = self._setup.adjust(self._with_files(replace(entry, files=()), paths))
        project = saved.project.with_entry(index, files=entry.files, mapping=entry.mapping)
        self._saver.begin(slot, Place(project, index, len(entry.plumes) - 1))
        actions = {"Start again": self._start_afresh}
        self._session.tell(Notice("Your earlier work on these files is back.", "info", dict(actions), "opening"))

    def _start_afresh(self) -> None:
        autosaves = self._saver.autosaves
        entry = self._with_saved_mappings(self._first)
        slot = autosaves.slot_for(entry.files[0].path) if self._setup.resumes else autosaves.spare_slot()
        self._saver.begin(slot, Place(Project((entry,))))

    def _with_saved_mappings(self, entry: Entry) -> Entry:
        with suppress(SmokeLensError):  # a file that is away just now
            if self._setup.saved_mappings:
                entry, notes, _held = self._saver.mappings.applied_to(entry)
                if notes:
                    self._session.tell(Notice(" ".join(notes), topic="mapping"))
        return entry

    def _earlier_work(self, paths: Sequence[Path]) -> Saved | None:
        for path in reversed(paths):
            try:
                saved = self._saver.autosaves.find(str(path))
            except SmokeLensError as error:
                self._session.tell(Notice(f"An autosave could not be used. {error}", "warning", topic="autosave"))
                continue
            if saved and any(self._was_on(entry, paths) for entry in saved.project.entries):
                return saved
        return None

    @staticmethod
    def _was_on(entry: Entry, paths: Sequence[Path]) -> bool:
        return any(Path(file.path) in paths for file in entry.files)

    def _with_files(self, entry: Entry, paths: Sequence[Path]) -> Entry:
        """Return the entry on these files. A new one is read as the logger's last, or else as the flags say."""
        files, mapping = tuple(DataFile(str(path)) for path in paths), entry.mapping
        for file in set(files) - set(entry.files):
            flagged = self._setup.adjust(Entry(entry.name, (file,))).mapping.files.get(file.name)
            if options := inherited_options(mapping, file.name) or flagged:
                mapping = replace(mapping, files=mapping.files | {file.name: options})
        return replace(entry, files=files, mapping=mapping)

    def _catch_up(self, snapshot: Snapshot) -> None:
        session, shown = self._session, self._session.record
        if snapshot.paths and [file.path for file in session.entry.files] != list(map(str, snapshot.paths)):
            self._take_files(snapshot.paths)
        elif snapshot.record and snapshot.record is not shown:
            if shown and shown.clock.kind == snapshot.record.clock.kind:
                self._newest.show(snapshot.record)
            else:
                session.record = None  # so that the traces open anew
                session.show(session.place)
            if session.page == "Data" and snapshot.record.co and not (shown and shown.co) and not session.done:
                session.page = "Pick"
        if session.record and session.record is snapshot.record:
            self._offer(snapshot, session.record)
        self._newest.show(session.record)

    def _take_files(self, paths: Sequence[Path]) -> None:
        """This is no edit: it makes no undo step, and a tab that only looks on saves nothing."""
        session = self._session
        entry, known = self._with_files(session.entry, paths), [file.name for file in session.entry.files]
        if not all(latest_like(file.name, known) for file in entry.files):  # another instrument has begun
            entry = self._with_saved_mappings(entry)
        project = session.project.with_entry(session.place.entry, files=entry.files, mapping=entry.mapping)
        place = replace(session.place, project=project)
        if session.done or session.undone:
            session.show(place)
        else:
            self._saver.begin(self._saver.slot, place, self._saver.project_file)

    def _offer(self, snapshot: Snapshot, record: Record) -> None:
        """Proposals that the user asked for with Suggest stay, and so does what is already picked."""
        session, method = self._session, self._session.method
        asked = [one for one in session.proposals if one.span not in self._offered]
        taken = sorted([*(one.span for one in (*session.entry.plumes, *asked)), *session.dismissed])
        fresh = [
            one
            for one in _clear_of(snapshot.proposals, taken)
            if one.span in self._offered or snapshot.ended or is_finished(one, record, method)
        ]
        self._offered = {one.span for one in fresh}
        proposals = tuple(sorted([*asked, *fresh], key=lambda one: one.start))
        if proposals != session.proposals:
            session.proposals = proposals

    def _tell(self, snapshot: Snapshot) -> None:
        session = self._session
        text, stopped = status_of(snapshot, self._follower.clock())
        if session.status is None or session.status.text != text:
            session.status = Notice(text, "warning" if stopped else "info")
        events = self._follower.feed.events[self._events :]
        self._events += len(events)
        for event in events:
            session.tell(Notice(event.text, "warning" if event.warning else "info", topic=f"live {event.topic}"))
        problems = {f"problem {error.source}": f"Not shown for now. {error}" for error in snapshot.problems}
        try:
            if snapshot.record:
                self._setup.check(snapshot.record)
        except SmokeLensError as error:  # its instrument may yet begin
            problems["flags"] = f"A flag has no effect so far. {error}"
        for topic in self._problems.keys() - problems.keys():
            session.dismiss(topic)
        for topic in problems.keys() - self._problems.keys():
            session.tell(Notice(problems[topic], "warning", topic=topic))
        self._problems = problems


def _clear_of(plumes: Sequence[Plume], spans: list[Span]) -> list[Plume]:
    """Return the plumes that overlap none of the spans. Both are in time order."""
    clear, place = [], 0
    for plume in plumes:
        while place < len(spans) and spans[place][1] <= plume.start:
            place += 1
        if place == len(spans) or not plume.overlaps(spans[place]):
            clear.append(plume)
    return clear
