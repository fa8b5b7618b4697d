"""The traces without a browser: what is sent for painting, and what the browser's messages do."""

import base64
import json

import numpy as np
import pandas as pd
import pytest

import smokelens
from smokelens.plumes.result import window_of
from smokelens.plumes.sample_ratios import ratio_by_sample
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.layout import USUAL_TRACES, Arrangement, Layout, PaneSize, TraceChoice
from smokelens_dashboard.views.pick.traces import Traces
from tests.dashboard.tabs import opened, said

TIME = np.arange(600.0)
SMOKE = np.where((TIME >= 200) & (TIME < 300), 2 + np.sin(TIME / 5), 0.0)  # ppm of CO
RATIO = np.where(TIME < 250, 80.0, 120.0)  # ppb of CH4 for each
GASES = {"time_s": TIME, "CO_ppm": 0.1 + SMOKE, "CO2_ppm": 400 + 9 * SMOKE}
MORE = {"CH4_ppb": 1900 + RATIO * SMOKE, "HRR (kW)": TIME}
PLUME = smokelens.Plume(190, 310, backgrounds=((100, 150), (400, 450)))


def shown(folder, columns, screen=None):
    pd.DataFrame(columns).to_csv(folder / "smoke.csv", index=False)
    _, session = opened(folder / "smoke.csv")
    session.edit_entry(plumes=(PLUME,))
    return session, Traces(session, screen=screen)


def titles(traces):
    return [trace["title"][0][0] for trace in traces.picker.setup["traces"]]


def spans(traces):
    return json.loads(traces.picker.scene)["spans"]


def test_the_ratio_of_each_sample_is_the_one_put_in_and_clean_air_has_none():
    result = smokelens.analyze(smokelens.read(pd.DataFrame(GASES | MORE)), PLUME)
    window = window_of(result)
    rows = window.middles.round().astype(int)
    expected = np.where(SMOKE > 0, RATIO, np.nan)[rows]
    np.testing.assert_allclose(ratio_by_sample(window, window.analytes.find("CH4"))[1:-1], expected[1:-1])


def test_a_slow_species_is_divided_by_the_co_of_its_own_sample():
    slow = pd.DataFrame({"time_s": TIME[::10] + 4.5, "CH4_ppb": 1900 + 100 * SMOKE.reshape(-1, 10).mean(axis=1)})
    window = window_of(smokelens.analyze(smokelens.read(pd.DataFrame(GASES), slow), PLUME))
    in_smoke = (window.middles > 200) & (window.middles < 299)
    np.testing.assert_allclose(ratio_by_sample(window, window.analytes.find("CH4"))[in_smoke], 100)


def test_spans_are_dragged_added_and_forgotten_and_typed_values_have_none(tmp_path):
    session, traces = shown(tmp_path, GASES)
    steps = len(session.done)
    for start in (90, 80):
        traces.picker.receive(["drag_spans", [[start, 150], [400, 450]]])
    session.release()
    assert (spans(traces), len(session.done)) == ([[80, 150], [400, 450]], steps + 1)
    traces.picker.receive(["add_span", 315])
    assert session.plume.backgrounds == ((80, 150), (310, 340), (400, 450))
    traces.picker.receive(["place_spans", []])
    assert session.plume.backgrounds == () and spans(traces)
    session.edit_plume(fixed={"CO": "0.1 ppm", "CO2": "400 ppm"})
    assert spans(traces) == []


def test_a_trace_that_a_record_lacks_waits_for_one_that_has_it(tmp_path):
    path = tmp_path / "layout.json"
    _, traces = shown(tmp_path, GASES | MORE, Arrangement(path))
    for message in (["add", "column", "HRR (kW)"], ["add", "ratio", "CH4"], ["trace", "up", "column:HRR (kW)"]):
        traces.picker.receive(message)
    usual = ["CO (ppm)", "CO2 (ppm)", "MCE of each sample"]
    everything = [*usual[:2], "HRR (kW)", "CH4 (ppb)", "ΔCH4/ΔCO (ppb/ppm)", usual[2]]
    assert titles(traces) == everything
    (tmp_path / "other").mkdir()
    assert titles(shown(tmp_path / "other", GASES, Arrangement(path))[1]) == usual
    _, traces = shown(tmp_path, GASES | MORE, Arrangement(path))
    assert titles(traces) == everything
    for _ in range(2):
        traces.picker.receive(["trace", "remove", "ratio:CH4"])
    assert len(titles(traces)) == 5
    traces.picker.receive(["trace", "reset", "co:"])
    assert Arrangement(path).layout == Layout()


def test_an_overlay_meets_co_at_its_level_and_its_peak_and_is_read_in_its_own_unit(tmp_path):
    _, traces = shown(tmp_path, GASES | {"CH4_ppb": 1900 + 100 * SMOKE})
    traces.picker.receive(["add", "overlay", "CH4"])
    traces.picker.receive(["trace", "fold", "chosen:"])
    plot = next(pane.object for pane in traces.view if getattr(pane, "object", None) and pane.object.name == "co_plot")
    data = next(one.data_source.data for one in plot.renderers if "ys" in one.data_source.data)
    np.testing.assert_allclose(data["ys"][0], GASES["CO_ppm"][data["xs"][0].astype(int)])
    read = next(one for one in json.loads(traces.picker.readings)["traces"] if one["name"] == "CH4")
    assert (np.frombuffer(base64.b64decode(read["values"])).min(), read["unit"]) == (1900, "ppb")


def test_a_tenth_trace_is_refused_in_words(tmp_path):
    session, traces = shown(tmp_path, GASES | {f"probe {letter}": TIME for letter in "abcdefg"})
    for letter in "abcdefg":
        traces.picker.receive(["add", "column", f"probe {letter}"])
    assert len(titles(traces)) == 9 and "room for 9 traces" in said(session)


def test_back_retraces_keys_and_jumps_to_other_plumes(tmp_path):
    session, traces = shown(tmp_path, GASES)
    views = []
    for move in ("record", "in", "in", "later", None):
        views.append((traces.times.start, traces.times.end))
        session.zoom_to(move) if move else picks.add_window(session, 20, 40)
    assert len(set(views)) == 5
    for view in reversed(views):
        session.zoom_to("back")
        assert (traces.times.start, traces.times.end) == view


@pytest.mark.parametrize("text", ["", "[]", '{"traces": [{"kind": "x"}]}', '{"traces": [{"kind": "co", "height": 0}]}'])
def test_a_spoilt_layout_gives_the_usual_one(text, tmp_path):
    (tmp_path / "layout.json").write_text(text)
    assert Arrangement(tmp_path / "layout.json").layout == Layout()


def test_a_layout_keeps_the_usual_traces_and_needs_no_writable_folder(tmp_path):
    (tmp_path / "layout.json").write_text('{"traces": [{"kind": "species", "name": "NO"}]}')
    assert Arrangement(tmp_path / "layout.json").layout.traces == (TraceChoice("species", "NO"), *USUAL_TRACES)
    screen = Arrangement(tmp_path / "layout.json" / "not a folder")
    screen.size_pane("side", PaneSize(600))
    assert screen.layout.panes == {"side": PaneSize(600)}
