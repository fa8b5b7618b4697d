"""Make the manual's pictures: `make pictures`. It follows both tutorials, and fails if they misquote the page."""

import io
import re
import tempfile
from contextlib import contextmanager
from pathlib import Path

from PIL import Image, ImageDraw
from playwright.sync_api import expect, sync_playwright

from tests.browser.driver import Server, Tab, launch

DOCS = Path(__file__).parent
SAMPLES = DOCS.parent / "sample_data"
POINTER = [(0, 0), (0, 19), (5, 15), (8, 22), (12, 20), (9, 14), (15, 14)]
FRAMES, PIXELS_PER_FRAME = 16, 14


class Manual:
    """A tab that follows one page of the manual."""

    def __init__(self, tab, page, folder):
        self.tab, self.folder = tab, folder
        self.text = " ".join((DOCS / page).read_text(encoding="utf-8").split())

    def quotes(self, *test_ids):
        """Check that the text has the numbers that are on the screen."""
        self.rest()
        for test_id in test_ids:
            shown = self.tab.value(test_id).inner_text().strip()
            assert re.search(rf"(?<![\d.]){re.escape(shown)}(?!\d)", self.text), f"The page's {test_id} is {shown}."

    def sees(self, words):
        assert words in self.text, f"The manual does not say “{words}”."
        self.tab.sees(words)

    def rest(self):
        self.tab.page.wait_for_timeout(700)  # the slower views follow half a second after an edit
        expect(self.tab.value("busy")).to_have_count(0)

    def screen(self):
        return Image.open(io.BytesIO(self.tab.page.screenshot())).convert("RGB")

    def picture(self, name):
        self.tab.page.mouse.move(0, 0)
        self.rest()
        few_colors(self.screen()).save(self.folder / f"{name}.png", optimize=True)


def few_colors(image, palette=None):
    return image.quantize(256, Image.Quantize.FASTOCTREE, palette=palette, dither=Image.Dither.NONE)


@contextmanager
def following(page, browser, folder, *files):
    with (
        tempfile.TemporaryDirectory() as home,
        Server(*(SAMPLES / name for name in files), environment={"SMOKELENS_HOME": home}) as server,
    ):
        tab = Tab(browser)
        with tab.context:
            yield Manual(tab.open(server.url), page, folder)
        assert tab.errors == []


def animate_a_drag(manual):
    tab, frames = manual.tab, []
    manual.rest()
    left, top = tab.pixel("co_plot", tab.window()[1])
    tab.page.mouse.move(left, top)
    tab.page.mouse.down()
    for step in range(FRAMES):
        x = left - step * PIXELS_PER_FRAME
        tab.page.mouse.move(x, top)
        tab.page.wait_for_timeout(200)
        frames.append(manual.screen())
        ImageDraw.Draw(frames[-1]).polygon([(x + across, top + down) for across, down in POINTER], "black", "white")
    tab.page.mouse.up()
    palette = few_colors(frames[-1])
    first, *others = (few_colors(frame, palette) for frame in [*frames, *reversed(frames[1:-1])])
    pauses = [1200 if step in (0, FRAMES - 1) else 120 for step in range(1 + len(others))]
    first.save(manual.folder / "drag.gif", save_all=True, append_images=others, duration=pauses, loop=0)


def tour_the_pages(manual):
    tab = manual.tab
    tab.press("Campaign")
    tab.page.get_by_label("Group by").select_option("fire")
    tab.sees("Then by")
    tab.press("EF against MCE")
    tab.sees("× MCE")
    manual.picture("campaign")
    tab.press("Composition")
    tab.press("OH reactivity")
    tab.sees("OH radical")
    manual.picture("composition")
    tab.press("Learn")
    expect(tab.value("task")).to_be_visible()
    manual.picture("learn")


def follow_the_flight(manual):
    tab = manual.tab
    manual.quotes("mce", "mce-uncertainty", "ef-co", "ef-co2")
    manual.picture("pick")
    tab.press("Data")
    manual.sees("What was assumed")
    manual.picture("data")
    tab.press("Pick")
    tab.fill("End", "23:12:00")
    manual.sees("A marker cuts the plume")
    tab.press("Edges")
    manual.quotes("mce")
    manual.picture("flight-cut")
    tab.press("Undo")
    tab.press("Suggest")
    manual.sees("Add all 15")
    manual.picture("flight-suggest")
    tab.press("Add all 15")
    tab.press("Gallery")
    expect(tab.value("gallery").locator("article")).to_have_count(16)
    manual.picture("gallery")
    tab.press("Campaign")
    manual.sees("All: 16 plumes")
    tab.press("Pick")
    tab.page.locator("tr", has_text="23:11:22").first.click()
    tab.press("Method")
    tab.page.get_by_label("EF by", exact=True).select_option("total-carbon")
    tab.sees("EF by total carbon")
    manual.quotes("ef-co")


def follow_the_burn(manual):
    tab = manual.tab
    manual.quotes("mce", "ef-co", "flaming-share")
    manual.sees("70.4")
    manual.sees("87 %")
    manual.picture("burn")
    tab.press("Method")
    for label, text in (("Carbon (fraction)", "0.4927"), ("Moisture (fraction)", "0.13")):
        assert text in manual.text
        tab.fill(label, text)
        manual.rest()
    manual.quotes("ef-co")
    manual.sees("100 %")
    manual.picture("burn-method")
    tab.press("Burn")
    tab.press("Enlarge or shrink")
    manual.picture("burn-carbon")
    tab.press("Show the working")
    manual.picture("burn-working")


def make_pictures(browser, folder):
    with following("../README.md", browser, folder) as manual:
        animate_a_drag(manual)
        manual.tab.press("Undo")
        tour_the_pages(manual)
    with following("tutorial-flight.md", browser, folder, "wildfire_flight.ict", "wildfire_canisters.ict") as manual:
        follow_the_flight(manual)
    with following("tutorial-burn.md", browser, folder, "pine_burn.csv") as manual:
        follow_the_burn(manual)


if __name__ == "__main__":
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        make_pictures(launch(playwright), DOCS / "pictures")
