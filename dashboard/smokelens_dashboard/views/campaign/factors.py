"""How emissions vary: with MCE, from sample to sample, and with the smoke's age."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from smokelens import SmokeLensError
from smokelens.arrays import Floats
from smokelens.campaign.emissions import reference_factors, shown_unit
from smokelens.campaign.fits import ORGANIC_TOTAL, SIGNIFICANT, factors_by_name, least_squares
from smokelens.campaign.pooling import Pool, quartiles
from smokelens.campaign.remarks import not_drawn
from smokelens.campaign.tables import fit_table
from smokelens.exports.digits import fixed, significant
from smokelens_dashboard.plots.style import palette
from smokelens_dashboard.views.campaign import charts
from smokelens_dashboard.views.campaign.controls import Controls
from smokelens_dashboard.views.campaign.data import OURS, CampaignData
from smokelens_dashboard.views.questions import Answer, Question, words

_SPECIES = "species"
_LARGEST = "the largest, side by side"


def _factors(pool: Pool) -> dict[str, Floats]:
    if factors := factors_by_name(pool):
        return factors
    raise SmokeLensError("No plume has an EF.", "The list of plumes below says why.")


def _chosen_mce(controls: Controls) -> Callable[[], Any]:
    return controls.number("chosen_mce", "EF at MCE", (0.5, 1), "Where to read the EF from the fit", "the mean MCE")


def _equation(name: str, fit: "pd.Series[Any]", x: str) -> str:
    sign = "−" if fit["slope"] < 0 else "+"
    return (
        f"{name} = {significant(fit['intercept'], 4)} {sign} {significant(abs(fit['slope']), 4)} × {x}; "
        f"r² {fixed(fit['r_squared'])}, p {significant(fit['p'], 2)}, n = {fit['n']}."
    )


def against_mce(data: CampaignData) -> Question:
    controls = Controls(data)
    source = controls.source()
    species = controls.names(
        _SPECIES, "Species", lambda: list(_factors(data.pool(source.value))), default=lambda: "CH4"
    )
    chosen = _chosen_mce(controls)

    def answer() -> Answer:
        pool = data.pool(source.value)
        factors, at = _factors(pool)[species.value], chosen() or pool.mean.mce
        fit = least_squares(pool.mce, factors, at).iloc[0]
        if not fit["n"]:
            raise SmokeLensError(f"No sample has both an MCE and an EF of {species.value}.", "Choose another species.")
        names, colours = [one.name for one in pool.samples], palette(data.session.dark)
        opener = data.opener([one.passes for one in pool.samples])
        layers = [
            *_literature_points(data, pool, species.value),
            charts.fitted_line(pool.mce[np.isfinite(factors)], fit, "least squares"),
            charts.points([at], [fit["predicted"]], ["fit"], "chosen MCE", marker="x", size=13, color=colours.text),
            charts.points(pool.mce, factors, names, charts.short(source.value), opener),
        ]
        text = f"A line needs three samples at different MCEs; {fit['n']} here have an MCE and an EF."
        if np.isfinite(fit["slope"]):
            text = (
                f"{_equation(f'EF {species.value} (g/kg)', fit, 'MCE')} At MCE {at:.4f} it is "
                f"{significant(fit['predicted'], 4)} ± {significant(fit['predicted_error'], 2)} g/kg (standard error)"
                f"{', outside the measured MCEs' if fit['extrapolated'] else ''}."
            )
        table = pd.DataFrame({"sample": names, "MCE": pool.mce, "EF (g/kg)": factors})
        chart = charts.frame(layers, "MCE", f"EF {charts.short(species.value)} (g/kg)")
        notes = [
            not_drawn(pool.samples, species.value, pool.mce, factors, "MCE"),
            charts.CLICK_HINT * bool(pool.passes),
        ]
        return Answer(words(text, notes=notes), chart, table, digits=4)

    return controls.question("EF against MCE", answer)


def _literature_points(data: CampaignData, pool: Pool, name: str) -> list[Any]:
    """Other studies' sums hold other gases, so none is drawn beside ours."""
    if name == ORGANIC_TOTAL:
        return []
    species, reference = [pool.species[pool.names.index(name)]], data.reference
    drawn = [reference, *data.collections().get(pool.name, ())]
    others = {name: one for name, one in data.published().items() if one not in drawn}
    factors = [reference_factors(one, species)[0] for one in others.values()]
    look = {"marker": "diamond", "size": 10, "color": palette(data.session.dark).muted, "fill_alpha": 0.25}
    return [
        charts.points([one.mce for one in others.values()], factors, list(others), "other literature", None, **look),
        reference and charts.reference_points([reference.mce], reference_factors(reference, species), reference),
    ]


def all_fits(data: CampaignData) -> Question:
    controls = Controls(data)
    source, chosen = controls.source(), _chosen_mce(controls)

    def answer() -> Answer:
        pool = data.pool(source.value)
        table = fit_table(pool, chosen())
        fitted = table[table["p"].notna() & (table["species"] != ORGANIC_TOTAL)].sort_values("r²", ascending=False)
        if fitted.empty:
            raise SmokeLensError(
                "No species has an EF in three samples at different MCEs.", "Pick more plumes, or group them otherwise."
            )
        ranks, is_significant = np.arange(len(fitted)), fitted["p"] < SIGNIFICANT
        kinds = ((is_significant, "p < 0.05", charts.OWN_COLOUR), (~is_significant, "p ≥ 0.05", "gray"))
        layers = [
            charts.points(ranks, fitted["r²"].where(kept), list(fitted["species"]), label, color=colour)
            for kept, label, colour in kinds
        ]
        text = (
            f"The EFs of {is_significant.sum()} of {len(fitted)} species depend on MCE at p < 0.05, and MCE explains "
            f"half or more of the variance of {(fitted['r²'] >= 0.5).sum()}."
        )
        note = "Least squares of EF = intercept + slope × MCE; SE is the standard error."
        ticks = charts.named_ticks(list(fitted["species"])) if len(fitted) <= 40 else {}
        chart = charts.frame(layers, "" if ticks else "species, best fit first", "r²", ylim=(-0.03, 1.05), **ticks)
        return Answer(words(text, notes=[note]), chart, table, digits=4)

    return controls.question("Fits of all species", answer)


def box_plots(data: CampaignData) -> Question:
    controls = Controls(data)
    source = controls.source()
    shown = controls.names(
        "box_species",
        "Species",
        lambda: [_LARGEST, *_factors(data.pool(source.value))],
        "The 20 largest organic gases, or with none the main gases. One species has a box for each group.",
    )

    def answer() -> Answer:
        pool = data.pool(source.value)
        factors, side_by_side = _factors(pool), shown.value == _LARGEST
        if side_by_side:
            means = pool.mean.table[pool.organic if pool.organic.sum() > 1 else pool.counted].dropna(subset="ef")
            columns = [(name, name, pool, factors[name]) for name in means.nlargest(20, "ef")["species"]]
        else:
            groups = data.campaign().groups if source.value == OURS else [pool]
            found = ((group, factors_by_name(group).get(shown.value)) for group in groups)
            columns = [(group.name, shown.value, group, values) for group, values in found if values is not None]
        if not columns:
            raise SmokeLensError(f"No group has an EF of {shown.value}.", "Choose another species or grouping.")
        titles = [title for title, *_ in columns]
        matrix = pd.DataFrame([values for *_, values in columns]).T.to_numpy()
        x = np.concatenate(
            [place + np.linspace(-0.2, 0.2, len(values) + 2)[1:-1] for place, (*_, values) in enumerate(columns)]
        )
        y = np.concatenate([values for *_, values in columns])
        samples = [sample for _, _, group, _ in columns for sample in group.samples]
        logarithmic = side_by_side and bool((y > 0).any())
        drawn = charts.positive(y) if logarithmic else y
        layers = charts.boxes(matrix, np.nanmin(drawn))
        if reference := data.reference:
            known = dict(zip(pool.names, reference_factors(reference, pool.species), strict=True))
            published = charts.positive([known.get(name, np.nan) for _, name, *_ in columns])
            layers.append(charts.reference_points(np.arange(len(columns)) + 0.42, published, reference))
        opener = data.opener([one.passes for one in samples])
        layers.append(charts.points(x, drawn, [one.name for one in samples], on_click=opener, size=5))
        label = "EF (g/kg)" if side_by_side else f"EF {charts.short(shown.value)} (g/kg)"
        chart = charts.frame(layers, "", label, logy=logarithmic, **charts.named_ticks(titles))
        table = quartiles(matrix).rename(columns=lambda name: name if name == "n" else f"{name} (g/kg)")
        table.insert(0, "species" if side_by_side else "group", titles)
        hidden = int((y <= 0).sum()) if logarithmic else 0
        notes = [f"{hidden} values not above zero count, but cannot be drawn." if hidden else ""]
        if not side_by_side:
            notes.append(not_drawn(pool.samples, shown.value, np.zeros(len(pool.samples)), factors[shown.value], ""))
        text = "Each box spans the quartiles, with the median across it and whiskers to the extremes."
        return Answer(words(text, notes=[*notes, charts.CLICK_HINT * bool(pool.passes)]), chart, table)

    return controls.question("Box plots", answer)


def against_age(data: CampaignData) -> Question:
    controls = Controls(data)

    def names() -> list[str]:
        return [name for name in data.campaign("all").overall.names if name != "CO"]

    species = controls.names(_SPECIES, "Species", names, default=lambda: "CH4")
    every = "all fires"
    fire = controls.names(
        "age_fire",
        "Fire",
        lambda: [every, *dict.fromkeys(one.plume.label for one in data.campaign("all").kept if one.plume.label)],
        "Fires differ at the source, so ageing shows best within one",
    )

    def answer() -> Answer:
        pool = data.campaign("all").overall
        if species.value is None:
            raise SmokeLensError("Only CO is measured.", "Assign more species on the Data page.")
        column = pool.names.index(species.value)
        unit, scale = shown_unit(pool.species[column], "er")
        table = pd.DataFrame(
            {
                "plume": [one.name for one in pool.samples],
                "fire": [one.plume.label for one in pool.passes],
                "age (min)": [one.age for one in pool.samples],
                f"ER ({unit})": pool.values["er"][:, column] * scale,
            }
        )
        table = table[(table["fire"] == fire.value) | (fire.value == every)]
        ages, ratios = (table.iloc[:, place].to_numpy(dtype=float) for place in (2, 3))
        fit = least_squares(ages, ratios).iloc[0]
        if not fit["n"]:
            raise SmokeLensError(
                f"No plume has both an age and an ER of {species.value}.",
                "Age needs the wind speed, the plume's label and that fire's position (the Map tab of the Pick "
                "page), or a column of ages in a table of windows.",
            )
        samples = [pool.samples[place] for place in table.index]
        opener = data.opener([one.passes for one in samples])
        layers = [
            charts.fitted_line(ages[np.isfinite(ratios)], fit, "least squares"),
            charts.points(ages, ratios, list(table["plume"]), "plumes", opener),
        ]
        text = _equation(f"ER {species.value} ({unit})", fit, "age (min)")
        text = text if np.isfinite(fit["slope"]) else "A line needs three plumes of different ages."
        notes = [not_drawn(samples, species.value, ages, ratios, "age"), charts.CLICK_HINT]
        chart = charts.frame(layers, "physical age (min)", f"ER {charts.short(species.value)} to CO ({unit})")
        return Answer(words(text, notes=notes), chart, table, digits=4)

    return controls.question("Ratio against age", answer)
