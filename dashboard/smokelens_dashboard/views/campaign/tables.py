"""The campaign's table, and any two sets of emissions against each other."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from smokelens import SmokeLensError
from smokelens.campaign import tables
from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.pooling import Pool, spread
from smokelens.exports.digits import fixed, significant
from smokelens_dashboard.plots.style import palette
from smokelens_dashboard.state import library
from smokelens_dashboard.state.session import Notice
from smokelens_dashboard.views.campaign import charts
from smokelens_dashboard.views.campaign.data import OURS, CampaignData, Controls, words
from smokelens_dashboard.views.questions import Answer, Question
from smokelens_dashboard.widgets.uploads import Uploader

_FORMS = ("Statistics", "As Permar Table 2", "As Afroz Table 1", "MCE of each group")


def campaign_table(data: CampaignData) -> Question:
    controls = Controls(data)
    form = controls.names("table_form", "Form", lambda: _FORMS)
    group = controls.names("table_group", "Group", lambda: [pool.name for pool in tables.all_pools(data.campaign())])

    def answer() -> Answer:
        campaign = data.campaign()
        pools = tables.all_pools(campaign)
        group.visible = len(pools) > 1 and form.value in _FORMS[:2]
        pool = next(one for one in pools if one.name == group.value or not group.visible)
        makers: list[Callable[[], pd.DataFrame]] = [
            lambda: _statistics(pool, data.reference),
            lambda: tables.permar_table(pool),
            lambda: tables.afroz_table(campaign.groups),
            lambda: tables.group_table(pools),
        ]
        mce = spread(pool.mce).iloc[0]
        text = (
            f"{tables.size_text(pool)}. MCE: median {fixed(mce['median'], 4)}, mean {fixed(mce['mean'], 4)}, "
            f"SD {fixed(mce['sd'], 4)}, n = {mce['n']:.0f}."
        )
        notes = [*campaign.notes, "ERs are to CO."]
        if form.value == _FORMS[0]:
            notes += [tables.UNCERTAINTY_NOTE, f"Lit.: {data.reference.citation}." if data.reference else ""]
        return Answer(words(text, *notes), table=makers[_FORMS.index(form.value)](), digits=4)

    return controls.question("Campaign table", answer)


def _statistics(pool: Pool, reference: EmissionSet | None) -> pd.DataFrame:
    table = tables.species_statistics(pool, reference)
    unwanted = ["formula", *(column for column in table.columns if column.endswith("literature SD"))]
    return tables.for_reading(table.drop(columns=unwanted))


def one_against_another(data: CampaignData) -> Question:
    session, controls = data.session, Controls(data)

    def sets() -> dict[str, Pool | EmissionSet]:
        try:
            overall, *groups = tables.all_pools(data.campaign())
        except SmokeLensError:  # published sets can be compared with no plume picked
            return dict(data.published())
        return {OURS: overall, **{f"{OURS}: {pool.name}": pool for pool in groups}, **data.published()}

    def add_table(paths: list[Path]) -> None:
        library.add_literature(session, paths[0])
        session.tell(Notice(f"Added {paths[0].name}. Its sets are at the end of each list.", topic="literature"))

    first = controls.names("first_set", "Up", lambda: list(sets()), "The set on the vertical axis")
    second = controls.names(
        "second_set",
        "Across",
        lambda: list(sets()),
        "The set on the horizontal axis",
        default=lambda: library.reference_name(session),
    )
    quantity = controls.names("compared_quantity", "Compare", lambda: ("EF", "ER"))
    controls.add(Uploader(session, add_table, label="Add your table, or NEIVA's", width=190, height=32, margin=(3, 6)))

    def answer() -> Answer:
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
            "A formula's total is matched with the sum of its isomers.",
            *(f"{one.citation}." if one.citation else " ".join(one.notes) for one in (up, across)),
        ]
        headings = {"first": f"up: {first.value}", "second": f"across: {second.value}"}
        table = table.drop(columns="family").rename(columns=headings | {"first_sd": "up SD", "second_sd": "across SD"})
        chart = charts.frame(layers, *labels, logx=True, logy=True)
        return Answer(words(text, *dict.fromkeys(notes)), chart, table, digits=4)

    return controls.question("One to one", answer)
