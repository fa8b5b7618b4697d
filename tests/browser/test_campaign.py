from playwright.sync_api import expect

from tests.real import real_file

POINT = """() => {
  const marks = Bokeh.documents[0].get_model_by_name("plume_points"), data = marks.data_source.data
  const view = Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name("analysis_plot"))
  const corner = view.el.getBoundingClientRect(), index = [...data.x].indexOf(Math.min(...data.x))
  const x = view.frame.x_scale.compute(data.x[index]), y = view.frame.y_scale.compute(data.y[index])
  return [corner.left + x, corner.top + y, data.x[index]]
}"""


def test_the_wecan_passes_are_averaged_and_drawn_against_permar(app):
    tab = app(real_file("smoke/wecan_incomplete.csv"))
    tab.press("Import")
    upload = tab.page.locator("label", has_text="a row for each window").locator("input")
    upload.set_input_files(real_file("smoke/plume_passes_table_exl_edit.csv"))
    tab.page.get_by_label("Filter column").select_option("IsEmissionPass")
    tab.page.get_by_label("Filter value").select_option("1")
    tab.press("Import 27 windows")
    tab.press("Method")
    tab.page.get_by_label("Mode").first.select_option("cleanest")

    tab.press("Campaign")
    expect(tab.value("answer")).to_contain_text("All: 27 plumes. MCE: median 0.893")
    expect(tab.value("answer")).to_contain_text("4 with no MCE")
    methane = tab.value("table").locator("tr", has_text="CH4").locator("td")
    assert abs(float(methane.nth(3).inner_text()) / 109 - 1) < 0.01
    expect(tab.value("table")).not_to_contain_text("lit.")
    tab.page.get_by_label("Compare with").select_option("Permar 2021")
    expect(methane.nth(6)).to_have_text("102.0")
    tab.page.get_by_text("Plumes left out or far out").click()
    tab.press("Reject Taylor_Creek_Fire_a 2")
    expect(tab.value("answer")).to_contain_text("All: 26 plumes")
    expect(tab.page.get_by_role("button", name="Accept Taylor_Creek_Fire_a 2")).to_be_visible()

    tab.press("EF against MCE")
    tab.ready("analysis_plot")
    drawn = "model.renderers.map(({data_source: {data}}) => [data.name?.[0], data.x[0], data.y[0]])"
    assert ["Permar 2021", 0.9, 5.93] in tab.model("analysis_plot", drawn)
    x, y, mce = tab.page.evaluate(POINT)
    tab.page.mouse.click(x, y)
    expect(tab.value("mce")).to_have_attribute("data-exact", f"{mce:.6f}")
