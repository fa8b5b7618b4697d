import numpy as np
import pytest

from smokelens.errors import SmokeLensError
from smokelens.measurements.units import (
    STANDARD_MOLAR_DENSITY,
    known_units,
    molar_density,
    parse_unit,
    require_unit,
)

SPELLINGS = {
    "ppm": ["PPM", "ppmv", "µmol mol⁻¹", "μmol/mol", "umol_mol-1", "1e-6", "parts per million", "ppm dry"],
    "ppb": ["ppbV", "nmol mol-1", "1e-9"],
    "ppt": ["pptv", "pmol/mol"],
    "mmol/mol": ["ppth", "mmol_mol⁻¹"],
    "%": ["vol-%", "percent", "% vol"],
    "mol/mol": ["Vol fr", "mol mol-1"],
    "ppbC": ["ppb C", "ppbvC", "ppb (as C)"],
    "µg/m³": ["ug m-3", "ug/m^3", "ugm3", "Âµg/mÂ³", "micrograms per cubic meter"],
    "mg/m³": ["mg.m3", "mg_m3"],
    "µg/sm³": ["ug sm-3", "ugsm-3", "ug std m-3", "ug stdm-3", "ug/m3STP", "µg/Nm³", "ug m-3 at STP"],
    "µg/am³": ["ug/m3 (ambient)"],
    "µgC/m³": ["ugC m-3"],
    "kg/s": ["kg s-1", "kg_s"],
    "sL/min": ["sLpm", "standard l min-1"],
    "L/min": ["L_min⁻¹", "lpm"],
    "°C": ["degC", "deg C", "degrees Celcius", "degrees_celsius", "℃"],
    "hPa": ["mb", "mbars"],
    "m/s": ["m s-1", "m_per_s"],
    "degrees": ["Degs", "degree_north", "deg +E", "deg 0-360 cw from +y", "°"],
}


@pytest.mark.parametrize("symbol", SPELLINGS)
def test_spellings(symbol):
    assert {text: getattr(parse_unit(text), "symbol", None) for text in SPELLINGS[symbol]} == dict.fromkeys(
        SPELLINGS[symbol], symbol
    )


@pytest.mark.parametrize(
    "text",
    ["", "mm-1", "g cm-3", "g/kg", "ppb/ppm", "arbppt", "ms", "um2/cm3", "m3 sm-3", "scfm", "ncps"],
)
def test_look_alikes_are_not_understood(text):
    assert parse_unit(text) is None


@pytest.mark.parametrize(
    ("value", "text", "base"),
    [
        (120, "ppb", 0.12),
        (0.04, "%", 400),
        (4e-4, "Vol fr", 400),
        (250, "ng/m3", 0.25),
        (212, "°F", 373.15),
        (-40, "degC", 233.15),
        (760, "torr", 101325),
        (1000, "ft", 304.8),
        (100, "cfm", 0.0471947),
        (3600, "m3/h", 1),
        (10, "kts", 5.14444),
    ],
)
def test_conversion_to_the_base_unit(value, text, base):
    unit = require_unit(text)
    assert value * unit.scale + unit.offset == pytest.approx(base, rel=1e-5)


def test_every_symbol_reads_back():
    assert [unit for unit in known_units() if parse_unit(unit.symbol) != unit] == []


def test_an_unknown_unit_is_refused_with_examples():
    with pytest.raises(SmokeLensError, match=r"furlongs.*ppm"):
        require_unit("furlongs")


def test_molar_density_matches_the_molar_volume():
    assert pytest.approx(22.414, abs=1e-3) == 1000 / STANDARD_MOLAR_DENSITY
    assert 1000 / molar_density(np.array([298.15]), np.array([101325.0])) == pytest.approx([24.465], abs=1e-3)


def test_a_standard_flow_needs_its_temperature():
    # A pound-mole (453.59 mol) of ideal gas fills 379.5 ft³ at 60 °F and 385.3 ft³ at 68 °F, at 1 atm.
    for text, cubic_feet in (("SCFM (60 °F)", 379.5), ("scfm@68F", 385.3), ("scfm at 20 C", 385.3)):
        moles = cubic_feet * 60 * require_unit(text).scale * STANDARD_MOLAR_DENSITY
        assert moles == pytest.approx(453.59, rel=2e-4)
    assert require_unit("mol/s").scale == pytest.approx(0.022414, rel=1e-4)  # m³ in a mole at 0 °C
    assert [parse_unit(text) for text in ("std cfm", "standard ft3/min", "Mg")] == [None] * 3
    with pytest.raises(SmokeLensError, match="scfm@68F"):
        require_unit("SCFM")
