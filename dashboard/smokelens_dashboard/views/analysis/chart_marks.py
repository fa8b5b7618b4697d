"""The marks that the charts of the Campaign and Composition pages share."""

from collections.abc import Callable, Sequence
from itertools import cycle, pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from smokelens.arrays import Floats
from smokelens.campaign.pooling import quartiles
from smokelens.exports.charts import MUTED, Axis, Boxes, Line, Mark, Marker, Points, Segments
from smokelens_dashboard.plots.style import CATEGORIES, LIGHT

OWN_COLOR = "#2389cc"  # a blue that stands out in both themes
REFERENCE_COLOR = CATEGORIES[1]
GRAY = CATEGORIES[-1]
CLICK_HINT = "Click a point to open its plume."
MARKERS: tuple[Marker, ...] = ("circle", "square", "triangle")
# Six of Paul Tol's colours extend the usual eight. Grey is kept for what is left over.
_CLASS_COLORS = (*CATEGORIES[:-1], "#882255", "#44aa99", "#6a5acd", "#ddcc77", "#aa4499", "#117733")
MOST_CLASSES = len(_CLASS_COLORS)
_PHASE_COLORS = {"flaming": LIGHT.flaming, "smoldering": LIGHT.smoldering}
_RISING = ("#440154", "#414487", "#2a788e", "#22a884", "#7ad151", "#e5c800")  # after viridis
_LONGEST_LABEL = 32


def class_colors(names: Sequence[str]) -> dict[str, str]:
    return {name: _PHASE_COLORS.get(name, color) for name, color in zip(names, cycle(_CLASS_COLORS))}


def group_colors(names: Sequence[str]) -> dict[str, str]:
    """Return a colour for each group, other than the literature's."""
    colors = (OWN_COLOR, *_CLASS_COLORS[2:])
    return {name: _PHASE_COLORS.get(name, color) for name, color in zip(dict.fromkeys(names), cycle(colors))}


def value_ranges(values: "pd.Series[float]") -> tuple["pd.Series[str]", dict[str, str]]:
    """Return the range that each value lies in, and a colour for each. The ranges hold about as many values each."""
    distinct = np.unique(values.dropna())
    if len(distinct) <= len(_RISING):
        labels = {value: f"{value:.3g}" for value in distinct}
        names, order = values.map(labels), list(labels.values())
    else:
        edges = np.unique(np.nanquantile(values, np.linspace(0, 1, len(_RISING) + 1)))
        digits = next((count for count in (3, 4, 5) if len({f"{edge:.{count}g}" for edge in edges}) == len(edges)), 6)
        order = [f"{low:.{digits}g} to {high:.{digits}g}" for low, high in pairwise(edges)]
        names = pd.cut(values, list(edges), labels=order, include_lowest=True, ordered=False).astype(object)
    steps = np.linspace(0, len(_RISING) - 1, len(order)).round().astype(int)
    colors = {name: _RISING[step] for name, step in zip(order, steps, strict=True)}
    return names.fillna("not known"), colors | {"not known": GRAY}


def points(
    x: ArrayLike,
    y: ArrayLike,
    names: Sequence[str],
    label: str = "",
    on_click: Callable[[int], None] | None = None,
    **look: Any,
) -> list[Mark]:
    """Return the points, or no mark if none has both numbers."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    usual: dict[str, Any] = {"color": OWN_COLOR, "opacity": 0.8, "label": short(label), "on_click": on_click}
    return [Points(x, y, list(names), **usual | look)] if np.isfinite(x + y).any() else []


def literature_points(x: ArrayLike, y: ArrayLike, names: Sequence[str], label: str) -> list[Mark]:
    return points(x, y, names, label, marker="diamond", size=14, color=REFERENCE_COLOR, opacity=0.9)


def error_bars(x: ArrayLike, y: ArrayLike, x_error: ArrayLike, y_error: ArrayLike, color: str) -> list[Mark]:
    """Return a cross through each point. An error that is NaN has no bar."""
    x, y, across, up = np.broadcast_arrays(*(np.asarray(one, float) for one in (x, y, x_error, y_error)))
    ends = np.hstack([[x - across, y, x + across, y], [x, y - up, x, y + up]])
    ends = ends[:, np.isfinite(ends).all(axis=0)]
    x0, y0, x1, y1 = ends
    return [Segments(x0, y0, x1, y1, 1.2, color=color, opacity=0.7)] if ends.size else []


def fitted_line(x: ArrayLike, slope: float, intercept: float, label: str) -> list[Mark]:
    """Return a fit's line across the values of x, if there is a fit."""
    if np.isnan(slope):
        return []
    ends = np.array([np.nanmin(x), np.nanmax(x)])
    return [Line(ends, intercept + slope * ends, label=label, dash="dashed")]


def one_to_one(values: ArrayLike, logarithmic: bool = True) -> list[Mark]:
    """Return the 1:1 line, and on logarithmic axes those a factor of two from it."""
    ends = np.array([np.nanmin(values), np.nanmax(values)])
    factors = (0.5, 2) if logarithmic else ()
    return [
        Line(ends, ends, 1, color=MUTED, label="1:1"),
        *(Line(ends, ends * factor, 1, "dotted", color=MUTED, label="factor of two") for factor in factors),
    ]


def positive(values: ArrayLike) -> Floats:
    """Return the values that a logarithmic axis can show, and NaN for the rest."""
    numbers = np.asarray(values, float)
    return np.where(numbers > 0, numbers, np.nan)


def quartile_boxes(values: Floats, floor: float = -np.inf) -> list[Mark]:
    """Return a box for each column at x = 0, 1, …: quartiles, with whiskers to the extremes, cut off at `floor`."""
    marks = quartiles(values).dropna().clip(lower=floor)
    x = marks.index.to_numpy(dtype=float)
    return [
        Segments(x, marks["lowest"], x, marks["highest"], color=MUTED),
        Boxes(x - 0.3, marks["q1"], x + 0.3, marks["q3"], color=MUTED, opacity=0.2),
        Segments(x - 0.3, marks["median"], x + 0.3, marks["median"], 2.5, color=MUTED),
    ]


def named_axis(names: Sequence[str], label: str = "") -> Axis:
    """Return an axis with a name at 0, 1, …"""
    ticks = [(float(place), short(name)) for place, name in enumerate(names)]
    return Axis(label, limits=(-0.7, len(names) - 0.3), ticks=ticks)


def stacked(table: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return where each cell's part of its row's bar starts and ends. Negative cells stack below zero."""
    values = table.fillna(0)
    far = values.clip(lower=0).cumsum(axis="columns").where(values >= 0, values.clip(upper=0).cumsum(axis="columns"))
    return (far - values).where(values >= 0, far), far.where(values >= 0, far - values)


def short(name: str) -> str:
    return name if len(name) <= _LONGEST_LABEL else f"{name[:19]}…{name[-12:]}"
