"""Files in, tables out. docs/formats.md lists what can be read."""

from smokelens.readers.numbers import parse_numbers
from smokelens.readers.reading import read_tables
from smokelens.readers.table import Choice, ChoiceNeededError, Column, ReadOptions, Table
from smokelens.readers.text_tables import read_text_table
from smokelens.readers.timing.times import Times, parse_times

__all__ = [
    "Choice",
    "ChoiceNeededError",
    "Column",
    "ReadOptions",
    "Table",
    "Times",
    "parse_numbers",
    "parse_times",
    "read_tables",
    "read_text_table",
]
