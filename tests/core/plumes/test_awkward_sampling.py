"""Gaps, rates and fills that would give a wrong number if they were taken plainly."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import smokelens
from tests.made import M_CO2, TIME, WINDOW, analyzed, block, codes, frame, record

BELL = np.exp(-(((TIME - 200) / 12) ** 2))
FLARE = {"CO_ppm": 0.1 + block(1), "CO2_ppm": 400 + block(4) + block(300, 170, 173)}
DUCT = {"q": "duct_flow:kg/s"}
BURNED = replace(WINDOW, fuel_burned=0.001)


def saved(tmp_path, **columns):
    pd.DataFrame(columns).to_csv(tmp_path / "other.csv", index=False)
    return tmp_path / "other.csv"


@pytest.mark.parametrize("column", ["CO_ppm", "q"])
def test_a_short_gap_that_holds_the_flames_gives_no_duct_total(column):
    columns = FLARE | {"q": np.ones(400)}
    columns[column] = np.where(block(1, 170, 173), np.nan, columns[column])
    result = analyzed(record(kind="burn", settings=DUCT, **columns), BURNED, ef_method="duct")
    assert "of the carbon passes" in result.ef_reason
    assert "gaps" in codes(result)


def test_a_duct_total_is_an_integral_whatever_the_ratios_and_must_close():
    burn = record(kind="burn", settings=DUCT, q=np.ones(400), **FLARE)
    result = analyzed(burn, BURNED, ef_method="duct", ratio="least-squares")
    assert result.ef("CO2") == pytest.approx(1220e-6 * 1000 / 28.97 * M_CO2 / 0.001, rel=1e-4)
    assert "carbon_not_closed" not in codes(result)
    assert "carbon_not_closed" in codes(analyzed(burn, replace(WINDOW, fuel_burned=1.0)))


def test_a_burn_with_nothing_before_it_uses_the_air_after_or_is_flagged():
    burn = smokelens.read(frame().iloc[160:], kind="burn")
    result = analyzed(burn, smokelens.Plume(160, 250))
    assert result.mce == pytest.approx(0.9)
    assert "the air after it is used" in result.notes[0]
    assert "thin_background" in codes(analyzed(record(kind="burn"), smokelens.Plume(0, 399), background="before"))


def test_gases_at_different_rates_invent_no_phase(tmp_path):
    slow = saved(tmp_path, time_s=TIME[::10] + 4.5, CO2_ppm=400 + 10 * BELL.reshape(-1, 10).mean(axis=1))
    flight = smokelens.read(pd.DataFrame({"time_s": TIME, "CO_ppm": 0.1 + BELL}), slow, kind="flight")
    assert analyzed(flight, phase_rule="threshold").phases["smoldering"].carbon_share == pytest.approx(0, abs=1e-3)
    assert analyzed(flight).phase_rule == "end-members"


def test_columns_that_take_turns_in_one_table_give_an_mce():
    turns = TIME % 2 == 0
    flight = record(CO_ppm=np.where(turns, 0.1 + BELL, np.nan), CO2_ppm=np.where(turns, np.nan, 400 + 9 * BELL))
    assert analyzed(flight).mce == pytest.approx(0.9, abs=1e-4)
    assert any("own clocks" in note for note in flight.notes)


def test_flaming_with_no_co_at_all():
    burn = record(kind="burn", CO_ppm=block(2, 200, 240))
    flaming = analyzed(burn, replace(WINDOW, transition=199.5)).phases["flaming"]
    assert (flaming.mce, flaming.ef("CO2")) == pytest.approx((1, 500 * M_CO2 / 12.011), rel=1e-4)
    assert np.isnan(flaming.er("CO2"))


def test_a_merged_canister_has_no_slope():
    fills = block(1, 20, 30) + block(1, 190, 200) + block(1, 370, 380)
    benzene = np.where(fills, 1 + block(2 * BELL[190:200].mean(), 190, 200), np.nan)
    flight = record(CO_ppm=BELL, CO2_ppm=400 + 9 * BELL, benzene_ppb=benzene)
    assert analyzed(flight, ratio="least-squares").er("benzene") == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize("end", [249.5, 219.5, 210.0], ids=["whole", "tail cut", "cut in the smoke"])
def test_a_merged_canister_is_compared_with_co_over_its_whole_fill(end):
    fills = [(20, 30), (180, 190), (190, 200), (205, 235), (370, 380)]
    benzene, ethane = np.full((2, 400), np.nan)
    for start, stop in fills:
        benzene[start:stop], ethane[start:stop] = 1 + np.array([[2], [5]]) * BELL[start:stop].mean()
    ethane[180:190] = np.nan
    co2 = 400 + np.where(TIME < 195, 30, 5) * BELL
    flight = record(CO_ppm=0.1 + BELL, CO2_ppm=co2, benzene_ppb=benzene, ethane_ppb=ethane)
    result = analyzed(flight, smokelens.Plume(149.5, end, backgrounds=((10, 40), (360, 390))), phase_rule="threshold")
    for portion in (result, result.phases["flaming"], result.phases["smoldering"]):
        assert (portion.er("benzene"), portion.er("ethane")) == pytest.approx((2, 5), rel=1e-4)


def test_a_sliver_of_a_plume_sample_in_the_background_does_not_pass_for_scatter():
    flight = record(benzene_ppb=1 + block(2))
    snug = analyzed(flight, smokelens.Plume(159.51, 239.49))
    assert snug.er("benzene") == pytest.approx(2)
    # Counted in full, one sample in 31 at the plume's height would give ± 0.007.
    assert snug.mce_uncertainty < 1e-4


def test_a_species_that_a_smoky_background_hides_is_not_called_undetected():
    smoke = block(1) + block(0.9, 250, 262)
    benzene = 1 + 0.1 * (-1) ** TIME + block(2) + block(8, 250, 262)  # 1.6 in the window, and 3.2 in one span
    result = analyzed(record(CO_ppm=0.1 + smoke, CO2_ppm=400 + 9 * smoke, benzene_ppb=benzene), background="linear")
    assert "background_in_smoke" in codes(result)
    assert result.table().loc["benzene", "status"] == "smoky background"


@pytest.mark.parametrize(
    "starts", [[10, 180, 190, 200, 210, 380], [10, 185, 190, 380]], ids=["in a burst", "overlapping"]
)
def test_canisters_close_together(tmp_path, starts):
    ethane = [1 + 2 * BELL[start : start + 10].mean() for start in starts]
    path = saved(tmp_path, start_s=np.array(starts) - 0.5, stop_s=np.array(starts) + 9.5, ethane_ppb=ethane)
    assert analyzed(record(path, CO_ppm=BELL, CO2_ppm=400 + 9 * BELL)).er("ethane") == pytest.approx(2, rel=1e-4)


def test_samples_with_no_stated_fill_are_flagged(tmp_path):
    path = saved(tmp_path, time_s=[10, 100, 200, 300, 390], ethane_ppb=[1, 1, 3, 1, 1])
    assert "slow_instrument" in codes(analyzed(record(path)))


def test_the_part_of_a_merged_fill_outside_a_marker_is_no_background():
    benzene = np.full(400, np.nan)
    for start, stop in [(20, 40), (60, 80), (160, 200), (300, 320)]:
        benzene[start:stop] = 1 + 2 * BELL[start:stop].mean()
    flight = record(CO_ppm=0.1 + BELL, CO2_ppm=400 + 9 * BELL, benzene_ppb=benzene)
    result = analyzed(flight, smokelens.Plume(165, 240, backgrounds=((135, 165), (250, 280))))
    assert result.er("benzene") == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize("kind", ["flight", "burn"])
@pytest.mark.parametrize("first", [0, 10, 25])
def test_a_slow_sample_that_straddles_a_marker_is_no_background(tmp_path, kind, first):
    starts = np.arange(first, 350, 50)
    ethane = [1 + 2 * block(1)[start : start + 50].mean() for start in starts]
    path = saved(tmp_path, start_s=starts - 0.5, stop_s=starts + 49.5, ethane_ppb=ethane)
    assert analyzed(record(path, kind=kind), smokelens.Plume(158, 242)).er("ethane") == pytest.approx(2)


@pytest.mark.parametrize(("gap", "flagged"), [((160, 168), True), ((200, 208), False)])
def test_a_gap_in_co_during_a_fill_is_flagged(tmp_path, gap, flagged):
    path = saved(tmp_path, start_s=[20, 150, 350], stop_s=[40, 170, 370], ethane_ppb=[1, 2, 1])
    flight = record(path, CO_ppm=np.where(block(1, *gap), np.nan, 0.1 + block(1)))
    assert ("gap_in_fill" in codes(analyzed(flight))) == flagged


def test_there_are_no_ratios_to_a_reference_that_is_not_detected():
    flicker = 1 + 0.1 * (-1) ** TIME + block(0.01)
    result = analyzed(record(CH3CN_ppb=flicker, benzene_ppb=block(2)), reference="CH3CN")
    assert np.isnan(result.er("benzene"))
    assert "no_reference" in codes(result)
    assert result.ef("CO2") == pytest.approx(0.9 * 500 * M_CO2 / 12.011, rel=0.01)
    with pytest.raises(smokelens.SmokeLensError, match="not a gas"):
        smokelens.Method(reference="OA")


@pytest.mark.parametrize(("end", "flagged"), [(249.5, False), (200, True)])
def test_a_fuel_mass_typed_for_another_window_is_flagged(end, flagged):
    mass = np.interp(TIME, [160, 240], [0.003, 0.002])
    burn = record(kind="burn", settings=DUCT | {"m": "fuel_mass:kg"}, q=np.ones(400), m=mass)
    assert ("fuel_disagrees" in codes(analyzed(burn, replace(BURNED, end=end), ef_method="duct"))) == flagged
