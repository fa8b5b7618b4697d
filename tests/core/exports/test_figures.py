import hashlib
import io
import re
import weakref
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from PIL import Image

import smokelens
from smokelens.exports.figures import figure_file, figure_files
from smokelens.projects.records import open_record
from tests.core.exports.exported import awkward, contents, picked, write_data


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def first_result(entry):
    return smokelens.analyze(open_record(entry), entry.plumes[0])


def test_svg_states_the_result_and_its_source(tmp_path):
    path = write_data(tmp_path / "a.csv")
    svg = figure_file(first_result(picked(path)), "", "svg")
    assert {"Plume 1 · a.csv", "ER 9.00 ppm/ppm", "ER 100 ppb/ppm", "ΔCH₄ (ppb)", "23:58:00"} <= set(texts(svg))
    assert any(text.startswith("MCE 0.900") for text in texts(svg))
    assert hashlib.sha256(path.read_bytes()).hexdigest().encode() in svg
    assert "no data" in texts(figure_file(first_result(picked(path)), "benzene", "svg"))


def drawn_co(svg):
    """Return the CO trace as a reader would take it off the axes, whose ticks are known by their numbers."""
    root, named = ElementTree.fromstring(svg), "{http://www.w3.org/2000/svg}"
    trace = next(one for one in root.find(f"{named}g") if one.get("stroke") == "#1b2430")
    x, y = np.array(re.findall(r"[\d.]+", trace.get("d")), dtype=float).reshape(-1, 2).T
    parts = list(root)
    frame = parts[parts.index(root.find(f"{named}g")) + 1]
    heights = [float(one) for one in re.findall(r"([\d.]+)h-", frame.get("d"))]
    numbers = [float(one.text) for one in parts[parts.index(frame) + 1 :][: len(heights)]]
    return x, np.polyval(np.polyfit(heights, numbers, 1), y)


def test_the_trace_can_be_read_off_the_svg_and_a_dense_one_keeps_its_peak():
    seconds = np.arange(40_000.0)
    excess = np.where((seconds > 10_000) & (seconds < 30_000), 1.0, 0.0)
    excess[20_001] = 7.0
    dense = smokelens.read(pd.DataFrame({"time_s": seconds, "CO_ppm": 0.1 + excess, "CO2_ppm": 400 + 9 * excess}))
    x, co = drawn_co(figure_file(smokelens.analyze(dense, smokelens.Plume(9_000, 31_000)), "", "svg"))
    assert (co.min(), np.median(co), co.max()) == pytest.approx((0.1, 1.1, 7.1), abs=0.01)
    assert x[co.argmax()] == pytest.approx((x[0] + x[-1]) / 2, abs=0.5)
    assert len(x) < 3000


def test_a_figure_owes_nothing_to_the_one_before(tmp_path):
    dated, elapsed = (
        first_result(picked(write_data(tmp_path / f"{index}.csv", start), [window]))
        for index, (start, window) in enumerate([("2024-07-01T12:00:00", (90, 160)), (None, (290, 360))])
    )
    order = [(dated, "benzene"), (elapsed, "CH4"), (dated, "benzene"), (elapsed, "CH4")]
    figures = [figure_file(*one, "png", dpi=40) for one in order]
    assert figures[:2] == figures[2:] and figures[0] != figures[1]


def test_png_is_300_dpi_and_shades_the_excess(tmp_path):
    image = Image.open(io.BytesIO(figure_file(first_result(picked(write_data(tmp_path / "a.csv"))), "", "png")))
    assert image.info["dpi"] == pytest.approx((300, 300), abs=0.1)
    assert smokelens.__version__ in image.info["Description"]
    shade = 255 - 0.35 * (255 - np.array([0x7B, 0x4F, 0xB5]))
    assert (np.abs(np.asarray(image.convert("RGB")) - shade) < 2).all(axis=2).mean() > 0.05


def test_names_are_not_tex_whatever_the_users_settings(tmp_path):
    with matplotlib.rc_context({"text.usetex": True}):
        files = figure_files(contents(awkward(tmp_path)), ["svg"])
        assert matplotlib.rcParams["text.usetex"]
    first, second = files
    assert first == "001_HYPERLINK-x-script-alert-1-script-frac.svg"
    assert second.endswith("_rejected.svg")
    assert any(text.startswith('=HYPERLINK("x"), <script>') for text in texts(files[first]))
    assert any(text.endswith("synthetic data · rejected") for text in texts(files[second]))
    entry = picked(write_data(tmp_path / "a.csv"), details=[{"name": "$x^2$ and $\\frac{$"}])
    assert "$x^2$ and $\\frac{$ · a.csv" in texts(figure_file(first_result(entry), "", "svg"))


def test_one_record_is_held_at_a_time(tmp_path):
    opened = []

    def opener(entry):
        assert not any(record() for record in opened)
        record = open_record(entry)
        opened.append(weakref.ref(record))
        return record

    entries = [picked(write_data(tmp_path / f"{name}.csv"), [(90, 160)]) for name in "ab"]
    files = figure_files(contents(*entries, options={"opener": opener}), ["svg"])
    assert list(files) == ["001_a-csv_Plume-1.svg", "002_b-csv_Plume-1.svg"]
