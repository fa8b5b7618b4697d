"""What the pages of a live tab show: on Pick the newest proposal, and on the others how old their data are."""

import math
from dataclasses import replace

from smokelens import Plume, Record, analyze
from smokelens.live.present import SO_FAR, present_air
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.session import Session

_NAME = "Newest plume"
_TOPIC = "old page"


def proposal_on_show(session: Session) -> Plume | None:
    """Return the proposal whose numbers the page shows, if they are not a pick's."""
    result = session.result
    if result is None or result.plume == session.plume:
        return None
    if result.plume.name == SO_FAR:
        return result.plume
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
        plume, result = self._newest(record) or session.plume, session.result
        if record is not session.record or plume != (result and result.plume):
            result = analyze(record, plume, session.method, others=session.entry.plumes) if plume else None
            session.param.update(record=record, result=result, problem=None)

    def _newest(self, record: Record) -> Plume | None:
        session = self._session
        if session.page != "Pick" or session.place.trial:
            return None
        smoke = present_air(record, session.method).smoke
        newest = replace(session.proposals[-1], name=_NAME) if session.proposals else None
        if smoke and (newest is None or smoke.end > newest.end + session.method.background_seconds):
            newest = smoke
        picked = [one.start for one in session.entry.plumes]
        turned_away = newest and picked and newest.start < max(self._passed, *picked)
        return (
            None if turned_away or any(newest and newest.overlaps(one.span) for one in session.entry.plumes) else newest
        )

    def _note_choice(self) -> None:
        """A change of the method or the files is no choice of a plume."""
        session, before = self._session, self._place
        self._place = session.place
        picks = [[entry.plumes for entry in one.entries] for one in (before.project, session.project)]
        if session.record and (before.project == session.project or picks[0] != picks[1]):
            smoke = present_air(session.record, session.method).smoke if session.live else None
            self._passed = max([self._passed, *(one.end for one in (*session.proposals[-1:], smoke) if one)])


class NewRowsNotice:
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

    def _warn(self) -> None:
        session, drawn = self._session, self._drawn
        if drawn and session.record is not drawn:
            self._drawn = None
            text = f"This page has only the data up to {drawn.clock.label(round(drawn.clock.last))}. More have come."
            session.tell(Notice(text, "warning", {"Update": lambda: session.param.trigger("page")}, _TOPIC))
