"""The committed samples, against the simulator and against a plain calculation on the files."""

import json
import re
import subprocess
import sys
import warnings
from pathlib import Path

import icartt
import numpy as np
import pandas as pd
import pytest
from molmass import Formula

from smokelens.measurements.naming.recognition import recognize
from smokelens.readers.table import Column
from tests.core.simulator.plain import excess, screen_pass, screen_rate

FOLDER = Path(__file__).parents[3] / "sample_data"
FLIGHT, PINE, PEAT = json.loads((FOLDER / "samples.json").read_text(encoding="utf-8"))
FILES = [*FLIGHT["files"], *PINE["files"], *PEAT["files"]]
TO_PPB = {"ppmv": 1e3, "ppmC": 1e3, "ppm": 1e3, "ppbv": 1, "ppb": 1, "pptv": 1e-3, "ug sm-3": 1e3}


def header(path):
    lines = path.read_text(encoding="ascii").splitlines()
    if path.suffix == ".ict":
        return lines[: int(lines[0].split(",")[0]) - 1]
    return [line for line in lines if line.startswith("#")]


def table(path):
    return pd.read_csv(path, skiprows=len(header(path)), na_values=[-9999])


def channels(name):
    """Return (column, species, factor to ppb) for a file's species."""
    path = FOLDER / name
    if path.suffix == ".ict":
        lines = header(path)
        units = dict(line.split(", ")[:2] for line in lines[12 : 12 + int(lines[9])])
    else:
        units = {column: column.split("(")[1][:-1] for column in table(path)}
    return [(c, recognize(Column(c, unit)).species, TO_PPB[unit]) for c, unit in units.items() if unit in TO_PPB]


def window(plume):
    return [(pd.Timestamp(plume[edge]) - pd.Timestamp("2024-08-14")).total_seconds() for edge in ("start", "end")]


@pytest.fixture(scope="module")
def flight():
    return table(FOLDER / "wildfire_flight.ict")


def test_the_committed_samples_are_what_the_simulator_writes(tmp_path):
    subprocess.run([sys.executable, "-m", "smokelens.simulator", tmp_path], check=True)
    assert {path.name for path in tmp_path.iterdir()} == {*FILES, "samples.json"}
    for name in FILES:
        assert header(tmp_path / name) == header(FOLDER / name)
        fresh, kept = table(tmp_path / name), table(FOLDER / name)
        assert list(fresh) == list(kept)
        for column in kept:
            last_digit = next(10.0**-n for n in range(9) if kept[column].round(n).equals(kept[column]))
            np.testing.assert_allclose(fresh[column], kept[column], rtol=0, atol=1.01 * last_digit)
            assert ((fresh[column] - kept[column]).abs() > 0).mean() < 0.02
    number = re.compile(r"(?<=: )[\d.e+-]+")
    fresh, kept = ((folder / "samples.json").read_text(encoding="utf-8") for folder in (tmp_path, FOLDER))
    assert number.sub("", fresh) == number.sub("", kept)
    np.testing.assert_allclose(*(np.array(number.findall(text), float) for text in (fresh, kept)), rtol=2e-5)


def test_the_samples_are_small_and_say_synthetic():
    assert sum(path.stat().st_size for path in FOLDER.iterdir()) < 5e6
    for name in FILES:
        assert "synthetic" in " ".join(header(FOLDER / name))


@pytest.mark.parametrize("name", FLIGHT["files"])
def test_an_independent_reader_accepts_the_icartt_files(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        dataset = icartt.Dataset(FOLDER / name)
    assert list(dataset.variables) == list(table(FOLDER / name))
    assert dataset.data[:]["Time_Start"][0] < 86400 < dataset.data[:]["Time_Start"][-1]


@pytest.mark.parametrize("sample", [FLIGHT, PINE, PEAT], ids=lambda sample: sample["name"])
def test_the_answers_name_the_species_of_the_columns(sample):
    names = {species.name for name in sample["files"] for _, species, _ in channels(name)}
    for plume in sample["plumes"]:
        assert set(plume["er"]) == set(plume["ef"]) == names


@pytest.mark.parametrize("plume", FLIGHT["plumes"], ids=lambda plume: plume["name"])
def test_flight_mce_and_total_carbon_factors(flight, plume):
    co, co2, carbon, organic, black = (
        excess(flight.Time_Start, flight[column], *window(plume)).sum()
        for column in ("CO_CRDS", "CO2_CRDS", "Total_Carbon", "OA_AMS", "BC_SP2")
    )
    carbon += (organic / 1.73 + black) / 12.011 / 44.615
    assert co2 / (co2 + co / 1000) == pytest.approx(plume["mce"], abs=0.002)
    assert 500 * 28.01 / 12.011 * co / 1000 / carbon == pytest.approx(plume["ef"]["CO"], rel=0.03)


def test_flight_ratios_of_every_continuous_species(flight):
    for plume in (FLIGHT["plumes"][0], FLIGHT["plumes"][-1]):
        co = excess(flight.Time_Start, flight.CO_CRDS, *window(plume)).sum() / 1000
        for column, species, factor in channels("wildfire_flight.ict"):
            total = excess(flight.Time_Start, flight[column], *window(plume)).sum()
            ratio = total / co * (1 if species.name == "CO2" or species.phase == "particle" else factor)
            assert ratio == pytest.approx(plume["er"][species.name], rel=0.03), column


def test_flight_windows_have_clean_air_on_each_side(flight):
    co = flight.set_index("Time_Start").CO_CRDS
    for start, end in map(window, FLIGHT["plumes"]):
        for side in (co.loc[start - 30 : start], co.loc[end : end + 30]):
            assert side.count() == 31
            assert side.between(80, 130).all()


def test_a_pass_is_ragged_with_mce_on_both_sides_of_090(flight):
    co, co2 = (excess(flight.Time_Start, flight[c], *window(FLIGHT["plumes"][0])) for c in ("CO_CRDS", "CO2_CRDS"))
    strong = co > co.max() / 10
    assert ((co[1:-1] > co[:-2]) & (co[1:-1] > co[2:]) & strong[1:-1]).sum() >= 5
    assert 0.15 < (co2 / (co2 + co / 1000) > 0.9)[strong].mean() < 0.85


def test_canisters_give_the_ratios_over_their_fills(flight):
    cans = table(FOLDER / "wildfire_canisters.ict")
    assert 3 <= (cans == -8888).sum().sum() < 0.05 * cans.size
    cans = cans.replace(-8888, 0)
    co = flight.set_index("Time_Start").CO_CRDS
    cans["CO"] = [co.loc[a : b - 1].mean() for a, b in zip(cans.Time_Start, cans.Time_Stop, strict=True)]
    errors = []
    for plume in FLIGHT["plumes"]:
        start, end = window(plume)
        above = cans[cans.Time_Start.between(start, end)].mean() - cans[cans.Time_Stop < start].iloc[-1]
        errors.append([above[c] / above.CO / plume["er"][s.name] - 1 for c, s, _ in channels("wildfire_canisters.ict")])
    assert np.median(np.abs(errors), axis=0).max() < 0.03


def test_the_screen_gives_the_emission_rate(flight):
    fire = FLIGHT["fires"][0]
    stack = [plume for plume in FLIGHT["plumes"] if plume["name"] in fire["screen"]]
    passes = [screen_pass(flight, "Time_Start", "CO_CRDS", *window(plume)) for plume in stack]
    assert screen_rate(passes, 28.01) == pytest.approx(fire["emission_rate_t_per_h"]["CO"], rel=0.05)


@pytest.mark.parametrize("sample", [PINE, PEAT], ids=lambda sample: sample["name"])
def test_duct_and_carbon_balance_give_a_burns_factors(sample):
    burn, (plume,), fuel = table(FOLDER / sample["files"][0]), sample["plumes"], sample["fuel"]
    before, after = burn[burn["Time (s)"] < plume["start"]], burn[burn["Time (s)"] > plume["end"]]
    assert len(before) >= 120
    above = (burn - before.mean())[burn["Time (s)"].between(plume["start"], plume["end"])]
    air = burn["Duct flow (sm3/s)"] * 44.615
    moles = {s: (above[c] * factor * 1e-9 * air).sum() for c, s, factor in channels(sample["files"][0])}
    dry = (before.mean() - after.mean())["Fuel mass (g)"] / 1000 / (1 + fuel["moisture"])
    carbon = sum(amount * species.carbon_atoms for species, amount in moles.items()) * 12.011
    assert carbon == pytest.approx(1000 * dry * fuel["carbon_fraction"], rel=0.002)
    for species, amount in moles.items():
        duct = amount * Formula(species.formula).mass / dry
        assert duct == pytest.approx(plume["ef"][species.name], rel=0.01), species.name


@pytest.mark.parametrize(("sample", "published"), [(PINE, (0.93, 0.53)), (PEAT, (0.76, 2.37))])
def test_burns_follow_afroz_table_1_and_turn_to_smoldering_when_stated(sample, published):
    burn, (plume,) = table(FOLDER / sample["files"][0]), sample["plumes"]
    assert (plume["mce"], plume["ef"]["HCN"]) == pytest.approx(published)
    co, co2 = (burn[column] - burn[column][:120].mean() for column in ("CO (ppm)", "CO2 (ppm)"))
    assert co2.sum() / (co2.sum() + co.sum()) == pytest.approx(plume["mce"], abs=0.001)
    low = (co2 / (co2 + co) < 0.9) & (co + co2 > 1)
    assert (low.rolling(180).sum() == 180).idxmax() - 179 == pytest.approx(plume["transition"], abs=1)
