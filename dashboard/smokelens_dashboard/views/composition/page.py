"""The questions of the Composition page, and the controls of those about one set of emissions."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from markupsafe import Markup

from smokelens import SmokeLensError
from smokelens.campaign.emissions import EmissionSet
from smokelens.chemistry import impacts
from smokelens.chemistry.breakdown import Breakdown
from smokelens.chemistry.constants import Constants, read_constants
from smokelens.chemistry.lumping import read_lumping_table, speciation_profile
from smokelens.rates.stored import number_setting
from smokelens_dashboard.plots.style import Palette, palette
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.composition import answers
from smokelens_dashboard.views.composition.controls import OwnTable, controls
from smokelens_dashboard.views.composition.screen import ScreenQuestion
from smokelens_dashboard.views.composition.subject import Subject
from smokelens_dashboard.views.composition.totals import TotalsQuestion
from smokelens_dashboard.views.questions import Answer, Question, QuestionPage
from smokelens_dashboard.widgets.components import Action
from smokelens_dashboard.widgets.forms import number_text, parse_number
from smokelens_dashboard.widgets.markup import choice, field, labelled, tag

_PAGE = "Composition"
_FUEL_NITROGEN = "composition.fuel_nitrogen"
_MOST_FUEL_NITROGEN = 20  # %
_IMPACTS: dict[str, tuple[Callable[[EmissionSet, Constants | None], Breakdown], str]] = {
    "OH reactivity": (impacts.oh_reactivity, "how fast these gases use up the OH radical"),
    "SOA potential": (impacts.soa_potential, "a ranking of the secondary organic aerosol formed, with toluene as 100"),
    "Reactive carbon": (impacts.reactive_carbon, "a ranking by mass × kOH × carbon number"),
}
_CLASSES = {key: answers.CLASSES[key] for key in ("elements", "family", "carbon_number")}
_PROFILE_TABLES = {"profile": "Table of the profile", "assignments": "Table of each compound's species"}


class CompositionPage:
    def __init__(self, workspace: Workspace) -> None:
        session = self._session = workspace.session
        self._colours = palette(session.dark)
        self._choices: dict[str, str] = {}
        self._drawn = session.place
        self.subject = Subject(workspace, self._redraw)
        self.constants = OwnTable(
            session, "constants", "Add your constants", "species, koh, soap, source", read_constants
        )
        self.lumping = OwnTable(
            session, "lumping", "Add your mapping", "species, mechanism_species", read_lumping_table
        )
        self.screen, self.totals = ScreenQuestion(session), TotalsQuestion(session, self._redraw)
        actions: dict[str, Action] = {"choose": self._choose, "nitrogen": self._type_nitrogen}
        self.strip = controls(session, actions, sizing_mode=None)
        questions = [
            Question("Carbon budget", self._carbon),
            Question("Reactive nitrogen", self._nitrogen, [self.strip]),
            Question("Chemical classes", self._classes, [self.strip]),
            Question("H:C and O:C", partial(self._plain, answers.atomic_ratios)),
            Question("Unsaturation", partial(self._plain, answers.unsaturation)),
            Question("Volatility", partial(self._plain, answers.volatility_bins)),
            Question("Mass emitted", self._mass, [self.strip]),
            *(Question(title, partial(self._impact, title), [self.strip, *self.constants.views]) for title in _IMPACTS),
            Question("Model profile", self._model_profile, [self.strip, *self.lumping.views]),
            self.screen.question,
            self.totals.question,
        ]
        self.questions = QuestionPage(session, questions, [self.subject.view])
        workspace.while_showing(_PAGE, self.draw)

    def draw(self) -> None:
        self._drawn = self._session.place
        self.subject.update()
        self.constants.draw()
        self.lumping.draw()
        self.questions.draw()

    def _redraw(self) -> None:
        """Slow work may end while the page is hidden. If the picks have moved on, it is drawn when next shown."""
        if self._session.page == _PAGE or self._session.place == self._drawn:
            self.draw()

    def _plain(self, answer: Callable[[EmissionSet, Palette], Answer]) -> Answer:
        return answer(self.subject.emissions(), self._colours)

    def _carbon(self) -> Answer:
        return answers.carbon(self.subject.emissions(), self._session.method.oa_to_oc, self._colours)

    def _nitrogen(self) -> Answer:
        self.strip.write("")
        emissions, typed = self.subject.emissions(), number_setting(self._session.project, _FUEL_NITROGEN)
        if math.isnan(emissions.fuel_nitrogen):
            label = "Nitrogen in the dry fuel (%)"
            box = field(label, "nitrogen", number_text(typed and 100 * typed), size=6)
            self._show(labelled(f"{label} ", box, "Used for any smoke whose fuel's nitrogen is not known."))
        return answers.nitrogen(emissions, typed, self._colours)

    def _classes(self) -> Answer:
        by = self._offer("Classes", _CLASSES)
        return answers.classes(self.subject.emissions(), by, self._colours)

    def _mass(self) -> Answer:
        by = self._offer("Split", answers.CLASSES)
        result = impacts.mass_emitted(self.subject.emissions())
        return answers.impact(result, "Mass emitted", "the sum of the identified organic gases", by, self._colours)

    def _impact(self, title: str) -> Answer:
        by = self._offer("Split", answers.CLASSES)
        work, meaning = _IMPACTS[title]
        return answers.impact(work(self.subject.emissions(), self._own_constants()), title, meaning, by, self._colours)

    def _model_profile(self) -> Answer:
        shown, emissions, path = self._offer("Table", _PROFILE_TABLES), self.subject.emissions(), self.lumping.path()
        mapping = read_lumping_table(path) if path else None
        profile = speciation_profile(emissions, mapping, None if path else self._own_constants())
        return answers.model_profile(profile, self.lumping.name, shown == "assignments", self._colours)

    def _own_constants(self) -> Constants | None:
        path = self.constants.path()
        return read_constants(path) if path else None

    def _offer(self, label: str, options: Mapping[str, str]) -> str:
        """Show a list above the answer, and return what is chosen in it."""
        chosen = self._choices.get(label, next(iter(options)))
        self._show(choice(label, "choose", options, chosen, label))
        return chosen

    def _show(self, control: Markup) -> None:
        self.strip.write(tag("div", control, css="status-line first"))

    def _choose(self, label: str, key: str) -> None:
        self._choices[label] = key
        self.questions.draw()

    def _type_nitrogen(self, _: str, text: str) -> None:
        content = parse_number(text, "The fuel's nitrogen")
        if content is not None and not 0 < content < _MOST_FUEL_NITROGEN:
            raise SmokeLensError(f"The fuel's nitrogen cannot be {content:g} %.", "Give a percentage, such as 0.5.")
        self._session.edit_setting(_FUEL_NITROGEN, content and content / 100)


def build(workspace: Workspace) -> Any:
    return CompositionPage(workspace).questions.view
