"""How emissions vary: with MCE, and from sample to sample."""

from collections.abc import Callable, Sequence
from typing import Any, get_args

import numpy as np
import pandas as pd

from smokelens import SmokeLensError
from smokelens.arrays import Floats
from smokelens.campaign.caveats import not_drawn
from smokelens.campaign.emissions import MASS_UNITS, EmissionSet
from smokelens.campaign.fits import (
    ORGANIC_TOTAL,
    SIGNIFICANT,
    Measure,
    intervals_of,
    least_squares,
    mce_fits,
    unit_of,
    values_by_name,
)
from smokelens.campaign.pooling import Pool, quartiles, spread
from smokelens.campaign.profiles import FEWEST
from smokelens.exports.charts import INK, MUTED, Axis, Boxes, Chart, Mark
from smokelens.exports.digits import fixed, significant
from smokelens_dashboard.views.analysis import chart_marks
from smokelens_dashboard.views.analysis.analysis_page import Analysis, Answer, words
from smokelens_dashboard.views.campaign.controls import Controls
from smokelens_dashboard.views.campaign.data import OURS, CampaignData
from smokelens_dashboard.views.campaign.grouped import Series, published, series_of, whole_plumes

_LARGEST = "the largest, side by side"
_EACH, _MEANS, _WITH_WHOLE = "each sample", "group means ± SD", "means, with whole plumes"
_CHOSEN, _EVERY_SET = "the set compared with", "all sets"
_MOST_BOXES, _MOST_NAMES = 20, 40
_FIT_HEADINGS = {"slope_error": "slope SE", "r_squared": "r²", "predicted": "value there", "predicted_error": "its SE"}


def _values(pool: Pool, measure: Measure = "EF") -> dict[str, Floats]:
    if values := values_by_name(pool, measure):
        return values
    needs_gases = "A mass fraction needs the EFs of organic gases."
    raise SmokeLensError(
        f"No plume has any {measure}.", needs_gases if measure == "mass fraction" else "The list of plumes says why."
    )


def _measure(controls: Controls) -> Any:
    return controls.names("measure", "Quantity", lambda: get_args(Measure), "A mass fraction is of the organic gases")


def _chosen_mce(controls: Controls) -> Callable[[], Any]:
    return controls.number("chosen_mce", "Read at MCE", (0.5, 1), "Where to read the fit", "the mean MCE")


def _literature(data: CampaignData, controls: Controls) -> Callable[[str], list[EmissionSet]]:
    """Add the choice of literature, and return what gives the sets to draw beside a source's samples."""
    choice = controls.names("literature", "Literature", lambda: (_CHOSEN, _EVERY_SET))

    def sets(source: str) -> list[EmissionSet]:
        wanted = data.published().values() if choice.value == _EVERY_SET else filter(None, [data.reference])
        samples = data.collections().get(source, ())
        return [one for one in wanted if one not in samples]

    return sets


def against_mce(data: CampaignData) -> Analysis:
    controls = Controls(data)
    source, measure = controls.source(), _measure(controls)
    species = controls.names(
        "species", "Species", lambda: list(_values(data.pool(source.value), measure.value)), default=lambda: "CH4"
    )

    def kinds_of_points() -> tuple[str, ...]:
        if source.value != OURS:
            return (_EACH,)
        return (_EACH, _MEANS, _WITH_WHOLE) if "phase" in data.grouping.levels else (_EACH, _MEANS)

    shown = controls.names("mce_points", "Points", kinds_of_points, "The line is fitted to the points on show")
    literature, chosen = _literature(data, controls), _chosen_mce(controls)

    def answer() -> Answer:
        pool, name = data.pool(source.value), species.value
        values, unit = _values(pool, measure.value)[name], unit_of(pool, name, measure.value)
        groups, as_means = series_of(data, source.value), shown.value != _EACH
        groups += whole_plumes(data) if shown.value == _WITH_WHOLE else []
        tables = [_mce_points(one, name, measure.value, as_means) for one in groups]
        rows = pd.concat(tables, ignore_index=True)
        at = chosen() or pool.mean.mce
        fit = least_squares(rows["MCE"].to_numpy(), rows["value"].to_numpy(), at).iloc[0]
        if not fit["n"]:
            raise SmokeLensError(f"No sample has both an MCE and that value of {name}.", "Choose another species.")
        drawn = _literature_crosses(published(literature(source.value), pool, name, measure.value), data.reference)
        drawn += chart_marks.fitted_line(
            rows["MCE"][rows["value"].notna()], fit["slope"], fit["intercept"], "least squares"
        )
        for one, table in zip(groups, tables, strict=True):
            passes = [one.pool.passes] if as_means else [sample.passes for sample in one.pool.samples]
            x, y = table["MCE"], table["value"]
            drawn += chart_marks.error_bars(x, y, table["MCE ±"], table["±"], one.color)
            names, opener = list(table["sample"]), data.opener(passes)
            drawn += chart_marks.points(x, y, names, one.label, opener, color=one.color, marker=one.marker)
        if chosen():
            drawn += chart_marks.points([at], [fit["predicted"]], ["fit"], "chosen MCE", marker="x", size=13, color=INK)
        title = f"{measure.value} {chart_marks.short(name)} ({unit})"
        text = f"A line needs three samples at different MCEs; {fit['n']} here have an MCE and a value."
        about_plumes = _about_intervals(pool) if pool.passes else ""
        bars = "Bars are each group's SD." if as_means else about_plumes
        caption = bars + (" The literature's are its stated ±." if literature(source.value) else "")
        if np.isfinite(fit["slope"]):
            caption = f"{_equation(title, fit)} {caption}"
            text = (
                f"{_equation(title, fit)} At MCE {at:.4f} it is {significant(fit['predicted'], 4)} ± "
                f"{significant(fit['predicted_error'], 2)} {unit} (standard error)"
                f"{', outside the measured MCEs' if fit['extrapolated'] else ''}."
            )
        notes = [
            bars,
            not_drawn(pool.samples, name, pool.mce, values, "MCE"),
            chart_marks.CLICK_HINT if pool.passes else "",
        ]
        table = rows.dropna(axis="columns", how="all").rename(columns={"value": f"{measure.value} ({unit})"})
        return Answer(words(text, notes=notes), Chart(drawn, Axis("MCE"), Axis(title), caption=caption), table, 4)

    return controls.analysis("EF against MCE", answer, lambda: data.most_samples() > 0)


def _about_intervals(pool: Pool) -> str:
    rough = sum(one.interval == "rough" for one in pool.passes)
    return "Bars are each plume's 95 % interval" + (f"; those of {rough} are only rough." if rough else ".")


def _mce_points(series: Series, name: str, measure: Measure, as_means: bool) -> pd.DataFrame:
    pool, values = series.pool, series.values(name, measure)
    if as_means:
        both = np.where(np.isfinite(pool.mce + values)[:, None], np.column_stack([pool.mce, values]), np.nan)
        mce, value = spread(both).to_dict("records")
        row = {
            "sample": series.label if series.label != OURS else pool.name,
            "n": value["n"],
            "MCE": mce["mean"],
            "MCE ±": mce["sd"],
        }
        return pd.DataFrame([row | {"value": value["mean"], "±": value["sd"]}])
    mce_errors = [one.passes[0].portions[one.portion].mce_uncertainty if one.passes else np.nan for one in pool.samples]
    columns = {"sample": [one.name for one in pool.samples], "group": pool.name, "MCE": pool.mce, "MCE ±": mce_errors}
    return pd.DataFrame(columns | {"value": values, "±": intervals_of(pool, name, measure)})


def _literature_crosses(rows: pd.DataFrame, reference: EmissionSet | None) -> list[Mark]:
    is_chosen = rows["name"] == (reference.name if reference else "")
    others, chosen = rows[~is_chosen], rows[is_chosen]
    look: dict[str, Any] = {"marker": "diamond", "size": 10, "color": MUTED, "opacity": 0.45}
    return [
        *chart_marks.error_bars(others["mce"], others["value"], others["mce_sd"], others["sd"], chart_marks.GRAY),
        *chart_marks.points(others["mce"], others["value"], list(others["name"]), "literature", **look),
        *chart_marks.error_bars(
            chosen["mce"], chosen["value"], chosen["mce_sd"], chosen["sd"], chart_marks.REFERENCE_COLOR
        ),
        *chart_marks.literature_points(chosen["mce"], chosen["value"], list(chosen["name"]), "".join(chosen["name"])),
    ]


def _equation(name: str, fit: "pd.Series[Any]") -> str:
    sign = "−" if fit["slope"] < 0 else "+"
    return (
        f"{name} = {significant(fit['intercept'], 4)} {sign} {significant(abs(fit['slope']), 4)} × MCE; "
        f"r² {fixed(fit['r_squared'])}, p {significant(fit['p'], 2)}, n = {fit['n']}."
    )


def all_fits(data: CampaignData) -> Analysis:
    controls = Controls(data)
    source, measure, chosen = controls.source(), _measure(controls), _chosen_mce(controls)

    def answer() -> Answer:
        pool = data.pool(source.value)
        at = chosen() or pool.mean.mce
        table = mce_fits(pool, at, measure.value).rename(columns=_FIT_HEADINGS).reset_index()
        table.insert(1, "unit", [unit_of(pool, name, measure.value) for name in table["species"]])
        table.insert(list(table.columns).index("value there"), "at MCE", at)
        fitted = table[table["p"].notna() & (table["species"] != ORGANIC_TOTAL)].sort_values("r²", ascending=False)
        if fitted.empty:
            raise SmokeLensError(
                f"No species has its {measure.value} in three samples at different MCEs.",
                "Pick more plumes, or group them otherwise.",
            )
        names, is_significant = list(fitted["species"]), fitted["p"] < SIGNIFICANT
        rising = is_significant & (fitted["slope"] > 0)
        kinds = (
            (is_significant & ~rising, "falls with MCE, p < 0.05", chart_marks.OWN_COLOR),
            (rising, "rises with MCE, p < 0.05", chart_marks.REFERENCE_COLOR),
            (~is_significant, "p ≥ 0.05", chart_marks.GRAY),
        )
        drawn: list[Mark] = []
        for kept, label, color in kinds:
            drawn += chart_marks.points(np.arange(len(names)), fitted["r²"].where(kept), names, label, color=color)
        text = (
            f"The {measure.value}s of {is_significant.sum()} of {len(fitted)} species depend on MCE at p < 0.05; "
            f"{rising.sum()} of those rise with it. MCE explains half or more of the variance of "
            f"{(fitted['r²'] >= 0.5).sum()}."
        )
        note = f"Least squares of {measure.value} = intercept + slope × MCE; SE is the standard error."
        across = chart_marks.named_axis(names) if len(names) <= _MOST_NAMES else Axis("species, best fit first")
        chart = Chart(drawn, across, Axis(f"r² of {measure.value} against MCE", limits=(-0.03, 1.05)))
        return Answer(words(text, notes=[note]), chart, table, digits=4)

    return controls.analysis("Fits of all species", answer, lambda: data.most_samples() >= FEWEST)


def box_plots(data: CampaignData) -> Analysis:
    controls = Controls(data)
    source = controls.source()
    shown = controls.names(
        "box_species",
        "Species",
        lambda: [_LARGEST, *_values(data.pool(source.value))],
        "The 20 largest organic gases, or with none the main gases. One species has a box for each group.",
    )
    literature = _literature(data, controls)

    def answer() -> Answer:
        pool, groups = data.pool(source.value), series_of(data, source.value)
        factors, of_many = _values(pool), shown.value == _LARGEST
        # Each box has its title, its species and the groups whose samples it holds.
        if of_many:
            means = pool.mean.table[pool.organic if pool.organic.sum() > 1 else pool.counted].dropna(subset="ef")
            largest = means.sort_values("ef", ascending=False)["species"]
            boxes = [(name, name, groups) for name in largest if unit_of(pool, name) in MASS_UNITS][:_MOST_BOXES]
        else:
            boxes = [(one.pool.name, shown.value, [one]) for one in groups if shown.value in values_by_name(one.pool)]
        if not boxes:
            raise SmokeLensError(f"No group has an EF of {shown.value}.", "Choose another species or grouping.")
        by_group = {one: values_by_name(one.pool) for one in groups}
        boxed = [factors[name] if of_many else by_group[members[0]][name] for _, name, members in boxes]
        matrix = pd.DataFrame(boxed).T.to_numpy()
        logarithmic = of_many and bool((matrix > 0).any())
        visible = chart_marks.positive if logarithmic else np.asarray
        drawn = chart_marks.quartile_boxes(matrix, np.nanmin(visible(matrix)))
        sets = literature(source.value)
        drawn += _literature_beside([published(sets, pool, name, "EF") for _, name, _ in boxes], visible, len(sets))
        for order, one in enumerate(groups):
            count = len(one.pool.samples)
            within = np.linspace(0, 1, count + 2)[1:-1]
            offsets = 0.5 * ((order + within) / len(groups) if of_many else within) - 0.25
            own = [(place, name) for place, (_, name, members) in enumerate(boxes) if one in members]
            x = np.ravel([place + offsets for place, _ in own])
            y = np.ravel([by_group[one].get(name, np.full(count, np.nan)) for _, name in own])
            samples = one.pool.samples * len(own)
            opener, label = data.opener([sample.passes for sample in samples]), one.label if of_many else ""
            look: dict[str, Any] = {"color": one.color, "marker": one.marker, "size": 6}
            drawn += chart_marks.points(x, visible(y), [sample.name for sample in samples], label, opener, **look)
        titles, unit = [title for title, *_ in boxes], "g/kg" if of_many else unit_of(pool, shown.value)
        text = "Each box spans the quartiles, with the median across it and whiskers to the extremes."
        up = Axis(f"EF ({unit})" if of_many else f"EF {chart_marks.short(shown.value)} ({unit})", logarithmic)
        table = quartiles(matrix).rename(columns=lambda name: name if name == "n" else f"{name} ({unit})")
        table.insert(0, "species" if of_many else "group", titles)
        hidden = int((matrix <= 0).sum()) if logarithmic else 0
        notes = [f"{hidden} values not above zero count, but cannot be drawn." if hidden else ""]
        if not of_many:
            notes.append(not_drawn(pool.samples, shown.value, np.zeros(len(pool.samples)), factors[shown.value], ""))
        notes.append(chart_marks.CLICK_HINT if pool.passes else "")
        return Answer(words(text, notes=notes), Chart(drawn, chart_marks.named_axis(titles), up, caption=text), table)

    return controls.analysis("Box plots", answer, lambda: data.most_samples() > 1)


def _literature_beside(by_box: Sequence[pd.DataFrame], visible: Callable[[Any], Any], sets: int) -> list[Mark]:
    """Return one set's value beside each box, or the range of several (Afroz et al. 2026, Fig. 2)."""
    rows = pd.concat([table.assign(x=place + 0.42) for place, table in enumerate(by_box)])
    rows = rows.assign(value=visible(rows["value"])).dropna(subset="value")
    if rows.empty:
        return []
    if sets == 1:
        return chart_marks.literature_points(rows["x"], rows["value"], list(rows["name"]), rows["name"].iloc[0])
    ranges = rows.groupby("x")["value"].agg(["min", "max"]).reset_index()
    look: dict[str, Any] = {"color": chart_marks.REFERENCE_COLOR, "opacity": 0.4, "label": "literature range"}
    return [
        Boxes(ranges["x"] - 0.07, ranges["min"], ranges["x"] + 0.07, ranges["max"], **look),
        *chart_marks.points(rows["x"], rows["value"], list(rows["name"]), size=3, color=chart_marks.REFERENCE_COLOR),
    ]
