import struct
from xml.etree import ElementTree

import numpy as np

from smokelens.exports.charts import Axis, Boxes, Chart, Line, Points, Segments, Texts
from smokelens.exports.matplotlib_figures import chart_file

NAME = "_<b>$x^2$ & co"
CHART = Chart(
    [
        Points([1, 2, np.nan], [1, 10, 3], ["a", "b", "c"], label=NAME),
        Line([1, 2], [1, 10], label="fit"),
        Segments([1], [1], [1], [2]),
        Boxes([1.2], 1, [1.4], [5]),
        Texts([1], [2], ["beside"]),
    ],
    Axis("MCE", ticks=[(1, "pine"), (2, "peat")]),
    Axis("EF (g/kg)", log=True),
    caption="Bars are SDs.",
)


def test_an_svg_keeps_every_name_as_text():
    root = ElementTree.fromstring(chart_file(CHART.of_synthetic_data(), "svg"))
    texts = {"".join(one.itertext()).strip() for one in root.iter("{http://www.w3.org/2000/svg}text")}
    assert texts >= {NAME, "fit", "beside", "pine", "peat", "MCE", "EF (g/kg)", "10", "Synthetic data. Bars are SDs."}


def test_a_figure_is_two_columns_wide_and_a_pdf_embeds_truetype():
    assert struct.unpack(">II", chart_file(CHART, "png")[16:24]) == (7 * 300, 4 * 300)
    pdf = chart_file(CHART, "pdf")
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
