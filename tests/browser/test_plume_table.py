"""The plume table, the review and the gallery, with the mouse and the keyboard."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from smokelens import Plume
from smokelens.projects.files import save_project
from smokelens.projects.project import Project
from smokelens.projects.records import new_entry, with_checksums
from smokelens.simulator import simulate_transects

CLIPBOARD = {"permissions": ["clipboard-read", "clipboard-write"]}
PASTED_HTML = "async () => (await (await navigator.clipboard.read())[0].getType('text/html')).text()"


def rows(tab):
    return tab.value("plumes").locator("tbody tr")


def pasted(tab):
    return [line.split("\t") for line in tab.page.evaluate("navigator.clipboard.readText()").splitlines()]


def test_a_bulk_edit_a_copy_and_no_number_cut_or_covered(serve, new_tab):
    tab = new_tab(**CLIPBOARD).open(serve().url)
    page, keys = tab.page, tab.page.keyboard
    species = page.get_by_role("table", name="Ratios and factors")
    assert species.evaluate("(table) => table.offsetWidth - table.clientWidth") > 10  # a classic scrollbar
    assert tab.cut_numbers() == []
    expect(rows(tab).nth(7)).to_be_in_viewport(ratio=1)

    tab.press("Columns")
    page.get_by_label("EF CO2", exact=True).check()
    keys.press("Escape")
    expect(tab.value("plumes")).to_contain_text("EF CO2 (g/kg)")
    tab.fill("Name", "3-1")
    tab.fill("Note", "=1+1")
    page.get_by_label("Filter").fill("ridge")
    expect(tab.value("listed")).to_contain_text("of 16")
    rows(tab).nth(2).click(modifiers=["Shift"])
    rows(tab).nth(4).click(modifiers=["ControlOrMeta"])
    expect(tab.value("selected")).to_have_text("4 selected")
    tab.fill("Fire or fuel of all selected", "Ridge 007")
    tab.press("Reject")
    expect(page.locator("tr.rejected").filter(has_text="Ridge 007")).to_have_count(4)
    keys.press("ControlOrMeta+c")
    head, first, *others = pasted(tab)
    cells = dict(zip(head, first, strict=True))
    assert (cells["Use"], cells["Plume"], cells["Note"], len(others)) == ("no", "3-1", "'=1+1", 3)
    assert 1400 < float(cells["EF CO2 (g/kg)"]) < 1832  # all the carbon as CO2
    as_text = [cell for cell in page.evaluate(PASTED_HTML).split("</td>") if "mso-number-format" in cell]
    assert [any(cell.endswith(f">{text}") for cell in as_text) for text in ("3-1", cells["MCE"])] == [True, False]

    tab.press("Delete")
    expect(tab.value("listed")).to_contain_text("of 12")
    toast, listed = page.locator(".notice").last.bounding_box(), tab.value("plumes").bounding_box()
    assert toast["x"] >= listed["x"] + listed["width"]
    keys.press("ControlOrMeta+z")
    expect(page.locator("tr.rejected")).to_have_count(4)
    keys.press("ControlOrMeta+z")
    expect(page.locator("tr.rejected")).to_have_count(0)

    species.get_by_role("button", name="Copy the table").click()
    assert [row[0] for row in pasted(tab)[:3]] == ["Species", "CO", "CO2"]
    for top in (0, 500, 1000):
        species.evaluate("(table, top) => table.scrollTo(0, top)", top)
        page.wait_for_timeout(100)
        assert tab.cut_numbers() == []
    for name, landmark in (("Data", "CO2_"), ("Campaign", "Download table"), ("Composition", "Download table")):
        tab.press(name)
        tab.sees(landmark)
        assert tab.cut_numbers() == []


def test_a_review_from_the_keyboard_and_a_bad_pick_found_in_the_gallery(app, tmp_path):
    path = tmp_path / "flight.csv"
    simulate_transects(4, plumes=4, mce=[0.85, 0.88, 0.92, 0.95], peak_co_ppb=[3000, 900, 1200, 700]).write_csv(path)
    tab = app(path)
    keys, end = tab.page.keyboard, tab.page.get_by_label("End", exact=True)
    keys.press("r")
    tab.expect_number("mce", 0.88, 0.002)
    expect(tab.value("review")).to_contain_text("3 left")
    proposed = float(end.input_value())
    keys.press("Shift+ArrowRight")
    expect(end).to_have_value(f"{proposed + 1:g}")
    keys.press("Enter")
    tab.expect_number("mce", 0.92, 0.002)
    keys.press("x")
    tab.expect_number("mce", 0.95, 0.002)
    tab.page.wait_for_timeout(300)  # the view moves to the plume
    start, stop = tab.window()
    tab.drag("co_plot", stop, (tab.pixel("co_plot", start)[0] - tab.pixel("co_plot", stop)[0]) * 0.55)
    expect(tab.page.locator("[data-flag]").first).to_be_visible()
    keys.press("Enter")
    expect(tab.value("review")).to_have_count(0)
    expect(rows(tab)).to_have_count(3)
    expect(rows(tab).nth(1)).to_contain_text(f"{proposed + 1:g}")

    keys.press("n")
    tab.press("Gallery")
    cards = tab.value("gallery").locator("article")
    expect(cards).to_have_class(["sound", "sound", "flagged"])
    cards.last.get_by_role("button").click()
    expect(tab.page.get_by_label("Name", exact=True)).to_have_value("Plume 3")


def test_of_a_thousand_plumes_only_those_in_view_are_drawn_and_the_one_on_show_is_followed(app, tmp_path):
    flight = simulate_transects(4, plumes=2, mce=[0.85, 0.95])
    flight.write_csv(tmp_path / "flight.csv")
    one = flight.plumes[0]
    plumes = tuple(Plume(one.start - 5 + index / 200, one.end, f"Pass {index + 1}") for index in range(1000))
    entry = replace(with_checksums(new_entry([tmp_path / "flight.csv"])), plumes=plumes)
    save_project(Project((entry,)), tmp_path / "many.smokelens.json")
    tab = app(tmp_path / "many.smokelens.json")
    tab.page.keyboard.press("p")
    name = tab.page.get_by_label("Name", exact=True)
    expect(name).to_have_value("Pass 1000")
    expect(name).to_be_in_viewport(ratio=1)
    assert rows(tab).count() < 60
    rows(tab).last.hover()
    tab.page.mouse.wheel(0, -10_000)
    expect(rows(tab).filter(has_text="Pass 495")).to_be_in_viewport()
    expect(rows(tab).filter(has_text="…")).to_have_count(0, timeout=90_000)
    assert float(rows(tab).first.locator("td").nth(4).inner_text()) == pytest.approx(0.85, abs=0.003)
