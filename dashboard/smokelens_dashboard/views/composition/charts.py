"""The page's charts. A class has the same colour in each."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from smokelens.chemistry.inventory import NOT_ORGANIC
from smokelens.exports.charts import INK, MUTED, Axis, Boxes, Chart, Field, Line, Mark, Points, Segments, Texts
from smokelens.exports.digits import percent, significant
from smokelens.rates.screen import Screen
from smokelens_dashboard.plots.style import CATEGORIES
from smokelens_dashboard.views.analysis import chart_marks

LISTED, ESTIMATED = "listed constant", "estimated constant"
OTHERS = "others"
_BLUE, _ORANGE, _GREEN, _PINK, _SKY, _RED, _OLIVE, _GRAY = CATEGORIES
_COLORS = {
    **{"CH": _BLUE, "CHO": _ORANGE, "CHN": _GREEN, "CHON": _PINK, "CHOS": _OLIVE, "CHS": _RED, "halogenated": _SKY},
    **{"reduced": _GREEN, "oxidised": _PINK, "undetermined": _GRAY},
    **{"VOC": _SKY, "IVOC": _RED, "SVOC": _OLIVE, "LVOC": _PINK, "no fit": _GRAY},
    **{"gas": _BLUE, "particle": _OLIVE, "unidentified": _GRAY},
    **{"assigned": _BLUE, "unassigned": _GRAY, LISTED: _BLUE, ESTIMATED: _SKY},
    **dict.fromkeys(("other", "CHONS", "CHNS", NOT_ORGANIC, OTHERS), _GRAY),
}
_WIDEST, _NARROWEST = 36, 4  # pixels


def colors_of(kinds: Sequence[Any]) -> dict[Any, str]:
    """Return each class's usual colour if all have one; numbered classes run from dark to light."""
    if all(kind in _COLORS for kind in kinds):
        return {kind: _COLORS[kind] for kind in kinds}
    named = [kind for kind in kinds if kind != OTHERS]
    return chart_marks.class_colors(named) | {OTHERS: _GRAY}


def fewer_classes(table: pd.DataFrame) -> pd.DataFrame:
    """Return the columns that can each have a colour, with the smallest added up as one."""
    if len(table.columns) <= chart_marks.MOST_CLASSES:
        return table
    shares = table.abs().div(table.abs().sum(axis="columns"), axis="index").max()
    largest = table.columns.isin(shares.nlargest(chart_marks.MOST_CLASSES - 1).index)
    return table.loc[:, largest].assign(**{OTHERS: table.loc[:, ~largest].sum(axis="columns")})


def bars(
    table: pd.DataFrame, axis: str, labels: Sequence[str], errors: Sequence[float] = (), caption: str = ""
) -> Chart:
    """Return a bar for each row, from the top down, stacked by column. `labels` stand after the bars."""
    table = fewer_classes(table)
    (starts, ends), y = chart_marks.stacked(table), -np.arange(len(table), dtype=float)
    drawn: list[Mark] = []
    for kind, color in colors_of(list(table.columns)).items():
        if kind in table:
            edges = starts[kind].where(table[kind].notna()), y - 0.38, ends[kind], y + 0.38
            names = [f"{name}, {kind}: {significant(value)}" for name, value in table[kind].items()]
            drawn.append(Boxes(*edges, names, color=color, label=chart_marks.short(str(kind))))
    tips = ends.max(axis="columns").clip(lower=0).to_numpy()
    if len(errors):
        totals = table.sum(axis="columns").to_numpy()
        drawn += chart_marks.error_bars(totals, y, errors, np.nan, INK)
        tips = np.fmax(tips, totals + np.asarray(errors))
    drawn.append(Texts(tips, y, [f" {label}" for label in labels]))
    low, high = starts.to_numpy().min(initial=0), tips.max()
    across = Axis(axis, limits=(low, high + 0.25 * ((high - low) or 1)))
    ticks = [(place, chart_marks.short(str(name))) for place, name in zip(y, table.index, strict=True)]
    return Chart(drawn, across, Axis(limits=(0.4 - max(len(table), 5), 0.6), ticks=ticks), False, caption)


def ranked_bars(rows: pd.DataFrame, axis: str, total: float) -> Chart:
    """Return a bar for each `name`, stacked by `kind` and labelled with its `value` and share."""
    table = _by_name_and_kind(rows)
    sums = table.sum(axis="columns")
    return bars(
        table, axis, [significant(value) + (f" ({_share(value / total)})" if total > 0 else "") for value in sums]
    )


def columns(rows: pd.DataFrame, x_axis: str, y_axis: str, aside: tuple[str, float] | None = None) -> Chart:
    """Return a column at each number in `name`, stacked by `kind`. `aside` is a named amount that has no number."""
    table = fewer_classes(_by_name_and_kind(rows).sort_index())
    (starts, ends), x = chart_marks.stacked(table), table.index.to_numpy(dtype=float)
    half = 0.42 * np.diff(x).min(initial=1)
    drawn: list[Mark] = []
    for kind, color in colors_of(list(table.columns)).items():
        if kind in table:
            edges = x - half, starts[kind].where(table[kind].notna()), x + half, ends[kind]
            names = [f"{kind}: {significant(value)}" for value in table[kind]]
            drawn.append(Boxes(*edges, names, color=color, label=chart_marks.short(str(kind))))
    whole = range(int(np.floor(x[0])), int(np.ceil(x[-1])) + 1)
    ticks = [(float(number), str(number)) for number in whole[:: 1 + len(whole) // 25]]
    if aside:
        place = whole[0] - 1.5
        drawn.append(
            Boxes(place - half, 0, place + half, aside[1], [significant(aside[1])], color=_GRAY, label=aside[0])
        )
        ticks.insert(0, (place, "?"))
    across = Axis(x_axis, limits=(ticks[0][0] - 0.7, whole[-1] + 0.7), ticks=ticks)
    low, high = starts.to_numpy().min(initial=0), ends.to_numpy().max(initial=aside[1] if aside else 0)
    return Chart(drawn, across, Axis(y_axis, limits=(low, high + 0.08 * ((high - low) or 1))), grid=False)


def species_map(rows: pd.DataFrame, across: Axis, up: Axis, caption: str) -> Chart:
    """Return each `species` at its `x` and `y`, coloured by `kind`, with an area in proportion to `weight`."""
    weight = rows["weight"].abs().fillna(0)
    widths = np.fmax(_WIDEST * np.sqrt(weight / weight.max()), _NARROWEST) if weight.nunique() > 1 else 8.0
    rows = rows.assign(width=widths).sort_values("width", ascending=False)  # so that small ones lie on top
    if pd.api.types.is_numeric_dtype(rows["kind"]):
        rows["kind"], colors = chart_marks.value_ranges(rows["kind"])
    else:
        order = rows.groupby("kind")["value"].sum().sort_values(ascending=False).index
        if len(order) > chart_marks.MOST_CLASSES:
            order = order[: chart_marks.MOST_CLASSES - 1].append(pd.Index([OTHERS]))
            rows["kind"] = rows["kind"].where(rows["kind"].isin(order), OTHERS)
        colors = colors_of(list(order))
    drawn: list[Mark] = []
    for kind, color in colors.items():
        part = rows[rows["kind"] == kind]
        drawn += chart_marks.points(
            part["x"], part["y"], list(part["species"]), kind, size=part["width"], color=color, opacity=0.6
        )
    return Chart(drawn, across, up, caption=caption)


def screen_chart(screen: Screen) -> Chart:
    """Return the interpolated ΔCO from the ground up, with a line for each pass."""
    section, passes = screen.section, screen.passes
    distance, start, end = (
        (meters - section.distance[0]) / 1000 for meters in (section.distance, passes["start"], passes["end"])
    )
    ground, top = section.altitude[[0, -1]]
    margin = 0.07 * (top - ground)
    names = [
        f"{name}: {significant(flux)} t/h of CO per m"
        for name, flux in zip(passes["name"], passes["co_flux"], strict=True)
    ]
    drawn = [
        Field(np.asarray(distance), section.altitude, section.co, label="ΔCO (ppm)"),
        Segments(start, passes["altitude"], end, passes["altitude"], 1, "dashed", names, color="#ffffff"),
        Boxes(0, ground - margin, distance[-1], ground, color=MUTED, opacity=0.45),
    ]
    across = Axis("Distance along the screen (km)", limits=(0, distance[-1]))
    up = Axis("Altitude (m)", limits=(ground - margin, top + margin))
    return Chart(
        drawn, across, up, False, "Passes are dashed, with straight lines in height between them. The ground is grey."
    )


def rates_in_time(series: pd.DataFrame, measured: pd.DataFrame, model: pd.DataFrame, axis: str) -> Chart | None:
    """Return one species' rate from FRP by phase, with the measured rates and a model's."""
    drawn: list[Mark] = []
    for phase, color in chart_marks.class_colors(["flaming", "smoldering"]).items():
        part = series[series["phase"] == phase].dropna(subset="rate")
        ends = part["time"] + pd.to_timedelta(part["hours"], unit="h")
        names = [
            f"{significant(rate)} t/h at {significant(frp)} MW"
            for rate, frp in zip(part["rate"], part["frp"], strict=True)
        ]
        if len(part):
            drawn.append(
                Boxes(part["time"], 0, ends, part["rate"], names, color=color, opacity=0.7, label=f"from FRP, {phase}")
            )
    if len(model):
        drawn.append(Line(model["time"], model["rate"], 2.5, color=_GREEN, label="model"))
    if len(measured := measured.dropna(subset="time")):
        times, rates, errors = pd.to_datetime(measured["time"]), measured["rate"], measured["uncertainty"].fillna(0)
        drawn.append(Segments(times, rates - errors, times, rates + errors))
        drawn.append(Points(times, rates, ["measured"] * len(rates), label="measured"))
    return Chart(drawn, Axis("Time (UTC)"), Axis(axis)) if drawn else None


def _by_name_and_kind(rows: pd.DataFrame) -> pd.DataFrame:
    table = rows.groupby(["name", "kind"])["value"].sum().unstack().reindex(rows["name"].unique())
    return (
        table if pd.api.types.is_numeric_dtype(table.columns) else table[table.sum().sort_values(ascending=False).index]
    )


def _share(share: float) -> str:
    return percent(share) if abs(share) >= 0.1 else f"{significant(100 * share, 2)} %"
