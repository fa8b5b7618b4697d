"""The browser's side of the traces: their bar, marks, gestures, menus and read-out. See assets/picker."""

from typing import Any, ClassVar

import param

from smokelens_dashboard.widgets.components import Acting, asset

_SCRIPTS = ("marks", "gestures", "hover", "menu", "picture", "picker")


class TraceCanvas(Acting):
    setup = param.Dict({}, doc="The plots, in order, with their titles and menus.")
    scene = param.String("", doc="JSON of what changes in a drag.")
    readings = param.String("{}", doc="JSON of every trace's values at the samples in view.")
    can_go_back = param.Boolean(False)

    _esm: ClassVar[str] = asset("sheets.js") + "".join(asset(f"picker/{name}.js") for name in _SCRIPTS)
    _stylesheets: ClassVar[list[str]] = [asset("picker/picker.css")]

    def offer(self, offers: list[dict[str, Any]]) -> None:
        self.send({"offers": offers})

    def save_picture(self, name: str, heading: str) -> None:
        self.send({"picture": {"name": name, "heading": heading}})
