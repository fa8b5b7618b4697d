"""Mappings that are kept, and reused for the next file with the same columns."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from smokelens.errors import SmokeLensError
from smokelens.measurements.alignment import join_consecutive
from smokelens.measurements.assembly import assemble
from smokelens.measurements.interpretation import column_keys, file_instrument
from smokelens.measurements.mapping import ColumnSetting, InstrumentSetting, Mapping
from smokelens.measurements.record import Record
from smokelens.projects.disk import digest, write_atomically
from smokelens.projects.project import DataFile, Entry
from smokelens.projects.records import shared_tables
from smokelens.projects.serializing import from_json, to_json
from smokelens.readers import ChoiceNeededError, ReadOptions, Table
from smokelens.readers.table import Choice

Setting = TypeVar("Setting", ColumnSetting, InstrumentSetting, ReadOptions)

# Stands for the next file's name. Before an instrument's name, it marks one that is named after its file.
_ANY_FILE = "*"


def file_of(table: Table) -> str:
    """Return the name of the file that holds a table, which may be a member of an archive."""
    return table.name.partition("/")[0]


def open_choices(record: Record) -> list[Choice]:
    """Return the questions that a record's files leave open, and that the user has not answered."""
    return [
        choice
        for table in record.tables
        for choice in table.choices
        if record.mapping.file(file_of(table)).answer_to(choice) is None and is_worth_asking(record, choice)
    ]


def is_worth_asking(record: Record, choice: Choice) -> bool:
    """A flag of unstated meaning is, only if it speaks of a species."""
    return not choice.governs or any(one.species and one.key in choice.governs for one in record.channels)


def mapping_text(record: Record, table: Table | None = None) -> str:
    """Return the JSON of what carries over to another file: not masks, zero times, a date, a sheet or a site."""
    mapping, keys = record.mapping, column_keys(join_consecutive(record.tables))
    tables = [table] if table else list(keys)
    names = {key: name if table else key for one in tables for name, key in keys[one].items()}
    channels = [one for one in record.channels if one.key in names]
    columns = {key: replace(one, masked=()) for key, one in mapping.columns.items()}
    instruments = {}
    for channel in channels:
        name, setting = channel.instrument, replace(mapping.instrument(channel.instrument), zeros=())
        if name == file_instrument(channel.source):
            # The next file has another name, so its columns must say which settings are theirs.
            name = _ANY_FILE + name
            named = name if setting != InstrumentSetting() else None
            columns[channel.key] = replace(columns.get(channel.key, ColumnSetting()), instrument=named)
        if setting != InstrumentSetting():
            instruments[name] = setting
    columns = {key: one for key, one in columns.items() if one != ColumnSetting()}
    own: dict[str, Any] = {"date": None, "sheet": None, "select": (), "invalid_rows": None}
    files = {file_of(one): replace(mapping.file(file_of(one)), **own) for one in tables}
    if len(set(files.values())) == 1:
        files = {_ANY_FILE: files.popitem()[1]}
    return to_json("mapping", with_keys(Mapping(columns, instruments, files, mapping.kind), names))


def read_mapping(path: Path) -> Mapping:
    try:
        return from_json("mapping", Mapping, path.read_bytes(), str(path))
    except OSError as error:
        raise SmokeLensError(f"It cannot be read ({error.strerror}).", "Check the path.", str(path)) from None


def with_keys(mapping: Mapping, keys: dict[str, str]) -> Mapping:
    """Return the mapping with only these columns, each under its new key."""
    columns = {keys[key]: one for key, one in mapping.columns.items() if key in keys}
    instruments = {
        name: replace(
            one,
            reagent_ions=tuple((keys.get(key, key), weight) for key, weight in one.reagent_ions),
            zero_column=one.zero_column and keys.get(one.zero_column, one.zero_column),
            busy_columns=tuple(keys.get(key, key) for key in one.busy_columns),
        )
        for name, one in mapping.instruments.items()
    }
    return replace(mapping, columns=columns, instruments=instruments)


def with_file_renamed(mapping: Mapping, old: DataFile, new: DataFile) -> Mapping:
    """Return the mapping for a file under another name, since keys and instruments may hold its name."""
    if old.name == new.name:
        return mapping
    mapping = with_keys(mapping, {key: key.replace(f"({old.name})", f"({new.name})") for key in mapping.columns})
    instruments, before = mapping.instruments, file_instrument(old.name)
    if before in instruments:
        instruments = instruments | {file_instrument(new.name): instruments[before]}
    return replace(mapping, instruments=instruments, files=mapping.files | {new.name: mapping.file(old.name)})


def underlaid(mapping: Mapping, saved: Mapping, names: Iterable[str]) -> Mapping:
    """Return `mapping` with a saved one filling in what it leaves open for some files."""
    names = list(names)

    def instrument(name: str) -> str:
        if name.startswith(_ANY_FILE) and len(names) == 1:
            return file_instrument(names[0])
        return name.removeprefix(_ANY_FILE)

    files = {name: saved.files.get(name, saved.file(_ANY_FILE)) for name in names}
    chosen = {one.meaning for one in mapping.columns.values() if one.preferred and one.meaning}
    columns = {
        key: replace(
            one,
            preferred=one.preferred and one.meaning not in chosen,
            instrument=one.instrument and instrument(one.instrument),
        )
        for key, one in saved.columns.items()
    }
    instruments = {instrument(name): one for name, one in saved.instruments.items()}
    return Mapping(
        _laid_over(mapping.columns, columns),
        _laid_over(mapping.instruments, instruments),
        _laid_over(mapping.files, files),
        mapping.kind or saved.kind,
    )


def _laid_over(own: dict[str, Setting], saved: dict[str, Setting]) -> dict[str, Setting]:
    """Property by property, so that a typed lag does not cost an instrument its reagent ions."""
    merged = dict(saved)
    for name, setting in own.items():
        plain = vars(type(setting)())
        stated = {field: value for field, value in vars(setting).items() if value != plain[field]}
        merged[name] = replace(saved.get(name, setting), **stated)
    return merged


class SavedMappings:
    def __init__(self, home: Path) -> None:
        self.folder = home / "mappings"

    def save(self, record: Record) -> None:
        """Keep the mapping of each of a record's files, under its columns."""
        paths = {path: table for table in reversed(join_consecutive(record.tables)) for path in self._paths(table)}
        for path, table in paths.items():
            write_atomically(path, mapping_text(record, table))

    def applied_to(self, entry: Entry, known: tuple[DataFile, ...] = ()) -> tuple[Entry, list[str], list[Table]]:
        """Return the entry with saved mappings filled in, a note on each, and the tables read, to hold for reuse.

        A saved mapping that is damaged, or that the file cannot be read with, is left out; so are `known` files.
        """
        held: list[Table] = []
        new = (file for file in entry.files if file not in known)
        found = {file: path for file in new if (path := self._find(file, entry.mapping, held))}
        try:
            saved = {file.name: read_mapping(path) for file, path in found.items()}
            saved = {name: one for name, one in saved.items() if one != Mapping(files={_ANY_FILE: ReadOptions()})}
            mapping = _with_saved(entry, saved, held) if saved else entry.mapping
        except SmokeLensError as error:
            return entry, [f"The mapping saved for these columns was not applied. {error}"], held
        notes = [
            f"{name}: the mapping saved for these columns was applied{_caution(one)}." for name, one in saved.items()
        ]
        return replace(entry, mapping=mapping), notes, held

    def _find(self, file: DataFile, mapping: Mapping, held: list[Table]) -> Path | None:
        try:
            held += shared_tables(Path(file.path), mapping.reading(file.name))
            paths = self._paths(held[-1])
        except ChoiceNeededError as error:
            paths = [self._path(error.choice.answers)] if error.choice else []
        # After a change of time column, one of the two is left over from before.
        return max(filter(Path.is_file, paths), key=lambda path: path.stat().st_mtime_ns, default=None)

    def _paths(self, table: Table) -> list[Path]:
        """With and without the time column, since the mapping itself may choose another."""
        names = [column.former_name or column.name for column in table.columns]
        return [self._path([*names, table.time_column]), self._path(names)]

    def _path(self, columns: Iterable[str]) -> Path:
        return self.folder / f"{digest(chr(0).join(sorted(set(columns))))[:32]}.json"


def _with_saved(entry: Entry, saved: dict[str, Mapping], held: list[Table]) -> Mapping:
    """The reading options come first, since they decide which columns there are and so what their keys are."""
    mapping = entry.mapping
    for name, one in saved.items():
        mapping = underlaid(mapping, Mapping(files=one.files), [name])
    tables = [table for file in entry.files for table in shared_tables(Path(file.path), mapping.reading(file.name))]
    held += tables
    for table, keys in column_keys(join_consecutive(tables)).items():
        if own := saved.get(file_of(table)):
            mapping = replace(underlaid(mapping, with_keys(own, keys), [table.name]), files=mapping.files)
    assemble(tables, mapping)
    return mapping


def _caution(saved: Mapping) -> str:
    calibrated = any(
        one.holds_counts or (one.gain, one.offset) != (1, 0) or one.orifice_constant or one.scattering_efficiency
        for one in saved.columns.values()
    )
    timed = any(one.lag for one in saved.instruments.values())
    return ", with its calibrations and lags" if calibrated or timed else ""
