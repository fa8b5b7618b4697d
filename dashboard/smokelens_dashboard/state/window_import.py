"""Take a table's windows into the record on show, and into the project's other records that they fall in."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from smokelens import Plume, Record, SmokeLensError
from smokelens.plumes.picking.importing import Imported, windows_from_table
from smokelens.plumes.picking.suggestions import first_pick
from smokelens.projects.project import Entry, Project
from smokelens.readers import parse_times
from smokelens_dashboard.state.session import Session


@dataclass(frozen=True)
class Share:
    """The windows that fall in one entry."""

    entry: int
    imported: Imported
    opening_pick: Plume | None = None  # which they replace, if it is the only one and is untouched
    problem: str = ""


def share_of(entry: int, record: Record, imported: Imported) -> Share:
    return Share(entry, imported, first_pick(record) if imported.plumes else None)


def has_dates(record: Record, texts: "pd.Series[str]") -> bool:
    """Only times with dates tell which record a window belongs to."""
    try:
        return parse_times(texts, record.mapping.file(record.tables[0].name)).kind == "dated"
    except SmokeLensError:
        return False


def shares_of_project(session: Session, project: Project, rows: pd.DataFrame, columns: dict[str, str]) -> list[Share]:
    """This reads every record, so call it in the background."""
    shares = []
    for index, entry in enumerate(project.entries):
        try:
            record = session.opener(entry)
            if record.clock.kind == "dated":
                shares.append(share_of(index, record, windows_from_table(record, rows, columns)))
            else:
                shares.append(Share(index, Imported([]), problem="Its times have no date."))
        except SmokeLensError as error:
            shares.append(Share(index, Imported([]), problem=str(error)))
    return shares


def add_shares(session: Session, shares: Sequence[Share]) -> int:
    """Add the windows in one undo step, show the first, and return how many were new."""
    project, firsts, count = session.project, {}, 0
    for share in shares:
        plumes, fresh = _with_windows(project.entries[share.entry], share)
        if fresh:
            project = project.with_entry(share.entry, plumes=plumes)
            firsts[share.entry], count = plumes.index(fresh[0]), count + len(fresh)
    if firsts:
        entry = session.place.entry if session.place.entry in firsts else min(firsts)
        session.commit(project, entry, firsts[entry])
        taken = [plume.span for plume in session.entry.plumes]
        session.proposals = tuple(one for one in session.proposals if not any(map(one.overlaps, taken)))
    return count


def _with_windows(entry: Entry, share: Share) -> tuple[tuple[Plume, ...], list[Plume]]:
    kept = () if entry.plumes == (share.opening_pick,) else entry.plumes
    spans = {plume.span for plume in kept}
    fresh = [plume for plume in share.imported.plumes if plume.span not in spans]
    return tuple(sorted([*kept, *fresh], key=lambda plume: plume.start)), fresh
