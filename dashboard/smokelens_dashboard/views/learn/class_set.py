"""For teachers: a zip with a different file for each student, and the answer key."""

from collections.abc import Callable

import panel as pn

from smokelens import SmokeLensError
from smokelens.exports.catalog import zipped
from smokelens.teaching import classroom
from smokelens.teaching.sandbox import Settings
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.components import Html
from smokelens_dashboard.widgets.forms import action_button
from smokelens_dashboard.widgets.markup import hint

_ABOUT = (
    "A different synthetic file for each student, made with the sliders' settings and an MCE within "
    f"{classroom.MCE_RANGE:g} of the slider's. Hand out the zip's “{classroom.STUDENTS}” folder, and keep "
    f"{classroom.KEY} to yourself."
)


class ClassSet:
    def __init__(self, session: Session, settings: Callable[[], Settings]) -> None:
        self._session, self._settings = session, settings
        about = Html(session.scheduler, sizing_mode="stretch_width", css_classes=["plain"])
        about.write(hint(_ABOUT))
        self.students = pn.widgets.TextAreaInput(
            label="How many students, or their names, one on each line",
            value="20",
            max_length=50_000,
            sizing_mode="stretch_both",
            margin=6,
            stylesheets=["textarea.bk-input { flex: 1; }"],
        )
        self.seed = pn.widgets.TextInput(label="Seed, to make a set again", placeholder="random", width=170, margin=6)
        make = action_button(session, "Download the class set", self.download, primary=True, align="end", margin=6)
        self.view = pn.Column(
            about,
            self.students,
            pn.Row(self.seed, make),
            sizing_mode="stretch_both",
            css_classes=["card"],
            margin=0,
            visible=False,
        )

    def download(self) -> None:
        who, typed = str(self.students.value).strip(), str(self.seed.value).strip()
        counted = who.removeprefix("-").isdecimal() and len(who) < 10
        names = classroom.numbered_names(int(who)) if counted else classroom.listed_names(who)
        try:
            seed = int(typed) if typed else classroom.new_seed()
        except ValueError:
            raise SmokeLensError(f"The seed “{typed}” is not a whole number.", "Type one, or leave it empty.") from None
        settings = self._settings()
        self._session.download("class_set.zip", lambda: zipped(classroom.class_files(names, seed, settings)))
