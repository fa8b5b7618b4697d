"""A burn's fuel mass and duct flow, and whether its carbon is accounted for."""

import panel as pn
from bokeh.models import BoxAnnotation, Range1d

from smokelens import Record
from smokelens.exports.digits import percent, significant
from smokelens.measurements.roles import Role
from smokelens.plumes.result import duct_of, numbers_of
from smokelens_dashboard.plots.style import palette, pane_of, set_time_axis
from smokelens_dashboard.plots.trace import Trace
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.components import Html
from smokelens_dashboard.widgets.markup import hint, join, tag

_ROLES: tuple[Role, ...] = ("fuel_mass", "duct_flow")


class BurnPanel:
    def __init__(self, session: Session) -> None:
        self._session, colors = session, palette(session.dark)
        self._times = Range1d(0, 1)
        self._record: Record | None = None
        self._traces = Trace(self._times, colors), Trace(self._times, colors)
        self._window = BoxAnnotation(fill_color=colors.plume, fill_alpha=0.12, line_color=None, level="overlay")
        for trace in self._traces:
            trace.plot.add_layout(self._window)
        self._traces[1].plot.xaxis.visible = True
        self._text = Html(session.scheduler, sizing_mode="stretch_width", height=50, css_classes=["live"])
        self.view = pn.Column(self._text, *(pane_of(one.plot) for one in self._traces), sizing_mode="stretch_both")

    def draw(self) -> None:
        record, result, species = self._session.record, self._session.result, self._session.species
        if record and record is not self._record:
            self._record = record
            self._times.update(start=record.clock.first, end=record.clock.last)
            for trace, role in zip(self._traces, _ROLES, strict=True):
                trace.plot.visible = role in record.roles
                trace.show(record.roles.get(role), role.replace("_", " "))
                trace.draw_view(record.clock.first, record.clock.last)
                set_time_axis(record.clock, trace.plot, ticks=5)
        self._window.visible = result is not None
        duct = result and duct_of(result)
        if result:
            self._window.update(left=result.plume.start, right=result.plume.end)
        if result is None or duct is None or duct.factors.reason:
            lacking = "For duct EFs, give a column the role duct flow on the Data page."
            self._text.write(hint((duct and duct.factors.reason) or (result and result.reason) or lacking))
            return
        numbers = numbers_of(result)
        row = numbers.analytes.find(species)
        by_duct, by_balance = (significant(numbers.ef_by[name][row], 4) for name in ("duct", "carbon-balance"))
        recovered = tag("b", percent(result.carbon_recovered), data_testid="recovered")
        unclosed = any(flag.code == "carbon_not_closed" for flag in result.flags)
        implausible = unclosed and tag("span", " ⚠ check flow and fuel", css="warning")
        factors = (
            f"EF {species}: {by_duct} by duct, {by_balance} by carbon balance ({numbers.analytes.rows[row].ef_unit})"
        )
        fuel = f"{significant(duct.dry_fuel, 4)} kg of dry fuel burned; carbon recovered "
        self._text.write(join([tag("p", fuel, recovered, implausible, tag("br"), factors, css="step")]))
