"""Choose the plume table's columns."""

from markupsafe import Markup

from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.pick import plume_columns
from smokelens_dashboard.views.pick.plume_columns import PlumeColumn
from smokelens_dashboard.widgets.components import Action, Html
from smokelens_dashboard.widgets.markup import cells, field, hint, join, tag


class ColumnDialog:
    def __init__(self, workspace: Workspace) -> None:
        self._session = session = workspace.session
        self._search = ""
        actions: dict[str, Action] = {
            "column": lambda name, wanted: plume_columns.choose(session, name, wanted),
            "search": self._find,
        }
        self.view = Html(session.scheduler, actions, width=560, css_classes=["plain"])
        session.watch(self._draw, "dialog", "settled")

    def _find(self, _: str, text: str) -> None:
        self._search = text
        self._draw()

    def _draw(self) -> None:
        if self._session.dialog != "Columns":
            return
        names, wanted = plume_columns.chosen_names(self._session), self._search.strip().casefold()

        def tick(column: PlumeColumn, text: str) -> Markup:
            box = field(column.name, "column", "", column.name, type="checkbox", checked=column.name in names)
            return tag("label", box, f" {text}", title=column.help)

        rows = [
            cells((ratio.species, tick(ratio, f"ER ({ratio.unit})"), tick(factor, f"EF ({factor.unit})")))
            for ratio, factor in plume_columns.of_species(self._session)
            if wanted in ratio.species.casefold()
        ]
        search = field("Find a species", "search", self._search, placeholder="Find a species", data_live=True)
        general = tag("div", *(tick(one, one.heading) for one in plume_columns.GENERAL), css="wrap")
        species = tag("div", tag("table", *rows) if rows else hint("No species matches."), css="ticks")
        self.view.write(join([general, tag("div", search, css="wrap"), species]))


def build(workspace: Workspace) -> Html:
    return ColumnDialog(workspace).view
