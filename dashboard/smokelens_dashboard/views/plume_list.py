"""The record's plumes and the proposals, with what can be done to them. The current plume's row is editable."""

from collections.abc import Iterator, Sequence

import numpy as np
import panel as pn
from markupsafe import Markup

from smokelens import Plume, Result, analyze, suggest
from smokelens.exports.digits import fixed, significant
from smokelens.plumes.result import numbers_of
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.kept_results import KeptResults
from smokelens_dashboard.state.results import PlumeResults
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.components import Action, Html
from smokelens_dashboard.widgets.markup import button, cells, field, hint, table, tag

_HEADS = ("Use", "Plume", "Start", "End", "MCE", "Flags", "Fire or fuel", "Note")
_PROPOSED_FACTORS = 2  # CO and CO2, for which the row has room


class PlumeList:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._results = KeptResults(session, PlumeResults(session).of)
        self._proposed = KeptResults(session, self._with_all_species)
        self._sensitivity, self._suggesting = 0.5, False
        self._written: dict[tuple[int, Result], Markup] = {}
        commands: dict[str, Action] = {
            "add": lambda _: picks.add_next(session),
            "suggest": lambda _: self._suggest(not self._suggesting),
            "sensitivity": self._set_sensitivity,
            "accept_all": self._accept_all,
            "split": lambda _: picks.split(session),
            "merge": lambda _: picks.merge_with_next(session),
            "delete": lambda _: picks.delete(session),
            "dialog": lambda name: session.param.update(dialog=name),
            "zoom": session.zoom_to,
        }
        edits: dict[str, Action] = {
            "select": lambda index: session.go_to(session.place.entry, int(index)),
            "accept": lambda index: picks.accept(session, session.proposals[int(index) : int(index) + 1]),
            "use": self._use,
            "text": lambda name, text: session.edit_plume(**{name: text.strip()}),
            "time": lambda marker, text: picks.type_time(session, marker, text),
        }
        self._bar = Html(session.scheduler, commands, sizing_mode="stretch_width", height=34, css_classes=["plain"])
        self._list = Html(session.scheduler, edits, sizing_mode="stretch_both", css_classes=["live"])
        self.view = pn.Column(
            self._bar,
            self._list,
            sizing_mode="stretch_width",
            css_classes=["card"],
            margin=0,
            styles={"height": "clamp(150px, 21vh, 300px)"},
        )
        session.param.watch(lambda _: self._suggest(False), "opened")
        session.watch(self._draw, "settled", "proposals", "dragging")
        session.param.watch(lambda _: self._draw() if self._outdated() else None, "record")

    def _outdated(self) -> bool:
        return self._session.live and (self._results.outdated or self._proposed.outdated)

    def _with_all_species(self, plumes: Sequence[Plume]) -> list[Result]:
        """An EF depends on all the carbon measured, and must not change when its proposal is added."""
        session = self._session
        record = picks.require_record(session)
        return [analyze(record, plume, session.method, others=session.entry.plumes) for plume in plumes]

    def _suggest(self, on: bool) -> None:
        session = self._session
        found = suggest(picks.require_record(session), self._sensitivity, keep=session.entry.plumes) if on else ()
        self._suggesting = on
        session.proposals = tuple(found)
        if found:
            session.zoom_to("record")
        self._draw()

    def _set_sensitivity(self, _: str, text: str) -> None:
        self._sensitivity = float(text)
        self._suggest(True)

    def _accept_all(self, _: str) -> None:
        picks.accept(self._session, self._session.proposals)
        self._suggest(False)

    def _use(self, index: str, accepted: bool) -> None:
        self._session.go_to(self._session.place.entry, int(index))
        self._session.edit_plume(accepted=accepted)

    def _draw(self) -> None:
        session = self._session
        self._bar.write(tag("div", *self._commands(), css="bar"))
        if session.record is None or not (session.entry.plumes or session.proposals):
            waiting = "Each is proposed here when the clean air after it has been measured."
            self._list.write(
                hint(f"No plumes yet. {waiting if session.live else 'Drag across the CO trace, or press Suggest.'}")
            )
            return
        clock = session.record.clock
        moving = session.plume if session.dragging else None
        results = iter(self._results.of([plume for plume in session.entry.plumes if plume is not moving]))
        # A live list is drawn again and again, and writing a row is slow beside looking it up.
        known, proposed = self._written, enumerate(self._proposed.of(session.proposals))
        self._written = {key: known.get(key) or self._proposal(*key) for key in proposed}
        rows = list(self._written.values())
        for index, plume in enumerate(session.entry.plumes):
            result = None if plume is moving else next(results)
            if result is None or index == session.place.plume:
                rows.append(self._row(index, plume, result))
            else:
                rows.append(known.get((index, result)) or self._row(index, plume, result))
                self._written[index, result] = rows[-1]
        if session.live:  # the newest on top, where it is seen
            starts = [plume.start for plume in (*session.proposals, *session.entry.plumes)]
            rows = [row for _, row in sorted(zip(starts, rows, strict=True), reverse=True)]
        time = "160px" if len(clock.label(round(clock.first))) > 10 else "92px"
        columns = f"--columns: 36px 17% {time} {time} 58px minmax(0, 1fr) 13% minmax(0, 1fr)"
        self._list.write(table(_HEADS, rows, css="fixed long", style=columns, data_testid="plumes"))

    def _commands(self) -> Iterator[Markup]:
        session = self._session
        none = session.plume is None
        yield button("Add", "add", title="Add the next plume (A). Or drag across a trace.")
        yield button("Suggest", "suggest", title="Propose windows from CO", aria_pressed=str(self._suggesting).lower())
        if self._suggesting:
            slider = field("Sensitivity", "sensitivity", str(self._sensitivity), type="range", min=0, max=1, step=0.05)
            yield tag("label", "fewer", slider, "more", css="bar muted")
        if self._suggesting or session.proposals:
            count = len(session.proposals)
            yield button(f"Add all {count}", "accept_all", css="primary") if count else tag("span", "No new plumes")
        if not self._suggesting:
            yield button("Import", "dialog", "Import", title="Take windows from a table or a smoke-flag column")
            yield button("Split", "split", title="Cut at the deepest dip of CO", disabled=none, css="quiet")
            yield button("Merge", "merge", title="Join with the next plume", disabled=none, css="quiet")
            yield button("Delete", "delete", title="Delete this plume (Delete)", disabled=none, css="quiet")
        yield tag("span", css="grow")
        yield tag("span", "Zoom to", css="muted")
        yield button("plume", "zoom", "plume", title="Or turn the wheel over a trace (Z)", css="quiet", disabled=none)
        yield button("record", "zoom", "record", title="Show the whole record (W)", css="quiet")
        if session.live:
            yield button("newest", "zoom", "newest", title="Scroll with the newest sample", css="quiet")

    def _row(self, index: int, plume: Plume, result: Result | None) -> Markup:
        use = field(
            f"Use {plume.name}", "use", "", index, type="checkbox", checked=plume.accepted, title="Accept or reject"
        )
        numbers = (fixed(result.mce, 4), _flags(result)) if result else ("…", "")
        start, end = self._times(plume) if result else ("…", "…")
        if index != self._session.place.plume:
            contents = (use, plume.name, start, end, *numbers, plume.label, plume.note)
            return cells(contents, data_action="select", data_value=index, css=not plume.accepted and "rejected")
        name, label, note = (
            field(text, "text", getattr(plume, key), key)
            for key, text in (("name", "Name"), ("label", "Fire or fuel"), ("note", "Note"))
        )
        times = field("Start", "time", start, "start"), field("End", "time", end, "end")
        return cells((use, name, *times, *numbers, label, note), aria_current="true", data_value=index)

    def _proposal(self, index: int, result: Result) -> Markup:
        numbers = numbers_of(result)
        named = list(zip(numbers.ledger.labels, numbers.ef, strict=True))[:_PROPOSED_FACTORS]
        factors = ", ".join(f"{name} {significant(ef)}" for name, ef in named if np.isfinite(ef))
        summary = f"EF {factors} g/kg" if np.isfinite(numbers.ef).any() else ""
        add = button("Add", "accept", index, aria_label="Add this proposal")
        contents = ("", "Proposal", *self._times(result.plume), fixed(result.mce, 4), _flags(result))
        return tag("tr", *(tag("td", one) for one in contents), tag("td", add, " ", summary, colspan=2), css="proposal")

    def _times(self, plume: Plume) -> tuple[str, str]:
        clock = picks.require_record(self._session).clock
        return clock.label(plume.start), clock.label(plume.end)


def _flags(result: Result) -> Markup:
    if result.reason:
        return tag("span", "No MCE", css="error", title=result.reason)
    titles = [flag.title for flag in result.flags]
    return tag("span", f"⚠ {'; '.join(titles)}" if titles else "", css="warning", title="\n".join(titles))
