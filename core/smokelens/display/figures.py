"""A result's figure, for the caller to keep and change."""

import io
from functools import partial

from matplotlib import style
from matplotlib.figure import Figure

from smokelens.exports.figure_layout import STYLE, own_figure
from smokelens.exports.figures import DRAWING
from smokelens.plumes.result import Result, has_ratios, numbers_of

_SCREEN_DPI = 130


def result_figure(result: Result, species: str) -> Figure:
    analytes = numbers_of(result).analytes
    label = analytes.labels[analytes.find(species)] if species and has_ratios(result) else ""
    with DRAWING:
        figure = own_figure(result, label)
    # Jupyter shows a figure by itself only once pyplot has been used.
    figure._repr_png_ = partial(_png, figure)  # type: ignore[attr-defined]
    return figure


def _png(figure: Figure) -> bytes:
    file = io.BytesIO()
    with DRAWING, style.context(["default", STYLE]):
        figure.savefig(file, format="png", dpi=_SCREEN_DPI)
    return file.getvalue()
