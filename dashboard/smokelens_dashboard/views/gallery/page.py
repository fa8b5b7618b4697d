"""Every plume of the project at a glance, so that a bad pick stands out."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import panel as pn
from markupsafe import Markup

from smokelens import Plume, SmokeLensError
from smokelens.plumes.picking import editing
from smokelens.projects.project import Entry, Project
from smokelens.words import counted
from smokelens_dashboard.state.results import ResultCache
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.gallery.cards import Thumbnail, thumbnail
from smokelens_dashboard.widgets.components import Action, Html, asset
from smokelens_dashboard.widgets.markup import button, choice, field, hint, join, tag

_PER_PAGE = 120
_FEWEST_UNDER_HEADING = 4  # plumes, on average


@dataclass(frozen=True)
class Card:
    entry: int
    index: int
    plume: Plume
    thumbnail: Thumbnail
    warnings: tuple[str, ...]

    @property
    def lacks_mce(self) -> bool:
        return math.isnan(self.thumbnail.mce)


_BY_RECORD = "By flight or burn"
_ORDERS: dict[str, Callable[[Card], tuple[float, ...]]] = {
    _BY_RECORD: lambda card: (card.entry, card.index),
    "Most doubtful first": lambda card: (not card.plume.accepted, not card.lacks_mce, -len(card.warnings)),
    "By MCE": lambda card: (-math.inf if card.lacks_mce else card.thumbnail.mce,),
}


class Gallery:
    def __init__(self, workspace: Workspace) -> None:
        self._session = session = workspace.session
        self._thumbnails: ResultCache[Thumbnail] = ResultCache(session)
        self._cards: list[Card] = []
        self._failures: list[str] = []
        self._drawn = Project()
        self._order, self._page, self._working = _BY_RECORD, 0, False
        actions: dict[str, Action] = {"order": self._sort, "page": self._turn, "open": self._open, "use": self._use}
        looks = {"stylesheets": [asset("gallery.css")], "sizing_mode": "stretch_width"}
        self._bar = Html(session.scheduler, actions, height=34, css_classes=["plain"], **looks)
        self._grid = Html(session.scheduler, actions, css_classes=["live"], **looks | {"sizing_mode": "stretch_both"})
        self.view = pn.Column(self._bar, self._grid, sizing_mode="stretch_both", css_classes=["card"], margin=0)
        workspace.while_showing("Gallery", self._make)

    def _make(self) -> None:
        """One pass at a time. An edit made meanwhile starts another when it ends."""
        session, project = self._session, self._session.project

        def work() -> list[list[Thumbnail] | SmokeLensError]:
            try:
                return [self._thumbnails_of(project, entry) for entry in project.entries]
            finally:
                self._working = False

        def finish(made: list[list[Thumbnail] | SmokeLensError]) -> None:
            self._take(project, made)
            if session.project != project and session.page == "Gallery":
                self._make()

        if not self._working:
            self._working = True
            session.in_background("Drawing the plumes…", work, finish)

    def _thumbnails_of(self, project: Project, entry: Entry) -> list[Thumbnail] | SmokeLensError:
        try:
            return self._thumbnails.complete(project, entry, thumbnail)
        except SmokeLensError as error:
            return error

    def _take(self, project: Project, made: list[list[Thumbnail] | SmokeLensError]) -> None:
        self._drawn, self._cards, self._failures = project, [], []
        for number, (entry, thumbnails) in enumerate(zip(project.entries, made, strict=True)):
            if isinstance(thumbnails, SmokeLensError):
                self._failures.append(f"Not shown: {counted(len(entry.plumes), 'plume')} of {entry.name}. {thumbnails}")
                continue
            overlapping = editing.overlapping(entry.plumes)
            odd = editing.far_from_the_rest([one.mce for one in thumbnails])
            for index, (plume, small) in enumerate(zip(entry.plumes, thumbnails, strict=True)):
                among = (("Overlaps another plume", overlapping), ("MCE far from the record's others", odd))
                warnings = (*(title for title, places in among if index in places), *small.warnings)
                self._cards.append(Card(number, index, plume, small, warnings))
        self._draw()

    def _sort(self, _: str, order: str) -> None:
        self._order, self._page = order, 0
        self._draw()

    def _turn(self, page: str) -> None:
        self._page = int(page)
        self._draw()

    def _place(self, value: str) -> tuple[int, int]:
        entry, index = map(int, value.split())
        entries = self._session.project.entries
        plumes = entries[entry].plumes if entry < len(entries) else ()
        if index >= len(plumes) or plumes[index].span != self._drawn.entries[entry].plumes[index].span:
            raise SmokeLensError("That plume has changed since it was drawn.", "Try again in a moment.")
        return entry, index

    def _open(self, value: str) -> None:
        self._session.go_to(*self._place(value))
        self._session.page = "Pick"
        self._session.zoom_to("plume")

    def _use(self, value: str, accepted: bool) -> None:
        project, (entry, index) = self._session.project, self._place(value)
        plumes = list(project.entries[entry].plumes)
        plumes[index] = replace(plumes[index], accepted=accepted)
        self._session.commit(project.with_entry(entry, plumes=tuple(plumes)))

    @property
    def _has_headings(self) -> bool:
        """Burns of one plume each would take a row each, so their cards name the record instead."""
        records = len(self._drawn.entries)
        return self._order == _BY_RECORD and (records == 1 or len(self._cards) >= _FEWEST_UNDER_HEADING * records)

    def _draw(self) -> None:
        cards = sorted(self._cards, key=_ORDERS[self._order])
        self._page = max(0, min(self._page, (len(cards) - 1) // _PER_PAGE))
        first = self._page * _PER_PAGE
        shown = cards[first : first + _PER_PAGE]
        self._bar.write(tag("div", *self._controls(first, len(shown)), css="bar"))
        parts = [tag("p", text, css="hint error") for text in self._failures]
        if not cards:
            parts.append(hint("No plume is picked yet. Pick some on the Pick page."))
        for entry, some in groupby(shown, lambda card: card.entry if self._has_headings else None):
            if entry is not None:
                parts.append(tag("h3", self._drawn.entries[entry].name))
            parts.append(tag("div", *map(self._card, some), css="cards"))
        self._grid.write(tag("div", *parts, data_view=f"{self._order} {self._page}", data_testid="gallery"))

    def _controls(self, first: int, shown: int) -> Iterator[Markup]:
        total = len(self._cards)
        flagged = sum(bool(card.warnings) and card.plume.accepted for card in self._cards)
        yield choice("Order", "order", {name: name for name in _ORDERS}, self._order)
        yield tag("b", counted(total, "plume"))
        if flagged:
            yield tag("span", f"⚠ {flagged} in use with a warning", css="warning")
        yield tag("span", css="grow")
        keys = (("co", "ΔCO"), ("co2", "ΔCO2"), ("background", "background"))
        yield join(tag("span", text, css=f"key {name}") for name, text in keys)
        yield tag("span", "Each gas is scaled to its own peak.", css="muted clip")
        if total > _PER_PAGE:
            yield button("Previous", "page", self._page - 1, disabled=not first)
            yield tag("span", f"{first + 1}–{first + shown}")
            yield button("Next", "page", self._page + 1, disabled=first + shown == total)

    def _card(self, card: Card) -> Markup:
        plume, thumbnail, value = card.plume, card.thumbnail, f"{card.entry} {card.index}"
        record = self._drawn.entries[card.entry].name
        where = thumbnail.when if self._has_headings else record
        use = field(f"Use {plume.name}", "use", "", value, type="checkbox", checked=plume.accepted, title="Use it")
        remark = "; ".join(card.warnings)
        content = (
            tag("b", plume.name, css="clip name"),
            tag("small", " · ".join(filter(None, (where, plume.label))), css="clip"),
            thumbnail.picture,
            tag("span", "MCE ", tag("b", thumbnail.mce_text)),
            tag("small", thumbnail.peaks),
            not plume.accepted and tag("b", "Rejected"),
            bool(remark)
            and tag("span", f"⚠ {len(card.warnings)}: {remark}" if card.warnings[1:] else f"⚠ {remark}", css="flags"),
        )
        help = "\n".join(filter(None, (f"{plume.name} of {record}, {thumbnail.when}", thumbnail.details, plume.note)))
        if not plume.accepted:
            state = "rejected"
        elif card.lacks_mce:
            state = "failed"
        else:
            state = "flagged" if remark else "sound"
        opener = button(join(content), "open", value, title=help, aria_label=f"Open {plume.name} of {record}")
        return tag("article", opener, use, css=state)


def build(workspace: Workspace) -> pn.Column:
    return Gallery(workspace).view
