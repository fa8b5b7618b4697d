"""Emission ratios, emission factors and combustion efficiency of smoke plumes.

The names in `__all__` are the whole public API; everything in the subpackages may change.
"""

import importlib
from typing import TYPE_CHECKING

from smokelens.api import Batch, analyze_batch, read, table
from smokelens.errors import SmokeLensError
from smokelens.measurements.record import Record
from smokelens.plumes.analysis import analyze, analyze_all
from smokelens.plumes.method import Method, preset
from smokelens.plumes.picking.suggestions import suggest
from smokelens.plumes.plume import Plume, define_plume
from smokelens.plumes.result import Result
from smokelens.version import __version__

__all__ = [
    "Batch",
    "Method",
    "Plume",
    "Project",
    "Record",
    "Result",
    "SmokeLensError",
    "__version__",
    "analyze",
    "analyze_all",
    "analyze_batch",
    "composition",
    "define_plume",
    "emission_factors",
    "emission_rates",
    "export",
    "fit_against_mce",
    "literature",
    "open_project",
    "preset",
    "read",
    "read_sample",
    "save_project",
    "suggest",
    "summarize",
    "table",
]

_LOADED_ON_USE = {
    "campaigns": ("composition", "emission_rates", "fit_against_mce", "literature", "summarize"),
    "projects": ("Project", "export", "open_project", "save_project"),
    "excess_tables": ("emission_factors",),
    "examples": ("read_sample",),
}

if TYPE_CHECKING:
    from smokelens.notebook.campaigns import composition, emission_rates, fit_against_mce, literature, summarize
    from smokelens.notebook.examples import read_sample
    from smokelens.notebook.excess_tables import emission_factors
    from smokelens.notebook.projects import Project, export, open_project, save_project
else:

    def __getattr__(name: str) -> object:
        for module, names in _LOADED_ON_USE.items():
            if name in names:
                return getattr(importlib.import_module(f"smokelens.notebook.{module}"), name)
        raise AttributeError(f"module 'smokelens' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
