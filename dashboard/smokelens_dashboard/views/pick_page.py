"""The main screen."""

import panel as pn

from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.plume_list import PlumeList
from smokelens_dashboard.views.readout import readout
from smokelens_dashboard.views.side_tabs import SideTabs
from smokelens_dashboard.views.species_table import SpeciesTable
from smokelens_dashboard.views.traces import Traces

GAP = {"gap": "6px", "min-height": "0", "min-width": "0"}
SIDE = GAP | {"width": "clamp(500px, 33vw, 680px)", "flex": "none"}


def build(workspace: Workspace) -> pn.Row:
    session = workspace.session
    table = SpeciesTable(session).view
    left = pn.Column(Traces(session).view, PlumeList(session).view, sizing_mode="stretch_both", styles=GAP)
    right = pn.Column(readout(session), table, SideTabs(session, table).view, sizing_mode="stretch_height", styles=SIDE)
    return pn.Row(left, right, sizing_mode="stretch_both", styles=GAP)
