"""The chosen species' excess against CO's."""

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource

from smokelens.exports.digits import fixed, significant
from smokelens.plumes.ratios import pairs
from smokelens.plumes.regression import fit_lines
from smokelens.plumes.result import numbers_of, window_of
from smokelens_dashboard.plots.style import corner_label, fit, palette, plain_figure, plain_text, side_label
from smokelens_dashboard.plots.thinning import extremes
from smokelens_dashboard.state.session import Session

_BUCKETS = 125


class RatioPanel:
    def __init__(self, session: Session) -> None:
        self._session, colours = session, palette(session.dark)
        self._plot = plot = plain_figure(x_axis_label="ΔCO (ppm)", min_border_left=62, min_border_right=12)
        self._points = ColumnDataSource({"x": [], "y": []})
        self._line = ColumnDataSource({"x": [], "y": []})
        plot.scatter(
            "x",
            "y",
            source=self._points,
            marker="square",
            size=4,
            color=colours.plume,
            alpha=0.6,
            line_color=None,
            level="overlay",
        )
        plot.line("x", "y", source=self._line, color=colours.text, level="overlay")
        self._label = corner_label(plot, colours, "overlay")
        self._quantity = side_label(plot)
        self.view = pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0)

    def draw(self) -> None:
        session, result = self._session, self._session.result
        window = result and window_of(result)
        if result is None or window is None or not result.phases:
            self._points.data, self._line.data, self._label.text = {"x": [], "y": []}, {"x": [], "y": []}, "No result"
            return
        ledger = window.ledger
        row = ledger.find(session.species)
        x, columns, weights = pairs(window, ledger.group([row]))
        y, ratio = columns[:, 0] * ledger.er_scale[row], numbers_of(result).co_ratio[row] * ledger.er_scale[row]
        line, unit = fit_lines(x, y, weights=weights), ledger.rows[row].er_unit
        valid = np.isfinite(x + y)
        kept = extremes(y[valid], _BUCKETS)
        x, y = x[valid][kept], y[valid][kept]
        self._points.data = {"x": x.astype(np.float32), "y": y.astype(np.float32)}
        top = float(x.max(initial=0))
        self._line.data = {"x": [0, top], "y": [0, top * ratio]} if np.isfinite(ratio) else {"x": [], "y": []}
        slope = f"fitted slope {significant(line.slope[0], 4)}, r² {fixed(line.r_squared[0], 2)}"
        self._label.text = f"Line: ER {significant(ratio, 4)} {unit}; {slope}"
        self._quantity.text = plain_text(f"Δ{session.species[:22]} ({unit.removesuffix('/ppm')})")
        # During a drag the axes only grow, and in big steps, so that they do not jitter.
        for limits, values in ((self._plot.x_range, x), (self._plot.y_range, y)):
            outside = np.any((values < limits.start) | (values > limits.end))
            if outside or not session.dragging:
                room = 0.6 if session.dragging else 0.16
                fit(limits, values, np.zeros(1), below=room / 4, above=room)
