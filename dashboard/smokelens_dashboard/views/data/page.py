"""The Data page."""

import panel as pn

from smokelens_dashboard.state.mapping_edits import keep_saved
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.data.card_controls import card_text
from smokelens_dashboard.views.data.columns import ColumnTable
from smokelens_dashboard.views.data.instruments import InstrumentCards
from smokelens_dashboard.views.data.reading import ReadingControls
from smokelens_dashboard.views.data.request import Request
from smokelens_dashboard.views.data.sidebar import Sidebar
from smokelens_dashboard.views.pick.page import GAP
from smokelens_dashboard.widgets.markup import button, tag


class DataPage:
    def __init__(self, workspace: Workspace) -> None:
        session = self._session = workspace.session
        keep_saved(session, workspace.saver.mappings)
        reading = ReadingControls(session)
        self._request, self._sidebar = Request(session, reading), Sidebar(workspace, reading)
        self._columns = ColumnTable(session)
        self._instruments: InstrumentCards | None = None  # built when first asked for
        self._tab, self._first_file = "Columns", ""
        self._tabs = card_text(session, {"tab": self._show_tab}, height=32)
        self._card = pn.Column(self._tabs, self._columns.view, sizing_mode="stretch_both", css_classes=["card"])
        main = pn.Column(self._request.view, self._card, sizing_mode="stretch_both", styles=GAP)
        self.view = pn.Row(self._sidebar.view, main, sizing_mode="stretch_both", styles=GAP)
        workspace.while_showing("Data", self._draw)
        session.param.watch(self._let_go, "record")

    def _draw(self) -> None:
        first_file = next((file.path for file in self._session.entry.files), "")
        if first_file != self._first_file:
            self._first_file = first_file
            self._request.reset()
            self._columns.reset()
        self._request.draw()
        self._sidebar.draw()
        self._card.visible = self._session.record is not None
        self._show_tab(self._tab if self._session.record else "Columns")

    def _show_tab(self, name: str) -> None:
        self._tab = name
        tabs = (
            button(title, "tab", title, css="tab", aria_current=title == name and "page")
            for title in ("Columns", "Instruments")
        )
        self._tabs.write(tag("nav", *tabs, css="bar tabs"))
        if name == "Columns":
            self._columns.draw()
        else:
            if self._instruments is None:
                self._instruments = InstrumentCards(self._session)
                self._card.append(self._instruments.view)
            self._instruments.draw()
        self._columns.view.visible = name == "Columns"
        if self._instruments:
            self._instruments.view.visible = name != "Columns"

    def _let_go(self, _: object) -> None:
        if self._session.page != "Data":
            self._columns.release()


def build(workspace: Workspace) -> pn.Row:
    return DataPage(workspace).view
