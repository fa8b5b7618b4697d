import re

import pytest
from playwright.sync_api import expect

from smokelens.simulator import simulate_transects
from tests.real import real_file


def choose(tab, label, value):
    tab.page.get_by_label(label, exact=True).select_option(value)


def test_the_headerless_drone_log_is_uploaded_and_assigned_and_gives_an_mce(app):
    log, tab = real_file("smoke/20231010_B9.txt"), app()
    tab.press("Open")
    tab.page.locator("input[type=file]").first.set_input_files(log)
    tab.sees("This file has no column names")
    choose(tab, "Time column", "1")
    expect(tab.page.get_by_label("Which column holds the time?", exact=True)).to_have_value("1")
    for species, column in (("CO", "22"), ("CO2", "21")):
        choose(tab, f"{species} column", column)
        expect(tab.page.get_by_label(f"Species of {column}", exact=True)).to_have_value(species)
        choose(tab, f"{species} unit", "ppm")
        expect(tab.page.get_by_label(f"Unit of {column}", exact=True)).to_have_value("ppm")
    tab.press("Go to Pick")
    expect(tab.value("mce")).to_have_attribute("data-exact", re.compile(r"^0\.\d{3}"))
    assert tab.page.evaluate("document.documentElement.scrollHeight <= innerHeight")


def test_an_added_instrument_has_its_lag_estimated_and_an_interval_masked_by_dragging(app, tmp_path):
    frame = simulate_transects(1, plumes=2, lag=7, lagged="PTR").frame
    frame[["time_s", "CO_ppb", "CO2_ppm"]].to_csv(tmp_path / "gases.csv", index=False)
    frame[["time_s", "benzene_PTR_ppb"]].to_csv(tmp_path / "ptr.csv", index=False)
    tab = app(tmp_path / "gases.csv")
    tab.press("Data")
    tab.page.locator(".upload", has_text="Add another instrument").locator("input").set_input_files(
        tmp_path / "ptr.csv"
    )
    tab.sees("benzene_PTR_ppb")
    tab.press("Instruments")
    tab.press("Estimate the lag")
    tab.sees("The lag is now")
    assert float(tab.page.get_by_label("Lag (s)", exact=True).input_value()) == pytest.approx(7, abs=1)
    peak = "(({x, y}) => x[y.indexOf(1)])(model.renderers[1].data_source.data)"
    assert tab.model("lag_before", peak) - tab.model("lag_after", peak) == pytest.approx(7, abs=1)

    tab.press("Columns")
    tab.press("benzene_PTR_ppb")
    tab.sees("Drag across the trace")
    tab.ready("channel_plot")
    tab.drag("channel_plot", 100, 60)
    expect(tab.page.get_by_role("button", name=re.compile(r"Remove (9\d|10\d)[\d.]*–"))).to_be_visible()
