"""What an analysis returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import final

import numpy as np
import pandas as pd

from smokelens.arrays import Floats, Ints
from smokelens.measurements.clock import Span
from smokelens.measurements.record import Record
from smokelens.plumes.duct import Duct
from smokelens.plumes.flag import Flag
from smokelens.plumes.ledger import CO, Ledger
from smokelens.plumes.method import Method
from smokelens.plumes.notes import describe
from smokelens.plumes.phases import smoldering_share
from smokelens.plumes.plume import Plume
from smokelens.plumes.ratios import STATUS_TEXT, Status
from smokelens.plumes.window import Window


@dataclass(frozen=True, eq=False)
class Numbers:
    """A portion's arrays, by ledger row. Errors are 95 % half-widths: random, then systematic."""

    ledger: Ledger
    status: Ints
    er: Floats  # in each row's er_unit
    er_errors: Floats
    ef: Floats
    ef_errors: Floats
    coverage: Floats
    integral: Floats
    co_ratio: Floats  # inside units, always to CO
    carbon: Floats  # each row's term in the carbon sum
    er_with_no_background: Floats
    ef_by: dict[str, Floats]  # carbon balance and duct, side by side
    mce_errors: Floats

    @classmethod
    def none(cls, ledger: Ledger) -> "Numbers":
        blank, pair = np.full(len(ledger.rows), np.nan), np.full((2, len(ledger.rows)), np.nan)
        status = np.full(len(ledger.rows), Status.NO_DATA)
        return cls(
            ledger=ledger,
            status=status,
            er=blank,
            er_errors=pair,
            ef=blank,
            ef_errors=pair,
            coverage=blank,
            integral=blank,
            co_ratio=blank,
            carbon=blank,
            er_with_no_background=blank,
            ef_by={},
            mce_errors=np.full(2, np.nan),
        )


@dataclass(frozen=True, eq=False, repr=False)
class Portion:
    """A whole window, or one of its phases."""

    _numbers: Numbers
    duration: float = np.nan  # seconds
    mce: float = np.nan
    carbon_share: float = np.nan  # of the window's ΔCO2 + ΔCO

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.duration:.0f} s, MCE {self.mce:.4f}>"

    @property
    def mce_uncertainty(self) -> float:
        """Half the 95 % interval."""
        return float(np.hypot(*self._numbers.mce_errors))

    def er(self, species: str) -> float:
        """Return an emission ratio: ppb/ppm, CO2 in ppm/ppm, particles in µg m⁻³/ppm."""
        return float(self._numbers.er[self._numbers.ledger.find(species)])

    def ef(self, species: str) -> float:
        """Return an emission factor [g per kg of dry fuel]."""
        return float(self._numbers.ef[self._numbers.ledger.find(species)])

    def table(self) -> pd.DataFrame:
        """Return a row for each species. Uncertainties are half the 95 % interval."""
        numbers = self._numbers
        rows = numbers.ledger.rows
        discrete = [row.channel.discrete for row in rows]
        columns = {
            "formula": [row.species.formula for row in rows],
            "er": numbers.er,
            "er_unit": [row.er_unit for row in rows],
            "er_uncertainty": np.hypot(*numbers.er_errors),
            "ef": numbers.ef,
            "ef_unit": [row.ef_unit for row in rows],
            "ef_uncertainty": np.hypot(*numbers.ef_errors),
            "coverage": numbers.coverage,
            "status": [STATUS_TEXT[code] for code in numbers.status],
            "use": [row.decision.use for row in rows],
            "rule": [row.decision.rule for row in rows],
            "carbon_share": numbers.carbon / (np.nansum(numbers.carbon) or np.nan),
            "er_random": numbers.er_errors[0],
            "er_systematic": numbers.er_errors[1],
            "ef_random": numbers.ef_errors[0],
            "ef_systematic": numbers.ef_errors[1],
            "er_with_no_background": np.where(discrete, numbers.er_with_no_background, np.nan),
            "ef_carbon_balance": numbers.ef_by.get("carbon-balance", np.nan),
            "ef_duct": numbers.ef_by.get("duct", np.nan),
            "integral": numbers.integral,
            "instrument": [row.channel.instrument for row in rows],
            "column": [row.channel.key for row in rows],
        }
        return pd.DataFrame(columns, index=pd.Index(numbers.ledger.labels, name="species"))


@final
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Portion):
    """One plume's numbers. Where there are none they are NaN, and `reason` or `ef_reason` says why."""

    record: Record
    plume: Plume
    method: Method
    reason: str = ""
    ef_reason: str = ""
    ce: float = np.nan
    transition: float | None = None
    phases: dict[str, Portion] = field(default_factory=dict)
    flags: tuple[Flag, ...] = ()
    _window: Window | None = None
    _duct: Duct | None = None

    def __repr__(self) -> str:
        outcome = self.reason or f"MCE {self.mce:.4f} ± {self.mce_uncertainty:.4f}"
        return f"<Result {self.plume.name}: {outcome}{''.join(f'; {flag.title}' for flag in self.flags)}>"

    @property
    def smoldering_share(self) -> float:
        """By end members: MCE 0.99 is all flaming and 0.80 all smoldering."""
        return smoldering_share(self.mce)

    @property
    def carbon_recovered(self) -> float:
        """The carbon that passed the duct, as a share of the fuel's."""
        return self._duct.carbon_recovered if self._duct else np.nan

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What went into the numbers."""
        if self._window is None or not has_ratios(self):
            return ()
        duct_notes = [self._duct.note] if self._duct and self._duct.note else []
        return (*describe(self._window, self._numbers.carbon), *duct_notes)


def numbers_of(portion: Portion) -> Numbers:
    """Return a portion's arrays. They are for this project's own views and exports, and are not public."""
    return portion._numbers


def has_ratios(result: Result) -> bool:
    """Whether the window could be measured at all. It may still lack an MCE."""
    return not np.isnan(result.duration)


def window_of(result: Result) -> Window | None:
    return result._window


def spans_in_use(result: Result) -> tuple[Span, ...]:
    """Return the spans that the background came from, or the placed ones where the window could not be measured."""
    return result._window.backgrounds.spans if result._window else result.plume.backgrounds


def lacks_clean_edge(result: Result) -> bool:
    """Whether the spans beside the window hold smoke, or too little of CO or CO2 to serve as a background."""
    window = result._window
    if window is None or window.backgrounds.mode in ("cleanest", "fixed"):
        return False
    empty = np.isnan(window.backgrounds.blend[[CO, window.ledger.co2 or CO]]).any()
    poor = any(flag.code in ("background_in_smoke", "thin_background") for flag in result.flags)
    return bool(empty or poor)


def duct_of(result: Result) -> Duct | None:
    return result._duct
