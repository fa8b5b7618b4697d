"""How two instruments agree, and how a discrete one's sampling times bias it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from smokelens import SmokeLensError
from smokelens.campaign.instruments import (
    ALL_SPECIES,
    agreement,
    geometric_spread,
    sample_ratios,
    snapshot_points,
)
from smokelens.campaign.matching import instrument_samples
from smokelens.exports.charts import MUTED, Axis, Boxes, Chart, Line, Mark
from smokelens.exports.digits import fixed, significant, with_uncertainty
from smokelens.plumes.regression import Regression
from smokelens.words import counted
from smokelens_dashboard.views.analysis import chart_marks
from smokelens_dashboard.views.analysis.analysis_page import Analysis, Answer, words
from smokelens_dashboard.views.campaign.controls import Controls
from smokelens_dashboard.views.campaign.data import CampaignData

_EVERY = "all"
_MATCHED, _PLUME_RATIOS = "matched sample times", "each plume's ERs"
_VIEWS = _POINTS, _SLOPES, _HISTOGRAM = "points", "each species' slope", "histogram of ratios"
_FITS: dict[str, tuple[Regression, bool]] = {
    "orthogonal, through 0": ("orthogonal", True),
    "orthogonal": ("orthogonal", False),
    "reduced major axis": ("reduced-major-axis", False),
    "least squares, through 0": ("least-squares", True),
}
NEEDS_TWO = "Open the files of both instruments together, and name each column's instrument on the Data page."
_FIT_HEADINGS = {"slope_error": "slope SE", "r_squared": "r²", "ratio": "ratio of means"}
_MOST_POINTS, _HISTOGRAM_BINS = 3000, 25


def _has_rivals(data: CampaignData) -> bool:
    by_record = (
        Counter(contest for contest, _ in {(one.contest, one.instrument) for one in record})
        for record in data.candidates()
    )
    return any(count > 1 for counts in by_record for count in counts.values())


def compared(data: CampaignData) -> Analysis:
    controls = Controls(data)

    def pairs() -> dict[str, tuple[str, str]]:
        found = data.campaign("all").instruments.pairs()
        both_ways = [ordered for pair in found for ordered in (pair, pair[::-1])]
        return {f"{second} against {first}": (first, second) for first, second in both_ways}

    def points() -> pd.DataFrame:
        if pair.value is None:
            raise SmokeLensError("No two instruments measured the same species in a plume.", NEEDS_TWO)
        first, second = pairs()[pair.value]
        if basis.value == _PLUME_RATIOS:
            return data.campaign("all").instruments.paired(first, second)
        samples = data.from_records("instruments", instrument_samples)
        swapped = samples.rename(columns={"first": "second", "second": "first", "x": "y", "y": "x"})
        rows = pd.concat([samples, swapped], ignore_index=True)
        rows = rows[(rows["first"] == first) & (rows["second"] == second)]
        if rows.empty:
            raise SmokeLensError(f"{first} and {second} never sampled at one time.", f"Compare {_PLUME_RATIOS}.")
        return rows

    pair = controls.names("instrument_pair", "Instruments", lambda: list(pairs()))
    help = "ERs also differ where the instruments sampled different parts of a plume"
    basis = controls.names("pair_basis", "Over", lambda: (_MATCHED, _PLUME_RATIOS), help)
    species = controls.names("pair_species", "Species", lambda: [_EVERY, *points()["species"].unique()])
    view = controls.names("pair_view", "Show", lambda: _VIEWS)
    fit = controls.names("pair_regression", "Regression", lambda: list(_FITS))

    def answer() -> Answer:
        found, names = points(), pairs()[pair.value]
        if basis.value == _MATCHED:
            titles = [f"excess by {chart_marks.short(name)}" for name in names]
            note = (
                "A point is one sample of the slower instrument, with the faster averaged over its time; two "
                "continuous ones are averaged over 10 s. Each instrument's isomers are summed."
            )
        else:
            titles = [f"ER by {chart_marks.short(name)}" for name in names]
            note = "A point is one plume's ER to CO, with isomers summed. It mixes instrument bias with sampling."
        return _agreement(data, found, fit.value, species.value, view.value, titles, note)

    return controls.analysis("Instruments compared", answer, lambda: _has_rivals(data))


def discrete(data: CampaignData) -> Analysis:
    controls = Controls(data)

    def points() -> pd.DataFrame:
        found = snapshot_points(data.campaign("all").kept, sampler.value)
        if found.empty:
            raise SmokeLensError(
                "No plume holds a discrete sample beside a continuous trace gas.",
                "Open a canister or GC file together with the continuous one, and pick the plumes that it sampled.",
            )
        return found.assign(unit="ppb/ppm")

    def samplers() -> list[str]:
        return sorted({name for one in data.kept() for name in one.snapshots})

    sampler = controls.names("discrete_instrument", "Sampling times of", samplers)
    species = controls.names("discrete_species", "Species", lambda: [_EVERY, *points()["species"].unique()])
    view = controls.names("pair_view", "Show", lambda: _VIEWS)

    def answer() -> Answer:
        found, titles = points(), ["fire-integrated ER", f"ER while {chart_marks.short(sampler.value)} sampled"]
        note = "Both ERs come from the continuous instrument, so a slope away from 1 is the bias of the sampling times."
        return _agreement(data, found, next(iter(_FITS)), species.value, view.value, titles, note)

    return controls.analysis("Discrete against integrated", answer, samplers)


def _agreement(
    data: CampaignData, points: pd.DataFrame, fit: str, species: str, view: str, titles: Sequence[str], note: str
) -> Answer:
    """`titles` say what the points' x and y are."""
    fits = agreement(points, *_FITS[fit])
    single = fits[fits["species"] != ALL_SPECIES]
    rows = points if species == _EVERY else points[points["species"] == species]
    notes = [note, f"The fits are {fit}, and need three points."]
    slopes = single["slope"].dropna()
    text = (
        f"Over {counted(len(single), 'formula')}, the median ratio of means is {significant(single['ratio'].median())}."
    )
    if len(slopes) > 1:
        text += f" The {len(slopes)} slopes average {significant(slopes.mean())} ± {significant(slopes.std(), 2)} (SD)."
    if species != _EVERY:
        (own,) = single[single["species"] == species].to_dict("records")
        slope = f"{with_uncertainty(own['slope'], own['slope_error'])} (SE)"
        text = f"{species}: slope {slope}, r² {fixed(own['r_squared'])}, n = {own['n']:.0f}."
    ratio_title = f"{titles[1]} / {titles[0]}"
    if view == _HISTOGRAM:
        chart, text = _histogram(sample_ratios(rows), ratio_title)
        notes.append("Samples under 5 % of a species' largest are left out, since their ratios are noise.")
    elif view == _SLOPES:
        chart = _slope_chart(single.dropna(subset="slope"), ratio_title)
    else:
        line = None if species == _EVERY else (own["slope"], own["intercept"])
        chart, not_drawn = _scatter(data, rows, line, titles)
        notes += [not_drawn, chart_marks.CLICK_HINT]
    return Answer(
        words(text, notes=notes), replace(chart, caption=f"{text} {chart.caption}"), fits.rename(columns=_FIT_HEADINGS)
    )


def _scatter(
    data: CampaignData, rows: pd.DataFrame, line: tuple[float, float] | None, titles: Sequence[str]
) -> tuple[Chart, str]:
    """Draw every species on logarithmic axes, or one with its line and its plumes' MCE. Also return a note."""
    plumes, unit = data.campaign("all").plumes, ", ".join(rows["unit"].unique())
    above_zero = (rows[["x", "y"]] > 0).all(axis="columns")
    logarithmic = line is None and bool(above_zero.any())
    hidden = int((~above_zero).sum()) if logarithmic else 0
    rows, thinning = thinned(rows[above_zero] if logarithmic else rows)
    drawn = chart_marks.one_to_one(rows[["x", "y"]], logarithmic) + (
        chart_marks.fitted_line(rows["x"], *line, "fit") if line else []
    )
    listed = list(rows["species"].unique())
    if line:
        kinds, colors = chart_marks.value_ranges(pd.Series([plumes[place].mce for place in rows["plume"]], rows.index))
        titles, prefix = [f"{chart_marks.short(listed[0])}, {title}" for title in titles], "MCE "
    elif len(listed) <= chart_marks.MOST_CLASSES:
        kinds, colors, prefix = rows["species"], chart_marks.class_colors(listed), ""
    else:
        kinds, colors, prefix = pd.Series("", rows.index), {"": chart_marks.OWN_COLOR}, ""
    for kind, color in colors.items():
        part = rows[kinds == kind]
        names = [f"{one}, {plumes[place].name}" for one, place in zip(part["species"], part["plume"], strict=True)]
        opener = data.opener([plumes[place].passes for place in part["plume"]])
        drawn += chart_marks.points(part["x"], part["y"], names, prefix + kind, opener, color=color, size=6)
    across, up = (Axis(f"{title} ({unit})", logarithmic) for title in titles)
    return Chart(drawn, across, up), f"Not above zero, and so not drawn: {hidden}. {thinning}" if hidden else thinning


def thinned(rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Return as many rows as a chart draws quickly, and a note if those are not all."""
    step = -(-len(rows) // _MOST_POINTS)
    return rows.iloc[::step], f"One point in {step} is drawn; the fit has all." if step > 1 else ""


def _slope_chart(fits: pd.DataFrame, title: str) -> Chart:
    if fits.empty:
        raise SmokeLensError("No species has the three points that a slope needs.", "Show the points instead.")
    x, names = np.arange(len(fits)), list(fits["species"])
    drawn: list[Mark] = [Line([-0.7, len(fits) - 0.3], [1, 1], 1, color=MUTED)]
    drawn += chart_marks.error_bars(x, fits["slope"], np.nan, fits["slope_error"], chart_marks.OWN_COLOR)
    drawn += chart_marks.points(x, fits["slope"], names, "slope")
    drawn += chart_marks.points(x, fits["r"], names, "r", marker="x", color=chart_marks.REFERENCE_COLOR)
    return Chart(
        drawn, chart_marks.named_axis(names), Axis(f"slope of {title}, and r"), caption="Bars are standard errors."
    )


def _histogram(ratios: "pd.Series[float]", title: str) -> tuple[Chart, str]:
    if ratios.empty:
        raise SmokeLensError("No point is above zero in both.", "Show the points instead.")
    reach = max(float(np.abs(np.log(ratios)).max()), np.log(2)) * 1.001
    counts, edges = np.histogram(ratios, np.exp(np.linspace(-reach, reach, _HISTOGRAM_BINS + 1)))
    mean, factor = geometric_spread(ratios)
    text = (
        f"The {len(ratios)} ratios have a geometric mean of {significant(mean)}, a geometric SD of "
        f"{significant(factor)} and a median of {significant(ratios.median())}."
    )
    drawn = [
        Boxes(edges[:-1], 0, edges[1:], counts, list(map(str, counts)), color=chart_marks.OWN_COLOR, opacity=0.8),
        Line([1, 1], [0, 1.05 * counts.max()], 1, "dashed"),
    ]
    return Chart(drawn, Axis(title, log=True), Axis("samples")), text
