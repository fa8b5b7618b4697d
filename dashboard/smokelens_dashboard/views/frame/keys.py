"""The keyboard, and the help that lists it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

from smokelens_dashboard.state import picks, review
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.widgets.components import Html
from smokelens_dashboard.widgets.markup import cells, join, table, tag

Act = Callable[[Session], object]


@dataclass(frozen=True)
class Key:
    names: tuple[str, ...]
    text: str
    act: Act
    where: Literal["pick", "view", "anywhere"] = "pick"  # "view": anywhere, and on the work that is in view


def _either(on_pick: Act, on_proposal: Act) -> Act:
    """Return a key's act, which under review goes to the proposal."""
    return lambda session: (on_proposal if session.place.trial else on_pick)(session)


def _stepping(by: int) -> Act:
    return _either(partial(picks.step, by=by), partial(review.step, by=by))


def _escape(session: Session) -> None:
    if session.dialog:
        session.dialog = ""
    else:
        session.deselect()
        review.stop(session)


KEYS = (
    Key(("n", "ArrowDown", "PageDown"), "Next plume or proposal", _stepping(1)),
    Key(("p", "ArrowUp", "PageUp"), "Previous plume or proposal", _stepping(-1)),
    Key(("Shift+ArrowDown",), "Select the next too", partial(picks.step, by=1, selecting=True)),
    Key(("Shift+ArrowUp",), "Select the previous too", partial(picks.step, by=-1, selecting=True)),
    Key(("Ctrl+a",), "Select all that are listed", picks.select_listed),
    Key(("ArrowLeft",), "Start marker one sample earlier", lambda session: picks.nudge(session, start=-1)),
    Key(("ArrowRight",), "Start marker one sample later", lambda session: picks.nudge(session, start=1)),
    Key(("Shift+ArrowLeft",), "End marker one sample earlier", lambda session: picks.nudge(session, end=-1)),
    Key(("Shift+ArrowRight",), "End marker one sample later", lambda session: picks.nudge(session, end=1)),
    Key(("r",), "Review the proposals", review.begin),
    Key(("Enter",), "Accept the proposal, and go on", review.accept),
    Key(("a",), "Add the next plume, or accept the proposal", _either(picks.add_next, review.accept)),
    Key(("x",), "Reject or accept; dismiss a proposal", _either(picks.reject_or_accept, review.dismiss)),
    Key(("Delete", "Backspace"), "Delete; dismiss a proposal", _either(picks.delete, review.dismiss)),
    Key(("z",), "Zoom to the plume", lambda session: session.zoom_to("plume")),
    Key(("w",), "Show the whole record", lambda session: session.zoom_to("record")),
    Key(("b",), "Back to the last view", lambda session: session.zoom_to("back")),
    Key(("+", "="), "Zoom in", lambda session: session.zoom_to("in")),
    Key(("-",), "Zoom out", lambda session: session.zoom_to("out")),
    Key(("[",), "Pan to earlier times", lambda session: session.zoom_to("earlier")),
    Key(("]",), "Pan to later times", lambda session: session.zoom_to("later")),
    Key(("Ctrl+z",), "Undo", Session.undo, "view"),
    Key(("Ctrl+y", "Ctrl+Shift+z"), "Redo", Session.redo, "view"),
    Key(("?",), "This help", lambda session: session.param.update(dialog="Help"), "anywhere"),
    Key(("Escape",), "Close a dialog; end a review or a selection", _escape, "anywhere"),
)
_ARROWS = {"ArrowLeft": "←", "ArrowRight": "→", "ArrowUp": "↑", "ArrowDown": "↓"}
_MOUSE = {
    "Drag a marker": "Move the start or the end",
    "Drag inside the window": "Move it whole; or pan, if a marker is out of view",
    "Drag a green span": "Place the background",
    "Drag the dashed orange line": "Place a burn's transition",
    "Drag across a free part of a trace": "Add a plume",
    "Click a shaded plume": "Go to it, or add it if it is a proposal",
    "Shift+click or Ctrl+click in the list": "Select a range of plumes, or one more",
    "Shift+drag, Shift+wheel, or drag the time axis or the top strip": "Pan",
    "Wheel, pinch, or Ctrl+drag": "Zoom in time",
    "Wheel or drag on a y axis": "Zoom or shift it; a double click fits it again",
    "Drag the border between traces or panes": "Resize them",
    "Right-click a trace, or click its name": "Log axis, overlay, ratio to CO, order, background spans",
}


def keys_in_force(session: Session) -> dict[str, Key]:
    picking = session.page == "Pick" and not session.dialog
    return {name: key for key in KEYS for name in key.names if picking or key.where != "pick"}


def build(workspace: Workspace) -> Html:
    def spelled(name: str) -> str:
        parts = (_ARROWS.get(part, part) for part in re.split(r"(?<=.)\+", name))
        return "+".join(part.upper() if len(part) == 1 else part for part in parts)

    keys = (cells((join(join([tag("kbd", spelled(name)), " "]) for name in key.names), key.text)) for key in KEYS)
    view = Html(workspace.session.scheduler, width=1040, css_classes=["plain"])
    tables = table(("Mouse or finger", ""), map(cells, _MOUSE.items())), table(("Key", ""), keys)
    view.write(tag("div", *tables, css="answer"))
    return view
