"""One series from a file that holds several: sites, inlets, or runs whose clock starts again."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from smokelens.arrays import Bools, Floats, Ints
from smokelens.readers.grid import Grid
from smokelens.readers.rows.labels import Labels, bare_name, labels_of
from smokelens.readers.rows.quality import is_flag_name
from smokelens.readers.table import EVERY, SELECT, Choice, ChoiceNeededError, ReadOptions
from smokelens.readers.text.headings import is_units
from smokelens.readers.timing.restarts import clock_runs
from smokelens.readers.timing.stamps import DAY, HOUR
from smokelens.words import counted, listing

RUN = "run"

_ENDING = "(name|code|id|index|num|number|no)?"
_PLACE = re.compile(rf"(sample|monitoring|local)?(site|station){_ENDING}|(full|intl)?aqs(id|code)|(state|county)code")
# These may also follow one another in one series, as when a sensor is swapped.
_SOURCE = re.compile(
    rf"(location|sensor|device|monitor|node|serial|chamber|tower){_ENDING}|macaddress|poc|(sampling|intake|inlet)height"
)
_IDENTIFIER = re.compile(r".*(id|code|height|level|channel)|lat(itude)?|lon(g|gitude)?")
_VALVE = re.compile(
    rf"(solenoid|miu|mpv|sample|cal)?(valves?|inlet|port)(position|pos|state|status)?{_ENDING}|mpvposition|sampleline"
)
_MOST_POSITIONS = 64  # of a valve, or of a number that names a source
_USUAL_SHARE = 2 / 3  # of the rows, for a valve's position to be taken as the sample's
_SLOW_STEP = 600.0  # seconds; no logger writes several rows under one such stamp
_LASTING = 6 * HOUR
_CLASHING_SHARE = 0.2  # of the rows, with a time that another has
_MOSTLY_CHANGING = 0.5  # of the rows
_MOST_TURNING = 0.1  # of the rows


def is_label_name(name: str) -> bool:
    return any(pattern.fullmatch(bare_name(name)) for pattern in (_PLACE, _SOURCE, _VALVE))


def chosen_label(name: str, labels: list[str], options: ReadOptions) -> tuple[int, Choice]:
    """Return the place of the user's choice among the labels of a netCDF dimension, or ask for it."""
    each = Labels(labels, np.arange(len(labels)))
    if (wanted := options.selected(name)) in (None, EVERY):
        raise _several(name, each, also_every=False)
    choice = _choice(name, each, also_every=False)
    return int(_chosen_rows(each, choice, wanted).argmax()), choice


def selected(grid: Grid, options: ReadOptions) -> Grid:
    """Keep the rows that the user chose. A flag's values are left to `quality`, and a name may be another file's."""
    for column, heading in enumerate(grid.columns):
        wanted = options.selected(heading.name)
        if wanted is None or (is_flag_name(heading.name) and not _VALVE.fullmatch(bare_name(heading.name))):
            continue
        labels = labels_of(grid, column)
        choice = _choice(heading.name, labels, also_every=wanted == EVERY)
        rows = _chosen_rows(labels, choice, wanted)
        note = f"Kept the {counted(int(rows.sum()), 'row')} of {len(rows):,} whose {heading.name} is {wanted}."
        grid = replace(grid, cells=grid.cells.taking(np.flatnonzero(rows))).noting(note, choice=choice)
    return grid


def at_sample_positions(grid: Grid, time: Floats, sound: Bools, measured: list[int], options: ReadOptions) -> Grid:
    """Mask, in place, the rows at a valve's other positions than the sample's, judged by the `sound` rows."""
    for name, labels in _label_columns(grid, _VALVE, options):
        present = labels.present(sound)
        if len(present) < 2:
            continue
        choice = _choice(name, labels, also_every=True)
        if options.invalid_rows == "keep":
            note = f"Warning: Every position of {name} is kept, so inlets and calibration gas may be mixed."
            grid = grid.noting(note, choice=replace(choice, taken=EVERY))
            continue
        sample = _sample_positions(labels, time, sound)
        if not sample:
            cause = f"The valve {name} switches between {listing(present)}, which may be separate inlets."
            raise ChoiceNeededError(cause, "Choose one.", choice=choice)
        others = [one for one in present if one not in sample]
        masked = np.isin(labels.codes, [labels.names.index(one) for one in others])
        note = f"Warning: The sample is taken to be at position {' and then '.join(sample)} of the valve {name}."
        if others:
            count = counted(int((masked & sound).sum()), "row")
            note += f" Masked {count} at {listing(others)}, as calibration gas or another inlet."
        grid.cells.blank(np.flatnonzero(masked), measured)
        grid, sound = grid.noting(note, choice=replace(choice, taken=",".join(sample))), sound & ~masked
    return grid


def _sample_positions(labels: Labels, time: Floats, sound: Bools) -> list[str]:
    """Return those held for hours on end, as when a line is moved to another port; or else the usual one; or none."""
    stated = sound & np.isfinite(time) & np.array([bool(name) for name in labels.names])[labels.codes]
    codes, time = labels.codes[stated], time[stated]
    firsts = np.flatnonzero(np.diff(codes, prepend=-1))
    spans = time[np.append(firsts[1:], len(codes)) - 1] - time[firsts] if len(codes) else time
    counts = np.bincount(codes, minlength=len(labels.names))
    lasting = list(dict.fromkeys(codes[firsts[spans >= _LASTING]].tolist()))
    usual = lasting if len(lasting) > 1 else [int(counts.argmax())]
    return [labels.names[code] for code in usual] if counts[usual].sum() >= _USUAL_SHARE * len(codes) else []


def require_one_source(grid: Grid, time: Floats, kinds: Ints, used: frozenset[int], options: ReadOptions) -> None:
    """Ask which site or sensor is meant. `kinds` tells a long table's species apart, which share their times."""
    clashes = _clashes(time, kinds)
    clashing = clashes >= _CLASHING_SHARE * len(time)
    for pattern in (_PLACE, _SOURCE):
        for name, labels in _label_columns(grid, pattern, options):
            count = len(labels.present())
            several = count > 1 and (clashing or 2 * count <= len(time))
            # Each species of a long table may have a sensor of its own.
            overlaps = (_overlap(np.where(kinds == kind, time, np.nan), labels) for kind in np.unique(kinds))
            if several and (pattern is _PLACE or any(overlaps)):
                raise _several(name, labels, also_every=not clashing)
    for column in range(len(grid.columns)) if clashing else sorted(grid.cells.texts):
        name = grid.columns[column].name
        if column in used or options.selected(name) is not None:
            continue
        labels, others = labels_of(grid, column), used | {column}
        if not clashing:
            separate = _take_turns(labels) and _values_alternate(grid, time, kinds, labels, others)
        elif len(time) / len(labels.names) < (len(time) - clashes) / 2:
            separate = False  # each label has too few of the times to be a series
        else:
            named = column in grid.cells.texts or is_label_name(name) or _IDENTIFIER.fullmatch(bare_name(name))
            resolves = _clashes(time, kinds * len(labels.names) + labels.codes) < clashes / 10
            separate = resolves and (
                bool(named) or _is_slow(time) or _values_alternate(grid, time, kinds, labels, others)
            )
        if separate:
            raise _several(name, labels, also_every=not clashing)


def _take_turns(labels: Labels) -> bool:
    """Whether a few labels change from row to row."""
    few = 1 < len(labels.present()) <= min(_MOST_POSITIONS, len(labels.codes) / 10)
    return few and bool(np.mean(np.diff(labels.codes) != 0) > _MOSTLY_CHANGING)


def _is_slow(time: Floats) -> bool:
    steps = np.diff(np.unique(time[np.isfinite(time)]))
    return bool(len(steps) and _SLOW_STEP <= np.median(steps) < DAY)


def _values_alternate(grid: Grid, time: Floats, kinds: Ints, labels: Labels, skipped: frozenset[int]) -> bool:
    """Whether a column steps further between labels than within one. A count of tenths of a second is no label."""
    values = np.delete(grid.cells.values, list(skipped), axis=1)
    orders = np.lexsort((time, kinds)), np.lexsort((time, labels.codes, kinds))
    between, within = (np.nansum(np.abs(np.diff(values[order], axis=0)), axis=0) for order in orders)
    return bool((between > 2 * within).any())


def run_rows(grid: Grid, time: Floats, kinds: Ints, options: ReadOptions) -> tuple[Grid, Bools]:
    """Return the rows of one run, where the clock starts again."""
    runs = np.zeros(len(time), np.intp)
    for kind in np.unique(kinds):
        rows = np.flatnonzero((kinds == kind) & np.isfinite(time))
        runs[rows] = clock_runs(time, grid.cells.values, rows)
    if not runs.any():
        return grid, np.ones(len(time), bool)
    taken = any(heading.name.casefold() == RUN for heading in grid.columns)
    name = f"clock {RUN}" if taken else RUN
    labels = Labels([str(number + 1) for number in range(runs.max() + 1)], runs)
    choice = _choice(name, labels, also_every=False)
    if (wanted := options.selected(name)) in (None, EVERY):
        starts = listing(f"{int(np.argmax(runs == run)) + 1:,}" for run in range(1, runs.max() + 1))
        cause = f"The clock starts again at row {starts} of the data, so the file holds {len(labels.names)} runs."
        raise ChoiceNeededError(cause, "Choose one.", choice=choice)
    note = f"Opened run {wanted} of {len(labels.names)}; the clock starts again with each."
    return grid.noting(note, choice=choice), _chosen_rows(labels, choice, wanted)


def _label_columns(grid: Grid, pattern: re.Pattern[str], options: ReadOptions) -> Iterator[tuple[str, Labels]]:
    """Yield the columns of such a name that the user has not settled, those in words first."""
    named = [c for c, heading in enumerate(grid.columns) if pattern.fullmatch(bare_name(heading.name))]
    for column in sorted(named, key=lambda column: column not in grid.cells.texts):
        name = grid.columns[column].name
        if options.selected(name) is None and (column in grid.cells.words or _holds_codes(grid, column, pattern)):
            yield name, labels_of(grid, column)


def _holds_codes(grid: Grid, column: int, pattern: re.Pattern[str]) -> bool:
    """Whether numbers name things. Under "sensor" or "inlet (°C)" they are readings."""
    heading, values = grid.columns[column], grid.cells.values[:, column]
    name, few = bare_name(heading.name), len(np.unique(values)) <= _MOST_POSITIONS
    if name.endswith("height"):
        return few
    # A valve reports fractions while it turns.
    if np.mean(values % 1 > 0) > _MOST_TURNING or re.search(r"[(\[]", heading.name) or is_units((heading.unit,)):
        return False
    if pattern is _VALVE:
        return len(np.unique(values[values % 1 == 0])) <= _MOST_POSITIONS
    return pattern is _PLACE or name.endswith(("id", "index", "serial", "number", "no", "poc"))


def _choice(name: str, labels: Labels, also_every: bool) -> Choice:
    answers = (*labels.present(), EVERY) if also_every else tuple(labels.present())
    return Choice(
        SELECT, f"Which {name} is meant?", answers, name=name, separates=not _VALVE.fullmatch(bare_name(name))
    )


def _chosen_rows(labels: Labels, choice: Choice, wanted: str) -> Bools:
    rows = labels.rows_with(wanted)
    if rows.any():
        return rows
    if wanted == EVERY:
        return ~rows
    raise ChoiceNeededError(f"No row has “{wanted}” as its {choice.name}.", "Choose another.", choice=choice)


def _several(name: str, labels: Labels, also_every: bool) -> ChoiceNeededError:
    present = labels.present()
    cause = f"The file holds {len(present):,} separate series, one for each {name}: {listing(present)}."
    return ChoiceNeededError(cause, "Choose one.", choice=_choice(name, labels, also_every))


def _clashes(time: Floats, groups: Ints) -> int:
    """Count the rows whose time an earlier row of their group has."""
    order = np.lexsort((time, groups))
    return int(np.count_nonzero((np.diff(time[order]) == 0) & (np.diff(groups[order]) == 0)))


def _overlap(time: Floats, labels: Labels) -> bool:
    """Whether one label's rows begin before another's have ended."""
    first, last = np.full(len(labels.names), np.inf), np.full(len(labels.names), -np.inf)
    np.fmin.at(first, labels.codes, time)
    np.fmax.at(last, labels.codes, time)
    order = [code for code in np.argsort(first).tolist() if labels.names[code] and np.isfinite(first[code])]
    return bool((first[order][1:] <= last[order][:-1]).any())
