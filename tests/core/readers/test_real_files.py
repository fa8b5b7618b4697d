"""Expected values were read from the files' own text, or counted with wc and awk."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from smokelens.errors import SmokeLensError
from smokelens.readers import ChoiceNeededError, ReadOptions, parse_times, read_tables, read_text_table
from tests.real import real_file

# File, rows, first time, then a column with its unit and first value.
FILES = """
smoke/K20A.csv | 1333 | 2024-04-09 11:46:00 | CO2_ppm | | 396.4495555
smoke/6.5full_RawData_Shifted.csv | 10672 | 2023-06-05 11:11:19 | CO2 | ppm | 888
smoke/super_pot_RawData_Recalibrated.csv | 2201 | 2023-07-27 11:13:36 | CO | ppm | -1.43234
smoke/Pine_50kW_hor_R1.csv | 807 | 1970-01-01 | Mass (g) | | 46.432155
smoke/wecan_incomplete.csv | 3380 | 2018-07-24 19:08:19 | CO | | 412.925
aircraft/CO_POLAR6_20150420_R1_L2_NETCARE.ict | 10191 | 2015-04-20 21:46:09 | CO_ppbv | ppbv | 134.4
aircraft/SEAC4RS-MMS-1HZ_ER2_20130801_RA.ict | 10646 | 2013-08-01 21:26:25.6 | P | hPa | 855.04
aircraft/O3_POLAR6_201504071927_R0_L1_NETCARE.ict | 489 | 2015-04-07 19:27:10 | O3 | ppbv | 41.8
aircraft/WISPER_20160830_rawField.ict | 38912 | 2016-08-30 06:19:13.2 | H2O_ppmv | ppmv | 16089.64
aircraft/MER-WAS_DC8_20160806_R27.ict | 151 | 2016-08-06 18:20:00 | P | hPa | 375.758974358974
aircraft/IMPACTS_AVAPS_P3B_202202081429_R0.ict | 1127 | 2022-02-08 14:29:42 | Pressure | mb | nan
aircraft/test.ffi1001 | 8 | 2004-06-26 17:38:01 | OH_pptv | | nan
aircraft/1001.na | 3 | 2000-09-20 22:00:00 | Pressure (hPa) | | 1017.6
aircraft/mrg1_P3_20160830_R25.nc | 5005 | 2016-08-30 07:08:30 | CO_ppbv | ppbv | nan
aircraft/core_faam_20190711_v004_r1_c179_1hz.td.nc | 60 | 2019-07-11 04:29:35 | IAS_RVSM | m s-1 | 526.7744
aircraft/2019_08_07_HNO3Data.csv | 13081 | 2019-08-07 23:26:12 | HNO3_190_Hz | | 12235.58262
analysers/G2508.dat | 308 | 2023-01-08 09:16:50.161 | CavityPressure | | 140.00256307
analysers/UGGA.txt | 1786 | 2022-09-28 12:10:44.998 | [CO2]d_ppm | | 428.459
analysers/uN2O.txt | 360 | 2024-03-07 10:56:20.333 | CO2 (ppm) | | 470.662
analysers/LI7810.data | 330 | 2022-12-05 09:38:30 | CH4 | ppb | 2067.6235
analysers/LI850.txt | 101 | 2024-07-01 11:16:43 | CO₂_(µmol_mol⁻¹) | | 419.765
analysers/DX4015.TXT | 43 | 2023-09-03 08:16:02 | Water vapor H2O | vol-% | 0.17
analysers/161210_000000.str | 35160 | 2016-12-10 00:00:00.526 | NH3 | | 0.7549106
analysers/CR6Series_stats.dat | 782 | 2017-12-14 22:28:00 | t100u_so2_Avg | ppb | 0.5390906
analysers/2024-03_CMUL_L1.dat | 44640 | 2024-03-01 | CH4_Avg | ppb | 1.97188461538
"""


def read(relative, **options):
    (table,) = read_tables(real_file(relative), ReadOptions(**options))
    return table


def seconds(stamp):
    return pd.Timestamp(stamp).timestamp()


@pytest.mark.parametrize("row", FILES.strip().splitlines(), ids=lambda row: row.split()[0])
def test_files_open(row):
    relative, rows, start, name, unit, value = map(str.strip, row.split("|"))
    table = read(relative)
    column = [column.name for column in table.columns].index(name)
    assert (len(table.time), table.columns[column].unit) == (int(rows), unit)
    assert table.time[0] == pytest.approx(seconds(start), abs=1e-3)
    assert_allclose(table.values[0, column], float(value))


def test_a_merge_is_read_as_pandas_reads_it_and_its_times_are_midpoints():
    relative = "smoke/ACTAMERICA-mrg05-b200_merge_20170130_R0_L2.ict"
    table, expected = read(relative), pd.read_csv(real_file(relative), skiprows=135).to_numpy(float)
    assert_allclose(table.values, np.where(np.isin(expected, [-999999, -888888]), np.nan, expected)[:, 1:])
    assert_array_equal(table.time - table.seconds_zero, expected[:, 0])
    assert table.interval is None


def test_canisters_have_stops_and_flags():
    table = read("aircraft/MER-WAS_DC8_20160806_R27.ict")
    assert table.stop[0] - table.time[0] == 38
    assert np.bincount(table.flags.ravel())[1:].tolist() == [2340]


def test_a_sheet_matches_its_csv():
    sheet, text = read("smoke/EPA_Carbon_Data_Request_JA.xlsx", sheet="K20A"), read("smoke/K20A.csv")
    assert_array_equal(sheet.time, text.time)
    assert_allclose(sheet.values, text.values, atol=1e-6)
    with pytest.raises(ChoiceNeededError, match="Several sheets"):
        read("smoke/EPA_Carbon_Data_Request_JA.xlsx")


def test_a_signed_footer_is_not_called_data():
    assert read("analysers/UGGA.txt").notes[0].endswith("lines of remarks or footer, with no measurements.")


def test_the_drone_log_keeps_rows_from_before_its_gps_fix():
    table = read("smoke/20231010_B9.txt", time_column="1")
    assert (len(table.time), table.has_header) == (4495, False)
    assert_array_equal(table.time[[0, -1]], [seconds("2023-10-10 19:47:39"), seconds("2023-10-10 21:35:46")])
    assert table.values[0, [column.name for column in table.columns].index("21")] == 281


def test_a_coarse_day_number_is_refined():
    table = read("analysers/file1.txt")
    assert_allclose(np.diff(table.time), 0.1, atol=1e-3)
    assert table.time[0] == pytest.approx((43591.61128 - 25569) * 86400, abs=0.44)


def test_profiles_are_refused_by_name():
    with pytest.raises(SmokeLensError, match="format 2110"):
        read("aircraft/header.ict")


def test_window_tables():
    passes = read_text_table(real_file("smoke/plume_passes_table_exl_edit.csv"))
    assert (passes["IsEmissionPass"] == "1").sum() == 31
    assert parse_times(passes["t_start"]).seconds[0] == seconds("2018-07-24 19:45:00")
