import numpy as np
import pandas as pd
import pytest

from smokelens.campaign.literature_import import read_emission_sets
from smokelens.errors import SmokeLensError
from tests.real import real_file


@pytest.fixture
def read(tmp_path):
    def sets_of(text):
        (tmp_path / "mine.csv").write_text(text, encoding="utf-8")
        return read_emission_sets(tmp_path / "mine.csv")

    return sets_of


def test_stacked_sets_with_units_in_the_headings(read):
    pine, peat = read(
        "Set,Species,Formula,EF (g/kg),EF_sd,MCE,citation,counted\n"
        "pine,methane,,4.5,0.5,0.93,Our burns,\n"
        "pine,my ketone,CH3COC9H19,0.2,,,,no\n"
        "peat,CO2,,1500,,,,\n"
        "peat,CO,,200,,,,\n"
        "peat,benzene,,nd,,,,\n"
    )
    assert (pine.name, pine.citation, pine.mce) == ("pine", "Our burns", 0.93)
    assert pine.table[["species", "formula", "ef", "counted"]].to_numpy().tolist() == [
        ["CH4", "CH4", 4.5, True],
        ["my ketone", "C11H22O", 0.2, False],
    ]
    assert peat.table["species"].tolist() == ["CO2", "CO"]
    assert peat.mce == pytest.approx(34.084 / (34.084 + 7.140), abs=1e-4)
    assert "states no MCE" in peat.notes[0]


def test_decimal_commas(read):
    (only,) = read("species;er\nCH4;102,5\nbenzene;1,8\n")
    assert only.name == "mine.csv"
    assert only.table["er"].tolist() == [102.5, 1.8]


def test_a_column_a_fire(read):
    first, second = read("species,EF_one,EF_two\nMCE,0.95,0.85\nCH4,2,9\nNH3,,1.5\n")
    assert (first.name, first.mce, len(first.table)) == ("one", 0.95, 1)
    assert (second.mce, second.value("NH3")) == (0.85, 1.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gas,ef\nCH4,1\n", "no column named species"),
        ("species,value\nCH4,1\n", "no emission factors"),
        ("species,ef (mg/kg)\nCH4,1\n", "not in g/kg"),
        ("species,ef\n,mg/kg\nCH4,1\nCO,2\n", "not in g/kg"),
        ("species,ef\nCO,90\nNH3,1\nCH4,about 5\n", "not a number"),
        ("species,ef\nCO,90\nNH3,1\nCH4,5±2\n", "not a number"),
        ("species,ef\nCH4,1\nmethane,2\n", "more than one row"),
        ("species,ef,mce\nCH4,1,93\n", "fraction from 0 to 1"),
        ("species,ef,mce\nCH4,1,0.9\nCO,80,0.8\n", "several values of mce"),
        ("species,er\nCO2,9.4\n", "Multiply ppm/ppm"),
        ("species,formula,ef\nthing,Xx2,1\n", "cannot be read"),
        ("species,ef,counted\nCH4,1,maybe\n", "yes or no"),
        ("species,ef\nCH4,1\n,2\n", "no species"),
    ],
)
def test_bad_tables_are_refused_by_name(text, message, read):
    with pytest.raises(SmokeLensError, match=f"mine.csv: .*{message}"):
        read(text)


def test_neiva_recommended_factors():
    path = real_file("neiva/Recommended_EF.csv")
    sets = {emissions.name: emissions for emissions in read_emission_sets(path)}
    source = pd.read_csv(path)
    assert len(sets) == 14
    forest = sets["NEIVA temperate forest"].table.set_index("species")
    np.testing.assert_allclose(forest.loc["CH4", ["ef", "ef_sd", "n"]].tolist(), [4.7444, 1.8850, 16], rtol=1e-4)
    assert forest.loc[["PM2.5", "OA", "particle nitrate"], "ef"].round(2).tolist() == [17.94, 17.09, 0.55]
    assert forest.loc["limonene", "ef"] == pytest.approx(0.371, abs=1e-3)
    gases = source[source["pollutant_category"].isin(["NMOC_g", "methane", "inorganic gas"])]
    for name, emissions in sets.items():
        column = "AVG_" + name.removeprefix("NEIVA ").replace(" ", "_")
        table = emissions.table.query("phase == 'gas'")
        assert table["ef"].sum() == pytest.approx(gases[column].sum(), abs=1e-6)
        assert set(table["species"][~table["counted"]]) <= {"NOx as NO"}


def test_selimovic_fires_give_the_independent_methane_fit():
    fires = read_emission_sets(real_file("neiva/rdb_selimovic18.csv"))
    assert len({fire.name for fire in fires}) == 76
    mce, methane = np.array([(fire.mce, fire.value("CH4")) for fire in fires]).T
    np.testing.assert_allclose(np.polyfit(mce, methane, 1), [-80.42, 78.06], atol=0.005)
    assert np.corrcoef(mce, methane)[0, 1] ** 2 == pytest.approx(0.878, abs=0.0005)
    assert fires[0].table.set_index("species").loc["glycol", "formula"] == "C2H4O2"
