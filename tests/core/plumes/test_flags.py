import numpy as np
import pandas as pd
import pytest

import smokelens
from smokelens.simulator import simulate_transects
from tests.made import TIME, analyzed, block, codes, frame, record


def flags_with(change=None, window=None, background=None, **settings):
    simulation = simulate_transects(3, **settings)
    frame, truth = simulation.frame.copy(), simulation.plumes[0]
    plume = window(frame, truth) if window else smokelens.Plume(truth.start, truth.end)
    if change:
        change(frame, frame["time_s"].between(truth.start, truth.end), truth)
    return codes(analyzed(smokelens.read(frame, kind="flight"), plume, background=background))


def peak_time(frame):
    return float(frame["time_s"][frame["CO_ppb"].idxmax()])


def step_co2(frame, inside, truth):
    frame["CO2_ppm"] += 5 * (frame["time_s"] > truth.end - 5)


def haze(frame, inside, truth):
    frame["CO_ppb"] += 300 * frame["time_s"].between(truth.start - 40, truth.end + 40)


def clip(frame, inside, truth):
    frame["CO_ppb"] = frame["CO_ppb"].clip(upper=frame["CO_ppb"][inside].quantile(0.8))


def scramble(frame, inside, truth):
    frame.loc[inside, "CO2_ppm"] = np.random.default_rng(0).permutation(frame["CO2_ppm"][inside].to_numpy())


def lose_co2(frame, inside, truth):
    frame.loc[(frame["time_s"] - peak_time(frame)).abs() < 8, "CO2_ppm"] = np.nan


def lift_co2(frame, inside, truth):
    frame["CO2_ppm"] += 4 * inside


def noisy_co2(frame, inside, truth):
    frame["CO2_ppm"] += np.random.default_rng(0).normal(0, 4, len(frame))


@pytest.mark.parametrize(
    ("code", "case"),
    [
        ("background_mismatch", {"change": step_co2}),
        ("background_in_smoke", {"change": haze, "background": "linear"}),
        ("saturated", {"change": clip}),
        ("poor_correlation", {"change": scramble}),
        ("gaps", {"change": lose_co2}),
        ("slope_disagrees", {"change": lift_co2}),
        ("weak_co2", {"change": noisy_co2}),
        ("likely_lag", {"lag": 5}),
        ("mce_out_of_range", {"mce": 0.999}),
        ("marker_cuts_plume", {"window": lambda frame, truth: smokelens.Plume(truth.start, peak_time(frame))}),
        (
            "few_samples",
            {
                "window": lambda frame, _: smokelens.Plume(
                    peak_time(frame) - 1, peak_time(frame) + 1, backgrounds=((0, 30),)
                )
            },
        ),
    ],
)
def test_each_fault_raises_its_flag(code, case):
    assert code in flags_with(**case)


@pytest.mark.parametrize(
    "case",
    [
        {"change": step_co2},
        {"change": haze, "background": "linear"},
        {"change": clip},
        {"change": noisy_co2},
        {"lag": 5},
    ],
)
def test_one_cause_raises_one_flag(case):
    assert len(flags_with(**case)) == 1


def test_no_one_is_told_to_move_a_marker_past_the_end_of_the_record():
    flight = smokelens.read(frame().assign(CO_ppm=0.1 + block(1) * TIME / 200).iloc[:200], kind="flight")
    flags = {flag.code: flag.detail for flag in analyzed(flight, smokelens.Plume(150, 199)).flags}
    assert "marker_cuts_plume" not in flags
    assert "Move" not in flags["record_cuts_plume"]


def test_a_trace_gas_with_too_much_of_the_carbon_is_flagged():
    """Benzene given in ppt but labelled ppb holds 12 of 22 carbon atoms."""
    (flag,) = (one for one in analyzed(record(benzene_ppb=block(2000))).flags if one.code == "implausible_carbon")
    assert "benzene holds 55%" in flag.title
    assert "implausible_carbon" not in codes(analyzed(record(benzene_ppb=block(2))))


def test_species_are_marked_where_they_stray_form_or_are_consumed():
    bell = np.exp(-(((TIME - 200) / 15) ** 2))
    columns = {"CH4_ppb": 1900 + 300 * block(1, 150, 250) * (1 + np.sin(TIME / 3) / 3), "HCN_ppb": 4 * bell}
    columns |= {"O3_ppb": 40 + 20 * bell, "O2_ppm": 209_000 - 12 * bell}
    table = analyzed(record(CO_ppm=0.1 + bell, CO2_ppm=400 + 9 * bell, **columns)).table()
    marks = table["mark"][table["mark"] != ""].to_dict()
    assert marks == {"CH4": "does not follow CO", "O3": "forms in the plume", "O2": "consumed"}
    assert table.loc["O2", "er"] == pytest.approx(-12_000, rel=1e-3)
    assert table.loc["O2", ["ef", "ef_carbon_balance"]].isna().all()


@pytest.mark.parametrize("autocorrelation", [0, 0.8])
def test_a_clean_plume_raises_none(autocorrelation):
    for seed in range(8):
        simulation = simulate_transects(
            seed, plumes=6, mce=0.82 + 0.02 * seed, drift=1.0, autocorrelation=autocorrelation
        )
        record = smokelens.read(simulation.frame)
        for truth in simulation.plumes:
            result = analyzed(record, smokelens.Plume(truth.start, truth.end))
            assert (result.reason, codes(result)) == ("", set())


def test_a_record_with_no_co2_has_no_gap():
    result = analyzed(smokelens.read(frame(CO_ppm=0.1 + block(1) * TIME / 200).drop(columns="CO2_ppm"), kind="flight"))
    assert "No MCE" in result.reason
    assert codes(result) == set()


def burn_codes(excess_co, excess_co2, span):
    seconds, noise = np.arange(5000.0), np.random.default_rng(1).normal(size=(2, 5000))
    gases = {
        "CO_ppm": 0.1 + excess_co(seconds) + 0.002 * noise[0],
        "CO2_ppm": 420 + excess_co2(seconds) + 0.1 * noise[1],
    }
    burn = smokelens.read(pd.DataFrame({"time_s": seconds} | gases), kind="burn")
    return {flag.code for flag in smokelens.analyze(burn, smokelens.Plume(*span)).flags}


@pytest.mark.parametrize(("lifetime", "flagged"), [(3000, True), (400, False)])
def test_a_burn_whose_smoke_never_clears(lifetime, flagged):
    codes = burn_codes(lambda t: 40 * np.exp(-t / lifetime), lambda t: 600 * np.exp(-t / lifetime), (0, 1000))
    assert ("no_clean_air" in codes) == flagged


@pytest.mark.parametrize(("strength", "flagged"), [(1, True), (50, False)])
def test_drifting_air_read_as_a_burn(strength, flagged):
    def smoke(seconds):
        return strength * (np.abs(seconds - 2500) < 200)

    codes = burn_codes(smoke, lambda seconds: 9 * smoke(seconds) + seconds / 1000, (2100, 3700))
    assert ("drift_could_matter" in codes) == flagged
