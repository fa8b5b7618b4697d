"""The things on the traces that can be dragged: the window, the background spans and the transition."""

from collections.abc import Sequence
from typing import Any

from bokeh.models import BoxAnnotation, ColumnDataSource, CustomJS, Label, Node, Span
from bokeh.plotting import figure

from smokelens.measurements.clock import Span as TimeSpan
from smokelens.plumes.backgrounds import background_spans
from smokelens.plumes.result import window_of
from smokelens_dashboard.plots.style import Palette
from smokelens_dashboard.state.scheduling import Debounced
from smokelens_dashboard.state.session import Session

_GRIP = 22  # pixels around a marker in which it can be grabbed: wide enough for a finger
_EDITABLE_SPANS = 4
_DECIMALS = 2


def _grabbable(colour: str, grip: int, **options: Any) -> BoxAnnotation:
    """Return a box whose edges are unseen but wide, since Bokeh takes a line's width as its reach."""
    return BoxAnnotation(
        editable=True,
        resizable="x",
        movable="x",
        top=Node(target="frame", symbol="top", offset=-_GRIP),
        bottom=Node(target="frame", symbol="bottom", offset=_GRIP),
        level="overlay",
        line_width=grip,
        line_alpha=0,
        fill_color=colour,
        hover_fill_color=colour,
        **options,
    )


def _span_of(box: BoxAnnotation) -> TimeSpan:
    left, right = (round(edge, _DECIMALS) if isinstance(edge, int | float) else 0.0 for edge in (box.left, box.right))
    return left, right


def _place(box: BoxAnnotation, span: TimeSpan | None) -> None:
    """Move a box, unless it is there already: an echo would fight the pointer."""
    box.visible = span is not None
    if span and _span_of(box) != (round(span[0], _DECIMALS), round(span[1], _DECIMALS)):
        box.update(left=span[0], right=span[1])


class Markers:
    def __init__(self, session: Session, plots: Sequence[figure], colours: Palette, name: str | None) -> None:
        self._session = session
        self.window = _grabbable(
            colours.plume, _GRIP, name=name, fill_alpha=0.05, hover_fill_alpha=0.09, left=0, right=0
        )
        self.spans = [
            _grabbable(colours.background, 10, fill_alpha=0, hover_fill_alpha=0.2, visible=False, left=0, right=0)
            for _ in range(_EDITABLE_SPANS)
        ]
        grip: dict[str, Any] = {"dimension": "height", "editable": True, "level": "overlay", "line_width": 16}
        grip |= {"line_alpha": 0, "hover_line_color": colours.flaming, "hover_line_alpha": 0.25, "hover_line_width": 16}
        # At the window's edge the transition would hide a marker, so there it is offered on the last plot alone.
        self.transitions = [Span(visible=False, **grip), Span(visible=False, **grip)]
        self._shaded = ColumnDataSource({"start": [], "end": []})
        self._transition = ColumnDataSource({"x": []})
        self._lines, self._grips = self._visible_markers(colours)
        for plot in plots:
            plot.vstrip(
                "start",
                "end",
                source=self._shaded,
                color=colours.background,
                alpha=0.16,
                line_color=None,
                level="overlay",
            )
            plot.vspan(
                "x", source=self._transition, color=colours.flaming, line_width=2, line_dash=[6, 3], level="overlay"
            )
            for annotation in (*self.spans, self.window, *self._lines, self.transitions[plot is plots[-1]]):
                plot.add_layout(annotation)
        for plot in plots[:2]:
            for label in self._grips:
                plot.add_layout(label)
        self._placing = False
        self._moves: list[Debounced] = []
        self._listen(self.window, ("left", "right"), self._drag_window)
        for box in self.spans:
            self._listen(box, ("left", "right"), self._drag_spans)
        for line in self.transitions:
            self._listen(
                line, ("location",), lambda line=line: session.drag(transition=round(line.location, _DECIMALS))
            )
        session.watch(self._draw, "result")
        session.watch(self._settle, "settled")

    def _visible_markers(self, colours: Palette) -> tuple[list[Span], list[Label]]:
        """The lines and grips follow the box in the browser, with no round trip."""
        local: dict[str, Any] = {"level": "overlay", "syncable": False}
        lines = [Span(dimension="height", line_color=colours.plume, line_width=2, **local) for _ in range(2)]
        look: dict[str, Any] = {
            "text_color": colours.surface,
            "text_font_size": "11px",
            "padding": (2, 5),
            "border_radius": 4,
        }
        look |= {"background_fill_color": colours.plume, "anchor": "center", "y": Node(target="frame", symbol="center")}
        grips = [Label(x=0, text="||", **look, **local) for _ in range(2)]
        code = """
        for (const [index, x] of [box.left, box.right].entries()) {
          lines[index].setv({location: x, visible: box.visible})
          grips[index].setv({x, visible: box.visible})
        }"""
        follow = CustomJS(args={"box": self.window, "lines": lines, "grips": grips}, code=code)
        for name in ("left", "right", "visible"):
            self.window.js_on_change(name, follow)
        return lines, grips

    def _listen(self, model: Any, names: Sequence[str], act: Any) -> None:
        newest = Debounced(self._session.scheduler, 0, act)
        self._moves.append(newest)

        def changed(attr: str, old: object, new: object) -> None:
            if not self._placing:
                newest()

        for name in names:
            model.on_change(name, changed)

    def _drag_window(self) -> None:
        start, end = _span_of(self.window)
        self._session.drag(start=start, end=end)

    def _drag_spans(self) -> None:
        beyond = self._spans_in_force()[_EDITABLE_SPANS:]
        self._session.drag(backgrounds=(*(_span_of(box) for box in self.spans if box.visible), *beyond))

    def _spans_in_force(self) -> tuple[TimeSpan, ...]:
        plume, record, method = self._session.plume, self._session.record, self._session.method
        return background_spans(plume, method.background_for(plume, record.kind), method) if plume and record else ()

    def _draw(self) -> None:
        result = self._session.result
        window = result and window_of(result)
        spans = window.backgrounds.spans if window else self._spans_in_force()
        self._shaded.data = {"start": [span[0] for span in spans], "end": [span[1] for span in spans]}
        transition = [] if result is None or result.transition is None else [result.transition]
        if transition != self._transition.data["x"]:
            self._transition.data = {"x": transition}

    def _settle(self) -> None:
        session = self._session
        if session.dragging or any(move.pending for move in self._moves):
            return
        plume, result = session.plume if session.record else None, session.result
        spans = self._spans_in_force()
        self._placing = True
        _place(self.window, plume.span if plume else None)
        for line, grip, time in zip(self._lines, self._grips, _span_of(self.window), strict=True):
            line.update(location=time, visible=plume is not None)  # for a page that is yet to load
            grip.update(x=time, visible=plume is not None)
        for index, box in enumerate(self.spans):
            _place(box, spans[index] if index < len(spans) else None)
        everywhere, on_last = self.transitions
        on_last.visible = everywhere.visible = False
        if result and plume and not result.reason and "undefined" not in result.phases:
            time = plume.end if result.transition is None else result.transition
            clear = min(time - plume.start, plume.end - time) > 0.04 * (plume.end - plume.start)
            on_last.update(location=time, visible=True)
            everywhere.update(location=time, visible=clear)
        self._placing = False
