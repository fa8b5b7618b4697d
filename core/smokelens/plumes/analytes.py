"""The rows of a result: a record's species as arrays, worked out once so that a drag only multiplies.

Inside, gases are in ppm, particles in µg per standard m³, optical coefficients in Mm⁻¹ and numbers in cm⁻³.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np

from smokelens.arrays import Bools, Floats, Ints, divide
from smokelens.errors import SmokeLensError
from smokelens.measurements.channel import Channel
from smokelens.measurements.formulas import CARBON_MOLAR_MASS
from smokelens.measurements.record import Record, merit
from smokelens.measurements.selection import Candidate, Decision, InstrumentRule, select
from smokelens.measurements.species import Species, find_species
from smokelens.measurements.stream import Stream
from smokelens.measurements.units import STANDARD_MOLAR_DENSITY, Unit
from smokelens.plumes.cells import cell_means
from smokelens.plumes.method import BelowDetection
from smokelens.readers.table import ABOVE_RANGE, BELOW_DETECTION
from smokelens.words import listing

PARTICLE_RATIO_UNIT = "µg m⁻³/ppm"
CO = 0  # CO is always the first row
# Sums that a flame ionisation detector gives. They count as carbon only in a unit that says so, such as ppmC.
HYDROCARBON_SUMS = ("THC", "NMHC")
_RATIO_UNITS = {"particle": PARTICLE_RATIO_UNIT, "optical": "Mm⁻¹/ppm", "number": "cm⁻³/ppm"}
_FACTOR_UNITS = {"optical": "m²/kg", "number": "particles/kg"}
# An inside unit times a m³ of air, over a µmol of CO: µg/m³ and Mm⁻¹ give g/mol and m²/mol as they are.
_PARTICLES_PER_MOLE = 1e12  # for cm⁻³


def ratio_unit(species: Species) -> str:
    return _RATIO_UNITS.get(species.phase, "ppm/ppm" if species.name == "CO2" else "ppb/ppm")


def factor_unit(species: Species) -> str:
    counts_carbon = species.phase == "gas" and (species.formula == "C" or species.name in HYDROCARBON_SUMS)
    return _FACTOR_UNITS.get(species.phase, "g C/kg" if counts_carbon else "g/kg")


@dataclass(frozen=True)
class Analyte:
    channel: Channel
    species: Species
    unit: Unit
    label: str
    decision: Decision

    @property
    def scale(self) -> float:
        """From the channel's unit to the inside one, for air at standard density."""
        species, unit = self.species, self.unit
        if species.phase in _FACTOR_UNITS:
            return unit.scale
        mass_per_ppm = species.molar_mass * STANDARD_MOLAR_DENSITY
        atoms = max(species.carbon_atoms, 1)
        if unit.quantity == "mole_fraction":
            ppm = unit.scale / (atoms if unit.per_carbon else 1)
            return ppm if species.phase == "gas" else ppm * mass_per_ppm
        mass = unit.scale * (species.molar_mass / (atoms * CARBON_MOLAR_MASS) if unit.per_carbon else 1)
        return mass / mass_per_ppm if species.phase == "gas" else mass

    @property
    def er_unit(self) -> str:
        return ratio_unit(self.species)

    @property
    def ef_unit(self) -> str:
        return factor_unit(self.species)


@dataclass(frozen=True, eq=False)
class Group:
    """The rows that share a stream."""

    stream: Stream
    rows: Ints  # among the analytes
    columns: Ints  # in the stream
    limits: Floats
    discrete: bool

    @property
    def merged(self) -> bool:
        """Whether these are separate samples inside a continuous file."""
        return self.discrete and not self.stream.discrete

    def take(self, rows: slice | Ints, below_detection: BelowDetection) -> Floats:
        """Return a copy of some samples, in the channels' own units."""
        block = self.stream.values[rows].take(self.columns, axis=1)
        if self.stream.flags is not None and below_detection != "missing":
            below = self.stream.flags[rows].take(self.columns, axis=1) == BELOW_DETECTION
            np.copyto(block, self.limits / 2 if below_detection == "half" else 0.0, where=below)
        return block

    def sums(
        self, rows: slice, value_weights: Floats, validity_weights: Floats, below_detection: BelowDetection
    ) -> tuple[Floats, Floats]:
        """Return Σ weight × value and Σ weight over each column's valid samples."""
        block = self.stream.values[rows]
        # Multiplying the file's own rows is quicker than copying most of their columns first.
        wide = 2 * len(self.columns) > block.shape[1]
        block, columns = (block, self.columns) if wide else (block.take(self.columns, axis=1), slice(None))
        products = (np.vstack([np.ones(len(block)), value_weights]) @ block)[:, columns]
        values, gappy = products[1:], np.flatnonzero(np.isnan(products[0]))
        weights = np.repeat(validity_weights.sum(axis=1, keepdims=True), len(self.columns), axis=1)
        if len(gappy):
            samples = self._only(gappy).take(rows, below_detection)
            valid = ~np.isnan(samples)
            values[:, gappy], weights[:, gappy] = (
                value_weights @ np.where(valid, samples, 0.0),
                validity_weights @ valid,
            )
        return values, weights

    def means_of_parts(self, rows: slice, firsts: Ints, below_detection: BelowDetection) -> Floats:
        """Return each column's mean from each of some first samples, counted within `rows`, up to the next."""
        block = self.stream.values[rows]
        parts = [block[first:after] for first, after in pairwise([*firsts.tolist(), len(block)])]
        # One product for all parts would be large enough to wake threads, which cost more than they save.
        means = np.array([np.full(len(part), 1 / len(part)) @ part for part in parts])[:, self.columns]
        gappy = np.flatnonzero(np.isnan(means).any(axis=0))
        if len(gappy):
            samples = self._only(gappy).take(rows, below_detection)
            valid = ~np.isnan(samples)
            samples[~valid] = 0.0
            means[:, gappy] = divide(np.add.reduceat(samples, firsts), np.add.reduceat(valid, firsts, dtype=np.int32))
        return np.asarray(means)

    def _only(self, chosen: Ints) -> "Group":
        return Group(self.stream, self.rows[chosen], self.columns[chosen], self.limits[chosen], self.discrete)

    def flagged(self, rows: slice) -> tuple[Ints, Ints]:
        """Return each column's count of below-detection and of above-range samples."""
        if self.stream.flags is None:
            return np.zeros_like(self.columns), np.zeros_like(self.columns)
        flags = self.stream.flags[rows].take(self.columns, axis=1)
        return (flags == BELOW_DETECTION).sum(axis=0), (flags == ABOVE_RANGE).sum(axis=0)


class Analytes:
    def __init__(self, rows: Sequence[Analyte]) -> None:
        self.rows = tuple(rows)
        self.labels = [row.label for row in rows]
        self.names = np.array([row.species.name for row in rows])
        self.scale: Floats = np.array([row.scale for row in rows])
        self.accuracy: Floats = np.array([row.channel.accuracy for row in rows])
        self.quantities = np.array([row.unit.quantity for row in rows])
        self.particle: Bools = np.array([row.species.phase != "gas" for row in rows])  # given for each volume of air
        self.optical_rows = [index for index, row in enumerate(rows) if row.species.phase == "optical"]
        self.hydrocarbons: Bools = np.array([_is_a_hydrocarbon_gas(row.species) for row in rows])
        self.counted: Bools = np.array([row.decision.use == "counted" for row in rows])
        self.nmog: Bools = np.array([row.species.is_nmog and row.species.formula != "C" for row in rows])
        self.er_scale: Floats = np.array([1000.0 if row.er_unit == "ppb/ppm" else 1.0 for row in rows])
        # µg, and µmol of carbon, in a mole of air for each inside unit.
        molar_mass = np.array([row.species.molar_mass for row in rows])
        per_volume = np.array([_PARTICLES_PER_MOLE if row.species.phase == "number" else 1.0 for row in rows])
        self.mass: Floats = np.where(self.particle, per_volume / STANDARD_MOLAR_DENSITY, molar_mass)
        # Other particle carbon, such as WSOC or levoglucosan, lies inside OA and OC.
        holds_carbon = np.isin(self.names, ("OA", "OC", "BC"))
        atoms = np.where(self.particle, holds_carbon, [row.species.carbon_atoms for row in rows])
        self.carbon: Floats = atoms * np.where(self.particle, self.mass / CARBON_MOLAR_MASS, 1.0)
        self._counted_rows = {row.species.name: index for index, row in enumerate(rows) if self.counted[index]}
        self._all_rows: dict[str, list[int]] = {}
        for index, row in enumerate(rows):
            self._all_rows.setdefault(row.species.name, []).append(index)
        self._short: dict[frozenset[str], Analytes] = {}
        self.co2 = self.index("CO2")
        self.main_gases = [CO] if self.co2 is None else [CO, self.co2]

    def index(self, species: str) -> int | None:
        """Return the row that counts for a species."""
        return self._counted_rows.get(species)

    def rows_of(self, species: tuple[str, ...]) -> list[int]:
        """Return every row of some species, whether it counts or not."""
        return [row for name in species for row in self._all_rows.get(name, ())]

    def find(self, name: str) -> int:
        """Return the row of a label, or of a species by any of its names."""
        if name in self.labels:
            return self.labels.index(name)
        species = find_species(name)
        if species and species.name in self.labels:
            return self.labels.index(species.name)
        raise SmokeLensError(f"“{name}” is not among the species measured.", f"They are {listing(self.labels, 12)}.")

    def only(self, labels: Sequence[str]) -> "Analytes":
        """Return the analytes CO, CO2 and a few more, for many quick analyses."""
        wanted = frozenset(("CO", "CO2", *labels))
        if wanted not in self._short:
            self._short[wanted] = Analytes([row for row in self.rows if row.label in wanted])
        return self._short[wanted]

    @cached_property
    def gases_in_sums(self) -> dict[int, Bools]:
        """For the row of each measured sum of organic gases, the widest first: the rows that it contains."""
        contents = {
            "NMOG carbon": self.nmog | np.isin(self.names, HYDROCARBON_SUMS),
            "THC": self.hydrocarbons | (self.names == "NMHC"),
            "NMHC": self.hydrocarbons & self.nmog,
        }
        return {row: parts for name, parts in contents.items() if (row := self.index(name)) is not None}

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        members: dict[tuple[Stream, bool], list[int]] = {}
        for index, row in enumerate(self.rows):
            members.setdefault((row.channel.stream, row.channel.discrete), []).append(index)
        return tuple(self.group(rows) for rows in members.values())

    def group(self, rows: Sequence[int]) -> Group:
        channels = [self.rows[index].channel for index in rows]
        return Group(
            channels[0].stream,
            np.array(rows),
            np.array([channel.index for channel in channels]),
            np.array([channel.detection_limit or np.nan for channel in channels]),
            channels[0].discrete,
        )


_known: WeakKeyDictionary[Record, dict[InstrumentRule, Analytes]] = WeakKeyDictionary()


def analytes_of(record: Record, rule: InstrumentRule) -> Analytes:
    """Return the analytes of a record; there are none where there is no usable CO."""
    known = _known.setdefault(record, {})
    if rule not in known:
        known[rule] = Analytes(_rows(record, record.co, rule) if record.co else ())
    return known[rule]


def _rows(record: Record, co: Channel, rule: InstrumentRule) -> list[Analyte]:
    order = {co: 0, record.co2: 1, record.primary("CH4"): 2}
    usable = [
        (one, as_counted(one.species, one.unit), one.unit)
        for one in sorted(record.channels, key=lambda channel: order.get(channel, 3))
        if one.species and one.unit and not one.problem and (one.preferred or not one.modeled)
    ]
    rows = [Analyte(channel, species, unit, "", Decision()) for channel, species, unit in usable]
    candidates = [
        Candidate(species, one.instrument, merit(one), one.preferred, one.calibrated, one.discrete)
        for one, species, _ in usable
    ]
    co_during = cache(lambda stream: cell_means(co, stream.start, stream.stop))
    ratio_of = cache(lambda index: _ratio_in_all_smoke(rows[index], co_during(rows[index].channel.stream)))
    decisions = select(candidates, rule, ratio_of)
    labels = _labels(rows, decisions)
    return [
        Analyte(row.channel, row.species, row.unit, label, decision)
        for row, label, decision in zip(rows, labels, decisions, strict=True)
    ]


def as_counted(species: Species, unit: Unit) -> Species:
    return replace(species, formula="C") if species.name in HYDROCARBON_SUMS and unit.per_carbon else species


def _is_a_hydrocarbon_gas(species: Species) -> bool:
    return species.phase == "gas" and set(species.atoms) == {"C", "H"}


def _labels(rows: list[Analyte], decisions: list[Decision]) -> list[str]:
    short = [
        f"{row.species.name} ({row.channel.instrument})" if decision.use == "dropped" else row.species.name
        for row, decision in zip(rows, decisions, strict=True)
    ]
    repeats = Counter(short)
    return [
        label if repeats[label] == 1 or decision.use == "counted" else f"{row.species.name} ({row.channel.key})"
        for label, row, decision in zip(short, rows, decisions, strict=True)
    ]


def _ratio_in_all_smoke(row: Analyte, reference: Floats) -> float:
    """A rough ER over the whole record, to compare rival instruments without depending on the picks."""
    values = row.channel.values
    valid = np.isfinite(values + reference)
    if not valid.any():
        return np.nan
    values, reference = values[valid], reference[valid]
    clean = reference <= np.partition(reference, len(reference) // 10)[len(reference) // 10]
    excess = values.mean() - values[clean].mean()
    return float(divide(excess * row.scale, reference.mean() - reference[clean].mean()))
