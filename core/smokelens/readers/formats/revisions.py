"""Revisions of one ICARTT file, of which only the latest counts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from smokelens.readers.table import Table

# dataID_locationID_YYYYMMDD[hh[mm[ss]]]_R#[_L#][_V#][_comments].ict
_FILE_NAME = re.compile(r"(?i)(.+_\d{8,14})_R(\d{1,2}|[A-Z])((?:_[LV]\d+)*)(_.*?)?\.ict(?:\.\w+)?")
_KEYWORD = re.compile(r"(?im)^\W*REVISION\s*:\s*R(\d{1,2}|[A-Z])\b")


@dataclass(frozen=True)
class Revision:
    product: str  # what its other revisions share
    label: str

    @property
    def rank(self) -> tuple[bool, int]:
        """Letters mark field data, which come before R0."""
        return (True, int(self.label)) if self.label.isdigit() else (False, ord(self.label))


def _named_revision(name: str) -> Revision | None:
    match = _FILE_NAME.fullmatch(name.rpartition("/")[2])
    if not match:
        return None
    # A comment may tell 1 Hz from 10 Hz, or be the day on which the file was made.
    comment = re.sub(r"_\d{8}(T?\d{4,6})?", "", match[4] or "")
    return Revision(f"{match[1]}{match[3]}{comment}".lower(), match[2].upper())


def with_revisions(paths: Sequence[Path]) -> list[list[Path]]:
    """Group the files whose names make them revisions of one another, the latest first."""
    groups: dict[str | Path, list[tuple[tuple[bool, int], Path]]] = {}
    for path in paths:
        named = _named_revision(path.name)
        groups.setdefault(named.product if named else path, []).append((named.rank if named else (False, 0), path))
    return [[path for _, path in sorted(group, reverse=True)] for group in groups.values()]


def superseded(tables: Sequence[Table]) -> dict[Table, Table]:
    """Return the tables of which there is a later revision, each with the latest."""
    revisions = {table: found for table in tables if table.format == "ICARTT" and (found := _revision(table))}
    replaced = {}
    for table, own in revisions.items():
        alike = (other for other, its in revisions.items() if its.product == own.product or _is_renamed(table, other))
        latest = max(alike, key=lambda other: revisions[other].rank)
        if revisions[latest].rank > own.rank:
            replaced[table] = latest
    return replaced


def _revision(table: Table) -> Revision | None:
    """Authors raise the number in the name or in the header, and sometimes forget the other."""
    named, stated = _named_revision(table.name), _KEYWORD.search(table.comments)
    found = [Revision(named.product if named else table.name, stated[1].upper())] if stated else []
    return max([*found, *filter(None, [named])], key=lambda revision: revision.rank, default=None)


def _is_renamed(table: Table, other: Table) -> bool:
    """Whether two files, not both with a standard name, have one author, source, columns and time."""
    if _named_revision(table.name) and _named_revision(other.name):
        return False
    forms = [(one.comments.split("\n")[1:6], [column.name for column in one.columns]) for one in (table, other)]
    return forms[0] == forms[1] and bool(table.time[0] < other.time[-1] and other.time[0] < table.time[-1])
