"""Optics and particle number as species, and the channels that are derived from others."""

import numpy as np
import pandas as pd
import pytest

import smokelens
from smokelens import SmokeLensError
from smokelens.measurements.naming.recognition import recognize
from smokelens.readers import Column
from tests.made import M_CO, STANDARD_DENSITY, TIME, WINDOW, analyzed, block, frame, record
from tests.real import real_file


@pytest.mark.parametrize(
    ("name", "unit", "species", "symbol"),
    [
        ("Babs_405 (Mm-1)", "", "absorption 405 nm", "Mm⁻¹"),
        ("Abs470_stdPT_MOORE", "Mm-1", "absorption 470 nm", "Mm⁻¹ (standard)"),
        ("ABS660nm-dry_STP", "Mm^-1", "absorption 660 nm", "Mm⁻¹ (standard)"),
        ("totSC550", "1/Mm", "scattering 550 nm", "Mm⁻¹"),
        ("bsp_525", "km-1", "scattering 525 nm", "km⁻¹"),
        ("PM", "Mm^-1", "scattering", "Mm⁻¹"),
        ("CAPS_ext_630", "Mm⁻¹", "extinction 630 nm", "Mm⁻¹"),
        ("Ext Coeff", "/m", "extinction", "m⁻¹"),
        ("CN (cm-3)", "", "particle number", "cm⁻³"),
        ("CNgt10nm", "# std cm-3", "particle number", "cm⁻³ (standard)"),
        ("CPC_conc", "#/cc", "particle number", "cm⁻³"),
        ("nSMPS_stdPT", "#/cm3", "particle number", "cm⁻³ (standard)"),
    ],
)
def test_optics_and_number(name, unit, species, symbol):
    found = recognize(Column(name, unit))
    assert (found.species.name, found.unit.symbol) == (species, symbol)


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        *((name, "Mm-1") for name in ("ambSC550_stdPT", "ext_highRH_664", "abs_TD_405", "ABS405nm-den_STP", "Bs_G")),
        *(
            (name, "Mm-1")
            for name in ("WSAbs365", "ABS660nm-CVI_amb", "backscatter_550", "Babs_405_sd", "calc_ext_532")
        ),
        *((name, "cm-3") for name in ("CCN_034", "CNgt20nm_nonvol", "SMPS_Bin03", "Conc_CDP", "Ntot_CAPS", "HCN")),
        ("Babs_405", ""),
        ("Babs_405", "mm-1"),
    ],
)
def test_what_only_looks_like_them(name, unit):
    assert recognize(Column(name, unit)).species is None


def test_optics_and_number_get_ratios_and_factors():
    """Per kg there are 500 / 12.011 / 10 moles of CO, and 1 ppm of it is 1e-6 × 44.6 mol/m³."""
    table = analyzed(record(**{"Babs_405 (Mm-1)": 2 + block(50), "CN (cm-3)": 300 + block(2e4)})).table()
    volume = 500 / 12.011 / 10 / (1e-6 * STANDARD_DENSITY)  # m³ of smoke from a kg
    assert table.loc[["absorption 405 nm", "particle number"], "er"].tolist() == pytest.approx([50, 2e4])
    expected = [50e-6 * volume, 2e4 * 1e6 * volume]
    assert table.loc[["absorption 405 nm", "particle number"], "ef"].tolist() == pytest.approx(expected, rel=1e-3)


def test_scattering_gives_pm_with_a_typed_efficiency():
    data = frame(**{"Bscat_530 (Mm-1)": 10 + block(400)})
    made = smokelens.read(data, scattering_efficiency={"Bscat_530 (Mm-1)": 4})
    assert analyzed(made).table().loc["PM", "er"] == pytest.approx(100)
    with pytest.raises(SmokeLensError, match="not in a unit of scattering"):
        smokelens.read(data, scattering_efficiency={"CO_ppm": 4})


def test_ox_is_formed_on_the_slower_clock_and_no_gap_is_filled():
    ozone = 40 + block(30)
    ozone[20:22] = np.nan
    slow = pd.DataFrame({"time_s": TIME[::10] + 4.5, "NO2 (pptv)": 500 + block(25_000)[::10]})
    made = record(slow, O3_ppb=ozone)
    assert made.series("Ox").tolist()[:3] == pytest.approx([40.5, 40.5, np.nan], nan_ok=True)
    assert analyzed(made).table().loc["Ox", "er"] == pytest.approx(55)
    assert "Ox" not in made.columns()["species"].tolist()
    assert not record(O3_ppb=ozone, NO2_ppb=block(1), Ox_ppb=ozone).channel("Ox").derived_from


def test_an_orifice_gives_the_flow_once_its_constant_is_typed():
    """0.05 √(128 / 320) is 0.0316 kg/s, which carries 80 s of 1 ppm of CO."""
    data = frame(**{"Exh Press (Pa)": TIME * 0 + 128, "Stack TC (C)": TIME * 0 + 46.85})
    assert "--orifice 'Exh Press (Pa)=C'" in " ".join(smokelens.read(data).notes)
    made = smokelens.read(data, orifice={"Exh Press (Pa)": 0.05})
    grams = 0.05 * 0.4**0.5 * 1000 / 28.97 * 80e-6 * M_CO
    assert (made.kind, smokelens.analyze(made, WINDOW).table().loc["CO", "emitted"]) == (
        "burn",
        pytest.approx(grams, rel=1e-3),
    )
    with pytest.raises(SmokeLensError, match="duct's temperature"):
        smokelens.read(data.drop(columns="Stack TC (C)"), orifice={"Exh Press (Pa)": 0.05})


def test_the_mass_that_a_real_cone_emitted():
    """From a separate calculation with the C of the workbook's first sheet."""
    cone = smokelens.read(real_file("smoke/181031_LaGrange_5-1.XLSM"), orifice={"Exh Press": 0.03811})
    result = smokelens.analyze(cone, smokelens.define_plume(cone, 170, 1018.75, backgrounds=(0, 170)))
    assert result.table().loc[["CO", "CO2"], "emitted"].tolist() == pytest.approx([1.278, 24.35], rel=0.01)


def test_levoglucosan_by_mass_is_a_part_of_oc():
    organic = {"OC (ug/m3)": block(200)}
    alone, both = (analyzed(record(**organic, **more)).table() for more in ({}, {"levoglucosan (ug/m3)": block(40)}))
    assert both.loc["CO", "ef"] == pytest.approx(alone.loc["CO", "ef"])
    assert both.loc["particle levoglucosan", "er"] == pytest.approx(40)
