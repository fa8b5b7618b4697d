"""The record's plumes and the proposals, with what can be done to them. The current plume's row is editable."""

from collections.abc import Iterator, Sequence

import panel as pn
from markupsafe import Markup

from smokelens import Plume, Result, analyze, suggest
from smokelens.exports.digits import NO_VALUE, fixed, significant
from smokelens.plumes import editing
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.kept_results import KeptResults
from smokelens_dashboard.state.newest import proposal_on_show
from smokelens_dashboard.state.results import PlumeResults
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.components import Action, Html
from smokelens_dashboard.widgets.markup import button, cells, field, hint, table, tag

_LIVE_FACTORS = ("CO", "CO2")


class PlumeList:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._brief = PlumeResults(session)
        self._results, self._proposed = KeptResults(session, self._analyze), KeptResults(session, self._analyze)
        self._on_show: Plume | None = None  # the proposal that is marked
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
        session.param.watch(lambda *_: self._draw() if self._outdated() else None, ["record", "result"])

    def _outdated(self) -> bool:
        session = self._session
        if not session.live or session.dragging:
            return False
        return self._results.outdated or self._proposed.outdated or self._on_show != proposal_on_show(session)

    def _analyze(self, plumes: Sequence[Plume]) -> list[Result]:
        """A live list gives EFs, which take all the carbon measured. Otherwise CO and CO2 are enough."""
        session = self._session
        if not session.live:
            return self._brief.of(plumes)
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
        self._on_show = proposal_on_show(session)
        self._bar.write(tag("div", *self._commands(), css="bar"))
        if session.record is None or not (session.entry.plumes or session.proposals):
            remedy = (
                "They are listed here as they pass" if session.status else "Drag across the CO trace, or press Suggest"
            )
            self._list.write(hint(f"No plumes yet. {remedy}."))
            return
        moving = session.plume if session.dragging else None
        results = iter(self._results.of([plume for plume in session.entry.plumes if plume is not moving]))
        # A live list is drawn again and again, and writing a row is slow beside looking it up.
        known, self._written, rows = self._written, {}, []
        for index, proposed in enumerate(self._proposed.of(session.proposals)):
            if session.result and proposed.plume == self._on_show:
                rows.append(self._proposal(index, session.result, on_show=True))
            else:
                rows.append(known.get((index, proposed)) or self._proposal(index, proposed))
                self._written[index, proposed] = rows[-1]
        overlapping = editing.overlapping(session.entry.plumes)
        for index, plume in enumerate(session.entry.plumes):
            result = None if plume is moving else next(results)
            if result is None or index == session.place.plume or index in overlapping:
                rows.append(self._row(index, plume, result, index in overlapping))
            else:
                rows.append(known.get((index, result)) or self._row(index, plume, result))
                self._written[index, result] = rows[-1]
        if session.live:  # the newest on top, where it is seen
            starts = [plume.start for plume in (*session.proposals, *session.entry.plumes)]
            rows = [row for _, row in sorted(zip(starts, rows, strict=True), reverse=True)]
        widths = self._columns()
        style = f"--columns: {' '.join(widths.values())}"
        self._list.write(table(widths, rows, css="fixed long", style=style, data_testid="plumes"))

    def _columns(self) -> dict[str, str]:
        """Return each heading with its width."""
        live, clock = self._session.live, picks.require_record(self._session).clock
        time, rest = "158px" if len(clock.label(round(clock.first))) > 10 else "92px", "minmax(0, 1fr)"
        return (
            {"Use": "48px", "Plume": "11%" if live else "17%", "Start": time, "End": time, "MCE": "58px"}
            | {f"EF {gas} (g/kg)": "94px" for gas in _LIVE_FACTORS if live}
            | {"Flags": "minmax(0, 1.5fr)", "Fire or fuel": "10%" if live else "13%", "Note": rest}
        )

    def _commands(self) -> Iterator[Markup]:
        session = self._session
        none = session.plume is None or self._on_show is not None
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

    def _row(self, index: int, plume: Plume, result: Result | None, overlaps: bool = False) -> Markup:
        use = field(
            f"Use {plume.name}", "use", "", index, type="checkbox", checked=plume.accepted, title="Accept or reject"
        )
        numbers = self._numbers(result, overlaps)
        start, end = self._times(plume) if result else ("…", "…")
        if index != self._session.place.plume:
            contents = (use, plume.name, start, end, *numbers, plume.label, plume.note)
            return cells(contents, data_action="select", data_value=index, css=not plume.accepted and "rejected")
        name, label, note = (
            field(text, "text", getattr(plume, key), key, placeholder=key == "label" and self._session.entry.fuel.name)
            for key, text in (("name", "Name"), ("label", "Fire or fuel"), ("note", "Note"))
        )
        times = field("Start", "time", start, "start"), field("End", "time", end, "end")
        contents, current = (use, name, *times, *numbers, label, note), self._on_show is None and "true"
        return cells(contents, data_action="select", data_value=index, aria_current=current)

    def _proposal(self, index: int, result: Result, on_show: bool = False) -> Markup:
        add = button("Add", "accept", index, aria_label="Add this proposal")
        contents = (add, "Proposal", *self._times(result.plume), *self._numbers(result))
        return cells(contents, css="proposal", aria_current=on_show and "true", data_value=f"proposal {index}")

    def _numbers(self, result: Result | None, overlaps: bool = False) -> list[object]:
        gases = _LIVE_FACTORS if self._session.live else ()
        if result is None:
            return ["…", *("…" for _ in gases), ""]
        factors = (significant(result.ef(gas), 4) if not result.reason else NO_VALUE for gas in gases)
        return [fixed(result.mce, 4), *factors, _flags(result, overlaps)]

    def _times(self, plume: Plume) -> tuple[str, str]:
        clock = picks.require_record(self._session).clock
        return clock.label(plume.start), clock.label(plume.end)


def _flags(result: Result, overlaps: bool) -> Markup:
    titles = ["Overlaps another plume"] * overlaps + ["No MCE"] * bool(result.reason)
    titles += [flag.title for flag in result.flags]
    count = f"{len(titles)}: " if len(titles) > 1 else ""
    details = "\n".join([*titles, result.reason]).strip()
    return tag("span", f"⚠ {count}{'; '.join(titles)}" if titles else "", css="warning", title=details)
