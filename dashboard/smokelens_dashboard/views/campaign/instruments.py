"""One species from several instruments: how they agree, and which of them counts."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from smokelens import SmokeLensError
from smokelens.campaign.instruments import (
    ALL_SPECIES,
    agreement,
    geometric_spread,
    preferring,
    rival_rows,
    sample_ratios,
    snapshot_points,
    with_calibrated_ion,
)
from smokelens.campaign.matching import instrument_samples
from smokelens.campaign.summary import Summary
from smokelens.exports.charts import MUTED, Axis, Boxes, Chart, Line, Mark, Texts
from smokelens.exports.digits import fixed, significant
from smokelens.measurements.mapping import Mapping
from smokelens.plumes.regression import Regression
from smokelens.words import counted
from smokelens_dashboard.plots.style import CATEGORIES
from smokelens_dashboard.views import marks
from smokelens_dashboard.views.campaign.controls import Controls
from smokelens_dashboard.views.campaign.data import CampaignData
from smokelens_dashboard.views.questions import Answer, Question, words

_EVERY = "all"
_MATCHED, _PLUME_RATIOS = "matched sample times", "each plume's ERs"
_VIEWS = _POINTS, _SLOPES, _HISTOGRAM = "points", "each species' slope", "histogram of ratios"
_FITS: dict[str, tuple[Regression, bool]] = {
    "orthogonal, through 0": ("orthogonal", True),
    "orthogonal": ("orthogonal", False),
    "reduced major axis": ("reduced-major-axis", False),
    "least squares, through 0": ("least-squares", True),
}
_NEEDS_TWO = "Open the files of both instruments together, and name each column's instrument on the Data page."
_FIT_HEADINGS = {"slope_error": "slope SE", "r_squared": "r²", "ratio": "ratio of means"}
_MOST_BARS, _MOST_POINTS, _HISTOGRAM_BINS = 10, 3000, 25


def _has_rivals(data: CampaignData) -> bool:
    by_record = (
        Counter(contest for contest, _ in {(one.contest, one.instrument) for one in record})
        for record in data.candidates()
    )
    return any(count > 1 for counts in by_record for count in counts.values())


def compared(data: CampaignData) -> Question:
    controls = Controls(data)

    def pairs() -> dict[str, tuple[str, str]]:
        found = data.campaign("all").instruments.pairs()
        both_ways = [ordered for pair in found for ordered in (pair, pair[::-1])]
        return {f"{second} against {first}": (first, second) for first, second in both_ways}

    def points() -> pd.DataFrame:
        if pair.value is None:
            raise SmokeLensError("No two instruments measured the same species in a plume.", _NEEDS_TWO)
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
            titles = [f"excess by {marks.short(name)}" for name in names]
            note = (
                "A point is one sample of the slower instrument, with the faster averaged over its time; two "
                "continuous ones are averaged over 10 s. Each instrument's isomers are summed."
            )
        else:
            titles = [f"ER by {marks.short(name)}" for name in names]
            note = "A point is one plume's ER to CO, with isomers summed. It mixes instrument bias with sampling."
        return _agreement(data, found, fit.value, species.value, view.value, titles, note)

    return controls.question("Instruments compared", answer, lambda: _has_rivals(data))


def discrete(data: CampaignData) -> Question:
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
        found, titles = points(), ["fire-integrated ER", f"ER while {marks.short(sampler.value)} sampled"]
        note = "Both ERs come from the continuous instrument, so a slope away from 1 is the bias of the sampling times."
        return _agreement(data, found, next(iter(_FITS)), species.value, view.value, titles, note)

    return controls.question("Discrete against integrated", answer, samplers)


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
        slope = f"{significant(own['slope'])} ± {significant(own['slope_error'], 2)} (SE)"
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
        notes += [not_drawn, marks.CLICK_HINT]
    return Answer(
        words(text, notes=notes), replace(chart, caption=f"{text} {chart.caption}"), fits.rename(columns=_FIT_HEADINGS)
    )


def _scatter(
    data: CampaignData, rows: pd.DataFrame, line: tuple[float, float] | None, titles: Sequence[str]
) -> tuple[Chart, str]:
    """Draw every species on logarithmic axes, or one with its line. Also return what is not drawn."""
    plumes, unit = data.campaign("all").plumes, ", ".join(rows["unit"].unique())
    above_zero = (rows[["x", "y"]] > 0).all(axis="columns")
    logarithmic = line is None and bool(above_zero.any())
    hidden = int((~above_zero).sum()) if logarithmic else 0
    rows, thinning = thinned(rows[above_zero] if logarithmic else rows)
    drawn = marks.one_to_one(rows[["x", "y"]], logarithmic) + (
        marks.fitted_line(rows["x"], *line, "fit") if line else []
    )
    listed = list(rows["species"].unique())
    named = 1 < len(listed) <= marks.MOST_CLASSES
    for name, colour in (marks.class_colours(listed) if named else {"": marks.OWN_COLOUR}).items():
        part = rows[rows["species"] == name] if named else rows
        names = [f"{one}, {plumes[place].name}" for one, place in zip(part["species"], part["plume"], strict=True)]
        opener = data.opener([plumes[place].passes for place in part["plume"]])
        drawn += marks.points(part["x"], part["y"], names, name, opener, colour=colour, size=6)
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
    drawn: list[Mark] = [Line([-0.7, len(fits) - 0.3], [1, 1], 1, colour=MUTED)]
    drawn += marks.error_bars(x, fits["slope"], np.nan, fits["slope_error"], marks.OWN_COLOUR)
    drawn += marks.points(x, fits["slope"], names, "slope")
    drawn += marks.points(x, fits["r"], names, "r", marker="x", colour=marks.REFERENCE_COLOUR)
    return Chart(drawn, marks.named_axis(names), Axis(f"slope of {title}, and r"), caption="Bars are standard errors.")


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
        Boxes(edges[:-1], 0, edges[1:], counts, list(map(str, counts)), colour=marks.OWN_COLOUR, opacity=0.8),
        Line([1, 1], [0, 1.05 * counts.max()], 1, "dashed"),
    ]
    return Chart(drawn, Axis(title, log=True), Axis("samples")), text


def isomers(data: CampaignData) -> Question:
    def answer() -> Answer:
        rows = data.campaign("all").instruments.isomer_shares()
        if rows.empty:
            raise SmokeLensError(
                "No instrument separates the isomers of a formula.", "Open a GC or canister file with the others."
            )
        by_formula = [part for _, part in rows.groupby(["formula", "instrument"])]
        by_formula.sort(key=lambda part: (len(part) == 1, -part["er"].sum()))
        titles = [f"{part['formula'].iloc[0]}, {part['instrument'].iloc[0]}" for part in by_formula[:_MOST_BARS]]
        bars = pd.concat(
            part.assign(y=-place, end=100 * part["share"].cumsum(), order=range(len(part)))
            for place, part in enumerate(by_formula[:_MOST_BARS])
        )
        bars["start"] = bars["end"] - 100 * bars["share"]
        drawn: list[Mark] = []
        for order, part in enumerate(part for _, part in bars.groupby("order")):
            edges = part["start"], part["y"] - 0.4, part["end"], part["y"] + 0.4
            drawn.append(Boxes(*edges, list(part["species"]), colour=CATEGORIES[order % len(CATEGORIES)], opacity=0.45))
        named = bars[100 * bars["share"] > 1.1 * bars["species"].str.len()]  # a letter is about 1.1 % wide
        drawn.append(Texts((named["start"] + named["end"]) / 2, named["y"], list(named["species"]), "center"))
        up = Axis(
            limits=(0.4 - max(len(titles), 4), 0.6), ticks=[(-place, title) for place, title in enumerate(titles)]
        )
        text = "Each isomer's share of what an instrument reports for its formula."
        if len(by_formula) > _MOST_BARS:
            text += f" The chart has {_MOST_BARS} of the {len(by_formula)}."
        numbers = {
            "ER (ppb/ppm)": rows["er"],
            "share (%)": 100 * rows["share"],
            "sum over the ion (%)": 100 * rows["of_ion"],
        }
        table = rows[["formula", "instrument", "species", "n"]].assign(**numbers)
        note = (
            "n counts the plumes with all of the formula's isomers. The ion is the PTR's signal, which holds them all."
        )
        return Answer(words(text, notes=[note]), Chart(drawn, Axis("share (%)"), up, grid=False), table)

    def has_isomers() -> bool:
        organic = ([one for one in record if one.species.is_nmog] for record in data.candidates())
        return any(len(record) > len({one.contest for one in record}) for record in organic)

    return Controls(data).question("Isomer shares", answer, has_isomers)


def shares(data: CampaignData) -> Question:
    def answer() -> Answer:
        campaign = data.campaign("all")
        rows = campaign.instruments.shares_of_total(campaign.overall.mean)
        if rows.empty:
            raise SmokeLensError("No organic gas has an EF.", "Load a file with VOCs, and set their species and units.")
        table = pd.DataFrame({"instrument": rows["instrument"], "organic gases": rows["species"]})
        drawn = []
        for name, offset, colour in (("measured", -0.17, CATEGORIES[4]), ("counted", 0.17, CATEGORIES[0])):
            share = 100 * rows[f"{name}_share"]
            table[f"{name} (g/kg)"], table[f"{name} (% of total)"] = rows[name], share
            x = np.arange(len(rows)) + offset
            drawn.append(Boxes(x - 0.15, 0, x + 0.15, share, colour=colour, label=name))
        text = (
            "Each instrument's share of the organic gases' total EF. What the instruments measure overlaps; what is "
            "counted adds up to the total."
        )
        chart = Chart(drawn, marks.named_axis(list(rows["instrument"])), Axis("share of the organic gases' EF (%)"))
        return Answer(words(text), chart, table)

    def has_several() -> bool:
        return len({one.instrument for record in data.candidates() for one in record if one.species.is_nmog}) > 1

    return Controls(data).question("Shares of the total", answer, has_several)


def decisions(data: CampaignData) -> Question:
    session, controls = data.session, Controls(data)
    controls.shows_plumes = lambda: False

    def rivals() -> pd.DataFrame:
        parts = [rival_rows(one.summaries[0]).assign(record=one.entry.name) for one in data.outcomes if one.summaries]
        if not any(len(part) for part in parts):
            raise SmokeLensError("No record with plumes measures a species twice, so there is no choice.", _NEEDS_TWO)
        return pd.concat(parts, ignore_index=True)

    contest = controls.names("contest", "Formula or species", lambda: list(rivals()["contest"].unique()))

    def offers() -> pd.DataFrame:
        if contest.value is None:
            return pd.DataFrame(columns=["instrument", "preferred", "calibrated", "ion"], dtype=bool)
        rows = rivals()
        return pd.DataFrame(rows[rows["contest"] == contest.value])

    def remap(change: Callable[[Mapping, Summary], Mapping]) -> None:
        project = session.project
        summaries = {one.entry.name: one.summaries[0] for one in data.outcomes if one.summaries}
        entries = tuple(
            replace(entry, mapping=change(entry.mapping, summaries[entry.name])) if entry.name in summaries else entry
            for entry in project.entries
        )
        session.commit(replace(project, entries=entries))

    controls.widgets.append(
        controls.form.choice(
            "Instrument that counts",
            lambda: {"by the rules": None} | {name: name for name in offers()["instrument"]},
            lambda: next(iter(offers().query("preferred")["instrument"]), None),
            lambda name: remap(lambda mapping, summary: preferring(mapping, summary, contest.value, name)),
            "Your choice wins over the rules, in every record that has this instrument",
        )
    )

    calibrated = controls.form.choice(
        "The PTR's calibration",
        {"calculated": False, "by a gas standard": True},
        lambda: bool(offers()["calibrated"].any()),
        lambda direct: remap(lambda mapping, summary: with_calibrated_ion(mapping, summary, contest.value, direct)),
        "By Permar's rules, a PTR that is calibrated directly for this formula counts before the others",
    )
    controls.widgets.append(calibrated)

    def answer() -> Answer:
        calibrated.visible = bool(offers()["ion"].any())
        rows = rivals()
        table = rows[["record", "contest", "name", "instrument", "column", "use", "rule"]]
        text = (
            f"{rows['contest'].nunique()} formulas or species are measured more than once. Only counted rows enter the "
            "carbon balance and the totals."
        )
        note = "The Method tab of the Pick page chooses between Permar's and Hatch's rules."
        return Answer(words(text, notes=[note]), table=table.rename(columns={"contest": "formula", "name": "species"}))

    def has_a_choice() -> bool:
        first_plumes = (one.summaries[0] for one in data.outcomes if one.summaries)
        return any((one.whole.column("use") != "counted").any() for one in first_plumes)

    return controls.question("Which instrument counts", answer, has_a_choice)
