"""How the result would change as either marker moves. A flat curve means that the pick sits on a plateau."""

import numpy as np
import panel as pn
from bokeh.models import BoxAnnotation, ColumnDataSource, Legend, LegendItem

from smokelens import Plume
from smokelens.exports.digits import fixed, significant
from smokelens.plumes.result import numbers_of
from smokelens.plumes.uncertainty.sensitivity import NUDGE, EdgeCurves, edge_sensitivity
from smokelens_dashboard.plots.style import fit, palette, pane_of, plain_figure, plain_text, side_label
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.components import Html
from smokelens_dashboard.widgets.markup import choice, tag

_AT_REST = 0.02  # seconds within which the other marker counts as unmoved


class EdgesPanel:
    def __init__(self, session: Session) -> None:
        self._session, colors = session, palette(session.dark)
        self._of_ratio = False
        self._rest: tuple[Plume, EdgeCurves] | None = None
        self._plot = plot = plain_figure(x_axis_label="marker moved by (s), later to the right", min_border_left=62)
        plot.xaxis.formatter.use_scientific = False
        self._curves = ColumnDataSource({"shift": [], "start": [], "end": []})
        self._now = ColumnDataSource({"shift": [], "value": []})
        self._near = BoxAnnotation(fill_color=colors.muted, fill_alpha=0.08, line_color=None, left=0, right=0)
        self._interval = BoxAnnotation(fill_color=colors.plume, fill_alpha=0.12, line_color=None)
        self._lines = [
            plot.line("shift", name, source=self._curves, color=colors.text, line_width=2, line_dash=dash)
            for name, dash in (("start", "solid"), ("end", "dashed"))
        ]
        band = plot.quad([np.nan], [0], [0], [0], color=colors.plume, alpha=0.2, line_color=None)
        items = zip(("start marker", "end marker", "its ±"), (*self._lines, band), strict=True)
        legend = [LegendItem(label=label, renderers=[line]) for label, line in items]
        plot.add_layout(Legend(items=legend, orientation="horizontal", padding=0, margin=2, spacing=12), "above")
        plot.add_layout(self._near)
        plot.add_layout(self._interval)
        plot.scatter("shift", "value", source=self._now, size=9, color=colors.plume, level="overlay")
        self._bar = Html(
            session.scheduler, {"quantity": self._choose}, sizing_mode="stretch_width", height=28, css_classes=["live"]
        )
        self._quantity = side_label(plot)
        self.view = pn.Column(self._bar, pane_of(plot), sizing_mode="stretch_both")

    def _choose(self, _: str, quantity: str) -> None:
        self._of_ratio = quantity == "er"
        self.draw()

    def draw(self) -> None:
        session, result = self._session, self._session.result
        species = session.species if self._of_ratio and session.species else None
        if result is None:
            self._rest, self._curves.data = None, {"shift": [], "start": [], "end": []}
            self._now.data, self._interval.visible = {"shift": [], "value": []}, False
            self._say("No plume")
            return
        numbers = numbers_of(result)
        row = numbers.analytes.find(session.species) if numbers.analytes.rows else None
        value = result.er(species) if species else result.mce
        if not session.dragging or self._rest is None:
            error = float(numbers.er_errors[row].total) if species and row is not None else result.mce_uncertainty
            self._draw_curves(result.plume, edge_sensitivity(result, species), value, error)
            unit = numbers.analytes.rows[row].er_unit if row is not None else ""
            self._quantity.text = plain_text(f"ER ({unit})") if species else "MCE"
        if self._rest:
            self._draw_point(result.plume, *self._rest, value)

    def _draw_curves(self, plume: Plume, curves: EdgeCurves, value: float, error: float) -> None:
        self._rest = plume, curves
        self._curves.data = {"shift": curves.shifts, "start": curves.start, "end": curves.end}
        reach = NUDGE * (plume.end - plume.start)
        self._near.update(left=-reach, right=reach)
        self._interval.visible = bool(np.isfinite(value + error))
        if self._interval.visible:
            self._interval.update(bottom=value - error, top=value + error)
        fit(self._plot.x_range, curves.shifts, below=0, above=0)
        # A least span keeps a plateau looking flat.
        least = max(np.nan_to_num(error), 0.03 * abs(value) if self._of_ratio else 0.003)
        near = np.abs(curves.shifts) <= 2.1 * reach  # far moves may run off the plot
        fit(self._plot.y_range, curves.start[near], curves.end[near], np.array([value - least, value + least]))

    def _draw_point(self, plume: Plume, rested: Plume, curves: EdgeCurves, value: float) -> None:
        """A marker's own curve still holds while it is dragged; the other's does not."""
        moves = plume.start - rested.start, plume.end - rested.end
        same_air = plume.backgrounds == rested.backgrounds
        for line, other in zip(self._lines, reversed(moves), strict=True):
            line.visible = same_air and abs(other) < _AT_REST
        self._now.data = {"shift": [max(moves, key=abs)], "value": [value]}
        low, high = ((significant if self._of_ratio else fixed)(end, 4) for end in (curves.low, curves.high))
        self._say("" if self._session.dragging else f"{low} to {high} as a marker moves by ±10 % (grey)")

    def _say(self, text: str) -> None:
        options = {"mce": "MCE", "er": f"ER of {self._session.species}"}
        chooser = choice("What to follow", "quantity", options, "er" if self._of_ratio else "mce")
        self._bar.write(
            tag(
                "div", tag("span", chooser, css="narrow"), tag("span", text, css="clip", data_testid="edges"), css="bar"
            )
        )
