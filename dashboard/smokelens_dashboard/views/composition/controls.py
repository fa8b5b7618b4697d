"""The strips of controls above an answer, and the user's own tables in them."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from smokelens_dashboard.state import library
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.components import Action, Html, asset
from smokelens_dashboard.widgets.markup import button, join, tag
from smokelens_dashboard.widgets.uploads import Uploader


def controls(session: Session, actions: Mapping[str, Action], **params: Any) -> Html:
    looks = {"css_classes": ["plain"], "stylesheets": [asset("composition.css")], "sizing_mode": "stretch_width"}
    return Html(session.scheduler, actions, **looks | params)


class OwnTable:
    """A table kept with the project. One that `check` refuses is not added."""

    def __init__(
        self, session: Session, purpose: str, label: str, columns: str, check: Callable[[Path], object] | None = None
    ) -> None:
        self._session, self._purpose, self._columns, self._check = session, purpose, columns, check
        self.uploader = Uploader(session, self.add, label=label, width=165, height=28, margin=(6, 4, 0, 10))
        self._status = controls(session, {"remove": self.remove}, sizing_mode=None)
        self.views = self.uploader, self._status

    @property
    def name(self) -> str:
        file = self._session.project.attachments.get(self._purpose)
        return file.name if file else ""

    def path(self) -> Path | None:
        return library.attachment(self._session, self._purpose)

    def add(self, paths: list[Path]) -> None:
        if self._check:
            self._check(paths[0])
        library.attach(self._session, self._purpose, paths[0])

    def remove(self, _: str = "") -> None:
        library.attach(self._session, self._purpose, None)

    def draw(self) -> None:
        remove = button("✕", "remove", css="quiet", aria_label=f"Remove {self.name}", title="Remove")
        status = join([self.name, remove]) if self.name else tag("small", self._columns)
        self._status.write(tag("div", status, css="status-line"))
