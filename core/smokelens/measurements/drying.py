"""Mole fractions in wet air, restated in dry air. Smoke is moist, so its water would otherwise dilute the rest."""

from collections.abc import Sequence
from dataclasses import replace

from smokelens.measurements.channel import Channel, Water
from smokelens.measurements.mapping import Mapping
from smokelens.measurements.naming.recognition import LONG_LIVED
from smokelens.measurements.record import best
from smokelens.words import listing


def with_water(channels: Sequence[Channel], mapping: Mapping) -> tuple[list[Channel], list[str]]:
    """Give one file's wet gases the column that dries them, and return notes. Those with a dry twin are left."""
    gases = [one for one in channels if one.species and one.species.phase == "gas" and _is_fraction(one)]
    vapors = [one for one in gases if one.species and one.species.name == "H2O"]
    gases = [one for one in gases if one not in vapors]
    in_dry_air = {one.species for one in gases if one.wet is False}
    wet = [one for one in gases if one.wet and one.species not in in_dry_air]
    if not wet:
        return list(channels), []
    water = best(one for one in vapors if one.valid and one.unit)
    if water is None or water.unit is None:
        note = f"Warning: {listing(one.key for one in wet)}: in wet air, and not dried, for want of H2O with its unit."
        return list(channels), [note]
    # An analyser that dries none of its gases leaves the unmarked ones wet too.
    instruments = {one.instrument for one in wet} - {one.instrument for one in gases if one.wet is False}
    long_lived = (one for one in gases if one.species and one.species.name in LONG_LIVED)
    unmarked = [one for one in long_lived if one.wet is None and one.instrument in instruments]
    setting, to_fraction = mapping.column(water.key), water.unit.scale / 1e6
    drier = Water(water.key, setting.gain * to_fraction, setting.offset * to_fraction, water.wet is False)
    notes = [f"Dried with “{water.key}”: {listing(one.key for one in wet)}."]
    if unmarked:
        notes.append(f"Taken to be wet like those, and dried too: {listing(one.key for one in unmarked)}.")
    return [replace(one, water=drier) if one in wet or one in unmarked else one for one in channels], notes


def _is_fraction(channel: Channel) -> bool:
    return not channel.modeled and (channel.unit is None or channel.unit.quantity == "mole_fraction")
