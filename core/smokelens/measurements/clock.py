"""A record's time axis, and times as people type and read them."""

import math
import re
from dataclasses import dataclass
from datetime import datetime, time, timedelta

from smokelens.errors import SmokeLensError
from smokelens.readers.table import TimeKind
from smokelens.readers.timing.stamps import DAY

EPOCH = datetime(1970, 1, 1)

Span = tuple[float, float]
TimeLike = float | str | datetime | time

_TIME_OF_DAY = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*([ap]m)?", re.IGNORECASE)
_BETWEEN_TIMES = re.compile(r"\s+(?:to|-)\s+|–")
# A bare hyphen parts two times only where there is no other, since dates and negative times have them too.
_ONE_HYPHEN = re.compile(r"([^-]+)-([^-]+)")
_LARGEST_SECONDS = 1e11  # three thousand years
_HOW_TO_TYPE = "Type an ISO time (2024-04-09T11:57:30), a clock time (11:57:30) or the file's own seconds."


@dataclass(frozen=True)
class Clock:
    """Times are seconds: since 1970 on the file's wall clock when dated, else since midnight or as written."""

    kind: TimeKind
    first: float
    last: float
    seconds_zero: float = 0.0
    utc_offset: float | None = None

    @property
    def midnight(self) -> float:
        """The start of the record's first day."""
        return 0.0 if self.kind == "elapsed" else math.floor(self.first / DAY) * DAY

    def parse(self, value: TimeLike, near: float | None = None) -> float:
        """Return the time that the user means. `near` settles the day of a clock time in a long record."""
        if isinstance(value, datetime):
            return self._from_datetime(value)
        text = str(value).strip()
        try:
            return self._from_seconds(float(text.removesuffix("s").replace(",", ".")))
        except ValueError:
            pass
        if match := _TIME_OF_DAY.fullmatch(text):
            hours = int(match[1])
            if match[4]:
                hours = hours % 12 + (12 if match[4].lower() == "pm" else 0)
            seconds = hours * 3600 + int(match[2]) * 60 + float((match[3] or "0").replace(",", "."))
            return self._from_time_of_day(seconds, text, near)
        try:
            stamp = datetime.fromisoformat(text)
        except ValueError:
            raise SmokeLensError(f"“{text}” is not a time.", _HOW_TO_TYPE) from None
        return self._from_datetime(stamp)

    def parse_span(self, text: str, near: float | None = None) -> Span:
        """Return the two times of a text such as "11:46:00 to 11:46:30", the earlier first."""
        hyphenated = _ONE_HYPHEN.fullmatch(text)
        times = hyphenated.groups() if hyphenated else _BETWEEN_TIMES.split(text.strip())
        if len(times) != 2:
            raise SmokeLensError(f"“{text.strip()}” is not two times.", f"Type them as in {self.span_example}.")
        start, end = sorted(self.parse(one, near) for one in times)
        return start, end

    def span_label(self, span: Span) -> str:
        """Return a span for the screen, which `parse_span` reads back."""
        return f"{self.label(span[0])} to {self.label(span[1])}"

    @property
    def span_example(self) -> str:
        return self.span_label((round(self.first), round(self.first) + 30))

    def stamp(self, seconds: float) -> str | float:
        """Return a time for files: ISO where there is a date, otherwise seconds."""
        if self.kind != "dated":
            return round(seconds, 6)
        moment = EPOCH + timedelta(seconds=seconds)
        return moment.isoformat().rstrip("0") if moment.microsecond else moment.isoformat()

    def label(self, seconds: float) -> str:
        """Return a time for the screen, which `parse` reads back."""
        seconds = round(seconds, 2)
        if self.kind == "elapsed":
            return f"{seconds:.12g}"
        moment = EPOCH + timedelta(seconds=seconds)
        with_date = self.kind == "dated" and self.last - self.first > DAY
        text = moment.strftime("%Y-%m-%d %H:%M:%S" if with_date else "%H:%M:%S")
        return text + f"{seconds % 1:.2f}"[1:].rstrip("0").rstrip(".")

    def describe(self, span: Span) -> str:
        """Return a span for a message."""
        return f"{self.label(span[0])}–{self.label(span[1])}" + (" s" if self.kind == "elapsed" else "")

    def _distance(self, seconds: float) -> float:
        return max(self.first - seconds, seconds - self.last, 0.0)

    def _from_seconds(self, seconds: float) -> float:
        if not abs(seconds) < _LARGEST_SECONDS:
            raise ValueError(seconds)
        own = self.seconds_zero + seconds
        if self._distance(own) <= self.last - self.first:
            return own
        return min(own, self.midnight + seconds, seconds, key=self._distance)

    def _from_time_of_day(self, seconds: float, text: str, near: float | None) -> float:
        if self.kind == "elapsed":
            return seconds
        if near is not None:
            return seconds + DAY * round((near - seconds) / DAY)
        if self.last - self.first > DAY:
            raise SmokeLensError(
                f"The record spans several days, so “{text}” is ambiguous.",
                f"Add the date, as in {self.stamp(round(self.first))}.",
            )
        return min((self.midnight + seconds + days * DAY for days in (0, 1, -1)), key=self._distance)

    def _from_datetime(self, stamp: datetime) -> float:
        if self.kind != "dated":
            raise SmokeLensError(
                f"The record has no dates, so {stamp.isoformat()} cannot be placed in it.",
                "Give a clock time or the file's own seconds, or give the file its date.",
            )
        if stamp.tzinfo is None:
            return (stamp - EPOCH).total_seconds()
        if self.utc_offset is None:
            raise SmokeLensError(
                f"{stamp.isoformat()} has a time zone, but the record states none.",
                "Give the time as the file writes it, or set the file's time zone.",
            )
        return stamp.timestamp() + self.utc_offset
