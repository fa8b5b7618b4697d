"""A bar between two panes, which resizes or folds the second."""

from dataclasses import dataclass
from typing import Any, ClassVar

import param

from smokelens_dashboard.state.layout import Arrangement, PaneSize
from smokelens_dashboard.state.scheduling import Scheduler
from smokelens_dashboard.widgets.components import Acting, Action, asset

_THICKNESS, _FOLDED_THICKNESS = 6, 20


@dataclass(frozen=True)
class Pane:
    key: str  # under which its size is remembered
    name: str
    usual: str  # its size in CSS
    least: int  # pixels
    upright: bool = False  # whether the bar before it stands upright


class Splitter(Acting):
    """Put it just before `view`, in a row or column with no gap."""

    setup = param.Dict({})
    folded = param.Boolean(False)

    _esm: ClassVar[str] = asset("splitter.js")
    _stylesheets: ClassVar[list[str]] = [asset("splitter.css")]

    def __init__(self, scheduler: Scheduler, screen: Arrangement, pane: Pane, view: Any) -> None:
        actions: dict[str, Action] = {
            "resize": lambda size: screen.size_pane(pane.key, PaneSize(size and round(size))),
            "fold": lambda: self.fold(not self.folded),
        }
        setup = {"name": pane.name, "upright": pane.upright, "least": pane.least}
        sizing = "stretch_height" if pane.upright else "stretch_width"
        Acting.__init__(self, scheduler, actions, setup=setup, sizing_mode=sizing)
        self._screen, self._pane, self._view = screen, pane, view
        screen.param.watch(self._arrange, "layout")
        self.param.watch(self._arrange, "visible")
        self._arrange()

    def fold(self, folded: bool) -> None:
        if folded != self.folded:
            self._screen.size_pane(self._pane.key, PaneSize(self._size().pixels, folded))

    def _size(self) -> PaneSize:
        return self._screen.layout.panes.get(self._pane.key, PaneSize())

    def _arrange(self, *_: object) -> None:
        """While the bar is hidden, so is the pane before it, and this one takes all the room."""
        pane, size = self._pane, self._size()
        extent = "width" if pane.upright else "height"
        self.param.update(folded=size.folded, **{extent: _FOLDED_THICKNESS if size.folded else _THICKNESS})
        basis = f"{size.pixels}px" if size.pixels else pane.usual
        styles = {
            "flex": f"0 1 {basis}" if self.visible else "1 1 0",
            extent: "auto",
            f"min-{extent}": f"{pane.least}px",
        }
        self._view.param.update(visible=not (size.folded and self.visible), styles=self._view.styles | styles)
