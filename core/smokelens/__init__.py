"""Emission ratios, emission factors and combustion efficiency of smoke plumes.

The names below are the whole public API; everything in the subpackages may change.
"""

from smokelens.api import Batch, analyze_batch, read, table
from smokelens.errors import SmokeLensError
from smokelens.measurements.record import Record
from smokelens.plumes.analysis import analyze, analyze_all
from smokelens.plumes.method import Method, preset
from smokelens.plumes.plume import Plume, define_plume
from smokelens.plumes.result import Result
from smokelens.plumes.suggestions import suggest
from smokelens.version import __version__

__all__ = [
    "Batch",
    "Method",
    "Plume",
    "Record",
    "Result",
    "SmokeLensError",
    "__version__",
    "analyze",
    "analyze_all",
    "analyze_batch",
    "define_plume",
    "preset",
    "read",
    "suggest",
    "table",
]
