"""A tab with no browser, and what it says."""

from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace


def opened(*paths):
    workspace = Workspace(Session())
    workspace.opener.open(paths)
    return workspace, workspace.session


def answer(session, label):
    next(notice.actions[label] for notice in session.notices if label in notice.actions)()


def said(session):
    return " ".join(notice.text for notice in session.notices)
