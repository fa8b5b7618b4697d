"""netCDF files: the variables that run along the time dimension."""

import mmap
import re
import threading
import warnings
from collections import Counter
from dataclasses import replace
from typing import Any

import pyarrow as pa

from smokelens.errors import SmokeLensError
from smokelens.readers import limits
from smokelens.readers.frames import typed_grid
from smokelens.readers.grid import Grid
from smokelens.readers.sources import Source
from smokelens.readers.table import ChoiceNeededError, Column, ReadOptions
from smokelens.readers.time_columns import time_choice
from smokelens.readers.time_names import is_plain_time_name, is_time_name
from smokelens.words import counted, listing

NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_LOCK = threading.Lock()  # the netCDF library is not thread-safe


def read_netcdf(source: Source, options: ReadOptions) -> Grid:
    with _LOCK, warnings.catch_warnings():
        # xarray warns of every variable that has more than one missing value.
        warnings.simplefilter("ignore")
        import netCDF4

        try:
            with netCDF4.Dataset("memory", memory=_mapped(source)) as file:
                comments = "\n".join(f"{key}: {file.getncattr(key)}" for key in file.ncattrs())
                return replace(_grid(_variables(file), options), comments=comments)
        except SmokeLensError:
            raise
        except (OSError, RuntimeError, ValueError, TypeError, LookupError, AttributeError) as error:
            raise SmokeLensError(
                "The file is damaged or incomplete, or is HDF5 that is not netCDF.",
                "Copy it again, or export the time series as netCDF or CSV.",
            ) from error


def _mapped(source: Source) -> Any:
    """Read from a path, a cut-off classic file gives zeros; from memory it gives an error."""
    if not source.path:
        return b"".join(source.chunks())
    with source.open() as stream:
        return mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)


def _variables(group: Any) -> dict[str, Any]:
    """Return the variables, masked and scaled when they are read. One in a group is called CO@group."""
    import xarray

    store = xarray.backends.NetCDF4DataStore(group)  # type: ignore[no-untyped-call]
    dataset = xarray.open_dataset(store, decode_times=False, decode_timedelta=False, decode_coords=False, cache=False)
    variables = {str(name): variable for name, variable in dataset.variables.items()}
    for title, inner in group.groups.items():
        variables |= {f"{name}@{title}": variable for name, variable in _variables(inner).items()}
    return variables


def _bare(name: str) -> str:
    return name.partition("@")[0]


def _group(name: str) -> str:
    return name.removeprefix(_bare(name))


def _time_variables(variables: dict[str, Any], stated: str | None) -> list[str]:
    """Return the variables that could be the time, best first."""
    uses = Counter(dimension for variable in variables.values() for dimension in variable.dims)
    ranks = {}
    for name, variable in variables.items():
        bare, since = _bare(name), bool(re.search(r"since +\d", str(variable.attrs.get("units"))))
        if variable.ndim == 1 and (name == stated or since or is_time_name(bare)):
            ranks[name] = (name == stated, uses[variable.dims[0]], since, is_plain_time_name(bare))
    if not ranks:
        choice = time_choice(name for name, variable in variables.items() if variable.ndim == 1)
        raise ChoiceNeededError("No variable was recognised as the time.", "Choose one.", choice=choice)
    return sorted(ranks, key=ranks.__getitem__, reverse=True)


def _off_the_clock(variables: dict[str, Any], times: list[str]) -> tuple[list[str], list[str]]:
    """Return the groups' times that differ from the first of `times`, and all the variables that run on them.

    Two groups' dimensions can be alike in name and size. A group with no time is on that of the group around it.
    """

    def is_clock(name: str) -> bool:
        return name == times[0] or is_plain_time_name(_bare(name)) or variables[name].dims == (_bare(name),)

    def differs(name: str) -> bool:
        time, other = variables[times[0]], variables[name]
        return other.attrs.get("units") != time.attrs.get("units") or not other.equals(time)

    clocks = {_group(name): name for name in reversed(times) if is_clock(name)}
    others = {group: name for group, name in clocks.items() if differs(name)}
    inner_first = sorted(clocks, key=len, reverse=True)
    astray = [name for name in variables if next(filter(name.endswith, inner_first), None) in others]
    return list(others.values()), astray


def _grid(variables: dict[str, Any], options: ReadOptions) -> Grid:
    times = _time_variables(variables, options.time_column)
    others, astray = _off_the_clock(variables, times)
    variables = {name: variable for name, variable in variables.items() if name not in astray}
    name = times[0]
    time = variables.pop(name)
    if (calendar := str(time.attrs.get("calendar", "standard")).lower()) not in _CALENDARS:
        raise SmokeLensError(f"The time is on the model calendar {calendar!r}.", "Convert it to the standard calendar.")
    series = [(_column(name, time), time)]
    bounds = variables.pop(f"{time.attrs.get('bounds')}{_group(name)}", None)
    if bounds is not None and bounds.shape == (time.size, 2):
        series = [(_column(name, time), bounds[:, 0]), (_column(f"{name}_stop", time), bounds[:, 1])]
    notes = _add_series(series, variables, time)
    limits.check_shape(time.size, len(series))
    arrays = [pa.array(variable.to_numpy()) for _, variable in series]
    grid = typed_grid("netCDF", [column for column, _ in series], [arrays], options.decimal)
    if others:
        notes += (f"Left out {counted(len(astray), 'variable')} on another clock than {name}: {listing(astray)}.",)
        grid = replace(grid, choices=(time_choice([name, *others], name),))
    # The CF conventions put a reference time with no zone in UTC.
    utc_offset = 0.0 if " since " in grid.columns[0].unit else None
    return replace(grid, time_column=0, utc_offset=utc_offset, notes=notes)


def _add_series(series: list[tuple[Column, Any]], variables: dict[str, Any], time: Any) -> tuple[str, ...]:
    """Append the variables that give one number at each time, and return notes on the others."""
    averaged, left_out = [], []
    for name, variable in variables.items():
        if variable.sizes.get(time.dims[0]) != time.size:
            left_out += [name] * (variable.ndim > 0 and variable.dims != (_bare(name),))
            continue
        limits.check_shape(variable.size, 1)
        variable = variable.squeeze([d for d, n in variable.sizes.items() if n == 1 and d != time.dims[0]])
        other = next((str(dimension) for dimension in variable.dims if dimension != time.dims[0]), "")
        labels = variables.get(other + _group(name), variables.get(other))
        if variable.ndim == 1:
            series.append((_column(name, variable), variable))
        elif variable.ndim == 2 and re.fullmatch(r"sps\d+", other):  # samples per second
            series.append((_column(name, variable), variable.mean(other)))
            averaged.append(name)
        elif variable.ndim == 2 and labels is not None and labels.dtype.kind in "OSUT":
            for place, label in enumerate(labels.to_numpy().astype(str)):
                series.append((_column(f"{label}_{name}", variable), variable.isel({other: place})))
        else:
            left_out.append(name)
    flags = [column.name for column, _ in series if re.search(r"(?i)_flag($|@)|^qc_", column.name)]
    notes = {
        "Averaged {} over each second: {}.": averaged,
        "Left out {} with other dimensions than time: {}.": left_out,
        "Quality flags are kept as columns and mask nothing ({}: {}).": flags,
    }
    return tuple(note.format(counted(len(n), "variable"), listing(n)) for note, n in notes.items() if n)


def _column(name: str, variable: Any) -> Column:
    unit = variable.attrs.get("units", variable.attrs.get("unit", ""))
    return Column(name, str(unit).strip(), str(variable.attrs.get("long_name", "")).strip())
