"""The tabs under the species table. A tab is built when first opened, and only the open one is drawn."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

import panel as pn

from smokelens_dashboard.state.session import Session
from smokelens_dashboard.views.pick.panels.burn import BurnPanel
from smokelens_dashboard.views.pick.panels.edges import EdgesPanel
from smokelens_dashboard.views.pick.panels.literature import LiteraturePanel
from smokelens_dashboard.views.pick.panels.method import MethodPanel
from smokelens_dashboard.views.pick.panels.ratio import RatioPanel
from smokelens_dashboard.views.pick.panels.texts import BudgetPanel, ComparePanel, WorkingPanel
from smokelens_dashboard.views.pick.panels.track import TrackPanel
from smokelens_dashboard.widgets.components import Html
from smokelens_dashboard.widgets.markup import button, tag


class Panel(Protocol):
    view: Any

    def draw(self) -> None: ...


PANELS: dict[str, tuple[Callable[[Session], Panel], str]] = {
    "Ratio": (RatioPanel, "The chosen species' excess against CO's"),
    "Edges": (EdgesPanel, "How the result changes as a marker moves"),
    "Compare": (ComparePanel, "This window by each background mode and regression"),
    "EF–MCE": (LiteraturePanel, "This plume among published values"),
    "Map": (TrackPanel, "The track, the altitude and the fire"),
    "Burn": (BurnPanel, "Fuel mass, duct flow and the carbon recovered"),
    "Budget": (BudgetPanel, "All that the chosen species' EF may be wrong by"),
    "Working": (WorkingPanel, "The equations, with this window's numbers"),
    "Method": (MethodPanel, "Backgrounds, fuel, phases and the papers' presets"),
}


class SideTabs:
    """When the tabs are enlarged, `neighbor` gives up its room."""

    def __init__(self, session: Session, neighbor: Any, names: Sequence[str] = tuple(PANELS)) -> None:
        self._session, self._neighbor, self._names = session, neighbor, names
        self._built: dict[str, Panel] = {}
        self._enlarged = False
        actions = {"tab": lambda name: session.param.update(panel=name), "enlarge": self._enlarge}
        self._bar = Html(session.scheduler, actions, sizing_mode="stretch_width", height=30, css_classes=["plain"])
        self.view = pn.Column(
            self._bar, sizing_mode="stretch_both", css_classes=["card", "follows-markers"], margin=0, min_height=200
        )
        session.watch(self._arrange, "panel", "record")
        session.watch(self._draw, "result", "species", "dragging")

    def _enlarge(self, _: str) -> None:
        self._enlarged = not self._enlarged
        self._arrange()

    def _arrange(self) -> None:
        session = self._session
        absent = "Map" if session.record and session.record.kind == "burn" else "Burn"
        if session.panel == absent:
            session.panel = "Burn" if absent == "Map" else "Map"
            return
        tabs = (
            button(name, "tab", name, css="tab", title=PANELS[name][1], aria_current=name == session.panel and "page")
            for name in self._names
            if name != absent
        )
        size = button(
            "▾" if self._enlarged else "▴",
            "enlarge",
            css="quiet",
            title="Enlarge or shrink",
            aria_label="Enlarge or shrink",
        )
        self._bar.write(tag("div", *tabs, tag("span", css="grow"), session.panel != "Method" and size, css="bar tight"))
        self._neighbor.visible = not (self._enlarged or session.panel == "Method")
        if session.panel not in self._built:
            self._built[session.panel] = PANELS[session.panel][0](session)
        self._draw()
        for name, panel in self._built.items():
            panel.view.visible = name == session.panel
            if panel.view not in self.view.objects:
                self.view.append(panel.view)

    def _draw(self) -> None:
        if panel := self._built.get(self._session.panel):
            panel.draw()
