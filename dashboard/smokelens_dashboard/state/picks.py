"""What can be done to the list of plumes."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from smokelens import Plume, Record, SmokeLensError, suggest
from smokelens.plumes.backgrounds.span_means import NEIGHBORHOOD
from smokelens.plumes.picking import editing
from smokelens.plumes.picking.suggestions import first_pick, unused_names
from smokelens.plumes.result import spans_in_use, window_of
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.newest import proposal_on_show
from smokelens_dashboard.state.scheduling import Task
from smokelens_dashboard.state.session import Session

_OVERHANG = 60.0  # seconds by which a typed time may pass the record's ends


def require_record(session: Session) -> Record:
    if session.record is None:
        raise SmokeLensError("No data are open.", "Open a file first.")
    return session.record


def require_plume(session: Session) -> Plume:
    if session.plume is None:
        raise SmokeLensError("There is no plume yet.", "Drag across the CO trace to add one.")
    if proposal_on_show(session):
        raise SmokeLensError("The plume on show is only proposed.", "Add it first, or choose a pick in the list.")
    return session.plume


def require_pick(session: Session) -> Plume:
    if session.place.trial:
        raise SmokeLensError("The plume on show is only proposed.", "Accept it first, or choose a pick in the list.")
    return require_plume(session)


def chosen(session: Session) -> frozenset[int]:
    """Return the places of the picks that an edit of the list applies to."""
    require_pick(session)
    return session.selected or frozenset({session.place.plume})


def add(session: Session, new: Sequence[Plume], without: Sequence[Plume] = ()) -> None:
    """Add plumes in time order, and show the first of them."""
    if new:
        kept = (plume for plume in session.entry.plumes if not any(plume is gone for gone in without))
        plumes = sorted([*kept, *new], key=lambda plume: plume.start)
        session.edit_entry(plumes=tuple(plumes), plume=next(i for i, one in enumerate(plumes) if one is new[0]))
        left = tuple(one for one in session.proposals if not any(one.overlaps(plume.span) for plume in new))
        if left != session.proposals:
            session.proposals = left


def add_window(session: Session, start: float, end: float) -> None:
    add(session, [carried_on(session, Plume(round(start, 2), round(end, 2), unused_names(session.entry.plumes, 1)[0]))])


def carried_on(session: Session, plume: Plume) -> Plume:
    """Give a new plume what holds for the whole record: typed backgrounds, and a span placed before a burn."""
    last = session.pick
    if last is None:
        return plume
    before_burn = require_record(session).kind == "burn" and not any(map(plume.overlaps, last.backgrounds))
    spans = plume.backgrounds or (last.backgrounds if before_burn else ())
    return replace(plume, backgrounds=spans, fixed=last.fixed, background_mode=last.background_mode)


def share_background(session: Session) -> None:
    """Give every plume of the record the background of the one on show."""
    plume, record = require_plume(session), require_record(session)
    sought = session.method.background_for(plume, record.kind) == "cleanest"  # each plume then seeks its own
    spans = spans_in_use(session.result) if session.result and not sought else ()
    if any(other.overlaps(span) for other in session.entry.plumes for span in spans):
        raise SmokeLensError("This background lies in another plume.", "Place it in clean air first.")
    shared: dict[str, Any] = {"backgrounds": spans, "fixed": plume.fixed, "background_mode": plume.background_mode}
    session.edit_entry(plumes=tuple(replace(other, **shared) for other in session.entry.plumes))
    session.tell(Notice(f"All {len(session.entry.plumes)} plumes now have this background."))


def unpicked(session: Session) -> list[Plume]:
    """Search the record at the session's sensitivity, leaving out what is picked or was dismissed."""
    found = suggest(require_record(session), session.sensitivity, keep=session.entry.plumes)
    return [one for one in found if not any(map(one.overlaps, session.dismissed))]


def add_next(session: Session) -> None:
    """Add the next plume that CO shows, or else a window beside the current one."""
    record, plume = require_record(session), session.plume
    found = unpicked(session)
    following = [one for one in found if plume is None or one.start > plume.start] or found
    if following:
        accept(session, following[:1])
    elif plume is None:
        add(session, [first_pick(record)])
    else:
        length = plume.end - plume.start
        start = plume.end + length / 2 if plume.end + 1.5 * length < record.clock.last else plume.start + length / 4
        add_window(session, start, min(start + length, record.clock.last))


def accept(session: Session, proposals: Sequence[Plume]) -> None:
    fresh = [one for one in proposals if not any(one.overlaps(plume.span) for plume in session.entry.plumes)]
    names = unused_names(session.entry.plumes, len(fresh))
    add(session, [carried_on(session, replace(one, name=name)) for one, name in zip(fresh, names, strict=True)])


def edit_chosen(session: Session, **changes: Any) -> None:
    places = chosen(session)
    plumes = (replace(one, **changes) if index in places else one for index, one in enumerate(session.entry.plumes))
    session.edit_entry(plumes=tuple(plumes))


def reject_or_accept(session: Session) -> None:
    """Reject the chosen plumes, or accept them again if all are rejected."""
    edit_chosen(session, accepted=not any(session.entry.plumes[index].accepted for index in chosen(session)))


def delete(session: Session) -> None:
    """Delete the chosen plumes, and show the one that the table lists next."""
    places, plumes, order = chosen(session), session.entry.plumes, listed_places(session)
    kept = [index for index in range(len(plumes)) if index not in places]
    here = order.index(session.place.plume) if session.place.plume in order else 0
    following = next((index for index in (*order[here:], *order[:here][::-1]) if index not in places), None)
    shown = None if following is None else kept.index(following)
    session.edit_entry(plumes=tuple(plumes[index] for index in kept), plume=shown)
    what = (
        f"{len(places)} plumes. Undo brings them" if len(places) > 1 else f"{plumes[min(places)].name}. Undo brings it"
    )
    session.tell(Notice(f"Deleted {what} back."))


def listed_places(session: Session) -> list[int]:
    """Return the places of the picks that the table lists, in its order; with no table, of all."""
    places = {id(plume): index for index, plume in enumerate(session.entry.plumes)}
    if session.listed is None:
        return list(places.values())
    return [places[id(plume)] for plume in session.listed if id(plume) in places]


def select(session: Session, places: Collection[int], shown: int) -> None:
    """Select some picks, and show one of them."""
    if shown != session.place.plume or session.place.trial:
        session.go_to(session.place.entry, shown)
    session.selected = frozenset(places) if len(places) > 1 else frozenset()


def select_listed(session: Session) -> None:
    if places := listed_places(session):
        select(session, places, session.place.plume if session.place.plume in places else places[0])


def split(session: Session) -> None:
    """Cut the plume at the lowest CO of its middle part."""
    plume, window = require_pick(session), session.result and window_of(session.result)
    time = editing.valley(window.middles, window.co) if window else plume.middle
    mode = session.method.background_for(plume, require_record(session).kind)
    add(session, editing.split(plume, round(time, 2), mode, session.method), without=[plume])


def merge_with_next(session: Session, confirmed: Plume | None = None) -> None:
    plume = require_pick(session)
    later = [one for one in session.entry.plumes if one is not plume and one.start >= plume.start]
    if not later:
        raise SmokeLensError("There is no later plume to merge with.", "Select the earlier of the two.")
    following = min(later, key=lambda one: one.start)
    other_fire = bool(plume.label and following.label) and plume.label != following.label
    if plume != confirmed and (other_fire or following.start - plume.end > NEIGHBORHOOD):
        why = "is of another fire or fuel" if other_fire else f"is over {NEIGHBORHOOD / 60:.0f} min later"
        actions: dict[str, Task] = {"Merge anyway": lambda: merge_with_next(session, plume)}
        session.tell(Notice(f"The next plume, {following.name}, {why}.", "warning", actions, "merge"))
        return
    add(session, [editing.merge(plume, following)], without=[plume, following])


def step(session: Session, by: int, selecting: bool = False) -> None:
    """Go up or down the table. While `selecting`, the selection grows, or shrinks when the step goes back."""
    order, here = listed_places(session), session.place.plume
    if not order:
        return
    row = order.index(here) + by if here in order else 0
    if not selecting or here not in order:
        session.go_to(session.place.entry, order[row % len(order)])
    elif 0 <= row < len(order):
        places, there = session.selected | {here}, order[row]
        select(session, places - {here} if there in places else places | {there}, there)


def nudge(session: Session, start: int = 0, end: int = 0) -> None:
    """Move the markers by whole samples."""
    plume, co = require_plume(session), require_record(session).co
    sample = co.stream.step if co else 1.0
    session.edit_plume(start=round(plume.start + start * sample, 3), end=round(plume.end + end * sample, 3))


def type_time(session: Session, marker: str, text: str) -> None:
    """Move the start, the end or the transition to a typed time."""
    clock = require_record(session).clock
    time = clock.parse(text, near=require_plume(session).middle)
    if not clock.first - _OVERHANG <= time <= clock.last + _OVERHANG:
        raise SmokeLensError(
            f"“{text}” is outside the record.", f"It covers {clock.describe((clock.first, clock.last))}."
        )
    session.edit_plume(**{marker: time})
