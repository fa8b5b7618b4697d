"""The markers, with the mouse. What is on show is compared with the core while the button is still down."""

import os
import time

import pytest
from playwright.sync_api import expect

import smokelens
from smokelens.exports.digits import supported
from smokelens.plumes.picking.suggestions import first_pick
from smokelens.plumes.result import spans_in_use
from smokelens.projects.samples import samples
from tests.browser.firefox import NO_FIREFOX, firefox_path, firefox_tab
from tests.real import real_file
from tests.real_results import CASES

_TEXTS = """(selectors) => {
  const roots = [document]
  for (const root of roots) roots.push(...[...root.querySelectorAll("*")].flatMap((one) => one.shadowRoot ?? []))
  const found = selectors.map((selector) => roots.map((root) => root.querySelector(selector)).find(Boolean))
  return found.map((element) => element?.dataset.exact ?? element?.textContent)
}"""


def expect_result(tab, result):
    """By a script, which either browser can run."""
    co2 = result.table().loc["CO2"]
    expected = {
        "[data-testid=mce]": f"{result.mce:.6f}",
        "[data-testid=ef-co]": f"{result.ef('CO'):.4f}",
        "[data-testid=flaming-share]": f"{100 * result.phases['flaming'].carbon_share:.0f} %",
        "[data-species=CO2] > :nth-child(2)": supported(co2["er"], co2["er_uncertainty"]),
        "[data-species=CO2] > :nth-child(5)": supported(co2["ef"], co2["ef_uncertainty"]),
    }
    deadline = time.monotonic() + 30
    while (shown := tab.page.evaluate(_TEXTS, list(expected))) != list(expected.values()):
        assert time.monotonic() < deadline, f"{shown} is on show for {expected}"
        time.sleep(0.05)


def rounded(span):
    return tuple(round(edge, 2) for edge in span)


@pytest.mark.parametrize("source", ["drone", "burn"])
def test_each_marker_on_each_trace(app, source):
    path = real_file("smoke/K20A.csv") if source == "drone" else samples()["pine_burn"].paths[0]
    drag_each_marker(app(path), smokelens.read(path))


def test_each_marker_on_each_trace_in_firefox(serve, tmp_path):
    if firefox_path() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_FIREFOX)
    path = samples()["pine_burn"].paths[0]
    with firefox_tab(tmp_path) as tab:
        drag_each_marker(tab.open(serve(path).url), smokelens.read(path))
        assert tab.errors == []


def drag_each_marker(tab, record):
    backgrounds, seen = first_pick(record).backgrounds, set()
    for plot, marker, by in (
        ("co_plot", 0, 25),
        ("co_plot", 1, -70),
        ("co2_plot", 0, -18),
        ("co2_plot", 1, -40),
        ("co_plot", None, -9),
    ):
        before = tab.window()
        tab.grab(plot, sum(before) / 2 if marker is None else before[marker], by)
        moved = [abs(now - then) > 0.1 for now, then in zip(tab.window(), before, strict=True)]
        assert moved == [marker in (0, None), marker in (1, None)]
        result = smokelens.analyze(record, smokelens.Plume(*rounded(tab.window()), backgrounds=backgrounds))
        expect_result(tab, result)
        seen.add(result.mce)
        tab.page.mouse.up()
    assert len(seen) == 5


def test_a_marker_that_is_held_still_first_drags_too(app):
    tab = app(samples()["pine_burn"].paths[0])
    start, end = tab.window()
    left, top = tab.pixel("co_plot", end)
    tab.page.mouse.move(left, top)
    tab.page.mouse.down()
    tab.page.wait_for_timeout(600)
    tab.page.mouse.move(tab.pixel("co_plot", end - 100)[0], top, steps=6)
    assert tab.window() == (start, pytest.approx(end - 100, abs=3))


def test_a_window_is_not_dragged_out_of_its_record(app):
    tab = app(samples()["pine_burn"].paths[0])
    start, end = tab.window()
    tab.grab("co_plot", start + 200, -200)
    assert tab.window() == pytest.approx((0, end - start), abs=1)


def test_a_background_span_and_the_transition_drag_too(app):
    path = samples()["pine_burn"].paths[0]
    record, tab = smokelens.read(path), app(path)
    plume = first_pick(record)
    opening = smokelens.analyze(record, plume)
    left, top = tab.pixel("co_plot", opening.transition, 0.96)  # on its handle, a little off the line
    tab.page.mouse.move(left - 5, top)
    tab.page.mouse.down()
    tab.page.mouse.move(left - 200, top, steps=6)
    seconds_per_pixel = 100 / (tab.pixel("co_plot", 100)[0] - tab.pixel("co_plot", 0)[0])
    transition = opening.transition - 195 * seconds_per_pixel
    assert transition < opening.transition - 100
    expect_result(tab, smokelens.analyze(record, smokelens.Plume(*plume.span, transition=round(transition, 2))))
    tab.page.mouse.up()
    tab.page.keyboard.press("Control+z")
    expect_result(tab, opening)
    tab.grab("co2_plot", sum(spans_in_use(opening)[0]) / 2, 25)
    span = [edge + 25 * seconds_per_pixel for edge in spans_in_use(opening)[0]]
    result = smokelens.analyze(record, smokelens.Plume(*plume.span, backgrounds=(rounded(span),)))
    assert f"{result.mce:.4f}" != f"{opening.mce:.4f}"
    expect_result(tab, result)


def test_a_window_in_clean_air_shows_a_reason_and_a_finger_can_drag(serve, new_tab):
    tab = new_tab(has_touch=True).open(serve().url)
    tab.sees("synthetic")
    start, end = tab.window()
    (left, top), right = tab.pixel("co_plot", start), tab.pixel("co_plot", end)[0]
    touch = tab.context.new_cdp_session(tab.page)
    for kind, x in (("touchStart", right + 7), ("touchMove", right - 50), ("touchMove", left - 150)):
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": top}]})
    expect(tab.value("reason")).to_contain_text("does not stand out")
    expect(tab.value("mce")).to_have_text("–")
    expect(tab.page.locator("[data-species=CH4] [role=cell]").nth(4)).to_have_text("–")


def test_the_page_gives_the_real_files_results(serve, new_tab):
    """Each file is uploaded, and its window and settings are typed."""
    tab = new_tab().open(serve().url)
    for name, case in CASES.items():
        path = real_file(case.file)
        tab.page.locator("input[type=file]").first.set_input_files(path)
        expect(tab.value("record")).to_have_text(path.name)
        tab.press("Method")
        if case.background:
            tab.fill("Background spans", " to ".join(case.background))
        if name == "pine":
            tab.fill("Fixed backgrounds", "CO2=476.26 ppm; CO=14.208 ppm")
            tab.fill("Fuel burned (kg)", "0.036886")
            tab.page.get_by_label("EF by").select_option("duct")
        for window, mce in zip(case.windows, case.mce, strict=True):
            for label, text in zip(("Start", "End"), window, strict=True):
                tab.fill(label, text)
            tab.expect_number("mce", mce, max(case.mce_within, 0.00005))
        for species, factor in case.factors.items():
            tab.expect_number(f"ef-{species.lower()}", factor, factor * case.factors_within)
