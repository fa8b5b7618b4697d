"""Open the dashboard on the files of one flight or burn, a project or a folder; on a sample when none is given."""

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path

from smokelens import Record, SmokeLensError
from smokelens.projects.files import is_project, load_project
from smokelens.projects.records import new_entry
from smokelens.projects.samples import samples
from smokelens.readers import ChoiceNeededError
from smokelens_dashboard.commands.reading import Reading, add_reading_arguments
from smokelens_dashboard.commands.serving import add_serving_arguments, hosting_from


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    add_serving_arguments(parser)
    add_reading_arguments(parser)


def run(flags: Namespace) -> int:
    paths, reading, hosting = [path.absolute() for path in flags.files], Reading(flags), hosting_from(flags)
    _held = _checked(paths, reading)  # every tab then shares these arrays
    from smokelens_dashboard.server import Site, serve  # only now, so that a bad file is refused at once
    from smokelens_dashboard.state.sorting_files import open_at_start
    from smokelens_dashboard.state.workspace import Workspace

    def start(workspace: Workspace, work: str) -> None:
        opener = workspace.opener
        with suppress(SmokeLensError):
            if work:
                opener.finish(opener.earlier.named(work))
                return
        if paths:
            open_at_start(opener, paths, reading.mapped)
        else:
            opener.finish(opener.prepare_sample(next(iter(samples()))))
            opener.offer_latest()

    serve(Site(hosting, start), flags.port, not flags.no_browser)
    return 0


def _checked(paths: list[Path], reading: Reading) -> Record | None:
    """Read the files now, so that a bad one is refused here. An open question is left to the page."""
    if projects := [path for path in paths if is_project(path)]:
        load_project(projects[0])
    elif paths and not paths[0].is_dir():
        with suppress(ChoiceNeededError):
            return reading(new_entry(paths))[1]
    return None
