"""The analyses of the Composition page, and the controls of those about the smoke that is chosen."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from markupsafe import Markup

from smokelens import SmokeLensError
from smokelens.campaign.emissions import EmissionSet
from smokelens.chemistry import impacts
from smokelens.chemistry.breakdown import Breakdown
from smokelens.chemistry.budgets import carbon_budget, nitrogen_budget
from smokelens.chemistry.composition import mass_fractions, species_properties
from smokelens.chemistry.constants import Constants, read_constants
from smokelens.chemistry.lumping import read_lumping_table, speciation_profile
from smokelens.measurements.species import Species
from smokelens.rates.stored import number_setting
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.analysis.analysis_page import Analysis, AnalysisPage, Answer
from smokelens_dashboard.views.composition import answers, comparing
from smokelens_dashboard.views.composition.controls import OwnTable, controls
from smokelens_dashboard.views.composition.screen import ScreenAnalysis
from smokelens_dashboard.views.composition.subject import Subject
from smokelens_dashboard.views.composition.totals import TotalsAnalysis
from smokelens_dashboard.widgets.components import Action
from smokelens_dashboard.widgets.forms import list_box, number_box, parse_number
from smokelens_dashboard.widgets.markup import tag

_PAGE = "Composition"
_FUEL_NITROGEN = "composition.fuel_nitrogen"
_MOST_FUEL_NITROGEN = 20  # %
_IMPACTS: dict[str, tuple[Callable[..., Breakdown], str]] = {
    "OH reactivity": (impacts.oh_reactivity, "how fast these gases use up the OH radical"),
    "SOA potential": (impacts.soa_potential, "a ranking of the secondary organic aerosol formed, with toluene as 100"),
    "Reactive carbon": (impacts.reactive_carbon, "a ranking by mass × kOH × carbon number"),
}
_CLASSES = {
    "elements": "elements",
    "family": "family",
    "carbon_number": "carbon number",
    "unsaturation": "unsaturation",
    "volatility": "volatility",
    "instrument": "instrument",
}
_SPECIES = {"species": "species"}
_BASES = {"mass": "Mass", "moles": "Moles", "carbon": "Carbon"}
_SINKS = {"organic": "organic gases", "all": "with CO, CH4, NO2, SO2"}
_PROFILE_TABLES = {"profile": "the profile", "assignments": "each compound's species"}


class CompositionPage:
    def __init__(self, workspace: Workspace) -> None:
        session = self._session = workspace.session
        self._choices: dict[str, str] = {}
        self._offered: list[Markup] = []
        self._drawn = session.place
        self.subject = Subject(workspace, self._redraw)
        columns = "species, koh, soap, category or soa_studies"
        self.constants = OwnTable(session, "constants", "Add your constants", columns, read_constants)
        self.lumping = OwnTable(
            session, "lumping", "Add your mapping", "species, mechanism_species", read_lumping_table
        )
        self.screen, self.totals = ScreenAnalysis(session), TotalsAnalysis(session, self._redraw)
        actions: dict[str, Action] = {"choose": self._choose, "nitrogen": self._type_nitrogen}
        self.strip = controls(session, actions, sizing_mode=None)
        analysis = self._analysis
        sections = {
            "Budgets": [
                analysis("Carbon budget", self._carbon, needs=_holds_other_carbon),
                analysis("Reactive nitrogen", self._nitrogen, needs=lambda one: "N" in one.atoms),
            ],
            "Organic gases": [
                analysis("Chemical classes", self._classes),
                analysis("Species properties", self._properties),
                analysis("Volatility", self._volatility),
                analysis("Mass emitted", self._mass),
                analysis("Model profile", self._model_profile, self.lumping),
            ],
            "Impacts": [analysis(title, partial(self._impact, title), self.constants) for title in _IMPACTS],
            "The whole fire": [self.screen.analysis, self.totals.analysis],
        }
        self.analyses = AnalysisPage(session, sections, [self.subject.view])
        workspace.while_showing(_PAGE, self._draw_anew)

    def _draw_anew(self) -> None:
        self.subject.renew()
        self.draw()

    def draw(self) -> None:
        self._drawn = self._session.place
        self.subject.update()
        self.constants.draw()
        self.lumping.draw()
        self.analyses.draw()

    def _redraw(self) -> None:
        """Slow work may end while the page is hidden. If the picks have moved on, it is drawn when next shown."""
        if self._session.page == _PAGE or self._session.place == self._drawn:
            self.draw()

    def _analysis(
        self,
        title: str,
        answer: Callable[[], Answer],
        table: OwnTable | None = None,
        needs: Callable[[Species], bool] = lambda one: one.is_nmog,
    ) -> Analysis:
        """The lists that an answer offers stand above it, even if it ends in an error."""

        def answered() -> Answer:
            self._offered = []
            try:
                found = answer()
            finally:
                self.strip.write(tag("div", *self._offered, css="fields strip"))
            return (
                replace(found, chart=found.chart.of_synthetic_data())
                if found.chart and self.subject.synthetic
                else found
            )

        views = [self.strip, *(table.views if table else ())]
        return Analysis(title, answered, views, lambda: self.subject.may_hold(needs))

    @property
    def _several(self) -> bool:
        return len(self.subject.sets()) > 1

    def _side_by_side(self, work: comparing.Work, by: str, title: str) -> Answer:
        as_shares = self._offer("Show", {"amounts": "amounts", "shares": "shares"}) == "shares"
        return comparing.stacked_sets(self.subject.sets(), work, by, title, as_shares, self.subject.replicates())

    def _carbon(self) -> Answer:
        work = partial(carbon_budget, oa_to_oc=self._session.method.oa_to_oc)
        if not self._several:
            return answers.carbon(work(self.subject.emissions()))
        if self._offer("Parts", {"all": "all carbon", "small": "without CO2 and CO"}) == "all":
            return self._side_by_side(work, "part", "Carbon")
        return self._side_by_side(
            lambda one: work(one).without("part", "CO2", "CO"), "part", "Carbon beyond CO2 and CO"
        )

    def _nitrogen(self) -> Answer:
        if self._several:
            by = self._offer("Split the nitrogen by", _SPECIES | {"group": "group", "state": "state"})
            return self._side_by_side(nitrogen_budget, by, "Reactive nitrogen")
        emissions, typed = self.subject.emissions(), number_setting(self._session.project, _FUEL_NITROGEN)
        if math.isnan(emissions.fuel_nitrogen):
            label = "Nitrogen in the dry fuel (%)"
            help = "Used for any smoke whose fuel's nitrogen is not known."
            self._offered.append(number_box(label, "nitrogen", typed and 100 * typed, help))
        return answers.nitrogen(emissions, typed)

    def _classes(self) -> Answer:
        by, basis = self._offer("Classes", self._class_options()), self._offer("Basis", _BASES)
        work = self._narrowed(partial(mass_fractions, basis=basis, constants=self._own_constants()))
        if self._several:
            return self._side_by_side(work, by, _BASES[basis])
        color = self._offer("Stacked by", self._class_options())
        return answers.classes(work(self.subject.emissions()), by, color, _BASES[basis])

    def _properties(self) -> Answer:
        numbers = comparing.NUMBERS
        x, y = self._offer("Across", numbers), self._offer("Up", numbers, "h_to_c")
        colors = ({"set": "group"} if self._several else {}) | self._class_options() | numbers
        color, size = self._offer("Colour", colors), self._offer("Area", numbers | {"": "all alike"}, "value")
        basis = self._offer("Basis", _BASES)
        work = self._narrowed(partial(species_properties, basis=basis, constants=self._own_constants()))
        return comparing.species_map(self.subject.sets(), work, x, y, color, size)

    def _volatility(self) -> Answer:
        if self._several:
            by = self._offer("Split the mass by", {"volatility": "class", "log_c0_bin": "decade of C0"})
            return self._side_by_side(mass_fractions, by, "Mass")
        return answers.volatility_bins(self.subject.emissions())

    def _mass(self) -> Answer:
        by = self._offer("Split", _SPECIES | _CLASSES)
        if self._several:
            return self._side_by_side(impacts.mass_emitted, by, "Mass emitted")
        result = impacts.mass_emitted(self.subject.emissions())
        return answers.impact(result, "Mass emitted", "the sum of the identified organic gases", by)

    def _impact(self, title: str) -> Answer:
        by = self._offer("Split", _SPECIES | self._class_options())
        calculate, meaning = _IMPACTS[title]
        options = {"all_gases": self._offer("Gases", _SINKS) == "all"} if calculate is impacts.oh_reactivity else {}
        work = self._narrowed(partial(calculate, constants=self._own_constants(), **options))
        if self._several:
            return self._side_by_side(work, by, title)
        return answers.impact(work(self.subject.emissions()), title, meaning, by)

    def _model_profile(self) -> Answer:
        path = self.lumping.path()
        mapping, constants = (read_lumping_table(path), None) if path else (None, self._own_constants())
        work = partial(speciation_profile, mapping=mapping, constants=constants)
        if self._several:
            return self._side_by_side(work, "mechanism_species", "Organic gas")
        assignments = self._offer("Table", _PROFILE_TABLES) == "assignments"
        return answers.model_profile(work(self.subject.emissions()), self.lumping.name, assignments)

    def _own_constants(self) -> Constants | None:
        path = self.constants.path()
        return read_constants(path) if path else None

    def _categories(self) -> list[str]:
        own = self._own_constants()
        return sorted(set(own.category.values())) if own else []

    def _class_options(self) -> dict[str, str]:
        return _CLASSES | ({"category": "your category"} if self._categories() else {})

    def _narrowed(self, work: comparing.Work) -> comparing.Work:
        """Offer the IVOCs and each of the user's categories alone, and return the work for what is chosen."""
        options = {"": "all species", "volatility IVOC": "IVOCs"}
        chosen = self._offer("Only", options | {f"category {name}": name for name in self._categories()})
        column, _, name = chosen.partition(" ")

        def narrowed(emissions: EmissionSet) -> Breakdown:
            return work(emissions).only(column, name)

        return narrowed if chosen else work

    def _offer(self, label: str, options: Mapping[str, str], usual: str | None = None) -> Any:
        """Put a list above the answer, and return what is chosen in it: at first `usual`, or else its first."""
        chosen = self._choices.get(label, usual)
        if chosen is None or chosen not in options:
            chosen = next(iter(options))
        self._offered.append(list_box(label, "choose", options, chosen, key=label))
        return chosen

    def _choose(self, label: str, key: str) -> None:
        self._choices[label] = key
        self.analyses.draw()

    def _type_nitrogen(self, _: str, text: str) -> None:
        content = parse_number(text, "The fuel's nitrogen")
        if content is not None and not 0 < content < _MOST_FUEL_NITROGEN:
            raise SmokeLensError(f"The fuel's nitrogen cannot be {content:g} %.", "Give a percentage, such as 0.5.")
        self._session.edit_setting(_FUEL_NITROGEN, content and content / 100)


def _holds_other_carbon(species: Species) -> bool:
    return species.name not in ("CO", "CO2") and (species.carbon_atoms > 0 or species.name in ("OA", "OC", "BC"))


def build(workspace: Workspace) -> Any:
    return CompositionPage(workspace).analyses.view
