"""A chart as plain marks on two axes, so that the page and the downloaded figure draw the same thing."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal

from numpy.typing import ArrayLike

from smokelens.arrays import Floats

# A colour is "#rrggbb", or one of these two, which follow the page's theme.
INK, MUTED = "ink", "muted"
POINTS_PER_PIXEL = 0.6  # on paper
_LETTERS_ACROSS, _MOST_SLANTED = 75, 20

Marker = Literal["circle", "square", "triangle", "diamond", "x"]
Dash = Literal["solid", "dashed", "dotted"]


@dataclass(frozen=True, eq=False)
class Mark:
    """Marks that share a label share an entry in the legend. One with no label has none."""

    _: KW_ONLY
    color: str = INK
    label: str = ""
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Points(Mark):
    x: ArrayLike
    y: ArrayLike
    names: Sequence[str]  # shown under the pointer
    size: ArrayLike = 8  # the width in pixels, of all or of each
    marker: Marker = "circle"
    on_click: Callable[[int], None] | None = None  # is given the point's place in `names`


@dataclass(frozen=True, eq=False)
class Line(Mark):
    x: ArrayLike
    y: ArrayLike
    width: float = 1.5
    dash: Dash = "solid"


@dataclass(frozen=True, eq=False)
class Band(Mark):
    """The area between two lines. Only a plume's figure has one."""

    x: ArrayLike
    low: ArrayLike
    high: ArrayLike


@dataclass(frozen=True, eq=False)
class Segments(Mark):
    x0: ArrayLike
    y0: ArrayLike
    x1: ArrayLike
    y1: ArrayLike
    width: float = 1.0
    dash: Dash = "solid"
    names: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Boxes(Mark):
    left: ArrayLike
    bottom: ArrayLike
    right: ArrayLike
    top: ArrayLike
    names: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Texts(Mark):
    x: ArrayLike
    y: ArrayLike
    texts: Sequence[str]
    align: Literal["left", "center"] = "left"


@dataclass(frozen=True, eq=False)
class Field(Mark):
    """Values from zero up on a regular grid, a row for each y. The label names the colour scale."""

    x: Floats
    y: Floats
    values: Floats


@dataclass(frozen=True)
class Axis:
    label: str = ""
    log: bool = False
    limits: tuple[Any, Any] | None = None
    ticks: Sequence[tuple[float, str]] = ()  # places with their names, instead of numbers


@dataclass(frozen=True, eq=False)
class Chart:
    marks: Sequence[Mark]
    x: Axis
    y: Axis
    grid: bool = True
    caption: str = ""  # what the figure cannot be read without, such as the meaning of its error bars

    @property
    def slant(self) -> int:
        """The degrees by which the names along x must turn to fit."""
        longest = max((len(name) for _, name in self.x.ticks), default=0)
        if longest <= 3 or longest * len(self.x.ticks) <= _LETTERS_ACROSS:
            return 0
        return 35 if len(self.x.ticks) <= _MOST_SLANTED else 90

    def of_synthetic_data(self) -> "Chart":
        return replace(self, caption=f"Synthetic data. {self.caption}".strip())
