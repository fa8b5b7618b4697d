"""The campaign's table, and any two sets of emissions against each other."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd
from markupsafe import Markup

from smokelens import SmokeLensError
from smokelens.campaign import tables
from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.literature import literature_names
from smokelens.campaign.pooling import Pool
from smokelens.exports.digits import significant
from smokelens.projects.project import Project
from smokelens_dashboard.plots.style import palette
from smokelens_dashboard.state import library
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.views.campaign import charts
from smokelens_dashboard.views.campaign.controls import Controls
from smokelens_dashboard.views.campaign.data import OURS, CampaignData
from smokelens_dashboard.views.questions import Answer, Question, words
from smokelens_dashboard.widgets.components import Html
from smokelens_dashboard.widgets.markup import button, join, tag
from smokelens_dashboard.widgets.uploads import Uploader

_FORMS = ("Statistics", "As Permar Table 2", "As Afroz Table 1", "MCE of each group")


def campaign_table(data: CampaignData) -> Question:
    controls = Controls(data)
    form = controls.names("table_form", "Form", lambda: _FORMS)
    group = controls.names("table_group", "Group", lambda: [pool.name for pool in data.campaign().pools])

    def answer() -> Answer:
        campaign = data.campaign()
        pools = campaign.pools
        group.visible = len(pools) > 1 and form.value in _FORMS[:2]
        pool = next(one for one in pools if one.name == group.value or not group.visible)
        makers: list[Callable[[], pd.DataFrame]] = [
            lambda: _statistics(pool, data.reference),
            lambda: tables.permar_table(pool),
            lambda: tables.afroz_table(campaign.groups),
            lambda: tables.group_table(pools),
        ]
        notes = ["ERs are to CO."]
        if form.value == _FORMS[0]:
            notes += [tables.UNCERTAINTY_NOTE, tables.comparison_note(pool, data.reference) if data.reference else ""]
        text = words(tables.mce_text(pool), notes=notes, warnings=[pool.warning])
        return Answer(text, table=makers[_FORMS.index(form.value)](), digits=4)

    return controls.question("Campaign table", answer)


def _statistics(pool: Pool, reference: EmissionSet | None) -> pd.DataFrame:
    table = tables.species_statistics(pool, reference)
    unwanted = [column for column in table.columns if column.endswith("literature SD")]
    return tables.for_reading(table.drop(columns=unwanted))


def one_against_another(data: CampaignData) -> Question:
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
    controls.widgets += [uploader, added]
    controls.shows_plumes = lambda: any(name.startswith(OURS) for name in (first.value, second.value))

    def answer() -> Answer:
        added.write(_added_tables(session.project))
        names = first.value, second.value
        up, across = (one.mean if isinstance(one, Pool) else one for one in map(sets().__getitem__, names))
        name = quantity.value
        table = tables.comparison_table(up, across, name.lower())
        drawn = table[(table["first"] > 0) & (table["second"] > 0)]
        if drawn.empty:
            raise SmokeLensError(
                f"{first.value} and {second.value} have no species with a positive {name} in common.",
                "Choose other sets, or compare the other quantity.",
            )
        layers = [
            *charts.one_to_one(drawn[["first", "second"]], palette(session.dark)),
            charts.points(drawn["second"], drawn["first"], list(drawn["species"])),
        ]
        unit = ", ".join(drawn["unit"].unique())
        labels = (f"{name}, {charts.short(one)} ({unit})" for one in reversed(names))
        text = (
            f"{len(table)} species in common. The median of {first.value} over {second.value} is "
            f"{significant(drawn['ratio'].median())}, and {drawn['ratio'].between(0.5, 2).sum()} lie within the "
            "dotted factor of two."
        )
        notes = [
            f"{len(table) - len(drawn)} not above zero are only in the table." if len(drawn) < len(table) else "",
            "A formula's total is matched with the sum of its isomers. ± is the SD unless the source says otherwise.",
            *(" ".join([f"{one.citation}.", *one.notes]) for one in (up, across) if one.citation),
        ]
        headings = {"first": f"y: {first.value}", "second": f"x: {second.value}", "ratio": "y / x"}
        table = table.drop(columns="family").rename(columns=headings | {"first_sd": "± y", "second_sd": "± x"})
        chart = charts.frame(layers, *labels, logx=True, logy=True)
        warnings = [up.warning or across.warning]
        return Answer(words(text, notes=list(dict.fromkeys(notes)), warnings=warnings), chart, table, digits=4)

    return controls.question("One to one", answer)


def _added_tables(project: Project) -> Markup:
    parts = (
        join([file.name, button("✕", "remove", purpose, css="quiet", aria_label=f"Remove {file.name}", title="Remove")])
        for purpose, file in project.attachments.items()
        if purpose.startswith(library.LITERATURE)
    )
    return tag("div", *parts, css="wrap")
