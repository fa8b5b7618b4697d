"""A column at a glance: a small trace and its range."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from markupsafe import Markup

from smokelens.arrays import extremes
from smokelens.exports.digits import significant
from smokelens.measurements.channel import Channel
from smokelens.measurements.stream import Stream
from smokelens_dashboard.widgets.markup import tag

_WIDTH, _HEIGHT = 80, 18
_BUCKETS = 40


@dataclass(frozen=True)
class Glance:
    trace: Markup
    low: str
    high: str


_known: WeakKeyDictionary[Stream, dict[int, Glance]] = WeakKeyDictionary()


def glance(channel: Channel) -> Glance:
    known = _known.setdefault(channel.stream, {})
    if channel.index not in known:
        known[channel.index] = _glance(channel)
    return known[channel.index]


def _glance(channel: Channel) -> Glance:
    if not channel.valid:
        return Glance(Markup(), "", "")
    rows = extremes(channel.values, _BUCKETS)
    values = channel.values[rows]
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    shares = (values / 2 - low / 2) / (high / 2 - low / 2) if high > low else np.where(np.isfinite(values), 0.5, np.nan)
    points = zip(rows / max(rows[-1], 1) * _WIDTH, (1 - shares) * _HEIGHT, strict=True)
    path, joined = [], False
    for x, y in points:
        if valid := bool(np.isfinite(y)):
            path.append(f"L{x:.0f} {y:.1f}" if joined else f"M{x:.0f} {y:.1f}h0")
        joined = valid and not channel.discrete
    box = f"-1 -1 {_WIDTH + 2} {_HEIGHT + 2}"
    trace = tag(
        "svg",
        tag("path", d="".join(path)),
        viewBox=box,
        css="spark dots" if channel.discrete else "spark",
        aria_hidden="true",
    )
    return Glance(trace, significant(low), significant(high))
