"""The sandbox's card: the fire's settings, and the truth beside the student's estimate."""

import math

import panel as pn
from markupsafe import Markup

from smokelens.exports.digits import NO_VALUE, significant
from smokelens.teaching.sandbox import DIALS, Comparison, Settings, compare, sandbox_scene
from smokelens_dashboard.state.scheduling import Debounced
from smokelens_dashboard.views.learn.guest import Guest
from smokelens_dashboard.widgets.components import Html, asset
from smokelens_dashboard.widgets.markup import button, cells, join, table, tag


class Sandbox:
    def __init__(self, guest: Guest) -> None:
        self._guest, self._seed, self._showing = guest, 1, False
        self._scene, self._truth = sandbox_scene(Settings(), self._seed)
        self._project = self._scene.project()
        self.sliders = {name: _slider(name) for name in DIALS}
        newest = Debounced(guest.scheduler, 0, self._resimulate)
        for slider in self.sliders.values():
            slider.param.watch(newest, "value")
        looks = {"sizing_mode": "stretch_both", "css_classes": ["live"], "stylesheets": [asset("learn.css")]}
        self.scores = Html(guest.scheduler, {"seed": lambda _: self.new_fire()}, **looks)
        rows = (pn.Row(slider, _help(guest, name)) for name, slider in self.sliders.items())
        dials = pn.Column(*rows, margin=(4, 6))
        self.view = pn.Row(dials, self.scores, sizing_mode="stretch_both", visible=False)
        guest.param.watch(lambda *_: self._draw(), ["result", "species"])

    @property
    def settings(self) -> Settings:
        return Settings(**{name: round(float(slider.value or 0), 3) for name, slider in self.sliders.items()})

    def enter(self) -> None:
        self._guest.enter(self._scene, self._project, "CH4")
        self._showing = True
        self._draw()

    def leave(self) -> None:
        self._project, self._showing = self._guest.project, False

    def new_fire(self) -> None:
        self._seed += 1
        self._scene, self._truth = sandbox_scene(self.settings, self._seed)
        self._project = self._scene.project()
        self.enter()

    def _resimulate(self) -> None:
        self._scene, self._truth = sandbox_scene(self.settings, self._seed)
        if self._showing:
            self._guest.swap_data(self._scene)

    def _draw(self) -> None:
        if not self._showing:
            return
        rows = map(_row, compare(self._guest.result, self._truth, self._guest.species))
        again = button("New fire", "seed", title="Another plume, with the same settings")
        advice = "Try to fool the estimate: move the sliders, or drag the markers. Which numbers give way first?"
        self.scores.write(
            join(
                [
                    tag("div", tag("span", advice, css="grow muted"), again, css="controls lead"),
                    table((f"Fire {self._seed}", "Your estimate", "Truth", "Off by"), rows, data_testid="truth"),
                ]
            )
        )


def _slider(name: str) -> pn.widgets.FloatSlider:
    dial = DIALS[name]
    return pn.widgets.FloatSlider(
        label=dial.label,
        start=dial.low,
        end=dial.high,
        step=dial.step,
        value=getattr(Settings, name),
        format="0[.][000]",
        tooltips=False,
        width=250,
        margin=(0, 10),
        stylesheets=[asset("learn.css")],
    )


def _help(guest: Guest, name: str) -> Html:
    view = Html(guest.scheduler, width=20, height=20, css_classes=["plain"], stylesheets=[asset("learn.css")])
    view.write(tag("span", "?", css="muted help", title=DIALS[name].help))
    return view


def _row(one: Comparison) -> Markup:
    error = f"{one.error * 100:+z.1f} %" if math.isfinite(one.error) else NO_VALUE
    return cells((one.quantity, significant(one.estimate, 4), significant(one.truth, 4), error))
