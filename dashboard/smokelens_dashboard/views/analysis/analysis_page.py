"""A page of analyses: a list at the left, and at the right one answer as a chart, a few words and a table."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import panel as pn
from markupsafe import Markup

from smokelens import SmokeLensError
from smokelens.exports.charts import Chart
from smokelens.exports.contents import file_word
from smokelens.exports.digits import significant
from smokelens.exports.tidy_tables import csv_text
from smokelens_dashboard.plots.style import palette, theme
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.views.analysis.chart_overlay import overlay
from smokelens_dashboard.views.pick.page import GAP
from smokelens_dashboard.widgets.components import Action, Html, asset
from smokelens_dashboard.widgets.markup import as_text, button, cells, hint, join, table, tag

_MOST_ROWS = 600
_FIGURE_FORMS = ("svg", "pdf", "png")
_ERROR_DIGITS = 2
_ERROR_HEADING = re.compile(r"±|\b(SD|SE|unc|uncertainty)\b")


@dataclass(frozen=True)
class Answer:
    text: Markup | str = ""
    chart: Chart | None = None
    table: pd.DataFrame | None = None
    digits: int = 3  # significant, in the table on show
    shown: pd.DataFrame | None = None  # on show instead of `table`, which is the one that is downloaded


@dataclass(frozen=True)
class Analysis:
    """A SmokeLensError from `answer` is shown in its place: it says what to load or assign."""

    title: str
    answer: Callable[[], Answer]
    controls: Sequence[Any] = field(default_factory=tuple)
    supported: Callable[[], object] = lambda: True  # a quick test: without its input, an analysis is folded away


class AnalysisPage:
    """`controls` stand above the list, and apply to every analysis. Only the open analysis is computed.

    `actions` serve the buttons in the answers' text.
    """

    def __init__(
        self,
        session: Session,
        sections: Mapping[str, Sequence[Analysis]],
        controls: Sequence[Any],
        actions: Mapping[str, Action] | None = None,
    ) -> None:
        self._session, self._sections = session, sections
        self.by_title = {analysis.title: analysis for section in sections.values() for analysis in section}
        self.current = next(iter(self.by_title.values()))
        self._asked = False
        self._answer = Answer()
        actions = {"ask": self._ask, "download": self._download, "figure": self._download_figure, **(actions or {})}
        self._list, self._words, self._rows = (
            Html(session.scheduler, actions, sizing_mode=mode, css_classes=[css], stylesheets=[asset("analyses.css")])
            for mode, css in (("stretch_both", "live"), ("stretch_width", "plain"), ("stretch_both", "live"))
        )
        self._controls = pn.FlexBox(sizing_mode="stretch_width", align_items="flex-end")
        self._chart = pn.pane.HoloViews(
            sizing_mode="stretch_both", theme=theme(session.dark), linked_axes=False, min_height=260
        )
        side = pn.Column(*controls, self._list, width=250, sizing_mode="stretch_height", css_classes=["card"])
        main = pn.Column(
            self._controls, self._words, self._chart, self._rows, sizing_mode="stretch_both", css_classes=["card"]
        )
        self.view = pn.Row(side, main, sizing_mode="stretch_both", styles=GAP)

    def draw(self) -> None:
        supported = [title for title, analysis in self.by_title.items() if _is_supported(analysis)]
        if supported and not self._asked:
            self.current = self.by_title[supported[0]]
        self._list.write(self._contents(supported))
        try:
            answer = self.current.answer()
        except SmokeLensError as error:
            answer = explanation(error)
        if self._controls.objects != list(self.current.controls):
            self._controls.objects = list(self.current.controls)
        self._answer = answer
        text = tag("div", answer.text, css="grow", data_testid="answer")
        self._words.write(tag("div", text, _downloads(answer), css="answer"))
        drawn = answer.chart and overlay(answer.chart, palette(self._session.dark))
        self._chart.param.update(object=drawn, visible=drawn is not None)
        shown = answer.table if answer.shown is None else answer.shown
        self._chart.styles = {"flex": "2.2 1 0" if answer.shown is None else "0.8 1 0"}
        self._rows.visible = shown is not None
        self._rows.write("" if shown is None else frame_markup(shown, answer.digits))

    def _contents(self, supported: Sequence[str]) -> Markup:
        def link(title: str) -> Markup:
            return button(title, "ask", title, css="nav-item", aria_current=title == self.current.title and "page")

        parts = []
        for heading, analyses in self._sections.items():
            links = [link(one.title) for one in analyses if one.title in supported]
            parts += [tag("h3", heading), *links] if links else []
        others = [link(title) for title in self.by_title if title not in supported]
        fold = tag(
            "details",
            tag("summary", f"Need other data ({len(others)})"),
            *others,
            open=self.current.title not in supported,
        )
        return tag("nav", tag("div", *parts), fold if others else None)

    def _ask(self, title: str) -> None:
        self.current, self._asked = self.by_title[title], True
        self.draw()

    def _download(self, _: str) -> None:
        if (rows := self._answer.table) is not None:
            self._session.download(f"{file_word(self.current.title)}.csv", lambda: csv_text(rows))

    def _download_figure(self, form: Any) -> None:
        from smokelens.exports.matplotlib_figures import chart_file  # Matplotlib is slow to load

        chart, title = self._answer.chart, self.current.title
        if chart is not None and form in _FIGURE_FORMS:
            self._session.download(f"{file_word(title)}.{form}", lambda: chart_file(chart, form, title))


def _is_supported(analysis: Analysis) -> bool:
    try:
        return bool(analysis.supported())
    except SmokeLensError:
        return False


def _downloads(answer: Answer) -> Markup:
    figures = (
        button(form.upper(), "figure", form, aria_label=f"Download the figure as {form.upper()}")
        for form in _FIGURE_FORMS
    )
    return tag(
        "div",
        answer.table is not None and button("Download table", "download"),
        answer.chart is not None and tag("div", "Figure", *figures),
        css="downloads",
    )


def words(*parts: object, notes: Sequence[str] = (), warnings: Sequence[str] = ()) -> Markup:
    """Return an answer's text, with its warnings and then its small print below."""
    below = (("warning", " ".join(filter(None, warnings))), ("small-print", " ".join(filter(None, notes))))
    return join([tag("p", *parts), *(tag("p", text, css=css) for css, text in below if text)])


def explanation(error: SmokeLensError) -> Answer:
    return Answer(tag("p", str(error), css="warning", data_testid="explanation"))


def frame_markup(frame: pd.DataFrame, digits: int = 3) -> Markup:
    """Return a table for reading; a download has every row and digit."""

    def text(cell: object, digits: int) -> object:
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        if isinstance(cell, str):
            return as_text(cell)
        return significant(cell, digits) if isinstance(cell, float) else cell

    each_digits = [_ERROR_DIGITS if _ERROR_HEADING.search(str(name)) else digits for name in frame.columns]
    rows = (cells(map(text, row, each_digits)) for row in frame.head(_MOST_ROWS).itertuples(index=False))
    more = len(frame) > _MOST_ROWS and hint(f"The first {_MOST_ROWS} of {len(frame)} rows.")
    return tag("div", table(frame.columns, rows, data_testid="table"), more)
