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
from panel.custom import JSComponent

from smokelens_dashboard.plots.style import FONT, Palette
from smokelens_dashboard.widgets.components import asset

Shape = dict[str, Any]


def _packed(values: ArrayLike) -> str:
    return base64.b64encode(np.asarray(values, dtype="<f8").tobytes()).decode("ascii")


def line(x: ArrayLike, y: ArrayLike, colour: str, width: float = 1.5, dash: Sequence[int] = ()) -> Shape:
    """NaN breaks it."""
    return {"kind": "line", "x": _packed(x), "y": _packed(y), "colour": colour, "width": width, "dash": list(dash)}


def area(x: ArrayLike, y: ArrayLike, base: ArrayLike, colour: str) -> Shape:
    """The area between y and a base, with none where y is NaN."""
    return {"kind": "area", "x": _packed(x), "y": _packed(y), "base": _packed(base), "colour": colour, "alpha": 0.35}


def points(x: ArrayLike, y: ArrayLike, colour: str) -> Shape:
    return {"kind": "points", "x": _packed(x), "y": _packed(y), "colour": colour, "alpha": 0.6}


def bands(spans: ArrayLike, colour: str) -> Shape:
    return {"kind": "bands", "x": _packed(spans), "colour": colour, "alpha": 0.16}


def rule(x: float, colour: str) -> Shape:
    return {"kind": "rule", "x": _packed([x]), "colour": colour, "width": 2, "dash": [6, 3]}


def caption(text: str, colour: str) -> Shape:
    return {"kind": "caption", "text": text, "colour": colour}


class Sketch(JSComponent):
    """The markers of `windows` are drawn too, from whichever of those boxes moved last, with no round trip."""

    shapes = param.String("[]")
    setup = param.Dict({})

    _esm: ClassVar[str] = asset("sketch.js")

    def __init__(self, plots: Sequence[figure], colours: Palette, windows: Sequence[Any] = ()) -> None:
        setup = {"plots": [plot.id for plot in plots], "windows": [box.id for box in windows], "font": FONT}
        setup |= {"marker": colours.plume, "surface": colours.surface}
        JSComponent.__init__(self, setup=setup, width=0, height=0, margin=0)

    def draw(self, *shapes_of_each_plot: Sequence[Shape]) -> None:
        self.shapes = json.dumps(shapes_of_each_plot)
