"""What watched files and a replay both hand to the follower."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from smokelens.errors import SmokeLensError
from smokelens.measurements.mapping import Mapping
from smokelens.readers import Table

_LEAST_PATIENCE = 5.0  # seconds
_MISSED_WRITES = 3


@dataclass(frozen=True)
class Event:
    """Something that happened to a file. A later event of the same topic supersedes it."""

    text: str
    topic: str
    warning: bool = True


@dataclass(frozen=True, eq=False)
class Piece:
    """A file's rows so far. Its times of arrival are on the follower's clock, not the instrument's."""

    table: Table
    edition: object  # the same for as long as rows are only added at the end
    arrived: float  # of the newest row
    patience: float  # seconds without a row after which the data have stopped


@dataclass(frozen=True)
class Intake:
    pieces: tuple[Piece, ...]
    paths: tuple[Path, ...]  # of the files that hold data
    problems: tuple[SmokeLensError, ...] = ()  # why other files, or their newest lines, give no rows
    resting: bool = False  # nothing is arriving
    ended: bool = False  # and nothing more will


class Feed(Protocol):
    events: list[Event]

    def poll(self, now: float) -> None:
        """Take in what has arrived."""

    def intake(self, mapping: Mapping) -> Intake:
        """Return all that has arrived, read as a mapping says."""

    def covers(self, path: Path) -> bool:
        """Whether a file is, or would be, part of this feed."""


def patience_for(usual_wait: float) -> float:
    return max(_LEAST_PATIENCE, _MISSED_WRITES * usual_wait)
