"""What every reader returns, and the options that it takes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, Self, get_args

import numpy as np
from numpy.typing import NDArray

from smokelens.arrays import Floats
from smokelens.errors import SmokeLensError

TimeKind = Literal["dated", "clock", "elapsed"]
TimeFormat = Literal["seconds", "minutes", "hours", "seconds-from-midnight", "unix", "igor", "excel"]
DateOrder = Literal["day-first", "month-first"]
InvalidRows = Literal["mask", "keep"]

SELECT = "select"
EVERY = "all"  # as the value of a selection
BELOW_DETECTION = 1
ABOVE_RANGE = 2


@dataclass(frozen=True)
class ReadOptions:
    """The user's answers where a file is ambiguous. None leaves it to the reader."""

    sheet: str | None = None
    time_column: str | None = None
    time_format: TimeFormat | None = None
    date_order: DateOrder | None = None
    date: str | None = None  # ISO date, for a file that gives only the time of day
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    select: tuple[tuple[str, str], ...] = ()  # (column, value): the site, inlet or run, or the flags to keep
    invalid_rows: InvalidRows | None = None

    def __post_init__(self) -> None:
        for option, answers in (
            ("time_format", get_args(TimeFormat)),
            ("date_order", get_args(DateOrder)),
            ("decimal", (".", ",")),
            ("invalid_rows", get_args(InvalidRows)),
        ):
            if (given := getattr(self, option)) not in (None, *answers):
                raise SmokeLensError(f"“{given}” is not a choice for {option}.", f"Give one of {' '.join(answers)}")

    def selected(self, name: str) -> str | None:
        return next((value for column, value in self.select if column.casefold() == name.casefold()), None)

    def selecting(self, name: str, value: str | None) -> Self:
        others = tuple(pair for pair in self.select if pair[0].casefold() != name.casefold())
        return replace(self, select=others if value is None else (*others, (name, value)))

    def answer_to(self, choice: "Choice") -> str | None:
        return self.selected(choice.name) if choice.option == SELECT else getattr(self, choice.option)

    def answering(self, choice: "Choice", answer: str | None) -> Self:
        if choice.option == SELECT:
            return self.selecting(choice.name, answer)
        changes: dict[str, Any] = {choice.option: answer}
        return replace(self, **changes)


NO_OPTIONS = ReadOptions()


@dataclass(frozen=True)
class Choice:
    """A question that a file leaves open. `option` names the field of ReadOptions that answers it."""

    option: str
    question: str
    answers: tuple[str, ...]
    taken: str | None = None
    name: str = ""  # of the column that `select` goes by
    separates: bool = False  # each answer is a record of its own, as a sheet or a site is
    governs: tuple[str, ...] = ()  # the columns that a flag of unstated meaning speaks of


class ChoiceNeededError(SmokeLensError):
    """The file cannot be read until the user answers `choice`."""

    def __init__(self, cause: str, remedy: str, source: str = "", choice: Choice | None = None) -> None:
        super().__init__(cause, remedy, source)
        self.choice = choice

    def with_remedy(self, how_to_answer: Callable[[Choice], str]) -> "ChoiceNeededError":
        """Return the error with the flag or the argument that answers it, which the readers do not know."""
        advice = f" {how_to_answer(self.choice)}" if self.choice and self.choice.answers else ""
        return ChoiceNeededError(self.cause, self.remedy + advice, self.source, self.choice)


@dataclass(frozen=True)
class Column:
    """A numeric column. Names are unique in a table; with no header they are "1", "2", … by position."""

    name: str
    unit: str = ""  # as stated apart from the name: a header field, a units row, an attribute
    description: str = ""
    detection_limit: float | None = None
    stands_for: str = ""  # what the file says that it holds, where the name is only "value" or runs on into remarks
    standard_name: str = ""  # of the CF conventions or ICARTT 2.0
    statistic: str = ""  # such as "mean" or "stddev", where the file says
    former_name: str = ""  # what release 0.1.0 called it, which its mappings go by


@dataclass(frozen=True, eq=False)
class FormerTimes:
    """The times that release 0.1.0 gave some rows, beside their true ones. Its picks lie on the former. Both rise."""

    kind: TimeKind
    former: Floats
    true: Floats


@dataclass(frozen=True, eq=False)
class Table:
    """One file's rows, in strictly rising time.

    `time` is in seconds on the file's own clock: from 1970-01-01 00:00 when dated, from the first
    midnight when only the time of day is known, and as written when elapsed.
    """

    name: str
    format: str
    columns: tuple[Column, ...]
    values: Floats  # rows × columns, C order, scaled; NaN where missing or flagged
    time: Floats
    time_kind: TimeKind
    time_column: str = ""
    stop: Floats | None = None  # where rows have a start and a stop, `time` is the start
    interval: float | None = None  # declared length of a row that starts at `time`
    seconds_zero: float = 0.0  # the `time` at which the file's own count of seconds is 0
    utc_offset: float | None = None  # seconds east of UTC, where the file states it
    flags: NDArray[np.int8] | None = None  # like `values`: BELOW_DETECTION, ABOVE_RANGE or 0
    has_header: bool = True
    synthetic: bool = False
    comments: str = ""  # the text above the column names
    notes: tuple[str, ...] = ()  # what was assumed, mended or dropped
    choices: tuple[Choice, ...] = ()
    checksum: str = ""  # SHA-256 of the file as stored
    former_times: FormerTimes | None = None
