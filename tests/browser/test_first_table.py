"""From two real flights and their authors' windows to a table by flight, with every action counted."""

import pytest
from playwright.sync_api import expect

from tests.real import real_file

MOST_ACTIONS = 10


class User:
    """A click is one action. Choosing files is two: a click, and the choice."""

    def __init__(self, tab):
        self.tab, self.actions = tab, 0

    def clicks(self, label):
        self.actions += 1
        self.tab.press(label)

    def chooses(self, *names):
        self.actions += 2
        with self.tab.page.expect_file_chooser() as chooser:
            self.tab.page.locator("input[type=file]").locator("visible=true").click()
        chooser.value.set_files([real_file(f"smoke/{name}") for name in names])


def all_at_once(user):
    user.clicks("Open")
    user.chooses("K20A.csv", "S26FF.csv", "K4_Leland_Intervals.csv")


def flights_first(user):
    user.clicks("Open")
    user.chooses("K20A.csv", "S26FF.csv")
    user.tab.sees("2 records of one project")
    user.clicks("Import")
    user.chooses("K4_Leland_Intervals.csv")


@pytest.mark.parametrize("way", [all_at_once, flights_first])
def test_two_flights_and_their_windows_reach_a_table_by_flight_in_ten_actions(app, tmp_path, way):
    real_file("smoke/K20A.csv")
    user = User(app())
    tab = user.tab
    way(user)
    user.clicks("Import 2 windows into 2 records")
    user.clicks("Table by flight")
    for flight in ("K20A", "S26FF"):
        expect(tab.value("table").locator("thead")).to_contain_text(flight)
    assert user.actions <= MOST_ACTIONS
    assert tab.cut_numbers() == []

    tab.press("Gallery")
    tab.press("Open 3 of S26FF.csv")
    expect(tab.value("plumes").get_by_label("Start", exact=True)).to_have_value("12:30:00")  # the authors' sample 3
    tab.press("Export")
    figure = tab.download("Figure (SVG)", tmp_path)
    assert (figure.name, "3 · S26FF.csv" in figure.read_text(encoding="utf-8")) == ("S26FF_3.svg", True)
