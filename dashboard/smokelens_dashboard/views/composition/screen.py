"""Emission rates through the stacked transects of the flight on show."""

from dataclasses import fields

from markupsafe import Markup

from smokelens import Record, SmokeLensError
from smokelens.exports.digits import significant
from smokelens.projects.project import screen_key
from smokelens.rates import stored
from smokelens.rates.fluxes import TypedConditions
from smokelens.rates.transects import stacked_passes
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.views.analysis.analysis_page import Analysis, Answer, words
from smokelens_dashboard.views.composition.answers import amount
from smokelens_dashboard.views.composition.charts import screen_chart
from smokelens_dashboard.views.composition.controls import controls
from smokelens_dashboard.widgets.components import Action
from smokelens_dashboard.widgets.forms import number_box, parse_number
from smokelens_dashboard.widgets.markup import button, folded, hint, tag

_TYPED = {
    "wind_speed": ("Wind speed (m/s)", "Replaces the measured wind speed in every pass."),
    "wind_from": ("Wind from (°)", "Degrees from true north. Replaces the measured direction."),
    "ground": ("Ground (m)", "The ground's elevation, on the same datum as the altitude. Replaces the column."),
    "temperature": ("Temperature (K)", "The method's own setting, used where no column gives it."),
    "pressure": ("Pressure (hPa)", "The method's own setting, used where no column gives it."),
}
_OF_THE_SCREEN = [one.name for one in fields(TypedConditions)]


def _is_flown(record: Record | None) -> bool:
    return record is not None and {"latitude", "longitude", "altitude"} <= record.roles.keys()


def may_form_a_screen(session: Session) -> bool:
    return _is_flown(session.record) and len(session.entry.plumes) > 1


class ScreenAnalysis:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._proposals: list[tuple[str, ...]] = []
        actions: dict[str, Action] = {"use": self._use, "tick": self._tick, "type": self._type}
        self.controls = controls(session, actions)
        self.analysis = Analysis("Emission rates", self._answer, [self.controls], lambda: may_form_a_screen(session))

    def _answer(self) -> Answer:
        session = self._session
        record, entry = session.record, session.entry
        if record is None or not _is_flown(record):
            self.controls.write("")
            raise SmokeLensError(
                "Emission rates need a flight with passes through the plume at several heights.",
                "Open one, such as the sample, and assign its latitude, longitude and altitude on the Data page.",
            )
        chosen = stored.chosen_passes(session.project, entry)
        self._proposals = [tuple(one.name for one in run) for run in stacked_passes(record, entry.plumes)]
        self.controls.write(self._form(record, chosen))
        if not chosen and self._proposals:
            return Answer(
                "Passes flown over one line at several heights form a screen. The smoke that the wind carries through "
                "it is the fire's emission rate. Use the stacked passes found, or choose your own transects."
            )
        if not chosen:
            raise SmokeLensError(
                "No stacked passes were found.", "Pick passes over one line at several heights, or choose transects."
            )
        screen = stored.entry_screen(session.project, entry, record)
        co = screen.rates.iloc[0]
        text = words(
            f"In {entry.name}, whichever smoke is chosen at the left, CO crosses the screen at ",
            amount(co["rate"], "t/h"),
            f" (range {significant(co['low'])} to {significant(co['high'])}). This single-screen estimate takes the "
            f"fire as steady over the {screen.minutes:.0f} min of its {len(screen.passes)} passes (dashed), with the "
            f"wind {screen.wind_angle:.0f}° off square and {screen.passes['height'].iloc[0]:.0f} m unsampled beneath. "
            "Coverage is the share of the CO flux during which a species was measured.",
            warnings=screen.warnings,
            notes=(stored.ASSUMPTIONS, *screen.notes),
        )
        chart = screen_chart(screen).of_synthetic_data() if record.synthetic else screen_chart(screen)
        return Answer(text, chart, stored.screen_tables(screen)["emission rates"])

    def _form(self, record: Record, chosen: tuple[str, ...]) -> Markup:
        session = self._session
        look = None if chosen else "primary"
        offers = [
            button(f"Use {len(run)} stacked passes: {run[0]} to {run[-1]}", "use", index, css=look)
            for index, run in enumerate(self._proposals)
            if set(run) != set(chosen)
        ]
        names = dict.fromkeys([*(plume.name for plume in session.entry.plumes), *chosen])
        ticks = (
            tag(
                "label",
                tag("input", type="checkbox", data_action="tick", data_value=name, checked=name in chosen),
                name,
            )
            for name in names
        )
        boxes = (
            number_box(label, "type", self._typed(name), help, name)
            for name, (label, help) in _TYPED.items()
            if name in _OF_THE_SCREEN or name not in record.roles
        )
        return tag(
            "div",
            folded(f"Transects: {len(chosen)} chosen", tag("div", *ticks, css="ticks")),
            folded(
                "Wind, ground and air", hint("Leave a box empty to use its column."), tag("div", *boxes, css="fields")
            ),
            tag("div", *offers, css="wrap") if offers else None,
            css="folds",
        )

    def _key(self, name: str) -> str:
        return screen_key(self._session.entry, name)

    def _typed(self, name: str) -> float | None:
        if name in _OF_THE_SCREEN:
            return stored.number_setting(self._session.project, self._key(name))
        value: float | None = getattr(self._session.method, name)
        return value

    def _use(self, index: str) -> None:
        self._session.edit_setting(self._key("passes"), self._proposals[int(index)])

    def _tick(self, name: str, ticked: bool) -> None:
        others = [one for one in stored.chosen_passes(self._session.project, self._session.entry) if one != name]
        self._session.edit_setting(self._key("passes"), (*others, name) if ticked else tuple(others))

    def _type(self, name: str, text: str) -> None:
        value = parse_number(text, _TYPED[name][0])
        if name in _OF_THE_SCREEN:
            TypedConditions(**{name: value})  # refuses what is out of range
            self._session.edit_setting(self._key(name), value)
        else:
            self._session.edit_method(**{name: value})
