"""The nearest air in which the plume has ended, on records whose clean air is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import smokelens
from smokelens.plumes.result import placing_spans, spans_in_use
from tests.made import analyzed, codes

TIME = np.arange(3000.0)
WHOLE = smokelens.Plume(1440, 1560)


def puff(middle, width=20.0):
    return np.exp(-(((TIME - middle) / width) ** 2))


def flight(co=0.0, co2=0.0, kind="flight", **columns):
    """A synthetic plume of MCE 0.9 at 1500 s, whose ∫ΔCO is 20 √π ppm s, with something added."""
    noise = np.random.default_rng(0).normal(size=(2, len(TIME)))
    gases = {
        "CO_ppm": 0.1 + puff(1500) + 0.001 * noise[0] + co,
        "CO2_ppm": 400 + 9 * puff(1500) + 0.01 * noise[1] + co2,
    }
    return smokelens.read(pd.DataFrame({"time_s": TIME, **gases, **columns}), kind=kind)


def co_integral(result):
    return result.table().loc["CO", "integral"]


def test_clean_spans_beside_the_window_are_the_linear_background():
    record = flight(co2=0.002 * TIME)
    result = analyzed(record, WHOLE)
    assert spans_in_use(result) == ((1410, 1440), (1560, 1590))
    assert result.mce == analyzed(record, WHOLE, background="linear").mce


def test_a_plume_cut_in_half_keeps_its_clean_background_and_its_error():
    record = flight()
    whole, half = analyzed(record, WHOLE), analyzed(record, smokelens.Plume(1440, 1500))
    assert co_integral(half) == pytest.approx(10 * np.sqrt(np.pi), rel=0.01)
    assert half.mce == pytest.approx(0.9, abs=2e-4)
    assert codes(half) == {"marker_cuts_plume"}
    assert half.mce_uncertainty < 2 * whole.mce_uncertainty


def test_other_smoke_is_passed_over():
    result = analyzed(flight(co=puff(1600), co2=30 * puff(1600)), smokelens.Plume(1440, 1550))
    assert spans_in_use(result)[1][0] > 1640
    assert result.mce == pytest.approx(0.9, abs=5e-4)


def test_cleaner_air_of_another_air_mass_is_not_sought():
    """The plume lies in a layer with 60 ppb more CO, in puffs, and 8 ppm more CO2."""
    layer = (TIME > 1250) & (TIME < 1750)
    result = analyzed(flight(co=layer * (0.06 + 0.02 * np.sin(TIME / 15)), co2=8.0 * layer), WHOLE)
    assert all(start >= 1250 and end <= 1750 for start, end in spans_in_use(result))
    assert result.mce == pytest.approx(0.9, abs=0.006)


def test_steady_haze_around_a_plume_is_its_background():
    haze = 0.15 * ((TIME > 1100) & (TIME < 1900))
    assert co_integral(analyzed(flight(co=haze, co2=9 * haze), WHOLE)) == pytest.approx(20 * np.sqrt(np.pi), rel=0.01)


def test_air_at_another_altitude_is_not_sought():
    smoke = 0.1 * (1.5 + np.sin(TIME / 12)) * ((TIME > 1200) & (TIME < 1700))
    record = flight(co=smoke, co2=9 * smoke, altitude_m=np.where(TIME < 1200, 4000.0, 1000.0))
    assert all(start >= 1200 for start, _ in spans_in_use(analyzed(record, WHOLE)))


def test_a_drone_that_never_leaves_the_smoke_uses_the_last_clean_stretch():
    smoke = (TIME > 700) * (0.4 + 0.2 * np.sin(TIME / 17))
    result = analyzed(flight(co=smoke, co2=9 * smoke), WHOLE)
    ((start, end),) = spans_in_use(result)
    assert start < 670 and 680 < end <= 702


def test_a_late_window_of_a_burn_uses_the_air_before_ignition():
    fire = np.where((TIME > 300) & (TIME < 2800), 1 + 0.3 * np.sin(TIME / 50), 0)
    result = analyzed(flight(co=50 * fire, co2=950 * fire, kind="burn"), smokelens.Plume(2300, 2600))
    assert spans_in_use(result) == (pytest.approx((240.5, 300.5), abs=2),)
    assert result.mce == pytest.approx(0.95, abs=1e-4)


@pytest.mark.parametrize("mode", [None, "auto", "linear", "mean", "before", "cleanest", "fixed"])
def test_a_placed_span_wins_in_every_mode(mode):
    record = flight(co2=2.0 * (TIME < 200))
    result = analyzed(record, replace(WHOLE, backgrounds=((50, 150),)), background=mode)
    assert result.table().loc["CO2", "integral"] == pytest.approx(180 * np.sqrt(np.pi) - 2 * 120, abs=0.5)


def test_typed_values_hold_for_their_species_and_placed_spans_for_the_rest():
    plume = replace(WHOLE, backgrounds=((50, 150),), fixed={"CO2": "399 ppm"})
    integrals = analyzed(flight(), plume).table()["integral"]
    assert list(integrals) == pytest.approx([20 * np.sqrt(np.pi), 180 * np.sqrt(np.pi) + 120], rel=2e-3)


def test_the_rules_of_the_first_release_keep_the_spans_beside_the_window():
    record, half = flight(), smokelens.Plume(1440, 1500)
    assert spans_in_use(analyzed(record, half, rules="0.1")) == ((1410, 1440), (1500, 1530))
    placed = replace(half, backgrounds=((50, 150),))
    ignoring = analyzed(record, placed, rules="0.1", background="cleanest")
    assert ignoring.mce == analyzed(record, half, background="cleanest").mce
    dragged = replace(placed, **placing_spans(ignoring, ((60, 150),)))
    assert spans_in_use(analyzed(record, dragged, rules="0.1", background="cleanest")) == ((60, 150),)
