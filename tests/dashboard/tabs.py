"""A tab with no browser, and what it says."""

import json
from html.parser import HTMLParser

from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.widgets.components import Html, LongTable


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


class Controls(HTMLParser):
    """The attributes of each control by its label, with a list's options and its chosen text."""

    def __init__(self, markup):
        super().__init__()
        self.found, self._control, self._takes_text = {}, {}, None
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if tag in ("input", "select", "textarea", "button"):
            self._control = attributes | {"options": []}
            self.found[attributes.get("aria-label")] = self._control
        elif tag == "datalist":
            self._control = {}
        elif tag == "option":
            self._control.get("options", []).append(attributes["value"])
        self._takes_text = tag if tag == "button" or "selected" in attributes else None

    def handle_data(self, text):
        if self._takes_text == "button":
            self.found.setdefault(text, self._control)
        elif self._takes_text:
            self._control["value"] = text
        self._takes_text = None


def parts_on_show(view):
    if view.visible:
        yield from [view] if isinstance(view, Html) else ()
        for child in getattr(view, "objects", ()):
            yield from parts_on_show(child)


def control(view, label):
    """Return the part that holds a control, and the control's attributes."""
    found = ((part, Controls(part.markup).found.get(label)) for part in parts_on_show(view))
    return next((part, attributes) for part, attributes in found if attributes)


def use(view, label, *entered):
    part, attributes = control(view, label)
    assert "disabled" not in attributes and (not attributes["options"] or entered[0] in attributes["options"])
    part.receive([attributes["data-action"], attributes["data-value"], *entered])
