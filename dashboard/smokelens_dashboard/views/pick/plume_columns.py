"""The columns that the plume table can have, and those that the user has chosen."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial

from smokelens import Plume
from smokelens.exports.digits import fixed, significant
from smokelens.plumes.ledger import ledger_of
from smokelens_dashboard.state.plume_numbers import PlumeNumbers
from smokelens_dashboard.state.session import Session

_SETTING = "plume_columns"
_USUAL = ("Start", "End", "MCE", "Flags", "Fire or fuel", "Note")
_USUAL_WHEN_LIVE = (*_USUAL, "EF CO", "EF CO2")
_SMALLEST_UNCERTAINTY = 0.0001  # the last digit of an MCE


@dataclass(frozen=True)
class Item:
    """What a row is made from."""

    plume: Plume
    numbers: PlumeNumbers | None  # none: still to come
    overlaps: bool = False
    proposed: bool = False
    rank: int = 0  # of a proposal: 1 is the likeliest to be smoke
    doubtful: bool = False
    evidence: str = ""

    @property
    def name(self) -> str:
        return f"Proposal {self.rank or ''}".strip() if self.proposed else self.plume.name

    @property
    def warnings(self) -> list[str]:
        own = [
            title for title, holds in (("Doubtful", self.doubtful), ("Overlaps another plume", self.overlaps)) if holds
        ]
        return [*own, *(self.numbers.warnings if self.numbers else ())]


@dataclass(frozen=True)
class Column:
    """`value` is what it sorts by. One with `digits` holds numbers, and is as wide as the widest of them."""

    name: str
    help: str
    value: Callable[[Item], float | str]
    digits: Callable[[float], str] | None = None
    unit: str = ""
    species: str = ""
    share: float = 1.0  # of the spare width, for words

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


def _measured(read: Callable[[PlumeNumbers], float]) -> Callable[[Item], float]:
    return lambda item: read(item.numbers) if item.numbers else math.nan


USE = Column("Use", "Rejected plumes stay out of groups and means", lambda item: float(not item.plume.accepted))
NAME = Column(
    "Plume", "A proposal's number is its rank: 1 is the likeliest to be smoke", lambda item: item.name, share=1.3
)
_FOR_THE_WINDOW = (
    Column("Start", "The start marker", lambda item: item.plume.start),
    Column("End", "The end marker", lambda item: item.plume.end),
    Column("Length", "From marker to marker", lambda item: item.plume.end - item.plume.start, significant, "s"),
    Column("MCE", "Modified combustion efficiency", _measured(lambda one: one.mce), partial(fixed, decimals=4)),
    Column(
        "MCE ±",
        "Half the 95 % interval of the MCE",
        _measured(lambda one: max(one.mce_uncertainty, _SMALLEST_UNCERTAINTY)),
        partial(fixed, decimals=4),
    ),
)
_IN_WORDS = (
    Column("Flags", "Warnings on the result", lambda item: -float(len(item.warnings)), share=1.8),
    Column("Fire or fuel", "What the plume is grouped by", lambda item: item.plume.label),
    Column("Note", "Your own remark", lambda item: item.plume.note),
)
GENERAL = (*_FOR_THE_WINDOW, *_IN_WORDS)


def of_species(session: Session, only: Collection[str] | None = None) -> list[tuple[Column, Column]]:
    """Return the ER and EF columns of each species of the record on show."""
    rows = ledger_of(session.record, session.method.instrument_rule).rows if session.record else ()
    rows = tuple(row for row in rows if only is None or row.label in only)
    return [(_ratio(row.label, row.er_unit, session.method.reference), _factor(row.label, row.ef_unit)) for row in rows]


def _ratio(label: str, unit: str, reference: str) -> Column:
    value, digits = _measured(lambda one: one.er[label]), partial(significant, digits=4)
    return Column(f"ER {label}", f"Emission ratio to {reference}", value, digits, unit, label)


def _factor(label: str, unit: str) -> Column:
    value, digits = _measured(lambda one: one.ef[label]), partial(significant, digits=4)
    return Column(f"EF {label}", "Emission factor, for each kg of dry fuel", value, digits, unit, label)


def chosen_names(session: Session) -> tuple[str, ...]:
    stored = session.project.settings.get(_SETTING)
    if isinstance(stored, tuple):
        return stored
    return _USUAL_WHEN_LIVE if session.live else _USUAL


def choose(session: Session, name: str, wanted: bool) -> None:
    others = tuple(one for one in chosen_names(session) if one != name)
    session.edit_setting(_SETTING, (*others, name) if wanted else others)


def chosen(session: Session) -> list[Column]:
    """Return the table's columns. A species that this record lacks keeps its place for the records that have it."""
    names = chosen_names(session)
    species = {name.partition(" ")[2] for name in names}
    measured = {column.name: column for pair in of_species(session, species) for column in pair}
    return [
        USE,
        NAME,
        *(one for one in _FOR_THE_WINDOW if one.name in names),
        *(measured[name] for name in names if name in measured),
        *(one for one in _IN_WORDS if one.name in names),
    ]
