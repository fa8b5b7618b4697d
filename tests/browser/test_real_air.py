"""The first things that anyone does: cut a plume in half, and look for what a number rests on."""

from playwright.sync_api import expect


def error_of_mce(tab):
    return float(tab.value("mce-uncertainty").inner_text().split()[1])


def species_with_numbers(tab):
    cells = tab.page.locator(".line[data-species]").evaluate_all(
        "(lines) => lines.map((line) => [line.dataset.species, line.children[1].textContent])"
    )
    return {name for name, ratio in cells if ratio[:1].isdigit()}


def test_cutting_the_samples_plume_in_half(app):
    tab = app()
    tab.page.set_viewport_size({"width": 1920, "height": 1080})
    expect(tab.page.locator('.line[data-species="NH3"]')).to_be_visible()
    start, end = tab.window()
    whole, error, species = tab.number("mce"), error_of_mce(tab), species_with_numbers(tab)
    tab.drag("co_plot", end, tab.pixel("co_plot", (start + end) / 2)[0] - tab.pixel("co_plot", end)[0])
    expect(tab.value("mce")).not_to_have_attribute("data-exact", f"{whole:.6f}")
    assert abs(tab.window()[1] - (start + end) / 2) < 3
    assert tab.page.locator("[data-flag]").count() <= 1
    assert error_of_mce(tab) <= 2 * error
    assert {"NH3", "NO"} <= species <= species_with_numbers(tab)


def test_one_click_shows_the_budget_of_a_factor(app):
    tab = app()
    tab.value("ef-co").click()
    for source in ("Background", "Noise", "Accuracy", "Markers", "Fuel carbon", "Unmeasured carbon"):
        expect(tab.value("budget")).to_contain_text(source)
