"""The things on the traces that can be dragged: the window, the background spans and the transition."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from bokeh.models import BoxAnnotation, Node
from bokeh.plotting import figure

from smokelens.measurements.clock import Span
from smokelens.plumes.result import spans_in_use
from smokelens_dashboard.plots import sketch
from smokelens_dashboard.plots.style import Palette
from smokelens_dashboard.state.scheduling import Debounced, Task
from smokelens_dashboard.state.session import Session

_GRIP = 22  # pixels around a marker in which it can be grabbed: wide enough for a finger
_EDITABLE_SPANS = 4
_DECIMALS = 2
_FAR = 1e15


def _grabbable(grip: int, **options: Any) -> BoxAnnotation:
    """Return a box that takes the pointer and is not seen. Bokeh takes a line's width as its reach."""
    return BoxAnnotation(
        editable=True,
        resizable="x",
        movable="x",
        left=0,
        right=0,
        top=Node(target="frame", symbol="top", offset=-_GRIP),
        bottom=Node(target="frame", symbol="bottom", offset=_GRIP),
        line_width=grip,
        line_alpha=0,
        fill_alpha=0,
        **options,
    )


def _span_of(box: BoxAnnotation) -> Span:
    left, right = (round(edge, _DECIMALS) if isinstance(edge, int | float) else 0.0 for edge in (box.left, box.right))
    return left, right


def _place(box: BoxAnnotation, span: Span | None) -> None:
    """Move a box, unless it is there already: an echo would fight the pointer."""
    box.visible = span is not None
    if span and _span_of(box) != (round(span[0], _DECIMALS), round(span[1], _DECIMALS)):
        box.update(left=span[0], right=span[1])


class Markers:
    """Bokeh's annotations take the pointer; what is seen of them is sketched."""

    def __init__(self, session: Session, plots: Sequence[figure], colours: Palette, name: str | None) -> None:
        self._session, self._colours = session, colours
        # Bokeh repaints every plot that holds a moving box, so the lower plots have their own.
        self.windows = [_grabbable(_GRIP, level="overlay", name=own) for own in (name, None)]
        for box in self.windows:
            box.update(top_limit=-_FAR, bottom_limit=_FAR)  # Bokeh heeds no limit unless it has all four
        self._spans = [_grabbable(10, visible=False) for _ in range(_EDITABLE_SPANS)]
        # These are boxes with next to no width, since Bokeh's Span can be grabbed only along a slant.
        # At the window's edge the first would hide a marker, so the second is a handle at the foot of the last plot.
        self._transitions = [
            _grabbable(_GRIP, level="overlay", visible=False, name=own) for own in (name and f"{name}_transition", None)
        ]
        self._transitions[1].top = Node(target="frame", symbol="bottom", offset=_GRIP // 2)
        for index, plot in enumerate(plots):
            for annotation in (*self._spans, self.windows[index > 1], self._transitions[0]):
                plot.add_layout(annotation)
        plots[-1].add_layout(self._transitions[1])
        self._placing, self._transition_was = False, 0.0
        for box in self.windows:
            self._listen(box, ("left", "right"), partial(self._drag_window, box))
        for box in self._spans:
            self._listen(box, ("left", "right"), self._drag_spans)
        for box in self._transitions:
            self._listen(box, ("left", "right"), partial(self._drag_transition, box))
        session.watch(self._settle, "settled")

    def shapes(self) -> list[sketch.Shape]:
        """Return the background spans and the transition."""
        result = self._session.result
        spans = sketch.bands(self._spans_in_force(), self._colours.background)
        if result is None or result.transition is None:
            return [spans]
        return [spans, sketch.rule(result.transition, self._colours.flaming)]

    def _listen(self, model: Any, names: Sequence[str], act: Task) -> None:
        newest = Debounced(self._session.scheduler, 0, act)
        self._session.moves.append(newest)

        def changed(attr: str, old: object, new: object) -> None:
            if not self._placing:
                newest()

        for name in names:
            model.on_change(name, changed)

    def _drag_window(self, box: BoxAnnotation) -> None:
        start, end = _span_of(box)
        self._session.drag(start=start, end=end)

    def _drag_transition(self, box: BoxAnnotation) -> None:
        """One edge of the box follows the pointer, and the other stays where the transition was."""
        self._session.drag(transition=max(_span_of(box), key=lambda edge: abs(edge - self._transition_was)))

    def _drag_spans(self) -> None:
        beyond = self._spans_in_force()[_EDITABLE_SPANS:]
        self._session.drag(backgrounds=(*(_span_of(box) for box in self._spans if box.visible), *beyond))

    def _spans_in_force(self) -> tuple[Span, ...]:
        return spans_in_use(self._session.result) if self._session.result else ()

    def _limits(self) -> tuple[float | None, float | None]:
        """A window is not dragged out of its record, unless that is still growing."""
        record, plume = self._session.record, self._session.plume
        if record is None or plume is None or self._session.live:
            return None, None
        half = record.co.stream.step / 2 if record.co else 0.0
        return min(record.clock.first - half, *plume.span), max(record.clock.last + half, *plume.span)

    def _settle(self) -> None:
        session = self._session
        if session.dragging or any(move.pending for move in session.moves):
            return
        plume, result = session.plume if session.record else None, session.result
        spans = self._spans_in_force()
        self._placing = True
        for box in self.windows:
            _place(box, plume.span if plume else None)
            box.left_limit, box.right_limit = self._limits()
        for index, box in enumerate(self._spans):
            _place(box, spans[index] if index < len(spans) else None)
        everywhere, handle = self._transitions
        line, clear = None, False
        if result and plume and not result.reason and "undefined" not in result.phases:
            time = plume.end if result.transition is None else result.transition
            clear = min(time - plume.start, plume.end - time) > 0.04 * (plume.end - plume.start)
            line, self._transition_was = (time, time + 10**-_DECIMALS), time
        _place(handle, None if clear else line)
        _place(everywhere, line if clear else None)
        self._placing = False
