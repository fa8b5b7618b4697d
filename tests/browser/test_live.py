import re

import pytest
from playwright.sync_api import expect

from smokelens.simulator import simulate_transects
from tests.core.live.rig import append


def test_a_live_file_from_its_header_to_a_pick_and_a_stop(tmp_path, serve, new_tab):
    flight = simulate_transects(5, plumes=3)
    header, *lines = flight.frame.to_csv(index=False).splitlines(keepends=True)
    path, truth = tmp_path / "gas.csv", flight.plumes[2]
    inside, after = int(truth.end) - 20, int(truth.end) + 45
    append(path, header)
    tab = new_tab().open(serve("watch", path).url)
    status, proposals = tab.value("status"), tab.page.locator("tr.proposal")
    expect(status).to_have_text("Waiting for data")

    append(path, "".join(lines[:inside]) + lines[inside][:9])
    expect(proposals).to_have_count(2)
    assert tab.model("co_plot", "model.x_range.end") < after - 1

    append(path, lines[inside][9:] + "".join(lines[inside + 1 : after]))
    expect(proposals).to_have_count(3)
    tab.expect_number("ef-co", truth.ef["CO"], within=1)  # with no click
    expect(proposals.first).to_contain_text(tab.value("ef-co").inner_text())
    tab.page.wait_for_function(
        "(last) => Bokeh.documents[0].get_model_by_name('co_plot').x_range.end > last", arg=after
    )

    proposals.first.get_by_role("button").click()
    expect(tab.value("mce")).to_have_text(re.compile(r"0\.\d+"))
    assert float(tab.value("mce").inner_text()) == pytest.approx(truth.mce, abs=0.002)
    expect(tab.value("saving")).to_have_text("Saved")
    expect(status).to_have_text(re.compile(r"No data for \d+ s from gas\.csv"))
    expect(status).to_have_class(re.compile("warning"))
    tab.page.reload()
    expect(tab.value("mce")).to_have_text(re.compile(r"0\.\d+"))
    expect(proposals).to_have_count(2)
