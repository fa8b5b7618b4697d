"""What an analysis returns."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, final

import numpy as np
import pandas as pd

from smokelens import equations
from smokelens.arrays import Floats, Ints, divide
from smokelens.measurements.clock import Span
from smokelens.measurements.record import Record
from smokelens.plumes.analytes import Analytes
from smokelens.plumes.duct import Duct
from smokelens.plumes.flags import Flag
from smokelens.plumes.method import Method
from smokelens.plumes.notes import ROUGH, describe
from smokelens.plumes.optics import OpticalProperty, optical_properties
from smokelens.plumes.plume import PhaseRule, Plume
from smokelens.plumes.ratios import STATUS_TEXT, Status
from smokelens.plumes.species_marks import MARK_TEXT, SpeciesMark
from smokelens.plumes.uncertainty.propagation import Errors
from smokelens.plumes.window import Window

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class PortionArrays:
    """A portion's arrays, by analyte."""

    analytes: Analytes
    status: Ints
    er: Floats  # in each row's er_unit
    er_errors: Errors
    ef: Floats
    ef_errors: Errors
    coverage: Floats
    integral: Floats
    co_ratio: Floats  # inside units, always to CO
    carbon: Floats  # each row's term in the carbon sum
    er_with_no_background: Floats
    ef_by: dict[str, Floats]  # carbon balance and duct, side by side
    mce_errors: Errors
    marks: Ints
    emitted: Floats  # through the duct: g, or m² or particles
    energy: float = np.nan  # MJ

    @classmethod
    def none(cls, analytes: Analytes) -> "PortionArrays":
        blank, no_errors = np.full(len(analytes.rows), np.nan), Errors.none(len(analytes.rows))
        status = np.full(len(analytes.rows), Status.NO_DATA)
        return cls(
            analytes=analytes,
            status=status,
            er=blank,
            er_errors=no_errors,
            ef=blank,
            ef_errors=no_errors,
            coverage=blank,
            integral=blank,
            co_ratio=blank,
            carbon=blank,
            er_with_no_background=blank,
            ef_by={},
            mce_errors=Errors.none(()),
            marks=np.full(len(analytes.rows), SpeciesMark.NONE),
            emitted=blank,
        )


@dataclass(frozen=True, eq=False, repr=False)
class Portion:
    """A whole window, or one of its phases."""

    _numbers: PortionArrays
    duration: float = np.nan  # seconds
    mce: float = np.nan
    carbon_share: float = np.nan  # of the window's ΔCO2 + ΔCO

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.duration:.0f} s, MCE {self.mce:.4f}>"

    @property
    def mce_uncertainty(self) -> float:
        """Half the 95 % interval."""
        return float(self._numbers.mce_errors.total) if np.isfinite(self.mce) else np.nan

    def er(self, species: str) -> float:
        """Return an emission ratio: ppb/ppm, CO2 in ppm/ppm, particles in µg m⁻³/ppm."""
        return float(self._numbers.er[self._numbers.analytes.find(species)])

    def ef(self, species: str) -> float:
        """Return an emission factor [g per kg of dry fuel; m² for optical coefficients, particles for a number]."""
        return float(self._numbers.ef[self._numbers.analytes.find(species)])

    def table(self) -> pd.DataFrame:
        """Return a row for each species. Uncertainties are half the 95 % interval."""
        numbers = self._numbers
        rows = numbers.analytes.rows
        discrete = [row.channel.discrete for row in rows]
        columns = {
            "formula": [row.species.formula for row in rows],
            "er": numbers.er,
            "er_unit": [row.er_unit for row in rows],
            "er_uncertainty": numbers.er_errors.total,
            "ef": numbers.ef,
            "ef_unit": [row.ef_unit for row in rows],
            "ef_uncertainty": numbers.ef_errors.total,
            "coverage": numbers.coverage,
            "status": [STATUS_TEXT[code] for code in numbers.status],
            "use": [row.decision.use for row in rows],
            "rule": [row.decision.rule for row in rows],
            "carbon_share": numbers.carbon / (np.nansum(numbers.carbon) or np.nan),
            "er_random": numbers.er_errors.random,
            "er_systematic": numbers.er_errors.systematic,
            "ef_random": numbers.ef_errors.random,
            "ef_systematic": numbers.ef_errors.systematic,
            "er_with_no_background": np.where(discrete, numbers.er_with_no_background, np.nan),
            "ef_carbon_balance": numbers.ef_by.get("carbon-balance", np.nan),
            "ef_duct": numbers.ef_by.get("duct", np.nan),
            "integral": numbers.integral,
            "instrument": [row.channel.instrument for row in rows],
            "column": [row.channel.key for row in rows],
            "mark": [MARK_TEXT[code] for code in numbers.marks],
            "emitted": numbers.emitted,
            "emitted_per_min": divide(numbers.emitted * 60, self.duration),
            "emitted_per_mj": numbers.emitted / numbers.energy,
        }
        return pd.DataFrame(columns, index=pd.Index(numbers.analytes.labels, name="species"))


@final
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Portion):
    """One plume's numbers. Where there are none they are NaN, and `reason` or `ef_reason` says why.

    mce, mce_uncertainty: the modified combustion efficiency, ΔCO2 / (ΔCO2 + ΔCO), and half its interval.
    interval: what every ± means: "95 %", or "rough" where there is too little smoke-free air to know.
    ce: the combustion efficiency, ΔCO2 over all the carbon that was measured.
    duration [s]: of the window.
    phases: "flaming" and "smoldering", each with its own mce, er, ef, table, duration and carbon_share.
    phase_rule: the rule that parted them. By "end-members" they have shares, but no ratios of their own.
    transition [s]: the time at which a burn turns to smoldering, or None.
    carbon_share: of the window's ΔCO2 + ΔCO, so 1 for the whole.
    smoldering_share: by end members, from the MCE.
    carbon_recovered: the carbon that passed the duct, as a share of the fuel's.
    optics: the SSA and the AAE, each with a name, a value and an uncertainty, where they can be had.
    flags: what to check before trusting the numbers, each with a code and a message.
    notes: what went into the numbers.
    reason, ef_reason: why there is no MCE, and why there are no EFs.
    record, plume, method: what was analysed, and how.
    """

    record: Record
    plume: Plume
    method: Method
    reason: str = ""
    ef_reason: str = ""
    ce: float = np.nan
    interval: str = ""
    phase_rule: PhaseRule | None = None
    transition: float | None = None
    phases: dict[str, Portion] = field(default_factory=dict)
    flags: tuple[Flag, ...] = ()
    _window: Window | None = None
    _duct: Duct | None = None

    def __repr__(self) -> str:
        outcome = self.reason or f"MCE {self.mce:.4f} ± {self.mce_uncertainty:.4f}"
        return f"<Result {self.plume.name}: {outcome}{''.join(f'; {flag.title}' for flag in self.flags)}>"

    def _repr_html_(self) -> str:
        from smokelens.display.summaries import result_html

        return result_html(self)

    def figure(self, species: str = "") -> "Figure":
        """Return a matplotlib figure of CO, CO2 and one species, by default the first other."""
        from smokelens.display.figures import result_figure

        return result_figure(self, species)

    def to_xarray(self) -> "xr.Dataset":
        """Return the numbers by portion and species, with units. Every gas's ER is in ppb/ppm there, CO2's too."""
        from smokelens.display.datasets import result_dataset

        return result_dataset(self)

    @property
    def smoldering_share(self) -> float:
        """By end members: MCE 0.99 is all flaming and 0.80 all smoldering."""
        return float(equations.smoldering_share(self.mce))

    @property
    def optics(self) -> tuple[OpticalProperty, ...]:
        """The SSA and the AAE, each with a name, a value and an uncertainty, where they follow from the ERs."""
        return optical_properties(self._numbers.analytes, self._numbers.er, self._numbers.er_errors.total)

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
        rough = [ROUGH] if self.interval == "rough" else []
        return (
            *describe(self._window, self._numbers.carbon, None if self.reason else self.phase_rule),
            *duct_notes,
            *rough,
        )


def numbers_of(portion: Portion) -> PortionArrays:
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


def placing_spans(result: Result, spans: tuple[Span, ...]) -> dict[str, Any]:
    """Return the changes to a result's plume that make these spans its background, whatever the mode."""
    plume, method = replace(result.plume, backgrounds=spans), result.method
    if spans and method.background_for(plume, result.record.kind) == "cleanest":  # as it stays under the rules of 0.1
        return {"backgrounds": spans, "background_mode": "mean"}
    return {"backgrounds": spans}


def duct_of(result: Result) -> Duct | None:
    return result._duct
