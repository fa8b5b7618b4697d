"""A window cut into segments in which CO, CO2 and the duct flow are all constant."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

import numpy as np

from smokelens import equations
from smokelens.arrays import Bools, Floats, divide
from smokelens.measurements.record import Record
from smokelens.plumes.air import duct_molar_flow, unit_scales
from smokelens.plumes.analytes import CO, Analytes
from smokelens.plumes.backgrounds.clean_air import Surroundings
from smokelens.plumes.backgrounds.modes import Backgrounds, measure_backgrounds
from smokelens.plumes.backgrounds.span_means import NEIGHBORHOOD, SLOWER
from smokelens.plumes.cells import edges_of
from smokelens.plumes.method import Method
from smokelens.plumes.plume import Plume

_DEFINED_SIGMAS = 3
_SURROUNDING_SAMPLES = 1000


@dataclass(frozen=True)
class CarbonInGaps:
    """The share of a window's carbon that passed unmeasured."""

    without_co2: float  # while CO or the duct flow was missing
    with_co2: float  # while either of those, or CO2, was


@dataclass(frozen=True, eq=False)
class Window:
    record: Record
    plume: Plume
    method: Method
    analytes: Analytes
    scale: Floats  # from each channel's unit to the inside one
    surroundings: Surroundings
    backgrounds: Backgrounds
    edges: Floats

    @cached_property
    def middles(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @cached_property
    def seconds(self) -> Floats:
        return np.diff(self.edges)

    @cached_property
    def molar_flow(self) -> Floats | None:
        """Through the duct [mol/s], where it can be known."""
        return duct_molar_flow(self.record, self.method, self.middles)

    @cached_property
    def weights(self) -> Floats:
        """Each segment's seconds, times the duct flow where there is one; zero where that is missing."""
        flow, duct = self.molar_flow, self.record.roles.get("duct_flow")
        if flow is None and duct:
            flow = duct.at(self.middles)
        return self.seconds if flow is None else np.where(flow > 0, self.seconds * flow, 0.0)

    @cached_property
    def co(self) -> Floats:
        return self.excess(CO, self.middles)

    @cached_property
    def co2(self) -> Floats:
        row = self.analytes.co2
        return np.full(len(self.middles), np.nan) if row is None else self.excess(row, self.middles)

    @cached_property
    def paired(self) -> Bools:
        """Where both CO and CO2 are valid."""
        return np.isfinite(self.co + self.co2)

    @cached_property
    def carbon(self) -> Floats:
        """Each segment's ∫(ΔCO + ΔCO2), zero where either is missing."""
        return np.where(self.paired, (self.co + self.co2) * self.weights, 0.0)

    @cached_property
    def mce(self) -> Floats:
        """Each segment's own. Where the gases' rates differ, the faster is averaged over the slower's cells."""
        streams = [self.analytes.rows[row].channel.stream for row in self.analytes.main_gases]
        fast, slow = min(streams, key=attrgetter("step")), max(streams, key=attrgetter("step"))
        if slow.step < SLOWER * fast.step:
            return self.instantaneous_mce(self.co, self.co2)
        cell, seconds = slow.at(self.middles)[0], self.seconds * self.paired
        cell = cell - cell[0]
        means = (
            divide(np.bincount(cell, np.where(self.paired, gas * seconds, 0)), np.bincount(cell, seconds))
            for gas in (self.co, self.co2)
        )
        return np.where(self.paired, self.instantaneous_mce(*means)[cell], np.nan)

    @cached_property
    def unmeasured(self) -> CarbonInGaps:
        """Gaps are bridged to judge this, and for nothing else. A short gap can hold most of a burn's flaming."""
        flowing = self.weights > 0
        with_co = np.isfinite(self.co) & flowing
        if (with_co & self.paired).all():
            return CarbonInGaps(0.0, 0.0)
        rate = np.where(flowing, self.weights / self.seconds, np.nan)
        co, co2, flow = (_bridged(self.middles, values) for values in (self.co, self.co2, rate))
        carbon = np.maximum(co + co2, 0) * flow * self.seconds
        lost = divide([carbon[~with_co].sum(), carbon[~(with_co & self.paired)].sum()], carbon.sum())
        return CarbonInGaps(float(lost[0]), float(lost[1]))

    @cached_property
    def surrounding_co(self) -> tuple[float, float]:
        """The clean level (the lowest tenth) and the peak of CO within 20 min [ppm]."""
        co = self.analytes.rows[CO].channel
        values = co.values[co.stream.rows(self.plume.start - NEIGHBORHOOD, self.plume.end + NEIGHBORHOOD)]
        values = np.sort(values[:: max(1, len(values) // _SURROUNDING_SAMPLES)]) * self.scale[CO]
        values = values[np.isfinite(values)]
        return (float(values[len(values) // 10]), float(values[-1])) if len(values) else (np.nan, np.nan)

    def excess(self, row: int, times: Floats) -> Floats:
        """Return an analyte's excess in the cells that hold some times, NaN where there is none."""
        group = self.analytes.group([row])
        samples, inside = group.stream.at(times)
        values = group.stream.values[samples, group.columns[0]]
        if group.stream.flags is not None and np.isnan(values).any():
            values = group.take(samples, self.method.below_detection)[:, 0]
        level = self.backgrounds.level(group.stream.time[samples] - self.backgrounds.center, row)
        return np.where(inside, equations.excess(values * self.scale[row], level), np.nan)

    def instantaneous_mce(self, co: Floats, co2: Floats) -> Floats:
        """Return ΔCO2 / (ΔCO2 + ΔCO), or NaN where that sum is under three times its background scatter."""
        scatter = math.hypot(*self.backgrounds.noise.sigma[self.analytes.main_gases])
        carbon = co + co2
        defined = (carbon > 0) & ~(carbon < _DEFINED_SIGMAS * scatter)
        return np.where(defined, equations.modified_combustion_efficiency(co2, co), np.nan)


def _bridged(times: Floats, values: Floats) -> Floats:
    valid = np.isfinite(values)
    return np.interp(times, times[valid], values[valid]) if valid.any() else np.zeros(len(times))


def open_window(record: Record, plume: Plume, method: Method, analytes: Analytes, others: Sequence[Plume]) -> Window:
    scale = unit_scales(record, analytes, method, plume.span)
    mode = method.background_for(plume, record.kind)
    surroundings = Surroundings(record, analytes.rows[CO].channel, plume, method)
    backgrounds = measure_backgrounds(analytes, scale, surroundings, mode, others)
    rows = (CO, analytes.co2, analytes.index(method.reference))
    channels = [*(analytes.rows[row].channel for row in rows if row is not None), record.roles.get("duct_flow")]
    edges = edges_of((channel.stream for channel in channels if channel), *plume.span)
    return Window(record, plume, method, analytes, scale, surroundings, backgrounds, edges)
