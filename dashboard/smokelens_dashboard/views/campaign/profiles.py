"""The profile of organic gases: where its mass lies, and how it differs with MCE and fuel."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from smokelens.campaign.fits import SIGNIFICANT
from smokelens.campaign.pooling import pool_sets
from smokelens.campaign.profiles import FEWEST, high_against_low, principal_components
from smokelens.campaign.summary import Summary
from smokelens.chemistry.composition import mass_fractions
from smokelens.exports.charts import Axis, Chart, Line, Texts
from smokelens.exports.digits import percent, significant
from smokelens.words import listing
from smokelens_dashboard.views.analysis import chart_marks
from smokelens_dashboard.views.analysis.analysis_page import Analysis, Answer, words
from smokelens_dashboard.views.campaign.controls import Controls
from smokelens_dashboard.views.campaign.data import OURS, CampaignData

_MOST_LABELS = 15


def _has_profiles(data: CampaignData, samples: int) -> bool:
    return (len(data.measured(organic=True)) > 1 and len(data.kept()) >= samples) or len(data.own_sets) >= FEWEST


def cumulative_mass(data: CampaignData) -> Analysis:
    controls = Controls(data)
    source = controls.source()

    def answer() -> Answer:
        pool = data.pool(source.value)
        masses = mass_fractions(pool.mean)
        rows = masses.table
        layers = [
            Line(rows["rank"], 100 * rows["cumulative"], color=chart_marks.OWN_COLOR),
            *chart_marks.points(rows["rank"], 100 * rows["cumulative"], list(rows["species"]), source.value, size=6),
        ]
        if (reference := data.reference) and any(one.is_nmog for one in reference.species):
            theirs, name = mass_fractions(reference).table, chart_marks.short(reference.name)
            layers.insert(
                0, Line(theirs["rank"], 100 * theirs["cumulative"], color=chart_marks.REFERENCE_COLOR, label=name)
            )
        top = rows.head(10)
        text = (
            f"The {len(rows)} organic gases add up to {significant(masses.total)} {masses.unit}. "
            f"The largest {len(top)} hold {percent(top['share'].sum())} of that, and "
            f"{(rows['cumulative'] < 0.95).sum() + 1} hold 95 %."
        )
        shares = {"share (%)": 100 * rows["share"], "cumulative (%)": 100 * rows["cumulative"]}
        table = rows[["rank", "species", "formula"]].assign(**{f"mean ({masses.unit})": rows["value"]} | shares)
        chart = Chart(layers, Axis("organic gases, largest first"), Axis("cumulative share of mass (%)"))
        return Answer(words(text, notes=masses.notes, warnings=[pool.warning]), chart, table)

    return controls.analysis("Cumulative mass", answer, lambda: _has_profiles(data, 1))


def high_and_low(data: CampaignData) -> Analysis:
    controls = Controls(data)
    source = controls.source()
    count = controls.number("profile_count", "Samples a side", (FEWEST, 1000), "Permar et al. 2021 take five", "5")

    def answer() -> Answer:
        pool = data.pool(source.value)
        contrast = high_against_low(pool, round(count() or 5))
        rows = contrast.table.sort_values("low", ascending=False)
        high, low, differs = 100 * rows["high"], 100 * rows["low"], rows["p"] < SIGNIFICANT
        layers = chart_marks.one_to_one(chart_marks.positive([high, low]))
        for kept, label, color in (
            (differs, "p < 0.05", chart_marks.OWN_COLOR),
            (~differs, "p ≥ 0.05", chart_marks.GRAY),
        ):
            x, y = chart_marks.positive(low), chart_marks.positive(high.where(kept))
            layers += chart_marks.points(x, y, list(rows["species"]), label, color=color)
        ranges = [f"{pool.mce[side].min():.3f}–{pool.mce[side].max():.3f}" for side in (contrast.high, contrast.low)]
        text = (
            f"Between the {len(contrast.high)} highest MCEs ({ranges[0]}) and the {len(contrast.low)} lowest "
            f"({ranges[1]}), the mass fractions of {differs.sum()} of {len(rows)} organic gases differ at p < 0.05."
        )
        notes = ["Two-sided Wilcoxon rank-sum test, with no allowance for the number of gases."]
        notes += ["With three samples a side, p cannot fall below 0.1."] if len(contrast.high) == FEWEST else []
        columns = {"high MCE (%)": high, "n high": rows["n_high"], "low MCE (%)": low, "n low": rows["n_low"]}
        table = pd.DataFrame({"species": rows["species"], **columns, "p": rows["p"]})
        across, up = (Axis(f"mass fraction at {side} MCE (%)", log=True) for side in ("low", "high"))
        return Answer(words(text, notes=notes), Chart(layers, across, up), table)

    return controls.analysis("High against low MCE", answer, lambda: _has_profiles(data, 2 * FEWEST))


def components(data: CampaignData) -> Analysis:
    controls = Controls(data)
    source = controls.source()

    def answer() -> Answer:
        pool = data.pool(source.value)
        passes: dict[str, Sequence[Summary]] = {one.name: one.passes for one in pool.samples}
        groups = data.campaign(None if data.grouping.levels else "fuel").groups if source.value == OURS else []
        if len(groups) >= FEWEST:
            pool = pool_sets(OURS, [group.mean for group in groups])
            passes = {group.name: group.passes for group in groups}
        found = principal_components(pool)
        names = list(found.scores.index)
        x, y = found.scores["PC1"], found.scores["PC2"]
        mce = {one.name: one.mce for one in pool.samples}
        opener = data.opener([passes[name] for name in names])
        layers = chart_marks.points(x, y, [f"{name}, MCE {mce[name]:.3f}" for name in names], on_click=opener, size=10)
        if len(names) <= _MOST_LABELS:
            layers.append(Texts(x, y, [f"  {chart_marks.short(name.removeprefix('Afroz 2026 '))}" for name in names]))
        first, second = map(percent, found.explained)
        text = (
            f"Over {len(names)} profiles of {len(found.loadings)} organic gases, the first component explains {first} "
            f"of the variance and the second {second}."
        )
        absent = [name for name in passes if name not in names]
        notes = [
            f"With under {FEWEST} fuels or groups, the profiles are not averaged." if 0 < len(groups) < FEWEST else "",
            "Each gas's EF is scaled to unit variance. The table gives the loadings.",
            f"Left out, lacking in some profile or constant: {listing(found.left_out)}." if found.left_out else "",
            f"Not drawn, with no organic gases: {listing(absent)}." if absent else "",
        ]
        room = np.ptp(x)
        across = Axis(f"PC1 ({first})", limits=(x.min() - room / 20, x.max() + room / 3))
        chart = Chart(layers, across, Axis(f"PC2 ({second})"))
        return Answer(words(text, notes=notes), chart, found.loadings.rename_axis("species").reset_index())

    return controls.analysis("Principal components", answer, lambda: _has_profiles(data, FEWEST))
