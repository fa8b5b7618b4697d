"""What every export is made from: a project, its results, and the way to its files."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.summary import Summary
from smokelens.errors import SmokeLensError
from smokelens.measurements.record import Record
from smokelens.plumes.analysis import analyze
from smokelens.plumes.result import Result
from smokelens.projects.batch import Outcome, Progress
from smokelens.projects.project import Entry, Project
from smokelens.projects.records import open_record

Made = TypeVar("Made")

SYNTHETIC = "These results come from synthetic data. Do not cite them as measurements."
UNFINISHED = "These are quick-look results from data that were still arriving, so there is no checksum."


@dataclass(frozen=True, eq=False)
class Contents:
    project: Project  # its method, settings and attachments; the entries in force are the outcomes'
    outcomes: Sequence[Outcome]
    opener: Callable[[Entry], Record] = open_record
    readable: Callable[[str | Path], Path] = Path  # refuses a path that the user may not read
    species: str = ""  # drawn beside CO and CO2, where a record has it
    progress: Progress | None = None
    private_paths: bool = False  # whether to keep this machine's folders out of the files
    compared: EmissionSet | None = None  # the literature beside the campaign's statistics

    def __post_init__(self) -> None:
        if not self.summaries:
            raise SmokeLensError("There is no plume to export.", "Pick one first.")

    @cached_property
    def analyzed(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.summaries]

    @cached_property
    def summaries(self) -> list[Summary]:
        return [summary for outcome in self.analyzed for summary in outcome.summaries]

    @property
    def warnings(self) -> list[str]:
        """What a reader must know before any number."""
        synthetic = [outcome.entry.name for outcome in self.analyzed if outcome.summaries[0].synthetic]
        mixed = f"The data of {', '.join(synthetic)} are synthetic. Do not cite their results as measurements."
        return [
            *([SYNTHETIC if len(synthetic) == len(self.analyzed) else mixed] if synthetic else []),
            *([] if all(all(one.checksums.values()) for one in self.summaries) else [UNFINISHED]),
            *(f"Left out: {outcome.error}" for outcome in self.outcomes if outcome.error),
        ]

    def each_result(self, use: Callable[[Result], Made]) -> Iterator[tuple[Summary, Made]]:
        """Yield each plume's summary with what `use` makes of its result. One record is held at a time."""
        done = 0
        for outcome in self.analyzed:
            record = self.opener(outcome.entry)
            for summary in outcome.summaries:
                yield summary, use(analyze(record, summary.plume, summary.method, others=outcome.entry.plumes))
                done += 1
                if self.progress:
                    self.progress(done, len(self.summaries), summary.plume.name)
            del record


def file_word(name: str) -> str:
    """Return a name as part of a file's, safe on any system."""
    return re.sub(r"[\W_]+", "-", name)[:40].strip("-") or "unnamed"


def one_line(text: str) -> str:
    """Return text without line breaks and control characters."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
