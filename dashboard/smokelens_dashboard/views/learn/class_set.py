"""For teachers: a zip with a different file for each student, and the answer key."""

from collections.abc import Callable

import panel as pn

from smokelens import SmokeLensError
from smokelens.exports.catalog import zipped
from smokelens.teaching import classroom
from smokelens.teaching.sandbox import Settings
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.components import Action, Html, asset
from smokelens_dashboard.widgets.forms import fields, labeled, text_box
from smokelens_dashboard.widgets.markup import button, hint, tag

_MOST_DIGITS = 9
_ABOUT = (
    "A different synthetic file for each student, made with the sliders' settings and an MCE within "
    f"{classroom.MCE_RANGE:g} of the slider's. Hand out the zip's “{classroom.STUDENTS}” folder, and keep "
    f"{classroom.KEY} to yourself."
)


class ClassSet:
    def __init__(self, session: Session, settings: Callable[[], Settings]) -> None:
        self._session, self._settings = session, settings
        self._typed = {"students": "20", "seed": ""}
        actions: dict[str, Action] = {"type": self._type, "download": lambda _: self.download()}
        looks = {"sizing_mode": "stretch_both", "stylesheets": [asset("learn.css")], "css_classes": ["live"]}
        self.form = Html(session.scheduler, actions, **looks)
        self.view = pn.Column(self.form, sizing_mode="stretch_both", css_classes=["card"], margin=0, visible=False)
        self._draw()

    def _type(self, name: str, text: str) -> None:
        self._typed[name] = text
        self._draw()

    def _draw(self) -> None:
        label, typed = "How many students, or their names, one on each line", self._typed
        names = tag("textarea", typed["students"], aria_label=label, data_action="type", data_value="students")
        seed = text_box("Seed, to make a set again", "type", typed["seed"], key="seed", placeholder="random")
        make = button("Download the class set", "download", css="primary")
        self.form.write(hint(_ABOUT) + fields(labeled(label, names, css="wide"), seed, make, css="class-set"))

    def download(self) -> None:
        who, typed = self._typed["students"].strip(), self._typed["seed"].strip()
        counted = who.removeprefix("-").isdecimal() and len(who) <= _MOST_DIGITS
        names = classroom.numbered_names(int(who)) if counted else classroom.listed_names(who)
        try:
            seed = int(typed) if typed else classroom.new_seed()
        except ValueError:
            raise SmokeLensError(f"The seed “{typed}” is not a whole number.", "Type one, or leave it empty.") from None
        settings = self._settings()
        self._session.download("class_set.zip", lambda: zipped(classroom.class_files(names, seed, settings)))
