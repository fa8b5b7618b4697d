"""A plume's figure written straight as SVG. Matplotlib takes some twenty times as long, which a report would feel."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from xml.sax.saxutils import escape

import numpy as np
from numpy.typing import ArrayLike

from smokelens.arrays import Floats, Ints, extremes, runs_of
from smokelens.exports import charts
from smokelens.exports.charts import POINTS_PER_PIXEL
from smokelens.exports.plume_charts import INCHES, REASON_COLOR, PlumeFigure, Subplot

# Lengths are in points, from the top left.
_WIDTH, _HEIGHT = (72 * inches for inches in INCHES)
_FONT = 7.5
_LETTER = 0.56 * _FONT  # the usual width of one
_LINE = 1.2 * _FONT
_TICK = 3.5
_MOST_STEPS = 5  # between the ticks of an axis
_FINEST = 0.25  # samples that lie closer than this are not all drawn
_DASHES = {"solid": "none", "dashed": "3.7 1.6", "dotted": "0.8 1.3"}


@dataclass(frozen=True)
class _Scale:
    """From an axis's values to the page."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, values: ArrayLike) -> Floats:
        shares = (np.atleast_1d(np.asarray(values, dtype=float)) - self.low) / (self.high - self.low)
        return np.asarray(self.start + shares * (self.end - self.start))


def plume_svg(figure: PlumeFigure, description: str) -> str:
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH:g}pt" height="{_HEIGHT:g}pt" '
        f'viewBox="0 0 {_WIDTH:g} {_HEIGHT:g}" font-family="DejaVu Sans, Arial, sans-serif" font-size="{_FONT}">',
        f"<title>{escape(figure.title)}</title><desc>{escape(description)}</desc>",
        f'<rect width="{_WIDTH:g}" height="{_HEIGHT:g}" fill="#ffffff"/>',
        _text(figure.title, 5, 12, 'font-weight="bold" font-size="8.5"'),
        _text(figure.mce, _WIDTH - 10, 12, 'text-anchor="end"'),
        *(_text(line, 5, 24 + n * _LINE, f'fill="{REASON_COLOR}"') for n, line in enumerate(figure.reason)),
        *_legend(figure.legend),
        *(part for subplot in figure.subplots for part in _subplot(subplot)),
        "</svg>",
    ]
    return "\n".join(filter(None, parts))


def _text(text: str, x: float, y: float, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {attributes}>{escape(text)}</text>' if text else ""


def _legend(marks: list[charts.Mark]) -> Iterator[str]:
    left, middle = 8.0, 26.0
    for mark in marks:
        if isinstance(mark, charts.Points):
            yield _path(mark, f"M{left + 10:.1f} {middle}h0")
        elif isinstance(mark, charts.Band):
            yield _path(mark, f"M{left:.1f} {middle - 3}h14v6h-14z")
        else:
            yield _path(mark, f"M{left:.1f} {middle}h14")
        yield _text(mark.label, left + 17, middle + 2.5)
        left += 24 + _LETTER * len(mark.label)


def _subplot(subplot: Subplot) -> Iterator[str]:
    chart, (left, bottom, width, height) = subplot.chart, subplot.box
    left, width, bottom, height = left * _WIDTH, width * _WIDTH, (1 - bottom) * _HEIGHT, height * _HEIGHT
    top = bottom - height
    assert chart.x.limits and chart.y.limits
    across, up = _Scale(*chart.x.limits, left, left + width), _Scale(*chart.y.limits, bottom, top)
    box = f'x="{left:.2f}" y="{top:.2f}" width="{width:.2f}" height="{height:.2f}"'
    yield f'<clipPath id="{subplot.letter}"><rect {box}/></clipPath><g clip-path="url(#{subplot.letter})">'
    yield from (_path(mark, _outline(mark, across, up)) for mark in chart.marks)
    yield "</g>"

    x_ticks = [(across(value)[0], text) for value, text in chart.x.ticks or _ticks(across)]
    y_ticks = [(up(value)[0], text) for value, text in _ticks(up)]
    frame = f"M{left:.2f} {top:.2f}V{bottom:.2f}h{width:.2f}"
    frame += "".join(f"M{x:.2f} {bottom:.2f}v{_TICK}" for x, _ in x_ticks)
    frame += "".join(f"M{left:.2f} {y:.2f}h{-_TICK}" for y, _ in y_ticks)
    yield f'<path d="{frame}" fill="none" stroke="#000000" stroke-width="0.6"/>'
    yield from (_text(text, left - 2 * _TICK, y + 2.7, 'text-anchor="end"') for y, text in y_ticks)
    if chart.x.label:
        yield from (_text(text, x, bottom + _TICK + _LINE, 'text-anchor="middle"') for x, text in x_ticks)
        yield _text(chart.x.label, left + width / 2, bottom + _TICK + 2.2 * _LINE, 'text-anchor="middle"')
    # The label's last line stands next to the widest number, or where it does in the other subplots.
    numbers_width = 1.1 * _LETTER * max(4, *(len(text) for _, text in y_ticks))
    for n, line in enumerate(reversed(chart.y.label.splitlines())):
        x, y = left - 3 * _TICK - numbers_width - n * _LINE, top + height / 2
        yield _text(line, x, y, f'text-anchor="middle" transform="rotate(-90 {x:.1f} {y:.1f})"')
    yield _text(f"({subplot.letter})", left + 3, top + 6, 'font-weight="bold"')
    yield _text(subplot.remark, left + 19, top + 6)


def _ticks(scale: _Scale) -> list[tuple[float, str]]:
    """Return round numbers within an axis, and their texts."""
    least = (scale.high - scale.low) / _MOST_STEPS
    power = 10.0 ** math.floor(math.log10(least))
    step = next(lead * power for lead in (1, 2, 5, 10) if lead * power >= least)
    values = [count * step for count in range(math.ceil(scale.low / step), math.floor(scale.high / step) + 1)]
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    texts = [f"{value:z.{decimals}f}" for value in values]
    if max(map(len, texts)) > len("-0.0001"):
        shorter = [f"{value:z.6g}" for value in values]
        texts = shorter if len(set(shorter)) == len(values) else texts
    return [(value, text.replace("-", "−")) for value, text in zip(values, texts, strict=True)]


def _path(mark: charts.Mark, outline: str) -> str:
    if isinstance(mark, charts.Points):  # each is a line of no length, with round ends
        width = POINTS_PER_PIXEL * float(np.max(mark.size)) + 0.7
        look = f'fill="none" stroke="{mark.color}" stroke-width="{width:.2f}" stroke-linecap="round"'
    elif isinstance(mark, charts.Line | charts.Segments):
        look = f'fill="none" stroke="{mark.color}" stroke-width="{POINTS_PER_PIXEL * mark.width:.2f}"'
        look += f' stroke-linejoin="round" stroke-dasharray="{_DASHES[mark.dash]}"'
    else:
        look = f'fill="{mark.color}"'
    return f'<path d="{outline}" {look} opacity="{mark.opacity:g}"/>' if outline else ""


def _outline(mark: charts.Mark, across: _Scale, up: _Scale) -> str:
    match mark:
        case charts.Points():
            points = np.column_stack([across(mark.x), up(mark.y)])
            points = points[np.isfinite(points).all(axis=1)]
            _, firsts = np.unique(np.round(points / _FINEST), axis=0, return_index=True)
            return "".join(f"M{x:.2f} {y:.2f}h0" for x, y in points[firsts].tolist())
        case charts.Line():
            x, y = across(mark.x), up(mark.y)
            return "".join(f"M{_listed(x[rows], y[rows])}" for rows in _unbroken(x, y))
        case charts.Band():
            x, low, high = across(mark.x), up(mark.low), up(mark.high)
            return "".join(
                f"M{_listed(x[rows], high[rows])} {_listed(x[rows][::-1], low[rows][::-1])}z"
                for rows in _unbroken(x, np.where(np.isfinite(low), high, np.nan))
            )
        case charts.Segments():
            ends = np.broadcast(across(mark.x0), up(mark.y0), across(mark.x1), up(mark.y1))
            return "".join(f"M{x0:.2f} {y0:.2f}L{x1:.2f} {y1:.2f}" for x0, y0, x1, y1 in ends)
        case charts.Boxes():
            edges = np.broadcast(across(mark.left), up(mark.bottom), across(mark.right), up(mark.top))
            return "".join(f"M{x0:.2f} {y0:.2f}H{x1:.2f}V{y1:.2f}H{x0:.2f}z" for x0, y0, x1, y1 in edges)
    raise TypeError(f"A plume's figure has no {type(mark).__name__}.")


def _unbroken(x: Floats, y: Floats) -> Iterator[Ints]:
    """Yield the rows of each stretch between gaps. A dense one keeps only its peaks and troughs."""
    for first, after in zip(*runs_of(np.isfinite(x + y)), strict=True):
        buckets = math.ceil(abs(x[after - 1] - x[first]) / _FINEST) + 1
        yield first + extremes(y[first:after], buckets)


def _listed(x: Floats, y: Floats) -> str:
    return " ".join(f"{across:.2f} {down:.2f}" for across, down in zip(x.tolist(), y.tolist(), strict=True))
