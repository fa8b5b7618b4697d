"""The table of the record's plumes and proposals. The row of the one on show is editable."""

import panel as pn
from markupsafe import Markup

from smokelens.plumes.picking import editing
from smokelens_dashboard.state import picks, review
from smokelens_dashboard.state.newest import proposal_on_show
from smokelens_dashboard.state.plume_numbers import TableNumbers
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.views.pick import plume_columns
from smokelens_dashboard.views.pick.plume_bar import PlumeBar
from smokelens_dashboard.views.pick.plume_columns import Item, PlumeColumn
from smokelens_dashboard.views.pick.plume_rows import PlumeRow, filter_of, sorted_rows, widths
from smokelens_dashboard.widgets.components import Action, LongTable
from smokelens_dashboard.widgets.markup import button, hint, join, table, tag


class PlumeList:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._numbers = TableNumbers(session, self._draw)
        self._evidence = review.EvidenceCache(session)
        self._bar = PlumeBar(session, self._draw)
        self._sorting: tuple[str, bool] | None = None  # a column's name, and whether it descends
        self._anchor = 0  # the pick from which Shift selects
        self._layout: object = None
        self._columns: list[PlumeColumn] = []
        self._rows: dict[int, PlumeRow] = {}  # by the plume's id, since a row is slow to write
        self._written: tuple[Markup, list[Markup], int] = Markup(), [], -1
        self._live_shown = proposal_on_show(session)
        self._moving = False
        actions: dict[str, Action] = {
            "select": self._select,
            "review": self._review,
            "accept": self._accept,
            "use": self._use,
            "text": lambda name, text: session.edit_plume(**{name: text.strip()}),
            "time": lambda marker, text: picks.type_time(session, marker, text),
            "sort": self._sort,
        }
        self._table = LongTable(session.scheduler, actions, sizing_mode="stretch_both", css_classes=["live"])
        self.view = pn.Column(
            self._bar.view,
            self._table,
            sizing_mode="stretch_width",
            css_classes=["card"],
            margin=0,
        )
        session.param.watch(lambda _: self._bar.reset(), "opened")
        session.param.watch(lambda _: review.stop(session), "page")  # the other pages show picks only
        session.watch(self._draw, "settled", "proposals", "dragging", "selected")
        session.param.watch(lambda *_: self._draw() if self._outdated() else None, ["record", "result"])

    def _outdated(self) -> bool:
        session = self._session
        if not session.live or session.dragging:
            return False
        return self._numbers.outdated or self._live_shown != proposal_on_show(session)

    def _select(self, index: str, held: str = "") -> None:
        session, place = self._session, int(index)
        order, before = picks.listed_places(session), session.selected or {session.place.plume}
        if not session.selected or self._anchor not in order:
            self._anchor = session.place.plume
        if "Shift" in held and {self._anchor, place} <= set(order):
            first, last = sorted((order.index(self._anchor), order.index(place)))
            picks.select(session, {*order[first : last + 1], *(before if "Ctrl" in held else ())}, place)
        elif "Ctrl" in held and place in order and (places := (set(before) & set(order)) ^ {place}):
            self._anchor = next(one for one in (place, session.place.plume, min(places)) if one in places)
            picks.select(session, places, self._anchor)
        else:
            session.go_to(session.place.entry, place)

    def _review(self, index: str) -> None:
        for proposal in self._session.proposals[int(index) : int(index) + 1]:
            review.show(self._session, proposal)

    def _accept(self, index: str) -> None:
        session = self._session
        if session.place.trial:
            self._review(index)
            review.accept(session)
        else:
            picks.accept(session, session.proposals[int(index) : int(index) + 1])

    def _use(self, index: str, accepted: bool) -> None:
        """The tick of a selected row stands for all that are selected."""
        if int(index) not in self._session.selected:
            self._session.go_to(self._session.place.entry, int(index))
        picks.edit_chosen(self._session, accepted=accepted)

    def _sort(self, name: str) -> None:
        """Each click on a heading goes on: up, down, and back to the order of time."""
        turns: list[tuple[str, bool] | None] = [(name, False), (name, True), None]
        self._sorting = turns[turns.index(self._sorting) + 1] if self._sorting in turns[:2] else turns[0]
        self._draw()

    def _draw(self) -> None:
        session = self._session
        if session.dragging:
            self._draw_moving()
            return
        self._moving, self._live_shown = False, proposal_on_show(session)
        rows = self._all_rows()
        order = self._arranged(rows)
        proposals, trial = session.proposals, session.place.trial
        everything = (*proposals, *session.entry.plumes)
        session.listed = [everything[place] for place in order]
        shown = trial.proposed if trial else self._live_shown
        current = proposals.index(shown) if shown in proposals else len(proposals) + session.place.plume
        if shown and shown not in proposals:  # the smoke that a live record is in has no row yet
            current = -1
        self._bar.draw(
            len(order),
            [row.item for row in rows],
            rows[current].item if trial and shown in proposals and rows else None,
        )
        if not rows:
            remedy = (
                "They are listed here as they pass" if session.status else "Drag across the CO trace, or press Suggest"
            )
            self._write(hint(f"No plumes yet. {remedy}."), [], -1)
            return
        written, fuel = [], session.entry.fuel.name
        for place in order:
            index = place if place < len(proposals) else place - len(proposals)
            selected = place == current or (place >= len(proposals) and index in session.selected)
            editable = place == current and not (session.selected or self._live_shown)
            written.append(rows[place].markup(index, selected, place == current, editable, fuel))
        self._write(self._frame(rows, bool(order)), written, order.index(current) if current in order else -1)

    def _draw_moving(self) -> None:
        """Only the row on show changes, and only once, so that a drag pays next to nothing for the table."""
        session, (frame, written, current) = self._session, self._written
        if not self._moving and current >= 0 and session.record and session.plume:
            self._moving, trial = True, session.place.trial
            row = PlumeRow(
                Item(session.plume, None, proposed=bool(trial)), self._columns, session.record.clock, moving=True
            )
            moving = row.markup(session.place.plume, True, True, False, "")
            self._table.write_rows(frame, [*written[:current], moving, *written[current + 1 :]], current)

    def _write(self, frame: Markup, rows: list[Markup], current: int) -> None:
        self._written = frame, rows, current
        self._table.write_rows(frame, rows, current)

    def _all_rows(self) -> list[PlumeRow]:
        """Return a row for each proposal, and then for each pick."""
        session, record, trial = self._session, self._session.record, self._session.place.trial
        if record is None:
            self._numbers.of([], ())
            return []
        columns = plume_columns.chosen(session)
        # A live record's clock grows with each row, but writes its times in another way only once it spans days.
        layout = [one.heading for one in columns], record.clock.label(record.clock.first)
        if layout != self._layout:
            self._layout, self._rows = layout, {}
        self._columns = columns
        proposals = [trial.adjusted if trial and one == trial.proposed else one for one in session.proposals]
        plumes, overlapping = [*proposals, *session.entry.plumes], editing.overlapping(session.entry.plumes)
        numbers = self._numbers.of(plumes, tuple(dict.fromkeys(one.species for one in columns if one.species)))
        evidence = self._evidence.of(proposals)
        items = [
            Item(one, numbers[place], proposed=True, evidence=evidence[place]) for place, one in enumerate(proposals)
        ]
        items += [
            Item(one, numbers[len(proposals) + index], index in overlapping)
            for index, one in enumerate(session.entry.plumes)
        ]
        rows = []
        for item in items:
            row = self._rows.get(id(item.plume))
            rows.append(row if row and row.item == item else PlumeRow(item, columns, record.clock))
        self._rows = {id(row.item.plume): row for row in rows}
        return rows

    def _arranged(self, rows: list[PlumeRow]) -> list[int]:
        """Return the places of the rows that pass the filter, as they are sorted."""
        places = {id(row): place for place, row in enumerate(rows)}
        kept = list(filter(filter_of(self._bar.filter, self._columns), rows) if self._bar.filter else rows)
        if self._sorting and self._sorting[0] in (one.name for one in self._columns):
            kept = sorted_rows(kept, *self._sorting)
        else:  # when live, the newest is on top, where it is seen
            kept.sort(key=lambda row: row.item.plume.start, reverse=self._session.live)
        return [places[id(row)] for row in kept]

    def _frame(self, rows: list[PlumeRow], any_listed: bool) -> Markup:
        def heading(column: PlumeColumn) -> Markup:
            sign = {(column.name, False): "▴", (column.name, True): "▾"}.get(self._sorting or ("", False))
            text = join([column.heading, sign and tag("span", sign, aria_hidden="true")])
            sort = button(text, "sort", column.name, title=column.help, aria_label=f"Sort by {column.name}")
            return tag("div", sort, css=column.digits and "number")

        style = widths(self._columns, rows)
        frame = table(map(heading, self._columns), (), css="fixed long working", style=style, data_testid="plumes")
        return join([frame, not any_listed and hint("No plume passes the filter. A limit needs its column on show.")])
