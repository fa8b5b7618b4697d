"""The panels that are text: the same window by other methods, an EF's budget, and the working."""

import numpy as np

from smokelens.exports.digits import mce_with_uncertainty, significant, with_uncertainty
from smokelens.plumes.result import numbers_of
from smokelens.plumes.uncertainty.budget import factor_budget
from smokelens.plumes.uncertainty.sensitivity import compare_methods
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
        analytes = numbers_of(result).analytes
        unit = analytes.rows[analytes.find(species)].er_unit
        rows = (
            cells(
                (
                    row["method"].replace("-", " ").replace("auto ", "automatic "),
                    mce_with_uncertainty(row["mce"], row["mce_uncertainty"]),
                    with_uncertainty(row["er"], row["er_uncertainty"]),
                ),
                aria_current=row["in_force"] and "true",
                title=row["reason"],
            )
            for row in compare_methods(result, species).to_dict("records")
        )
        self.view.write(table(("This window, by", "MCE", f"ER of {species} ({unit})"), rows, data_testid="methods"))


class BudgetPanel(TextPanel):
    def draw(self) -> None:
        result, species = self._session.result, self._session.species
        lines = factor_budget(result, species) if result and species and not self._session.dragging else []
        if result is None or not lines:
            waiting = "Shown when the marker is let go." if self._session.dragging else ""
            self.view.write(hint(waiting or f"{species or 'This plume'} has no EF here. Click another species."))
            return
        numbers = numbers_of(result)
        row = numbers.analytes.find(species)
        factor, unit = numbers.ef[row], numbers.analytes.rows[row].ef_unit
        rows = []
        for line in lines:
            sign, known = "−" if line.one_way and line.size else "±", np.isfinite(line.size)
            size = f"{sign}{significant(line.size, 2)}" if known else "not known"
            share = f"{sign}{significant(100 * line.size / abs(factor), 2)} %" if known and factor else ""
            rows.append(cells((line.source, size, share, "yes" if line.in_interval else "no"), title=line.remark))
        heading = f"EF {species} {with_uncertainty(factor, float(numbers.ef_errors[row].total))} {unit}"
        budget = table((heading, unit, "Share", "In the ±"), rows, data_testid="budget")
        remarks = tag("ul", *(tag("li", f"{line.source}: {line.remark}") for line in lines), css="muted")
        self.view.write(join([budget, remarks]))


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
