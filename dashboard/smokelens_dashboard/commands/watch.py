"""Follow text and ICARTT files while instruments write them. In a folder, new files are followed too."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

from smokelens import SmokeLensError
from smokelens.live.follower import Follower
from smokelens.live.watching import WatchedFiles
from smokelens.projects.disk import home
from smokelens.projects.mappings import SavedMappings
from smokelens.projects.project import DataFile, Entry
from smokelens.projects.records import new_entry
from smokelens_dashboard.commands.printing import show
from smokelens_dashboard.commands.reading import Reading, add_reading_arguments
from smokelens_dashboard.commands.serving import add_serving_arguments, hosting_from


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE-OR-FOLDER")
    add_serving_arguments(parser)
    add_reading_arguments(parser)


def run(flags: Namespace) -> int:
    paths, reading = [path.absolute() for path in flags.files], Reading(flags)
    options = reading.mapped(Entry("", (DataFile("any"),))).mapping.file("any")
    feed = WatchedFiles(paths, options, hosting_from(flags).access("anyone").allows)
    follower = Follower(new_entry(paths).name, feed, announce=lambda event: _say(event.text))
    for path in paths:
        if not path.exists():
            _say(f"Waiting for {path}, which does not exist yet.")
    follower.start()
    if flags.save_mapping:
        record = follower.latest(reading.mapped(new_entry(paths)).mapping).record
        if record is None:
            raise SmokeLensError("There are no columns yet to keep a mapping for.", "Leave out --save-mapping.")
        SavedMappings(home()).save(record)
    show_live(flags, follower, reading.mapped, resumes=True)
    return 0


def _say(text: str) -> None:
    show(text)
    sys.stdout.flush()


def show_live(flags: Namespace, follower: Follower, adjust: Callable[[Entry], Entry], resumes: bool) -> None:
    from smokelens_dashboard.server import Site, serve
    from smokelens_dashboard.state.live import LiveSetup, LiveTab
    from smokelens_dashboard.state.workspace import Workspace

    def start(workspace: Workspace, work: str) -> None:
        follower.start()
        setup = LiveSetup(follower, adjust, Reading(flags).check, resumes, resumes and not flags.no_saved_mapping)
        LiveTab(workspace, setup, work)

    serve(Site(hosting_from(flags), start), flags.port, not flags.no_browser)
