"""What the user has said about a record's files, columns and instruments. It overrides what is recognised."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self, get_args

from smokelens.errors import SmokeLensError
from smokelens.measurements.clock import Span
from smokelens.measurements.roles import Role
from smokelens.measurements.species import require_species
from smokelens.measurements.units import require_unit
from smokelens.readers.table import Choice, ReadOptions

Kind = Literal["flight", "burn"]

ROLES: tuple[Role, ...] = get_args(Role)
IGNORE = "ignore"
TIME = "time"
_LARGEST = 1e30  # of a calibration's numbers
_LONGEST_LAG = 1e10  # seconds


@dataclass(frozen=True)
class ColumnSetting:
    """None leaves a property to recognition."""

    meaning: str | None = None  # a species, a role, or "ignore"
    unit: str | None = None
    instrument: str | None = None
    accuracy: float = 0.0  # relative standard uncertainty
    preferred: bool = False  # wins over other columns of its species or role
    gain: float = 1.0
    offset: float = 0.0  # in the column's unit, added after the gain
    masked: tuple[Span, ...] = ()
    sensitivities: tuple[tuple[float, float], ...] = ()  # (isomer share, ncps/ppb); the column holds counts
    capture_rate: float | None = None  # k_cap [1e-9 cm³/s], for counts with no measured sensitivity
    calibrated: bool = False  # against a gas standard, so that a PTR's value wins (Permar et al. 2021, 2.4)
    scattering_efficiency: float | None = None  # m²/g, which makes PM of a column of scattering
    orifice_constant: float | None = None  # C, which makes a flow [kg/s] = C √(ΔP [Pa] / T [K]) of a pressure drop

    def __post_init__(self) -> None:
        if self.meaning is not None and self.meaning not in (*ROLES, IGNORE):
            object.__setattr__(self, "meaning", require_species(self.meaning).name)
        if self.unit is not None:
            require_unit(self.unit)
        if not 0 <= self.accuracy <= 1:
            raise SmokeLensError("An accuracy is out of range.", "Give 0 to 100 %.")
        if not (0 < abs(self.gain) < _LARGEST and abs(self.offset) < _LARGEST):
            raise SmokeLensError("A calibration is not usable.", "Give a finite, non-zero gain and an offset.")
        rates = () if self.capture_rate is None else (self.capture_rate,)
        if not all(0 < number < _LARGEST for pair in (*self.sensitivities, rates) for number in pair):
            raise SmokeLensError("A sensitivity or share is not positive.", "Give numbers above zero.")
        if not all(
            number is None or 0 < number < _LARGEST for number in (self.scattering_efficiency, self.orifice_constant)
        ):
            raise SmokeLensError("An efficiency or an orifice constant is not positive.", "Give a number above zero.")

    @property
    def holds_counts(self) -> bool:
        return bool(self.sensitivities) or self.capture_rate is not None


@dataclass(frozen=True)
class InstrumentSetting:
    lag: float = 0.0  # seconds by which its stamps are late
    time_zone: str | None = None  # "America/Chicago", "UTC" or "-05:00"
    discrete: bool | None = None  # canisters, GC or cartridges
    reagent_ions: tuple[tuple[str, float], ...] = ()  # (column, weight)
    zero_column: str | None = None  # non-zero while the instrument samples zero air
    zeros: tuple[Span, ...] = ()
    busy_columns: tuple[str, ...] = ()  # non-zero while it calibrates; those rows are left out
    capture_slope: float | None = None  # ncps/ppb for each 1e-9 cm³/s of k_cap

    def __post_init__(self) -> None:
        if not abs(self.lag) < _LONGEST_LAG:
            raise SmokeLensError("A lag is not a usable number.", "Give it in seconds.")


@dataclass(frozen=True)
class Mapping:
    columns: dict[str, ColumnSetting] = field(default_factory=dict)
    instruments: dict[str, InstrumentSetting] = field(default_factory=dict)
    files: dict[str, ReadOptions] = field(default_factory=dict)
    kind: Kind | None = None

    def column(self, key: str) -> ColumnSetting:
        return self.columns.get(key, _PLAIN_COLUMN)

    def instrument(self, name: str) -> InstrumentSetting:
        return self.instruments.get(name, _PLAIN_INSTRUMENT)

    def file(self, name: str) -> ReadOptions:
        return self.files.get(name, ReadOptions())

    def reading(self, name: str) -> ReadOptions:
        """Return the options to read a file with."""
        return self.keeping_zeros(self.file(name))

    def keeping_zeros(self, options: ReadOptions) -> ReadOptions:
        """Zero air that is to be subtracted must not be masked first."""
        zeroed = any(one.zeros or one.zero_column for one in self.instruments.values())
        return replace(options, invalid_rows="keep") if zeroed and options.invalid_rows is None else options

    def with_column(self, key: str, **changes: Any) -> Self:
        return replace(self, columns=self.columns | {key: replace(self.column(key), **changes)})

    def with_instrument(self, name: str, **changes: Any) -> Self:
        return replace(self, instruments=self.instruments | {name: replace(self.instrument(name), **changes)})

    def with_file(self, name: str, **changes: Any) -> Self:
        return replace(self, files=self.files | {name: replace(self.file(name), **changes)})

    def answering(self, name: str, choice: Choice, answer: str | None) -> Self:
        """Return the mapping with the answer to a question that a file asks."""
        return replace(self, files=self.files | {name: self.file(name).answering(choice, answer)})

    def assigning(self, key: str, assignment: str) -> Self:
        """Return the mapping with "SPECIES:UNIT", "SPECIES" or ":UNIT" applied to a column."""
        meaning, _, unit = (part.strip() for part in assignment.partition(":"))
        mapping = self.with_column(key, unit=unit) if unit else self
        if not meaning:
            return mapping
        role = meaning.lower().replace(" ", "_").replace("-", "_")
        meaning = role if role in (*ROLES, IGNORE) else meaning
        return mapping.with_column(key, meaning=meaning, preferred=meaning != IGNORE)


_PLAIN_COLUMN = ColumnSetting()
_PLAIN_INSTRUMENT = InstrumentSetting()
