"""What is worked out again after an edit, and what is kept."""

import pytest

from smokelens import Plume
from smokelens_dashboard.state import results
from tests.core.exports.exported import EF_CO, WINDOWS, write_data
from tests.dashboard.tabs import opened


def test_only_what_an_edit_can_change_is_analyzed_again(tmp_path, monkeypatch):
    workspace, session = opened(write_data(tmp_path / "a.csv", start=None))
    session.edit_entry(plumes=tuple(Plume(*span, name) for span, name in zip(WINDOWS, "AB", strict=True)))
    analyzed, analyze_rows = [], results.analyze_rows
    monkeypatch.setattr(results, "analyze_rows", lambda *given: analyzed.append(given[1].name) or analyze_rows(*given))

    def factors_and_work():
        analyzed.clear()
        summaries = workspace.results.outcomes()[0].summaries
        return {one.plume.name: one.whole.species.loc["CO", "ef"] for one in summaries}, analyzed

    assert factors_and_work() == (pytest.approx({"A": EF_CO[0], "B": EF_CO[1]}, rel=1e-4), ["A", "B"])
    assert factors_and_work()[1] == []
    session.edit_plume(name="C")
    assert factors_and_work() == (pytest.approx({"C": EF_CO[0], "B": EF_CO[1]}, rel=1e-4), ["C"])
    session.edit_method(fuel_carbon=0.25)
    assert factors_and_work() == (pytest.approx({"C": EF_CO[0] / 2, "B": EF_CO[1] / 2}, rel=1e-4), ["C", "B"])
