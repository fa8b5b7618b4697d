"""A whole session, from suggestions to exports, with the server killed on the way."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from smokelens.simulator import simulate_transects


def rows(tab):
    return tab.value("plumes").locator("tbody tr")


def test_suggest_edit_undo_kill_restart_and_export(serve, new_tab, tmp_path):
    path = tmp_path / "flight.csv"
    simulate_transects(4, plumes=4, mce=[0.85, 0.88, 0.92, 0.95], peak_co_ppb=[3000, 900, 1200, 700]).write_csv(path)
    server = serve(path)
    tab = new_tab().open(server.url)
    keys = tab.page.keyboard
    tab.press("Suggest")
    tab.press("Add all 3")
    expect(rows(tab)).to_have_count(4)
    tab.expect_number("mce", 0.88, 0.002)

    end = tab.page.get_by_label("End", exact=True)
    before = float(end.input_value())
    tab.drag("co_plot", tab.window()[1], 30)
    expect(end).not_to_have_value(f"{before:g}")
    keys.press("Control+z")
    expect(end).to_have_value(f"{before:g}")
    keys.press("Shift+ArrowRight")
    expect(end).to_have_value(f"{before + 1:g}")
    tab.fill("Note", "=1+1 <b>thick</b>")
    keys.press("n")
    tab.expect_number("mce", 0.92, 0.002)
    keys.press("x")
    keys.press("n")
    keys.press("Delete")
    expect(rows(tab)).to_have_count(3)
    keys.press("w")
    tab.page.wait_for_function("Bokeh.documents[0].get_model_by_name('co_plot').x_range.start < 1")
    tab.drag("co_plot", 20, 30)
    expect(rows(tab)).to_have_count(4)
    keys.press("Control+z")
    keys.press("Control+z")
    expect(rows(tab).filter(has_text="0.95")).to_have_count(1)
    keys.press("?")
    tab.sees("Next plume")
    expect(tab.value("saving")).to_have_text("Saved")

    server.kill()
    expect(tab.value("offline")).to_contain_text("link to SmokeLens is lost")
    tab.errors.clear()  # the lost connection
    tab.context.close()
    tab = new_tab().open(serve(path).url)
    tab.sees("=1+1 <b>thick</b>")
    tab.press("Export")
    table = pd.read_csv(tab.download("Results (CSV)", tmp_path)).query("portion == 'whole' and species == 'CO'")
    assert table["mce"].tolist() == pytest.approx([0.85, 0.88, 0.92, 0.95], abs=0.002)
    assert table["accepted"].tolist() == [True, True, False, True]
    assert (table["end"].iloc[1], table["note"].iloc[1]) == (before + 1, "'=1+1 <b>thick</b>")


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_every_page_loads_with_all_other_hosts_blocked_and_fits_a_laptop(serve, new_tab, theme):
    tab = new_tab().open(f"{serve().url}?theme={theme}")
    landmarks = {
        "Gallery": "Peak ΔCO",
        "Data": "CO2_",
        "Composition": "carbon",
        "Campaign": "plumes",
        "Learn": "background",
        "Pick": "Suggest",
    }
    for page, landmark in landmarks.items():
        tab.press(page)
        expect(tab.page.get_by_role("button", name=page, exact=True)).to_have_attribute("aria-current", "page")
        tab.sees(landmark)
        assert tab.page.evaluate("[document.documentElement.scrollWidth, document.documentElement.scrollHeight]") == [
            1366,
            768,
        ]
    for panel in ("Edges", "Compare", "EF–MCE", "Map", "Working"):
        tab.press(panel)
    tab.sees("∫ΔCO2")
    assert tab.outside == []
