"""Looking at the traces: the read-out, zooming, panning, the menus and the layout. The burn is synthetic."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

import smokelens
from smokelens.projects.files import save_project
from smokelens.projects.project import Entry, Project
from smokelens.projects.records import new_entry

TIME = np.arange(20_000.0)
BURNING = (TIME >= 3000) & (TIME < 17_000)
# Both change within seconds, so anything that is drawn from a few hundred points of the whole burn is far off.
EXCESS_CO = np.round((60 + 40 * np.sin(TIME / 3)) * BURNING, 3)
MCE = 0.95 + 0.03 * np.sin(TIME / 2)
BURN = pd.DataFrame(
    {
        "time_s": TIME,
        "CO_ppm": 1 + EXCESS_CO,
        "CO2_ppm": np.round(400 + EXCESS_CO * MCE / (1 - MCE), 3),
        "CH4_ppm": np.round(2 + 0.05 * EXCESS_CO, 4),
        "Heat (kW)": np.round(TIME / 100, 2),
    }
)
WINDOW, BACKGROUND = (2900.0, 17_100.0), (300.0, 900.0)

# The top and the bottom of what is painted strongly over a plot at some times, on its y axis. Grey is left out.
_PAINTED = """([name, times]) => {
  const view = Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name(name))
  const pen = view.canvas_view.overlays.el.nextElementSibling.getContext("2d")
  return times.map((time) => {
    const {data, height} = pen.getImageData(Math.floor(view.frame.x_scale.compute(time)), 0, 1, view.bbox.height)
    const strong = (row) => data[4 * row + 3] > 70 && Math.abs(data[4 * row] - data[4 * row + 2]) > 40
    const rows = [...Array(height).keys()].filter(strong)
    return [rows[0], rows.at(-1) + 1].map((row) => view.frame.y_scale.invert(row))
  })
}"""
# The link's heartbeat goes out every few seconds whatever the user does, so it is left out.
_RECORD_MESSAGES = """() => {
  const send = WebSocket.prototype.send
  window.sent = []
  WebSocket.prototype.send = function (text) {
    const events = typeof text === "string" ? JSON.parse(text).events ?? [] : []
    sent.push(...events.map((one) => JSON.stringify(one)).filter((one) => !one.includes('["ping",')))
    send.call(this, text)
  }
}"""


@pytest.fixture
def tab(app, tmp_path):
    BURN.to_csv(tmp_path / "long burn.csv", index=False)
    files = new_entry([tmp_path / "long burn.csv"]).files
    plume = smokelens.Plume(*WINDOW, "Burn", backgrounds=(BACKGROUND,))
    save_project(Project((Entry("long burn.csv", files, plumes=(plume,)),)), tmp_path / "burn.smokelens.json")
    return app(tmp_path / "burn.smokelens.json")


def view(tab):
    return tuple(tab.model("co_plot", "[model.x_range.start, model.x_range.end]"))


def y_limits(tab, plot):
    return tuple(tab.model(plot, "[model.y_range.start, model.y_range.end]"))


def eventually(tab, look, expected):
    for _ in range(200):
        if look() == expected:
            return
        tab.page.wait_for_timeout(100)
    assert look() == expected


def zoom_in(tab, start, end):
    """Drag across a span with Ctrl held, twice, since a pixel is at first half a minute."""
    for room in (600, 0):
        left, right = (tab.pixel("co_plot", time)[0] for time in (start - room, end + room))
        tab.page.keyboard.down("Control")
        tab.drag("co_plot", start - room, right - left)
        tab.page.keyboard.up("Control")
    assert view(tab) == pytest.approx((start, end), abs=3)


def choose(tab, plot, text):
    tab.page.mouse.click(*tab.pixel(plot, sum(view(tab)) / 2), button="right")
    tab.page.get_by_role("menu").get_by_text(text, exact=True).click()


def add(tab, typed, way):
    tab.press("Add a trace")
    tab.page.keyboard.type(typed)
    tab.page.get_by_role("menuitem", name=way, exact=True).click()


def titles(tab):
    """Return the traces' titles, from the top."""
    shown = tab.page.locator(".bk-Figure button[aria-haspopup]").locator("visible=true")
    placed = shown.evaluate_all(
        "(all) => all.map((one) => [one.getBoundingClientRect().top, one.firstChild.textContent])"
    )
    return [title for _, title in sorted(placed)]


def test_zoomed_into_a_long_burn_the_shading_and_the_mce_follow_each_sample_and_a_drag_pans(tab):
    zoom_in(tab, 9000, 9060)
    rows = np.arange(9010, 9050, 3)
    painted = lambda plot: np.array(tab.page.evaluate(_PAINTED, [plot, TIME[rows].tolist()]), dtype=float)  # noqa: E731
    eventually(tab, lambda: painted("co_plot")[:, 0], pytest.approx(BURN["CO_ppm"][rows].to_numpy(), abs=3))
    eventually(tab, lambda: painted("mce_plot").mean(axis=1), pytest.approx(MCE[rows], abs=0.004))

    start, end = view(tab)
    tab.drag("co_plot", 9030, tab.pixel("co_plot", 9010)[0] - tab.pixel("co_plot", 9030)[0])
    assert view(tab) == pytest.approx((start + 20, end + 20), abs=0.2)
    tab.press("Back to the last view")
    eventually(tab, lambda: view(tab), pytest.approx((start, end)))
    assert tab.window() == WINDOW
    expect(tab.page.get_by_role("button", name="Undo", exact=True)).to_be_disabled()

    # The span ends 8,100 s before the view.
    tab.press("◂ Background 2 h earlier")
    eventually(tab, lambda: view(tab)[0] < BACKGROUND[0] and view(tab)[1] > WINDOW[1], True)
    expect(tab.page.get_by_text("2 h earlier")).to_be_hidden()


def test_the_read_out_gives_the_files_own_values_and_asks_the_server_nothing(tab):
    add(tab, "heat", "Heat (kW)")
    add(tab, "ch4", "CH4 as a ratio to CO")
    eventually(tab, lambda: len(titles(tab)), 6)
    hover = tab.value("hover")
    tab.page.mouse.move(*tab.pixel("co2_plot", 8000))
    expect(hover).to_contain_text("ΔCH4/ΔCO")
    tab.ready()
    tab.page.wait_for_timeout(500)  # the plots tell the server of the sizes that the new traces left them
    tab.page.evaluate(_RECORD_MESSAGES)
    for time in (8000, 12_345):
        tab.page.mouse.move(*tab.pixel("co2_plot", time), steps=3)
        stamp, *lines = hover.text_content().splitlines()
        row = int(stamp.removesuffix(" s"))
        assert abs(row - time) < 60
        read = {name: (float(value), unit) for name, value, unit in (re.split(r" (-?[\d.]+) ", one) for one in lines)}
        assert read == {
            "CO": (pytest.approx(BURN["CO_ppm"][row], rel=5e-6), "ppm"),
            "CO2": (pytest.approx(BURN["CO2_ppm"][row], rel=5e-6), "ppm"),
            "CH4": (pytest.approx(BURN["CH4_ppm"][row]), "ppm"),
            "Heat": (pytest.approx(row / 100), "kW"),
            "ΔCH4/ΔCO": (pytest.approx(50, abs=0.01), "ppb/ppm"),
            "MCE": (pytest.approx(MCE[row], abs=1e-4), ""),
        }
    assert tab.page.evaluate("sent") == []
    tab.press("Add a trace")
    eventually(tab, lambda: any("offers" in message for message in tab.page.evaluate("sent")), True)
    tab.page.mouse.move(*tab.pixel("co2_plot", 1500))
    expect(hover).to_contain_text("MCE –")
    tab.page.mouse.move(5, 5)
    expect(hover).to_have_count(0)


def test_the_other_gestures_change_the_view_and_never_the_plume(tab):
    mouse, keys = tab.page.mouse, tab.page.keyboard
    start, end = view(tab)
    left, top = tab.pixel("co_plot", 10_000)
    mouse.move(left, top)
    mouse.wheel(0, -300)
    eventually(tab, lambda: np.diff(view(tab))[0] < 0.7 * (end - start), True)
    assert tab.pixel("co_plot", 10_000)[0] == pytest.approx(left, abs=1)
    keys.down("Shift")
    tab.drag("co_plot", 10_000, 40)
    keys.up("Shift")
    assert tab.pixel("co_plot", 10_000)[0] == pytest.approx(left + 40, abs=1)
    mouse.wheel(30, 0)
    eventually(tab, lambda: tab.pixel("co_plot", 10_000)[0], pytest.approx(left + 10, abs=1))

    tab.press("Zoom to the record")
    eventually(tab, lambda: view(tab)[1] > TIME[-1], True)
    fitted, on_axis = y_limits(tab, "co_plot"), (tab.pixel("co_plot", view(tab)[0])[0] - 20, top)
    mouse.move(*on_axis)
    mouse.wheel(0, -300)
    tab.sees("y zoomed")
    zoomed = y_limits(tab, "co_plot")
    assert fitted[0] < zoomed[0] < zoomed[1] < fitted[1]
    mouse.dblclick(*on_axis)
    eventually(tab, lambda: y_limits(tab, "co_plot"), pytest.approx(fitted))
    tab.press("Back to the last view")
    eventually(tab, lambda: y_limits(tab, "co_plot"), pytest.approx(zoomed))
    assert tab.window() == WINDOW
    expect(tab.page.get_by_role("button", name="Undo", exact=True)).to_be_disabled()


def test_a_right_click_opens_our_menu_and_the_layout_outlives_the_page(tab, tmp_path):
    tab.page.mouse.click(*tab.pixel("co_plot", 10_000), button="right")
    expect(tab.page.get_by_role("menu")).to_contain_text("Log axis")
    expect(tab.page.locator(".bk-ToolMenu, .bk-Menu")).to_have_count(0)
    tab.page.keyboard.press("Escape")
    assert tab.page.evaluate("[...Bokeh.documents[0].all_models].every((one) => !one.context_menu)")

    choose(tab, "co_plot", "Log axis")
    choose(tab, "species_plot", "Overlay on CO")
    choose(tab, "species_plot", "Move up")
    eventually(tab, lambda: titles(tab)[:3], ["CO (ppm)", "CH4 (ppm)", "CO2 (ppm)"])
    choose(tab, "mce_plot", "Fold")
    bar = tab.page.get_by_role("separator", name="Resize the results").bounding_box()
    tab.page.mouse.move(bar["x"] + 3, bar["y"] + 50)
    tab.page.mouse.down()
    tab.page.mouse.move(bar["x"] - 97, bar["y"] + 50, steps=3)
    tab.page.mouse.up()
    tab.press("Fold the plume list")
    expect(tab.value("plumes")).to_have_count(0)

    tab.page.reload()
    tab.ready()
    eventually(tab, lambda: titles(tab), ["CO (ppm)", "CH4 (ppm)", "CO2 (ppm)"])
    tab.sees("CH4, scaled")
    assert tab.page.get_by_role("separator", name="Resize the results").bounding_box()["x"] == bar["x"] - 100
    one, ten, hundred = tab.model("co_plot", "[...Bokeh.index.find_one(model).frame.y_scale.v_compute([1, 10, 100])]")
    assert one - ten == pytest.approx(ten - hundred, abs=0.01) and one - ten > 20

    picture = tab.download("Save the view as a picture", tmp_path)
    pixels = imread(picture)[..., :3]
    assert picture.name == "long-burn_traces.png" and pixels.shape[1] == tab.model("co_plot", "model.outer_width")
    for color in ((0x7B, 0x4F, 0xB5), (0x1B, 0x24, 0x30)):  # the markers, and the traces
        assert (np.abs(255 * pixels - color).max(axis=2) < 25).sum() > 500
    tab.press("Unfold MCE")
    tab.press("Unfold the plume list")
    expect(tab.value("plumes")).to_be_visible()
    eventually(tab, lambda: titles(tab)[-1], "MCE of each sample")
