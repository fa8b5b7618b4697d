"""The numbers of every plume in the table. They are worked out a few at a time, so that no edit waits for them all."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from smokelens import Plume, Result
from smokelens.plumes.ratios import STATUS_TEXT
from smokelens.plumes.result import numbers_of
from smokelens.plumes.species_marks import MARK_TEXT
from smokelens_dashboard.state.results import ResultCache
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


class TableNumbers:
    """`redraw` is called when more numbers are ready."""

    def __init__(self, session: Session, redraw: Callable[[], object]) -> None:
        self._session, self._redraw = session, redraw
        self._cache: ResultCache[PlumeNumbers] = ResultCache(session)
        self._species: tuple[str, ...] = ()
        self._waiting: list[Plume] = []
        self._drawn_at = 0.0
        self._go_on = Debounced(session.scheduler, _PAUSE, self._work_on)
        if not session.scheduler.loaded:
            session.scheduler.once_loaded(redraw)

    @property
    def outdated(self) -> bool:
        return self._cache.is_outdated(self._session.entry)

    def of(self, plumes: Sequence[Plume], species: tuple[str, ...]) -> list[PlumeNumbers | None]:
        """Return each plume's numbers, or None for those that are still to come."""
        session, self._species = self._session, species
        known = self._known(plumes)
        missing = [plume for plume, numbers in zip(plumes, known, strict=True) if numbers is None]
        near = session.plume.start if session.plume else 0.0
        self._waiting = sorted(missing, key=lambda one: -abs(one.start - near))  # the nearest is taken first
        if session.starting:
            self._waiting = self._waiting[-1:]
        self._work(math.inf if session.scheduler.document is None else _FIRST_SECONDS)
        self._drawn_at = time.monotonic()
        if self._waiting:
            self._go_on()
        return self._known(plumes) if missing else known

    def _known(self, plumes: Sequence[Plume]) -> list[PlumeNumbers | None]:
        session, record = self._session, self._session.record
        # A canister inside another plume is no background, so its numbers depend on where the others lie.
        has_canisters = record is not None and bool(self._species) and any(one.discrete for one in record.channels)
        others = {one.span for one in session.entry.plumes} if has_canisters else None
        return self._cache.known(session.project, session.entry, plumes, (self._species, others))

    def _work(self, seconds: float) -> None:
        session, deadline = self._session, time.monotonic() + seconds
        while session.record and self._waiting and time.monotonic() < deadline:
            plume, result = self._waiting.pop(), session.result
            if result is None or result.plume != plume:
                result = self._cache.analyze(session.record, plume, session.method, session.entry.plumes)
            self._cache.keep(session.entry, result, self._digest(result))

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
        return PlumeNumbers(mce, warnings_of(result), result.reason, er, ef)


def warnings_of(result: Result) -> tuple[str, ...]:
    titles = tuple(flag.title for flag in result.flags)
    return ("No MCE", *titles) if result.reason else titles
