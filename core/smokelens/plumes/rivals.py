"""Which of a record's rival columns is used, and how the user's choice of another changes the mapping."""

from collections import Counter

from smokelens.measurements.channel import Channel
from smokelens.measurements.mapping import Mapping
from smokelens.measurements.record import Record
from smokelens.measurements.selection import USERS_CHOICE, Decision, InstrumentRule, contest_of
from smokelens.plumes.analytes import analytes_of


def column_decisions(record: Record, rule: InstrumentRule) -> dict[Channel, Decision]:
    """Return the use of each column that could be used. A decision names a rule only where there was a contest."""
    decisions = {row.channel: row.decision for row in analytes_of(record, rule).rows}
    usable = [one for one in record.channels if (one.species or one.role) and not one.problem]
    holders = Counter(one.species or one.role for one in usable)
    # What the instrument rules do not see: roles, a model's columns, and every species while CO is missing.
    for channel in usable:
        if channel not in decisions:
            used = _used_in_place_of(channel, record)
            why = USERS_CHOICE if used and used.preferred else "measured, continuous and the most data"
            if used is not channel:
                decisions[channel] = Decision("dropped", why)
            else:
                has_rivals = holders[channel.species or channel.role] > 1
                decisions[channel] = Decision("counted", why if has_rivals else "")
    return decisions


def chosen_column(record: Record, species: str) -> Channel | None:
    """Return the column that a species is taken from, or would be once that column has a unit."""
    named = [one for one in record.channels if one.species and one.species.name == species]
    preferred = next((one for one in named if one.preferred), None)
    measured = next((one for one in named if not one.modeled), None)
    return preferred or record.primary(species) or measured


def with_preferred(record: Record, key: str) -> Mapping:
    """Return the mapping in which this column is the one used among its rivals."""
    chosen, mapping = record.channel(key), record.mapping
    for one in record.channels:
        if one.preferred and _are_rivals(one, chosen):
            mapping = mapping.with_column(one.key, preferred=False)
    return mapping.with_column(key, preferred=True)


def with_assigned(record: Record, species: str, key: str) -> Mapping:
    """Return the mapping that takes a species from this column, or with no key from the one that the rules find.

    A column that was assigned to the species before is released, with its unit.
    """
    mapping = record.mapping
    for one in record.channels:
        if one.key != key and one.preferred and one.species and one.species.name == species:
            mapping = mapping.with_column(one.key, meaning=None, unit=None, preferred=False)
    if not key:
        return mapping
    if mapping.column(key).meaning not in (None, species):
        mapping = mapping.with_column(key, unit=None)
    return mapping.with_column(key, meaning=species, preferred=True)


def _used_in_place_of(channel: Channel, record: Record) -> Channel | None:
    if channel.species:
        return record.primary(channel.species.name)
    return record.roles.get(channel.role) if channel.role else None


def _are_rivals(one: Channel, other: Channel) -> bool:
    """Whether two columns hold one role, one species, or isomers from different instruments."""
    if not (one.species and other.species):
        return one.role is not None and one.role == other.role
    same_contest = contest_of(one.species) == contest_of(other.species) and one.species.phase == other.species.phase
    return one.species == other.species or (same_contest and one.instrument != other.instrument)
