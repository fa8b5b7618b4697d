"""The chosen species' excess against CO's."""

import numpy as np
import panel as pn

from smokelens.exports.digits import fixed, significant
from smokelens.plumes.ratios import pairs
from smokelens.plumes.regression import fit_lines
from smokelens.plumes.result import has_ratios, numbers_of, window_of
from smokelens_dashboard.plots import sketch
from smokelens_dashboard.plots.style import fit, palette, pane_of, plain_figure, plain_text, side_label
from smokelens_dashboard.state.session import Session

_MOST_POINTS = 300


class RatioPanel:
    def __init__(self, session: Session) -> None:
        self._session, colors = session, palette(session.dark)
        self._plot = plot = plain_figure(x_axis_label="ΔCO (ppm)", min_border_left=62, min_border_right=12)
        self._colors, self._sketch = colors, sketch.Sketch([plot], colors)
        self._quantity = side_label(plot)
        self.view = pn.Column(pane_of(plot), self._sketch, sizing_mode="stretch_both")

    def draw(self) -> None:
        session, result = self._session, self._session.result
        window = result and window_of(result)
        if result is None or window is None or not has_ratios(result):
            self._sketch.draw([sketch.caption("No result", self._colors.text)])
            return
        analytes = window.analytes
        row = analytes.find(session.species)
        x, columns, weights = pairs(window, analytes.group([row]))
        y, ratio = columns[:, 0] * analytes.er_scale[row], numbers_of(result).co_ratio[row] * analytes.er_scale[row]
        line, unit = fit_lines(x, y, weights=weights), analytes.rows[row].er_unit
        valid = np.isfinite(x + y)
        kept = slice(None, None, max(1, valid.sum() // _MOST_POINTS))
        x, y = x[valid][kept], y[valid][kept]
        reach, slope = np.array([0, x.max(initial=0)]), significant(line.slope[0], 4)
        words = f"Line: ER {significant(ratio, 4)} {unit}; fitted slope {slope}, r² {fixed(line.r_squared[0], 2)}"
        ink, dots = self._colors.text, sketch.points(x, y, self._colors.plume)
        self._sketch.draw([dots, sketch.line(reach, reach * ratio, ink, 1), sketch.caption(words, ink)])
        self._quantity.text = plain_text(f"Δ{session.species[:22]} ({unit.removesuffix('/ppm')})")
        # During a drag the axes only grow, and in big steps, so that they do not jitter.
        for limits, values in ((self._plot.x_range, x), (self._plot.y_range, y)):
            outside = np.any((values < limits.start) | (values > limits.end))
            if outside or not session.dragging:
                room = 0.6 if session.dragging else 0.16
                fit(limits, values, np.zeros(1), below=room / 4, above=room)
