"""The main screen's views, without a browser."""

import numpy as np
import pytest

import smokelens
from smokelens.projects.samples import samples
from smokelens_dashboard.app import App
from smokelens_dashboard.plots.thinning import extremes, trace_points
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.side_tabs import PANELS
from smokelens_dashboard.widgets.components import Html
from tests.made import block, frame, record


def shown(path=None, sample=None):
    workspace = Workspace(Session())
    app = App(workspace)
    workspace.opener.open([path]) if path else workspace.opener.open_sample(sample)
    return workspace.session, app


def markup(app):
    return "".join(part.markup for part in app.view.select(Html))


@pytest.mark.parametrize("sample", [*samples(), None])
def test_every_tab_follows_good_and_bad_windows(sample, tmp_path):
    frame().to_csv(tmp_path / "two gases.csv", index=False)
    session, app = shown(sample=sample) if sample else shown(tmp_path / "two gases.csv")
    start, end = session.plume.span
    for name in PANELS:
        session.panel = name
        for moved, words in ((end - 3, None), (start - 5, "crossed"), (start, "empty")):
            session.drag(end=moved)
            assert (words or f"{session.result.mce:.4f}") in markup(app)
            session.release()
        picks.delete(session)
        for _ in range(4):
            session.undo()
    assert (session.plume.span, [one.text for one in session.notices if one.level == "error"]) == ((start, end), [])


def test_names_stay_text(tmp_path):
    frame(**{"<img src=x>": block(1)}).to_csv(tmp_path / "a&b.csv", index=False)
    session, app = shown(tmp_path / "a&b.csv")
    session.edit_plume(name='"><img src=x>', label="<img src=x>", note="<img src=x>")
    picks.add_window(session, 10, 20)
    session.scheduler.now(lambda: picks.type_time(session, "start", "<img src=x>"))
    session.dialog = "Import"
    assert "<img" not in markup(app)
    assert markup(app).count("&lt;img src=x&gt;") >= 5


def test_thinning_keeps_every_peak():
    values = np.random.default_rng(0).normal(size=28_800)
    spikes = np.arange(17, 28_800, 997)
    values[spikes], values[5000:5500] = 50, np.nan
    kept = extremes(values, 400)
    assert len(kept) <= 802
    assert set(spikes[np.isfinite(values[spikes])]) <= set(kept)


def test_a_trace_is_broken_where_rows_are_absent():
    x, y = trace_points(smokelens.read(frame().drop(range(100, 150))).co, 0, 400, 900)
    assert x[np.isnan(y)].tolist() == [99]
    assert not np.isnan(trace_points(record().co, 0, 400, 900)[1]).any()
