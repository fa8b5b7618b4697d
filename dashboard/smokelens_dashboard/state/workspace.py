"""A tab's session with the services around it. Pages and dialogs are given this."""

from collections.abc import Callable

from smokelens_dashboard.state.link import Link
from smokelens_dashboard.state.opening import Opener
from smokelens_dashboard.state.results import ProjectResults
from smokelens_dashboard.state.saving import Saver
from smokelens_dashboard.state.session import Session


class Workspace:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.saver = Saver(session)
        self.opener = Opener(session, self.saver)
        self.results = ProjectResults(session)
        self.link = Link(session, self.saver)
        self.guests: list[Session] = []  # other sessions on the page, such as an exercise's

    @property
    def in_view(self) -> Session:
        """The session that the page on show works on. On the Learn page, the user's own is out of sight."""
        return self.guests[0] if self.session.page == "Learn" and self.guests else self.session

    def point(self, down: bool) -> None:
        """The pointer went down on a plot, or came up."""
        for session in (self.session, *self.guests):
            session.hold() if down else session.release()

    def close(self) -> None:
        """The tab is gone. An edit that was still waiting is saved."""
        for session in (self.session, *self.guests):
            session.scheduler.closed = True
        self.saver.save_quietly()

    def while_showing(self, page: str, draw: Callable[[], object]) -> None:
        """Call `draw` when a page is on show and the work has changed. A hidden page computes nothing."""
        session = self.session
        drawn: list[object] = []

        def check() -> None:
            if session.page == page and drawn != [session.place, session.record]:
                drawn[:] = session.place, session.record
                draw()
            elif session.page != page and drawn[1:] != [session.record]:
                drawn.clear()  # do not hold on to a closed record's arrays

        session.watch(check, "page", "settled")
