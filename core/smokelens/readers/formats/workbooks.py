"""Excel and OpenDocument sheets, as tab-separated lines for the text reader."""

import datetime
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from python_calamine import CalamineWorkbook

from smokelens.errors import SmokeLensError
from smokelens.readers import limits
from smokelens.readers.numbers import Decimal, detect_decimal
from smokelens.readers.sources import Source, in_memory, open_zip
from smokelens.readers.table import Choice, ChoiceNeededError

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SAMPLED_ROWS = 500
_AS_SPACES = str.maketrans(dict.fromkeys('\t\r\n"\x1f', " "))


class Workbook:
    def __init__(self, source: Source) -> None:
        source = in_memory(source, limits.MAX_WORKBOOK_BYTES)
        if source.head(2) == b"PK":
            _check_extents(source)
        with _calamine_errors(), source.open() as stream:
            self._book = CalamineWorkbook.from_filelike(stream)
        self.format = "OpenDocument" if b"opendocument" in source.head(100) else "Excel"
        self.sheets = tuple(self._book.sheet_names)

    def choice(self, taken: str | None = None) -> Choice:
        return Choice("sheet", "Which sheet holds the data?", self.sheets, taken, separates=True)

    def find(self, name: str) -> str:
        """Return the sheet with this name, in any letter case, or with this number."""
        folded = {sheet.strip().lower(): sheet for sheet in self.sheets}
        numbered = {str(number): sheet for number, sheet in enumerate(self.sheets, 1)}
        if sheet := name if name in self.sheets else (numbered | folded).get(name.strip().lower()):
            return sheet
        raise ChoiceNeededError(f"There is no sheet named {name!r}.", "Choose another.", choice=self.choice())

    def text(self, sheet: str) -> bytes:
        return _as_lines(self._rows(sheet), ".")

    def marked_text(self, sheet: str, decimal: Decimal | None) -> tuple[bytes, Decimal]:
        """Return a sheet and its decimal mark: the one given, or that of the numbers which it stores as text."""
        rows = self._rows(sheet)
        sample = rows[:: max(1, len(rows) // _SAMPLED_ROWS)]
        decimal = (
            decimal or detect_decimal((cell for row in sample for cell in row if isinstance(cell, str)), ".").decimal
        )
        return _as_lines(rows, decimal), decimal

    def _rows(self, sheet: str) -> Sequence[Sequence[object]]:
        with _calamine_errors():
            return self._book.get_sheet_by_name(sheet).to_python()


def _as_lines(rows: Sequence[Sequence[object]], decimal: Decimal) -> bytes:
    lines = ("\t".join([_cell_text(cell, decimal) for cell in row]) + "\n" for row in rows)
    return "".join(lines).encode("utf-8", "replace")


def _cell_text(cell: object, decimal: str) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal)
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(cell).translate(_AS_SPACES)


def _check_extents(source: Source) -> None:
    """A sheet is held as a full rectangle, so one stray cell far away could take all the memory."""
    with open_zip(source) as archive:
        for name in archive.namelist():
            if not name.startswith("xl/worksheets/"):
                continue
            with archive.open(name) as sheet:
                extent = re.search(rb'dimension ref="\w+:([A-Z]{1,3})([0-9]{1,8})"', sheet.read(4096))
            columns = sum((c - 64) * 26**i for i, c in enumerate(extent[1][::-1])) if extent else 0
            if extent and columns * int(extent[2]) > limits.MAX_WORKBOOK_CELLS:
                raise SmokeLensError(
                    f"A sheet spans more than {limits.MAX_WORKBOOK_CELLS:,} cells, which is the limit.",
                    "Delete stray cells far from the table, or save the sheet as CSV.",
                )


@contextmanager
def _calamine_errors() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        raise SmokeLensError(
            "The workbook is damaged or protected by a password.",
            "Open it in a spreadsheet program and save it again, without a password or as CSV.",
        ) from error
