"""Play the files of a flight or burn as if they were being measured. It starts when the page is first opened."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from smokelens.live.follower import Follower
from smokelens.live.replaying import Replay
from smokelens.projects.records import new_entry
from smokelens_dashboard.commands.reading import Reading, add_reading_arguments
from smokelens_dashboard.commands.serving import add_serving_arguments
from smokelens_dashboard.commands.watch import show_live


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--speed", type=float, default=1.0, metavar="N", help="times real time; default: 1")
    add_serving_arguments(parser)
    add_reading_arguments(parser)


def run(flags: Namespace) -> int:
    entry, _held, _ = Reading(flags)(new_entry(flags.files))  # the replay then shares these arrays
    follower = Follower(entry.name, Replay(flags.files, entry.mapping, flags.speed))
    show_live(flags, follower, lambda one: replace(one, mapping=entry.mapping), resumes=False)
    return 0
