import csv
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smokelens.measurements.naming.recognition import recognize
from smokelens.measurements.roles import ROLE_QUANTITIES
from smokelens.measurements.species import find_species
from smokelens.readers.table import Column
from tests.real import real_file


def read(header):
    """Recognise "name|unit|description"."""
    return recognize(Column(*header.split("|")))


def symbol(found):
    return found.unit.symbol if found.unit else None


@pytest.mark.parametrize("campaign", ["FIREX", "WECAN"])
def test_real_merges_against_model_labeled_answers(campaign):
    """The labels give the formula of each concentration column by position; the rest are no gas or particle mass."""
    with Path(__file__).with_name("model_labelled_columns.csv").open(encoding="utf-8") as file:
        labels = {int(row["position"]): row for row in csv.DictReader(file) if row["list"] == campaign}
    with real_file(f"names/{campaign}_TOGAmerge_units.csv").open(encoding="utf-8") as file:
        names, units = csv.reader(file)
    found = {i: s for i, column in enumerate(map(Column, names, units)) if (s := recognize(column).species)}
    found = {i: species for i, species in found.items() if species.phase in ("gas", "particle")}

    assert [names[i] for i in found if i not in labels] == []
    assert [names[i] for i, species in found.items() if species.formula != labels[i]["formula"]] == []
    right = sum(species.phase == labels[i]["phase"] for i, species in found.items())
    print(f"{campaign}: {len(found)} of {len(labels)} right in formula, {right} in phase too")
    assert right >= 0.99 * len(labels)


@pytest.mark.parametrize(
    ("header", "name", "unit", "instrument"),
    [
        ("co2 (PPM)", "CO2", "ppm", ""),
        ("CO (Vol fr)", "CO", "mol/mol", ""),
        ("CO₂_(µmol_mol⁻¹)", "CO2", "ppm", ""),
        ("PM2.5_mg.m3", "PM2.5", "mg/m³", ""),
        ("[CO2]d_ppm", "CO2", "ppm", ""),
        ("CO_raw(ppm)", "CO", "ppm", ""),
        ("COppb", "CO", "ppb", ""),
        ("Carbon Dioxide (CO2) [%]", "CO2", "%", ""),
        ("Concentration of CO / ppm", "CO", "ppm", ""),
        ("Carbon monoxide CO|ppm", "CO", "ppm", ""),
        ("li840a_CO2", "CO2", None, "li840a"),
        ("LI-7000 CO2", "CO2", None, "LI-7000"),
        ("CO2_Avg", "CO2", None, ""),
        ("m405_NO2_Avg|ppb", "NO2", "ppb", ""),
        ("OH_pptv", "OH", "ppt", ""),
        ("CO_DACOM_DISKIN|ppbv", "CO", "ppb", "DACOM"),
        ("NO2_CL|ppbv", "NO2", "ppb", "CL"),
        ("CO_ppm|ppb", "CO", "ppb", ""),
        ("NH3_UIOPTR_ppbV|missing", "NH3", "ppb", "UIOPTR"),
        ("CO_DryMoleFrac_PICARRO|ppm", "CO", "ppm", "PICARRO"),
        ("O3|ozone mixing ratio (ppbv)", "O3", "ppb", ""),
        ("NO3_AMS|ug std m-3", "particle nitrate", "µg/sm³", "AMS"),
        ("NO3_ppt", "nitrate radical", "ppt", ""),
        ("PM25_OC_ugm3", "OC", "µg/m³", ""),
        ("pm1_0 (ug/m3)", "PM1", "µg/m³", ""),
        ("K_ug/m3_IC|ug/m3", "particle potassium", "µg/m³", "IC"),
        ("BC_mass_concSTP|ug/m3", "BC", "µg/sm³", ""),
        ("BC_mass_concVOL|ug/m3", "BC", "µg/am³", ""),
        ("levoglucosan_EESI|ug sm-3", "particle levoglucosan", "µg/sm³", "EESI"),
        ("TC (ppmC)", "total carbon", "ppmC", ""),
        ("C6H7+ ppb", "benzene", "ppb", ""),
        ("m/z 79.054", "benzene", None, ""),
        ("m69.070_isoprene_ppb", "isoprene", "ppb", ""),
        ("MVK + MACR (ppb)", "MVK+MACR", "ppb", ""),
        ("chan4|ppbv|Gas_CO_InSitu_S_DVMR", "CO", "ppb", ""),
        ("x|1e-9|mole_fraction_of_carbon_monoxide_in_air", "CO", "ppb", ""),
    ],
)
def test_species(header, name, unit, instrument):
    found = read(header)
    assert (found.species, symbol(found), found.instrument) == (find_species(name), unit, instrument)


@pytest.mark.parametrize(
    "header",
    [
        *("deltaCO_mg.m3", "delta_CO", "ΔCO (ppm)", "d_CO_ppb", "excess CO|ppb", "CO_bkg", "EF_CO"),
        *("CO2 (ppm) x1000", "log10(CO)|ppb", "CO2_norm", "CO2 (wt %)", "CO2 (mass %)"),
        *("[CO2]d_ppm_sd", "CO_SD|ppb", "CO2_Std|ppm", "NO_CL_2sigma|ppbv", "sig_H2O|ppmv", "COe_GC|ppb"),
        *("OA_prec_PM1_AMS|ug sm-3", "OA_DL_PM1_AMS|ug sm-3", "CO_LOD|ppb", "Flag.CO.X", "NO_zero_Avg|ppb"),
        *("CO|ERROR 1-s (PPB)", "CO_unc|ppbv|Gas_CO_InSitu_S_DVMR", "COe|ppbv|Gas_CO_InSitu_S_DVMR"),
        *("jNO2", "J_NO2", "jO3_O2_O1D", "j[CH2O->H2+CO]", "13CO2", "CO2_13C", "d13C_CO2", "Benzene_d6"),
        *("fCO2_PM1_AMS", "NO2_AMS|ug sm-3", "O_C_AMS", "OM_OC_AMS", "CONCU_RPO", "N_rBC_SP2|# cm-3"),
        *("COtemp", "CO_temp_(C)", "CO_humid_(%)", "H₂O_(°C)", "CO₂_Absorption", "CO2_MPVPosition"),
        *("VCD_NO2", "O3|DU", "CO2_column", "CO (mV)", "CO_we_V", "CO2 (g/s)", "CO (g/kg)"),
        *("CO/CO2", "CO_CO2", "CO_ppb/ppm", "CO_2", "No.", "CH2", "TC", "TC (ug/m3)", "water (%)", "1"),
        *("HNO3_190_Hz", "m79.054 (cps)", "m79.054_ncps", "m21.0217", "H3O+", "m405_flow_factor_Avg"),
        *("methyl vinyl furan|ppb", "2-methyl-1-hexene|ppb", "isoprene epoxide|ppb", "Water-Ice-Content|g m-3"),
        *("Flow", "Flow|m3/s", "Flow_Rate_(L_min⁻¹)", "stack sample flow (L/min)", "MFR (L/min)"),
        *("duct flow sd (m3/s)", "Mass", "filter mass (g)", "Mass loss (g)", "Alt_AGL_m", "Radar_Altitude|ft"),
        *("P (mbars)", "GasP_torr", "CavityPressure", "Cabin_Pressure|hPa", "Press|cell pressure (Torr)"),
        *("temp_cavity|degC", "Total_Air_Temp|K", "T_CFDC|K", "Latitude_(DM)", "Ground_Speed|m/s"),
    ],
)
def test_decoys(header):
    found = read(header)
    assert (found.species, found.role) == (None, None)


@pytest.mark.parametrize(
    ("header", "role", "unit"),
    [
        ("MFR (kg/s)", "duct_flow", "kg/s"),
        ("Stack flow|mol/s", "duct_flow", "mol/s"),
        ("Duct flow (scfm at 70 °F)", "duct_flow", "scfm@70F"),
        *((name, "duct_flow", None) for name in ("duct_flow", "Duct flow (scfm)", "duct_flow_scfm")),
        *((f"duct_flow{rest}", "duct_flow", None) for rest in ("_std|cfm", "|std cfm", "|cfm (standard, 70 F)")),
        ("Duct flow (m³/min)", "duct_flow", "m³/min"),
        ("duct_flow_L_min", "duct_flow", "L/min"),
        ("Stack flow (Nm3/h)", "duct_flow", "sm³/h"),
        ("exhaust_flow_std|m3/s", "duct_flow", "sm³/s"),
        ("T Duct (K)", "duct_temperature", "K"),
        ("Mass (g)", "fuel_mass", "g"),
        ("fuel_mass_kg", "fuel_mass", "kg"),
        ("lat", "latitude", "degrees"),
        ("G_LONG|deg +E", "longitude", "degrees"),
        ("wind_direction", "wind_direction", "degrees"),
        ("altitude", "altitude", None),
        ("pressure", "pressure", None),
        ("Alt_MSL_ft", "altitude", "ft"),
        ("MSL_GPS_Altitude|m (height above mean sea level)", "altitude", "m"),
        ("GroundElevation-AMSL_GoogleMaps|km", "ground_elevation", "km"),
        ("Static_Air_Temp_YANG|degrees Celcius", "temperature", "°C"),
        ("wind_speed_m_per_s", "wind_speed", "m/s"),
        ("Speed|m/s|Met_WindSpeed_InSitu_None", "wind_speed", "m/s"),
        ("U_WINDS|m s-1", "wind_east", "m/s"),
        ("Vwnd|m/s", "wind_north", "m/s"),
        ("Smoke_flag_SCHWARZ|missing", "smoke_flag", None),
    ],
)
def test_roles(header, role, unit):
    found = read(header)
    assert (found.species, found.role, symbol(found)) == (None, role, unit)


@pytest.mark.parametrize(
    "headers",
    [
        ["N2O_dry", "N2O", "N2O_dry30s", "N2O_5min"],
        ["[CO2]d_ppm", "[CO2]_ppm", "CO2raw|ppm"],
        ["CO (ppm dry)", "CO (ppm wet)"],
        ["BC_mass_concSTP|ug/m3STP", "BC_mass_concVOL|ug/m3"],
        ["MSL_GPS_Altitude|m", "HAE_GPS_Altitude|m", "Pressure_Altitude|ft"],
    ],
)
def test_rivals_in_order_of_preference(headers):
    preferences = [read(header).preference for header in headers]
    assert preferences == sorted(set(preferences), reverse=True)


def test_model_columns():
    assert all(read(h).modeled for h in ("CO_GEOS5|mol/mol", "CO_GMI|ppbv", "WRF_CO", "CO_CAMS", "T_GEOS5|K"))
    assert not any(read(h).modeled for h in ("CO_NOAA|ppb", "CH2O_CAMS_pptv"))


def test_a_unit_that_is_not_understood_differs_from_none():
    assert [(read(h).unit_text, read(h).unit) for h in ("furan|arbppt", "furan|missing")] == [
        ("arbppt", None),
        ("", None),
    ]
    assert read("furan|arbppt").species.name == "furan"
    assert read("CO₂_(µmol_mol⁻¹)").unit_text == "µmol_mol⁻¹"


PIECES = st.sampled_from([*"_ ()[]+-/.%²", "CO", "ppm", "m79.054", "duct flow", "kg/s", "lat", "AMS", "T"])
HEADERS = st.lists(PIECES | st.text(max_size=3), max_size=8).map("".join)


@given(HEADERS, HEADERS, HEADERS)
def test_any_header_gives_a_consistent_answer(name, unit, description):
    found = recognize(Column(name, unit, description))
    assert not (found.species and found.role)
    assert found.species is None or find_species(found.species.name) == found.species
    assert not (found.role and found.unit) or found.unit.quantity in ROLE_QUANTITIES[found.role]
