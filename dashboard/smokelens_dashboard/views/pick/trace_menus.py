"""What can be added to the traces, what each one's menu offers, and the changes to the layout that follow."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from smokelens import Record, SmokeLensError
from smokelens.plumes.analytes import Analytes
from smokelens_dashboard.plots.trace import Trace, shown_unit
from smokelens_dashboard.state.layout import Arrangement, TraceChoice, TraceKind
from smokelens_dashboard.views.pick.trace_stack import MOST_TRACES, OVERLAY_COLORS, TraceStack

MenuItem = tuple[str, str, bool | None]  # its action, its text, and whether it is ticked if it can be

_RATIO = {"kind": "ratio", "text": "÷ CO", "help": "as a ratio to CO"}
_OVERLAY = {"kind": "overlay", "text": "on CO", "help": "overlaid on CO"}


def offers(record: Record, analytes: Analytes) -> list[dict[str, Any]]:
    """Return every species and every other column that holds data, with the ways in which it can be drawn."""
    found = []
    measured = [row for row in analytes.rows[1:] if row.channel.valid]
    for row in sorted(measured, key=lambda row: row.decision.use == "dropped"):
        ways = [{"kind": "species"}, _RATIO] if row.channel.discrete else [{"kind": "species"}, _RATIO, _OVERLAY]
        found.append({"name": row.label, "remark": row.channel.key, "ways": ways})
    species = {row.channel for row in analytes.rows}
    for channel in record.channels:
        if channel.valid and channel not in species:
            remark = channel.role.replace("_", " ") if channel.role else shown_unit(channel)[1]
            found.append({"name": channel.key, "remark": remark, "ways": [{"kind": "column"}]})
    return found


class TraceMenus:
    def __init__(self, screen: Arrangement, stack: TraceStack) -> None:
        self._screen, self._stack = screen, stack

    def items(self, choice: TraceChoice) -> list[MenuItem]:
        shown, trace = self._stack.shown, self._stack.traces[choice.key]
        overlays = self._screen.layout.overlays
        items: list[MenuItem] = [("log", "Log axis", choice.log)] if choice.kind != "mce" else []
        items.append(("fit", "Fit the y axis", None))
        if choice.kind == "chosen":
            items.append(("keep", f"Keep {trace.label} on show", None))
        if choice.kind in ("co2", "chosen", "species") and isinstance(trace, Trace) and trace.channel:
            items.append(("ratio", "Add its ratio to CO", None))
            if not trace.channel.discrete:
                items.append(("overlay", "Overlay on CO", trace.label in overlays))
        if isinstance(trace, Trace) and trace.overlays:
            items.append(("clear", "Remove the overlays", None))
        if choice != shown[0]:
            items.append(("up", "Move up", None))
        if choice != shown[-1]:
            items.append(("down", "Move down", None))
        if len(shown) > 1:
            items.append(("fold", "Fold", None))
        if choice.name:
            items.append(("remove", "Remove", None))
        return [*items, ("reset", "Reset the layout", None)]

    def act(self, action: str, key: str) -> None:
        screen = self._screen
        choice = next((one for one in screen.layout.traces if one.key == key), None)
        if choice is None:  # a second click on a trace that the first removed
            return
        label = self._stack.traces[key].label if key in self._stack.traces else choice.name
        match action:
            case "log":
                screen.change_traces({key: {"log": not choice.log}})
            case "fold":
                self._require_room(choice.folded)
                screen.change_traces({key: {"folded": not choice.folded}})
            case "keep":
                self.add("species", label)
            case "ratio":
                self.add("ratio", label)
            case "overlay" if label in screen.layout.overlays:
                screen.change(overlays=tuple(one for one in screen.layout.overlays if one != label))
            case "overlay":
                self.overlay(label)
            case "clear":
                screen.change(overlays=())
            case "up" | "down":
                self._move(choice, -1 if action == "up" else 1)
            case "remove":
                screen.change(traces=tuple(one for one in screen.layout.traces if one != choice))
            case "reset":
                screen.reset()

    def add(self, kind: TraceKind, name: str) -> None:
        """Add a trace over the MCE's, or unfold it if it is there already."""
        new = TraceChoice("co2") if (kind, name) == ("species", "CO2") else TraceChoice(kind, name)
        traces = list(self._screen.layout.traces)
        self._require_room(all(one.key != new.key for one in self._stack.shown))
        if any(one.key == new.key for one in traces):
            self._screen.change_traces({new.key: {"folded": False}})
        else:
            traces.insert(len(traces) - 1 if traces[-1].kind == "mce" else len(traces), new)
            self._screen.change(traces=tuple(traces))

    def overlay(self, species: str) -> None:
        """Draw a species on CO. When the colours run out, the oldest overlay goes."""
        layout = self._screen.layout
        others = [one for one in layout.overlays if one != species]
        traces = tuple(replace(one, folded=False) if one.kind == "co" else one for one in layout.traces)
        self._screen.change(overlays=(*others, species)[-len(OVERLAY_COLORS) :], traces=traces)

    def _move(self, choice: TraceChoice, step: int) -> None:
        shown: Sequence[TraceChoice] = self._stack.shown
        if choice in shown and 0 <= shown.index(choice) + step < len(shown):
            neighbor = shown[shown.index(choice) + step]
            swapped = {choice: neighbor, neighbor: choice}
            self._screen.change(traces=tuple(swapped.get(one, one) for one in self._screen.layout.traces))

    def _require_room(self, needed: bool) -> None:
        if needed and len(self._stack.shown) >= MOST_TRACES:
            raise SmokeLensError(f"There is room for {MOST_TRACES} traces.", "Fold or remove one by clicking its name.")
