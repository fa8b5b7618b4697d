"""What the pages of a live tab show: on Pick the newest proposal, and on the others how old their data are."""

import math
from dataclasses import replace

from smokelens import Plume, Record, analyze
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.session import Session

_NAME = "Newest plume"
_TOPIC = "old page"


def proposal_on_show(session: Session) -> Plume | None:
    """Return the proposal whose numbers the page shows, if they are not a pick's."""
    result = session.result
    if result is None or result.plume == session.plume:
        return None
    return next((one for one in session.proposals if one.span == result.plume.span), None)


class NewestProposal:
    """Each new proposal takes over the Pick page's numbers, until a pick is chosen or changed."""

    def __init__(self, session: Session) -> None:
        self._session, self._place = session, session.place
        self._passed = -math.inf  # the end of the newest proposal that the user has turned away from
        session.param.watch(lambda _: self._note_choice(), "settled")
        session.param.watch(lambda _: self.show(session.record), "page")

    def show(self, record: Record | None) -> None:
        """Show a record, with the numbers of the newest proposal or else of the pick."""
        session = self._session
        if not session.live or record is None:
            return
        plume, result = self._newest() or session.plume, session.result
        if record is not session.record or plume != (result and result.plume):
            result = analyze(record, plume, session.method, others=session.entry.plumes) if plume else None
            session.param.update(record=record, result=result, problem=None)

    def _newest(self) -> Plume | None:
        session = self._session
        if session.page != "Pick" or not session.proposals or session.place.trial:
            return None
        newest, picked = session.proposals[-1], [one.start for one in session.entry.plumes]
        return None if picked and newest.start < max(self._passed, *picked) else replace(newest, name=_NAME)

    def _note_choice(self) -> None:
        """A change of the method or the files is no choice of a plume."""
        session, before = self._session, self._place
        self._place = session.place
        picks = [[entry.plumes for entry in one.entries] for one in (before.project, session.project)]
        if session.proposals and (before.project == session.project or picks[0] != picks[1]):
            self._passed = session.proposals[-1].end


class PageAge:
    """An analysis page is drawn when it is opened or edited. Once more rows have come, a notice says so."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._drawn: Record | None = None
        session.watch(self._note_drawn, "page", "settled")
        session.param.watch(lambda _: self._warn(), "record")

    def _note_drawn(self) -> None:
        session = self._session
        self._drawn = session.record if session.live and session.page not in ("Pick", "Learn") else None
        session.dismiss(_TOPIC)
        if self._drawn:  # a page may keep its results for as long as the project is the same object
            session.place = replace(session.place, project=replace(session.project))

    def _warn(self) -> None:
        session, drawn = self._session, self._drawn
        if drawn and session.record is not drawn:
            self._drawn = None
            text = f"This page has only the data up to {drawn.clock.label(round(drawn.clock.last))}. More have come."
            session.tell(Notice(text, "warning", {"Update": lambda: session.param.trigger("page")}, _TOPIC))
