"""A tab with no browser, and what it says."""

import json

from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.widgets.components import LongTable


def opened(*paths):
    workspace = Workspace(Session())
    workspace.opener.open(paths)
    return workspace, workspace.session


def answer(session, label):
    next(notice.actions[label] for notice in session.notices if label in notice.actions)()


def said(session):
    return " ".join(notice.text for notice in session.notices)


def rows_of(part):
    """Return the markup of a long table's rows, as the browser puts it together."""
    if not isinstance(part, LongTable):
        return ""
    changed = json.loads(part.changed)
    return "".join(changed.get(str(place), row) for place, row in enumerate(json.loads(part.rows)))
