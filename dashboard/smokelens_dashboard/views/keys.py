"""The keyboard, and the help that lists it."""

from collections.abc import Callable
from dataclasses import dataclass

from smokelens_dashboard.state import picks
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.widgets.components import Html
from smokelens_dashboard.widgets.markup import cells, join, table, tag


@dataclass(frozen=True)
class Key:
    names: tuple[str, ...]
    text: str
    act: Callable[[Session], object]
    anywhere: bool = False


KEYS = (
    Key(("n", "PageDown"), "Next plume", lambda session: picks.step(session, 1)),
    Key(("p", "PageUp"), "Previous plume", lambda session: picks.step(session, -1)),
    Key(("ArrowLeft",), "Start marker one sample earlier", lambda session: picks.nudge(session, start=-1)),
    Key(("ArrowRight",), "Start marker one sample later", lambda session: picks.nudge(session, start=1)),
    Key(("Shift+ArrowLeft",), "End marker one sample earlier", lambda session: picks.nudge(session, end=-1)),
    Key(("Shift+ArrowRight",), "End marker one sample later", lambda session: picks.nudge(session, end=1)),
    Key(("a",), "Add the next plume", picks.add_next),
    Key(
        ("x",),
        "Reject or accept",
        lambda session: session.edit_plume(accepted=not picks.require_plume(session).accepted),
    ),
    Key(("Delete", "Backspace"), "Delete the plume", picks.delete),
    Key(("z",), "Zoom to the plume", lambda session: session.zoom_to("plume")),
    Key(("w",), "Show the whole record", lambda session: session.zoom_to("record")),
    Key(("Ctrl+z",), "Undo", Session.undo, anywhere=True),
    Key(("Ctrl+y", "Ctrl+Shift+z"), "Redo", Session.redo, anywhere=True),
    Key(("?",), "This help", lambda session: session.param.update(dialog="Help"), anywhere=True),
    Key(("Escape",), "Close a dialog", lambda session: session.param.update(dialog=""), anywhere=True),
)
_MOUSE = {
    "Drag a marker": "Move the start or the end",
    "Drag inside the window": "Move it whole",
    "Drag a green span": "Place the background",
    "Drag the dashed orange line": "Place a burn's transition",
    "Drag across a free part of a trace": "Add a plume",
    "Click a shaded plume": "Go to it, or add it if it is a proposal",
    "Wheel; drag the top strip": "Zoom; move the view",
}


def keys_in_force(session: Session) -> dict[str, Key]:
    picking = session.page == "Pick" and not session.dialog
    # On the Learn page the user's own work is out of sight, so it cannot be undone from there.
    keys = [key for key in KEYS if session.page != "Learn" or key.act not in (Session.undo, Session.redo)]
    return {name: key for key in keys for name in key.names if key.anywhere or picking}


def build(workspace: Workspace) -> Html:
    def spelled(name: str) -> str:
        parts = name.replace("ArrowLeft", "←").replace("ArrowRight", "→").split("+")
        return "+".join(part.upper() if len(part) == 1 else part for part in parts)

    keys = (cells((join(join([tag("kbd", spelled(name)), " "]) for name in key.names), key.text)) for key in KEYS)
    view = Html(workspace.session.scheduler, width=560, css_classes=["plain"])
    view.write(join([table(("Mouse or finger", ""), map(cells, _MOUSE.items())), tag("br"), table(("Key", ""), keys)]))
    return view
