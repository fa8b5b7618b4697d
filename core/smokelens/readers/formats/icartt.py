"""ICARTT (V1.1 and V2.0) and NASA Ames files of format 1001."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

import numpy as np

from smokelens.errors import SmokeLensError
from smokelens.readers.formats.icartt_header import IcarttHeader, parse_header
from smokelens.readers.grid import Cells, Grid, join_cells
from smokelens.readers.table import ABOVE_RANGE, BELOW_DETECTION
from smokelens.readers.text.blocks import in_parallel, parse_block
from smokelens.readers.text.layout import after_lines
from smokelens.readers.timing import time_names


def read_icartt(head: bytes, rest: Iterable[bytes], expected_blocks: float) -> Grid:
    """Read blocks of UTF-8 lines, of which `head` is the first."""
    header = parse_header(head)
    blocks: Iterable[bytes] = chain([after_lines(head, header.first_line)], rest)
    if header.wrapped:
        blocks = _unwrapped(blocks, header.layout.width)
    parsed = in_parallel(partial(parse_icartt_block, header=header), blocks)
    cells = join_cells(parsed, header.layout.width, expected_blocks)
    time = header.columns[0]
    label = f"{time.name} {time.unit} {time.description}"
    timed = header.format == "ICARTT" or time_names.is_time_name(label) or time_names.unit_seconds(label)
    starts = [i for i, column in enumerate(header.columns[:2]) if time_names.is_start(column.name)]
    stops = any(time_names.is_stop(column.name) for column in header.columns[:3])
    return Grid(
        header.format,
        header.columns,
        cells,
        header.comments,
        time_column=(starts[0] if starts and stops else 0) if timed else None,
        midnight=header.midnight,
        interval=header.interval,
        declares_missing=True,
        notes=header.notes,
    )


def parse_icartt_block(block: bytes, header: IcarttHeader) -> Cells:
    """Parse data lines. Flags are compared with the numbers as written, before scaling."""
    cells = parse_block(block, header.layout)
    values = cells.values
    np.putmask(values, values == header.missing, np.nan)
    for flag, numbers in ((BELOW_DETECTION, header.below_flags), (ABOVE_RANGE, header.above_flags)):
        if (flagged := values == numbers).any():
            cells.flags = np.zeros(values.shape, np.int8) if cells.flags is None else cells.flags
            cells.flags[flagged], values[flagged] = flag, np.nan
    if (header.scales != 1).any():
        with np.errstate(over="ignore", invalid="ignore"):
            values *= header.scales
    return cells


def _unwrapped(blocks: Iterable[bytes], width: int) -> Iterator[bytes]:
    row: list[bytes] = []
    for block in blocks:
        rows = []
        for line in block.split(b"\n"):
            row += line.split()
            if len(row) > width:
                raise SmokeLensError(
                    f"A row that runs over several lines does not have {width} numbers.",
                    f"Correct the lines near {line[:60].decode('utf-8', 'replace')!r}.",
                )
            if len(row) == width:
                rows.append(b" ".join(row) + b"\n")
                row = []
        yield b"".join(rows)
    yield b" ".join(row)
