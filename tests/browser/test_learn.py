import zipfile

from playwright.sync_api import expect

PLOT, WINDOW = "learn_co_plot", "learn_plume_window"


def drag_to(tab, start, end):
    tab.drag(PLOT, start, tab.pixel(PLOT, end)[0] - tab.pixel(PLOT, start)[0])


def test_an_exercise_from_task_to_check_and_then_the_sandbox(app, tmp_path):
    tab = app()
    own_mce = tab.value("mce").inner_text()
    tab.press("Learn")
    tab.ready(PLOT)
    verdict = tab.value("verdict")
    expect(tab.value("task")).to_contain_text("Drag it by its middle onto the plume")
    tab.press("Check")
    expect(verdict).to_contain_text("The window misses the plume")

    missed = tab.window(WINDOW)
    drag_to(tab, 110, 300)
    expect(tab.value("mce")).to_contain_text("0.9")
    tab.press("Undo")
    expect(tab.value("mce")).not_to_contain_text("0.9")
    assert tab.window(WINDOW) == missed
    tab.page.keyboard.press("Control+y")
    tab.press("Export")
    assert "synthetic data" in tab.download("Figure (SVG)", tmp_path).read_text(encoding="utf-8")
    expect(tab.page.get_by_role("button", name="Results (CSV)")).to_have_count(0)
    tab.press("Close")
    expect(tab.value("mce")).to_contain_text("0.9")
    tab.press("Check")
    expect(verdict).to_contain_text("Drag the right marker further right")
    drag_to(tab, tab.window(WINDOW)[1], 390)
    expect(tab.page.locator("[data-flag]").locator("visible=true")).to_have_count(0)
    tab.press("Check")
    expect(verdict).to_contain_text("Right.")

    tab.press("Next task")
    tab.fill("Background CO (ppb)", "100")
    tab.press("Next task")
    tab.fill("CO from the fire (ppb)", "500")
    expect(verdict).to_contain_text("Take away what clean air already held")
    tab.fill("CO from the fire (ppb)", "400")
    expect(tab.value("explanation")).to_contain_text("excess over background")
    tab.sees("1. Find the plume ✓")

    tab.press("Sandbox")
    mce_row = tab.value("truth").locator("tbody tr").first
    expect(mce_row).to_contain_text("0.9200")
    expect(mce_row).to_contain_text("0.0 %")
    end = tab.window(WINDOW)[1]
    tab.grab(PLOT, end, tab.pixel(PLOT, 263)[0] - tab.pixel(PLOT, end)[0])
    expect(mce_row).not_to_contain_text("0.0 %")  # with the button still down
    tab.page.mouse.up()
    tab.press("For teachers")
    with zipfile.ZipFile(tab.download("Download the class set", tmp_path)) as archive:
        assert len(archive.namelist()) == 21

    tab.press("Pick")
    expect(tab.value("mce")).to_have_text(own_mce)
