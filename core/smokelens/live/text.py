"""Rows from text that arrives in pieces, equal to those that the readers find in the whole."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from smokelens.errors import SmokeLensError
from smokelens.live.buffers import GrowingTable, begins_with, recent_step, rows_of, shifted
from smokelens.readers import ReadOptions, Table, read_tables
from smokelens.readers.formats.delimited import read_delimited
from smokelens.readers.formats.icartt import parse_icartt_block, read_icartt
from smokelens.readers.formats.icartt_header import is_icartt, parse_header
from smokelens.readers.formats.igor import is_igor
from smokelens.readers.sources import CHUNK_BYTES
from smokelens.readers.table_from_grid import assemble
from smokelens.readers.text.blocks import join_quoted_lines, parse_block
from smokelens.readers.text.decoding import SNIFF_BYTES, LineDecoder, detect_encoding
from smokelens.readers.text.layout import after_lines, detect_layout, head_lines
from smokelens.readers.timing.stamps import DAY

_YOUNG_ROWS = 30  # too few to settle the layout
_CONTEXT_LINES = (24, 2000)  # at first, and at most
_CHEAP_BYTES = 2**17


class TextRows:
    """New lines are parsed with the layout of the first ones, behind a few lines that are already known.

    Those tie them to the right day, and show whether they were understood as before. Where they were not, and
    each time the text has doubled, all of it is read again from memory.
    """

    def __init__(self, name: str, options: ReadOptions, header: bytes = b"") -> None:
        """`header` is used if the text has none, as when a file is emptied while its logger goes on."""
        self._header, self._head = header, b""
        self.problem: SmokeLensError | None = None
        self.edition = object()
        self._name, self._options = name, options
        self._rows: GrowingTable | None = None
        self._parse: Callable[[bytes], Table] | None = None
        self._decoder = LineDecoder("utf-8")
        self._context: list[bytes] = []
        self._context_lines = _CONTEXT_LINES[0]
        self._chunks = self._size = self._size_read_whole = 0

    @property
    def table(self) -> Table | None:
        return self._rows.table if self._rows else None

    def header(self) -> bytes:
        """Return the lines above the data, in UTF-8."""
        head = self._head
        if self.table is None or is_igor(head):
            return self._header
        found = parse_header(head) if is_icartt(head) else detect_layout(head_lines(head), self._options.decimal)
        return head[: len(head) - len(after_lines(head, found.first_line))]

    def catch_up(self, chunks: Sequence[bytes], resting: bool) -> None:
        """Take in the chunks not yet seen. A file that is `resting` is read whole once, as if it were finished."""
        new = b"".join(chunks[self._chunks :])
        self._chunks, self._size = len(chunks), self._size + len(new)
        growth = self._size - self._size_read_whole
        if resting or growth > self._size_read_whole:
            due = growth > 0
        elif self.problem and self._size > _CHEAP_BYTES:
            due = growth > self._size / 20
        else:
            due = bool(new) and not self._extend(new)
        if due:
            self._read_whole(b"".join(chunks))

    def _read_whole(self, stored: bytes) -> None:
        self._size_read_whole, self._parse = len(stored), None
        try:
            encoding = detect_encoding(stored[:SNIFF_BYTES], self._options.encoding)
            self._decoder = LineDecoder(encoding.name)
            text, table = self._headed(self._decoder.feed(stored))
        except SmokeLensError as error:
            error.source = self._name
            self.problem = error.with_traceback(None)
            return
        table = replace(table, checksum="", choices=(*filter(None, [encoding.choice]), *table.choices))
        if self.table and not begins_with(table, self.table):
            self.edition = object()
        self._rows, self.problem = GrowingTable(table), None
        self._context = text[-CHUNK_BYTES * 4 :].splitlines(keepends=True)[-self._context_lines :]
        self._head = join_quoted_lines(text[: text.rfind(b"\n", 0, CHUNK_BYTES) + 1])
        if len(table.time) > max(_YOUNG_ROWS, self._context_lines):
            with suppress(SmokeLensError):
                self._parse = _line_parser(self._head, self._options, self._name)

    def _headed(self, text: bytes) -> tuple[bytes, Table]:
        read = partial(read_tables, options=replace(self._options, encoding="utf-8"), name=self._name)
        if self._header:
            with suppress(SmokeLensError):
                if (table := read(text)[0]).has_header:
                    return text, table
        return self._header + text, read(self._header + text)[0]

    def _extend(self, new: bytes) -> bool:
        """Add the rows of some more bytes. Return whether that could be done without the rest."""
        if self._rows is None or self._parse is None:
            return False
        try:
            lines = self._decoder.feed(new).splitlines(keepends=True)
            if not lines:
                return True
            rows = _after(self._rows.table, self._parse(b"".join(self._context + lines)), len(self._context))
        except SmokeLensError:
            rows = None
        if rows is None:
            # Stamps that change once a minute, or hhmmss, are understood only in a longer run.
            self._context_lines = min(2 * self._context_lines, _CONTEXT_LINES[1])
            return False
        self._rows.append(rows)
        self._context = (self._context + lines)[-self._context_lines :]
        return True


def _line_parser(head: bytes, options: ReadOptions, name: str) -> Callable[[bytes], Table] | None:
    """Return what makes a table of data lines in a file that begins with `head`; None if a line is not a row."""
    if is_icartt(head):
        header = parse_header(head)
        if header.wrapped:
            return None
        grid, parse = read_icartt(head, [], 0), partial(parse_icartt_block, header=header)
    elif is_igor(head):
        return None
    else:
        layout = detect_layout(head_lines(head), options.decimal).layout
        grid, parse = read_delimited(head, [], options.decimal), partial(parse_block, layout=layout)
    grid = replace(grid, cells=parse(b""))
    return lambda lines: assemble(replace(grid, cells=parse(lines)), options, name)


def _after(known: Table, recent: Table, repeated: int) -> Table | None:
    """Return the rows of `recent` that follow the last known one, which must be among its first `repeated`."""
    if (recent.time_kind, recent.stop is None) != (known.time_kind, known.stop is None):
        return None
    recent = _in_columns_of(known, recent)
    last, values = known.values[-1], recent.values[:repeated]
    same = ((values == last) | (np.isnan(values) & np.isnan(last))).all(axis=1)
    # A few lines alone cannot tell the day of a clock time, its half on a 12-hour clock, or day from month.
    behind = known.time[-1] - recent.time[:repeated]
    shifts = np.round(behind / (DAY / 2)) * (DAY / 2)
    misses = np.where(same, np.abs(behind - shifts), np.inf)
    row = int(misses.argmin())
    if misses[row] > recent_step(known) / 2:
        return None
    rows = shifted(rows_of(recent, slice(row + 1, None)), float(shifts[row]))
    return rows if (rows.time > known.time[-1]).all() else None


def _in_columns_of(known: Table, recent: Table) -> Table:
    """A column that holds only text for a while is absent from the recent lines, and is then missing."""
    places = {column.name: index for index, column in enumerate(recent.columns)}
    order = np.array([places.get(column.name, -1) for column in known.columns])
    flags = None if recent.flags is None else np.where(order < 0, 0, recent.flags[:, order]).astype(np.int8)
    values = np.where(order < 0, np.nan, recent.values[:, order])
    return replace(recent, columns=known.columns, values=values, flags=flags)
