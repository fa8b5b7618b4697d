"""The columns that the plume table can have, and those that the user has chosen."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

from smokelens import Plume
from smokelens.exports.digits import fixed, mce_decimals, supported
from smokelens.plumes.analytes import analytes_of
from smokelens.plumes.picking.evidence import Evidence
from smokelens_dashboard.state.plume_numbers import ListedNumber, PlumeNumbers
from smokelens_dashboard.state.session import Session

_SETTING = "plume_columns"
_USUAL = ("Start", "End", "MCE", "Flags", "Fire or fuel", "Note")
_USUAL_WHEN_LIVE = (*_USUAL, "EF CO", "EF CO2")


@dataclass(frozen=True)
class Item:
    """What a row is made from."""

    plume: Plume
    numbers: PlumeNumbers | None  # none: still to come
    overlaps: bool = False
    proposed: bool = False
    evidence: Evidence | None = None  # for a proposal

    @property
    def name(self) -> str:
        if not self.proposed:
            return self.plume.name
        return f"Proposal {self.evidence.rank}" if self.evidence and self.evidence.rank else "Proposal"

    @property
    def warnings(self) -> list[str]:
        doubt = [self.evidence.text.removesuffix(".")] if self.evidence and self.evidence.doubtful else []
        overlap = ["Overlaps another plume"] if self.overlaps else []
        return [*doubt, *overlap, *(self.numbers.warnings if self.numbers else ())]


@dataclass(frozen=True)
class PlumeColumn:
    """`value` is what it sorts by. One with `digits` holds numbers, and is as wide as the widest of them."""

    name: str
    help: str
    value: Callable[[Item], ListedNumber | float | str]
    digits: Callable[[float, float], str] | None = None  # from a value and its uncertainty
    unit: str = ""
    species: str = ""
    share: float = 1.0  # of the spare width, for words

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


def _measured(read: Callable[[PlumeNumbers], ListedNumber]) -> Callable[[Item], ListedNumber]:
    return lambda item: read(item.numbers) if item.numbers else ListedNumber(math.nan)


def _mce_digits(value: float, uncertainty: float) -> str:
    return fixed(value, mce_decimals(uncertainty))


def _mce_uncertainty(numbers: PlumeNumbers) -> ListedNumber:
    uncertainty = numbers.mce.uncertainty
    return ListedNumber(max(uncertainty, 10 ** -mce_decimals(uncertainty)), uncertainty)


USE = PlumeColumn("Use", "Rejected plumes stay out of groups and means", lambda item: float(not item.plume.accepted))
NAME = PlumeColumn(
    "Plume", "A proposal's number is its rank: 1 is the likeliest to be smoke", lambda item: item.name, share=1.3
)
_FOR_THE_WINDOW = (
    PlumeColumn("Start", "The start marker", lambda item: item.plume.start),
    PlumeColumn("End", "The end marker", lambda item: item.plume.end),
    PlumeColumn("Length", "From marker to marker", lambda item: item.plume.end - item.plume.start, supported, "s"),
    PlumeColumn("MCE", "Modified combustion efficiency", _measured(lambda one: one.mce), _mce_digits),
    PlumeColumn(
        "MCE ±", "Half the 95 % interval, unless the headline calls it rough", _measured(_mce_uncertainty), _mce_digits
    ),
)
_IN_WORDS = (
    PlumeColumn("Flags", "Warnings on the result", lambda item: -float(len(item.warnings)), share=1.8),
    PlumeColumn("Fire or fuel", "What the plume is grouped by", lambda item: item.plume.label),
    PlumeColumn("Note", "Your own remark", lambda item: item.plume.note),
)
GENERAL = (*_FOR_THE_WINDOW, *_IN_WORDS)


def of_species(session: Session, only: Collection[str] | None = None) -> list[tuple[PlumeColumn, PlumeColumn]]:
    """Return the ER and EF columns of each species of the record on show."""
    rows = analytes_of(session.record, session.method.instrument_rule).rows if session.record else ()
    rows = tuple(row for row in rows if only is None or row.label in only)
    return [(_ratio(row.label, row.er_unit, session.method.reference), _factor(row.label, row.ef_unit)) for row in rows]


def _ratio(label: str, unit: str, reference: str) -> PlumeColumn:
    value = _measured(lambda one: one.er[label])
    return PlumeColumn(f"ER {label}", f"Emission ratio to {reference}", value, supported, unit, label)


def _factor(label: str, unit: str) -> PlumeColumn:
    value = _measured(lambda one: one.ef[label])
    return PlumeColumn(f"EF {label}", "Emission factor, for each kg of dry fuel", value, supported, unit, label)


def chosen_names(session: Session) -> tuple[str, ...]:
    stored = session.project.settings.get(_SETTING)
    if isinstance(stored, tuple):
        return stored
    return _USUAL_WHEN_LIVE if session.live else _USUAL


def choose(session: Session, name: str, wanted: bool) -> None:
    others = tuple(one for one in chosen_names(session) if one != name)
    session.edit_setting(_SETTING, (*others, name) if wanted else others)


def chosen(session: Session) -> list[PlumeColumn]:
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
