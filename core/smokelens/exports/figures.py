"""A plume's figure for a paper: its traces on the left, and ΔX against ΔCO on the right."""

import io
import re
import textwrap
import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from smokelens.arrays import Floats
from smokelens.exports.contents import Contents, file_word, one_line
from smokelens.exports.digits import mce_with_uncertainty, significant
from smokelens.measurements.clock import Span
from smokelens.plumes.ledger import CO, Ledger
from smokelens.plumes.phases import split_phases
from smokelens.plumes.ratios import STATUS_TEXT, pairs
from smokelens.plumes.result import Result, numbers_of, window_of
from smokelens.plumes.window import Window
from smokelens.version import __version__

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Format = Literal["svg", "png"]

_INCHES = (7.0, 4.6)  # two columns of a journal
_PLUME, _BACKGROUND, _INK = "#7b4fb5", "#009e73", "#1b2430"
_PHASES = {"flaming": "#d55e00", "smoldering": "#0072b2"}
_MOST_VECTOR_POINTS = 1500  # more are drawn as an image inside an SVG
_LOWEST_MCE = 0.6
_FORMULA, _SUBSCRIPTS = re.compile(r"([CHNOS]\d*)+"), str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # names are never TeX
    "svg.fonttype": "none",  # text stays editable
    "svg.hashsalt": "smokelens",
    "font.sans-serif": ["DejaVu Sans", "Arial"],
    "font.size": 7.5,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 0.8,
}
_drawing = threading.Lock()  # Matplotlib's settings are global


def figure_file(result: Result, species: str, form: Format, dpi: int = 300) -> bytes:
    """Return the figure. `species` is drawn beside CO and CO2; a record without it shows its first other one."""
    from matplotlib import style
    from matplotlib.figure import Figure

    checksums = "; ".join(f"{table.name} SHA-256 {table.checksum}" for table in result.record.tables)
    metadata = {"Title": _title(result), "Description": one_line(f"SmokeLens {__version__}. Data: {checksums}")}
    file = io.BytesIO()
    with _drawing, style.context(["default", _STYLE]):
        figure = Figure(figsize=_INCHES)
        _draw(figure, result, species)
        figure.savefig(file, format=form, dpi=dpi, metadata=metadata | ({"Date": None} if form == "svg" else {}))
    return file.getvalue()


def figure_files(contents: Contents, forms: Sequence[Format]) -> dict[str, bytes]:
    """Return every plume's figure, by file name."""
    drawn = contents.each_result(lambda result: [figure_file(result, contents.species, form) for form in forms])
    files: dict[str, bytes] = {}
    for number, (summary, figures) in enumerate(drawn, start=1):
        words = [f"{number:03}", *([summary.record] if len(contents.analysed) > 1 else []), summary.plume.name]
        stem = "_".join(map(file_word, words)) + ("" if summary.plume.accepted else "_rejected")
        files |= {f"{stem}.{form}": figure for form, figure in zip(forms, figures, strict=True)}
    return files


def _short(text: str, most: int) -> str:
    text = one_line(text)
    return text if len(text) <= most else text[: most - 1] + "…"


def _name(ledger: Ledger, row: int, most: int) -> str:
    label = ledger.labels[row]
    return _short(label.translate(_SUBSCRIPTS) if _FORMULA.fullmatch(label) else label, most)


def _title(result: Result) -> str:
    marks = [*(["synthetic data"] if result.record.synthetic else []), *([] if result.plume.accepted else ["rejected"])]
    return " · ".join([_short(result.plume.name, 40), *marks])


def _draw(figure: "Figure", result: Result, species: str) -> None:
    figure.text(0.01, 0.985, _title(result), va="top", weight="bold", size=8.5)
    window = window_of(result)
    if result.reason:
        reason = textwrap.fill(_short(result.reason, 220), 115)
        figure.text(0.01, 0.945, reason, va="top", color=_PHASES["flaming"])
    else:
        figure.text(
            0.98, 0.985, f"MCE {mce_with_uncertainty(result.mce, result.mce_uncertainty)}", ha="right", va="top"
        )
    if window is None:
        return
    rows = _rows(window.ledger, species)
    margins = {"top": 0.88, "bottom": 0.095}
    right = 0.64 if result.phases and len(rows) > 1 else 0.96
    grid = figure.add_gridspec(len(rows) + (not result.reason), 1, left=0.1, right=right, hspace=0.16, **margins)
    traces = [figure.add_subplot(grid[index]) for index in range(grid.nrows)]
    view = _view(window)
    for axes, row in zip(traces, rows, strict=False):
        _draw_trace(axes, window, row, view)
    if not result.reason:
        _draw_mce(traces[-1], window)
        figure.legend(
            *_legend(result, window),
            loc="upper left",
            bbox_to_anchor=(0, 0.955),
            ncols=8,
            frameon=False,
            handletextpad=0.4,
        )
    for axes in traces:
        _frame(axes, window, view, result.transition, labelled=axes is traces[-1])
    if result.phases and len(rows) > 1:
        grid = figure.add_gridspec(len(rows) - 1, 1, left=0.745, right=0.98, hspace=0.3, **margins)
        for index, row in enumerate(rows[1:]):
            _draw_ratio(figure.add_subplot(grid[index]), result, window, row)
    for letter, axes in zip("abcdef", figure.axes, strict=False):
        axes.annotate(f"({letter})", (0, 1), (3, 0), "axes fraction", "offset points", va="top", weight="bold")


def _rows(ledger: Ledger, species: str) -> list[int]:
    rows = [CO, *([] if ledger.co2 is None else [ledger.co2])]
    others = [row for row in range(len(ledger.rows)) if row not in rows]
    return [*rows, *sorted(others, key=lambda row: ledger.labels[row] != species)[:1]]


def _view(window: Window) -> Span:
    """The window, with the backgrounds unless they lie so far off that the plume would be a sliver."""
    start, end = window.plume.span
    reach = max(3 * (end - start), 120)
    edges = [edge for span in window.backgrounds.spans for edge in span if start - reach <= edge <= end + reach]
    first, last = min([start, *edges]), max([end, *edges])
    return first - 0.08 * (last - first), last + 0.08 * (last - first)


def _unit(ledger: Ledger, row: int) -> tuple[float, str]:
    """Return the factor from the inside unit to the one drawn, and that unit."""
    if row == CO:
        return 1.0, "ppm"
    return float(ledger.er_scale[row]), ledger.rows[row].er_unit.removesuffix("/ppm")


def _draw_trace(axes: "Axes", window: Window, row: int, view: Span) -> None:
    ledger, backgrounds, (start, end) = window.ledger, window.backgrounds, window.plume.span
    group, (factor, unit) = ledger.group([row]), _unit(ledger, row)
    stream, rows = group.stream, group.stream.rows(*view)
    time, values = stream.time[rows], group.take(rows, window.method.below_detection)[:, 0] * window.scale[row] * factor

    def level(times: Floats) -> Floats:
        return backgrounds.level(times - backgrounds.centre, row) * factor

    shading: dict[str, Any] = {"color": _PLUME, "alpha": 0.35, "linewidth": 0}
    shading["rasterized"] = len(time) > _MOST_VECTOR_POINTS
    if group.discrete:
        # Each sample is a bar over its own fill time.
        time = np.column_stack([stream.start[rows], stream.stop[rows], stream.stop[rows]]).ravel()
        values = np.column_stack([values, values, values * np.nan]).ravel()
    else:
        gaps = np.flatnonzero(stream.start[rows][1:] - stream.stop[rows][:-1] > 2 * stream.step) + 1
        time, values = np.insert(time, gaps, time[gaps]), np.insert(values, gaps, np.nan)
    valid = np.pad(np.isfinite(values), 1)
    lone: dict[str, Any] = {
        "marker": ".",
        "markersize": 3,
        "markevery": np.flatnonzero(valid[1:-1] & ~valid[:-2] & ~valid[2:]),
    }
    axes.plot(time, values, color=_INK, linewidth=1.6 if group.discrete else 0.8, **lone)
    inside = np.clip(time, start, end)
    tops = np.where(inside == time, values, np.interp(inside, time, values)) if len(time) else values
    axes.fill_between(inside, tops, level(inside), **shading)
    edges = np.clip([start, end, *(edge for span in backgrounds.spans for edge in span)], *view)
    reach = np.array([edges.min(), edges.max()])
    axes.plot(reach, level(reach), color=_BACKGROUND, linestyle="--", linewidth=1)
    axes.set_ylabel(f"{_name(ledger, row, 16)}\n({unit})")
    axes.margins(y=0.1)


def _draw_mce(axes: "Axes", window: Window) -> None:
    split, threshold = split_phases(window), window.method.phase_threshold
    many = len(window.mce) > _MOST_VECTOR_POINTS
    for name, share in zip(split.names, split.shares[1:], strict=True):
        if name in _PHASES:
            points = window.middles[share > 0.5], window.mce[share > 0.5]
            axes.plot(*points, ".", markersize=1.5 if many else 3, color=_PHASES[name], rasterized=many)
    axes.axhline(threshold, color="grey", linestyle=":")
    lowest = np.quantile(np.append(window.mce[np.isfinite(window.mce)], threshold), 0.02)
    axes.set(ylabel="MCE", ylim=(max(min(lowest, threshold) - 0.04, min(_LOWEST_MCE, threshold)), 1.02))


def _legend(result: Result, window: Window) -> tuple[list[Any], list[str]]:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    handles: dict[str, Any] = {
        "window": Line2D([], [], color=_PLUME, marker="|", markersize=8, linestyle=""),
        "excess": Patch(color=_PLUME, alpha=0.35, linewidth=0),
        "background": Line2D([], [], color=_BACKGROUND, linestyle="--", linewidth=1),
    }
    if window.backgrounds.spans:
        handles["background span"] = Patch(color=_BACKGROUND, alpha=0.12, linewidth=0)
    handles |= {name: Line2D([], [], color=colour, marker=".", linestyle="") for name, colour in _PHASES.items()}
    if result.transition is not None:
        handles["transition"] = Line2D([], [], color=_PHASES["flaming"], linestyle="-.")
    return list(handles.values()), list(handles)


def _frame(axes: "Axes", window: Window, view: Span, transition: float | None, labelled: bool) -> None:
    """Draw what all traces share: the markers, the background intervals and the time axis."""
    clock, heights = window.record.clock, axes.get_xaxis_transform()
    spans = [(start, end - start) for start, end in window.backgrounds.spans if start < view[1] and end > view[0]]
    axes.broken_barh(spans, (0, 1), transform=heights, color=_BACKGROUND, alpha=0.12, linewidth=0)
    for edge in window.plume.span:
        axes.axvline(edge, color=_PLUME)
    if transition is not None:
        axes.axvline(transition, color=_PHASES["flaming"], linestyle="-.")
    axes.locator_params(nbins=4)
    axes.yaxis.set_label_coords(-0.11, 0.5)
    axes.set_xlim(view)
    axes.tick_params(labelbottom=labelled)
    if clock.kind == "elapsed":
        axes.set_xlabel("Time (s)" if labelled else "")
        return
    length = view[1] - view[0]
    step = next((step for step in _CLOCK_STEPS if length / step <= 5), 86400 * np.ceil(length / 86400 / 4))
    ticks = np.arange(np.ceil(view[0] / step), view[1] / step) * step
    labels = [clock.label(tick)[-8:] if step < 43200 else clock.label(tick)[-14:-3] for tick in ticks]
    axes.set_xticks(ticks, labels)
    if labelled:
        offset = clock.utc_offset
        zone = "the file's clock" if offset is None else f"UTC{offset / 3600:+g}" if offset else "UTC"
        day = f", from {str(clock.stamp(view[0]))[:10]}" if clock.kind == "dated" else ""
        axes.set_xlabel(f"Time ({zone}){day}")


def _draw_ratio(axes: "Axes", result: Result, window: Window, row: int) -> None:
    ledger, numbers = window.ledger, numbers_of(result)
    factor, unit = _unit(ledger, row)
    x, columns, _ = pairs(window, ledger.group([row]))
    valid = np.isfinite(x + columns[:, 0])
    x, y, ratio = x[valid], columns[valid, 0] * factor, numbers.co_ratio[row] * factor
    size = 3 if len(x) > 10 else 7
    axes.plot(x, y, ".", markersize=size, color=_PLUME, alpha=0.6, mew=0, rasterized=len(x) > _MOST_VECTOR_POINTS)
    reach = np.array([0, x.max(initial=0)])
    axes.plot(reach, reach * ratio, color=_INK)
    text = f"ER {significant(ratio)} {unit}/ppm" if np.isfinite(ratio) else STATUS_TEXT[numbers.status[row]]
    axes.annotate(text, (0, 1), (19, 0), "axes fraction", "offset points", va="top")
    axes.set(xlabel="ΔCO (ppm)", ylabel=f"Δ{_name(ledger, row, 22)} ({unit})")
    axes.locator_params(nbins=4)
    axes.margins(y=0.12)
