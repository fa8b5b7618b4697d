"""Simulated measurements as a record, with the window that a student starts from."""

from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

from smokelens.measurements.assembly import assemble
from smokelens.measurements.mapping import Mapping
from smokelens.measurements.record import Record
from smokelens.plumes.analysis import analyze
from smokelens.plumes.method import Method
from smokelens.plumes.plume import Plume
from smokelens.plumes.result import Result
from smokelens.projects.project import DataFile, Entry, Fuel, Project
from smokelens.readers import Table, read_tables


def synthetic_tables(*frames: pd.DataFrame) -> tuple[Table, ...]:
    tables = (table for frame in frames for table in read_tables(frame, name="simulator"))
    return tuple(replace(table, synthetic=True) for table in tables)


@dataclass(frozen=True, eq=False)
class Scene:
    name: str
    tables: tuple[Table, ...]
    opening: Plume
    mapping: Mapping = field(default_factory=lambda: Mapping(kind="flight"))
    fuel: Fuel = field(default_factory=Fuel)

    def project(self) -> Project:
        """Return a project of this scene. Its one file is only a name: `record` opens it."""
        return Project((Entry(self.name, (DataFile(self.name),), self.mapping, (self.opening,), self.fuel),))

    def record(self, mapping: Mapping | None = None) -> Record:
        return replace(assemble(self.tables, mapping or self.mapping), name=self.name)

    def result(self, plume: Plume | None = None) -> Result:
        """Return the result of a window, by default the opening one."""
        return analyze(self.record(), plume or self.opening, self.fuel.applied_to(Method()))

    def with_lag(self, instrument: str, seconds: float) -> Self:
        return replace(self, mapping=self.mapping.with_instrument(instrument, lag=seconds))
