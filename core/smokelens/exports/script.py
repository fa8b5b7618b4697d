"""A short script that makes the tidy table again from the data files, with the public API alone.

Every text enters it through `repr`, and none enters a comment, so a name can never run as code.
"""

import json
import pprint
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import MISSING, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from smokelens.errors import SmokeLensError
from smokelens.exports.contents import SYNTHETIC, Contents
from smokelens.exports.tidy_tables import FORMULA_START
from smokelens.measurements.clock import Clock
from smokelens.measurements.loading import require_columns, require_instruments, with_instruments, with_options
from smokelens.measurements.mapping import Mapping
from smokelens.plumes.plume import Plume
from smokelens.projects.batch import Outcome
from smokelens.projects.disk import checksum
from smokelens.projects.files import relative_path
from smokelens.projects.project import Entry
from smokelens.projects.serializing import to_json
from smokelens.version import __version__

_WIDTH = 120
_SCRIPT = '''"""Print the table of results that SmokeLens {version} made from these files.

    python THIS_SCRIPT [FOLDER OF THE DATA ...] > results.csv
{warning}"""

import hashlib
{json_import}import sys
from pathlib import Path

import pandas as pd

import smokelens

FOLDERS = [*sys.argv[1:], Path(__file__).parent{folder}]


def find(name, sha256):
    """Return the path of a data file, if it is still the one that was analysed."""
    for path in (Path(folder, part) for folder in FOLDERS for part in (name, Path(name).name)):
        if path.is_file():
            with path.open("rb") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() == sha256:
                    return path
    sys.exit(f"{{name}} is missing or has changed: its SHA-256 must be {{sha256}}. Give the folder of the original.")


if smokelens.__version__ != {version!r}:
    print(f"Written by SmokeLens {version}; the results of {{smokelens.__version__}} may differ.", file=sys.stderr)

tables = []

{records}

table = pd.concat(tables, ignore_index=True)
# An apostrophe keeps a spreadsheet from running a name as a formula.
text = table.replace(r"^({formula})", r"'\\1", regex=True).to_csv(index=False, lineterminator="\\n")
sys.stdout.buffer.write(text.encode("utf-8-sig"))
'''


def script_text(contents: Contents) -> str:
    folder = Path(contents.analyzed[0].entry.files[0].path).parent
    records = "\n\n".join("\n".join(_record_lines(contents, outcome, folder)) for outcome in contents.analyzed)
    synthetic = [one.synthetic for one in contents.summaries]
    warning = SYNTHETIC if all(synthetic) else "Some of the data are synthetic; the table says which."
    return _SCRIPT.format(
        version=__version__,
        warning=f"\n{warning}\n" if any(synthetic) else "",
        json_import="import json\n" if "\n    mapping=json.dumps(" in records else "",
        folder="" if contents.private_paths else f", {str(folder)!r}",
        records=records,
        formula=FORMULA_START.pattern,
    )


def _record_lines(contents: Contents, outcome: Outcome, folder: Path) -> Iterator[str]:
    entry, first = outcome.entry, outcome.summaries[0]
    yield "record = smokelens.read("
    for file in entry.files:
        yield f"    find({relative_path(file, folder)!r}, {file.checksum or checksum(Path(file.path))!r}),"
    yield from (f"    {argument}," for argument in _reading_arguments(contents, entry))
    yield ")"
    yield "plumes = ["
    for plume in entry.plumes:
        yield _plume_call(replace(plume, label=plume.label or first.fuel), first.clock)
    yield "]"
    yield _call("method = smokelens.Method", _keywords(_changes(first.method)))
    yield "results = smokelens.analyze_all(record, plumes, method)"
    yield f"tables.append(smokelens.table(results).assign(record={entry.name!r}))"


def _reading_arguments(contents: Contents, entry: Entry) -> list[str]:
    """Return the plain arguments of `read` where they say all that the mapping does, and otherwise the mapping."""
    mapping, names = _pruned(entry.mapping), [file.name for file in entry.files]
    columns = {key: f"{one.meaning or ''}:{one.unit or ''}".rstrip(":") for key, one in mapping.columns.items()}
    lags = {name: one.lag for name, one in mapping.instruments.items() if one.lag}
    zones = {name: one.time_zone for name, one in mapping.instruments.items() if one.time_zone}
    options = _changes(mapping.file(names[0]))
    with suppress(SmokeLensError):
        if (
            with_instruments(with_options(Mapping(kind=mapping.kind), names, columns, **options), lags, zones)
            == mapping
        ):
            if columns or lags or zones:
                # These arguments refuse a name that the record lacks, which a saved mapping may hold.
                record = contents.opener(entry)
                require_columns(record, columns)
                require_instruments(record, [*lags, *zones])
            options["select"] = dict(options.get("select", ()))
            given = {"columns": columns, "lags": lags, "time_zones": zones, "kind": mapping.kind, **options}
            return [f"{name}={_block(value)}" for name, value in given.items() if value]
    document = json.loads(to_json("mapping", mapping))
    for part in ("columns", "instruments", "files"):
        document[part] = {key: _changes(setting) for key, setting in getattr(mapping, part).items()}
    return [f"mapping=json.dumps({_block({key: value for key, value in document.items() if value})})"]


def _pruned(mapping: Mapping) -> Mapping:
    """Return the mapping without the settings that say nothing."""
    parts: dict[str, Any] = {
        part: {key: setting for key, setting in getattr(mapping, part).items() if _changes(setting)}
        for part in ("columns", "instruments", "files")
    }
    return replace(mapping, **parts)


def _plume_call(plume: Plume, clock: Clock) -> str:
    details = _changes(plume)
    edges = [*plume.span, *(edge for span in plume.backgrounds for edge in span)]
    typed = {time: _typed(time, clock) for time in (*edges, plume.transition) if time is not None}
    if None in typed.values() or any(end <= start for start, end in (plume.span, *plume.backgrounds)):
        return _call("    smokelens.Plume", _keywords(details)) + ","
    start, end = typed[details.pop("start")], typed[details.pop("end")]
    if plume.backgrounds:
        details["backgrounds"] = [(typed[first], typed[last]) for first, last in plume.backgrounds]
    if plume.transition is not None:
        details["transition"] = typed[plume.transition]
    return _call("    smokelens.define_plume", ["record", repr(start), repr(end), *_keywords(details)]) + ","


def _typed(time: float, clock: Clock) -> str | float | None:
    """Return a time as a person would write it, if that reads back to the very same number."""
    readable = clock.label(time) if clock.kind == "clock" else clock.stamp(time)
    for form in map(_plain, (readable, time - clock.seconds_zero, time)):
        with suppress(SmokeLensError):
            if clock.parse(form) == time:
                return form if isinstance(form, str) else float(form)
    return None


def _changes(settings: Any) -> dict[str, Any]:
    """Return the fields of a dataclass that differ from their defaults."""
    defaults: dict[str, Any] = {
        one.name: one.default if one.default_factory is MISSING else {} for one in fields(settings)
    }
    return {name: getattr(settings, name) for name, default in defaults.items() if getattr(settings, name) != default}


def _plain(value: Any) -> Any:
    """NumPy's numbers and texts have a `repr` that needs NumPy."""
    if isinstance(value, dict):
        return {_plain(key): _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return type(value)(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value


def _keywords(values: dict[str, Any]) -> list[str]:
    return [f"{name}={_plain(value)!r}" for name, value in values.items()]


def _block(value: Any) -> str:
    return pprint.pformat(_plain(value), width=_WIDTH - 16, sort_dicts=False).replace("\n", "\n" + " " * 8)


def _call(opening: str, arguments: list[str]) -> str:
    line = f"{opening}({', '.join(arguments)})"
    if len(line) < _WIDTH:
        return line
    indent = " " * (len(opening) - len(opening.lstrip()))
    together = ", ".join(arguments)
    inside = [together] if len(f"{indent}    {together}") <= _WIDTH else [f"{argument}," for argument in arguments]
    return "\n".join([f"{opening}(", *(f"{indent}    {part}" for part in inside), f"{indent})"])
