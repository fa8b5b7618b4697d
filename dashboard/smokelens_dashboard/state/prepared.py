"""Work that was read in the background, on its way to the page."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from smokelens.projects.autosave import Slot
from smokelens.projects.project import Entry, Project
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.session import Place

Adjust = Callable[[Entry], Entry]


def as_it_is(entry: Entry) -> Entry:
    return entry


@dataclass
class Prepared:
    place: Place | None = None
    slot: Slot | None = None  # none: an edit of the open work
    held: object = None  # keeps the arrays alive until they are on show
    notices: list[Notice] = field(default_factory=list)
    project_file: tuple[Path, str] | None = None
    in_file: Project | None = None  # what that file holds
    page: str = "Pick"
