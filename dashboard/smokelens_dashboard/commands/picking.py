"""The flags that say where the plumes are."""

from argparse import ArgumentParser, Namespace
from dataclasses import dataclass, replace
from pathlib import Path

from smokelens.errors import SmokeLensError
from smokelens.measurements.record import Record
from smokelens.plumes.picking.importing import FIELDS, filter_rows, guess_columns, windows_from_flag, windows_from_table
from smokelens.plumes.picking.suggestions import suggest
from smokelens.plumes.plume import Plume, define_plume
from smokelens.plumes.reasons import against_window
from smokelens.projects.project import Entry
from smokelens.readers import read_text_table
from smokelens_dashboard.commands.reading import Reading, pair


def add_picking_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("plumes").add_argument
    times = "ISO time, clock time, or the file's own seconds; repeatable"
    add("--window", nargs=2, action="append", default=[], metavar=("START", "END"), help=times)
    add("--windows", type=Path, metavar="TABLE", help="a table with a row for each window")
    fields = f"FIELD is one of {', '.join(FIELDS)}; repeatable"
    add("--window-column", type=pair, action="append", default=[], metavar="FIELD=NAME", help=fields)
    add("--where", type=pair, action="append", default=[], metavar="NAME=VALUE", help="keep these rows of the table")
    add("--smoke-flag", metavar="NAME", help="a column that is above zero in plumes")
    add("--suggest", action="store_true", help="find the plumes from CO")
    add("--sensitivity", type=float, default=0.5, metavar="0-1", help="of --suggest (default 0.5)")
    add("--background", nargs=2, action="append", default=[], metavar=("START", "END"), help="repeatable")
    add("--fixed", type=pair, action="append", default=[], metavar="'CO=0.1 ppm'", help="a typed background")
    add("--transition", metavar="TIME", help="the end of flaming, instead of the one found")
    add("--fuel-burned", type=float, metavar="KG", help="in each window, as weighed")
    add("--energy", type=float, metavar="MJ", help="in each window, for the mass emitted per MJ")


def refuse_idle_flags(flags: Namespace) -> None:
    """A flag that would do nothing would leave the user believing that it had."""
    mode = flags.background_mode or ("fixed" if flags.fixed else None)
    for flag, idle, why in (
        ("--fixed", flags.fixed and mode != "fixed", "in this background mode"),
        ("--where", flags.where and not flags.windows, "without --windows"),
        ("--window-column", flags.window_column and not flags.windows, "without --windows"),
        (
            "--transition",
            flags.transition and flags.phase_rule not in (None, "transition"),
            f"with the {flags.phase_rule} rule",
        ),
    ):
        if idle:
            raise SmokeLensError(f"{flag} has no effect {why}.", "Leave it out.", str(flags.files[0]))


def names_plumes(flags: Namespace) -> bool:
    return bool(flags.window or flags.windows or flags.smoke_flag or flags.suggest)


@dataclass(frozen=True)
class Picking(Reading):
    """Opens entries and gives them the plumes that the flags name. With none named, they keep their own."""

    def __call__(self, entry: Entry) -> tuple[Entry, Record, list[str]]:
        entry, record, notes = super().__call__(entry)
        if record.co is None and (entry.plumes or names_plumes(self.flags)):
            raise SmokeLensError("There is no CO to pick plumes on.", record.why_missing("CO"), record.name)
        plumes = self._named(record, notes) if names_plumes(self.flags) else entry.plumes
        return replace(entry, plumes=tuple(self._detailed(record, plume) for plume in plumes)), record, notes

    def _named(self, record: Record, notes: list[str]) -> list[Plume]:
        flags = self.flags
        plumes = [define_plume(record, *span, name=f"Plume {n}") for n, span in enumerate(flags.window, start=1)]
        for plume in plumes:
            if reason := against_window(record, plume):
                raise SmokeLensError(reason, f"Check the window {record.clock.describe(plume.span)}.", record.name)
        if flags.windows:
            table = read_text_table(flags.windows)
            for column, value in flags.where:
                table = filter_rows(table, column, value)
            if unknown := dict(flags.window_column).keys() - set(FIELDS):
                raise SmokeLensError(f"“{min(unknown)}” is not a field.", f"Give one of {', '.join(FIELDS)}.")
            columns = guess_columns(table) | dict(flags.window_column)
            imported = windows_from_table(record, table, columns, flags.windows.name)
            plumes += imported.plumes
            notes += imported.notes
        if flags.smoke_flag:
            plumes += windows_from_flag(record.channel(flags.smoke_flag))
        if flags.suggest:
            plumes += suggest(record, flags.sensitivity, keep=plumes)
        if not plumes:
            notes.append("No plume was found in this record.")
        return plumes

    def _detailed(self, record: Record, plume: Plume) -> Plume:
        flags = self.flags
        spans = tuple(define_plume(record, *span).span for span in flags.background)
        transition = None if flags.transition is None else record.clock.parse(flags.transition)
        if transition is not None and not record.clock.first <= transition <= record.clock.last:
            covers = record.clock.describe((record.clock.first, record.clock.last))
            raise SmokeLensError("The transition lies outside the record.", f"It covers {covers}.", record.name)
        mode = flags.background_mode or ("fixed" if flags.fixed else plume.background_mode)
        return replace(
            plume,
            backgrounds=spans or plume.backgrounds,
            background_mode=mode,
            fixed=plume.fixed | dict(flags.fixed),
            transition=plume.transition if transition is None else transition,
            fuel_burned=plume.fuel_burned if flags.fuel_burned is None else flags.fuel_burned,
            energy=plume.energy if flags.energy is None else flags.energy,
        )
