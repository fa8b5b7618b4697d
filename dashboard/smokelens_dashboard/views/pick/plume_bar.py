"""The bar above the plume table: what can be done to one plume, to a selection, or to the proposal under review."""

from collections.abc import Callable, Iterator, Sequence

from markupsafe import Markup

from smokelens import Plume
from smokelens_dashboard.state import picks, review
from smokelens_dashboard.state.newest import proposal_on_show
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.views.pick.plume_columns import Item
from smokelens_dashboard.views.pick.plume_rows import FILTER_HELP
from smokelens_dashboard.widgets.components import Action, Html
from smokelens_dashboard.widgets.markup import button, field, join, tag

_FILTER_LOOKS = {"css": "filter", "title": FILTER_HELP, "data_live": True}


class PlumeBar:
    """`refilter` is called when `filter` changes."""

    def __init__(self, session: Session, refilter: Callable[[], object]) -> None:
        self._session, self._refilter = session, refilter
        self.filter = ""
        self._searched = False  # the slider then stays, even if nothing was found
        self._likely: list[Plume] = []  # the proposals that nothing marks as doubtful
        actions: dict[str, Action] = {
            "add": lambda _: picks.add_next(session),
            "suggest": lambda _: self._suggest(not self._suggesting),
            "sensitivity": self._set_sensitivity,
            "accept_all": self._accept_all,
            "accept_likely": lambda _: picks.accept(session, self._likely),
            "begin": lambda _: review.begin(session),
            "accept": lambda _: review.accept(session),
            "dismiss": lambda _: review.dismiss(session),
            "skip": lambda _: review.step(session, 1),
            "stop": lambda _: review.stop(session),
            "split": lambda _: picks.split(session),
            "merge": lambda _: picks.merge_with_next(session),
            "delete": lambda _: picks.delete(session),
            "label": lambda _, text: picks.edit_chosen(session, label=text.strip()),
            "use": lambda accepted: picks.edit_chosen(session, accepted=bool(accepted)),
            "select_listed": lambda _: picks.select_listed(session),
            "deselect": lambda _: session.deselect(),
            "filter": self._set_filter,
            "dialog": lambda name: session.param.update(dialog=name),
            "zoom": session.zoom_to,
        }
        self.view = Html(session.scheduler, actions, sizing_mode="stretch_width", height=30, css_classes=["plain"])

    @property
    def _suggesting(self) -> bool:
        return self._searched or bool(self._session.proposals and not self._session.live)

    def reset(self) -> None:
        if self._searched or self.filter:
            self._searched, self.filter = False, ""
            self._refilter()

    def draw(self, listed: int, items: Sequence[Item], on_trial: Item | None) -> None:
        session, total = self._session, len(items)
        self._likely = [one.plume for one in items if one.evidence and not one.evidence.doubtful]
        if on_trial:
            self._searched = False
            self.view.write(tag("div", *self._for_review(on_trial), css="bar", data_testid="review"))
            return
        commands = self._for_selection() if session.selected else self._for_one()
        count = button(f"{listed} of {total}", "select_listed", css="link", title="Select these (Ctrl+A)")
        parts = (
            tag("span", *commands, css="bar commands"),
            tag("span", css="grow"),
            tag("span", bool(self.filter.strip()) and count, data_testid="listed"),
            field("Filter", "filter", self.filter, placeholder="Filter: a word, or MCE < 0.9", **_FILTER_LOOKS),
            button("Columns", "dialog", "Columns", css="quiet", title="Choose the columns: any ER or EF"),
        )
        self.view.write(tag("div", *parts, css="bar"))

    def _for_one(self) -> Iterator[Markup]:
        session = self._session
        none = session.plume is None or proposal_on_show(session) is not None
        yield button("Add", "add", title="Add the next plume (A). Or drag across a trace.")
        yield button("Suggest", "suggest", title="Propose windows from CO", aria_pressed=str(self._suggesting).lower())
        if self._suggesting:
            slider = field(
                "Sensitivity",
                "sensitivity",
                str(session.sensitivity),
                css="short",
                type="range",
                min=0,
                max=1,
                step=0.05,
            )
            yield tag("label", "fewer", slider, "more", css="bar muted record")
        if session.proposals:
            yield button(
                "Review", "begin", css="primary", title="See each with its numbers, and accept or dismiss it (R)"
            )
            if 0 < len(self._likely) < len(session.proposals):
                yield button(f"Add {len(self._likely)} likely", "accept_likely", title="Those that are not doubtful")
            yield button(f"Add all {len(session.proposals)}", "accept_all")
        elif self._suggesting:
            yield tag("span", "No new plumes")
        if not self._suggesting:
            yield button("Import", "dialog", "Import", title="Take windows from a table or a smoke-flag column")
            yield button("Split", "split", title="Cut at the deepest dip of CO", disabled=none, css="quiet")
            yield button("Merge", "merge", title="Join with the next plume", disabled=none, css="quiet")
            yield button("Delete", "delete", title="Delete this plume (Delete)", disabled=none, css="quiet")
        if session.live:
            yield button("Zoom to newest", "zoom", "newest", title="Scroll with the newest sample", css="quiet")

    def _for_selection(self) -> Iterator[Markup]:
        session = self._session
        labels = {session.entry.plumes[index].label for index in session.selected}
        shared = labels.pop() if len(labels) == 1 else ""
        yield tag("b", f"{len(session.selected)} selected", data_testid="selected")
        yield field("Fire or fuel of all selected", "label", shared, placeholder="Fire or fuel of all", size=16)
        yield button("Reject", "use", "", title="Keep them out of groups and means (X)")
        yield button("Accept", "use", "yes")
        yield button("Delete", "delete", title="Delete them (Delete)")
        yield button("✕", "deselect", css="quiet", title="End the selection (Esc)", aria_label="End the selection")

    def _for_review(self, item: Item) -> Iterator[Markup]:
        def keyed(label: str, key: str, action: str, css: str | None = None) -> Markup:
            return button(join([label, tag("kbd", key)]), action, css=css, aria_label=label)

        yield keyed("Accept", "Enter", "accept", "primary")
        yield keyed("Dismiss", "X", "dismiss")
        yield keyed("Skip", "N", "skip", "quiet")
        yield tag("b", f"{len(self._session.proposals)} left", title="Adjust it with the markers or the arrow keys")
        if item.evidence:
            sign, look = ("⚠ ", "warning") if item.evidence.doubtful else ("", "muted")
            yield tag("span", sign, item.evidence.text, css=f"grow clip {look}", title=item.evidence.text)
        yield keyed("Stop", "Esc", "stop", "quiet")

    def _suggest(self, on: bool) -> None:
        session = self._session
        session.dismissed = []
        if on:
            self._search()
        else:
            self._searched, session.proposals = False, ()
        self._refilter()

    def _search(self) -> None:
        review.propose(self._session)
        self._searched = True
        if self._session.proposals:
            self._session.zoom_to("record")

    def _set_sensitivity(self, _: str, text: str) -> None:
        self._session.sensitivity = float(text)
        self._search()
        self._refilter()

    def _accept_all(self, _: str) -> None:
        self._searched = False
        review.accept_all(self._session)

    def _set_filter(self, _: str, text: str) -> None:
        if text != self.filter:
            self.filter = text
            self._session.deselect()  # or an edit would reach plumes that are out of sight
            self._refilter()
