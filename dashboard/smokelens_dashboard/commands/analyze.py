"""Give ERs, EFs, MCE and phases for the files of one flight or burn, a project, or a folder.

In a folder, each file is a record, and so is each subfolder.
"""

import os
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from smokelens.errors import SmokeLensError
from smokelens.exports.documents import results_document
from smokelens.exports.tidy_tables import csv_text, tidy_table
from smokelens.plumes.method import CHOICES, PRESETS, Method, preset, species_in
from smokelens.projects.autosave import Autosaves
from smokelens.projects.batch import Outcome, run_project
from smokelens.projects.disk import home
from smokelens.projects.files import is_project, load_project
from smokelens.projects.project import Project
from smokelens.projects.records import folder_entries, new_entry
from smokelens.projects.serializing import with_files
from smokelens.projects.workers import WorkerProcesses
from smokelens_dashboard.commands.exporting import add_export_arguments, write_exports
from smokelens_dashboard.commands.grouping import (
    CampaignReport,
    add_grouping_arguments,
    compared_set,
    is_grouped,
    with_grouping,
)
from smokelens_dashboard.commands.picking import Picking, add_picking_arguments, names_plumes, refuse_idle_flags
from smokelens_dashboard.commands.printing import result_lines, show, show_json
from smokelens_dashboard.commands.reading import add_reading_arguments


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--format", choices=("table", "csv", "json"), default="table")
    parser.add_argument("--jobs", type=int, metavar="N", help="records at a time (default: one for each core)")
    add_picking_arguments(parser)
    add = parser.add_argument_group("method").add_argument
    add("--preset", choices=[name.split()[0].lower() for name in PRESETS], help="as that paper did")
    add("--background-mode", choices=CHOICES["background"])
    add("--background-seconds", type=float, metavar="SECONDS", help="on each side (default 30)")
    add("--before-seconds", type=float, metavar="SECONDS", help="in the before mode (default 60)")
    add("--ratio", choices=CHOICES["ratio"])
    add("--reference", metavar="SPECIES", help="of the ERs (default CO)")
    add("--ef-method", choices=CHOICES["ef_method"])
    add("--fuel-carbon", type=float, metavar="FRACTION", help="default 0.5")
    add("--moisture", type=float, metavar="FRACTION", help="water over dry mass")
    add(
        "--carbon",
        type=species_in,
        metavar="CO2,CO",
        help="the species in the carbon sum",
    )
    add("--co-factor", type=float, metavar="G/KG", help="the known EF of CO, for --ef-method co")
    add("--oa-to-oc", type=float, metavar="RATIO", help="default 1.73")
    add("--phase-rule", choices=CHOICES["phase_rule"])
    add("--phase-threshold", type=float, metavar="MCE", help="default 0.9")
    add("--phase-hold", type=float, metavar="SECONDS", help="default 180")
    add("--below-detection", choices=CHOICES["below_detection"])
    add("--air", choices=CHOICES["air"], help="the basis of mass concentrations whose unit does not say")
    add("--temperature", type=float, metavar="K", help="where no column gives it")
    add("--pressure", type=float, metavar="HPA", help="where no column gives it")
    add("--instrument-rule", choices=CHOICES["instrument_rule"])
    add_grouping_arguments(parser)
    add_export_arguments(parser)
    add_reading_arguments(parser)


def run(flags: Namespace) -> int:
    refuse_idle_flags(flags)
    project = with_grouping(_with_method(_project(flags), flags), flags)
    compared = compared_set(flags)
    outcomes = _run(project, flags)
    errors = [outcome.error for outcome in outcomes if outcome.error]
    if len(errors) == len(outcomes) == 1:
        raise errors[0]
    _print(outcomes, CampaignReport(project, outcomes, compared) if is_grouped(flags) else None, flags)
    for error in errors:
        print(f"smokelens: {error}", file=sys.stderr)
    write_exports(flags, project, outcomes, compared)
    return 2 if errors else 0


def _project(flags: Namespace) -> Project:
    first, *more = flags.files
    if is_project(first) and not more:
        return with_files(load_project(first), Autosaves(home()).relocated)
    if missing := [path for path in flags.files if not path.exists()]:
        raise SmokeLensError("There is no such file or folder.", "Check the path.", str(missing[0]))
    if not names_plumes(flags):
        remedy = "Give --window START END, --windows TABLE, --smoke-flag NAME or --suggest."
        raise SmokeLensError("No window was given.", remedy, str(first))
    if not any(path.is_dir() for path in flags.files):
        return Project((new_entry(flags.files),))
    project, skipped = Project(), flags.windows and flags.windows.resolve()
    for path in flags.files:
        for entry in folder_entries(path) if path.is_dir() else [new_entry([path])]:
            if Path(entry.files[0].path).resolve() != skipped:
                project = project.adding(entry)
    return project


def _with_method(project: Project, flags: Namespace) -> Project:
    flagged = {one.name: getattr(flags, one.name, None) for one in fields(Method)} | {
        "background": flags.background_mode
    }
    given: dict[str, Any] = {name: value for name, value in flagged.items() if value is not None}
    if flags.preset and not flags.background_mode:
        for chosen in {project.method_of(entry).own_background for entry in project.entries} - {None}:
            remedy = f"Add --background-mode {chosen} to keep it."
            print(f"smokelens: the preset replaces the project's {chosen} background. {remedy}", file=sys.stderr)
    try:
        project = project.with_methods(lambda own: replace(preset(flags.preset) if flags.preset else own, **given))
    except SmokeLensError as error:
        raise SmokeLensError(error.cause, error.remedy, str(flags.files[0])) from None
    # A flag outranks a burn's own fuel.
    cleared: dict[str, Any] = {
        own: None for own, name in (("carbon", "fuel_carbon"), ("moisture", "moisture")) if name in given
    }
    entries = tuple(replace(entry, fuel=replace(entry.fuel, **cleared)) for entry in project.entries)
    return replace(project, entries=entries)


def _run(project: Project, flags: Namespace) -> list[Outcome]:
    def progress(done: int, total: int, name: str) -> None:
        if total > 1:
            print(f"[{done}/{total}] {name}", file=sys.stderr, flush=True)

    if flags.jobs is not None and flags.jobs < 1:
        raise SmokeLensError(f"--jobs cannot be {flags.jobs}.", "Give 1 or more.")
    if len(project.entries) <= 1:
        return run_project(project, None, progress, Picking(flags))
    with WorkerProcesses(flags.jobs or os.cpu_count() or 1) as executor:
        return run_project(project, executor, progress, Picking(flags))


def _print(outcomes: list[Outcome], report: CampaignReport | None, flags: Namespace) -> None:
    summaries = [summary for outcome in outcomes for summary in outcome.summaries]
    notes = [
        f"{outcome.entry.name}: {note}" if len(outcomes) > 1 else note for outcome in outcomes for note in outcome.notes
    ]
    if flags.format == "json":
        errors = [str(outcome.error) for outcome in outcomes if outcome.error]
        show_json(results_document(summaries, notes, errors) | (report.document() if report else {}))
        return
    notes += report.notes if report else []
    if flags.format == "csv":
        sys.stdout.write(csv_text(report.table() if report else tidy_table(summaries)))
        print(*notes, sep="\n", file=sys.stderr)
    else:
        lines = report.lines() if report else result_lines(summaries)
        show("\n".join([*lines, *(f"- {note}" for note in notes)]))
