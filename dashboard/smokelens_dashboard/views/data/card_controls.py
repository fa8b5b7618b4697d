"""Small parts that the Data page's cards share."""

from collections.abc import Iterable, Mapping
from typing import Any

from markupsafe import Markup

from smokelens import Record, SmokeLensError
from smokelens.measurements.assembly import clock_shift
from smokelens.measurements.channel import Channel
from smokelens.measurements.clock import Span
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.components import Action, Html, asset
from smokelens_dashboard.widgets.markup import button, join, tag


def card_text(session: Session, actions: Mapping[str, Action], fills: bool = False, **params: Any) -> Html:
    """Return markup that is as high as its content, or that fills its place and scrolls."""
    size = {"sizing_mode": "stretch_both", "css_classes": ["live"]}
    size = size if fills else {"sizing_mode": "stretch_width", "css_classes": ["plain"]}
    return Html(session.scheduler, actions, stylesheets=[asset("data.css")], **size | params)


def chip(text: object, action: str, value: object, label: str) -> Markup:
    """Return an item of a list, with a button that takes it out."""
    return tag("span", text, button("✕", action, value, css="quiet", aria_label=label, title=label), css="chip")


def suggestions(name: str, texts: Iterable[str]) -> Markup:
    return tag("datalist", *(tag("option", value=text) for text in texts), id=name)


def span_chips(record: Record, channel: Channel, spans: Iterable[Span], action: str) -> Markup:
    """Show intervals, which are kept on a channel's own stamps, on the record's clock."""
    shift = clock_shift(record, channel)
    texts = (record.clock.describe((start + shift, end + shift)) for start, end in spans)
    return join(chip(text, action, index, f"Remove {text}") for index, text in enumerate(texts))


def own_span(record: Record, channel: Channel, span: Span) -> Span:
    """Return a span of the record's clock on a channel's own stamps."""
    stream = channel.stream
    if not ((stream.time >= span[0]) & (stream.time <= span[1])).any():
        raise SmokeLensError(
            f"“{channel.key}” has no sample in {record.clock.describe(span)}.",
            "Give times inside the record.",
        )
    shift = clock_shift(record, channel)
    # A hair wider, so that a sample on the very edge survives the rounding of the shift.
    return round(span[0] - shift - 1e-4, 4), round(span[1] - shift + 1e-4, 4)


def without(items: tuple[Any, ...], index: str) -> tuple[Any, ...]:
    return items[: int(index)] + items[int(index) + 1 :]
