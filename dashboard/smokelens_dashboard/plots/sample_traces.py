"""What is worked out for each sample inside the window: its MCE, or a species' ratio to CO."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from bokeh.models import Range1d

from smokelens import Result
from smokelens.arrays import Floats, extremes
from smokelens.measurements.clock import Span
from smokelens.plumes.result import has_ratios, window_of
from smokelens.plumes.sample_ratios import ratio_by_sample
from smokelens.plumes.window import Window
from smokelens_dashboard.plots import sketch
from smokelens_dashboard.plots.style import Palette
from smokelens_dashboard.plots.trace import trace_figure
from smokelens_dashboard.plots.y_axis import YAxis

_BUCKETS = 400  # in view
_MARGIN = 0.2  # of the view, on each side, for a pan to show at once
_OUTLIERS = 0.02  # the share of samples at each end that the axis need not hold
_LOWEST_MCE = 0.6


class SampleTrace(ABC):
    """It changes with every move of a marker, so it is sketched."""

    label = unit = title = ""

    def __init__(self, times: Range1d, colors: Palette, **options: Any) -> None:
        self._colors = colors
        self.plot = trace_figure(times, **options)
        self.y_axis = YAxis(self.plot)

    def shapes(self, result: Result | None, view: Span, rescale: bool) -> list[sketch.Shape]:
        window = self._window(result)
        if result is None or window is None:
            return []
        margin = _MARGIN * (view[1] - view[0])
        first, stop = window.middles.searchsorted([view[0] - margin, view[1] + margin])
        rows = slice(max(first - 1, 0), stop + 1)
        times, values = window.middles[rows], self._values(window)[rows]
        if rescale and np.isfinite(values).any():
            low, high = np.nanquantile(values, [_OUTLIERS, 1 - _OUTLIERS])
            self.y_axis.fit(self._range(result, low, high))
        share_in_view = (times[-1] - times[0]) / (view[1] - view[0]) if len(times) else 0
        kept = extremes(values, max(1, round(_BUCKETS * min(share_in_view, 1 + 2 * _MARGIN))))
        return self._lines(result, times[kept], values[kept], (view[0] - margin, view[1] + margin))

    def values_at(self, result: Result | None, times: Floats) -> Floats:
        window = self._window(result)
        if window is None:
            return np.full(len(times), np.nan)
        # Before the window the index is −1, and after it one too many: both find the NaN.
        return np.append(self._values(window), np.nan)[window.edges.searchsorted(times, side="right") - 1]

    @abstractmethod
    def _window(self, result: Result | None) -> Window | None:
        """Return the result's window, if this trace can be worked out in it."""

    @abstractmethod
    def _values(self, window: Window) -> Floats:
        """Return the value at each of the window's middles."""

    @abstractmethod
    def _range(self, result: Result, low: float, high: float) -> Floats:
        """Return the values that the axis must hold, given those between which most samples lie."""

    @abstractmethod
    def _lines(self, result: Result, times: Floats, values: Floats, across: Span) -> list[sketch.Shape]: ...


class MceTrace(SampleTrace):
    """Coloured by phase, with the threshold between the phases dotted."""

    label, title = "MCE", "MCE of each sample"

    def __init__(self, times: Range1d, colors: Palette, **options: Any) -> None:
        super().__init__(times, colors, y_range=Range1d(0.7, 1.04), **options)

    def _window(self, result: Result | None) -> Window | None:
        return window_of(result) if result and not result.reason else None

    def _values(self, window: Window) -> Floats:
        return window.mce

    def _range(self, result: Result, low: float, high: float) -> Floats:
        return np.array([round(max(min(low, result.method.phase_threshold) - 0.03, _LOWEST_MCE), 2), 1.0])

    def _lines(self, result: Result, times: Floats, values: Floats, across: Span) -> list[sketch.Shape]:
        colors, threshold = self._colors, result.method.phase_threshold
        shapes = [sketch.line(across, [threshold, threshold], colors.muted, 1, dash=(2, 4))]
        if result.phase_rule == "end-members":  # mixed smoke: no sample belongs to one phase
            return [*shapes, sketch.line(times, values, colors.text, 1.4)]
        if result.phase_rule == "threshold":
            flaming = values >= threshold
        else:
            flaming = times < (np.inf if result.transition is None else result.transition)
        for own, color in ((flaming, colors.flaming), (~flaming, colors.smoldering)):
            # Each line runs on to the next sample, so that the two join and a lone sample shows.
            joined = own | np.append(False, own[:-1])
            if own.any():
                shapes.append(sketch.line(times, np.where(joined, values, np.nan), color, 1.8))
        return shapes


class RatioTrace(SampleTrace):
    """With the whole window's ER dotted, where that is to CO."""

    species = ""

    def show(self, species: str, unit: str) -> None:
        self.species, self.label, self.unit = species, f"Δ{species}/ΔCO", unit
        self.title = f"{self.label} ({unit})"

    def _window(self, result: Result | None) -> Window | None:
        window = window_of(result) if result and has_ratios(result) else None
        return window if window and self.species in window.analytes.labels else None

    def _values(self, window: Window) -> Floats:
        return ratio_by_sample(window, window.analytes.labels.index(self.species))

    def _range(self, result: Result, low: float, high: float) -> Floats:
        return np.array([min(low, 0), low, high])

    def _lines(self, result: Result, times: Floats, values: Floats, across: Span) -> list[sketch.Shape]:
        whole = result.er(self.species) if result.method.reference == "CO" else np.nan
        return [
            sketch.line(result.plume.span, [whole, whole], self._colors.muted, 1, dash=(2, 4)),
            sketch.line(times, values, self._colors.text, 1.2),
        ]
