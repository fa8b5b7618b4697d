"""The main screen."""

import panel as pn

from smokelens_dashboard.state.layout import LAYOUT_FILE, Arrangement
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.pick.plume_list import PlumeList
from smokelens_dashboard.views.pick.readout import readout
from smokelens_dashboard.views.pick.side_tabs import SideTabs
from smokelens_dashboard.views.pick.species_table import SpeciesTable
from smokelens_dashboard.views.pick.traces import Traces
from smokelens_dashboard.widgets.splitter import Pane, Splitter

_SHRINKING = {"min-height": "0", "min-width": "0"}
_SIDE_COLUMN = Pane("side", "the results", "clamp(500px, 33vw, 680px)", least=480, upright=True)
_PLUME_LIST = Pane("plumes", "the plume list", "clamp(150px, 29vh, 290px)", least=90)
_TABS = Pane("tabs", "the tabs", "32%", least=140)

GAP = _SHRINKING | {"gap": "6px"}
SIDE = GAP | {"width": _SIDE_COLUMN.usual, "flex": "none"}


def build(workspace: Workspace) -> pn.Row:
    session = workspace.session
    scheduler, screen = session.scheduler, Arrangement(session.access.home / LAYOUT_FILE)

    table = SpeciesTable(session).view
    tabs = SideTabs(session, table).view
    over_tabs = Splitter(scheduler, screen, _TABS, tabs)
    over_tabs.visible = table.visible
    table.param.watch(lambda event: over_tabs.param.update(visible=event.new), "visible")
    session.param.watch(lambda _: over_tabs.fold(False), "panel")  # as by a link in the headline
    table.styles = table.styles | {"min-height": "90px"}
    headline = readout(session)
    headline.margin = (0, 0, 6, 0)
    right = pn.Column(headline, table, over_tabs, tabs, sizing_mode="stretch_height", styles=_SHRINKING)

    traces, plumes = Traces(session, screen=screen).view, PlumeList(session).view
    over_plumes = Splitter(scheduler, screen, _PLUME_LIST, plumes)
    left = pn.Column(
        traces, over_plumes, plumes, sizing_mode="stretch_both", styles=_SHRINKING | {"min-width": "min(620px, 48vw)"}
    )
    return pn.Row(
        left, Splitter(scheduler, screen, _SIDE_COLUMN, right), right, sizing_mode="stretch_both", styles=_SHRINKING
    )
