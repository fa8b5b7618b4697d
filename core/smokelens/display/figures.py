"""A result's figure, for the caller to keep and change."""

from functools import partial

from matplotlib.figure import Figure

from smokelens.exports.matplotlib_figures import draw_plume, png_of
from smokelens.exports.plume_charts import plume_figure
from smokelens.plumes.result import Result, has_ratios, numbers_of

_SCREEN_DPI = 130


def result_figure(result: Result, species: str) -> Figure:
    analytes = numbers_of(result).analytes
    label = analytes.labels[analytes.find(species)] if species and has_ratios(result) else ""
    figure = draw_plume(plume_figure(result, label))
    # Jupyter shows a figure by itself only once pyplot has been used.
    figure._repr_png_ = partial(png_of, figure, _SCREEN_DPI)  # type: ignore[attr-defined]
    return figure
