"""Mappings that are kept, and reused for the next file with the same columns."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from smokelens.errors import SmokeLensError
from smokelens.measurements.mapping import Mapping
from smokelens.measurements.record import Record
from smokelens.projects.disk import digest, write_atomically
from smokelens.projects.project import Entry
from smokelens.projects.records import shared_tables
from smokelens.projects.serialising import from_json, to_json
from smokelens.readers import ChoiceNeededError, ReadOptions, Table

_ANY_FILE = "*"


def mapping_text(record: Record, table: Table | None = None) -> str:
    """Return the JSON of what carries over to another file: not masks, zero times, a date or a sheet."""
    mapping = record.mapping
    channels = [one for one in record.channels if table is None or one.source == table.name]
    keys, instruments = {one.key for one in channels}, {one.instrument for one in channels}
    lasting = Mapping(
        {key: replace(one, masked=()) for key, one in mapping.columns.items() if key in keys},
        {name: replace(one, zeros=()) for name, one in mapping.instruments.items() if name in instruments},
        {_ANY_FILE: replace(mapping.file((table or record.tables[0]).name), date=None, sheet=None)},
        mapping.kind,
    )
    return to_json("mapping", lasting)


def read_mapping(path: Path) -> Mapping:
    try:
        return from_json("mapping", Mapping, path.read_bytes(), str(path))
    except OSError as error:
        raise SmokeLensError(f"It cannot be read ({error.strerror}).", "Check the path.", str(path)) from None


def underlaid(mapping: Mapping, saved: Mapping, names: Iterable[str]) -> Mapping:
    """Return `mapping` with a saved one filling in what it leaves open for some files."""
    files = dict(mapping.files)
    for name in names:
        own = {option: value for option, value in vars(mapping.file(name)).items() if value is not None}
        files[name] = replace(saved.file(_ANY_FILE), **own)
    chosen = {one.meaning for one in mapping.columns.values() if one.preferred}
    columns = {
        key: replace(one, preferred=one.preferred and one.meaning not in chosen) for key, one in saved.columns.items()
    }
    return Mapping(
        columns | mapping.columns, saved.instruments | mapping.instruments, files, mapping.kind or saved.kind
    )


class SavedMappings:
    def __init__(self, home: Path) -> None:
        self.folder = home / "mappings"

    def save(self, record: Record) -> None:
        """Keep the mapping of each of a record's files, under its columns."""
        paths = {path: table for table in record.tables for path in self._paths(table)}
        for path, table in paths.items():
            write_atomically(path, mapping_text(record, table))

    def applied_to(self, entry: Entry) -> tuple[Entry, list[str], list[Table]]:
        """Return the entry with saved mappings filled in, a note on each, and the tables read, to hold for reuse."""
        mapping, notes, held = entry.mapping, [], []
        for file in entry.files:
            try:
                held += shared_tables(Path(file.path), mapping.file(file.name))
                paths = self._paths(held[-1])
            except ChoiceNeededError as error:
                paths = [self._path(error.choice.answers)] if error.choice else []
            if path := next((path for path in paths if path.is_file()), None):
                saved = read_mapping(path)
                if saved != Mapping(files={_ANY_FILE: ReadOptions()}):
                    mapping = underlaid(mapping, saved, [file.name])
                    notes.append(f"{file.name}: the mapping saved for these columns was applied{_caution(saved)}.")
        return replace(entry, mapping=mapping), notes, held

    def _paths(self, table: Table) -> list[Path]:
        """With and without the time column, since the mapping itself may choose another."""
        names = [column.name for column in table.columns]
        return [self._path([*names, table.time_column]), self._path(names)]

    def _path(self, columns: Iterable[str]) -> Path:
        return self.folder / f"{digest(chr(0).join(sorted(set(columns))))[:32]}.json"


def _caution(saved: Mapping) -> str:
    calibrated = any(one.holds_counts or (one.gain, one.offset) != (1, 0) for one in saved.columns.values())
    timed = any(one.lag for one in saved.instruments.values())
    return ", with its calibrations and lags" if calibrated or timed else ""
