"""netCDF files: the variables that run along the time dimension."""

import mmap
import re
import threading
import warnings
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from smokelens.errors import SmokeLensError
from smokelens.readers import limits
from smokelens.readers.formats.frames import typed_grid
from smokelens.readers.formats.netcdf_variables import NetcdfVariable, flag_verdict
from smokelens.readers.grid import FlagKey, Grid
from smokelens.readers.rows.quality import INVALID_ROWS, is_flag_name
from smokelens.readers.rows.series import chosen_label, is_label_name
from smokelens.readers.sources import Source
from smokelens.readers.table import Choice, ChoiceNeededError, Column, ReadOptions
from smokelens.readers.timing.time_columns import time_choice
from smokelens.readers.timing.time_names import is_plain_time_name, is_time_name, unit_seconds
from smokelens.readers.timing.times import from_numbers
from smokelens.words import counted, listing

NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_FIRST_GREGORIAN_YEAR = 1583
_HEIGHT = re.compile(r"(?i)height|level|z")
_LOCK = threading.Lock()  # the netCDF library is not thread-safe

Series = list[tuple[Column, NDArray[Any]]]


def read_netcdf(source: Source, options: ReadOptions) -> Grid:
    with _LOCK, warnings.catch_warnings():
        # netCDF4 warns of every attribute that is not of its variable's type.
        warnings.simplefilter("ignore")
        import netCDF4

        try:
            with netCDF4.Dataset("memory", memory=_mapped(source)) as file:
                attributes = {key: file.getncattr(key) for key in file.ncattrs()}
                variables = _variables(file, options.invalid_rows == "keep")
                return replace(
                    _grid(variables, options),
                    comments="\n".join(f"{key}: {value}" for key, value in attributes.items()),
                    flag_keys=_flag_keys(variables, attributes),
                )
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


def _variables(group: Any, keeps_invalid: bool) -> dict[str, NetcdfVariable]:
    """One in a group is called CO@group."""
    variables = {name: NetcdfVariable(stored, keeps_invalid) for name, stored in group.variables.items()}
    for title, inner in group.groups.items():
        variables |= {f"{name}@{title}": variable for name, variable in _variables(inner, keeps_invalid).items()}
    return variables


def _bare(name: str) -> str:
    return name.partition("@")[0]


def _group(name: str) -> str:
    return name.removeprefix(_bare(name))


def _time_variables(variables: dict[str, NetcdfVariable], stated: str | None) -> list[str]:
    """Return the variables that could be the time, best first."""
    uses = Counter(dimension for variable in variables.values() for dimension in variable.dimensions)
    ranks = {}
    for name, variable in variables.items():
        bare, since = _bare(name), bool(re.search(r"since +\d", variable.text("units")))
        if len(variable.dimensions) == 1 and (name == stated or since or is_time_name(bare)):
            ranks[name] = (name == stated, uses[variable.dimensions[0]], since, is_plain_time_name(bare))
    if not ranks:
        choice = time_choice(name for name, variable in variables.items() if len(variable.dimensions) == 1)
        raise ChoiceNeededError("No variable was recognised as the time.", "Choose one.", choice=choice)
    return sorted(ranks, key=ranks.__getitem__, reverse=True)


def _off_the_clock(variables: dict[str, NetcdfVariable], times: list[str]) -> tuple[list[str], list[str]]:
    """Return the groups' times that differ from the first of `times`, and all the variables that run on them.

    Two groups' dimensions can be alike in name and size. A group with no time is on that of the group around it.
    """

    def is_clock(name: str) -> bool:
        return name == times[0] or is_plain_time_name(_bare(name)) or variables[name].dimensions == (_bare(name),)

    def differs(name: str) -> bool:
        time, other = variables[times[0]], variables[name]
        return other.text("units") != time.text("units") or not np.array_equal(other.read()[0], time.read()[0])

    clocks = {_group(name): name for name in reversed(times) if is_clock(name)}
    others = {group: name for group, name in clocks.items() if name != times[0] and differs(name)}
    inner_first = sorted(clocks, key=len, reverse=True)
    astray = [name for name in variables if next(filter(name.endswith, inner_first), None) in others]
    return list(others.values()), astray


def _grid(variables: dict[str, NetcdfVariable], options: ReadOptions) -> Grid:
    times = _time_variables(variables, options.time_column)
    others, astray = _off_the_clock(variables, times)
    variables = {name: variable for name, variable in variables.items() if name not in astray}
    name = times[0]
    time = variables.pop(name)
    variables, site = _at_one_site(variables, time, options)
    series = _time_series(name, time, variables.pop(f"{time.text('bounds')}{_group(name)}", None))
    notes, outside = _add_series(series, variables, time)
    limits.check_shape(len(series[0][1]), len(series))
    arrays = [pa.array(values) for _, values in series]
    grid = typed_grid("netCDF", [column for column, _ in series], [arrays], options.decimal).noting(*notes, choice=site)
    if outside:
        verb = "Warning: Kept" if options.invalid_rows == "keep" else "Masked"
        note = f"{verb} {counted(outside.total(), 'value')} outside the valid range of {listing(outside)}."
        grid = grid.noting(note, choice=INVALID_ROWS)
    if others:
        note = f"Left out {counted(len(astray), 'variable')} on another clock than {name}: {listing(astray)}."
        grid = grid.noting(note, choice=time_choice([name, *others], name))
    # The CF conventions put a reference time with no zone in UTC.
    if " since " in grid.columns[0].unit:
        return replace(grid, time_column=0, utc_offset=0.0)
    return replace(grid, time_column=0, base_time=_base_time(variables) if unit_seconds(time.text("units")) else None)


def _at_one_site(
    variables: dict[str, NetcdfVariable], time: NetcdfVariable, options: ReadOptions
) -> tuple[dict[str, NetcdfVariable], Choice | None]:
    """Take one station or inlet, where the measurements also run along a dimension of those."""
    (along,) = time.dimensions
    timed = [one for name, one in variables.items() if along in one.sizes and name != time.text("bounds")]
    others = {name: size for one in timed for name, size in one.sizes.items() if name != along and size > 1}
    alone = len(others) == 1 and all(others.keys() <= one.sizes.keys() for one in timed)
    for name, size in others.items():
        if is_label_name(name) or options.selected(name) or (alone and _HEIGHT.fullmatch(name)):
            along_it = [one for one in variables.values() if one.dimensions == (name,)]
            named = next((one for one in along_it if one.is_text), variables.get(name))
            labels = named.read()[0].tolist() if named else range(1, size + 1)
            place, choice = chosen_label(name, [one if isinstance(one, str) else f"{one:g}" for one in labels], options)
            return {key: replace(one, at=(name, place)) for key, one in variables.items()}, choice
    return variables, None


def _time_series(name: str, time: NetcdfVariable, bounds: NetcdfVariable | None) -> Series:
    """Return the time, or the start and the stop where it has bounds."""
    if (calendar := time.text("calendar").lower() or "standard") not in _CALENDARS:
        raise SmokeLensError(f"The time is on the model calendar {calendar!r}.", "Convert it to the standard calendar.")
    column, values = time.column(name), time.read()[0]
    series = [(column, values)]
    if bounds is not None and tuple(bounds.sizes.values()) == (len(values), 2):
        start, stop = bounds.read()[0].T
        series = [(column, start), (replace(column, name=f"{name}_stop"), stop)]
    origin = re.fullmatch(r"(\w+) +since +(\d{1,4})-\d\d?-\d\d?(?!\d).*", column.unit)
    if not origin or int(origin[2]) >= _FIRST_GREGORIAN_YEAR:
        return series
    import netCDF4

    # Before the Gregorian reform the calendars differ by days, so cftime places the origin.
    unit = f"{origin[1]} since 1970-01-01"
    epoch = netCDF4.date2num(netCDF4.num2date([0], unit, calendar), column.unit, calendar)
    size = unit_seconds(origin[1]) or 1.0
    return [(replace(one, unit=unit), np.round((counts - epoch) * size, 3) / size) for one, counts in series]


def _base_time(variables: dict[str, NetcdfVariable]) -> float | None:
    """Return the moment from which an offset counts, as ARM and NCAR store it."""
    base = variables.get("base_time")
    if base is None or base.dimensions:
        return None
    times = from_numbers(np.ravel(base.read()[0]), "base_time", base.text("units"), None)
    return float(times.seconds[0]) - (times.utc_offset or 0) if times.kind == "dated" else None


def _add_series(
    series: Series, variables: dict[str, NetcdfVariable], time: NetcdfVariable
) -> tuple[list[str], Counter[str]]:
    """Append the variables that give one number at each time. Return notes, and the counts outside a valid range."""
    averaged, left_out, outside = [], [], Counter[str]()
    ((along, length),) = time.sizes.items()
    for name, variable in variables.items():
        if variable.sizes.get(along) != length:
            if variable.dimensions not in ((), (_bare(name),)):
                left_out.append(name)
            continue
        other, *more = [one for one, size in variable.sizes.items() if one != along and size != 1] or [""]
        labels = variables.get(other + _group(name), variables.get(other))
        per_second = re.fullmatch(r"sps\d+", other)  # samples per second
        if more or (other and not per_second and not (labels and labels.is_text)):
            left_out.append(name)
            continue
        limits.check_shape(length * variable.sizes.get(other, 1), 1)
        values, outside[name] = variable.read()
        values = np.moveaxis(values, variable.dimensions.index(along), 0).reshape(length, -1)
        if per_second:
            series.append((variable.column(name), np.nanmean(values, axis=1)))
            averaged.append(name)
        elif other and labels:
            series += [(variable.column(f"{one}_{name}"), values[:, at]) for at, one in enumerate(labels.read()[0])]
        else:
            series.append((variable.column(name), values[:, 0]))
    notes = {
        "Averaged {} over each second: {}.": averaged,
        "Left out {} with other dimensions than time: {}.": left_out,
    }
    return [note.format(counted(len(n), "variable"), listing(n)) for note, n in notes.items() if n], +outside


def _flag_keys(variables: dict[str, NetcdfVariable], file_attributes: dict[str, Any]) -> dict[str, FlagKey]:
    """A variable names its flags as ancillary. Those that none names go by their own names, as qc_co does."""
    keys = {}
    governed: dict[str, list[str]] = {}
    for name, variable in variables.items():
        for ancillary in variable.text("ancillary_variables").split():
            governed.setdefault(ancillary + _group(name), []).append(name)
    for name, flag in variables.items():
        declared = name in governed and ("flag_meanings" in flag.attributes or "flag" in flag.text("standard_name"))
        if declared or is_flag_name(name):
            verdict = flag_verdict(flag, file_attributes if name.startswith("qc_") else {})
            keys[name] = FlagKey(tuple(governed.get(name, ())), verdict)
    return keys
