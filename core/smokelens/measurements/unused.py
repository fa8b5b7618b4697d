"""The columns that look like measurements but give no result, so that the user can be told of them."""

from smokelens.measurements.channel import Channel
from smokelens.measurements.mapping import IGNORE
from smokelens.measurements.record import Record


def unused_columns(record: Record) -> list[Channel]:
    """Return the species that lack a usable unit, and the unknown columns that seem to hold a concentration."""
    return [
        one
        for one in record.channels
        if one.valid
        and record.mapping.column(one.key).meaning != IGNORE
        and (bool(one.problem) if one.species else one.unplaced and not one.role)
    ]
