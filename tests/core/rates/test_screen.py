from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import smokelens
from smokelens import Method, Plume, SmokeLensError
from smokelens.projects.samples import samples
from smokelens.rates.fluxes import TypedConditions
from smokelens.rates.screen import screen_rates
from smokelens.rates.transects import stacked_passes
from tests.made_screen import simulate_screen

# 1 ppm of CO over 2 km in a 5 m/s wind at 300 K and 900 hPa, in t/h for each metre of height.
SLAB = 1e-6 * 28.010 * 90000 / (8.31446 * 300) * 5 * 2000 * 3600 / 1e6


def slabs(heights=(300, 500, 700), excess=(1, 1, 1), east=(0, 0, 0), longitude=10.0):
    """Return passes flown north and south in turn at 50 m/s, each with 40 s of even smoke, over ground at 100 m."""
    legs = []
    for number, (height, co, offset) in enumerate(zip(heights, excess, east, strict=True)):
        smoke = co * (np.abs(np.arange(200) - 99.5) < 20)
        north = (np.arange(200) - 99.5) * 50 * (-1) ** number
        columns = {"Latitude (deg)": north / 111_195, "Longitude (deg)": longitude + offset / 111_195}
        columns |= {"GPS_Altitude (m)": height, "CO (ppm)": 0.1 + smoke, "CO2 (ppm)": 420 + 10 * smoke}
        legs.append(pd.DataFrame(columns | {"CH4 (ppm)": 2 + smoke / 10, "OA (ug/sm3)": 100 * smoke}))
    air = {"Ground_Elevation (m)": 100, "Static_Air_Temp (K)": 300, "Static_Pressure (hPa)": 900}
    air |= {"Wind_Speed (m/s)": 5, "Wind_Direction (deg)": 270}
    frame = pd.concat(legs, ignore_index=True).assign(**air)
    frame.insert(0, "time_s", np.arange(len(frame), dtype=float))
    return frame


def screen_of(frame, *options):
    passes = [Plume(start + 60, start + 140, f"Pass {start // 200}") for start in range(0, len(frame), 200)]
    return screen_rates(smokelens.read(frame), passes, *options)


def rates(screen):
    return screen.rates.set_index("species")


def test_even_slabs_by_hand():
    screen = screen_of(slabs())
    table = rates(screen)
    assert table.loc["CO", "rate"] == pytest.approx(500 * SLAB, rel=1e-3)
    assert table.loc["CO", "low"] <= 400.4 * SLAB and table.loc["CO", "high"] >= 599.4 * SLAB
    assert table.loc["CO2", "rate"] == pytest.approx(500 * SLAB * 10 * 44.009 / 28.010, rel=1e-3)
    ambient = 100 * 900 / 1013.25 * 273.15 / 300  # µg/m³
    assert table.loc["OA", "rate"] == pytest.approx(ambient * 5 * 2000 * 500 * 3600e-12, rel=1e-3)
    assert "highest pass still carries 100 %" in screen.warnings[0]
    section = screen.section
    area = np.trapezoid(np.trapezoid(section.co, section.distance), section.altitude)
    assert area == pytest.approx(2000 * 500, rel=0.02)


@pytest.mark.parametrize(
    ("change", "share"),
    [
        (lambda frame: frame.assign(**{"Wind_Direction (deg)": 30}), 0.5),
        (lambda frame: frame.iloc[:, :-2].assign(**{"U_wind (m/s)": -2.5, "V_wind (m/s)": 7}), 0.5),
        (lambda frame: frame.assign(**{"Longitude (deg)": np.resize([180, -180], len(frame))}), 1),
    ],
)
def test_only_the_normal_wind_counts(change, share):
    assert rates(screen_of(change(slabs()))).loc["CO", "rate"] == pytest.approx(500 * SLAB * share, rel=1e-3)


def test_a_clean_top_pass_closes_the_screen_and_repeated_passes_are_averaged():
    screen = screen_of(slabs((300, 302, 500, 700), (0.5, 1.5, 2, 0), (0,) * 4))
    assert rates(screen).loc["CO", "rate"] == pytest.approx(SLAB * (100.5 + 199 * 1.5 + 200), rel=1e-3)
    assert not any("highest pass" in warning for warning in screen.warnings)


def test_a_species_missing_in_a_pass_is_scaled_and_said_or_has_no_rate():
    frame = slabs(excess=(0.1, 1, 0.1))
    whole = rates(screen_of(frame))
    frame.loc[:199, "CH4 (ppm)"] = frame.loc[200:, "OA (ug/sm3)"] = np.nan
    table = rates(screen_of(frame))
    assert table.loc["CH4", "rate"] == pytest.approx(whole.loc["CH4", "rate"])
    assert table.loc["CH4", "coverage"] == pytest.approx(210 / 230)
    assert table.loc["CH4", "note"] == "no value in Pass 0: scaled there by CO"
    assert np.isnan(table.loc["OA", "rate"]) and "Pass 1" in table.loc["OA", "note"]


def test_a_short_gap_in_co_is_bridged_and_a_long_one_refused():
    frame = slabs()
    frame.loc[95:99, "CO (ppm)"] = np.nan
    screen = screen_of(frame)
    assert rates(screen).loc["CO", "rate"] == pytest.approx(500 * SLAB, rel=1e-3)
    assert "bridged" in screen.notes[0]
    frame.loc[95:115, "CO (ppm)"] = np.nan
    with pytest.raises(SmokeLensError, match="CO is missing for 21 s"):
        screen_of(frame)


@pytest.mark.parametrize(
    ("column", "named"),
    [
        ("Latitude (deg)", "latitude"),
        ("GPS_Altitude (m)", "altitude"),
        ("Ground_Elevation (m)", "ground"),
        ("Static_Air_Temp (K)", "temperature"),
        ("Static_Pressure (hPa)", "pressure"),
        ("Wind_Speed (m/s)", "wind speed"),
        ("Wind_Direction (deg)", "wind direction"),
    ],
)
def test_what_is_lacking_is_named(column, named):
    with pytest.raises(SmokeLensError, match=f"needs the.*{named}"):
        screen_of(slabs().drop(columns=column))


def test_typed_surroundings_stand_in():
    screen = screen_of(slabs().iloc[:, :-5], Method(temperature=300, pressure=900), TypedConditions(10, 90, 300))
    assert rates(screen).loc["CO", "rate"] == pytest.approx(2 * 400 * SLAB, rel=1e-3)
    assert "wind speed, wind from, ground, temperature, pressure" in screen.notes[0]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (slabs((300,), (1,), (0,)), "two passes"),
        (slabs(heights=(300, 301, 302)), "one height"),
        (slabs(heights=(900, 920, 940)), "span only 40 m"),
        (slabs(heights=(50, 300, 500)), "under the ground"),
        (slabs(east=(0, 0, 5000)), "Pass 2” lies 5 km"),
        (slabs(excess=(0, 0, 0)), "no excess"),
        (slabs().assign(**{"GPS_Altitude (m)": np.resize([300, 300, 700], 600) + np.arange(600)}), "not level"),
        (slabs().assign(**{"Latitude (deg)": 0.0}), "not a straight"),
        (slabs().assign(**{"Wind_Direction (deg)": 5}), "along the screen"),
        (slabs().assign(**{"Wind_Direction (deg)": np.repeat([270, 270, 90], 200)}), "reverses"),
    ],
)
def test_passes_that_form_no_screen_are_refused(frame, message):
    with pytest.raises(SmokeLensError, match=message):
        screen_of(frame)


@pytest.mark.parametrize(("seed", "wind_angle"), [(1, 0), (2, 35), (3, -60)])
def test_a_simulated_rate_is_recovered(seed, wind_angle):
    truth = simulate_screen(seed, wind_angle=wind_angle, drift=1)
    screen = screen_rates(smokelens.read(truth.frame), [Plume(one.start, one.end) for one in truth.plumes])
    assert screen.wind_angle == pytest.approx(abs(wind_angle), abs=2)
    for species, rate in rates(screen)["rate"].items():
        assert rate == pytest.approx(truth.emission_rate_t_per_h[species], rel=0.1), species


def test_the_sample_flights_screen_is_proposed_and_gives_its_rates():
    sample = samples()["wildfire_flight"]
    record, fire = smokelens.read(*sample.paths), sample.truth["fires"][0]
    plumes = [smokelens.define_plume(record, p["start"], p["end"], name=p["name"]) for p in sample.truth["plumes"]]
    (passes,) = stacked_passes(record, plumes)
    assert [one.name for one in passes] == fire["screen"]
    assert not stacked_passes(record, [replace(one, accepted=False) for one in plumes])
    screen = screen_rates(record, passes, others=plumes)
    co, found = rates(screen).loc["CO"], rates(screen)["rate"]
    assert co["low"] < fire["emission_rate_t_per_h"]["CO"] < co["high"] < 1.5 * co["low"]
    assert not screen.warnings
    assert len(found) > 45
    for species, rate in found.items():
        assert rate == pytest.approx(fire["emission_rate_t_per_h"][species], rel=0.1), species


def gaussian(heights, center, sigma):
    """Return the share of a plume in each metre of height, with the ground as a mirror."""
    return stats.norm.pdf(heights, center, sigma) + stats.norm.pdf(heights, -center, sigma)


def screen_through(heights, profile):
    """Return the screen of passes at some heights above the ground, through a plume of 100 t/h."""
    return screen_of(slabs(100 + heights, 100 * profile / SLAB, np.zeros(len(heights))))


@pytest.mark.parametrize(("center", "rate"), [(900, 160), (1200, 43)])
def test_passes_that_hit_or_straddle_a_thin_plume_say_so(center, rate):
    heights = np.array([300.0, 900, 1500, 2100])
    screen = screen_through(heights, gaussian(heights, center, 150))
    co = rates(screen).loc["CO"]
    assert co["rate"] == pytest.approx(rate, rel=0.01)
    assert co["low"] < 100 < co["high"]
    assert "600 m apart, do not resolve" in screen.warnings[-1]


def test_the_range_holds_the_truth_in_nine_of_ten_random_screens():
    """Half of the plumes have two layers, and every pass is out by 20 %."""
    random, ranges = np.random.default_rng(2024), []
    for trial in range(60):
        count = random.integers(3, 9)
        heights = random.uniform(100, 300) + random.uniform(150, 700) * np.arange(count)
        layers = [
            gaussian(heights, random.uniform(*heights[[0, -1]]), random.uniform(100, 500)) for _ in range(1 + trial % 2)
        ]
        profile = np.mean(layers, axis=0) * random.lognormal(0, 0.2, count)
        ranges.append(rates(screen_through(heights, profile)).loc["CO", ["low", "high"]].to_numpy(float))
    low, high = np.transpose(ranges)
    held = (low <= 100) & (high >= 100)
    print(f"Held in {held.sum()} of {len(held)}; median high / low {np.median(high / low):.1f}")
    assert held.mean() >= 0.9
    assert np.median(high / low) < 5
