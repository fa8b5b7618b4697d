"""A second session for simulated scenes, so that the student's own work is never touched."""

from dataclasses import replace

from smokelens.projects.project import Project
from smokelens.teaching.scene import Scene
from smokelens_dashboard.state import library
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.session import Place, Session


class Guest(Session):
    """It has one window at a time, and its messages appear among its host's."""

    def __init__(self, host: Session) -> None:
        super().__init__(host.scheduler.document, host.access, host.dark)
        self._host = host
        self.panel = "Working"
        self.param.watch(lambda _: host.param.trigger("guest_settled"), "settled")

    def tell(self, notice: Notice) -> None:
        self._host.tell(notice)

    def commit(self, project: Project, entry: int | None = None, plume: int | None = None) -> None:
        """A window that is drawn anew takes the place of the old one."""
        super().commit(project.with_entry(0, plumes=(project.entries[0].plumes[plume or 0],)), plume=0)

    def enter(self, scene: Scene, project: Project, species: str) -> None:
        self._use(scene)
        no_literature = {library.REFERENCE: ""}
        self.start(Place(replace(project, settings=no_literature | project.settings)))
        self.species = species
        self.zoom_to("record")

    def swap_data(self, scene: Scene) -> None:
        """Show other measurements under the same window and view."""
        self._use(scene)
        self.refresh(self.opener(self.entry))

    def set_lag(self, instrument: str, seconds: float) -> None:
        self.edit_entry(mapping=self.entry.mapping.with_instrument(instrument, lag=seconds))

    def _use(self, scene: Scene) -> None:
        self.opener = lambda entry: scene.record(entry.mapping)
