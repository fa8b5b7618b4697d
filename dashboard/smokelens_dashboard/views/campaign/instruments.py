"""One species from several instruments: how they agree, and which of them counts."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

from smokelens import SmokeLensError
from smokelens.campaign.instruments import agreement, preferring, rival_rows, snapshot_points
from smokelens.campaign.samples import Sample
from smokelens.exports.digits import fixed, significant
from smokelens_dashboard.plots.style import CATEGORIES, palette
from smokelens_dashboard.views.campaign import charts
from smokelens_dashboard.views.campaign.controls import Controls
from smokelens_dashboard.views.campaign.data import CampaignData
from smokelens_dashboard.views.questions import Answer, Question, words

_EVERY = "all"
_NEEDS_TWO = "Open the files of both instruments together, and name each column's instrument on the Data page."
_FIT_HEADINGS = {"intercept": "intercept (ppb/ppm)", "r_squared": "r²", "ratio": "ratio of means"}
_MOST_BARS = 10


def compared(data: CampaignData) -> Question:
    controls = Controls(data)

    def pairs() -> dict[str, tuple[str, str]]:
        found = data.campaign("all").instruments.pairs()
        both_ways = [ordered for pair in found for ordered in (pair, pair[::-1])]
        return {f"{second} against {first}": (first, second) for first, second in both_ways}

    def points() -> pd.DataFrame:
        if pair.value is None:
            raise SmokeLensError("No two instruments measured the same species in a plume.", _NEEDS_TWO)
        return data.campaign("all").instruments.paired(*pairs()[pair.value])

    pair = controls.names("instrument_pair", "Instruments", lambda: list(pairs()))
    species = controls.names("pair_species", "Species", lambda: [_EVERY, *points()["species"].unique()])
    kinds = ("reduced major axis", "orthogonal")
    kind = controls.names("pair_regression", "Regression", lambda: kinds, "Both allow for error in both instruments")

    def answer() -> Answer:
        campaign, found = data.campaign("all"), points()
        fits = agreement(found, kind.value.replace(" ", "-"))
        labels = [f"ER by {charts.short(name)} (ppb/ppm)" for name in pairs()[pair.value]]
        note = "A point is one plume's ER to CO, with each instrument's isomers summed; particles are in µg m⁻³/ppm."
        return _agreement(data, campaign.plumes, found, fits, species.value, labels, note)

    return controls.question("Instruments compared", answer)


def discrete(data: CampaignData) -> Question:
    controls = Controls(data)

    def points() -> pd.DataFrame:
        found = snapshot_points(data.campaign("all").kept, sampler.value)
        if found.empty:
            raise SmokeLensError(
                "No plume holds a discrete sample beside a continuous trace gas.",
                "Open a canister or GC file together with the continuous one, and pick the plumes that it sampled.",
            )
        return found

    def samplers() -> list[str]:
        return sorted({name for one in data.campaign("all").kept for name in one.snapshots})

    sampler = controls.names("discrete_instrument", "Sampling times of", samplers)
    species = controls.names("discrete_species", "Species", lambda: [_EVERY, *points()["species"].unique()])

    def answer() -> Answer:
        campaign, found = data.campaign("all"), points()
        labels = ["fire-integrated ER (ppb/ppm)", f"ER while {charts.short(sampler.value)} sampled (ppb/ppm)"]
        note = (
            "Both ERs come from the continuous instrument, so a slope away from 1 is the bias of the sampling times. "
            "The fits are orthogonal and pass through the origin (Gilman et al. 2015)."
        )
        fits = agreement(found, "orthogonal", through_origin=True)
        return _agreement(data, campaign.plumes, found, fits, species.value, labels, note)

    return controls.question("Discrete against integrated", answer)


def _agreement(
    data: CampaignData,
    plumes: Sequence[Sample],
    points: pd.DataFrame,
    fits: pd.DataFrame,
    species: str,
    labels: Sequence[str],
    note: str,
) -> Answer:
    """Draw every species on logarithmic axes, or one with its line."""
    every = species == _EVERY
    rows = points if every else points[points["species"] == species]
    logarithmic = every and bool((rows[["x", "y"]] > 0).all(axis="columns").any())
    x, y = (charts.positive(rows[axis]) if logarithmic else rows[axis].to_numpy() for axis in "xy")
    layers: list[Any] = charts.one_to_one([x, y], palette(data.session.dark), logarithmic)
    if every:
        single = fits[fits["species"].isin(points["species"])]
        text = f"Over {len(single)} species, the median ratio of means is {significant(single['ratio'].median())}."
    else:
        fit = fits[fits["species"] == species].iloc[0]
        layers.append(charts.fitted_line(x, fit, "fit"))
        text = f"{species}: slope {significant(fit['slope'])}, r² {fixed(fit['r_squared'])}, n = {fit['n']:.0f}."
    names = [f"{name}, {plumes[place].name}" for name, place in zip(rows["species"], rows["plume"], strict=True)]
    layers.append(charts.points(x, y, names, on_click=data.opener([plumes[place].passes for place in rows["plume"]])))
    chart = charts.frame(layers, *labels, logx=logarithmic, logy=logarithmic)
    hidden = np.isnan(x + y).sum()
    notes = [note, f"Not above zero, and so not drawn: {hidden}." * bool(hidden), "A slope needs three plumes."]
    return Answer(words(text, notes=[*notes, charts.CLICK_HINT]), chart, fits.rename(columns=_FIT_HEADINGS))


def isomers(data: CampaignData) -> Question:
    def answer() -> Answer:
        rows = data.campaign("all").instruments.isomer_shares()
        if rows.empty:
            raise SmokeLensError(
                "No instrument separates the isomers of a formula.", "Open a GC or canister file with the others."
            )
        titles, layers = [], []
        by_formula = [part for _, part in rows.groupby(["formula", "instrument"])]
        by_formula.sort(key=lambda part: (len(part) == 1, -part["er"].sum()))
        for place, part in enumerate(by_formula[:_MOST_BARS]):
            titles.append(f"{part['formula'].iloc[0]}, {part['instrument'].iloc[0]}")
            tops = 100 * part["share"].cumsum()
            colours = np.resize(CATEGORIES, len(part))
            layers.append(part.assign(x=place, bottom=tops - 100 * part["share"], top=tops, colour=colours))
        text = "Each isomer's share of what an instrument reports for its formula."
        text += f" The chart has {_MOST_BARS} of the {len(by_formula)}." * (len(by_formula) > _MOST_BARS)
        numbers = {
            "ER (ppb/ppm)": rows["er"],
            "share (%)": 100 * rows["share"],
            "sum over the ion (%)": 100 * rows["of_ion"],
        }
        table = rows[["formula", "instrument", "species", "n"]].assign(**numbers)
        note = (
            "n counts the plumes with all of the formula's isomers. The ion is the PTR's signal, which holds them all."
        )
        bars = pd.concat(layers)
        tall = bars[bars["share"] > 0.07]
        names = hv.Labels((tall["x"], (tall["bottom"] + tall["top"]) / 2, tall["species"].map(charts.short)))
        names.opts(text_font_size="10px", text_color=palette(data.session.dark).text)
        marks = [_bars(bars, 0.46).opts(fill_alpha=0.45), names]
        chart = charts.frame(marks, "", "share (%)", **charts.named_ticks(titles))
        return Answer(words(text, notes=[note]), chart, table)

    return Controls(data).question("Isomer shares", answer)


def shares(data: CampaignData) -> Question:
    def answer() -> Answer:
        campaign = data.campaign("all")
        rows = campaign.instruments.shares_of_total(campaign.overall.mean)
        if rows.empty:
            raise SmokeLensError("No organic gas has an EF.", "Load a file with VOCs, and set their species and units.")
        table = pd.DataFrame({"instrument": rows["instrument"], "organic gases": rows["species"]})
        layers = []
        for name, offset, colour in (("measured", -0.17, CATEGORIES[4]), ("counted", 0.17, CATEGORIES[0])):
            share = 100 * rows[f"{name}_share"]
            table[f"{name} (g/kg)"], table[f"{name} (% of total)"] = rows[name], share
            bars = rows.assign(x=rows.index + offset, bottom=0.0, top=share, colour=colour, species=name)
            layers.append(_bars(bars, 0.15).relabel(name).opts(color=colour, show_legend=True))
        text = (
            "Each instrument's share of the organic gases' total EF. What the instruments measure overlaps; what is "
            "counted adds up to the total."
        )
        chart = charts.frame(layers, "", "share of the total (%)", **charts.named_ticks(list(rows["instrument"])))
        return Answer(words(text), chart, table)

    return Controls(data).question("Shares of the total", answer)


def _bars(rows: pd.DataFrame, half_width: float) -> hv.Rectangles:
    columns = (
        rows["x"] - half_width,
        rows["bottom"],
        rows["x"] + half_width,
        rows["top"],
        rows["species"],
        rows["colour"],
    )
    bars = hv.Rectangles(columns, ["x", "y", "x1", "y1"], ["name", "colour"])
    return bars.opts(color="colour", line_color=None, hover_tooltips="@name", show_legend=False)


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
            return pd.DataFrame({"instrument": [], "preferred": []}).astype({"preferred": bool})
        rows = rivals()
        return pd.DataFrame(rows[rows["contest"] == contest.value])

    def prefer(instrument: str | None) -> None:
        project = session.project
        summaries = {one.entry.name: one.summaries[0] for one in data.outcomes if one.summaries}
        entries = tuple(
            replace(entry, mapping=preferring(entry.mapping, summaries[entry.name], contest.value, instrument))
            if entry.name in summaries
            else entry
            for entry in project.entries
        )
        session.commit(replace(project, entries=entries))

    controls.widgets.append(
        controls.form.choice(
            "Instrument that counts",
            lambda: {"by the rules": None} | {name: name for name in offers()["instrument"]},
            lambda: next(iter(offers().query("preferred")["instrument"]), None),
            prefer,
            "Your choice wins over the rules, in every record that has this instrument",
        )
    )

    def answer() -> Answer:
        rows = rivals()
        table = rows[["record", "contest", "name", "instrument", "column", "use", "rule"]]
        text = (
            f"{rows['contest'].nunique()} formulas or species are measured more than once. Only counted rows enter the "
            "carbon balance and the totals."
        )
        note = "The Method tab of the Pick page chooses between Permar's and Hatch's rules."
        return Answer(words(text, notes=[note]), table=table.rename(columns={"contest": "formula", "name": "species"}))

    return controls.question("Which instrument counts", answer)
