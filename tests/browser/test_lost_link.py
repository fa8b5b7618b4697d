"""The page through a link that stalls, one that dies, and a server that is restarted."""

import pytest
from playwright.sync_api import expect

from smokelens.projects.autosave import Autosaves
from smokelens.simulator import simulate_transects
from tests.browser.relay import Relay

PROMISED_MS = 10_000


@pytest.fixture
def flight(tmp_path):
    path = tmp_path / "flight.csv"
    simulate_transects(4, plumes=2, mce=[0.85, 0.95], peak_co_ppb=[3000, 900]).write_csv(path)
    return path


def saved_plume(home):
    return Autosaves(home).recent()[0].project.entries[0].plumes[0]


def veiled(tab):
    return tab.value("mce").evaluate("(mce) => getComputedStyle(mce.closest('.readout')).filter.includes('blur')")


def forget_network_errors(tab):
    tab.errors[:] = [error for error in tab.errors if not ("Failed to load" in error or "not connected" in error)]


def test_edits_on_a_silent_link_outlive_a_stall_a_sleep_and_a_closed_tab(serve, new_tab, flight, private_home):
    with Relay(serve(flight).port) as relay:
        tab = new_tab().open(relay.url)
        saving, offline = tab.value("saving"), tab.value("offline")
        tab.fill("Note", "first")
        expect(saving).to_have_text("Saved")
        first_end = tab.window()[1]

        relay.stall()
        tab.drag("co_plot", first_end, 30)
        expect(saving).not_to_have_text("Saved", timeout=3000)
        assert veiled(tab)
        expect(offline).to_contain_text("not saved yet", timeout=PROMISED_MS)
        expect(saving).to_have_text("Not saved")
        expect(tab.value("mce")).to_have_count(0)
        relay.flow()
        expect(offline).to_have_count(0)
        expect(saving).to_have_text("Saved")
        stalled_end = tab.window()[1]
        assert (saved_plume(private_home).end, veiled(tab)) == (pytest.approx(stalled_end, abs=0.01), False)

        relay.forget()
        tab.drag("co_plot", stalled_end, 30)
        slept_end = tab.window()[1]
        tab.fill("Note", "asleep")
        tab.sees("edits made while the link was lost are back")
        expect(saving).to_have_text("Saved")
        plume = saved_plume(private_home)
        assert (plume.end, plume.note) == (pytest.approx(slept_end, abs=0.01), "asleep")
        assert first_end < stalled_end < slept_end
        tab.press("Undo")
        tab.press("Undo")
        tab.page.wait_for_function(
            "(end) => Bokeh.documents[0].get_model_by_name('plume_window').right == end", arg=first_end
        )
        expect(saving).to_have_text("Saved")

        relay.forget()
        tab.fill("Fire or fuel", "Creek")
        expect(saving).not_to_have_text("Saved")
        tab.page.close()
        relay.cut()
        tab.page = tab.context.new_page()
        tab.open(relay.url)
        tab.sees("edits made while the link was lost are back")
        expect(tab.value("saving")).to_have_text("Saved")
        assert saved_plume(private_home).label == "Creek"
        tab.page.close()
        forget_network_errors(tab)


def test_a_restarted_server_gets_its_tab_back_even_with_a_file_that_was_only_looked_at(serve, new_tab, flight):
    server = serve()
    tab = new_tab().open(server.url)
    tab.press("Open")
    tab.fill("Path", str(flight))
    tab.expect_number("mce", 0.85, 0.002)
    server.kill()
    expect(tab.value("offline")).to_contain_text("reconnects by itself", timeout=PROMISED_MS)
    expect(tab.value("saving")).to_have_text("Offline")
    with tab.page.expect_event("load", timeout=90_000):
        serve(port=server.port)
    expect(tab.value("record")).to_have_text("flight.csv")
    tab.expect_number("mce", 0.85, 0.002)
    expect(tab.value("offline")).to_have_count(0)
    forget_network_errors(tab)
