"""Open data, a project, a sample or earlier work."""

from collections.abc import Iterator
from datetime import datetime

import panel as pn
from markupsafe import Markup

from smokelens.projects.samples import samples
from smokelens.words import counted
from smokelens_dashboard.state.opening import Purpose
from smokelens_dashboard.state.sorting_files import open_sorted
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.widgets.components import Action, Html
from smokelens_dashboard.widgets.markup import button, cells, field, join, tag
from smokelens_dashboard.widgets.uploads import Uploader

_PURPOSES: dict[Purpose, tuple[str, str]] = {
    "new": ("As new work", "The open work stays in its autosave"),
    "together": ("Into this record", "Another instrument of the same flight or burn"),
    "another": ("As another flight or burn", "In the same project"),
}


class OpenDialog:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, session, opener = workspace, workspace.session, workspace.opener
        self._purpose: Purpose = "new"
        self._typed = ""
        actions: dict[str, Action] = {
            "purpose": self._choose,
            "path": self._open_typed,
            "sample": opener.open_sample,
            "saved": opener.open_saved,
        }
        self._top, self._rest = (Html(session.scheduler, actions, width=620, css_classes=["plain"]) for _ in range(2))
        drop = Uploader(
            session,
            lambda paths: open_sorted(opener, paths, self._purpose),
            label="Drop or choose one or more flights or burns, with any table of their windows; or a project",
            multiple=True,
            whole_page=True,
            width=608,
            height=84,
            margin=6,
        )
        self.view = pn.Column(self._top, drop, self._rest)
        session.watch(self._reset, "dialog")

    def _reset(self) -> None:
        self._typed = ""
        self._choose("new")

    def _open_typed(self, _: str, text: str) -> None:
        self._typed = text  # it stays, to be corrected if it is refused
        self._choose(self._purpose)
        if text.strip():
            open_sorted(self._workspace.opener, [part for part in text.split(";") if part.strip()], self._purpose)

    def _choose(self, purpose: Purpose) -> None:
        self._purpose = purpose
        if self._workspace.session.dialog == "Open":
            choices = (
                button(label, "purpose", name, title=explanation, aria_pressed=str(name == purpose).lower())
                for name, (label, explanation) in _PURPOSES.items()
            )
            self._top.write(tag("div", *choices, css="wrap"))
            self._rest.write(join(self._other_ways()))

    def _other_ways(self) -> Iterator[Markup]:
        access = self._workspace.session.access
        if not access.shared or access.folder:
            where = "in the shared folder" if access.shared else "on this computer"
            prompt = f"Or the path of a file or folder {where}; put ; between several, and press Enter"
            yield tag("div", field("Path", "path", self._typed, placeholder=prompt, css="grow"), css="wrap")
        yield tag("h3", "Samples")
        yield tag("div", *(button(one.title, "sample", name) for name, one in samples().items()), css="wrap")
        rows = [
            cells(
                (
                    button(
                        ", ".join(entry.name for entry in saved.project.entries[:3]),
                        "saved",
                        saved.slot.name,
                        css="link",
                    ),
                    counted(sum(len(entry.plumes) for entry in saved.project.entries), "plume"),
                    f"{datetime.fromtimestamp(saved.time):%Y-%m-%d %H:%M}",
                )
            )
            for saved in self._workspace.saver.autosaves.recent()
        ]
        if rows:
            yield join([tag("h3", "Earlier work"), tag("table", *rows, data_testid="recent")])


def build(workspace: Workspace) -> pn.Column:
    return OpenDialog(workspace).view
