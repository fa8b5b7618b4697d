"""Pages to measure SmokeLens against: `python -m tests.benchmarks.baselines empty|echo|plain --port N`."""

import argparse
from functools import cache

import panel as pn
from bokeh.models import BoxAnnotation
from bokeh.plotting import figure


@cache
def flight():
    import smokelens
    from tests.benchmarks.bench_drag import opening_window
    from tests.benchmarks.bench_window import as_frame
    from tests.benchmarks.big_flight import big_flight

    record = smokelens.read(big_flight())
    return as_frame(record), opening_window(record)


def window_box(start, end, changed):
    box = BoxAnnotation(
        left=start, right=end, editable=True, resizable="x", movable="x", name="plume_window", line_width=8
    )
    for edge in ("left", "right"):
        box.on_change(edge, lambda attr, old, new: changed(box.left, box.right))
    return box


def readout(end, text=""):
    return f'<div data-end="{end}">{end:.2f} {text}</div>'


def empty():
    """The least that Panel can show: one plot."""
    plot = figure(name="co_plot")
    plot.line([0, 1], [0, 1])
    return pn.pane.Bokeh(plot)


def echo():
    """The floor of a drag: two traces, and the marker's position written back."""
    frame, (start, end) = flight()
    near, text = frame.loc[start - 400 : end + 400], pn.pane.HTML(readout(end), width=400, height=60)
    box = window_box(start, end, lambda _, right: text.param.update(object=readout(right)))
    plots = []
    for name, column in (("co_plot", "CO_ppbv"), ("co2_plot", "CO2_ppmv")):
        plots.append(
            figure(name=name, width=850, height=230, x_range=(start - 190, end + 190), tools="", toolbar_location=None)
        )
        plots[-1].line(near.index, near[column])
        plots[-1].add_layout(box)
    return pn.Row(pn.Column(*plots), text)


def plain():
    """The app that one would write first: a DynamicMap, pandas slicing and a Tabulator."""
    import holoviews as hv

    from tests.benchmarks.bench_window import pandas_ratios

    hv.extension("bokeh")
    frame, (start, end) = flight()
    window = hv.streams.Stream.define("Window", start=start, end=end)()
    table = pn.widgets.Tabulator(pandas_ratios(frame, start, end).to_frame("er"), height=500, pagination=None)
    text = pn.pane.HTML(readout(end), width=400, height=60)

    def changed(left, right):
        window.event(start=left, end=right)
        ratios = pandas_ratios(frame, left, right)
        table.value = ratios.to_frame("er")
        text.object = readout(right, f"ER of CO2 {ratios['CO2_ppmv']:.4f}")

    box = window_box(start, end, changed)

    def trace(name, column):
        def hook(plot, _):
            if plot.state.name != name:
                plot.state.name = name
                plot.state.add_layout(box)

        shaded = hv.DynamicMap(
            lambda start, end: hv.Area(frame[column].loc[start:end].rename_axis("t")), streams=[window]
        )
        look = {"width": 850, "height": 230, "xlim": (start - 190, end + 190), "toolbar": None, "active_tools": []}
        return (hv.Curve(frame[column].rename_axis("t")) * shaded).opts(hooks=[hook], **look)

    return pn.Row(pn.Column(trace("co_plot", "CO_ppbv"), trace("co2_plot", "CO2_ppmv")), pn.Column(text, table))


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("page", choices=("empty", "echo", "plain"))
    parser.add_argument("--port", type=int)
    parser.add_argument("--no-browser", action="store_true")
    flags = parser.parse_args()
    if flags.page != "empty":  # which is timed from its start, and is to import nothing of ours
        from smokelens_dashboard.server import send_without_delay

        send_without_delay()  # as in SmokeLens: Nagle's algorithm would hold replies back, and flatter us
    pn.serve(
        globals()[flags.page],
        port=flags.port,
        address="127.0.0.1",
        websocket_origin=f"localhost:{flags.port}",
        show=False,
    )
