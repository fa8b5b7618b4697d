"""What moves in a drag is drawn on a canvas of its own over each plot.

Bokeh takes about a millisecond for each renderer at each paint, and paints a frame after the numbers arrive.
A sketch is one message, and is painted in the same frame as they are.
"""

import base64
import json
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
import param
from bokeh.plotting import figure
from numpy.typing import ArrayLike

from smokelens_dashboard.internals import QuickComponent
from smokelens_dashboard.plots.style import FONT, Palette
from smokelens_dashboard.widgets.components import asset

Shape = dict[str, Any]


def packed(values: ArrayLike) -> str:
    """Return numbers as the text that `unpack` in sheets.js reads."""
    return base64.b64encode(np.asarray(values, dtype="<f8").tobytes()).decode("ascii")


def line(x: ArrayLike, y: ArrayLike, color: str, width: float = 1.5, dash: Sequence[int] = ()) -> Shape:
    """NaN breaks it."""
    return {"kind": "line", "x": packed(x), "y": packed(y), "color": color, "width": width, "dash": list(dash)}


def points(x: ArrayLike, y: ArrayLike, color: str) -> Shape:
    return {"kind": "points", "x": packed(x), "y": packed(y), "color": color, "alpha": 0.6}


def caption(text: str, color: str) -> Shape:
    return {"kind": "caption", "text": text, "color": color}


class Sketch(QuickComponent):
    shapes = param.String("[]")
    setup = param.Dict({})

    _esm: ClassVar[str] = asset("sheets.js") + asset("sketch.js")

    def __init__(self, plots: Sequence[figure], colors: Palette) -> None:
        setup = {"plots": [plot.id for plot in plots], "font": FONT, "surface": colors.surface}
        QuickComponent.__init__(self, setup=setup, width=0, height=0, margin=0)

    def draw(self, *shapes_of_each_plot: Sequence[Shape]) -> None:
        self.shapes = json.dumps(shapes_of_each_plot)
