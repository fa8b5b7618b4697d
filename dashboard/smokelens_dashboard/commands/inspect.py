"""Show what was understood of the files of one flight or burn, and what was assumed."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from smokelens.exports.documents import record_document
from smokelens.projects.records import new_entry
from smokelens_dashboard.commands.printing import show, show_json, table_text
from smokelens_dashboard.commands.reading import Reading, add_reading_arguments


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--format", choices=("table", "json"), default="table")
    add_reading_arguments(parser)


def run(flags: Namespace) -> int:
    _, record, notes = Reading(flags)(new_entry(flags.files))
    document = record_document(record, notes)
    if flags.format == "json":
        show_json(document)
        return 0
    noun = f"synthetic {record.noun}" if record.synthetic else record.noun
    show(f"{record.name}: a {noun}, {document['start']} to {document['end']}")
    for file in document["files"]:
        show(f"  {file['name']}: {file['format']}, {file['rows']} rows, time from “{file['time']}”")
    show("  " + ", ".join(f"{species}: {column or 'none'}" for species, column in document["primary"].items()))
    columns = record.columns().drop(columns=["modelled", "file"]).rename(columns={"unit": "unit_read"})
    show(f"\n{table_text(columns.fillna('').astype(object))}\n")
    for note in document["notes"]:
        show(f"- {note}")
    return 0
