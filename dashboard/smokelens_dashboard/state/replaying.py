"""Make again the edits that a page showed but could not deliver.

Each says what a value became, and on which plume, so one that did arrive changes nothing the second time.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from smokelens import SmokeLensError
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.session import Place, Session

_DECIMALS = 2  # of a dragged time
_TEXTS = ("name", "label", "note")
_TIMES = ("start", "end")


def address_of(session: Session) -> dict[str, Any]:
    """Return what tells the plume on show from the others."""
    place = session.place
    return {
        "entry": place.entry,
        "index": place.plume,
        "name": session.plume.name if session.plume else "",
        "span": list(session.plume.span) if session.plume else [0, 0],
        "count": len(session.entry.plumes),
        "proposal": place.trial.proposed.start if place.trial else None,
        "selected": sorted(session.selected),
    }


def replayed(session: Session, edits: Sequence[Any]) -> tuple[Place, list[str]]:
    """Return the place that the edits lead to, and why any were refused. The session stays as it is."""
    if not edits:
        return session.place, []
    scratch, refused = Session(access=session.access), []
    scratch.opener = session.opener
    scratch.start(session.place)
    # A new window moves the later plumes down the list, so those come last.
    for edit in sorted(edits, key=lambda one: one["message"][0] == "sweep"):
        action, *values = edit["message"]
        try:
            scratch.show(_place_of(edit["plume"], session, scratch, any_plume=action == "sweep", edits=edits))
            _apply(scratch, edit["plume"], action, values)
        except SmokeLensError as error:
            refused.append(str(error))
    return scratch.place, refused


def _place_of(
    address: dict[str, Any], session: Session, scratch: Session, any_plume: bool, edits: Sequence[Any]
) -> Place:
    entry, index, trial = address["entry"], address["index"], scratch.place.trial
    gone = SmokeLensError("Its plume is no longer where it was.", "Make the edit again.")
    if not 0 <= entry < len(session.project.entries):
        raise gone
    if any_plume:
        return Place(scratch.project, entry)
    if address["proposal"] is not None:
        if trial is None or trial.proposed.start != address["proposal"]:
            raise SmokeLensError("It was to a proposal that had not been accepted.", "Review it again.")
        return scratch.place
    plumes = session.project.entries[entry].plumes
    typed_names = [one["message"][2].strip() for one in edits if one["message"][:2] == ["text", "name"]]
    named = [place for place, plume in enumerate(plumes) if plume.name in (address["name"], *typed_names)]
    if len(plumes) == address["count"] and index in named:
        return Place(scratch.project, entry, index)
    named = [place for place in named if plumes[place].overlaps(address["span"])]  # a name can pass to another plume
    if len(named) != 1:
        raise gone
    return Place(scratch.project, entry, named[0])


def _apply(session: Session, address: dict[str, Any], action: str, values: list[Any]) -> None:
    match action, values:
        case "window", [start, end]:
            session.edit_plume(start=round(start, _DECIMALS), end=round(end, _DECIMALS))
        case "drag_spans" | "place_spans", [spans]:
            rounded = tuple((round(start, _DECIMALS), round(end, _DECIMALS)) for start, end in spans)
            session.edit_plume(backgrounds=tuple(sorted(span for span in rounded if span[0] < span[1])))
        case "drag_transition", [time]:
            session.edit_plume(transition=round(time, _DECIMALS))
        case "sweep", [start, end]:
            span = round(start, _DECIMALS), round(end, _DECIMALS)
            if all(plume.span != span for plume in session.entry.plumes):
                picks.add_window(session, *span)
        case "text", [name, str(text)] if name in _TEXTS:
            session.edit_plume(**{name: text.strip()})
        case "time", [marker, str(text)] if marker in _TIMES:
            picks.type_time(session, marker, text)
        case "label", [_, str(text)]:
            _edit_rows(session, address, address["selected"], label=text.strip())
        case "use", [index, bool(accepted)]:
            rows = address["selected"] if int(index) in address["selected"] else [int(index)]
            _edit_rows(session, address, rows, accepted=accepted)


def _edit_rows(session: Session, address: dict[str, Any], rows: Sequence[int], **changes: Any) -> None:
    plumes = session.entry.plumes
    if len(plumes) != address["count"]:
        raise SmokeLensError("The list of plumes has changed since.", "Make the edit again.")
    edited = (replace(plume, **changes) if index in rows else plume for index, plume in enumerate(plumes))
    session.edit_entry(plumes=tuple(edited))
