"""The flight's track coloured by CO, its altitude, and the position of the current plume's fire."""

from dataclasses import replace
from typing import Any

import numpy as np
import panel as pn
from bokeh.events import Tap
from bokeh.models import (
    BasicTickFormatter,
    ColorBar,
    ColumnDataSource,
    DataRange1d,
    FixedTicker,
    LogColorMapper,
    PanTool,
    WheelZoomTool,
)
from bokeh.palettes import interp_palette

from smokelens import Record, SmokeLensError
from smokelens.arrays import extremes
from smokelens.exports.digits import significant
from smokelens.plumes.geography import Fire, Location, locate, wrapped
from smokelens_dashboard.plots.style import corner_label, fit, palette, pane_of, plain_figure, set_time_axis
from smokelens_dashboard.plots.trace import shown_unit
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.results import ResultCache
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.components import Html
from smokelens_dashboard.widgets.forms import parse_number
from smokelens_dashboard.widgets.markup import field, hint, tag

_BUCKETS = 1200
_CLICK_REACH = 0.15  # of the plot's extent
_SMOKE = {False: ("#c5ccd6", "#e69f00", "#5a1a00"), True: ("#465163", "#e69f00", "#fff3d6")}


class TrackPanel:
    def __init__(self, session: Session) -> None:
        self._session, colors = session, palette(session.dark)
        self._locations: ResultCache[Location] = ResultCache(session, main_gases_only=True)
        self._record: Record | None = None
        self._center = 0.0
        self._track = ColumnDataSource({name: [] for name in ("east", "north", "time", "altitude", "co")})
        self._plumes = ColumnDataSource({name: [] for name in ("east", "north", "time", "altitude", "width")})
        self._fires = ColumnDataSource({"east": [], "north": [], "name": []})
        self._colors = LogColorMapper(palette=interp_palette(_SMOKE[session.dark], 128), nan_color=colors.rule)
        self._map = plain_figure(
            x_range=DataRange1d(), y_range=DataRange1d(range_padding=0.3), match_aspect=True, name="map_plot"
        )
        self._heights = plain_figure(sizing_mode="stretch_height", width=190)
        self._map.add_tools(zoom := WheelZoomTool(zoom_on_axis=False), PanTool())
        self._map.toolbar.active_scroll = zoom
        self._map.xaxis.ticker.desired_num_ticks = 3
        corner_label(self._map, colors).text = "Track (°E, °N)"
        corner_label(self._heights, colors).text = "Altitude (m)"
        self._scale = ColorBar(color_mapper=self._colors, width=7, padding=2, title_standoff=2)
        self._scale.ticker = FixedTicker(ticks=[lead * 10.0**power for power in range(-3, 7) for lead in (1, 3)])
        self._scale.formatter = BasicTickFormatter(use_scientific=False)
        self._map.add_layout(self._scale, "right")
        for plot, x, y in ((self._map, "east", "north"), (self._heights, "time", "altitude")):
            shade: Any = {"field": "co", "transform": self._colors}
            plot.scatter(x, y, source=self._track, size=3, marker="square", color=shade, line_color=None)
            plot.scatter(
                x, y, source=self._plumes, size=11, fill_color=None, line_color=colors.plume, line_width="width"
            )
            plot.on_event(Tap, lambda event, x=x, y=y: session.scheduler.now(lambda: self._pick(event, x, y)))
        self._map.scatter("east", "north", source=self._fires, marker="triangle", size=12, color=colors.flaming)
        self._map.text(
            "east",
            "north",
            "name",
            source=self._fires,
            text_font_size="11px",
            text_color=colors.text,
            background_fill_color=colors.surface,
            background_fill_alpha=0.8,
            y_offset=9,
            anchor="top_center",
        )
        self._bar = Html(
            session.scheduler, {"fire": self._place_fire}, sizing_mode="stretch_width", height=30, css_classes=["live"]
        )
        self._plots = pn.Row(pane_of(self._map), pane_of(self._heights), sizing_mode="stretch_both")
        self.view = pn.Column(self._bar, self._plots, sizing_mode="stretch_both")

    def draw(self) -> None:
        session, record = self._session, self._session.record
        self._plots.visible = (
            record is not None and record.co is not None and {"latitude", "longitude"} <= record.roles.keys()
        )
        if record is None or not self._plots.visible:
            self._bar.write(hint("For a map, give columns the roles latitude and longitude on the Data page."))
            return
        fires = session.project.fires
        self._draw_bar(locate(session.result, fires) if session.result else Location())
        if session.dragging:
            return
        if record is not self._record:
            self._record = record
            self._draw_track(record)
        places = self._locations.complete(session.project, session.entry, locate)
        self._plumes.data = {
            "east": wrapped([place.longitude for place in places], self._center),
            "north": [place.latitude for place in places],
            "time": [plume.middle for plume in session.entry.plumes],
            "altitude": [place.altitude for place in places],
            "width": [3.5 if index == session.place.plume else 1.2 for index in range(len(places))],
        }
        fires = tuple(fire for fire in fires if any(plume.label == fire.name for plume in session.entry.plumes))
        self._fires.data = {
            "east": wrapped([fire.longitude for fire in fires], self._center),
            "north": [fire.latitude for fire in fires],
            "name": [fire.name for fire in fires],
        }

    def _draw_track(self, record: Record) -> None:
        co, roles = record.channel("CO"), record.roles
        kept = extremes(co.values, _BUCKETS)
        factor, unit = shown_unit(co)
        kept = kept[np.argsort(np.nan_to_num(co.values[kept]))]  # smoke is drawn last, on top
        time, values = co.stream.time[kept], co.values[kept] * factor
        east, north = roles["longitude"].at(time), roles["latitude"].at(time)
        altitude = roles["altitude"].at(time) if "altitude" in roles else np.full(len(time), np.nan)
        north[(east == 0) & (north == 0)] = np.nan  # a receiver with no fix
        self._center = float(wrapped(np.nan_to_num(np.fmax.reduce(east))))
        top = max(float(np.nan_to_num(np.fmax.reduce(values))), 1e-9)
        low = max(float(np.nan_to_num(np.fmin.reduce(values))), top / 1000)
        self._colors.update(low=low, high=max(top, 2 * low))
        self._scale.title = f"CO ({unit})"
        self._track.data = {
            "east": wrapped(east, self._center),
            "north": north,
            "time": time,
            "altitude": altitude,
            "co": np.maximum(values, low),
        }
        self._map.aspect_scale = max(float(np.cos(np.radians(np.nan_to_num(np.fmax.reduce(north))))), 0.05)
        self._heights.visible = bool(np.isfinite(altitude).any())
        fit(self._heights.x_range, time, below=0.02, above=0.02)
        fit(self._heights.y_range, altitude, above=0.2)
        set_time_axis(record.clock, self._heights, ticks=2)

    def _draw_bar(self, place: Location) -> None:
        plume = self._session.plume
        if plume is None or not plume.label:
            self._bar.write(hint("Name the plume's fire in the list, to give it a position, a distance and an age."))
            return
        fire = next((fire for fire in self._session.project.fires if fire.name == plume.label), None)
        typed = f"{fire.latitude:.10g}, {fire.longitude:.10g}" if fire else ""
        position = field("The fire's latitude and longitude", "fire", typed, placeholder="latitude, longitude", size=16)
        age = f"{significant(place.age)} min old" if np.isfinite(place.age) else "no wind, so no age"
        outcome = fire and tag("b", f"{significant(place.distance)} km, {age}", data_testid="age")
        self._bar.write(tag("div", tag("span", f"{plume.label} is at", css="clip"), position, outcome, css="bar"))

    def _place_fire(self, _: str, text: str) -> None:
        project, name = self._session.project, picks.require_plume(self._session).label
        numbers = [parse_number(part, "Position") or 0.0 for part in text.replace(",", " ").split()]
        if len(numbers) not in (0, 2):
            raise SmokeLensError("A position is two numbers.", "Type latitude and longitude, as in 44.9, -115.4.")
        placed = [Fire(name, numbers[0], numbers[1])] if numbers else []
        self._session.commit(replace(project, fires=(*(fire for fire in project.fires if fire.name != name), *placed)))

    def _pick(self, event: Any, x: str, y: str) -> None:
        """Go to the plume nearest to a click."""
        offsets = [
            (np.asarray(self._plumes.data[name], dtype=float) - clicked)
            / (np.ptp(np.unique(known[np.isfinite(known)])) or 1)
            for name, clicked in ((x, event.x), (y, event.y))
            if np.isfinite(known := np.asarray(self._track.data[name])).any()
        ]
        distance = np.hypot(*offsets) if len(offsets) == 2 else np.empty(0)
        if np.any(distance < _CLICK_REACH):
            self._session.go_to(self._session.place.entry, int(np.nanargmin(distance)))
