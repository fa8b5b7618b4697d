"""What a tab tells its user: notices, progress and files to save."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import param
from bokeh.document import Document

from smokelens import SmokeLensError
from smokelens_dashboard.state.scheduling import Scheduler, Task

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Notice:
    text: str
    level: str = "info"  # this fades; "question", "warning" and "error" stay
    actions: dict[str, Task] = field(default_factory=dict)
    topic: str = ""  # a new notice replaces one of the same topic


def watchable(default: Any, doc: str = "") -> Any:
    """Return a parameter that type checkers take for its value."""
    return param.Parameter(default, doc=doc)


class Messages(param.Parameterized):
    notices: tuple[Notice, ...] = watchable(())
    busy: str = watchable("")
    saving: str = watchable("", doc="The state of the autosave, in a word or two.")
    older_file: Path | None = watchable(None, doc="The project file, while it lacks the latest edits.")
    status: Notice | None = watchable(None, doc="The age of the newest sample, for a live record.")
    outgoing: tuple[str, bytes] | None = watchable(None, doc="A file for the browser to save.")

    def __init__(self, document: Document | None) -> None:
        param.Parameterized.__init__(self)
        self.scheduler = Scheduler(document, self.report)

    def report(self, error: SmokeLensError) -> None:
        self.tell(Notice(str(error), "error", topic="error"))

    def tell(self, notice: Notice) -> None:
        self.notices = (*(one for one in self.notices if one.topic != notice.topic), notice)

    def dismiss(self, topic: str) -> None:
        if any(one.topic == topic for one in self.notices):
            self.notices = tuple(one for one in self.notices if one.topic != topic)

    def in_background(self, message: str, work: Callable[[], Value], then: Callable[[Value], object]) -> None:
        """Show progress while `work` runs in a thread, then hand its value to `then`."""

        def finish(outcome: Callable[[], Value]) -> None:
            try:
                value = outcome()
            finally:
                self.busy = ""
            then(value)

        self.busy = message
        self.scheduler.after_work(work, finish)

    def download(self, name: str, make: Callable[[], str | bytes]) -> None:
        """Make a file in the background, and hand it to the browser."""

        def send(content: str | bytes) -> None:
            # Excel needs the mark to read a CSV as UTF-8.
            encoding = "utf-8-sig" if name.endswith(".csv") else "utf-8"
            self.outgoing = name, content.encode(encoding) if isinstance(content, str) else content
            self.outgoing = None

        self.in_background(f"Making {name}…", make, send)
