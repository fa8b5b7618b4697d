"""The one state of a tab: the project, what is on show, and undo."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import param
from bokeh.document import Document

from smokelens import Method, Plume, Record, Result, SmokeLensError, analyze
from smokelens.measurements.clock import Span
from smokelens.plumes.analytes import analytes_of
from smokelens.projects.disk import home
from smokelens.projects.project import Entry, Project, Setting
from smokelens.projects.records import open_record
from smokelens_dashboard.state.access import Access
from smokelens_dashboard.state.messages import Messages, watchable
from smokelens_dashboard.state.scheduling import Debounced, Task

_PAUSE = 0.5  # seconds of a held marker before the slower views catch up
_UNDO_STEPS = 500
_NOT_SMOKE = ("O2", "H2O")


@dataclass(frozen=True)
class Trial:
    """A proposal under review. It is on show and takes edits as a pick does, but is no part of the project."""

    proposed: Plume
    adjusted: Plume


@dataclass(frozen=True)
class Place:
    """What undo returns to."""

    project: Project = field(default_factory=Project)
    entry: int = 0
    plume: int = 0
    trial: Trial | None = None
    proposals: tuple[Plume, ...] | None = field(default=None, compare=False)  # none: they stay as they are


class Session(Messages):
    """`result` changes on every move of a marker. `settled` follows each edit, and a drag when it rests."""

    record: Record | None = watchable(None)
    result: Result | None = watchable(None)
    problem: SmokeLensError | None = watchable(None, doc="Why the entry on show has no record.")
    proposals: tuple[Plume, ...] = watchable(())
    selected: frozenset[int] = watchable(frozenset(), doc="The places of the picks, where several are selected.")
    species: str = watchable("", doc="The label of the species that is plotted.")
    page: str = watchable("Pick")
    panel: str = watchable("Ratio", doc="The tab under the species table.")
    dialog: str = watchable("")
    windows: Path | None = watchable(None, doc="The table that the Import dialog shows.")
    dragging: bool = watchable(False)
    settled = param.Event()
    guest_settled = param.Event(doc="An edit of another session on this page, such as an exercise's.")
    opened = param.Event(doc="Another flight or burn is on show.")
    zoomed = param.Event(doc="The user asks for the view that `zoom` names.")
    focused = param.Event(doc="Another plume is on show, and should be brought into view.")

    def __init__(self, document: Document | None = None, access: Access | None = None, dark: bool = False) -> None:
        Messages.__init__(self, document)
        self.access = access or Access(home())
        self.dark = dark
        self.opener: Callable[[Entry], Record] = self.open_entry
        self.place = Place()
        self.zoom = "plume"
        self.live = False
        self.sensitivity = 0.5  # of the search for proposals
        self.dismissed: list[Span] = []  # proposals that are not offered again
        self.listed: list[Plume] | None = None  # picks and proposals, as the table sorts and filters them
        self.moves: list[Debounced] = []  # one for each thing that can be dragged
        self._held = document is None  # with no page, only `release` ends a drag
        self.undone: list[Place] = []
        self.done: list[Place] = []
        self._settle = Debounced(self.scheduler, _PAUSE, self._rest)

    @property
    def project(self) -> Project:
        return self.place.project

    @property
    def entry(self) -> Entry:
        return self.project.entries[self.place.entry] if self.project.entries else Entry("", ())

    @property
    def plume(self) -> Plume | None:
        """The window under the markers."""
        return self.place.trial.adjusted if self.place.trial else self.pick

    @property
    def pick(self) -> Plume | None:
        return self.entry.plumes[self.place.plume] if self.entry.plumes else None

    @property
    def method(self) -> Method:
        """The method in force, with this burn's fuel."""
        return self.project.method_of(self.entry)

    @property
    def chosen_method(self) -> Method:
        """The method that edits go to: the entry's own, or else the project's."""
        return self.entry.method or self.project.method

    @property
    def starting(self) -> bool:
        """Whether the browser has yet to draw the page. What its first plot does not need can wait."""
        return not (self.scheduler.loaded or self.done or self.undone)

    def watch(self, callback: Task, *names: str) -> None:
        """Call now, and whenever one of the named parameters changes. A view that fails leaves no other stale."""
        self.param.watch(lambda *_: self.scheduler.guarded(callback), list(names))
        callback()

    def open_entry(self, entry: Entry) -> Record:
        for file in entry.files:
            self.access.readable(file.path)
        return open_record(entry)

    def record_of(self, entry: Entry) -> Record:
        """Return the record on show if it is this entry's, and otherwise read it."""
        shown, record = self.entry, self.record
        if record and (entry.name, entry.files, entry.mapping) == (shown.name, shown.files, shown.mapping):
            return record
        return self.opener(entry)

    # Edits. Each is one undo step, and changes nothing if it fails.

    def commit(self, project: Project, entry: int | None = None, plume: int | None = None) -> None:
        before = self.place
        entry = before.entry if entry is None else entry
        if entry == before.entry and plume is None:
            place = replace(before, project=project)
        else:
            place = Place(project, entry, plume or 0)
        record = self._record_for(place)
        if project != before.project:
            self._remember(before)
        self._show(place, record)

    def commit_unreadable(self, place: Place) -> None:
        """Make an edit that holds although the record still cannot be read, as when two files have moved."""
        self.advance(place)

    def advance(self, place: Place) -> None:
        """Go to a place in one undo step, whether or not its project is another."""
        self._remember(self.place)
        self.show(place)

    def edit_entry(self, plume: int | None = None, **changes: Any) -> None:
        if not self.project.entries:
            raise SmokeLensError("No data are open.", "Open a file first.")
        self.commit(self.project.with_entry(self.place.entry, **changes), plume=plume)

    def edit_plume(self, **changes: Any) -> None:
        place = self._with_plume(changes)
        if place != self.place:
            self.advance(place)
        else:
            self.show(place)

    def edit_method(self, **changes: Any) -> None:
        self.use_method(replace(self.chosen_method, **changes))

    def use_method(self, method: Method) -> None:
        if self.entry.method:
            self.edit_entry(method=method)
        else:
            self.commit(replace(self.project, method=method))

    def edit_setting(self, name: str, value: Setting) -> None:
        self.commit(replace(self.project, settings=self.project.settings | {name: value}))

    def drag(self, **changes: Any) -> None:
        """Change the plume while the pointer is down. All moves up to `release` are one undo step."""
        before, plume = self.place, self.plume
        self.place = self._with_plume(changes)
        if self.plume == plume:
            self.place = before
            return
        if not self.dragging:
            self._remember(before)
        self.param.update(result=self._analyzed(self.record), dragging=True)
        self._settle()

    def hold(self) -> None:
        self._held = True

    def release(self) -> None:
        for move in self.moves:
            move.flush()  # a move that is still waiting belongs to this drag
        self._held = False
        if self.dragging:
            self._settle()
            self._settle.flush()
        self._held = self.scheduler.document is None

    def _rest(self) -> None:
        self.param.update(dragging=self.dragging and self._held, settled=True)

    def undo(self) -> None:
        self._travel(self.done, self.undone)

    def redo(self) -> None:
        self._travel(self.undone, self.done)

    # Moves that are not edits.

    def go_to(self, entry: int, plume: int = 0) -> None:
        """Show a plume, reading its record first if that is another."""
        if entry == self.place.entry:
            self.deselect()
            self.show(Place(self.project, entry, plume))
        elif entry < len(self.project.entries):  # a click can arrive after its record was removed
            wanted = self.project.entries[entry]
            self.in_background(
                f"Reading {wanted.name}…",
                lambda: self.preload(wanted),
                lambda _: self.show(Place(self.project, entry, plume)),
            )

    def deselect(self) -> None:
        if self.selected:
            self.selected = frozenset()

    def show(self, place: Place) -> None:
        """Show a place even if its data cannot be read: the picks are then kept, and the problem is shown."""
        try:
            record, problem = self._record_for(place), None
        except SmokeLensError as error:
            record, problem = None, error
        self._show(place, record, problem)

    def start(self, place: Place) -> None:
        """Begin other work, with no undo into the last."""
        self.done, self.undone = [], []
        self.show(place)

    def preload(self, entry: Entry) -> Record | None:
        """Read an entry's files, so that showing it is quick while the record is held."""
        try:
            return self.opener(entry)
        except SmokeLensError:
            return None

    def refresh(self, record: Record) -> None:
        """Show a newer record of the same entry."""
        self.param.update(record=record, result=self._analyzed(record), problem=None)

    def zoom_to(self, what: str) -> None:
        """Ask the traces to show the "plume" or the whole "record"."""
        self.zoom = what
        self.param.trigger("zoomed")

    def with_proposals(self, place: Place) -> Place:
        """Return a place to come back to. A live record's proposals come from its newest rows, and are left alone."""
        return replace(place, proposals=None if self.live else self.proposals)

    def _with_plume(self, changes: dict[str, Any]) -> Place:
        place = self.place
        if self.plume is None:
            raise SmokeLensError("There is no plume to change.", "Drag across the CO trace to add one.")
        changed = replace(self.plume, **changes)
        if place.trial:
            return replace(place, trial=replace(place.trial, adjusted=changed))
        plumes = list(self.entry.plumes)
        plumes[place.plume] = changed
        return replace(place, project=self.project.with_entry(place.entry, plumes=tuple(plumes)))

    def _remember(self, place: Place) -> None:
        self.done, self.undone = [*self.done[-_UNDO_STEPS:], self.with_proposals(place)], []

    def _travel(self, source: list[Place], target: list[Place]) -> None:
        if source:
            target.append(self.with_proposals(self.place))
            self.show(source.pop())

    def _record_for(self, place: Place) -> Record | None:
        return self.record_of(place.project.entries[place.entry]) if place.project.entries else None

    def _analyzed(self, record: Record | None) -> Result | None:
        return analyze(record, self.plume, self.method, others=self.entry.plumes) if record and self.plume else None

    def _show(self, place: Place, record: Record | None, problem: SmokeLensError | None = None) -> None:
        before, entry_before, plume_before = self.place, self.entry, self.plume
        self.place = replace(place, plume=0, proposals=None)
        self.place = replace(self.place, plume=max(0, min(place.plume, len(self.entry.plumes) - 1)))
        changes: dict[str, Any] = {"result": self._analyzed(record), "dragging": False, "settled": True}
        if record is not self.record or problem is not self.problem:
            changes |= {"record": record, "problem": problem}
        clocks = [one and (one.clock.kind, round(one.clock.first / 3600)) for one in (record, self.record)]
        if self.entry.files[:1] != entry_before.files[:1] or place.entry != before.entry or clocks[0] != clocks[1]:
            changes |= {"opened": True, "focused": True, "proposals": ()}
            self.dismissed = []
            if record is None or record.co is None:
                changes["page"] = "Data"
        elif self.plume and (plume_before is None or self.plume.span != plume_before.span):
            changes["focused"] = True
        proposals = changes.get("proposals", self.proposals) if place.proposals is None else place.proposals
        if place.trial and place.trial.proposed not in proposals:
            proposals = tuple(sorted((*proposals, place.trial.proposed), key=lambda one: one.start))
        if proposals != self.proposals or "proposals" in changes:
            changes["proposals"] = proposals
        same_list = "opened" not in changes and len(self.entry.plumes) == len(entry_before.plumes)
        if self.selected and (place.trial or not same_list or self.place.plume not in self.selected):
            changes["selected"] = frozenset()
        labels = analytes_of(record, self.method.instrument_rule).labels if record else []
        if self.species not in labels or "opened" in changes or ("record" in changes and self.species == "CO"):
            carbon_oxides, others = labels[:2], labels[2:]
            choices = [one for one in others if one not in _NOT_SMOKE] or list(reversed(carbon_oxides))
            changes["species"] = choices[0] if choices else ""
        self.dismiss("error")
        with self.scheduler.rebuilding() if "opened" in changes else nullcontext():
            self.param.update(**changes)
