"""What must hold for any plume."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import smokelens
from smokelens.measurements.species import require_species
from smokelens.simulator import simulate_transects
from tests.made import CARBON, M_CO, STANDARD_DENSITY, analyzed

MODES = st.sampled_from(["auto", "linear", "mean", "before", "cleanest"])


@st.composite
def cases(draw):
    """A simulated frame with holes in it, and a window on its plume."""
    simulation = simulate_transects(draw(st.integers(0, 10**6)), mce=draw(st.floats(0.8, 0.98)), drift=1.0)
    frame, truth = simulation.frame.copy(), simulation.plumes[0]
    for column in frame.columns[1:]:
        first = int(truth.start) + draw(st.integers(0, 40))
        frame.loc[first : first + draw(st.integers(-1, 5)), column] = np.nan
    return frame, smokelens.Plume(truth.start + draw(st.floats(-9, 5)), truth.end + draw(st.floats(-5, 9)))


def numbers(result):
    return np.concatenate([[result.mce, result.mce_uncertainty], result.table()[["er", "ef"]].to_numpy().ravel()])


@given(cases(), MODES, st.floats(0.3, 0.6))
def test_carbon_closes(case, mode, fuel_carbon):
    table = analyzed(smokelens.read(case[0]), case[1], background=mode, fuel_carbon=fuel_carbon).table()
    species = [require_species(name) for name in table.index]
    carbon = np.nansum(
        [ef * one.carbon_atoms * CARBON / one.molar_mass for ef, one in zip(table["ef"], species, strict=True)]
    )
    assert carbon == pytest.approx(1000 * fuel_carbon, rel=1e-4)


@given(cases(), st.sampled_from(["threshold", "transition"]), st.floats(0, 1))
def test_phases_add_up(case, rule, where):
    frame, plume = case
    plume = replace(plume, transition=plume.start + where * (plume.end - plume.start))
    result = analyzed(smokelens.read(frame), plume, phase_rule=rule)
    phases = result.phases.values()
    assert sum(phase.duration for phase in phases) == pytest.approx(plume.end - plume.start)
    assert sum(phase.carbon_share for phase in phases) == pytest.approx(1)
    integrals = sum(phase.table()["integral"] for phase in phases)
    np.testing.assert_allclose(integrals, result.table()["integral"], rtol=1e-7)


@given(cases(), MODES, st.sampled_from([("ppm", 1e-3), ("ppt", 1e3), ("%", 1e-7), ("mol/mol", 1e-9)]))
def test_units_change_nothing(case, mode, other):
    frame, plume = case
    converted = frame.assign(CO_ppb=frame["CO_ppb"] * other[1], CO2_ppm=frame["CO2_ppm"] * 1000)
    record = smokelens.read(converted, columns={"CO_ppb": f":{other[0]}", "CO2_ppm": ":ppb"}, kind="flight")
    expected = numbers(analyzed(smokelens.read(frame), plume, background=mode))
    np.testing.assert_allclose(numbers(analyzed(record, plume, background=mode)), expected, rtol=1e-6)


@given(cases())
def test_a_gas_given_as_a_mass_changes_nothing(case):
    frame, plume = case
    as_mass = frame.assign(CO_ppb=frame["CO_ppb"] * 1e-3 * M_CO * STANDARD_DENSITY)
    result = analyzed(smokelens.read(as_mass, columns={"CO_ppb": ":µg/sm³"}), plume)
    np.testing.assert_allclose(numbers(result), numbers(analyzed(smokelens.read(frame), plume)), rtol=1e-4)


@given(cases(), MODES, st.integers(1, 2_000_000_000))
def test_a_shift_of_time_changes_nothing(case, mode, shift):
    frame, plume = case
    plume = smokelens.Plume(round(plume.start * 64) / 64, round(plume.end * 64) / 64)
    record = smokelens.read(frame.assign(time_s=frame["time_s"] + shift), time_format="seconds")
    moved = analyzed(record, smokelens.Plume(plume.start + shift, plume.end + shift), background=mode)
    np.testing.assert_allclose(
        numbers(moved), numbers(analyzed(smokelens.read(frame), plume, background=mode)), rtol=1e-6
    )


@given(st.integers(0, 1000), st.floats(-100, 700), st.floats(-100, 700), MODES)
def test_any_window_gives_a_sane_mce_or_a_reason(seed, start, end, mode):
    record = smokelens.read(simulate_transects(seed, drift=1.0).frame)
    result = analyzed(record, smokelens.Plume(start, end), background=mode)
    assert (result.reason and np.isnan(result.mce)) or (not result.reason and 0.5 < result.mce < 1)
