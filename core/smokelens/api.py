"""The public functions that join several layers: reading, tables and batches."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Any, cast, get_args

import pandas as pd

from smokelens.campaign.summary import Summary, summary_of
from smokelens.errors import SmokeLensError
from smokelens.exports.tidy_tables import plume_table, tidy_table
from smokelens.measurements import loading
from smokelens.measurements.assembly import assemble
from smokelens.measurements.mapping import Kind, Mapping
from smokelens.measurements.record import Record
from smokelens.plumes.method import Method
from smokelens.plumes.picking.suggestions import suggest
from smokelens.plumes.plume import Plume
from smokelens.plumes.result import Result
from smokelens.projects.batch import run_project
from smokelens.projects.files import load_project
from smokelens.projects.mappings import read_mapping, underlaid
from smokelens.projects.project import Entry, Project
from smokelens.projects.records import folder_entries, open_record
from smokelens.projects.serializing import from_json
from smokelens.readers import Choice, ChoiceNeededError, ReadOptions, read_tables
from smokelens.words import file_name, listing

Picker = Callable[[Record], Iterable[Plume]]


def read(
    *sources: str | os.PathLike[str] | pd.DataFrame,
    columns: dict[str, str] | None = None,
    kind: Kind | None = None,
    lags: dict[str, float] | None = None,
    time_zones: dict[str, str] | None = None,
    mapping: str | os.PathLike[str] | None = None,
    calibrated: Iterable[str] = (),
    scattering_efficiency: dict[str, float] | None = None,
    orifice: dict[str, float] | None = None,
    select: dict[str, str | float] | None = None,
    **options: Any,
) -> Record:
    """Read the files (or DataFrames) of one flight or burn.

    columns: corrections, such as {"21": "CO2:ppm", "MFR": "duct_flow:kg/s", "1": "time"}.
    kind: "flight" or "burn", which sets the default background and phase rule.
    lags [s], time_zones: by instrument, which is the file's stem unless the column's name gives one.
    mapping: a mapping from the Data page, as a path or as its JSON.
    calibrated: the PTR columns that were calibrated against a gas standard.
    scattering_efficiency [m²/g]: by column of scattering, which then gives PM.
    orifice: by column of pressure drop, the C of the duct flow [kg/s] = C √(ΔP [Pa] / T [K]).
    select: the site, inlet or run of a file that holds several, or the flags to keep: {"site": "North"}, {"run": 2}.
    options: sheet, time_column, time_format, date_order, date, decimal, encoding, invalid_rows ("keep" unmasks).
    """
    if not sources:
        raise SmokeLensError("No file was given.", "Pass one or more paths or DataFrames.")
    kind = kind and cast(Kind, kind.lower())
    if kind not in (None, *get_args(Kind)):
        raise SmokeLensError(f"“{kind}” is not a kind of record.", "Give flight or burn.")
    if unknown := options.keys() - {option.name for option in fields(ReadOptions)}:
        raise TypeError(f"read() got an unexpected keyword argument {min(unknown)!r}")
    options = {option: None if value is None else str(value) for option, value in options.items()}
    columns = {str(column): meaning for column, meaning in (columns or {}).items()}
    names = ["DataFrame" if isinstance(source, pd.DataFrame) else file_name(source) for source in sources]
    own = Mapping()
    if mapping is not None:
        is_text = isinstance(mapping, str) and mapping.lstrip().startswith("{")
        saved = from_json("mapping", Mapping, str(mapping), "mapping") if is_text else read_mapping(Path(mapping))
        own = underlaid(replace(own, files=saved.files), saved, [name for name in names if name not in saved.files])
    own = loading.with_options(replace(own, kind=kind or own.kind), names, columns, select=select, **options)
    own = loading.with_instruments(own, lags or {}, time_zones or {})
    calibrated = [calibrated] if isinstance(calibrated, str) else list(calibrated)
    own = loading.with_constants(own, calibrated, scattering_efficiency or {}, orifice or {})
    try:
        files = zip(sources, names, strict=True)
        tables = [one for source, name in files for one in read_tables(source, own.reading(name), name)]
    except ChoiceNeededError as error:
        raise error.with_remedy(_argument_for) from None
    record = assemble(tables, own)
    loading.require_columns(record, [*columns, *calibrated, *(scattering_efficiency or {}), *(orifice or {})])
    loading.require_instruments(record, [*(lags or {}), *(time_zones or {})])
    loading.require_selections(record, select or {})
    paths = tuple(Path(source).absolute() for source in sources if isinstance(source, str | os.PathLike))
    return replace(record, paths=paths if len(paths) == len(sources) else ())


def _argument_for(choice: Choice) -> str:
    if choice.name:
        return f"Pass select={{{choice.name!r}: {choice.answers[0]!r}}}, or another of {listing(choice.answers, 30)}."
    return f"{choice.option}= takes {listing(map(repr, choice.answers), 30)}."


def table(results: Iterable[Result]) -> pd.DataFrame:
    """Return a row for each plume, portion (whole, flaming, smoldering) and species."""
    return tidy_table([summary_of(result) for result in results])


@dataclass(frozen=True, eq=False, repr=False)
class Batch:
    """The results of many flights or burns. `errors` holds one for each that could not be analysed."""

    _summaries: list[Summary]
    errors: tuple[SmokeLensError, ...]

    def __repr__(self) -> str:
        return f"<Batch: {len(self._summaries)} plumes, {len(self.errors)} errors>"

    def table(self) -> pd.DataFrame:
        """Return a row for each plume, portion and species."""
        return tidy_table(self._summaries)

    def plumes(self) -> pd.DataFrame:
        """Return a row for each plume."""
        return plume_table(self._summaries)


def analyze_batch(
    path: str | os.PathLike[str],
    method: Method | None = None,
    *,
    pick: Picker | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int, str], None] | None = None,
) -> Batch:
    """Analyse a project file, or a folder in which each file or subfolder is a flight or burn.

    method: by default the project's own. A burn's own fuel carbon and moisture outrank it.
    pick: gives the plumes of a folder's record; by default `suggest`.
    executor: any of concurrent.futures, to run records side by side.
    progress: called with the records done, their total, and the name of the last.
    """
    folder = Path(path).is_dir()
    if pick and not folder:
        raise SmokeLensError("A project has its own plumes.", "Give `pick` only with a folder.", str(path))
    project = Project(tuple(folder_entries(Path(path)))) if folder else load_project(path)
    project = project.with_methods(lambda own: method or own)
    outcomes = run_project(project, executor, progress, partial(_picked, pick or suggest) if folder else None)
    summaries = [summary for outcome in outcomes for summary in outcome.summaries]
    return Batch(summaries, tuple(outcome.error for outcome in outcomes if outcome.error))


def _picked(pick: Picker, entry: Entry) -> tuple[Entry, Record, list[str]]:
    try:
        record = open_record(entry)
    except ChoiceNeededError as error:
        raise error.with_remedy(lambda choice: f"Open it with smokelens.read. {_argument_for(choice)}") from None
    return replace(entry, plumes=tuple(pick(record))), record, []
