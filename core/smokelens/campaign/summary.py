"""A result cut loose from its record's arrays: small enough to keep for a campaign, or send between processes."""

from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from smokelens.arrays import Floats
from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.snapshots import snapshot_ratios
from smokelens.measurements.clock import Clock, Span
from smokelens.measurements.mapping import Kind
from smokelens.measurements.record import merit
from smokelens.measurements.selection import Candidate
from smokelens.plumes.analytes import CO, Analytes
from smokelens.plumes.flags import Flag
from smokelens.plumes.geography import Fire, Location, locate
from smokelens.plumes.method import Method
from smokelens.plumes.optics import OpticalProperty
from smokelens.plumes.plume import PhaseRule, Plume
from smokelens.plumes.result import Portion, Result, has_ratios, numbers_of, spans_in_use, window_of

WHOLE = "whole"
_DESCRIPTIONS = ["formula", "er_unit", "ef_unit", "use", "rule", "instrument", "column"]


@dataclass(frozen=True, eq=False)
class PortionSummary:
    duration: float
    mce: float
    mce_uncertainty: float
    carbon_share: float
    _descriptions: pd.DataFrame  # the text that a record's plumes and phases share, and so hold only once
    _values: pd.DataFrame
    _columns: tuple[str, ...]

    @property
    def species(self) -> pd.DataFrame:
        """`Portion.table()`, with name, phase and er_to_co (every gas in ppb/ppm)."""
        both = [self._descriptions, self._values.set_axis(self._descriptions.index)]
        return pd.concat(both, axis="columns")[list(self._columns)]

    @property
    def labels(self) -> list[str]:
        return list(self._descriptions.index.tolist())

    def column(self, name: str) -> NDArray[Any]:
        """Return one column of `species`, which is slow to put together for each of a campaign's plumes."""
        return (self._values if name in self._values else self._descriptions)[name].to_numpy()


@dataclass(frozen=True, eq=False)
class Summary:
    record: str
    kind: Kind
    synthetic: bool
    checksums: dict[str, str]  # SHA-256 by file name
    clock: Clock
    plume: Plume
    method: Method
    reason: str
    ef_reason: str
    ce: float
    transition: float | None
    smoldering_share: float
    carbon_recovered: float
    flags: tuple[Flag, ...]
    notes: tuple[str, ...]
    place: Location
    portions: dict[str, PortionSummary]  # WHOLE, then the phases
    interval: str = ""
    phase_rule: PhaseRule | None = None
    backgrounds: tuple[Span, ...] = ()  # the spans in use
    optics: tuple[OpticalProperty, ...] = ()
    fuel: str = ""
    fuel_nitrogen: float | None = None
    candidates: tuple[Candidate, ...] = ()  # what measured each row of the species tables
    snapshots: dict[str, Floats] = field(default_factory=dict)  # `snapshot_ratios`

    @property
    def whole(self) -> PortionSummary:
        return self.portions[WHOLE]

    def emission_set(self, portion: str = WHOLE) -> EmissionSet:
        """Return a portion's ratios to CO and its factors, without the rows that an instrument rule dropped."""
        part = self.portions.get(portion)
        table = part.species if part else self.whole.species.iloc[:0]
        table = table[table["use"] != "dropped"].drop_duplicates("name")
        columns = {"species": "name", "formula": "formula", "phase": "phase", "er": "er_to_co", "ef": "ef"}
        rows = pd.DataFrame({new: table[old].to_numpy() for new, old in columns.items()})
        return EmissionSet(
            self.plume.name if portion == WHOLE else f"{self.plume.name}, {portion}",
            mce=part.mce if part else np.nan,
            table=rows.assign(n=1, counted=(table["use"] == "counted").to_numpy()),
            fuel_carbon=self.method.fuel_carbon,
            fuel_nitrogen=np.nan if self.fuel_nitrogen is None else self.fuel_nitrogen,
        )


def summary_of(result: Result, fires: tuple[Fire, ...] = ()) -> Summary:
    record, window = result.record, window_of(result)
    return Summary(
        record=record.name,
        kind=record.kind,
        synthetic=record.synthetic,
        checksums={table.name: table.checksum for table in record.tables},
        clock=record.clock,
        plume=result.plume,
        method=result.method,
        reason=result.reason,
        ef_reason=result.ef_reason,
        ce=result.ce,
        transition=result.transition,
        smoldering_share=result.smoldering_share,
        carbon_recovered=result.carbon_recovered,
        flags=result.flags,
        notes=result.notes,
        place=locate(result, fires),
        portions={name: _portion(portion) for name, portion in {WHOLE: result, **result.phases}.items()},
        interval=result.interval,
        phase_rule=result.phase_rule or result.method.phase_rule_for(record.kind, result.plume),
        backgrounds=spans_in_use(result),
        optics=result.optics,
        candidates=_candidates(numbers_of(result).analytes),
        snapshots=snapshot_ratios(window) if window and has_ratios(result) else {},
    )


_known_candidates: WeakKeyDictionary[Analytes, tuple[Candidate, ...]] = WeakKeyDictionary()
_known_descriptions: WeakKeyDictionary[Analytes, pd.DataFrame] = WeakKeyDictionary()


def _candidates(analytes: Analytes) -> tuple[Candidate, ...]:
    """One tuple serves all the plumes of a record."""
    if analytes not in _known_candidates:
        described = ((row.species, row.channel) for row in analytes.rows)
        _known_candidates[analytes] = tuple(
            Candidate(species, one.instrument, merit(one), one.preferred, one.calibrated, one.discrete)
            for species, one in described
        )
    return _known_candidates[analytes]


def _portion(portion: Portion) -> PortionSummary:
    numbers = numbers_of(portion)
    analytes = numbers.analytes
    has_excess_co = len(analytes.rows) > 0 and numbers.integral[CO] > 0
    table = portion.table()
    if analytes not in _known_descriptions:
        phase = [row.species.phase for row in analytes.rows]
        _known_descriptions[analytes] = table[_DESCRIPTIONS].assign(name=analytes.names, phase=phase)
    to_co = numbers.co_ratio * np.where(analytes.particle, 1.0, 1000.0)
    values = table.drop(columns=_DESCRIPTIONS).reset_index(drop=True)
    values["er_to_co"] = to_co if has_excess_co else np.nan
    figures = portion.duration, portion.mce, portion.mce_uncertainty, portion.carbon_share
    return PortionSummary(
        *figures, _known_descriptions[analytes], values, (*table.columns, "name", "phase", "er_to_co")
    )
