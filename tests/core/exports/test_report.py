"""The report and its methods paragraph."""

from html.parser import HTMLParser

import pytest

from smokelens import Method, __version__, preset
from smokelens.exports.digits import mce_with_uncertainty, with_uncertainty
from smokelens.exports.methods import methods_paragraph, references
from smokelens.exports.report import report_html
from smokelens.projects.project import Fuel
from tests.core.exports.exported import AWKWARD, EF_CO, awkward, contents, picked, write_data


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.texts = [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.texts.append(text.strip())


def test_the_report_stands_alone_and_keeps_names_as_text(tmp_path):
    entry = awkward(tmp_path)
    page = Page(report_html(contents(entry)))
    assert page.tags.count("img") == 2
    assert "script" not in page.tags
    assert all(address.startswith(("data:", "#")) for address in page.addresses)
    assert {*AWKWARD, "rejected", f"{EF_CO[0]:.0f}", entry.files[0].checksum} <= set(page.texts)
    assert {"Campaign", "Composition"} <= set(page.texts)
    assert all(words in " ".join(page.texts) for words in ("synthetic data", __version__, "10.1029/2020JD033838"))


def test_flags_are_shown_with_what_to_do(tmp_path):
    made = contents(picked(write_data(tmp_path / "a.csv"), [(90, 130)]))
    flags = made.summaries[0].flags
    assert flags
    assert {flag.detail for flag in flags} <= set(Page(report_html(made)).texts)


@pytest.mark.parametrize(
    ("method", "said", "unsaid"),
    [
        (preset("permar", background_seconds=12), ["the 12 s on each side", "fraction of 0.457"], ["Afroz", "duct"]),
        (preset("gilman", phase_hold=45), ["60 s before the window (after Gilman", "for 45 s"], ["each side"]),
        (Method(ef_method="co", co_factor=89), ["EF_CO = 89 g/kg"], ["carbon sum"]),
        (Method(ratio="orthogonal", reference="CO2"), ["orthogonal slopes of ΔX against ΔCO2"], ["∫ΔX"]),
        (Method(carbon=("CO2", "CO"), below_detection="missing"), ["held CO2, CO.", "as missing"], ["CH4"]),
        (Method(ef_method="duct", phase_rule="threshold"), ["No emission factors"], ["Afroz"]),
        (Method(), ["in which the plume had ended", "shares of MCE 0.99 and 0.80"], ["sample by"]),
    ],
)
def test_the_paragraph_follows_the_method(tmp_path, method, said, unsaid):
    text = methods_paragraph(contents(picked(write_data(tmp_path / "a.csv")), method=method).summaries)
    assert [words for words in said if words not in text] == []
    assert [words for words in [*unsaid, "synthetic", "rejected"] if words in text] == []
    assert len(references(text)) == sum(name in text for name in ("Afroz", "Gilman", "Hatch", "Hayden", "Permar"))


def test_the_paragraph_counts_plumes_that_differ(tmp_path):
    path, own = write_data(tmp_path / "a.csv"), [{"background_mode": "cleanest", "accepted": False}]
    made = contents(picked(path, details=own), picked(path, name="peat", fuel=Fuel(carbon=0.44)))
    text = methods_paragraph(made.summaries)
    for words in ("for 3 plumes", "20 min of the window, for 1 plume", "0.44 to 0.5", "rejected 1 plume"):
        assert words in text


def test_the_paragraph_tells_of_a_record_with_its_own_method_apart(tmp_path):
    own = Method(ef_method="co", co_factor=80, reference="CO2")
    entries = picked(write_data(tmp_path / "a.csv")), picked(write_data(tmp_path / "b.csv"), method=own)
    _, first, second = methods_paragraph(contents(*entries).summaries).split("What follows holds for ")
    assert first.startswith("a.csv") and "carbon mass balance" in first and "∫ΔX / ∫ΔCO over" in first
    assert second.startswith("b.csv") and "EF_CO = 80" in second and "∫ΔX / ∫ΔCO2" in second


def test_mce_and_its_uncertainty_share_their_decimals():
    pairs = [(46.183, 4.41), (1569.296, 0.3746), (1000, 0), (0.0, 0.013), (float("nan"), 1)]
    assert [with_uncertainty(*pair) for pair in pairs] == ["46.2 ± 4.4", "1569.30 ± 0.37", "1000", "0.000 ± 0.013", "–"]
    assert mce_with_uncertainty(0.90797, 0.00016) == "0.9080 ± 0.0002"
    assert mce_with_uncertainty(0.90797, 0.0123) == "0.908 ± 0.012"
    assert mce_with_uncertainty(0.9, float("nan")) == "0.9000"
