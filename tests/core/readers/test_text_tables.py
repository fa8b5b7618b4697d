import numpy as np
import pytest
from numpy.testing import assert_array_equal

from smokelens.readers import parse_numbers, read_text_table

TABLE = 'compound,EF,source\n"1,3-butadiene",0.27,NA\nfuran,0.43,\n'


@pytest.mark.parametrize(
    "content",
    [
        TABLE.encode(),
        TABLE.encode("utf-16"),
        ("Table 2,,\nFuel,pine,\n\n# g/kg\n" + TABLE).encode(),
        TABLE.replace("source\n", "source\n,g/kg,\n").encode(),
        TABLE.replace("source\n", "source\n,-,\n").encode(),
        b"Table 2, pine\r\ncompound;EF;source\r\n1,3-butadiene;0,27;NA\r\nfuran;0,43;\r\n",
    ],
)
def test_cells_stay_text(content):
    table = read_text_table(content)
    assert list(table) == ["compound", "EF", "source"]
    assert table[["compound", "source"]].to_numpy().tolist() == [["1,3-butadiene", "NA"], ["furan", ""]]
    assert_array_equal(parse_numbers(table["EF"]), [0.27, 0.43])


def test_tables_with_no_names_no_numbers_or_one_column():
    assert read_text_table(b"10 20\n30 40\n").to_dict("list") == {"1": ["10", "30"], "2": ["20", "40"]}
    assert list(read_text_table(b"name,formula\nfuran,C4H4O\nethane,C2H6\n")) == ["name", "formula"]
    assert list(read_text_table(b"name\nfuran\nacetic acid\nethane\n")["name"])[1] == "acetic acid"


def test_parse_numbers():
    assert_array_equal(parse_numbers(["1.234,5", "0,5", "2.000", "", "<1"]), [1234.5, 0.5, 2000, np.nan, np.nan])
    assert_array_equal(parse_numbers(["1,234", "0.5", "−2", None]), [1234, 0.5, -2, np.nan])
