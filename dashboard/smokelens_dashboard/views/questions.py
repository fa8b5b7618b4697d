"""A page of questions: a list at the left, and at the right one answer as a chart, a few words and a table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import pandas as pd
import panel as pn
from markupsafe import Markup

from smokelens import SmokeLensError
from smokelens.exports.contents import file_word
from smokelens.exports.digits import significant
from smokelens.exports.tables import csv_text
from smokelens_dashboard.plots.style import theme
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.views.pick_page import GAP
from smokelens_dashboard.widgets.components import Action, Html, asset
from smokelens_dashboard.widgets.markup import button, cells, hint, join, table, tag

hv.Store.set_current_backend("bokeh")

_MOST_ROWS = 600


@dataclass(frozen=True)
class Answer:
    text: Markup | str = ""
    chart: Any = None  # a HoloViews object
    table: pd.DataFrame | None = None
    digits: int = 3  # significant, in the table on show


@dataclass(frozen=True)
class Question:
    """A SmokeLensError from `answer` is shown in its place: it says what to load or assign."""

    title: str
    answer: Callable[[], Answer]
    controls: Sequence[Any] = field(default_factory=tuple)


class QuestionPage:
    """`controls` stand above the list, and apply to every question. Only the open question is answered.

    `actions` serve the buttons in the answers' text.
    """

    def __init__(
        self,
        session: Session,
        questions: Sequence[Question],
        controls: Sequence[Any],
        actions: Mapping[str, Action] | None = None,
    ) -> None:
        self._session, self.questions = session, {question.title: question for question in questions}
        self.question = questions[0]
        self._table: pd.DataFrame | None = None
        actions = {"ask": self._ask, "download": self._download, **(actions or {})}
        self._list, self._words, self._rows = (
            Html(session.scheduler, actions, sizing_mode=mode, css_classes=[css], stylesheets=[asset("questions.css")])
            for mode, css in (("stretch_both", "live"), ("stretch_width", "plain"), ("stretch_both", "live"))
        )
        self._controls = pn.FlexBox(sizing_mode="stretch_width", align_items="flex-end")
        self._chart = pn.pane.HoloViews(
            sizing_mode="stretch_both", theme=theme(session.dark), linked_axes=False, min_height=260
        )
        self._chart.styles = {"flex": "2.2 1 0"}
        side = pn.Column(*controls, self._list, width=250, sizing_mode="stretch_height", css_classes=["card"])
        main = pn.Column(
            self._controls, self._words, self._chart, self._rows, sizing_mode="stretch_both", css_classes=["card"]
        )
        self.view = pn.Row(side, main, sizing_mode="stretch_both", styles=GAP)

    def draw(self) -> None:
        titles = (
            button(title, "ask", title, css="question", aria_current=title == self.question.title and "page")
            for title in self.questions
        )
        self._list.write(tag("nav", *titles))
        try:
            answer = self.question.answer()
        except SmokeLensError as error:
            answer = explanation(error)
        if self._controls.objects != list(self.question.controls):
            self._controls.objects = list(self.question.controls)
        self._table = answer.table
        save = answer.table is not None and button("Download table", "download")
        self._words.write(tag("div", tag("div", answer.text, css="grow", data_testid="answer"), save, css="answer"))
        self._chart.param.update(object=answer.chart, visible=answer.chart is not None)
        self._rows.visible = answer.table is not None
        self._rows.write("" if answer.table is None else frame_markup(answer.table, answer.digits))

    def _ask(self, title: str) -> None:
        self.question = self.questions[title]
        self.draw()

    def _download(self, _: str) -> None:
        if (rows := self._table) is not None:
            self._session.download(f"{file_word(self.question.title)}.csv", lambda: csv_text(rows))


def words(*parts: object, notes: Sequence[str] = (), warnings: Sequence[str] = ()) -> Markup:
    """Return an answer's text, with its warnings and then its small print below."""
    below = (("warning", " ".join(filter(None, warnings))), ("small-print", " ".join(filter(None, notes))))
    return join([tag("p", *parts), *(tag("p", text, css=css) for css, text in below if text)])


def explanation(error: SmokeLensError) -> Answer:
    return Answer(tag("p", str(error), css="warning", data_testid="explanation"))


def frame_markup(frame: pd.DataFrame, digits: int = 3) -> Markup:
    """Return a table for reading; a download has every row and digit."""

    def text(cell: object) -> object:
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        return significant(cell, digits) if isinstance(cell, float) else cell

    rows = (cells(map(text, row)) for row in frame.head(_MOST_ROWS).itertuples(index=False))
    more = len(frame) > _MOST_ROWS and hint(f"The first {_MOST_ROWS} of {len(frame)} rows.")
    return tag("div", table(frame.columns, rows, data_testid="table"), more)
