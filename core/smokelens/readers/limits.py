"""Sizes past which a file is refused, set well above real use."""

from smokelens.errors import SmokeLensError

MAX_BYTES = 4 * 2**30  # as stored, and again after decompression
MAX_WORKBOOK_BYTES = 2**30  # unpacked; a sheet is held whole in memory
MAX_SMALL_TABLE_BYTES = 64 * 2**20
MAX_LINE_BYTES = 2**20
MAX_COLUMNS = 20_000
MAX_CELLS = 2**30
MAX_WORKBOOK_CELLS = 10**8
MAX_MEMBERS = 1000


def check_bytes(count: int, limit: int) -> None:
    if count > limit:
        raise SmokeLensError(
            f"The file holds more than {limit / 2**20:,.0f} MiB of data, which is the limit.",
            "Split it into shorter periods, or leave out columns that you do not need.",
        )


def check_shape(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise SmokeLensError(
            f"The file has {columns:,} columns, and the limit is {MAX_COLUMNS:,}.",
            "Leave out columns that you do not need, and put each time on a row of its own.",
        )
    if rows * columns > MAX_CELLS:
        raise SmokeLensError(
            f"The file has more than {MAX_CELLS:,} cells, which is the limit.",
            "Split it into shorter periods, or leave out columns that you do not need.",
        )


def check_lines(text: bytes) -> None:
    position = 0
    while len(text) - position > MAX_LINE_BYTES:
        position = text.rfind(b"\n", position, position + MAX_LINE_BYTES + 1) + 1
        if not position:
            raise SmokeLensError(
                f"A line is longer than {MAX_LINE_BYTES:,} bytes, which is the limit.",
                "Check that this is a table with one row on each line.",
            )
