"""The campaign's table, and any two sets of emissions against each other."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd
from markupsafe import Markup

from smokelens import SmokeLensError
from smokelens.arrays import Floats
from smokelens.campaign import group_tables
from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.literature import literature_names
from smokelens.campaign.pooling import Pool
from smokelens.exports.charts import Axis, Chart, Mark
from smokelens.exports.digits import fixed, mce_with_uncertainty, significant, with_uncertainty
from smokelens.projects.project import Project
from smokelens_dashboard.state import library
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.views.analysis import chart_marks
from smokelens_dashboard.views.analysis.analysis_page import Analysis, Answer, words
from smokelens_dashboard.views.campaign.controls import Controls
from smokelens_dashboard.views.campaign.data import OURS, CampaignData
from smokelens_dashboard.views.campaign.grouped import series_of
from smokelens_dashboard.widgets.components import Html
from smokelens_dashboard.widgets.markup import button, join, tag
from smokelens_dashboard.widgets.uploads import Uploader

_FORMS = ("Statistics", "As Permar Table 2", "As Afroz Table 1", "MCE of each group")
_SIDE_BY_SIDE = "Groups side by side"
_SPREADS = {
    "SD": "± is the SD between the group's samples.",
    "uncertainty": "± is 1σ: the standard error, or a single plume's own error, with the stated accuracies.",
}


def campaign_table(data: CampaignData) -> Analysis:
    controls = Controls(data)
    form = controls.names("table_form", "Form", lambda: (_SIDE_BY_SIDE, *_FORMS) if data.grouping.levels else _FORMS)
    group = controls.names("table_group", "Group", lambda: [pool.name for pool in data.campaign().pools])
    compared = lru_cache(maxsize=1)(lambda campaign: group_tables.side_by_side([*campaign.groups, campaign.overall]))
    drawn = controls.names(
        "table_quantity", "Draw", lambda: list(compared(data.campaign())["quantity"]) if data.grouping.levels else []
    )
    spread = controls.names(
        "table_spread",
        "±",
        lambda: list(_SPREADS),
        default=lambda: "SD" if len(data.kept()) > len(data.campaign_or_empty().groups) else "uncertainty",
    )

    def answer() -> Answer:
        drawn.visible = spread.visible = form.value == _SIDE_BY_SIDE
        group.visible = bool(data.grouping.levels) and form.value in _FORMS[:2]
        campaign = data.campaign()
        pools = campaign.pools
        if form.value == _SIDE_BY_SIDE:
            return _side_by_side(data, compared(campaign), drawn.value, spread.value)
        pool = next(one for one in pools if one.name == group.value or not group.visible)
        makers: list[Callable[[], pd.DataFrame]] = [
            lambda: _statistics(pool, data.reference),
            lambda: group_tables.permar_table(pool),
            lambda: group_tables.afroz_table(campaign.groups),
            lambda: group_tables.group_table(pools),
        ]
        notes = ["ERs are to CO."]
        if form.value == _FORMS[0]:
            notes += [
                group_tables.UNCERTAINTY_NOTE,
                group_tables.comparison_note(pool, data.reference) if data.reference else "",
            ]
        text = words(group_tables.mce_text(pool), notes=notes, warnings=[pool.warning])
        return Answer(text, table=makers[_FORMS.index(form.value)](), digits=4)

    return controls.analysis("Campaign table", answer, lambda: True)


def _side_by_side(data: CampaignData, table: pd.DataFrame, quantity: str, spread: str) -> Answer:
    campaign, reference = data.campaign(), data.reference
    campaign.require_groups()
    pools = [*campaign.groups, campaign.overall]
    shown = table[["quantity", "unit"]].copy()
    for pool, (means, errors, counts) in zip(pools, _columns(table, len(pools), spread), strict=True):
        cells = zip(table["quantity"], means, errors, counts, strict=True)
        heading = f"{pool.name} (n = {len(pool.samples)})"
        texts = [_cell(*cell, len(pool.samples)) for cell in cells]
        shown.insert(len(shown.columns), heading, texts, allow_duplicates=True)
    if reference:
        values = {"MCE": reference.mce} | group_tables.published_by_quantity(campaign.overall, reference)
        shown[reference.name] = table["quantity"].map(values)
        table = table.assign(**{reference.name: shown[reference.name]})
    place = list(table["quantity"]).index(quantity)
    drawn: list[Mark] = []
    for x, (one, columns) in enumerate(zip(series_of(data, OURS), _columns(table, len(pools), spread), strict=False)):
        mean, error = columns[0][place], columns[1][place]
        drawn += chart_marks.error_bars([x], [mean], np.nan, [error], one.color)
        opener = data.opener([one.pool.passes])
        drawn += chart_marks.points(
            [x], [mean], [one.pool.name], on_click=opener, color=one.color, marker=one.marker, size=10
        )
    unit = table["unit"][place]
    up = Axis(f"{chart_marks.short(quantity)} ({unit})" if unit else quantity)
    across = chart_marks.named_axis([pool.name for pool in campaign.groups])
    chart = Chart(drawn, across, up, caption=f"Means. {_SPREADS[spread]}") if drawn else None
    notes = [
        f"Means, with ERs to CO. {_SPREADS[spread]}",
        group_tables.comparison_note(pools[-1], reference) if reference else "",
    ]
    warnings = [f"{pool.name}: {pool.warning}" for pool in pools if pool.warning]
    text = words(group_tables.mce_text(campaign.overall), notes=notes, warnings=warnings[:2])
    return Answer(text, chart, table, 4, shown)


def _columns(table: pd.DataFrame, groups: int, spread: str) -> list[list[Floats]]:
    """Return each group's means, errors and counts. They go by place, since a group may have any name."""
    offsets = [group_tables.GROUP_COLUMNS.index(name) for name in ("mean", spread, "n")]
    numbers = table.iloc[:, 2:].to_numpy(dtype=float).T
    return [
        [numbers[group * len(group_tables.GROUP_COLUMNS) + offset] for offset in offsets] for group in range(groups)
    ]


def _cell(quantity: str, mean: float, error: float, count: float, samples: int) -> str:
    text = mce_with_uncertainty(mean, error) if quantity == "MCE" else with_uncertainty(mean, error)
    return f"{text} (n = {count:.0f})" if count < samples else text


def _statistics(pool: Pool, reference: EmissionSet | None) -> pd.DataFrame:
    table = group_tables.species_statistics(pool, reference)
    unwanted = [column for column in table.columns if column.endswith("literature SD")]
    return group_tables.for_reading(table.drop(columns=unwanted))


def one_against_another(data: CampaignData) -> Analysis:
    session, controls = data.session, Controls(data)

    def sets() -> dict[str, Pool | EmissionSet]:
        pools = data.campaign_or_empty().pools  # published sets can be compared with no plume picked
        ours = {f"{OURS}: {pool.name}" if place else OURS: pool for place, pool in enumerate(pools)}
        return ours | data.published()

    def add_table(paths: list[Path]) -> None:
        library.add_literature(session, paths[0])
        session.tell(Notice(f"Added {paths[0].name}. Its sets are at the end of each list.", topic="literature"))

    first = controls.names("first_set", "Vertical axis", lambda: list(sets()))
    second = controls.names(
        "second_set",
        "Horizontal axis",
        lambda: list(sets()),
        default=lambda: library.reference_name(session) or literature_names()[0],
    )
    quantity = controls.names("compared_quantity", "Compare", lambda: ("EF", "ER"))
    uploader = Uploader(session, add_table, label="Add your table, or NEIVA's", width=190, height=32, margin=(3, 6))
    added = Html(session.scheduler, {"remove": lambda purpose: library.attach(session, purpose, None)})
    controls.beside += [uploader, added]
    controls.shows_plumes = lambda: any(name.startswith(OURS) for name in (first.value, second.value))

    def answer() -> Answer:
        added.write(_added_tables(session.project))
        names = first.value, second.value
        up, across = (one.mean if isinstance(one, Pool) else one for one in map(sets().__getitem__, names))
        name = quantity.value
        table = group_tables.comparison_table(up, across, name.lower())
        drawn = table[(table["first"] > 0) & (table["second"] > 0)]
        if drawn.empty:
            raise SmokeLensError(
                f"{first.value} and {second.value} have no species with a positive {name} in common.",
                "Choose other sets, or compare the other quantity.",
            )
        layers = [
            *chart_marks.one_to_one(drawn[["first", "second"]]),
            *chart_marks.points(drawn["second"], drawn["first"], list(drawn["species"])),
        ]
        unit = ", ".join(drawn["unit"].unique())
        y_axis, x_axis = (Axis(f"{name}, {_title(one)} ({unit})", log=True) for one in names)
        text = (
            f"{len(table)} species in common. The median of {first.value} over {second.value} is "
            f"{significant(drawn['ratio'].median())}, and {drawn['ratio'].between(0.5, 2).sum()} lie within the "
            "dotted factor of two."
        )
        slope, r_squared, count = group_tables.between_studies(table)
        if np.isfinite(slope):
            text += (
                f" The {count} organic gases have a reduced-major-axis slope of {significant(slope)}, "
                f"r² {fixed(r_squared)}."
            )
        notes = [
            f"{len(table) - len(drawn)} not above zero are only in the table." if len(drawn) < len(table) else "",
            "A formula's total is matched with the sum of its isomers. ± is the SD unless the source says otherwise.",
            *(" ".join([f"{one.citation}.", *one.notes]) for one in (up, across) if one.citation),
        ]
        headings = {"first": f"y: {first.value}", "second": f"x: {second.value}", "ratio": "y / x"}
        table = table.drop(columns="family").rename(columns=headings | {"first_sd": "± y", "second_sd": "± x"})
        chart = Chart(layers, x_axis, y_axis)
        warnings = [up.warning or across.warning]
        return Answer(words(text, notes=list(dict.fromkeys(notes)), warnings=warnings), chart, table, digits=4)

    return controls.analysis("One to one", answer, lambda: True)


def _title(name: str) -> str:
    """Return a set's name without that of its table."""
    return chart_marks.short(name if name.startswith(OURS) else name.partition(": ")[2] or name)


def _added_tables(project: Project) -> Markup:
    parts = (
        join([file.name, button("✕", "remove", purpose, css="quiet", aria_label=f"Remove {file.name}", title="Remove")])
        for purpose, file in project.attachments.items()
        if purpose.startswith(library.LITERATURE)
    )
    return tag("div", *parts, css="wrap")
