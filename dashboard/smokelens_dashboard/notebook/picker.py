"""Pick plumes in a notebook, and get them back in Python."""

from collections.abc import Iterable
from typing import Any, final

import panel as pn

from smokelens import Method, Plume, Record, Result, SmokeLensError, analyze_all, suggest
from smokelens.notebook.projects import entry_of
from smokelens.projects.autosave import Autosaves
from smokelens.projects.disk import home
from smokelens.projects.project import Project
from smokelens_dashboard.app import App
from smokelens_dashboard.notebook.relay import Relay
from smokelens_dashboard.server import apply_style
from smokelens_dashboard.state.session import Place, Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.widgets.components import Action, Html
from smokelens_dashboard.widgets.markup import button, tag


@final
class Picker:
    """The Pick page on one record. Make it with `picker`, and end a cell with it to show it."""

    def __init__(self, record: Record, plumes: tuple[Plume, ...], method: Method, height: int) -> None:
        self._record = record
        self._first = Place(Project((entry_of(record, plumes),), method))
        self._session: Session | None = None
        self._autosaves = Autosaves(home())
        self._slot, self._saved = self._autosaves.spare_slot(), self._first.project
        self._relay = Relay(self._page, height)

    def __repr__(self) -> str:
        return f"<Picker of {self._record.name}, with {len(self.plumes)} plume(s); a running notebook shows it>"

    def _repr_mimebundle_(self, **options: Any) -> Any:
        bundle, metadata = self._relay._repr_mimebundle_(**options) or ({}, {})
        return bundle | {"text/plain": repr(self)}, metadata

    @property
    def plumes(self) -> list[Plume]:
        """The plumes as they are at this moment, the rejected ones too."""
        return list(self._place.project.entries[0].plumes)

    @property
    def method(self) -> Method:
        """The method, with any changes made on its tab."""
        project = self._place.project
        return project.method_of(project.entries[0])

    @property
    def results(self) -> list[Result]:
        """A result for each of `plumes`."""
        return analyze_all(self._record, self.plumes, self.method)

    @property
    def _place(self) -> Place:
        return self._session.place if self._session else self._first

    def _page(self, dark: bool) -> Any:
        """Each showing has a session of its own, which goes on from the last."""
        document = pn.state.curdoc
        assert document is not None
        session = Session(document, dark=dark)
        session.opener = lambda _: self._record
        workspace = Workspace(session)
        session.start(self._place)
        if self._session:
            session.done, session.undone = self._session.done, self._session.undone
        # Two showings can load at once, and the one that stays is the one that is then edited.
        session.watch(lambda: setattr(self, "_session", session), "result", "settled")
        session.watch(lambda: self._autosave(session.project), "settled")
        session.watch(lambda: session.param.update(page="Pick"), "page")  # there is no way back from another
        apply_style(document, dark)
        document.on_session_destroyed(lambda _: workspace.close())
        return App(workspace, _bar(session)).view

    def _autosave(self, project: Project) -> None:
        """Should the kernel die, the page lists these picks under Open. They displace none made there."""
        if project != self._saved and project.files:
            self._saved = project
            self._slot = self._autosaves.save(self._slot, project, [])


def _bar(session: Session) -> Html:
    actions: dict[str, Action] = {
        "undo": lambda _: session.undo(),
        "redo": lambda _: session.redo(),
        "help": lambda _: session.param.update(dialog="Help"),
    }
    bar = Html(session.scheduler, actions, sizing_mode="stretch_width", height=38, css_classes=["live", "card"])

    def draw() -> None:
        parts = [
            tag("span", session.entry.name, css="clip muted"),
            session.record is not None and session.record.synthetic and tag("span", "synthetic", css="badge"),
            tag("span", css="grow"),
            button("Undo", "undo", css="quiet", title="Ctrl+Z", disabled=not session.done),
            button("Redo", "redo", css="quiet", title="Ctrl+Y", disabled=not session.undone),
            button("?", "help", css="quiet", aria_label="Help and keys"),
        ]
        bar.write(tag("header", *parts, css="bar"))

    session.watch(draw, "settled")
    return bar


def picker(
    record: Record, plumes: Iterable[Plume] | None = None, method: Method | None = None, *, height: int = 720
) -> Picker:
    """Return the Pick page for a notebook's cell. Its `plumes`, `results` and `method` follow what is done there.

    record: from `smokelens.read`.
    plumes: those to start from; by default what `smokelens.suggest` finds.
    method: the method to start from.
    height: in pixels.
    """
    if not isinstance(record, Record):
        raise SmokeLensError("The picker needs a record.", "Give it smokelens.read(path).")
    if record.co is None:
        raise SmokeLensError("The picker needs CO.", record.why_missing("CO"), record.name)
    if plumes is None:
        plumes = suggest(record)
    plumes = [plumes] if isinstance(plumes, Plume) else list(plumes)
    if not all(isinstance(plume, Plume) for plume in plumes):
        raise SmokeLensError("These are not plumes.", "Make each with smokelens.define_plume(record, start, end).")
    return Picker(record, tuple(plumes), method or Method(), height)
