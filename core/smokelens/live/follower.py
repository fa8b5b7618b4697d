"""Keep a feed's record and proposals up to date, for any number of viewers."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from smokelens.errors import SmokeLensError
from smokelens.live.feed import Event, Feed, Intake
from smokelens.live.proposals import Proposer
from smokelens.live.records import LiveRecord
from smokelens.measurements.mapping import Mapping
from smokelens.measurements.record import Record
from smokelens.plumes.plume import Plume

_POLL_SECONDS = 0.2
_UNUSED_SECONDS = 5.0  # after which a mapping that nobody asks for is no longer kept up
_log = logging.getLogger("smokelens")


@dataclass(frozen=True)
class Pulse:
    """When an instrument last gave a row, on the follower's clock."""

    name: str
    arrived: float
    patience: float


@dataclass(frozen=True)
class Snapshot:
    record: Record | None = None
    proposals: tuple[Plume, ...] = ()
    pulses: tuple[Pulse, ...] = ()
    paths: tuple[Path, ...] = ()
    problems: tuple[SmokeLensError, ...] = ()
    ended: bool = False


@dataclass
class _View:
    mapping: Mapping
    record: LiveRecord
    asked: float
    proposer: Proposer = field(default_factory=Proposer)
    snapshot: Snapshot = field(default_factory=Snapshot)


class Follower:
    """Viewers with the same mapping share one record. `announce` is told of each event."""

    def __init__(
        self,
        name: str,
        feed: Feed,
        clock: Callable[[], float] = time.monotonic,
        announce: Callable[[Event], object] = lambda _: None,
    ) -> None:
        self.name, self.feed, self.clock = name, feed, clock
        self._announce, self._announced = announce, 0
        self._views: list[_View] = []
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=self._run, name="smokelens-follower", daemon=True)

    def start(self) -> None:
        """Poll from now on, for as long as the program runs."""
        if self._thread.ident is None:
            self.poll()
            self._thread.start()

    def poll(self) -> None:
        with self._lock:
            self.feed.poll(self.clock())
            newest = max((view.asked for view in self._views), default=0.0)
            self._views = [view for view in self._views if newest - view.asked < _UNUSED_SECONDS]
            for view in self._views:
                self._update(view)
            events, self._announced = self.feed.events[self._announced :], len(self.feed.events)
        for event in events:
            self._announce(event)

    def latest(self, mapping: Mapping) -> Snapshot:
        """Return at once, unless the mapping is new: then all rows are first read as it says."""
        view = self._view_of(mapping)
        if view is None:
            with self._lock:
                if (view := self._view_of(mapping)) is None:
                    view = _View(mapping, LiveRecord(self.name, mapping), self.clock())
                    self._update(view)
                    self._views = [*self._views, view]
        view.asked = self.clock()
        return view.snapshot

    def _view_of(self, mapping: Mapping) -> _View | None:
        return next((view for view in self._views if view.mapping is mapping or view.mapping == mapping), None)

    def _update(self, view: _View) -> None:
        """On a failure the last record stays, and so do its times of arrival."""
        try:
            intake = self.feed.intake(view.mapping)
            shown = replace(view.snapshot, paths=intake.paths, problems=intake.problems, ended=intake.ended)
            if intake.pieces:
                record = view.record.update(intake.pieces, exact=intake.resting)
                proposals = view.proposer.update(record, intake.resting, intake.ended)
                shown = replace(shown, record=record, proposals=proposals, pulses=_pulses(view.record, intake))
        except SmokeLensError as error:
            shown = replace(view.snapshot, problems=(error.with_traceback(None),))
        view.snapshot = shown

    def _run(self) -> None:
        failing = False
        while True:
            time.sleep(_POLL_SECONDS)
            try:
                self.poll()
                failing = False
            except Exception as error:  # the next rows may be fine, and a flight cannot be flown again
                if not failing:
                    _log.exception("Following the data failed")
                    text = f"New rows could not be taken in, through a fault in SmokeLens ({type(error).__name__})."
                    self.feed.events.append(Event(f"{text} The terminal has details for a bug report.", "fault"))
                failing = True


def _pulses(record: LiveRecord, intake: Intake) -> tuple[Pulse, ...]:
    """Canisters come when they come, so count only where there is nothing else."""
    steady = [source for source in record.sources if not source.channels[0].stream.discrete]
    newest = [
        max((intake.pieces[place] for place in reversed(source.members)), key=lambda piece: piece.arrived)
        for source in steady or record.sources
    ]
    return tuple(Pulse(piece.table.name, piece.arrived, piece.patience) for piece in newest)
