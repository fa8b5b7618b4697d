import hashlib

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from smokelens.errors import SmokeLensError
from smokelens.readers import ReadOptions, read_tables, sources
from smokelens.readers.text.blocks import parse_block
from smokelens.readers.text.decoding import LineDecoder
from smokelens.readers.text.layout import detect_layout

CLEAN = """time,CO2 (µmol/mol),CO
2024-04-09T11:46:00,410.25,0.125
2024-04-09T11:46:01,1250.5,12.5
2024-04-09T11:46:02,980.75,
2024-04-09T11:46:03,415.0,-0.25
"""
VALUES = [[410.25, 0.125], [1250.5, 12.5], [980.75, np.nan], [415, -0.25]]
TIMES = 1712663160 + np.arange(4)  # date -u -d "2024-04-09 11:46" +%s
NAMES, *ROWS = CLEAN.splitlines(keepends=True)
BODY = "".join(ROWS)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")

SAVED_AS = {
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",\n", ",NA\n").replace(",", "   "),
    "spaces in the stamp": CLEAN.replace(",\n", ",NA\n").replace(",", " ").replace("T", " "),
    "padded": CLEAN.replace(",", " ,  "),
    "decimal comma": EUROPEAN,
    "thousands point": EUROPEAN.replace("1250,5", "1.250,5"),
    "thousands comma": CLEAN.replace("1250.5", '"1,250.5"'),
    "quoted decimal comma": '"' + EUROPEAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no final line end": CLEAN.rstrip(),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "titles": "Burn 7, peat,\nFuel mass,1.5,\n2024-04-09,,\n\n" + CLEAN,
    "comments": "# a, b, c\n" + NAMES + ROWS[0] + "# valve, 1, 2\n" + "".join(ROWS[1:]),
    "commented names": "# Burn 7\n# " + CLEAN,
    "name on two lines": CLEAN.replace("CO2 (µmol/mol)", '"CO2\n(µmol/mol)"'),
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "footer": CLEAN + "Mean,764.1,4.1\nEnd of log\n",
    "repeated header": CLEAN.replace(ROWS[2], NAMES + ROWS[2]),
    "cut-off line": CLEAN + "2024-04-09T11:46:04,41",
    "R row numbers": NAMES + "".join(f"{n},{row}" for n, row in enumerate(ROWS, 1)),
    "reversed": NAMES + "".join(ROWS[::-1]),
    "shuffled": NAMES + "".join(ROWS[n] for n in (2, 0, 3, 1)),
    "duplicate row": CLEAN + ROWS[1],
    **{word: CLEAN.replace(",\n", f",{word}\n") for word in ("No Data", "#DIV/0!", "--", "inf", "ERR")},
    **{fill: CLEAN.replace(",\n", f",{fill}\n") for fill in ("-9999", "-999.9", "9.97e36", "99999")},
}


def read(text, **options):
    (table,) = read_tables(text.encode() if isinstance(text, str) else text, ReadOptions(**options))
    return table


def assert_clean(table):
    assert [column.name for column in table.columns][-2:] == ["CO2 (µmol/mol)", "CO"]
    assert_array_equal(table.values[:, -2:], VALUES)
    assert_array_equal(table.time, TIMES)
    assert table.values.flags.c_contiguous


@pytest.mark.parametrize("form", SAVED_AS)
def test_text_as_people_save_it_gives_the_clean_result(form):
    assert_clean(read(SAVED_AS[form]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850"])
def test_encodings(encoding):
    assert_clean(read(CLEAN.encode(encoding)))


@pytest.mark.parametrize(
    ("form", "note"),
    [
        ("footer", "Dropped 1 row with no readable time"),
        ("cut-off line", "Left out 1 line"),
        ("duplicate row", "Dropped 1 exact duplicate row"),
        ("shuffled", "steps back in 2 places"),
        ("-9999", "-9999 as missing in 1 cell of CO"),
        ("ERR", "'ERR' as missing in 1 cell of CO"),
    ],
)
def test_what_was_mended_is_reported(form, note):
    assert note in " ".join(read(SAVED_AS[form]).notes)


def test_a_clean_path_has_no_notes_and_its_checksum(tmp_path):
    path = tmp_path / "burn.csv"
    path.write_bytes(CLEAN.encode())
    (table,) = read_tables(path)
    assert (table.name, table.notes, table.choices, table.synthetic) == ("burn.csv", (), (), False)
    assert table.checksum == hashlib.sha256(CLEAN.encode()).hexdigest()


def test_units_row_and_comments():
    table = read("# Synthetic burn\n" + NAMES + "UTC,[ppm],(ppb)\n" + BODY)
    assert_clean(table)
    assert [column.unit for column in table.columns] == ["ppm", "ppb"]
    assert (table.synthetic, table.comments, table.utc_offset) == (True, "# Synthetic burn", 0)
    assert not read("Zeroed with synthetic air\n" + CLEAN).synthetic


def test_units_in_cells_count_only_when_every_cell_has_the_same():
    table = read("time,CO,CO2\n0 min,1.5 ppm,400\n1 min,2 ppm,5 %\n2 min,3ppm,420\n")
    assert_array_equal(table.time, [0, 60, 120])
    assert_array_equal(table.values, [[1.5, 400], [2, np.nan], [3, 420]])
    assert [column.unit for column in table.columns] == ["ppm", ""]


def test_a_unit_column_that_changes_is_refused():
    with pytest.raises(SmokeLensError, match="unit of CO changes"):
        read("time,CO,Unit\n0,900,ppm\n1,0.2,vol-%\n")


def test_detection_limit_cells_become_flags():
    table = read("time,a,b\n0,<0.05,1\n1,0.3,bdl\n2,<LOD,>500\n")
    assert_array_equal(table.flags, [[1, 0], [0, 1], [1, 2]])
    assert_array_equal(table.values, [[np.nan, 1], [0.3, np.nan], [np.nan, np.nan]])
    assert table.columns[0].detection_limit == 0.05


def test_real_readings_that_look_like_fills_are_kept():
    table = read("time,lon,p,CO2\n0,-99.8,999.8,9500\n1,-99.9,999.9,9999\n2,-99.7,1000,9700\n")
    assert_array_equal(table.values[1], [-99.9, 999.9, 9999])


def test_an_ambiguous_decimal_mark_is_a_choice():
    text = "time;CO\n0;1,234\n1;2,345\n"
    assert read(text).values[0, 0] == 1.234
    assert "decimal" in [choice.option for choice in read(text).choices]
    assert read(text, decimal=".").values[0, 0] == 1234
    assert_array_equal(read("time;a;b\n0;0,5;11.896\n1;0,25;12.001\n").values[:, 1], [11896, 12001])


def test_a_file_that_mixes_decimal_marks_has_no_thousands():
    table = read("time;a;b;c;d\n0;0,5;0,1;0.17;1.913\n1;0,25;0,2;0.18;1.922\n")
    assert_array_equal(table.values[0], [0.5, 0.1, 0.17, 1.913])


def test_names_are_unique_and_text_columns_are_named():
    table = read("time,CO,fuel,CO,79.054\n0,1,pine,2,3\n1,4,pine,5,6\n")
    assert [column.name for column in table.columns] == ["CO", "CO #2", "79.054"]
    assert "column of text: fuel" in " ".join(table.notes)


def test_a_last_number_cut_short_is_not_read():
    rows = "".join(f"{n},{400 + n / 10:.2f}\n" for n in range(6))
    assert len(read(f"time,CO2\n{rows}6,40").time) == 6
    assert len(read(f"time,CO2\n{rows}6,400.60").time) == 7


def test_a_stray_quote_does_not_swallow_rows():
    assert_array_equal(read('time,CO,note\n0,1,"a\n1,2,b\n2,3,c\n').values[:, 0], [1, 2, 3])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no data"),
        (NAMES, "no rows"),
        (CLEAN + "time,CO,CO2 (µmol/mol)\n2024-04-09T11:46:09,1,400\n", "columns change"),
        ("time,CO2,CO\n0,410,25,0,1\n1,411,5,0,2\n", "decimal marks"),
        (bytes(range(256)) * 9, "not text"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(SmokeLensError, match=f"^upload: .*{cause}"):
        read(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_many_blocks_give_every_row(monkeypatch, encoding):
    monkeypatch.setattr(sources, "CHUNK_BYTES", 1001)
    rows = [f"{n},{'<LOD' if n == 900 else n / 4},é\r\n" for n in range(1000)]
    table = read(("time,CO,note\r\n" + "".join(rows)).encode(encoding))
    assert_array_equal(table.values[:, 0], [np.nan if n == 900 else n / 4 for n in range(1000)])
    assert np.flatnonzero(table.flags).tolist() == [900]


def test_appended_bytes_parse_with_a_layout_found_earlier():
    layout = detect_layout(EUROPEAN.splitlines()).layout
    decoder = LineDecoder("utf-8")
    assert decoder.feed(b"2024-04-09T11:46:04;42") == b""
    cells = parse_block(decoder.feed(b"0,5;1,5\r\n2024"), layout)
    assert_array_equal(cells.values[:, 1:], [[420.5, 1.5]])


@pytest.mark.parametrize(("title", "synthetic"), [("Synthetic data", True), ("Burn of synthetic polymers", False)])
def test_only_made_up_data_are_called_synthetic(title, synthetic):
    assert read_tables(f"# {title}\n{CLEAN}".encode())[0].synthetic == synthetic
