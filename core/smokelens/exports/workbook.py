"""Results as an Excel workbook. Every text is written as text: none becomes a formula or a link."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from smokelens.campaign.summary import WHOLE, PortionSummary, Summary
from smokelens.errors import SmokeLensError
from smokelens.exports.analyses import Section, analysis_tables
from smokelens.exports.contents import Contents
from smokelens.exports.methods import methods_paragraph, references
from smokelens.exports.tidy_tables import file_table, identity, method_table, plume_table
from smokelens.version import __version__

CREATOR = "Written by SmokeLens"
_MOST_ROWS, _MOST_COLUMNS = 1_048_575, 16_384
_GUIDE = (
    "A column headed ± is the uncertainty of the one before it: half the 95 % interval, unless the plumes sheet "
    "calls it rough. EFs are per kg of dry fuel. The marks sheet names species that do not follow CO, or form in the "
    "plume. "
    "A cell with no number says why, or the plumes sheet does. Rejected plumes are grey, with accepted FALSE. "
    "Leave species marked [dropped] or [speciation only] out of sums."
)

Portions = list[tuple[Summary, str, PortionSummary]]


def workbook_file(contents: Contents) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"comments": f"{CREATOR} {__version__}"})
        for name, table in _sheets(contents).items():
            _write(book, name, table)
    return file.getvalue()


def _sheets(contents: Contents) -> dict[str, pd.DataFrame]:
    summaries = contents.summaries
    portions = [(one, name, portion) for one in summaries for name, portion in one.portions.items()]
    wholes = [row for row in portions if row[1] == WHOLE]
    phases = [row for row in portions if row[1] != WHOLE and row[2].duration > 0]
    shares_only = [
        row for row in portions if row[0].phase_rule == "end-members" and row[1] in ("flaming", "smoldering")
    ]
    sections = analysis_tables(contents)
    sheets = {
        "about": _about(contents, sections),
        "plumes": plume_table(summaries),
        "ERs": _wide(wholes, "er"),
        "EFs": _wide(wholes, "ef"),
        "marks": _marks(wholes),
        "phases": _heads(phases + shares_only),
        "phase ERs": _wide(phases, "er"),
        "phase EFs": _wide(phases, "ef"),
        "species": _species(contents),
        "method": method_table(summaries),
    }
    for section in sections:
        sheets |= section.tables
    return sheets


def _about(contents: Contents, sections: Sequence[Section]) -> pd.DataFrame:
    methods = methods_paragraph(contents.summaries)
    files = file_table(contents.summaries).to_dict("records")
    rows = [
        ("SmokeLens version", __version__),
        *(("warning", text) for text in contents.warnings),
        ("how to read", _GUIDE),
        ("methods", methods),
        *(("reference", paper) for paper in references(methods)),
        *(("data file", f"{file['file']}: SHA-256 {file['sha256']}") for file in files),
        *(("assumed", f"{one.entry.name}: {note}") for one in contents.analyzed for note in one.notes),
        *((section.title.lower(), section.note) for section in sections),
    ]
    return pd.DataFrame(rows, columns=["topic", "text"])


def _species(contents: Contents) -> pd.DataFrame:
    columns = ["formula", "er_unit", "ef_unit", "use", "rule", "instrument", "column"]
    tables = [one.summaries[0].whole.species[columns] for one in contents.analyzed]
    return pd.concat(tables, keys=[one.entry.name for one in contents.analyzed], names=["record"]).reset_index()


def _heads(portions: Portions) -> pd.DataFrame:
    return pd.DataFrame(
        identity(one)
        | {"portion": name, "duration_s": portion.duration, "carbon_share": portion.carbon_share}
        | {"mce": portion.mce, "mce_uncertainty": portion.mce_uncertainty}
        for one, name, portion in portions
    )


def _marks(portions: Portions) -> pd.DataFrame:
    rows = (
        (one.record, one.plume.name, label, mark)
        for one, _, portion in portions
        for label, mark in portion.species["mark"].items()
        if mark
    )
    return pd.DataFrame(rows, columns=["record", "plume", "species", "mark"])


def _wide(portions: Portions, quantity: str) -> pd.DataFrame:
    """Return a row for each portion, and for each species a column of values and one of uncertainties."""
    rows = []
    for one, _, portion in portions:
        species, row = portion.species, dict[str, Any]()
        columns = (quantity, f"{quantity}_uncertainty", f"{quantity}_unit", "use", "status")
        lists = (species[column].tolist() for column in columns)
        per = f" {one.method.reference}" if quantity == "er" else ""
        for label, value, error, unit, use, status in zip(species.index.tolist(), *lists, strict=True):
            ending = f"({unit}{per})" if use == "counted" else f"({unit}{per}) [{use}]"
            row[f"{label} {ending}"] = value if math.isfinite(value) else status
            row[f"{label} ± {ending}"] = error
        rows.append(row)
    return pd.concat([_heads(portions), pd.DataFrame(rows, dtype=object)], axis="columns")


def _write(book: Any, name: str, table: pd.DataFrame) -> None:
    if len(table) > _MOST_ROWS or len(table.columns) > _MOST_COLUMNS:
        raise SmokeLensError(f"The table “{name}” is too big for Excel.", "Export the results as CSV instead.")
    sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\]", " ", name)[:31])
    heading = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "top"})
    usual = book.add_format({"text_wrap": True, "valign": "top"}) if name == "about" else None
    rejected = book.add_format({"font_color": "#808080", "italic": True})
    for column, title in enumerate(table.columns):
        _write_text(sheet, 0, column, str(title), heading)
    cells = table.to_numpy(dtype=object)
    accepted = table["accepted"] if "accepted" in table else np.ones(len(table))
    for row, (values, kept) in enumerate(zip(cells, accepted, strict=True), start=1):
        _write_row(sheet, row, values, usual if kept else rejected)
    for column, values in enumerate(cells[:50].T):
        longest = max((len(value) for value in values if isinstance(value, str)), default=0)
        sheet.set_column(column, column, min(max(longest + 2, 16), 130 if usual else 40))
    sheet.freeze_panes(1, 2 if "plume" in table else 0)


def _write_row(sheet: Any, row: int, values: Iterable[Any], look: Any) -> None:
    for column, value in enumerate(values):
        if isinstance(value, bool | np.bool_):
            sheet.write_boolean(row, column, bool(value), look)
        elif isinstance(value, float | int | np.number):
            if math.isfinite(value):
                sheet.write_number(row, column, value, look)
        elif value is not None and value is not pd.NA and value != "":
            _write_text(sheet, row, column, str(value), look)


def _write_text(sheet: Any, row: int, column: int, text: str, look: Any) -> None:
    if text.startswith("<r>"):  # XlsxWriter 3.2 can take this for XML of its own, unless it comes in pieces
        sheet.write_rich_string(row, column, "<", "r", text[2:], *([look] if look else []))
    else:
        sheet.write_string(row, column, text, look)
