"""The flags that say how to read data files, shared by all commands."""

import shlex
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, get_args

from smokelens.errors import SmokeLensError
from smokelens.measurements.assumptions import unused_columns
from smokelens.measurements.loading import (
    require_columns,
    require_instruments,
    require_selections,
    with_constants,
    with_instruments,
    with_options,
)
from smokelens.measurements.mapping import Kind
from smokelens.measurements.record import Record
from smokelens.projects.disk import home
from smokelens.projects.former_times import on_true_times
from smokelens.projects.mappings import SavedMappings, open_choices, read_mapping, underlaid
from smokelens.projects.project import Entry
from smokelens.projects.records import open_record
from smokelens.readers.table import Choice, ChoiceNeededError, DateOrder, InvalidRows, ReadOptions, TimeFormat
from smokelens.words import listing


def pair(text: str) -> tuple[str, str]:
    """Split NAME=VALUE at its last sign, since a column's name may hold one."""
    name, sign, value = text.rpartition("=")
    if not (sign and name.strip()):
        raise ArgumentTypeError(f"“{text}” is not of the form NAME=VALUE")
    return name.strip(), value.strip()


def _named_number(text: str) -> tuple[str, float]:
    name, number = pair(text)
    try:
        return name, float(number)
    except ValueError:
        raise ArgumentTypeError(f"“{number}” is not a number") from None


def add_reading_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading the files")
    repeatable: dict[str, Any] = {"action": "append", "default": [], "type": pair}
    numbers: dict[str, Any] = repeatable | {"type": _named_number}
    add = group.add_argument
    add("--column", metavar="NAME=SPECIES:UNIT", help="SPECIES may be a role, time or ignore", **repeatable)
    add("--kind", choices=get_args(Kind), type=str.lower, help="sets the default background and phase rule")
    add("--lag", metavar="INSTRUMENT=SECONDS", help="how late its stamps are", **numbers)
    add("--time-zone", metavar="INSTRUMENT=ZONE", help="such as America/Chicago or -05:00", **repeatable)
    add("--calibrated", metavar="COLUMN", help="a PTR column with a gas standard", action="append", default=[])
    add("--scattering-efficiency", metavar="COLUMN=M2/G", help="gives PM from a column of scattering", **numbers)
    add("--orifice", metavar="COLUMN=C", help="gives the duct flow in kg/s as C √(ΔP in Pa / T in K)", **numbers)
    add("--sheet", help="of a workbook: its name or number")
    add("--select", metavar="NAME=VALUE", help="a site, inlet or run, or the flags to keep", **repeatable)
    add("--invalid-rows", choices=get_args(InvalidRows), help="those that the file marks so (default: mask)")
    add("--time-column", metavar="NAME", help="its name or number")
    add("--time-format", choices=get_args(TimeFormat), type=str.lower, help="what a column of numbers counts")
    add("--date-order", choices=get_args(DateOrder), type=str.lower, help="for dates such as 03/07/2024")
    add("--date", metavar="YYYY-MM-DD", help="for a file that gives only the time of day")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", help="such as cp1252")
    add("--mapping", type=Path, metavar="FILE", help="a mapping downloaded from the Data page")
    add("--no-saved-mapping", action="store_true", help="ignore the mapping saved for these columns")
    add("--save-mapping", action="store_true", help="keep these settings for the next file with these columns")


@dataclass(frozen=True)
class Reading:
    """Opens entries as the flags say."""

    flags: Namespace

    def mapped(self, entry: Entry) -> Entry:
        """Return the entry with the flags laid over its own mapping."""
        flags, names = self.flags, [file.name for file in entry.files]
        options = {option.name: getattr(flags, option.name, None) for option in fields(ReadOptions)}
        mapping = entry.mapping
        try:
            if flags.mapping:
                mapping = underlaid(mapping, read_mapping(flags.mapping), names)
            mapping = with_options(mapping, names, dict(flags.column), **options)
            mapping = with_instruments(mapping, dict(flags.lag), dict(flags.time_zone))
            mapping = with_constants(mapping, flags.calibrated, dict(flags.scattering_efficiency), dict(flags.orifice))
        except SmokeLensError as error:
            raise SmokeLensError(error.cause, error.remedy, error.source or entry.name) from None
        return replace(entry, mapping=replace(mapping, kind=flags.kind or mapping.kind))

    def __call__(self, entry: Entry) -> tuple[Entry, Record, list[str]]:
        flags, saved = self.flags, SavedMappings(home())
        entry, _held = on_true_times(self.mapped(entry))
        notes: list[str] = []
        if not (flags.no_saved_mapping or entry.files[0].checksum):
            entry, notes, _held = saved.applied_to(entry)
        try:
            record = open_record(entry)
        except ChoiceNeededError as error:
            raise error.with_remedy(_flag_for) from None
        self.check(record)
        if flags.save_mapping:
            saved.save(record)
        return entry, record, [*notes, *dict.fromkeys(_advice(record))]

    def check(self, record: Record) -> None:
        keyed = dict(self.flags.column + self.flags.scattering_efficiency + self.flags.orifice)
        require_columns(record, [*keyed, *self.flags.calibrated])
        require_instruments(record, [name for name, _ in (*self.flags.lag, *self.flags.time_zone)])
        require_selections(record, dict(self.flags.select))


def _advice(record: Record) -> Iterator[str]:
    """Name the flags that settle what is open. The readers name none, since the page shows their notes too."""
    yield from (f"{one.question} {_flag_for(one)}" for one in open_choices(record))
    unusable = any(one.problem and one.role for one in record.channels if one.valid)
    if unusable or unused_columns(record) or not (record.co and record.co2):
        yield "--column 'NAME=SPECIES:UNIT' says what a column holds, and --column 'NAME=:UNIT' only its unit."


def _flag_for(choice: Choice) -> str:
    answers = listing((f"“{answer}”" for answer in choice.answers), 30)
    if choice.name:
        return f"--select {shlex.quote(f'{choice.name}=VALUE')} takes {answers}."
    return f"--{choice.option.replace('_', '-')} takes {answers}."
