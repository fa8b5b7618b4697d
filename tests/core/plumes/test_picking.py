"""Suggesting, importing, splitting, merging and locating plumes."""

import numpy as np
import pandas as pd
import pytest

import smokelens
from smokelens.plumes.geography import Fire, great_circle, locate
from smokelens.plumes.picking import editing, importing
from smokelens.plumes.picking.evidence import assess
from smokelens.plumes.picking.suggestions import candidates
from smokelens.projects.samples import samples
from smokelens.simulator import simulate_transects
from tests.made import TIME, WINDOW, analyzed, block, frame, record
from tests.real import real_file
from tests.validation import suggestion_counts


@pytest.mark.parametrize("autocorrelation", [0, 0.8])
def test_suggest_finds_plumes_and_leaves_clean_air(autocorrelation):
    counts = suggestion_counts(autocorrelation, seeds=range(20))
    assert counts["found"] >= 0.95 * counts["plumes"]
    assert counts["false"] <= 0.05 * counts["proposals"]
    assert counts["in_clean_air"] == 0


def test_proposals_give_the_true_mce_and_never_cover_a_pick():
    simulation = simulate_transects(5, plumes=4, mce=[0.85, 0.9, 0.93, 0.96])
    flight = smokelens.read(simulation.frame)
    proposals = smokelens.suggest(flight)
    assert [one.mce for one in smokelens.analyze_all(flight, proposals)] == pytest.approx(
        [0.85, 0.9, 0.93, 0.96], abs=0.002
    )
    rest = smokelens.suggest(flight, keep=[proposals[1]])
    assert [one.span for one in rest] == [proposals[index].span for index in (0, 2, 3)]
    assert proposals[1].name not in [one.name for one in rest]


def test_sensitivity_orders_the_count():
    flight = smokelens.read(simulate_transects(1, plumes=3, peak_co_ppb=[10, 50, 2000]).frame)
    assert [len(smokelens.suggest(flight, sensitivity)) for sensitivity in (0, 0.5)] == [1, 2]
    assert len(candidates(flight, 1)) >= 3
    assert all(np.isfinite(analyzed(flight, one).mce) for one in smokelens.suggest(flight, 1))


def test_proposals_are_ranked_and_say_what_marks_them():
    time = np.arange(2400.0)
    town, fire, weak_fire = (np.exp(-(((time - middle) / 20) ** 2)) for middle in (600, 1200, 1800))
    smoke = fire + weak_fire / 2
    columns = {"CO_ppm": 0.1 + 2 * town + smoke, "CO2_ppm": 400 + 200 * town + 9 * smoke, "HCN_ppb": 0.2 + 4 * smoke}
    flight = smokelens.read(pd.DataFrame({"time_s": time, **columns}), kind="flight")
    evidence = assess(flight, smokelens.suggest(flight))
    assert [(one.rank, one.doubtful) for one in evidence] == [(3, True), (1, False), (2, False)]
    assert "town air" in evidence[0].text and "HCN" in evidence[0].text
    assert "HCN rises with CO" in evidence[1].text


def test_co_with_no_co2_in_it_is_not_proposed():
    assert smokelens.suggest(record(CO2_ppm=400 + 0.1 * (-1) ** TIME)) == []


def burn_with(co=0.0, co2=0.0, first=0.0):
    """A synthetic burn whose main fire runs from 700 to 1500 s at MCE 0.95, with something added."""
    time = np.arange(2200.0)
    fire = np.where((time > 700) & (time < 1500), np.sin(np.pi * (time - 700) / 800) ** 2, 0)
    noise = np.random.default_rng(0).normal(size=(2, len(time)))
    co, co2 = (extra(time) if callable(extra) else extra for extra in (co, co2))
    columns = {"CO_ppm": 150 * fire + 0.2 * noise[0] + co, "CO2_ppm": 420 + 2850 * fire + noise[1] + co2}
    return smokelens.read(pd.DataFrame({"time_s": time + first, **columns}), kind="burn")


@pytest.mark.parametrize(
    ("added", "ignition"),
    [
        ({"co2": lambda time: -350.0 * (time > 1500)}, 700),
        ({"co": lambda time: 12 + 9 * np.sin(time / 8)}, 700),
        ({"co2": lambda time: 0.02 * time}, 700),
        ({"co2": lambda time: np.interp(time, [300, 700, 1500], [0, 80, 0])}, 300),
        ({"co2": lambda time: -420.0 * (abs(time - 200) < 80)}, 700),
    ],
    ids=["lower air after", "wandering CO", "drift", "slow growth", "a zero check first"],
)
def test_a_burn_is_proposed_from_where_it_leaves_the_air_before_it(added, ignition):
    (proposal,) = smokelens.suggest(burn_with(**added))
    assert proposal.start == pytest.approx(ignition, abs=35)


@pytest.mark.parametrize("zero_gas", [(0, 200), (350, 530)])
def test_zero_gas_is_not_a_burns_background(zero_gas):
    def zero_check(time):
        return -420 * np.clip((time - zero_gas[0] + 5) / 5, 0, 1) * np.clip((zero_gas[1] - time) / 5, 0, 1)

    time = np.arange(2200.0)
    fire = np.clip((time - 700) / 30, 0, 1) * np.clip((1500 - time) / 30, 0, 1)  # small beside the room's CO2
    noise = np.random.default_rng(0).normal(size=(2, len(time)))
    co, co2 = 0.1 + 30 * fire + 0.05 * noise[0], 420 + 570 * fire + noise[1] + zero_check(time)
    burn = smokelens.read(pd.DataFrame({"time_s": time, "CO_ppm": co, "CO2_ppm": co2}), kind="burn")
    (proposal,) = smokelens.suggest(burn)
    assert proposal.start == pytest.approx(700, abs=35)
    assert smokelens.analyze(burn, smokelens.Plume(700, 1500)).mce == pytest.approx(0.95, abs=0.001)


def test_a_small_burn_after_a_large_one_is_proposed_too():
    def small(time):
        return np.exp(-(((time - 2000) / 40) ** 2))

    burn = burn_with(co=lambda time: 12 * small(time), co2=lambda time: 108 * small(time))
    assert [one.mce for one in smokelens.analyze_all(burn, smokelens.suggest(burn))] == pytest.approx(
        [0.95, 0.9], abs=0.003
    )


def test_a_clock_that_runs_from_before_zero_was_set_at_ignition():
    assert smokelens.suggest(burn_with(first=-640))[0].start == 0


@pytest.mark.parametrize("name", ["pine_burn", "peat_burn"])
def test_a_burn_is_proposed_from_ignition_to_extinction(name):
    burn, truth = smokelens.read(*samples()[name].paths), samples()[name].truth["plumes"][0]
    (proposal,) = smokelens.suggest(burn)
    assert proposal.start == pytest.approx(truth["start"], abs=15)
    assert analyzed(burn, proposal).mce == pytest.approx(truth["mce"], abs=0.002)


def test_clean_arctic_air_gives_no_mce():
    files = (real_file(f"aircraft/{name}_POLAR6_20150420_R1_L2_NETCARE.ict") for name in ("CO", "CO2"))
    flight = smokelens.read(*files)
    starts = flight.clock.first + np.arange(60, 3600, 45.0)
    assert all(analyzed(flight, smokelens.Plume(start, start + 120)).reason for start in starts)


def test_windows_from_a_table():
    flight = smokelens.read(frame().assign(time_s=pd.date_range("2024-04-13 23:58", periods=400, freq="s")))
    table = pd.DataFrame(
        {
            "bg start": ["23:58:10", "", "", ""],
            "bg end": ["23:58:40", "", "", ""],
            "Start": ["23:59:50", "14/04/2024 00:02:00", "2024-04-20T10:00", "NA"],
            "Stop": ["00:00:20", "14/04/2024 00:03:00", "2024-04-20T11:00", "NA"],
            "Remarks": ["thick", "", "", ""],
            "good": ["1.0", "1", "0", "NA"],
        }
    )
    imported = importing.windows_from_table(flight, table, importing.guess_columns(table))
    first = flight.clock.first
    assert [(one.start - first, one.end - first) for one in imported.plumes] == [(110, 140), (240, 300)]
    assert (imported.plumes[0].backgrounds, imported.plumes[0].note) == (((first + 10, first + 40),), "thick")
    assert sum("1 of 4" in note for note in imported.notes) == 2
    assert len(importing.filter_rows(table, "good", "1")) == 2


def test_windows_from_a_flag():
    plumes = importing.windows_from_flag(record(flag=block(1, 10, 20) + block(2, 20, 30) + block(1)).channel("flag"))
    assert [plume.span for plume in plumes] == [(9.5, 19.5), (19.5, 29.5), (159.5, 239.5)]


def test_split_halves_keep_the_outer_backgrounds_and_merge_back():
    flight = record(CO_ppm=block(1, 160, 190) + block(1, 191, 240))
    cut = editing.valley(TIME, flight.series("CO").to_numpy())
    first, second = editing.split(WINDOW, cut, "linear", smokelens.Method())
    assert (first.end, second.start) == (190, 190)
    assert first.backgrounds == second.backgrounds == ((119.5, 149.5), (249.5, 279.5))
    assert analyzed(flight, editing.merge(first, second)).mce == analyzed(flight).mce


def test_distance_and_age():
    assert great_circle(0, 179.5, 0, -179.5) == pytest.approx(111.195, abs=0.001)
    settings = {"a": "latitude:deg", "b": "longitude:deg", "w": "wind_speed:m/s"}
    flight = record(settings=settings, a=TIME * 0 + 45.1, b=TIME * 0 + 245, w=TIME * 0 + 10)
    place = locate(analyzed(flight, smokelens.Plume(*WINDOW.span, label="A")), (Fire("A", 45, -115),))
    assert (place.longitude, place.distance, place.age) == pytest.approx((-115, 11.1195, 11119.5 / 600), rel=1e-4)
