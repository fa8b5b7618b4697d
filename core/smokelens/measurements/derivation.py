"""Channels that are worked out from others: Ox, PM from scattering, and a duct's flow from an orifice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from smokelens.arrays import Floats, divide
from smokelens.errors import SmokeLensError
from smokelens.measurements.channel import Channel
from smokelens.measurements.mapping import IGNORE, Mapping
from smokelens.measurements.record import best
from smokelens.measurements.roles import Role
from smokelens.measurements.running_mean import RunningMean
from smokelens.measurements.species import require_species
from smokelens.measurements.units import Unit, require_unit

_LEAST_COVER = 0.9  # of a cell, for another clock's mean over it to count
_MOST_DROP = 5000.0  # Pa; more is the duct's own pressure


@dataclass(frozen=True, eq=False)
class _Derived:
    key: str
    inputs: tuple[Channel, ...]  # the values lie on the cells of the first
    values: Floats
    unit: Unit
    how: str
    species: str = ""
    role: Role | None = None


def derived_channels(channels: Sequence[Channel], mapping: Mapping) -> tuple[list[Channel], list[str]]:
    """Return the channels that follow from a record's own, and a note on each. Those of one clock share a stream."""
    found = [*_odd_oxygen(channels), *_particle_mass(channels, mapping), *_orifice_flow(channels, mapping)]
    found = [one for one in found if mapping.column(one.key).meaning != IGNORE]
    by_clock: dict[int, list[_Derived]] = {}
    for one in found:
        by_clock.setdefault(id(one.inputs[0].stream.time), []).append(one)
    derived = []
    for members in by_clock.values():
        values = np.column_stack([one.values for one in members])
        stream = replace(members[0].inputs[0].stream, values=values, flags=None)
        for index, one in enumerate(members):
            first = one.inputs[0]
            species = require_species(one.species) if one.species else None
            channel = Channel(one.key, first.source, stream, index, species, one.role, one.unit, one.unit.symbol)
            keys = tuple(source.key for source in one.inputs)
            derived.append(
                replace(
                    channel,
                    unit_origin="stated",
                    instrument=first.instrument,
                    accuracy=max(source.accuracy for source in one.inputs),
                    preferred=one.role is not None,
                    continuous=first.continuous,
                    derived_from=keys,
                )
            )
    notes = [f"“{one.key}” is {one.how}." for one in found]
    return derived, [*notes, *_orifice_notes([*channels, *derived])]


def _best_of(channels: Sequence[Channel], meaning: str) -> Channel | None:
    return best(one for one in channels if one.valid and meaning in (one.role, one.species and one.species.name))


def _odd_oxygen(channels: Sequence[Channel]) -> Iterator[_Derived]:
    """NO turns O3 into NO2 within a plume, so only their sum shows what was made."""
    ozone, dioxide = _best_of(channels, "O3"), _best_of(channels, "NO2")
    if ozone is None or dioxide is None or _best_of(channels, "Ox") or ozone.discrete or dioxide.discrete:
        return
    if all(one.unit and one.unit.quantity == "mole_fraction" for one in (ozone, dioxide)):
        slow, fast = sorted((ozone, dioxide), key=lambda one: -one.stream.step)
        ppm = _on_cells_of(slow, slow) + _on_cells_of(slow, fast)
        if np.isfinite(ppm).any():
            how = f"the sum of “{ozone.key}” and “{dioxide.key}”"
            yield _Derived("Ox = O3 + NO2", (slow, fast), 1000 * ppm, require_unit("ppb"), how, species="Ox")


def _particle_mass(channels: Sequence[Channel], mapping: Mapping) -> Iterator[_Derived]:
    """Mm⁻¹ over m²/g is µg/m³, in the same air."""
    for one in channels:
        if (efficiency := mapping.column(one.key).scattering_efficiency) is None:
            continue
        if one.unit is None or "optical" not in one.unit.quantity:
            cause = f"“{one.key}” has a mass scattering efficiency, but is not in a unit of scattering."
            raise SmokeLensError(cause, "Give it a unit such as Mm-1.", one.source)
        symbol = {"standard": "µg/sm³", "ambient": "µg/am³"}.get(one.unit.quantity.partition("_")[0], "µg/m³")
        how = f"“{one.key}” over a mass scattering efficiency of {efficiency:g} m²/g"
        values = _on_cells_of(one, one) / efficiency
        yield _Derived(f"PM from {one.key}", (one,), values, require_unit(symbol), how, species="PM")


def _orifice_flow(channels: Sequence[Channel], mapping: Mapping) -> Iterator[_Derived]:
    """The mass flow through an orifice plate, as a cone calorimeter measures it."""
    for one in channels:
        if (constant := mapping.column(one.key).orifice_constant) is None:
            continue
        thermometer = _best_of(channels, "duct_temperature")
        if one.unit is None or one.unit.quantity != "pressure":
            cause = f"“{one.key}” has an orifice constant, but is not in a unit of pressure."
            raise SmokeLensError(cause, "Give it a unit such as Pa.", one.source)
        if thermometer is None:
            remedy = "Give a column the role duct_temperature, and its unit."
            raise SmokeLensError("The flow through an orifice needs the duct's temperature.", remedy, one.source)
        ratio = divide(_on_cells_of(one, one), thermometer.at(one.stream.time))
        flow = constant * np.sqrt(np.where(ratio >= 0, ratio, np.nan))
        how = f"{constant:g} √(“{one.key}” in Pa / “{thermometer.key}” in K), in kg/s"
        yield _Derived(f"Flow from {one.key}", (one, thermometer), flow, require_unit("kg/s"), how, role="duct_flow")


def _orifice_notes(channels: Sequence[Channel]) -> list[str]:
    drop = _best_of(channels, "orifice_pressure")
    if drop is None or _best_of(channels, "duct_flow") or np.nanmedian(_on_cells_of(drop, drop)) > _MOST_DROP:
        return []
    return [
        f"“{drop.key}” may be an orifice's pressure drop. For a duct flow, give its constant C: click its name on "
        f"the Data page, or use --orifice '{drop.key}=C'."
    ]


def _on_cells_of(host: Channel, channel: Channel) -> Floats:
    """Return a channel's mean over each cell of another, in its base unit; NaN where it misses part of the cell."""
    values, cells = channel.values, host.stream
    if channel.stream.time is not cells.time:
        values = RunningMean(channel, cells.start[0], cells.stop[-1]).over(cells.start, cells.stop, _LEAST_COVER)
    return values * channel.unit.scale + channel.unit.offset if channel.unit else values
