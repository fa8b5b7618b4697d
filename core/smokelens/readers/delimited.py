"""Delimited text, including the exports of gas analysers and loggers."""

import re
from collections.abc import Iterable
from functools import partial
from itertools import chain

from smokelens.readers.blocks import in_parallel, join_quoted_lines, parse_block
from smokelens.readers.grid import Grid, join_cells
from smokelens.readers.layout import after_lines, detect_layout, head_lines
from smokelens.readers.numbers import Decimal
from smokelens.readers.table import Choice, Column

# One reader carries them all; a mark in the header only names the maker.
_MAKERS = {
    "Campbell TOA5": r'\A"?TOA5',
    "Picarro": r"FRAC_DAYS_SINCE_JAN1",
    "LGR": r"\[\w+\]d?_ppm",
    "LI-COR": r"DATAH\t|System_Date_",
    "Gasmet": r"SpectrumFile",
    "Aerodyne": r"SPEC:",
    "Aeris": r"Time Stamp,Inlet Number",
    "PTR-MS": r"AbsTime\W+RelTime",
}


def read_delimited(
    head: bytes, rest: Iterable[bytes], decimal: Decimal | None, separator: str = "", expected_blocks: float = 0
) -> Grid:
    """Read blocks of UTF-8 lines, of which `head` is the first."""
    head = join_quoted_lines(head)
    lines = head_lines(head)
    found = detect_layout(lines, decimal, separator)
    heading, width = found.heading, found.layout.width
    names, units = ([*row, *[""] * width][:width] for row in (heading.names, heading.units))
    header = "\n".join(lines[: found.first_line])
    blocks = chain([after_lines(head, found.first_line)], rest)
    notes = list(heading.notes)
    if not heading.names:
        notes.append("The file has no column names, so its columns are numbered from 1.")
    marks = found.layout.marks
    choice = Choice("decimal", "Which is the decimal mark in numbers like 1,234?", (".", ","), marks.decimal)
    if marks.doubtful:
        notes.append(f"Numbers like 1,234 can be read two ways; the decimal mark was taken to be “{marks.decimal}”.")
    return Grid(
        format=next((maker for maker, mark in _MAKERS.items() if re.search(mark, header)), "Delimited text"),
        columns=tuple(map(Column, names, units)),
        cells=join_cells(in_parallel(partial(parse_block, layout=found.layout), blocks), width, expected_blocks),
        comments=heading.comments.strip(),
        has_header=bool(heading.names),
        notes=tuple(notes),
        choices=(choice,) if marks.doubtful else (),
    )
