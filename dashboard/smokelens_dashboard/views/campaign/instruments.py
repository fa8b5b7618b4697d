"""One species from several instruments: what each sees, and which of them counts."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from smokelens import SmokeLensError
from smokelens.campaign.instruments import (
    preferring,
    rival_rows,
    with_calibrated_ion,
)
from smokelens.campaign.summary import Summary
from smokelens.exports.charts import Axis, Boxes, Chart, Mark, Texts
from smokelens.measurements.mapping import Mapping
from smokelens_dashboard.plots.style import CATEGORIES
from smokelens_dashboard.views.analysis import chart_marks
from smokelens_dashboard.views.analysis.analysis_page import Analysis, Answer, words
from smokelens_dashboard.views.campaign.agreement import NEEDS_TWO
from smokelens_dashboard.views.campaign.controls import Control, Controls
from smokelens_dashboard.views.campaign.data import CampaignData

_MOST_BARS = 10

_BY_THE_RULES = "by the rules"
_CALCULATED, _BY_A_STANDARD = "calculated", "by a gas standard"


def isomers(data: CampaignData) -> Analysis:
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
            drawn.append(Boxes(*edges, list(part["species"]), color=CATEGORIES[order % len(CATEGORIES)], opacity=0.45))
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

    return Controls(data).analysis("Isomer shares", answer, has_isomers)


def shares(data: CampaignData) -> Analysis:
    def answer() -> Answer:
        campaign = data.campaign("all")
        rows = campaign.instruments.shares_of_total(campaign.overall.mean)
        if rows.empty:
            raise SmokeLensError("No organic gas has an EF.", "Load a file with VOCs, and set their species and units.")
        table = pd.DataFrame({"instrument": rows["instrument"], "organic gases": rows["species"]})
        drawn = []
        for name, offset, color in (("measured", -0.17, CATEGORIES[4]), ("counted", 0.17, CATEGORIES[0])):
            share = 100 * rows[f"{name}_share"]
            table[f"{name} (g/kg)"], table[f"{name} (% of total)"] = rows[name], share
            x = np.arange(len(rows)) + offset
            drawn.append(Boxes(x - 0.15, 0, x + 0.15, share, color=color, label=name))
        text = (
            "Each instrument's share of the organic gases' total EF. What the instruments measure overlaps; what is "
            "counted adds up to the total."
        )
        chart = Chart(
            drawn, chart_marks.named_axis(list(rows["instrument"])), Axis("share of the organic gases' EF (%)")
        )
        return Answer(words(text), chart, table)

    def has_several() -> bool:
        return len({one.instrument for record in data.candidates() for one in record if one.species.is_nmog}) > 1

    return Controls(data).analysis("Shares of the total", answer, has_several)


def decisions(data: CampaignData) -> Analysis:
    session, controls = data.session, Controls(data)
    controls.shows_plumes = lambda: False

    def rivals() -> pd.DataFrame:
        parts = [rival_rows(one.summaries[0]).assign(record=one.entry.name) for one in data.outcomes if one.summaries]
        if not any(len(part) for part in parts):
            raise SmokeLensError("No record with plumes measures a species twice, so there is no choice.", NEEDS_TWO)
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

    def prefer(name: str) -> None:
        instrument = None if name == _BY_THE_RULES else name
        remap(lambda mapping, summary: preferring(mapping, summary, contest.value, instrument))

    def calibrate(how: str) -> None:
        remap(lambda mapping, summary: with_calibrated_ion(mapping, summary, contest.value, how == _BY_A_STANDARD))

    controls.add(
        Control(
            "Instrument that counts",
            "Your choice wins over the rules, in every record that has this instrument",
            read=lambda: next(iter(offers().query("preferred")["instrument"]), None),
            write=prefer,
            names=lambda: [_BY_THE_RULES, *offers()["instrument"].unique()],
        )
    )
    calibrated = controls.add(
        Control(
            "The PTR's calibration",
            "By Permar's rules, a PTR that is calibrated directly for this formula counts before the others",
            read=lambda: _BY_A_STANDARD if offers()["calibrated"].any() else _CALCULATED,
            write=calibrate,
            names=lambda: (_CALCULATED, _BY_A_STANDARD),
        )
    )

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

    return controls.analysis("Which instrument counts", answer, has_a_choice)
