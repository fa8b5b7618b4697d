"""The things on the traces that can be dragged: the window, the background spans and the transition."""

from collections.abc import Sequence
from typing import Any

from bokeh.models import BoxAnnotation

from smokelens.measurements.clock import Span
from smokelens.plumes.result import placing_spans, spans_in_use
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.scheduling import Debounced
from smokelens_dashboard.state.session import Session

_DECIMALS = 2
_FEWEST_SAMPLES = 3  # in a span that is added


def _rounded(span: Sequence[Any]) -> Span:
    start, end = (round(float(edge), _DECIMALS) for edge in span)
    return start, end


class Markers:
    """`window` holds the markers' times for both sides. It is not seen: the browser paints and drags them."""

    def __init__(self, session: Session, name: str) -> None:
        self._session = session
        self.window = BoxAnnotation(
            name=name, left=0, right=0, editable=True, resizable="x", movable="x", line_alpha=0, fill_alpha=0
        )
        self._placing = False
        self._waiting: dict[str, Any] = {}
        self._move = Debounced(session.scheduler, 0, self._make_move)
        session.moves.append(self._move)
        for edge in ("left", "right"):
            self.window.on_change(edge, self._drag_window)
        session.watch(self._settle, "settled")

    def scene(self) -> dict[str, Any]:
        """Return what the browser needs to paint and drag the spans and the transition."""
        result = self._session.result
        if result is None:
            return {"spans": [], "transition": None}
        has_handle = not result.reason and result.phase_rule == "transition"
        transition = result.plume.end if result.transition is None else result.transition
        return {
            "window": result.plume.span,
            "spans": spans_in_use(result),
            "placed": bool(result.plume.backgrounds),
            "transition": transition if has_handle else None,
            "has_transition": result.transition is not None,
        }

    def drag_spans(self, spans: Sequence[Span]) -> None:
        self._drag(**self._placed(spans))

    def drag_transition(self, time: float) -> None:
        self._drag(transition=round(time, _DECIMALS))

    def place_spans(self, spans: Sequence[Span]) -> None:
        self._session.edit_plume(**self._placed(spans))

    def _placed(self, spans: Sequence[Span]) -> dict[str, Any]:
        result = self._session.result
        return placing_spans(result, _with_length(spans)) if result else {"backgrounds": _with_length(spans)}

    def add_span(self, time: float) -> None:
        """Add a span of the usual length to those in use, around a time and outside the window."""
        session = self._session
        plume, co = picks.require_plume(session), picks.require_record(session).co
        length = max(session.method.background_seconds, _FEWEST_SAMPLES * co.stream.step if co else 0)
        start = time - length / 2
        start = min(start, plume.start - length) if time < plume.middle else max(start, plume.end)
        self.place_spans([*(spans_in_use(session.result) if session.result else ()), (start, start + length)])

    def _drag_window(self, attr: str, old: object, new: object) -> None:
        if not self._placing:
            start, end = _rounded((self.window.left, self.window.right))
            self._drag(start=start, end=end)

    def _drag(self, **changes: Any) -> None:
        """Only the newest of the moves that have queued up is made."""
        self._waiting |= changes
        self._move()

    def _make_move(self) -> None:
        changes, self._waiting = self._waiting, {}
        self._session.drag(**changes)

    def _limits(self) -> tuple[float | None, float | None]:
        """A window is not dragged out of its record, unless that is still growing."""
        record, plume = self._session.record, self._session.plume
        if record is None or plume is None or self._session.live:
            return None, None
        half = record.co.stream.step / 2 if record.co else 0.0
        return min(record.clock.first - half, *plume.span), max(record.clock.last + half, *plume.span)

    def _settle(self) -> None:
        session, box = self._session, self.window
        if session.dragging or self._move.pending:
            return
        plume = session.plume if session.record else None
        self._placing = True
        box.visible = plume is not None
        box.left_limit, box.right_limit = self._limits()
        # Not if it is there already: an echo would fight the pointer.
        if plume and _rounded((box.left, box.right)) != _rounded(plume.span):
            box.update(left=plume.start, right=plume.end)
        self._placing = False


def _with_length(spans: Sequence[Span]) -> tuple[Span, ...]:
    return tuple(sorted((start, end) for start, end in map(_rounded, spans) if start < end))
