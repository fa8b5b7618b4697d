"""The main screen's views, without a browser."""

import numpy as np
import pandas as pd
import panel as pn
import pytest
from bokeh.models import Title

import smokelens
from smokelens.arrays import extremes
from smokelens.projects.project import Fuel
from smokelens.projects.samples import samples
from smokelens_dashboard.app import App
from smokelens_dashboard.plots.thinning import trace_points
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.pick.panels.burn import BurnPanel
from smokelens_dashboard.views.pick.panels.literature import LiteraturePanel
from smokelens_dashboard.views.pick.side_tabs import PANELS
from smokelens_dashboard.widgets.components import Html
from tests.dashboard.tabs import rows_of, use
from tests.made import block, frame, record


def shown(path=None, sample=None):
    workspace = Workspace(Session())
    app = App(workspace)
    workspace.opener.open([path]) if path else workspace.opener.open_sample(sample)
    return workspace.session, app


def markup(app):
    return "".join(part.markup + rows_of(part) for part in app.view.select(Html))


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


@pytest.mark.parametrize(("species", "unit"), [("CO", "g/kg"), ("scattering", "m²/kg")])
def test_the_tabs_give_an_ef_its_own_unit(species, unit, tmp_path):
    columns = {"scattering (Mm-1)": block(100), "Duct flow (sm3/s)": 0.2, "Fuel mass (g)": np.linspace(50, 5, 400)}
    frame(**columns).to_csv(tmp_path / "burn.csv", index=False)
    session, _ = shown(tmp_path / "burn.csv")
    session.species = species
    literature, burn = LiteraturePanel(session), BurnPanel(session)
    literature.draw()
    burn.draw()
    assert f"EF {species} ({unit})" in [title.text for title in literature.view[0].object.select(Title)]
    assert f"by carbon balance ({unit})" in burn.view[0].markup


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


def press(app, action, *entered):
    part = next(part for part in app.view.select(Html) if f'data-action="{action}"' in part.markup)
    part.receive([action, "", *entered])


def test_one_click_takes_a_background_out_of_the_smoke(tmp_path):
    smoke = block(1, 130, 270) + block(3)
    frame(CO_ppm=0.1 + smoke, CO2_ppm=400 + 9 * smoke).to_csv(tmp_path / "wide.csv", index=False)
    session, app = shown(tmp_path / "wide.csv")
    session.edit_method(background="linear")
    session.edit_plume(start=159.5, end=239.5, backgrounds=())
    picks.add_window(session, 300, 340)
    session.go_to(0, 0)
    assert session.result.table().loc["CO", "integral"] == pytest.approx(80 * 3)
    told = []  # with no page, a brief notice fades at once
    session.param.watch(lambda event: told.extend(event.new), "notices")
    press(app, "automatic")
    assert session.result.table().loc["CO", "integral"] == pytest.approx(80 * 4)
    assert [plume.background_mode for plume in session.entry.plumes] == ["auto", None]
    assert "now uses the automatic background" in told[-1].text
    assert "Use the automatic background" not in markup(app)


def test_a_background_placed_before_a_burn_serves_new_plumes_and_can_be_given_to_all():
    session, _ = shown(sample="pine_burn")
    start, end = session.plume.span
    clean = ((start - 50, start - 20),)
    picks.add_window(session, end - 60, end)
    session.edit_plume(backgrounds=clean)
    picks.add_window(session, start + 60, start + 120)
    assert [plume.backgrounds for plume in session.entry.plumes] == [(), clean, clean]
    picks.share_background(session)
    assert {plume.backgrounds for plume in session.entry.plumes} == {clean}


def test_overlaps_are_marked_and_merging_two_fires_asks_first():
    session, app = shown(sample="wildfire_flight")
    before = session.entry.plumes
    assert "Overlaps" not in markup(app)
    session.edit_plume(end=before[1].middle, label="Another fire")
    assert markup(app).count("</span>Overlaps") == 2
    picks.merge_with_next(session)
    assert len(session.entry.plumes) == len(before)
    session.notices[-1].actions["Merge anyway"]()
    assert session.plume.span == (before[0].start, before[1].end)


def test_a_dropped_table_of_windows_is_offered_for_import(tmp_path):
    workspace = Workspace(Session())
    app, session = App(workspace), workspace.session
    workspace.opener.open_sample("wildfire_flight")
    record, (start, end) = session.record, session.plume.span
    stamps = [f"{pd.Timestamp(time, unit='s'):%Y-%m-%d %H:%M:%S}" for time in (start, start + 20, end, end + 50)]
    rows = {"start": stamps[::2], "end": stamps[1::2], "leg": [1, 2]}
    pd.DataFrame(rows).to_csv(tmp_path / "legs.csv", index=False)
    workspace.opener.open([tmp_path / "legs.csv"])
    assert session.record is record
    session.notices[-1].actions["Import its windows"]()
    assert "Import 2 windows" in markup(app)


def test_plots_with_nothing_to_show_go_and_come_back(tmp_path):
    frame().to_csv(tmp_path / "two gases.csv", index=False)
    workspace = Workspace(Session())
    plots = {pane.object.name: pane.object for pane in App(workspace).view.select(pn.pane.Bokeh)}
    for _ in range(2):
        workspace.opener.open([tmp_path / "two gases.csv"])
        assert not plots["species_plot"].visible
        workspace.opener.open_sample("wildfire_flight")
        assert plots["species_plot"].visible


@pytest.mark.parametrize(
    ("label", "text", "read", "expected"),
    [
        ("Background spans", "10-40; 300 to 330", lambda session: session.plume.backgrounds, ((10, 40), (300, 330))),
        ("Carbon sum", "CO2 + CO,CH4", lambda session: session.method.carbon, ("CO2", "CO", "CH4")),
        ("Carbon sum", "CO2, 1,3-butadiene", lambda session: session.method.carbon, ("CO2", "1,3-butadiene")),
        ("Fuel burned (kg)", "1,200", lambda session: session.plume.fuel_burned, None),
        ("Fuel burned (kg)", "1,25", lambda session: session.plume.fuel_burned, 1.25),
        ("Moisture (fraction)", "8", lambda session: session.entry.fuel.moisture, None),
    ],
)
def test_what_is_typed_under_method(label, text, read, expected, tmp_path):
    frame().to_csv(tmp_path / "two gases.csv", index=False)
    session, app = shown(tmp_path / "two gases.csv")
    session.panel = "Method"
    session.edit_method(ef_method="duct" if label.startswith("Fuel burned") else "carbon-balance")
    session.edit_entry(fuel=Fuel("pine"))
    use(app.view, label, text)
    assert read(session) == expected
    assert bool(session.notices) == (expected is None)


def test_with_no_record_a_new_window_is_refused_in_words():
    session = Session()
    session.scheduler.now(lambda: picks.add_window(session, 10, 20))
    session.go_to(1)
    assert [notice.text for notice in session.notices] == ["No data are open. Open a file first."]


@pytest.mark.parametrize("name", PANELS)
def test_every_tab_bears_a_record_that_loses_its_co(name, tmp_path):
    frame().to_csv(tmp_path / "two gases.csv", index=False)
    session, app = shown(tmp_path / "two gases.csv")
    session.panel = name
    if name == "Edges":
        press(app, "quantity", "er")
    session.edit_entry(mapping=session.entry.mapping.assigning("CO_ppm", "ignore"))
    assert (session.notices, "0.9000" in markup(app)) == ((), False)


def test_a_view_that_fails_leaves_no_other_stale():
    session, seen = Session(), []

    def failing():
        if session.species:
            raise smokelens.SmokeLensError("This view failed.", "")

    session.watch(failing, "species")
    session.watch(lambda: seen.append(session.species), "species")
    session.species = "CH4"
    assert (seen, len(session.notices)) == (["", "CH4"], 1)
