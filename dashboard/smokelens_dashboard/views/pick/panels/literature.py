"""The chosen species' EF against MCE: this plume as a moving point among published values."""

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource, HoverTool

from smokelens.campaign.emissions import reference_factors
from smokelens.plumes.result import numbers_of
from smokelens_dashboard.plots.style import corner_label, fit, palette, pane_of, plain_figure, plain_text, side_label
from smokelens_dashboard.state import library
from smokelens_dashboard.state.session import Session


class LiteraturePanel:
    def __init__(self, session: Session) -> None:
        self._session, colors = session, palette(session.dark)
        self._plot = plot = plain_figure(x_axis_label="MCE", min_border_left=62, min_border_right=12)
        self._published = ColumnDataSource({"mce": [], "ef": [], "name": [], "size": []})
        self._point = ColumnDataSource({"mce": [], "ef": []}, name="moving_point")
        published = plot.scatter(
            "mce", "ef", "size", source=self._published, marker="diamond", color=colors.muted, fill_alpha=0.4
        )
        plot.add_tools(HoverTool(renderers=[published], tooltips="@name: @ef g/kg"))
        plot.scatter("mce", "ef", source=self._point, size=11, color=colors.plume, level="overlay")
        self._label = corner_label(plot, colors)
        self._quantity = side_label(plot)
        self.view = pn.Column(pane_of(plot), sizing_mode="stretch_both")

    def draw(self) -> None:
        session, result = self._session, self._session.result
        if result is None or not session.species:
            self._point.data, self._label.text = {"mce": [], "ef": []}, "No plume"
            return
        analytes = numbers_of(result).analytes
        point = {"mce": np.array([result.mce]), "ef": np.array([result.ef(session.species)])}
        self._point.data = {name: values.tolist() for name, values in point.items()}
        if not session.dragging:
            analyte, chosen = analytes.rows[analytes.find(session.species)], library.reference_name(session)
            sets = {name: library.emission_set(session, name) for name in library.set_names(session)}
            found = [(one.mce, reference_factors(one, [analyte.species])[0], name) for name, one in sets.items() if one]
            rows = [(*row, 17 if row[2] == chosen else 10) for row in found if np.isfinite(row[0] + row[1])]
            self._published.data = {
                name: [row[i] for row in rows] for i, name in enumerate(("mce", "ef", "name", "size"))
            }
            self._label.text = "● this plume   ◆ " + ("literature (point at one)" if rows else "none in the literature")
            self._quantity.text = plain_text(f"EF {session.species[:20]} ({analyte.ef_unit})")
        for limits, name, more in ((self._plot.x_range, "mce", [0.85, 0.97]), (self._plot.y_range, "ef", [0.0])):
            if not (session.dragging and limits.start <= point[name][0] <= limits.end):
                fit(limits, point[name], np.array([*self._published.data[name], *more]), above=0.18)
