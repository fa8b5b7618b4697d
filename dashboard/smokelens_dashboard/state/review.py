"""Proposals: finding them, and going through them one by one. Each verdict is one undo step."""

from collections.abc import Sequence
from dataclasses import replace

from smokelens import Plume
from smokelens.measurements.clock import Span
from smokelens.plumes.picking.evidence import Evidence, assess
from smokelens.plumes.picking.suggestions import unused_names
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.session import Place, Session, Trial

PROPOSAL_NAME = "Proposal"


class EvidenceCache:
    """What speaks for each proposal. A rank stays as it was given while proposals are settled or adjusted."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._known: dict[Span, Evidence] = {}
        self._basis: object = None

    def of(self, proposals: Sequence[Plume]) -> list[Evidence]:
        session, entry = self._session, self._session.entry
        if self._basis != (entry.files, entry.mapping) or not proposals:
            self._basis, self._known = (entry.files, entry.mapping), {}
        new = [one for one in proposals if one.span not in self._known]
        if new and session.live:  # more keep coming, so none has a rank
            self._learn(new, rank=0)
        elif len(new) == 1 and (before := [one for span, one in self._known.items() if new[0].overlaps(span)]):
            self._learn(new, rank=before[-1].rank)
        elif new:
            self._known = {}
            self._learn(proposals)
        return [self._known[one.span] for one in proposals]

    def _learn(self, proposals: Sequence[Plume], rank: int | None = None) -> None:
        for proposal, evidence in zip(proposals, assess(picks.require_record(self._session), proposals), strict=True):
            self._known[proposal.span] = evidence if rank is None else replace(evidence, rank=rank)


def propose(session: Session) -> None:
    stop(session)
    session.proposals = tuple(picks.carried_on(session, one) for one in picks.unpicked(session))


def begin(session: Session) -> None:
    if session.place.trial:
        return
    if not session.proposals:
        propose(session)
    if session.proposals:
        show(session, in_order(session)[0])
    else:
        session.tell(Notice("There is nothing new to review. Suggest has a slider that finds fainter plumes."))


def show(session: Session, proposal: Plume) -> None:
    trial = session.place.trial
    if trial is None or proposal != trial.proposed:
        session.show(replace(session.place, trial=_trial(session, proposal), proposals=_with_adjusted(session)))
        session.zoom_to("plume")


def step(session: Session, by: int) -> None:
    if trial := session.place.trial:
        order = in_order(session)
        show(session, order[(order.index(trial.proposed) + by) % len(order)] if trial.proposed in order else order[0])


def accept(session: Session) -> None:
    if trial := session.place.trial:
        named = trial.adjusted.name != PROPOSAL_NAME
        plume = trial.adjusted if named else replace(trial.adjusted, name=unused_names(session.entry.plumes, 1)[0])
        plumes = sorted([*session.entry.plumes, plume], key=lambda one: one.start)
        project = session.project.with_entry(session.place.entry, plumes=tuple(plumes))
        _go_on(session, trial, Place(project, session.place.entry, plumes.index(plume)))


def dismiss(session: Session) -> None:
    if trial := session.place.trial:
        session.dismissed.append(trial.proposed.span)
        _go_on(session, trial, session.place)


def stop(session: Session) -> None:
    """Return to the picks. The proposals stay, as they were adjusted."""
    if session.place.trial:
        session.show(replace(session.place, trial=None, proposals=_with_adjusted(session)))


def accept_all(session: Session) -> None:
    stop(session)
    picks.accept(session, session.proposals)
    session.proposals = ()


def in_order(session: Session) -> list[Plume]:
    """Return the proposals as the table lists them, or all of them where it lists none."""
    waiting = set(session.proposals)
    return [one for one in session.listed or () if one in waiting] or list(session.proposals)


def _trial(session: Session, proposal: Plume) -> Trial:
    carried = proposal if proposal.fixed or proposal.background_mode else picks.carried_on(session, proposal)
    return Trial(proposal, replace(carried, name=PROPOSAL_NAME))


def _with_adjusted(session: Session) -> tuple[Plume, ...]:
    trial = session.place.trial
    if trial is None or replace(trial.adjusted, name=trial.proposed.name) == trial.proposed:
        return session.proposals
    return tuple(trial.adjusted if one == trial.proposed else one for one in session.proposals)


def _go_on(session: Session, trial: Trial, place: Place) -> None:
    """Settle the proposal on show, and show the next. One that a new pick has grown over goes too."""
    order, plumes = in_order(session), place.project.entries[place.entry].plumes
    taken = [] if place.project is session.project else [plumes[place.plume].span]
    left = tuple(one for one in session.proposals if one != trial.proposed and not any(map(one.overlaps, taken)))
    here, waiting = order.index(trial.proposed) if trial.proposed in order else 0, set(left)
    following = next((one for one in (*order[here:], *order[:here]) if one in waiting), None)
    session.advance(replace(place, trial=_trial(session, following) if following else None, proposals=left))
    if following:
        session.zoom_to("plume")
    else:
        session.tell(Notice("That was the last proposal listed." if left else "That was the last proposal."))
