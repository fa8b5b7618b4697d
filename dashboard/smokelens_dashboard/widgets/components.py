"""The few parts of the page that are written in JavaScript, because Panel's own are too slow for a drag."""

import json
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import param
from markupsafe import Markup, escape

from smokelens_dashboard.internals import QuickComponent, send_message
from smokelens_dashboard.state.scheduling import Scheduler

Action = Callable[..., object]

_MOST_CHANGED_ROWS = 40


def asset(name: str) -> str:
    return (Path(__file__).parent / "assets" / name).read_text(encoding="utf-8")


class Acting(QuickComponent):
    """A component whose messages name an action and its arguments."""

    def __init__(self, scheduler: Scheduler, actions: Mapping[str, Action] | None = None, **params: Any) -> None:
        QuickComponent.__init__(self, **{"margin": 0} | params)
        self._scheduler, self._actions = scheduler, actions or {}
        self.on_msg(lambda event: self.receive(event.data))

    def send(self, message: Any) -> None:
        send_message(self, message)

    def receive(self, data: Any) -> None:
        action, *arguments = data
        self._scheduler.soon(partial(self._actions[action], *arguments))


class Html(Acting):
    """Markup that changes without a new layout of the page.

    A button calls its action with its value; a field or a list, with its value and what was entered. A control
    with `data_modifiers` adds the keys that were held at the click: "", "Shift", "Ctrl" or "Ctrl+Shift".
    """

    markup = param.String("")

    _esm: ClassVar[str] = asset("copying.js") + asset("markup.js") + asset("html.js")
    _stylesheets: ClassVar[list[str]] = [asset("html.css")]

    def receive(self, data: Any) -> None:
        super().receive(data)
        if len(data) > 2:
            self._scheduler.soon(lambda: self.send("redraw"))  # a refused entry must not stay on show

    def write(self, markup: Markup | str) -> None:
        self.markup = str(escape(markup))


class LongTable(Html):
    """A table of which only the rows in view are in the page. Its markup is the table with no rows."""

    rows = param.String("[]", doc="Each row's markup, as JSON.")
    changed = param.String("{}", doc="The few rows that differ from those, by place.")
    current = param.Integer(-1, doc="The place of the row that is kept in view.")

    _esm: ClassVar[str] = asset("copying.js") + asset("markup.js") + asset("long_table.js")
    _sent: Sequence[Markup] = ()

    def write_rows(self, frame: Markup, rows: Sequence[Markup], current: int = -1) -> None:
        changed = {place: row for place, (row, sent) in enumerate(zip(rows, self._sent, strict=False)) if row != sent}
        text = self.rows
        if len(rows) != len(self._sent) or len(changed) > _MOST_CHANGED_ROWS:
            self._sent, changed, text = list(rows), {}, json.dumps(rows)
        self.param.update(markup=str(escape(frame)), rows=text, changed=json.dumps(changed), current=current)


class NumberTable(Acting):
    """A long table that sorts and searches in the browser, and draws only the rows in view."""

    names = param.List([], doc="Each row's label, formula, ER unit and remark.")
    heads = param.List([], doc="The title and help of each column after the fixed ones.")
    numbers = param.Bytes(b"", doc="Doubles, column after column.")
    statuses = param.List([], doc="The text and the help of each status code.")
    footer = param.String("", doc="Shown under the last row.")
    chosen = param.String("")
    search = param.String("")

    _esm: ClassVar[str] = asset("copying.js") + asset("number_table.js")
    _stylesheets: ClassVar[list[str]] = [asset("html.css"), asset("number_table.css")]


class PageEvents(Acting):
    """Keys, the pointer's release, and the address bar."""

    keys = param.List([])
    query = param.Dict({})
    dark = param.Boolean(False)

    _esm: ClassVar[str] = asset("page_events.js")

    def reload(self, **query: str) -> None:
        self.send({"reload": query})

    def save_file(self, name: str, content: bytes) -> None:
        self.send({"name": name, "content": content})


class LinkWatch(Acting):
    """Pings the server, says when it is silent, keeps the edits that it has not confirmed, and reconnects."""

    context = param.Dict({})
    project = param.String("", doc="The work, while no autosave holds it.")

    _esm: ClassVar[str] = asset("link.js")
