"""The panels that are text: the same window by other methods, and the working."""

from smokelens.exports.digits import fixed, significant
from smokelens.plumes.result import numbers_of
from smokelens.plumes.sensitivity import compare_methods
from smokelens.plumes.working import show_working
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.components import Html
from smokelens_dashboard.widgets.markup import cells, hint, join, table, tag


class TextPanel:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.view = Html(session.scheduler, sizing_mode="stretch_both", css_classes=["live"])


class ComparePanel(TextPanel):
    def draw(self) -> None:
        result, species = self._session.result, self._session.species
        if result is None or self._session.dragging or not species:
            self.view.write(hint("Shown when the marker is let go." if result else "There is no plume to compare."))
            return
        ledger = numbers_of(result).ledger
        unit = ledger.rows[ledger.find(species)].er_unit
        rows = (
            cells(
                (row["method"].replace("-", " "), fixed(row["mce"], 4), significant(row["er"], 4)),
                aria_current=row["in_force"] and "true",
                title=row["reason"],
            )
            for row in compare_methods(result, species).to_dict("records")
        )
        self.view.write(table(("This window, by", "MCE", f"ER of {species} ({unit})"), rows, data_testid="methods"))


class WorkingPanel(TextPanel):
    def draw(self) -> None:
        result = self._session.result
        steps = show_working(result, self._session.species) if result else []
        if result is None or not steps:
            self.view.write(hint(result.reason if result else "There is no plume."))
            return
        lines = (
            tag(
                "p",
                step.equation,
                tag("br"),
                tag("span", f"= {step.numbers} = ", css="muted"),
                tag("b", step.outcome),
                css="step",
            )
            for step in steps
        )
        notes = tag("ul", *(tag("li", note) for note in result.notes), css="muted")
        self.view.write(
            join([tag("div", *lines, data_testid="working"), hint("Click a species to see its own."), notes])
        )
