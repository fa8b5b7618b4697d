import re

import pytest

from smokelens import Plume
from smokelens.simulator import simulate_transects
from smokelens_dashboard.views.gallery.page import build
from tests.dashboard.tabs import opened

MCE = [0.91, 0.92, 0.80, 0.915, 0.905, 0.91]


@pytest.fixture
def gallery(tmp_path, flight_file):
    """Two synthetic flights. The second has a plume of another MCE, and a window whose markers are crossed."""
    flight = simulate_transects(4, plumes=6, mce=MCE, peak_co_ppb=[2000] * 6)
    flight.write_csv(tmp_path / "second.csv")
    workspace, session = opened(flight_file)
    workspace.opener.open([tmp_path / "second.csv"], "another")
    plumes = [Plume(one.start, one.end, f"<b>{index}") for index, one in enumerate(flight.plumes)]
    session.edit_entry(plumes=(*plumes, Plume(20, 10, "crossed")))
    session.go_to(0)
    bar, grid = build(workspace)
    session.page = "Gallery"
    return session, bar, grid


def states(grid):
    return re.findall(r'<article class="(\w+)"', grid.markup)


def test_bad_picks_stand_out_across_flights_and_a_click_opens_one(gallery):
    session, bar, grid = gallery
    assert states(grid) == ["sound", "sound", "sound", "flagged", "sound", "sound", "sound", "failed"]
    assert list(map(float, re.findall(r"MCE <b>([\d.]+)", grid.markup)))[1:] == pytest.approx(MCE, abs=0.003)
    assert ("<b>2" not in grid.markup, "nan" not in grid.markup) == (True, True)
    bar.receive(["order", "", "Most doubtful first"])
    assert states(grid)[:3] == ["failed", "flagged", "sound"]
    grid.receive(["use", "1 6", False])
    assert states(grid)[-1] == "rejected"
    grid.receive(["open", "1 2"])
    assert (session.page, session.entry.name, session.plume.name) == ("Pick", "second.csv", "<b>2")


def test_a_record_that_cannot_be_read_is_named_and_the_others_are_shown(gallery, tmp_path):
    session, _, grid = gallery
    (tmp_path / "second.csv").unlink()
    session.edit_method(fuel_carbon=0.45)
    assert (states(grid), "Not shown: 7 plumes of second.csv" in grid.markup) == (["sound"], True)
