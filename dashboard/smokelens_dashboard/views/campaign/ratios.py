"""Ratios beyond the plume's own: against the smoke's age, and sample by sample against a tracer."""

import math
from functools import partial

import numpy as np
import pandas as pd

from smokelens import SmokeLensError
from smokelens.arrays import divide
from smokelens.campaign.ageing import Ageing, ageing_fit
from smokelens.campaign.caveats import not_drawn
from smokelens.campaign.fits import intervals_of, unit_of, values_by_name
from smokelens.campaign.instruments import agreement
from smokelens.campaign.matching import tracer_samples
from smokelens.campaign.pooling import Pool
from smokelens.chemistry.constants import Constant, find_constants, read_constants
from smokelens.exports.charts import Axis, Chart, Line, Mark
from smokelens.exports.digits import fixed, significant
from smokelens.measurements.species import require_species
from smokelens_dashboard.state import library
from smokelens_dashboard.views.analysis import chart_marks
from smokelens_dashboard.views.analysis.analysis_page import Analysis, Answer, words
from smokelens_dashboard.views.campaign.agreement import thinned
from smokelens_dashboard.views.campaign.controls import Controls
from smokelens_dashboard.views.campaign.data import CampaignData

_EVERY_FIRE, _EVERY_SPECIES = "all fires", "all"
_MOST_NAMES = 40


def against_age(data: CampaignData) -> Analysis:
    controls = Controls(data)

    def pool() -> Pool:
        return data.campaign("all").overall

    def names() -> list[str]:
        return [name for name in pool().names if name != "CO"]

    def gases() -> list[str]:
        return [one.name for one in pool().species if one.is_nmog and one.name != species.value]

    species = controls.names("species", "Species", names, default=lambda: "CH4")
    over = controls.names(
        "age_reference", "Over", lambda: ["CO", *gases()], "Two gases, as toluene over benzene, are a clock"
    )
    fire = controls.names(
        "age_fire",
        "Fire",
        lambda: [_EVERY_FIRE, *dict.fromkeys(one.plume.label for one in pool().passes if one.plume.label)],
        "Fires differ at the source, so ageing shows best within one",
    )

    def answer() -> Answer:
        if species.value is None:
            raise SmokeLensError("Only CO is measured.", "Assign more species on the Data page.")
        plumes = pool()
        table, unit = _age_table(plumes, species.value, over.value)
        table = table[(table["fire"] == fire.value) | (fire.value == _EVERY_FIRE)]
        ages, ratios = table["age (min)"].to_numpy(), table["ratio"].to_numpy()
        if not np.isfinite(ages + ratios).any():
            raise SmokeLensError(
                f"No plume has both an age and an ER of {species.value}.",
                "Age needs the wind speed, the plume's label and that fire's position (the Map tab of the Pick "
                "page), or a column of ages in a table of windows.",
            )
        drawn: list[Mark] = []
        for label, color in chart_marks.group_colors(list(table["fire"])).items():
            rows = table[table["fire"] == label]
            opener = data.opener([plumes.samples[place].passes for place in rows.index])
            drawn += chart_marks.error_bars(rows["age (min)"], rows["ratio"], np.nan, rows["±"], color)
            drawn += chart_marks.points(
                rows["age (min)"], rows["ratio"], list(rows["plume"]), label, opener, color=color
            )
        rates = _rate_constants(data, plumes, species.value, over.value)
        try:
            fit = ageing_fit(ages, ratios, rates[0].value, rates[1].value)
        except SmokeLensError as error:
            text = error.cause
        else:
            text = _ageing_text(fit, unit, rates)
            curve = np.linspace(0, np.nanmax(ages), 60)
            drawn.append(Line(curve, fit.at(curve), label="exponential fit", dash="dashed"))
        not_positive = int((ratios[np.isfinite(ages)] <= 0).sum())
        several = table["fire"][np.isfinite(ages + ratios)].nunique() > 1
        warnings = ["These are several fires, whose differences at the source can pass for ageing." if several else ""]
        notes = [
            not_drawn([plumes.samples[place] for place in table.index], species.value, ages, ratios, "age"),
            f"Not above zero, and so outside the fit: {not_positive}." if not_positive else "",
            chart_marks.CLICK_HINT,
        ]
        up = Axis(f"Δ{chart_marks.short(species.value)} / Δ{chart_marks.short(over.value)} ({unit})")
        chart = Chart(drawn, Axis("physical age (min)"), up, caption=text)
        table = table.dropna(axis="columns", how="all").rename(columns={"ratio": f"ratio ({unit})"})
        return Answer(words(text, notes=notes, warnings=warnings), chart, table, digits=4)

    return controls.analysis(
        "Ratio against age", answer, lambda: any(math.isfinite(one.place.age) for one in data.kept())
    )


def _age_table(pool: Pool, name: str, over: str) -> tuple[pd.DataFrame, str]:
    """Return a row for each plume, and the unit of its ratio."""
    by_name, nothing = values_by_name(pool, "ER"), np.full(len(pool.samples), np.nan)
    ratios, errors, unit = by_name.get(name, nothing), intervals_of(pool, name, "ER"), unit_of(pool, name, "ER")
    if over != "CO":
        ratios, errors = divide(ratios, by_name.get(over, nothing)), nothing
        unit = unit.replace("/ppm", "/ppb")
    columns = {
        "plume": [one.name for one in pool.samples],
        "fire": [one.plume.label for one in pool.passes],
        "age (min)": [one.age for one in pool.samples],
    }
    return pd.DataFrame(columns | {"ratio": ratios, "±": errors}), unit


def _rate_constants(data: CampaignData, pool: Pool, *names: str) -> list[Constant]:
    path = library.attachment(data.session, "constants")
    species = [pool.species[pool.names.index(name)] if name in pool.names else require_species(name) for name in names]
    return find_constants(species, "koh", read_constants(path) if path else None)


def _ageing_text(fit: Ageing, unit: str, rates: list[Constant]) -> str:
    def span(interval: tuple[float, float], digits: int = 3) -> str:
        return " to ".join(significant(end, digits) for end in interval)

    at_fire = (
        f"At the fire it is {significant(fit.at_fire)} {unit} ({span(fit.at_fire_interval)}). "
        f"Ranges are 95 %; r² {fixed(fit.r_squared)}, p {significant(fit.p, 2)}, n = {fit.n}."
    )
    if fit.grows:
        return f"The ratio grows, by a factor of e in {significant(-1 / fit.loss_rate)} min. {at_fire}"
    if not fit.decays:
        return f"No loss or growth with age is shown. {at_fire}"
    text = f"The ratio's lifetime is {significant(fit.lifetime)} min ({span(fit.lifetime_interval)}). {at_fire}"
    if math.isnan(rates[0].value + rates[1].value):
        return f"{text} For the OH that this implies, add the kOH of both gases on the Composition page."
    if math.isnan(fit.oh):
        return f"{text} OH cannot explain this loss, since the other gas reacts as fast."
    estimated = ", estimated" if any(one.estimated for one in rates) else ""
    return (
        f"{text} If OH alone removes it, OH is {significant(fit.oh, 2)} cm⁻³ ({span(fit.oh_interval, 2)}), with kOH "
        f"{significant(rates[0].value, 2)} against {significant(rates[1].value, 2)} cm³/s{estimated}."
    )


def against_tracer(data: CampaignData) -> Analysis:
    controls = Controls(data)

    def names() -> list[str]:
        return data.campaign("all").overall.names

    tracer = controls.names("tracer", "Tracer", names, "Gilman et al. 2015 use CO and acetonitrile", lambda: "CO")
    species = controls.names(
        "traced", "Species", lambda: [_EVERY_SPECIES, *(name for name in names() if name != tracer.value)]
    )
    kinds = ("least squares", "reduced major axis")
    kind = controls.names("tracer_regression", "Regression", lambda: kinds)

    def answer() -> Answer:
        campaign, name = data.campaign("all"), tracer.value
        samples = data.from_records(f"tracer {name}", partial(tracer_samples, tracer=name))
        fits = agreement(samples, kind.value.replace(" ", "-"))
        units = samples.groupby("species")[["unit", "first"]].first().agg("/".join, axis="columns")
        fits = fits.assign(unit=fits["species"].map(units)).dropna(subset=["unit", "r"])
        if fits.empty:
            raise SmokeLensError(f"No species has three samples beside {name}.", "Choose another tracer.")
        fits = fits.sort_values("r", ascending=False)
        table = fits[["species", "n", "slope", "slope_error", "unit", "r"]].rename(columns={"slope_error": "slope SE"})
        note = (
            "Each sample's excess in the plumes, with the faster instrument averaged over the slower one's time "
            "(Gilman et al. 2015, Table 3). SE takes the samples as independent, so it is too small for fast ones."
        )
        if species.value not in set(fits["species"]):
            listed = list(fits["species"])
            text = f"Of {len(fits)} species, {(fits['r'] >= 0.9).sum()} follow {name} with r of 0.9 or more."
            across = (
                chart_marks.named_axis(listed) if len(listed) <= _MOST_NAMES else Axis("species, best correlated first")
            )
            chart = Chart(chart_marks.points(np.arange(len(fits)), fits["r"], listed), across, Axis(f"r with {name}"))
            return Answer(words(text, notes=[note]), chart, table)
        fit, rows = fits.set_index("species").loc[species.value], samples[samples["species"] == species.value]
        text = f"Slope {significant(fit['slope'])} {fit['unit']}, r {fixed(fit['r'])}, n = {fit['n']}."
        drawn = chart_marks.fitted_line(rows["x"], fit["slope"], fit["intercept"], kind.value)
        rows, thinning = thinned(rows)
        plumes = [campaign.plumes[place] for place in rows["plume"]]
        opener = data.opener([one.passes for one in plumes])
        drawn += chart_marks.points(rows["x"], rows["y"], [one.name for one in plumes], on_click=opener, size=5)
        across = Axis(f"Δ{chart_marks.short(name)} ({rows['first'].iloc[0]})")
        up = Axis(f"Δ{chart_marks.short(species.value)} ({rows['unit'].iloc[0]})")
        return Answer(words(text, notes=[note, thinning]), Chart(drawn, across, up, caption=text), table)

    return controls.analysis("Against a tracer", answer, lambda: len(data.measured()) > 1)
