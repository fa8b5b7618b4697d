"""Run code under a page's document lock: soon, after a pause, or after work in a thread."""

import asyncio
import logging
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial
from typing import TypeVar

from bokeh.document import Document
from panel.io import state, unlocked

from smokelens import SmokeLensError
from smokelens_dashboard.internals import current_document, frozen_models, send_waiting_messages

Value = TypeVar("Value")
Task = Callable[[], object]

_BACK_TO_BACK = 0.008
_LONGEST_CATCH_UP = 0.05
_FLUSH_SECONDS = 0.05
_workers = ThreadPoolExecutor(2, "smokelens")
_log = logging.getLogger("smokelens")
_SHORTEST_WAIT = 0.005


class Scheduler:
    """The one place where an exception becomes a message. With no document, as in tests, all runs at once."""

    def __init__(self, document: Document | None, report: Callable[[SmokeLensError], None]) -> None:
        self.document = document
        self.closed = False
        self.loaded = document is None  # whether the browser has drawn the page
        self._report = report
        self._flush: asyncio.TimerHandle | None = None

    def now(self, task: Task) -> None:
        if self.document is None:
            self.guarded(task)
        elif not self.closed:
            # Panel sends all that changes in here as one message.
            with current_document(self.document), unlocked():
                self.guarded(task)
            self._flush_later()

    def soon(self, task: Task) -> None:
        """Safe from any thread."""
        if self.document is None:
            self.now(task)
        elif not self.closed:
            with suppress(AttributeError, RuntimeError):  # the tab was closed a moment ago
                self.document.add_next_tick_callback(partial(self.now, task))

    def once_loaded(self, task: Task) -> None:
        """Call this while the page is being built. Panel can drop a change that is made while it loads."""

        def run() -> None:
            self.loaded = True
            self.soon(task)

        if self.document is None:
            self.now(task)
        else:
            state.onload(run)

    def later(self, seconds: float, task: Task) -> None:
        if self.document is None:
            self.now(task)
        elif not self.closed:
            self.document.add_timeout_callback(partial(self.now, task), round(seconds * 1000))

    def after_work(self, work: Callable[[], Value], then: Callable[[Callable[[], Value]], object]) -> None:
        """Do `work` in a thread. `then` gets a function that returns its value or raises its error."""

        def finish(future: Future[Value]) -> None:
            self.soon(partial(then, future.result))

        if self.document is None:
            self.now(partial(then, work))
        else:
            _workers.submit(work).add_done_callback(finish)

    def rebuilding(self) -> AbstractContextManager[None]:
        """For many changes of models. Otherwise Bokeh walks the whole page again for each."""
        return frozen_models(self.document) if self.document else nullcontext()

    def _flush_later(self) -> None:
        """Panel 1.9 can leave a message unsent when it follows another at once, and a stale number would stay."""
        if self._flush:
            self._flush.cancel()
        with suppress(RuntimeError):  # later versions call from a thread with no loop, and have no such fault
            loop = asyncio.get_running_loop()
            self._flush = loop.call_later(_FLUSH_SECONDS, send_waiting_messages, self.document)

    def guarded(self, task: Task) -> None:
        try:
            task()
        except SmokeLensError as error:
            self._report(error)
        except Exception as error:
            if self.document is None:
                raise
            _log.exception("An action failed")
            cause = f"That did not work, through a fault in SmokeLens ({type(error).__name__})."
            self._report(SmokeLensError(cause, "Your work is kept. The terminal has details for a bug report."))


class Debounced:
    """A task that runs once its calls have paused. With no pause, it runs once for all calls so far."""

    def __init__(self, scheduler: Scheduler, pause: float, task: Task) -> None:
        self._scheduler, self._pause, self._task = scheduler, pause, task
        self._due: float | None = None
        self._waiting = False
        self._ended = self._took = 0.0

    @property
    def pending(self) -> bool:
        return self._due is not None

    def __call__(self, *_: object) -> None:
        self._due = time.monotonic() + self._pause
        if not self._waiting:
            # A call that was waiting when the last run ended has others queued behind it: let them in first.
            behind = time.monotonic() - self._ended < _BACK_TO_BACK
            self._wait(self._pause or (min(self._took / 3, _LONGEST_CATCH_UP) if behind else 0))

    def flush(self) -> None:
        if self._due is not None:
            self._due, began = None, time.monotonic()
            self._task()
            self._ended = time.monotonic()
            self._took = self._ended - began

    def _wait(self, seconds: float) -> None:
        self._waiting = True
        # Never at once: the moves that are queued get read first, and Bokeh's receipt leaves the socket.
        self._scheduler.later(max(seconds, 0.001), self._check)

    def _check(self) -> None:
        self._waiting = False
        left = 0.0 if self._due is None or self._scheduler.document is None else self._due - time.monotonic()
        if left > _SHORTEST_WAIT:
            self._wait(left)
        else:
            self.flush()
