import pytest
from hypothesis import given
from hypothesis import strategies as st

from smokelens.readers.text.plain_blocks import parse_plain_block

ROWS = st.lists(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=3, max_size=3), min_size=1)


@given(ROWS, st.sampled_from([(",", ","), (",", ",   "), ("\t", "\t"), (" ", " ")]))
def test_numbers_are_read_exactly(rows, separators):
    separator, written = separators
    block = "".join(written.join(map(repr, row)) + "\n" for row in rows).encode()
    assert parse_plain_block(block, separator, 3).tolist() == rows


@pytest.mark.parametrize(
    "block", [b"1,2\n3,4,5,6\n", b"1,2,3,4\n5,6\n", b"1,,2 3\n", b"1 2,3,\n", b"1,2,x\n", b"1,2,3", b"\n"]
)
def test_anything_that_could_shift_a_column_is_declined(block):
    assert parse_plain_block(block, ",", 3) is None
