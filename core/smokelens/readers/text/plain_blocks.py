"""The fast path for blocks that hold nothing but numbers, as ICARTT data do."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from smokelens.arrays import Floats

_PIECE_BYTES = 2**20  # small enough for the working arrays to stay in the processor's cache


def parse_plain_block(block: bytes, separator: str, width: int) -> Floats | None:
    """Return rows × `width` numbers, or None unless every line is whole and every cell a number.

    A CSV engine converts column by column, which is slow for wide files. Here the bytes are viewed
    as one Arrow array of text, alternately a cell and the gap after it, and converted in row order.
    """
    if not block.endswith(b"\n"):
        return None
    pieces, start = [], 0
    while start < len(block):
        end = block.find(b"\n", start + _PIECE_BYTES) + 1 or len(block)
        text = np.frombuffer(block, np.uint8, end - start, start)
        if (edges := _cell_edges(text, ord(separator), width)) is None:
            return None
        every_other = b"\x55" * (len(edges) // 8 + 1)
        buffers = [pa.py_buffer(buffer) for buffer in (every_other, edges, text)]
        try:
            numbers = pa.Array.from_buffers(pa.string(), len(edges) - 1, buffers).cast(pa.float64())
        except pa.ArrowInvalid:
            return None
        pieces.append(np.frombuffer(numbers.buffers()[1], np.float64, len(numbers))[::2])
        start = end
    return np.concatenate(pieces).reshape(-1, width)


def _cell_edges(text: NDArray[np.uint8], separator: int, width: int) -> NDArray[np.int32] | None:
    """Return the start and the end of each cell in turn, or None where a line has another shape."""
    line_ends = text == ord("\n")
    ends = np.flatnonzero(line_ends | (text == separator))
    if len(ends) != width * np.count_nonzero(line_ends) or not line_ends[ends[width - 1 :: width]].all():
        return None
    if (text.take(ends - 1) - np.uint8(ord("0")) > 9).any():  # a blank or a word does not end in a digit
        return None
    edges = np.zeros(2 * len(ends), np.int32)
    edges[1::2], edges[2::2] = ends, ends[:-1] + 1
    starts = edges[::2]
    padded = np.flatnonzero(text.take(starts) == ord(" "))
    while padded.size:
        starts[padded] += 1
        padded = padded[text.take(starts[padded]) == ord(" ")]
    return edges
