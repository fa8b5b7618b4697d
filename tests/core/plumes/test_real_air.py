"""What takes judgement, on other people's measurements and with no settings."""

import runpy

import numpy as np
import pytest

import smokelens
from smokelens.plumes.picking import importing
from smokelens.plumes.result import spans_in_use
from smokelens.readers import read_text_table
from tests.made import analyzed, codes
from tests.real import real_file
from tests.validation import CLEAN_AIR, coverage_on_clean_air

ACT_AMERICA = "smoke/ACTAMERICA-mrg05-b200_merge_20170130_R0_L2.ict"


def between(name, start, end, **method):
    record = smokelens.read(real_file(name))
    return analyzed(record, smokelens.define_plume(record, start, end), **method)


def suggested(name):
    record = smokelens.read(real_file(name))
    return smokelens.analyze_all(record, smokelens.suggest(record))


def test_known_plumes_on_twelve_real_flights():
    path = real_file("air/score.py")
    scorer = runpy.run_path(str(path))
    scores = scorer["scores"](sorted(path.parent.glob("*.csv")))
    assert {
        name: scores[name] for name, (low, high) in scorer["LIMITS"].items() if not low <= scores[name] <= high
    } == {}


@pytest.mark.parametrize("air", CLEAN_AIR)
def test_the_interval_holds_on_other_real_air(air):
    assert np.mean(coverage_on_clean_air(air, 60)) >= 0.88


def test_a_plume_in_the_boundary_layer_keeps_to_its_air_mass():
    result = between(ACT_AMERICA, 71420, 71620)
    assert (result.mce, codes(result)) == (pytest.approx(0.92919, abs=1e-5), set())
    assert codes(between(ACT_AMERICA, 71290, 71620)) == {"background_mismatch"}
    assert suggested(ACT_AMERICA)[0].mce == pytest.approx(0.929, abs=0.01)


def test_the_cleanest_air_is_flagged_where_it_is_another_air_mass_and_its_interval_reaches_the_truth():
    result = between(ACT_AMERICA, 71420, 71620, background="cleanest")
    assert codes(result) == {"background_mismatch"}
    assert 0.03 < result.mce - 0.92919 <= result.mce_uncertainty


def test_methane_that_does_not_follow_co_is_marked():
    assert between(ACT_AMERICA, 71298, 71631).table().loc["CH4", "mark"] == "does not follow CO"


def test_a_drone_takes_the_air_from_before_it_met_the_smoke():
    assert between("smoke/K20A.csv", "11:57:30", "11:59:20").mce == pytest.approx(0.9604, abs=0.002)


def test_slow_passes_agree_with_their_authors():
    """Permar et al. 2021 give 0.90 from the same flights at 1 Hz."""
    record = smokelens.read(real_file("smoke/wecan_incomplete.csv"), columns={"CO": ":ppb", "CO2": ":ppm"})
    passes = importing.filter_rows(
        read_text_table(real_file("smoke/plume_passes_table_exl_edit.csv")), "IsEmissionPass", "1"
    )
    plumes = importing.windows_from_table(record, passes, importing.guess_columns(passes)).plumes
    results = [one for one in smokelens.analyze_all(record, plumes) if not one.reason]
    assert len(results) >= 20
    assert np.median([one.mce for one in results]) == pytest.approx(0.90, abs=0.015)
    assert all(0 <= phase.carbon_share <= 1 for one in results for phase in one.phases.values())


def test_a_refueled_stove_is_split_sample_by_sample():
    (stove,) = suggested("smoke/6.5full_RawData_Shifted.csv")
    assert stove.phase_rule == "threshold"
    assert stove.phases["flaming"].mce > 0.9 > stove.phases["smoldering"].mce
    assert stove.mce == pytest.approx(0.94221, abs=0.003)


def test_a_slow_room_fire_has_its_background_before_it_was_lit():
    (room,) = suggested("smoke/1487904718_CLT_Room_Test_1-2.csv")
    assert max(end for _, end in spans_in_use(room)) <= 0
    assert room.mce == pytest.approx(0.97352, abs=0.0005)


def test_a_calorimeters_clean_start_is_left_out():
    (cone,) = suggested("smoke/181031_LaGrange_5-1.XLSM")
    assert cone.plume.start == pytest.approx(170, abs=15)
    assert cone.mce == pytest.approx(0.92475, abs=0.002)


@pytest.mark.parametrize("name", ["4002_RawData.csv", "K20A.csv", "S26FF.csv", "super_pot_RawData_Recalibrated.csv"])
def test_every_proposal_has_an_mce_and_shares_that_add_up(name):
    results = suggested(f"smoke/{name}")
    assert results
    for result in results:
        shares = [phase.carbon_share for phase in result.phases.values()]
        assert np.isfinite(result.mce)
        assert min(shares) >= 0 and sum(shares) == pytest.approx(1)


def test_the_mass_that_a_room_fire_emitted():
    record = smokelens.read(real_file("smoke/1487904718_CLT_Room_Test_1-2.csv"))
    result = analyzed(record, smokelens.Plume(0, 7480, backgrounds=((-60, -1),)))
    assert result.mce == pytest.approx(0.97352, abs=1e-4)
    assert list(result.table().loc[["CO", "CO2"], "emitted"]) == pytest.approx([31.3e3, 1808e3], rel=0.01)
