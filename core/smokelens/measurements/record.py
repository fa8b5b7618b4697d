"""One flight or burn: the channels of all its files."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import final

import numpy as np
import pandas as pd

from smokelens.errors import SmokeLensError
from smokelens.measurements.channel import Channel
from smokelens.measurements.clock import Clock
from smokelens.measurements.mapping import Kind, Mapping
from smokelens.measurements.roles import Role
from smokelens.measurements.species import find_species
from smokelens.readers.table import Table

# Degrees and metres that a receiver at rest does not wander.
_LEAST_TRAVEL: dict[Role, float] = {"latitude": 0.002, "longitude": 0.002, "altitude": 50.0}


def merit(channel: Channel) -> tuple[bool, bool, bool, bool, int, float]:
    """Rank rival columns: the user's choice, measured, not empty, continuous, dry, then the most data."""
    return (
        channel.preferred,
        not channel.modeled,
        channel.valid > 0,
        not channel.discrete,
        channel.preference,
        float(f"{channel.valid * channel.stream.step:.2g}"),
    )


def best(channels: Iterable[Channel]) -> Channel | None:
    """Return the best usable one of rival columns. A model's column stands in only if the user chose it."""
    usable = (one for one in channels if not one.problem and (one.preferred or not one.modeled))
    return max(usable, key=merit, default=None)


@final
@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """One flight, burn or stretch of ambient air. Make it with `smokelens.read`.

    name: that of its first file.
    kind: "burn", or "flight" for any ambient air. It sets the default background and phase rule.
    synthetic: whether a file says that it was simulated.
    notes: what was assumed, mended or left out in reading it.

    `columns()` tells what was understood of each column, and `series("CO")` gives one against time.
    Its clock, channels, tables, mapping and paths are internal.
    """

    name: str
    kind: Kind
    clock: Clock
    channels: tuple[Channel, ...]
    tables: tuple[Table, ...]
    mapping: Mapping
    notes: tuple[str, ...]
    paths: tuple[Path, ...] = ()  # absolute; none if it was read from a DataFrame

    def __repr__(self) -> str:
        span = self.clock.describe((self.clock.first, self.clock.last))
        return f"<Record {self.name}: {self.noun}, {span}, {len(self.own_channels)} columns>"

    def _repr_html_(self) -> str:
        from smokelens.display.summaries import record_html

        return record_html(self)

    @property
    def synthetic(self) -> bool:
        return any(table.synthetic for table in self.tables)

    @cached_property
    def noun(self) -> str:
        """What to call it. The kind "flight" is any ambient air, but only what moves is called a flight."""
        if self.kind == "burn":
            return "burn"
        moves = [
            np.nanmax(channel.values) - np.nanmin(channel.values) > least / channel.unit.scale
            for role, least in _LEAST_TRAVEL.items()
            if (channel := self.roles.get(role)) and channel.unit
        ]
        flown = any(moves) if moves else self.mapping.kind == "flight"
        return "flight" if flown else "record of ambient air"

    @property
    def own_channels(self) -> list[Channel]:
        """The columns of its files, without the channels that are derived from them."""
        return [one for one in self.channels if not one.derived_from]

    @cached_property
    def co(self) -> Channel | None:
        return self.primary("CO")

    @cached_property
    def co2(self) -> Channel | None:
        return self.primary("CO2")

    @cached_property
    def roles(self) -> dict[Role, Channel]:
        """The column in force for each role."""
        present = {channel.role for channel in self.channels if channel.role}
        chosen = {role: best(one for one in self.channels if one.role == role) for role in present}
        return {role: channel for role, channel in chosen.items() if channel and channel.valid}

    def primary(self, species: str) -> Channel | None:
        return best(one for one in self.channels if one.species and one.species.name == species)

    def channel(self, name: str) -> Channel:
        """Return the column of that name, or the best column of that species."""
        species = find_species(name)
        named = next((one for one in self.channels if one.key == name), None)
        found = named or (self.primary(species.name) if species else None)
        if found is None:
            raise SmokeLensError(
                f"There is no column or species “{name}”.",
                "Use a name as the Data page or `smokelens inspect` lists it.",
                self.name,
            )
        return found

    def why_missing(self, species: str) -> str:
        """Return the reason that a species has no usable column, with the remedy."""
        for one in self.channels:
            if one.species and one.species.name == species and one.problem:
                return (
                    f"The {species} column “{one.key}” {one.problem}. "
                    f"Set its unit on the Data page, or with --column '{one.key}={species}:UNIT'."
                )
        return (
            f"No measured {species} column was found. Assign one on the Data page or with "
            f"--column 'NAME={species}:UNIT', or add the file that holds it."
        )

    def columns(self) -> pd.DataFrame:
        """Return what was understood of each column."""
        return pd.DataFrame(
            {
                "column": one.key,
                "species": one.species.name if one.species else None,
                "formula": one.species.formula if one.species else None,
                "role": one.role,
                "unit": one.unit_text or None,
                "unit_used": one.unit.symbol if one.unit else None,
                "unit_origin": one.unit_origin,
                "instrument": one.instrument,
                "modelled": one.modeled,
                "valid": one.valid,
                "file": one.source,
            }
            for one in self.own_channels
        )

    def series(self, name: str) -> "pd.Series[float]":
        """Return a column or species against its own time, in its own unit."""
        channel = self.channel(name)
        time = channel.stream.time
        index = pd.to_datetime(time, unit="s").round("us") if self.clock.kind == "dated" else pd.Index(time)
        return pd.Series(channel.values, index=index, name=channel.key, copy=True)
