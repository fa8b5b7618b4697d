"""One column of a record, with what it means."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from smokelens.arrays import Floats, divide
from smokelens.measurements.roles import ROLE_QUANTITIES, Role
from smokelens.measurements.species import Species
from smokelens.measurements.stream import Stream
from smokelens.measurements.units import CONCENTRATIONS, SCFM_UNITS, Unit, is_bare_scfm

UnitOrigin = Literal["stated", "inferred", "assigned", "missing"]
NO_UNIT = "has no unit"

LONGEST_FILL = 400.0  # seconds
_FEWEST_AT_CEILING = 4
_NEAR_CEILING = 0.02  # of the range


@dataclass(frozen=True)
class Water:
    """The column of H2O that dries a channel. Its mole fraction is its value × scale + offset."""

    key: str
    scale: float
    offset: float
    per_dry_air: bool

    def dried(self, values: Floats, water: Floats) -> Floats:
        fraction = water * self.scale + self.offset
        return values * (1 + fraction) if self.per_dry_air else divide(values, 1 - fraction)


@dataclass(frozen=True, eq=False)
class Channel:
    key: str  # the column's name, with its file's where another file has that name too
    source: str
    stream: Stream
    index: int
    species: Species | None = None
    role: Role | None = None
    unit: Unit | None = None
    unit_text: str = ""  # as read
    unit_origin: UnitOrigin = "missing"
    instrument: str = ""
    accuracy: float = 0.0
    modeled: bool = False
    preferred: bool = False
    preference: int = 0
    calibrated: bool = False  # against a gas standard
    detection_limit: float | None = None
    continuous: bool = False  # by the user's word, however sparse it looks
    unplaced: bool = False  # seems to hold a concentration, but of no species that is known for certain
    remark: str = ""  # what was assumed of it, or what leaves it unplaced
    wet: bool | None = None  # whether the file or the user says that it is in wet air
    water: Water | None = None  # what it was dried with
    derived_from: tuple[str, ...] = ()  # the keys of the columns that it is worked out from, if it is in no file

    @property
    def values(self) -> Floats:
        """In the channel's own unit."""
        return self.stream.values[:, self.index]

    @property
    def valid(self) -> int:
        return int(self.stream.valid_rows[self.index])

    @property
    def problem(self) -> str:
        """Why its species or role cannot be used, or nothing."""
        if self.role == "smoke_flag":
            return ""
        if self.unit is None and is_bare_scfm(self.unit_text):
            return f"is in scfm, which needs its standard temperature: {SCFM_UNITS}"
        if self.unit is None:
            return f"has a unit that is not known (“{self.unit_text}”)" if self.unit_text else NO_UNIT
        quantity = self.unit.quantity
        if self.species is None:
            suits = self.role is None or quantity in ROLE_QUANTITIES[self.role]
        elif self.species.phase in ("optical", "number"):
            suits = self.species.phase in quantity
        else:
            # Going between moles and mass, or from the mass of carbon, takes a formula.
            by_mass = quantity != "mole_fraction"
            direct = by_mass == (self.species.phase == "particle") and not (by_mass and self.unit.per_carbon)
            suits = quantity in CONCENTRATIONS and (direct or bool(self.species.formula)) and not self.unit.element
        return "" if suits else f"is in {self.unit.symbol}, which does not suit it"

    @cached_property
    def discrete(self) -> bool:
        """Whether it holds separate samples, in its own file or merged into a continuous one."""
        if totals := self.stream.totals:
            return self.index in totals.discrete_columns
        if self.stream.discrete or self.continuous or not 0 < self.valid < len(self.values) / 2:
            return self.stream.discrete
        runs = np.count_nonzero(np.diff(np.isfinite(self.values), prepend=False)) / 2
        return bool(runs > 1 and self.valid * self.stream.step / runs < LONGEST_FILL)

    @cached_property
    def ceiling(self) -> float:
        """The reading at which the sensor saturates, or NaN: a maximum that the values pile up against."""
        if not self.valid or self.discrete:
            return np.nan
        if (totals := self.stream.totals) and totals.rows_at_top[self.index] < _FEWEST_AT_CEILING:
            return np.nan
        top, bottom = float(np.nanmax(self.values)), float(np.nanmin(self.values))
        at_top = np.count_nonzero(self.values == top)
        just_under = np.count_nonzero(self.values > top - _NEAR_CEILING * (top - bottom)) - at_top
        return top if top > bottom and at_top >= max(_FEWEST_AT_CEILING, int(just_under)) else np.nan

    def at(self, times: Floats) -> Floats:
        """Return the value of the cell that holds each time, or NaN, in the base unit of its quantity."""
        rows, inside = self.stream.at(times)
        values = np.where(inside, self.values[rows], np.nan)
        return values * self.unit.scale + self.unit.offset if self.unit else values

    def mean(self, start: float, end: float) -> float:
        """Return the mean over a span in the base unit, or NaN."""
        values = self.at(self.stream.time[self.stream.rows(start, end)])
        values = values[np.isfinite(values)]
        return float(values.mean()) if len(values) else np.nan
