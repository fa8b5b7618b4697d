import csv
import math
from importlib.resources import files

import molmass
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smokelens.errors import SmokeLensError
from smokelens.measurements.species import find_species, known_species, require_species
from tests.real import real_file


@pytest.mark.parametrize(
    ("text", "name", "formula"),
    [
        ("co2", "CO2", "CO2"),
        ("CO₂", "CO2", "CO2"),
        ("Carbon Monoxide", "CO", "CO"),
        ("sulphur dioxide", "SO2", "O2S"),
        ("x2MeFuran", "2-methylfuran", "C5H6O"),
        ("alpha-pinene", "α-pinene", "C10H16"),
        ("t-2-butene", "trans-2-butene", "C4H8"),
        ("ethylene", "ethene", "C2H4"),
        ("Anisol", "anisole", "C7H8O"),
        ("methyl furan", "methylfurans", "C5H6O"),
        ("Butene_1_2methyl", "2-methyl-1-butene", "C5H10"),
        ("Benzene_1ethyl_2methyl", "2-ethyltoluene", "C9H12"),
        ("Butanone_2 (MEK)*", "methyl ethyl ketone", "C4H8O"),
        ("Furan, 2-methyl-", "2-methylfuran", "C5H6O"),
        ("2,2-Dimethylbutane", "2,2-dimethylbutane", "C6H14"),
        ("PM1.0", "PM1", ""),
        ("pm10_0", "PM10", ""),
        ("CH3OH", "methanol", "CH4O"),
        ("ch3cn", "acetonitrile", "C2H3N"),
        ("HCOOH", "formic acid", "CH2O2"),
        ("C6H6", "benzene", "C6H6"),
        ("(CH3)2CO", "acetone", "C3H6O"),
        ("CH3COOH", "acetic acid", "C2H4O2"),
        ("C5H9O4N", "C5H9NO4", "C5H9NO4"),
        ("C6H7+", "benzene", "C6H6"),
        ("C6H6H+", "benzene", "C6H6"),
        ("[C6H6+H]+", "benzene", "C6H6"),
        ("C6H6O·H+", "C6H6O", "C6H6O"),
        ("C3H6O·NH4+", "C3H6O", "C3H6O"),
        ("IC2H4O2-", "C2H4O2", "C2H4O2"),
        ("HONO·I⁻", "HONO", "HNO2"),
        ("I(HCOOH)-", "formic acid", "CH2O2"),
        ("m79.0542", "benzene", "C6H6"),
        ("m/z 69.070", "C5H8", "C5H8"),
        ("mz69_034", "furan", "C4H4O"),
        ("m63.0263", "dimethyl sulfide", "C2H6S"),
        ("m205.195", "C15H24", "C15H24"),
        ("m79.0587", "m79.0587", ""),
        ("m69", "m69", ""),
        ("m44.9971", "m44.9971", ""),
        ("MACR_MVK", "MVK+MACR", "C4H6O"),
        ("MVK, methacrolein, crotonaldehyde", "crotonaldehyde+methacrolein+methyl vinyl ketone", "C4H6O"),
        ("PropanalAcetone", "acetone+propanal", "C3H6O"),
        ("NO2+NO", "NOx", "NO2"),
        ("cyclopentanone/isomers", "C5H8O", "C5H8O"),
        ("UnknownC2H4O", "unknown C2H4O", "C2H4O"),
    ],
)
def test_spellings(text, name, formula):
    species = require_species(text)
    assert (species.name, species.formula) == (name, formula)
    assert find_species(species.name) == species


@pytest.mark.parametrize(
    "text",
    ["", "ΔCO", "O_C", "CH2", "SOC", "CFC999", "H3O+", "NO+", "I-", "IH2O-", "CHO2+", "m21.022", "m37", "CO+CO2"],
)
def test_not_species(text):
    assert find_species(text) is None


def test_totals_and_part_sums():
    assert all(require_species(text).isomer_total for text in ("C3H6O", "C5H8", "monoterpenes", "heptanes"))
    assert not any(require_species(text).isomer_total for text in ("C2H2", "m,p-xylene", "MVK+MACR", "NOx"))
    assert require_species("m+p-xylene").parts == ("m-xylene", "p-xylene")


@pytest.mark.parametrize(("name", "mass"), [("CO", 28.01), ("CO2", 44.009), ("NOx", 46.005), ("guaiacol", 124.139)])
def test_molar_masses_of_hayden_2022_table_a1(name, mass):
    assert require_species(name).molar_mass == pytest.approx(mass, abs=0.003)


def test_carbon_and_organic_gases():
    names = ("CO", "CH4", "total carbon", "NMOG carbon", "OC", "NH3", "HCN", "toluene")
    assert [require_species(name).carbon_atoms for name in names] == [1, 1, 1, 1, 1, 0, 1, 7]
    assert [name for name in names if require_species(name).is_nmog] == ["HCN", "toluene"]
    assert math.isnan(require_species("OA").molar_mass)


def test_no_spelling_in_the_table_is_shadowed_by_another():
    text = files("smokelens.measurements").joinpath("species.csv").read_text(encoding="utf-8")
    for row in csv.DictReader(text.splitlines()):
        formula = row["formula"] if row["kind"] == "only" else ""
        for spelling in filter(None, [row["name"], formula, *row["synonyms"].split(";")]):
            assert require_species(spelling).name == row["name"], spelling


def test_formulas_are_in_hill_order_and_parts_are_isomers():
    for species in known_species():
        if species.formula:
            assert molmass.Formula(species.formula, parse_oligos=False).formula == species.formula
        for part in map(require_species, species.parts):
            assert part.name in species.parts
            assert species.family == "sum" or part.formula == species.formula


def test_formulas_agree_with_neiva():
    # NEIVA's formula is not that of the compound named in these rows.
    wrong = {"ethylene glycol", "1-Butenylbenzene", "ethyl benzoate", "carvone", "phthalic acid"}
    with real_file("neiva/Property_Surrogate.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if find_species(row["compound"])]
    assert len(rows) > 250
    assert wrong == {
        row["compound"]
        for row in rows
        if molmass.Formula(row["formula"]).formula != require_species(row["compound"]).formula
    }


def test_a_misspelling_gets_close_matches():
    with pytest.raises(SmokeLensError, match="Did you mean benzene"):
        require_species("benzenne")


NAMES = st.sampled_from([species.name for species in known_species()])


@given(st.lists(NAMES | st.sampled_from(["+", "particle ", "unknown ", "s", "H+", "m1", "7.1"]), max_size=3))
def test_any_species_found_is_found_again_by_its_name(pieces):
    species = find_species("".join(pieces))
    assert species is None or find_species(species.name) == species


def test_a_long_run_of_isomers_is_not_a_sum():
    assert find_species("butene" * 33) is None
    assert require_species("iBuONO2and2BuONO2").parts == ("2-butyl nitrate", "isobutyl nitrate")
