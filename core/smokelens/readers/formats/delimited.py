"""Delimited text, including the exports of gas analysers and loggers."""

import re
from collections.abc import Iterable
from functools import partial
from itertools import chain

from smokelens.readers.grid import Grid, join_cells, unique_names
from smokelens.readers.numbers import Decimal
from smokelens.readers.table import Choice, Column
from smokelens.readers.text.blocks import in_parallel, join_quoted_lines, parse_block
from smokelens.readers.text.layout import after_lines, detect_layout, head_lines

# One reader carries them all; a mark in the header only names the maker.
_MAKERS = {
    "Campbell TOA5": r'\A"?TOA5',
    "Picarro": r"FRAC_DAYS_SINCE_JAN1",
    "LGR": r"\[\w+\]d?_ppm",
    "LI-COR": r"DATAH\t|System_Date_",
    "Gasmet": r"SpectrumFile",
    "Aerodyne": r"SPEC:",
    "Aeris": r"Time Stamp,Inlet Number",
    "Aethalometer": r"AETHALOMETER|TapeAdvCount|\bIR BC[c1]\b",
    "PurpleAir": r"pm2[._]5_(atm|cf_1)",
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
    rows = (heading.names, heading.units, heading.statistics, heading.former_names)
    names, units, statistics, former = ([*row, *[""] * width][:width] for row in rows)
    former = unique_names(former) if heading.former_names else former
    columns = (
        Column(name, unit, statistic=statistic, former_name=old)
        for name, unit, statistic, old in zip(names, units, statistics, former, strict=True)
    )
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
        columns=tuple(columns),
        cells=join_cells(in_parallel(partial(parse_block, layout=found.layout), blocks), width, expected_blocks),
        comments=heading.comments.strip(),
        has_header=bool(heading.names),
        notes=tuple(notes),
        choices=(choice,) if marks.doubtful else (),
    )
