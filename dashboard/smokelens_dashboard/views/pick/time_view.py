"""The span of time that the traces show: where it jumps to, and how it follows a live record."""

from collections.abc import Callable

from bokeh.models import Range1d

from smokelens import Plume
from smokelens.measurements.clock import Span
from smokelens.plumes.result import spans_in_use
from smokelens_dashboard.state.session import Session

_LIVE_VIEW = 600.0  # seconds
_SHORTEST_VIEW = 0.5
_NARROW_PLUME = 1 / 30  # of the view; a plume that is narrower is zoomed to
# How far a key moves the view's start and its end, as shares of its width.
STEPS = {"in": (0.25, -0.25), "out": (-0.5, 0.5), "earlier": (-0.5, -0.5), "later": (0.5, 0.5)}


class TimeView:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.times = Range1d(0, 1)
        self._newest_time: float | None = None
        self._opened_on: Plume | None = None

    @property
    def span(self) -> Span:
        return float(self.times.start), float(self.times.end)

    def show(self, span: Span | None) -> None:
        if span:
            self.times.update(start=span[0], end=span[1])

    def open(self) -> None:
        session = self._session
        self._newest_time, self._opened_on = session.record.clock.last if session.record else None, session.plume
        self.show(self.named("newest") if session.live else self.named("plume") or self.named("record"))

    def named(self, name: str) -> Span | None:
        """Return the view of the "plume", its "background", the "record" or its "newest" part, or one of STEPS."""
        if self._session.record is None:
            return None
        if name in STEPS:
            return self._stepped(*STEPS[name])
        views: dict[str, Callable[[], Span | None]] = {
            "plume": self._of_plume,
            "background": self._of_background,
            "newest": self._of_newest,
        }
        return views.get(name, self._of_record)()

    def needs_focus(self) -> bool:
        """Whether the plume on show has to be brought into view."""
        plume, (start, end) = self._session.plume, self.span
        in_view = plume is not None and start <= min(plume.span) and max(plume.span) <= end
        if self._session.live and (plume is self._opened_on or in_view):
            self._opened_on = None  # neither opening nor adding a plume in view stops the scrolling
            return False
        return plume is not None and not (in_view and abs(plume.end - plume.start) > _NARROW_PLUME * (end - start))

    def scroll(self) -> None:
        """Keep the newest sample in view, if it was and no marker is held."""
        session, (start, end) = self._session, self.span
        record, before = session.record, self._newest_time
        if session.live and record and before is not None and start <= before <= end and not session.dragging:
            overshoot = record.clock.last + 0.02 * (end - start) - end
            if overshoot > 0:
                self.show((start + overshoot, end + overshoot))
        self._newest_time = record.clock.last if record else None

    @property
    def _whole(self) -> Span:
        record = self._session.record
        return (record.clock.first, record.clock.last) if record else (0.0, 1.0)

    def _of_record(self) -> Span:
        return _with_room(self._whole, 0.01)

    def _of_newest(self) -> Span:
        first, last = self._whole
        start = max(first, last - _LIVE_VIEW)
        return _with_room((start, start + _LIVE_VIEW), 0.02)

    def _of_plume(self) -> Span | None:
        plume, record, (first, last) = self._session.plume, self._session.record, self._whole
        if plume is None or record is None:
            return None
        start, end = sorted(plume.span)
        room = max((end - start) * 0.6, 60.0, 3 * record.co.stream.step if record.co else 0)
        return _with_room((min(start, max(start - room, first)), max(end, min(end + room, last))), 0.03)

    def _of_background(self) -> Span | None:
        result = self._session.result
        if result is None:
            return None
        edges = [edge for span in (result.plume.span, *spans_in_use(result)) for edge in span]
        return _with_room((min(edges), max(edges)), 0.06)

    def _stepped(self, start_by: float, end_by: float) -> Span | None:
        (start, end), (first, last) = self.span, self._whole
        width = end - start
        start, end = start + start_by * width, end + end_by * width
        if start < first and last < end and start_by < end_by:
            return self._of_record()
        return (start, end) if end - start >= _SHORTEST_VIEW and start < last and first < end else None


def _with_room(span: Span, share: float) -> Span:
    room = max(span[1] - span[0], 10.0) * share
    return span[0] - room, span[1] + room
