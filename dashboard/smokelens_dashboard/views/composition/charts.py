"""The page's HoloViews charts. A class has the same colour in each."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
import pandas as pd

from smokelens.exports.digits import percent, significant
from smokelens.rates.screen import Screen
from smokelens_dashboard.plots.style import CATEGORIES, Palette, plain_text

LISTED, ESTIMATED = "listed constant", "estimated constant"
_BLUE, _ORANGE, _GREEN, _PINK, _SKY, _RED, _OLIVE, _GREY = CATEGORIES
_COLOURS = {
    **{"CH": _BLUE, "CHO": _ORANGE, "CHN": _GREEN, "CHON": _PINK},
    **{"reduced": _GREEN, "oxidised": _PINK, "undetermined": _GREY},
    **{"VOC": _SKY, "IVOC": _RED, "SVOC": _OLIVE, "LVOC": _GREY},
    **{"gas": _BLUE, "particle": _OLIVE, "unidentified": _GREY},
    **{"assigned": _BLUE, "unassigned": _GREY, LISTED: _BLUE, ESTIMATED: _SKY, "other": _GREY},
}
_FRAME: dict[str, Any] = {
    "responsive": True,
    "toolbar": None,
    "default_tools": [],
    "active_tools": [],
    "shared_axes": False,
}
_LEGEND = {"legend_position": "right", "legend_opts": {"click_policy": "none"}}
_LONGEST_NAME = 38


def ranked_bars(rows: pd.DataFrame, axis: str, total: float, colours: Palette) -> Any:
    """Return a bar for each `name`, from the top down, stacked by `kind` and labelled with its `value` and share."""
    sums = rows.groupby("name", sort=False)["value"].sum()
    positions = {name: -float(index) for index, name in enumerate(sums.index)}
    parts = _stacked(rows)
    parts["at"] = parts["name"].map(positions)
    ends = parts.groupby("name", sort=False)["high"].max().clip(lower=0).reindex(sums.index)
    texts = [f" {significant(value)}" + (f" ({_share(value / total)})" if total > 0 else "") for value in sums]
    labels = hv.Labels((ends, list(positions.values()), texts), ["x", "y"], "text").opts(
        text_align="left", text_font_size="11px", text_color=colours.text
    )
    low, high = min(parts["low"].min(), 0), max(parts["high"].max(), 0)
    boxes = parts.assign(x0=parts["low"], x1=parts["high"], y0=parts["at"] - 0.38, y1=parts["at"] + 0.38)
    return _overlay(
        [*_boxes(boxes, axis), labels],
        xlabel=axis,
        ylabel="",
        xlim=(low, high + 0.22 * ((high - low) or 1)),
        ylim=(0.4 - max(len(sums), 5), 0.6),
        yticks=[(position, _short(name)) for name, position in positions.items()],
    )


def columns(rows: pd.DataFrame, x_axis: str, y_axis: str) -> Any:
    """Return a column at each number in `name`, stacked by `kind`."""
    parts, places = _stacked(rows), np.unique(rows["name"])
    half = 0.42 * np.diff(places).min(initial=1)
    boxes = parts.assign(x0=parts["name"] - half, x1=parts["name"] + half, y0=parts["low"], y1=parts["high"])
    whole = list(range(int(np.floor(places[0])), int(np.ceil(places[-1])) + 1))
    return _overlay(
        _boxes(boxes, y_axis),
        xlabel=x_axis,
        ylabel=y_axis,
        xlim=(whole[0] - 0.7, whole[-1] + 0.7),
        xticks=whole[:: 1 + len(whole) // 30],
        padding=(0, (0, 0.08)),
    )


def van_krevelen(species: pd.DataFrame, unit: str) -> Any:
    """Return H:C against O:C, with each marker's area in proportion to its mass."""
    mass = species["value"].abs()
    rows = species.assign(size=np.fmax(38 * np.sqrt(mass / (mass.max() or 1)), 3))
    hover = [("species", "@species"), ("formula", "@formula"), (unit, "@value")]
    layers = [
        hv.Points(part, ["o_to_c", "h_to_c"], ["species", "formula", "value", "size"], label=kind).opts(
            size="size", color=_COLOURS[kind], fill_alpha=0.55, hover_tooltips=hover
        )
        for kind, part in _by_kind(rows, "elements")
    ]
    return _overlay(layers, xlabel="O:C (atoms)", ylabel="H:C (atoms)", padding=0.08, show_grid=True)


def screen_chart(screen: Screen, colours: Palette) -> Any:
    """Return the interpolated ΔCO from the ground up, with a line for each pass."""
    section, passes = screen.section, screen.passes
    origin = section.distance[0]
    image = hv.Image(((section.distance - origin) / 1000, section.altitude, section.co), vdims="co").opts(
        cmap="cividis", colorbar=True, clabel="ΔCO (ppm)", clim=(0, float(section.co.max()))
    )
    ends = {side: (passes[side] - origin) / 1000 for side in ("start", "end")}
    lines = hv.Segments(
        passes.assign(**ends, level=passes["altitude"]), ["start", "altitude", "end", "level"], ["name", "co_flux"]
    ).opts(color="white", line_dash="dashed", hover_tooltips=[("pass", "@name"), ("CO, t/h per m", "@co_flux")])
    ground, top = section.altitude[[0, -1]]
    margin = 0.07 * (top - ground)
    floor = hv.HSpan(ground - margin, ground).opts(color=colours.muted, alpha=0.45, line_width=0)
    axes = {"xlabel": "Distance along the screen (km)", "ylabel": "Altitude (m); the ground is grey"}
    return _overlay([image, lines, floor], ylim=(ground - margin, top + margin), show_legend=False, **axes)


def rates_in_time(
    series: pd.DataFrame, measured: pd.DataFrame, model: pd.DataFrame, axis: str, colours: Palette
) -> Any:
    """Return one species' rate from FRP by phase, with the measured rates and a model's."""
    periods = series.assign(end=series["time"] + pd.to_timedelta(series["hours"], unit="h"), zero=0.0)
    layers = [
        hv.Rectangles(part, ["time", "zero", "end", "rate"], "frp", label=f"from FRP, {phase}").opts(
            color=getattr(colours, str(phase)),
            line_width=0,
            alpha=0.7,
            show_legend=True,
            hover_tooltips=[("t/h", "@top"), ("FRP, MW", "@frp")],
        )
        for phase, part in periods.dropna(subset="rate").groupby("phase")
    ]
    if len(model):
        layers.append(hv.Curve(model, "time", "rate", label="model").opts(color=_GREEN, line_width=2.5))
    if len(measured := measured.dropna(subset="time")):
        times, rates, errors = pd.to_datetime(measured["time"]), measured["rate"], measured["uncertainty"].fillna(0)
        layers.append(hv.Segments((times, rates - errors, times, rates + errors)).opts(color=colours.text))
        layers.append(hv.Scatter((times, rates), "time", "rate", label="measured").opts(color=colours.text, size=8))
    axes = {"xlabel": "Time (UTC)", "ylabel": plain_text(axis), "padding": (0.02, (0, 0.08))}
    return _overlay(layers, show_grid=True, **axes) if layers else None


def _overlay(layers: list[Any], **options: Any) -> Any:
    plain = [layer.opts(default_tools=[]) for layer in layers]
    return hv.Overlay(plain).opts(**_FRAME | _LEGEND | options)


def _by_kind(rows: pd.DataFrame, column: str) -> list[tuple[str, pd.DataFrame]]:
    kinds = rows[column].where(rows[column].isin(list(_COLOURS)), "other")
    return [(kind, rows[kinds == kind]) for kind in _COLOURS if (kinds == kind).any()]


def _stacked(rows: pd.DataFrame) -> pd.DataFrame:
    """Return each name's sum of each kind, with its `low` and `high` ends. Negative sums stack below zero."""
    sums = [part.groupby("name")[["value"]].sum().assign(kind=kind) for kind, part in _by_kind(rows, "kind")]
    parts = pd.concat(sums).reset_index()
    far = parts.groupby(["name", parts["value"] < 0])["value"].cumsum()
    return parts.assign(low=np.minimum(far, far - parts["value"]), high=np.maximum(far, far - parts["value"]))


def _boxes(boxes: pd.DataFrame, axis: str) -> list[Any]:
    return [
        hv.Rectangles(part, ["x0", "y0", "x1", "y1"], ["name", "value"], label=kind).opts(
            color=_COLOURS[kind], line_width=0, show_legend=True, hover_tooltips=[(kind, "@name"), (axis, "@value")]
        )
        for kind, part in _by_kind(boxes, "kind")
    ]


def _share(share: float) -> str:
    return percent(share) if abs(share) >= 0.1 else f"{significant(100 * share, 2)} %"


def _short(name: str) -> str:
    return plain_text(name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…")
