"""The printed numbers, worked out with their units, must give the printed outcome."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from smokelens import Method, Plume, analyze, define_plume, read
from smokelens.plumes.result import numbers_of
from smokelens.plumes.working import show_working
from smokelens.projects.samples import samples
from smokelens.simulator import simulate_transects

# Base units get unrelated sizes, so that a wrong dimension gives a wrong number. A kg is one of fuel.
GRAM, MOLE, CUBIC_METER, SECOND, KILOGRAM = 1.7, 2.9, 4.3, 7.1, 11.3
UNITS = {
    "µg m⁻³": 1e-6 * GRAM / CUBIC_METER,
    "ppm": 1e-6,
    "ppb": 1e-9,
    "mol": MOLE,
    "m³": CUBIC_METER,
    "kg": KILOGRAM,
    "g": GRAM,
    "s": SECOND,
    "%": 0.01,
}
UNIT = "|".join(UNITS)
NUMBER = r"\d+\.?\d*(?:e[-+]\d+)?"


def evaluate(text):
    def quantity(match):
        unit = re.sub(UNIT, lambda one: repr(UNITS[one[0]]), match[2]).replace("·", "*")
        return f"({match[1]} * {unit})"

    arithmetic = re.sub(
        rf"({NUMBER}\)?) ((?:{UNIT})(?:[/·](?:{UNIT}))*)", quantity, text.split(",")[0].replace("g C", "g")
    )
    for sign, python in {"×": "*", "−": "-", "²": "**2", "√": "sqrt"}.items():
        arithmetic = arithmetic.replace(sign, python)
    assert re.fullmatch(r"(sqrt|[-+*/(). \de])+", arithmetic), text
    return eval(arithmetic, {"sqrt": np.sqrt})


def checked(result, species):
    """Return the steps by their first word, after checking each one."""
    steps = show_working(result, species)
    for step in steps:
        last_digit = 0.0051 if "%" in step.outcome else {"MCE": 6e-5, "CE ": 6e-4}.get(step.equation[:3], 0)
        assert evaluate(step.numbers) == pytest.approx(evaluate(step.outcome), rel=3e-4, abs=last_digit), step
    return {step.equation.split()[0]: step for step in steps}


@cache
def sample(name):
    record, plume = read(*samples()[name].paths), samples()[name].truth["plumes"][0]
    return record, define_plume(record, plume["start"], plume["end"])


def check_every_species(result):
    numbers = numbers_of(result)
    assert np.isfinite(numbers.ef).sum() > 10
    for label, er, ef in zip(numbers.analytes.labels, numbers.er, numbers.ef, strict=True):
        steps = checked(result, label)
        for name, value in (("ER", er), ("EF", ef)):
            stated = float(steps[name].outcome.split()[0]) if name in steps else np.nan
            assert stated == pytest.approx(value, rel=1e-4, nan_ok=True)
        assert {"MCE", "CE", "Flaming"} <= steps.keys()


@pytest.mark.parametrize(
    "method",
    [
        Method(),
        Method(fuel_carbon=0.457, carbon=("CO2", "CO")),
        Method(ef_method="total-carbon"),
        Method(ef_method="co", co_factor=99.3),
        Method(reference="CO2"),
        Method(reference="acetonitrile"),
        Method(ratio="least-squares"),
        Method(ratio="orthogonal"),
        Method(ratio="reduced-major-axis", reference="CO2"),
    ],
)
def test_a_flight_with_gases_particles_and_canisters(method):
    result = analyze(*sample("wildfire_flight"), method)
    check_every_species(result)
    assert "µg m⁻³" in checked(result, "BC")["EF"].numbers


@pytest.mark.parametrize("method", [Method(), Method(ef_method="duct", moisture=0.13)])
def test_a_burn_in_a_duct(method):
    result = analyze(*sample("pine_burn"), method)
    check_every_species(result)
    assert "ppm·mol" in checked(result, "NO")["MCE"].numbers


def test_the_duct_divides_by_the_dry_fuel():
    record, plume = sample("pine_burn")
    result = analyze(record, replace(plume, fuel_burned=0.05), Method(ef_method="duct", moisture=0.25))
    assert checked(result, "CO")["EF"].numbers.endswith("/ 0.04 kg")


def test_the_integrals_are_the_windows_own():
    simulation = simulate_transects(3, noise=0)
    frame, (truth,) = simulation.frame, simulation.plumes
    excess = (frame - frame.iloc[0]).sum()
    steps = checked(analyze(read(frame), Plume(truth.start, truth.end)), "CH4")
    co, co2 = excess["CO_ppb"] / 1000, excess["CO2_ppm"]
    for name, expected in {"MCE": [co2, co2, co], "ER": [excess["CH4_ppb"], co]}.items():
        assert [float(one) for one in re.findall(NUMBER, steps[name].numbers)] == pytest.approx(expected, rel=1e-4)


def test_a_gap_in_the_reference_is_left_out_of_both_integrals():
    simulation = simulate_transects(3, noise=0)
    frame, (truth,) = simulation.frame.copy(), simulation.plumes
    frame.loc[240:260, "CO2_ppm"] = np.nan
    excess = (frame - frame.iloc[0]).dropna().sum()
    step = checked(analyze(read(frame), Plume(truth.start, truth.end), Method(reference="CO2")), "CH4")["ER"]
    printed = [float(one) for one in re.findall(NUMBER, step.numbers)]
    assert printed == pytest.approx([excess["CH4_ppb"], excess["CO2_ppm"]], rel=1e-4)


def test_a_lone_canister_is_not_said_to_have_a_slope():
    simulation = simulate_transects(3)
    canisters = pd.DataFrame({"start_s": [50, 260, 400], "stop_s": [60, 270, 410], "ethane_ppb": [1.0, 9.0, 1.0]})
    (truth,) = simulation.plumes
    result = analyze(read(simulation.frame, canisters), Plume(truth.start, truth.end), Method(ratio="least-squares"))
    assert "slope" in checked(result, "CH4")["ER"].equation
    assert "slope" not in checked(result, "ethane")["ER"].equation


def test_total_carbon_with_no_co2_still_shows_its_sum():
    record, plume = sample("wildfire_flight")
    record = read(*samples()["wildfire_flight"].paths, columns={"CO2_CRDS": "ignore"})
    steps = checked(analyze(record, plume, Method(ef_method="total-carbon")), "CH4")
    assert list(steps) == ["ER", "Δcarbon/ΔCO", "EF"]


def test_no_result_has_no_working():
    assert show_working(analyze(read(simulate_transects(3).frame), Plume(40, 80)), "CH4") == []
