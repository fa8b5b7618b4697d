import math

import pytest

from smokelens.campaign.literature import literature
from smokelens.chemistry.composition import mass_fractions, mean_molecule, volatility
from smokelens.chemistry.formulas import log_saturation_concentration, unsaturation
from smokelens.measurements.species import Species


@pytest.mark.parametrize(("formula", "expected"), [("C6H6", 8.653), ("C6H10O5", 3.434), ("C6H5NO4", 2.815)])
def test_li_2016_volatility(formula, expected):
    assert log_saturation_concentration(Species(formula, formula)) == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize(("formula", "expected"), [("C2H6", 0), ("C10H8", 7), ("C7H5N", 6), ("CH3Cl", 0)])
def test_degree_of_unsaturation(formula, expected):
    assert unsaturation(Species(formula, formula)) == expected


def test_permar_figure_3():
    fractions = mass_fractions(literature("Permar 2021"))
    cumulative = fractions.table.set_index("rank")["cumulative"]
    assert cumulative[10] == pytest.approx(0.53, abs=0.02)
    assert (cumulative[76], cumulative[117]) == pytest.approx((0.95, 0.99), abs=0.005)
    assert fractions.top(10)["share"].sum() == pytest.approx(cumulative[10])
    assert fractions.table.query("o_to_c > 0")["share"].sum() == pytest.approx(0.67, abs=0.02)  # section 5


def test_afroz_section_3_2_classes():
    def share(fuel, elements):
        return (
            mass_fractions(literature(f"Afroz 2026 {fuel}"))
            .by("elements")
            .table.set_index("elements")["share"][elements]
        )

    assert share("pine needles (wet)", "CH") == pytest.approx(0.35, abs=0.03)
    assert share("peat with mulch (wet)", "CHN") == pytest.approx(0.21, abs=0.01)


def test_the_mean_molecule_is_weighted_by_moles(smoke):
    mean = mean_molecule(smoke({"benzene": 1, "methanol": 3, "CH4": 100}, "er"))
    assert (mean.carbon_number, mean.h_to_c, mean.o_to_c, mean.unsaturation) == pytest.approx((2.25, 2, 1 / 3, 1))
    assert mean.molar_mass == pytest.approx((78.11 + 3 * 32.04) / 4, rel=1e-3)


def test_volatility_bins_and_what_has_no_fit(smoke):
    result = volatility(smoke({"benzene": 6, "C6H10O5": 2, "dimethyl sulfide": 2}))
    assert result.table[["log_c0_bin", "value", "volatility"]].to_numpy().tolist() == [[3, 2, "IVOC"], [9, 6, "VOC"]]
    assert (result.ivoc_share, result.coverage) == pytest.approx((0.25, 0.8))
    assert "dimethyl sulfide" in result.notes[0]


def test_a_species_with_no_value_is_named(smoke):
    fractions = mass_fractions(smoke({"benzene": 1, "toluene": math.nan}))
    assert fractions.total == 1
    assert "toluene" in fractions.notes[0]
