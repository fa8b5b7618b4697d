"""Windows from a table, or from a smoke-flag column."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from smokelens.errors import SmokeLensError
from smokelens.measurements.channel import Channel
from smokelens.measurements.record import Record
from smokelens.plumes.plume import Plume
from smokelens.readers import ReadOptions, parse_numbers, parse_times
from smokelens.readers.timing.stamps import DAY
from smokelens.words import listing

_BACKGROUND = r"(bg|bkg|backgr)"
_START, _END = r"(start|begin|from|enter)", r"(end|stop|exit|(^|[\W_])to$)"
_GUESSES = {
    "start": rf"^(?!.*{_BACKGROUND}).*{_START}",
    "end": rf"^(?!.*{_BACKGROUND}).*{_END}",
    "name": r"name$|^(plume|sample|pass|transect|id)$",
    "label": r"^(closest_)?(fire|fuel|label)(_name)?$",
    "note": r"^(note|remark|comment)s?$",
    "age": r"^age.*min",
    "background_start": rf"(?=.*{_BACKGROUND}).*{_START}",
    "background_end": rf"(?=.*{_BACKGROUND}).*{_END}",
}
FIELDS = tuple(_GUESSES)
_MISSING = ("", "na", "nan", "n/a", "null", "none")


@dataclass(frozen=True)
class Imported:
    plumes: list[Plume]
    notes: list[str] = field(default_factory=list)


def guess_columns(table: pd.DataFrame) -> dict[str, str]:
    """Return the column that seems to hold each of FIELDS. An age is taken only where its name says minutes."""
    found: dict[str, str] = {}
    for name, pattern in _GUESSES.items():
        matches = [str(one) for one in table.columns if re.search(pattern, str(one), re.IGNORECASE)]
        if matches:
            found[name] = matches[0]
    return found


def filter_rows(table: pd.DataFrame, column: str, value: str) -> pd.DataFrame:
    """Return the rows in which a column has a value: as text in any case, or as a number."""
    cells = table[_known(table, column)].str.strip()
    same_number = parse_numbers(cells) == parse_numbers(pd.Series([value]))[0]
    return pd.DataFrame(table[(cells.str.casefold() == value.strip().casefold()) | same_number])


def windows_from_table(record: Record, table: pd.DataFrame, columns: dict[str, str], source: str = "") -> Imported:
    """Return a plume for each row of a table of text that falls in the record. `columns` maps FIELDS to its own."""
    if not {"start", "end"} <= columns.keys():
        raise SmokeLensError(
            "The start and end columns were not found.",
            f"Name them, as in --window-column start=NAME, from: {listing(map(str, table.columns), 20)}.",
            source,
        )
    cells = {name: table[_known(table, column)].str.strip() for name, column in columns.items()}
    cells = {name: texts.mask(texts.str.casefold().isin(_MISSING), "") for name, texts in cells.items()}
    notes: list[str] = []
    times = {name: _times(record, texts, notes) for name, texts in cells.items() if name.endswith(("start", "end"))}
    ages = parse_numbers(cells["age"]) if "age" in cells else np.full(len(table), np.nan)
    plumes, skipped = [], {"have no usable start and end": 0, "lie outside the record": 0}
    for row, line in enumerate(table.index):
        start, end = times["start"][row], times["end"][row]
        text = {name: str(cells[name].iloc[row]) if name in cells else "" for name in ("name", "label", "note")}
        background = tuple(times[name][row] for name in ("background_start", "background_end") if name in times)
        if not start < end:
            skipped["have no usable start and end"] += 1
        elif end < record.clock.first or start > record.clock.last:
            skipped["lie outside the record"] += 1
        else:
            placed = ((background[0], background[1]),) if len(background) == 2 and np.isfinite(background).all() else ()
            age = float(ages[row]) if np.isfinite(ages[row]) else None
            name = text["name"] or f"Row {line + 1}"
            plumes.append(Plume(start, end, name, backgrounds=placed, label=text["label"], note=text["note"], age=age))
    plumes = _told_apart(plumes)
    notes += [f"{count} of {len(table)} windows {why}, and were skipped." for why, count in skipped.items() if count]
    return Imported(plumes, list(dict.fromkeys(notes)))


def windows_from_flag(channel: Channel) -> list[Plume]:
    """Return a plume for each run of rows with one positive value, such as a smoke flag or a transect's number."""
    stream = channel.stream
    flag = np.where(channel.values > 0, channel.values, 0.0)
    apart = stream.start[1:] - stream.stop[:-1] > stream.step
    firsts = np.flatnonzero(np.r_[True, (np.diff(flag) != 0) | apart])
    runs = [(first, last) for first, last in zip(firsts, np.r_[firsts[1:], len(flag)] - 1, strict=True) if flag[first]]
    if np.any(flag != np.round(flag)):
        raise SmokeLensError(f"“{channel.key}” holds fractions, so it is no flag.", "Choose a column of 0 and 1.")
    return [
        Plume(float(stream.start[first]), float(stream.stop[last]), f"{channel.key} {number}")
        for number, (first, last) in enumerate(runs, start=1)
    ]


def _told_apart(plumes: list[Plume]) -> list[Plume]:
    """Number the plumes that share a name."""
    totals, seen = Counter(plume.name for plume in plumes), Counter[str]()
    named = []
    for plume in plumes:
        seen[plume.name] += 1
        named.append(replace(plume, name=f"{plume.name} {seen[plume.name]}") if totals[plume.name] > 1 else plume)
    return named


def _known(table: pd.DataFrame, column: str) -> str:
    if column not in table.columns:
        raise SmokeLensError(
            f"The table has no column “{column}”.", f"Its columns are {listing(map(str, table.columns), 20)}."
        )
    return column


def _spreadsheet_times(record: Record, texts: "pd.Series[str]") -> list[float] | None:
    """Return the times of day numbers such as 45852.5425, or of fractions of a day, if any lands in the record."""
    days, clock = parse_numbers(texts), record.clock
    if clock.kind == "elapsed" or np.isfinite(days).sum() < (texts != "").sum() or not (days % 1 > 0).any():
        return None
    if np.nanmax(days) < 1:
        times = np.round(days * DAY, 3) + clock.midnight
        times = np.where(times < clock.first - DAY / 2, times + DAY, times)
    else:
        times = parse_times(texts, ReadOptions(time_format="excel")).seconds
    margin = clock.last - clock.first
    inside = (times >= clock.first - margin) & (times <= clock.last + margin)
    return [float(time) for time in times] if inside.any() else None


def _times(record: Record, texts: "pd.Series[str]", notes: list[str]) -> list[float]:
    """Read times as typed ones are read, and as a data file's dates where that fails."""
    if (counted := _spreadsheet_times(record, texts)) is not None:
        notes.append("The windows' times were read as a spreadsheet's day numbers.")
        return counted
    times = []
    for text in texts:
        try:
            times.append(record.clock.parse(text) if text else np.nan)
        except SmokeLensError as error:
            times.append(np.nan)
            failure = error
    failed = np.isnan(times) & (texts != "").to_numpy()
    if not failed.any():
        return times
    parsed = parse_times(texts.where(failed, ""), record.mapping.file(record.tables[0].name), str(texts.name))
    if parsed.kind != "dated" or record.clock.kind != "dated" or parsed.utc_offset is not None:
        notes.append(str(failure))
        return times
    notes += parsed.notes
    return [float(time) for time in np.where(failed, parsed.seconds, times)]
