import pytest
from playwright.sync_api import expect


def test_from_a_papers_smoke_to_the_fires_totals(app, tmp_path):
    series = tmp_path / "goes.csv"
    series.write_text("time,frp (MW)\n2024-08-14 23:00,400\n2024-08-15 00:00,400\n", encoding="utf-8")
    tab = app()
    answer = tab.value("answer")
    tab.press("Composition")
    tab.page.get_by_label("Smoke", exact=True).select_option(label="Hayden 2022 both plumes")
    tab.sees("over the cartridges' range")
    figure = tab.download("Download the figure as SVG", tmp_path)
    assert figure.name == "Carbon-budget.svg" and ">Carbon (g C/kg)<" in figure.read_text(encoding="utf-8")
    tab.press("Model profile")
    assert "mass_fraction" in tab.download("Download table", tmp_path).read_text(encoding="utf-8")

    tab.press("Emission rates")
    tab.page.get_by_text("Use 7 stacked passes").click()
    expect(answer).to_contain_text("crosses the screen")
    assert float(answer.locator("b").first.inner_text().split()[0]) == pytest.approx(181.47, rel=0.1)

    tab.press("Fire totals")
    tab.page.get_by_label("Add an FRP series").set_input_files(series)
    expect(answer).to_contain_text("The fire emitted")
    assert float(answer.locator("b").first.inner_text().split()[0]) == pytest.approx(2 * 181.47, rel=0.1)
    assert tab.page.evaluate("document.documentElement.scrollHeight <= innerHeight")
