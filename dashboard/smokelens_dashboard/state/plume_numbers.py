"""The numbers of every plume in the table. They are worked out a few at a time, so that no edit waits for them all."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from smokelens import Method, Plume, Record, Result, analyze
from smokelens.live.proposals import still_holds
from smokelens.plumes.ratios import STATUS_TEXT
from smokelens.plumes.result import numbers_of
from smokelens.plumes.species_marks import MARK_TEXT
from smokelens_dashboard.state.scheduling import Debounced
from smokelens_dashboard.state.session import Session

_FIRST_SECONDS = 0.08  # of work before the table is drawn
_SLICE_SECONDS = 0.02  # of work at a time after that, which a drag may have to wait for
_PAUSE = 0.01
_REDRAW_SECONDS = 0.7


class ListedNumber(NamedTuple):
    value: float
    uncertainty: float = math.nan
    remark: str = ""


@dataclass(frozen=True, eq=False)
class PlumeNumbers:
    """What the table shows of a result, without its arrays."""

    mce: ListedNumber
    warnings: tuple[str, ...]
    reason: str
    er: dict[str, ListedNumber]
    ef: dict[str, ListedNumber]
    live_result: Result | None  # kept to tell whether it holds as the record grows


class NumbersCache:
    """`redraw` is called when more numbers are ready."""

    def __init__(self, session: Session, redraw: Callable[[], object]) -> None:
        self._session, self._redraw = session, redraw
        self._record: Record | None = None
        self._basis: tuple[Method, tuple[str, ...], object] | None = None
        self._species: tuple[str, ...] = ()
        self._windows: dict[int, tuple[Plume, Plume]] = {}  # by a plume's id: itself, and its window
        self._known: dict[Plume, PlumeNumbers] = {}  # by window
        self._waiting: list[Plume] = []
        self._drawn_at = 0.0
        self._go_on = Debounced(session.scheduler, _PAUSE, self._work_on)

    @property
    def outdated(self) -> bool:
        return not all(map(self._holds, self._known.values()))

    def of(self, plumes: Sequence[Plume], species: tuple[str, ...]) -> list[PlumeNumbers | None]:
        """Return each plume's numbers, or None for those that are still to come."""
        session = self._session
        self._forget_outdated(species)
        self._windows = {id(one): self._windows.get(id(one)) or (one, window_alone(one)) for one in plumes}
        windows = [self._windows[id(one)][1] for one in plumes]
        self._known = {window: numbers for window in windows if (numbers := self._known.get(window))}
        if (result := session.result) and (shown := window_alone(result.plume)) not in self._known:
            self._known[shown] = self._digest(result)
        near = session.plume.start if session.plume else 0.0
        missing = [one for one, window in zip(plumes, windows, strict=True) if window not in self._known]
        self._waiting = sorted(missing, key=lambda one: -abs(one.start - near))  # the nearest is taken first
        self._work(math.inf if session.scheduler.document is None else _FIRST_SECONDS)
        self._drawn_at = time.monotonic()
        if self._waiting:
            self._go_on()
        return [self._known.get(window) for window in windows]

    def _forget_outdated(self, species: tuple[str, ...]) -> None:
        session, record = self._session, self._session.record
        # A canister inside another plume is no background, so its numbers depend on where the others lie.
        canisters = bool(species) and record is not None and any(one.discrete for one in record.channels)
        basis = session.method, species, canisters and {one.span for one in session.entry.plumes}
        if basis != self._basis:
            self._known = {}
        elif record is not self._record:
            self._known = {window: numbers for window, numbers in self._known.items() if self._holds(numbers)}
        self._basis, self._species, self._record = basis, species, record

    def _holds(self, numbers: PlumeNumbers) -> bool:
        record = self._session.record
        return bool(record and numbers.live_result and still_holds(numbers.live_result, record))

    def _work(self, seconds: float) -> None:
        session, deadline = self._session, time.monotonic() + seconds
        while self._record and self._basis and self._waiting and time.monotonic() < deadline:
            plume = self._waiting.pop()
            result = analyze(self._record, plume, self._basis[0], others=session.entry.plumes)
            self._known[window_alone(plume)] = self._digest(result)

    def _work_on(self) -> None:
        """A drag stops the work, and the drawing at its end starts it again."""
        if self._session.dragging or not self._waiting:
            return
        self._work(_SLICE_SECONDS)
        if not self._waiting or time.monotonic() - self._drawn_at > _REDRAW_SECONDS:
            self._redraw()
        else:
            self._go_on()

    def _digest(self, result: Result) -> PlumeNumbers:
        numbers, er, ef = numbers_of(result), {}, {}
        for label in self._species:
            row = numbers.analytes.find(label)
            remark = MARK_TEXT[numbers.marks[row]] or STATUS_TEXT[numbers.status[row]]
            er[label] = ListedNumber(result.er(label), float(numbers.er_errors.total[row]), remark)
            ef[label] = ListedNumber(result.ef(label), float(numbers.ef_errors.total[row]), remark)
        mce = ListedNumber(result.mce, result.mce_uncertainty)
        return PlumeNumbers(mce, warnings_of(result), result.reason, er, ef, result if self._session.live else None)


def warnings_of(result: Result) -> tuple[str, ...]:
    titles = tuple(flag.title for flag in result.flags)
    return ("No MCE", *titles) if result.reason else titles


def window_alone(plume: Plume) -> Plume:
    """Return a plume without what leaves its numbers as they are."""
    return replace(plume, name="", label="", note="", accepted=True)
